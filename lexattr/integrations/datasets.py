"""Teaches Hugging Face's `load_dataset` to read .lxa files. It has no hook for that, so its tables are added to."""

import shutil
from typing import TYPE_CHECKING, Any

import fsspec
from datasets.filesystems.compression import BaseCompressedFileFileSystem
from datasets.utils import extract, file_utils

from lexattr._frames.coders import list_models
from lexattr._frames.frame import MAGIC
from lexattr._io.file import LexattrFile
from lexattr._support.atomic import atomic_write

if TYPE_CHECKING:
    from lexattr._models.model import Models

__all__ = ["register"]

_NAME = "lexattr"
_models: list[Any] = []


def register(*, model: "Models | None" = None) -> None:
    """Make `load_dataset` decompress the .lxa files among its `data_files` in this process, streaming or not.

    `model` is that of `lexattr.open`. A later call replaces it.
    """
    _models[:] = list_models(model)
    # First, since a stored block may hold what the others look for in the middle of a file.
    others = {name: each for name, each in extract.Extractor.extractors.items() if name != _NAME}
    extract.Extractor.extractors = {_NAME: _Extractor, **others}
    fsspec.register_implementation(_NAME, _FileSystem, clobber=True)
    file_utils.COMPRESSION_EXTENSION_TO_PROTOCOL["lxa"] = _NAME
    file_utils.SINGLE_FILE_COMPRESSION_PROTOCOLS.add(_NAME)


class _Extractor(extract.MagicNumberBaseExtractor):  # type: ignore[misc]
    """Decompresses a file into the cache."""

    magic_numbers = (MAGIC,)

    @staticmethod
    def extract(input_path: str, output_path: str) -> None:
        # Whatever a failure left under that name would pass for the whole content at the next load.
        with LexattrFile(input_path, model=_models) as source, atomic_write(output_path) as output:
            shutil.copyfileobj(source, output)


class _FileSystem(BaseCompressedFileFileSystem):  # type: ignore[misc]
    """Decompresses a file as it is streamed."""

    protocol = _NAME

    def cat(self, path: str) -> bytes:
        with self._open(path) as file:
            return file.read()

    def _open(self, path: str, mode: str = "rb", **options: Any) -> LexattrFile:
        return LexattrFile(super()._open(path, mode, **options), model=_models)
