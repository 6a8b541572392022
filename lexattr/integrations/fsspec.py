"""Teaches fsspec, and so Dask and whatever else opens files through it, to read and write .lxa files."""

from functools import partial
from typing import TYPE_CHECKING

from fsspec.compression import register_compression

from lexattr._frames.coders import choose_encoding
from lexattr._io.file import UnflushedFile
from lexattr._support.threads import count_threads
from lexattr.methods._codec import Method

if TYPE_CHECKING:
    from lexattr._models.model import Model

__all__ = ["register"]


def register(*, level: int = 6, method: str | Method = "mix", model: "Model | None" = None, threads: int = 1) -> None:
    """Make "lexattr" a compression that fsspec knows in this process, and infers from ".lxa".

    The arguments are those of `lexattr.open`. A later call replaces them.
    """
    choose_encoding(method, level, model)
    opener = partial(UnflushedFile, level=level, method=method, model=model, threads=count_threads(threads))
    register_compression("lexattr", opener, "lxa", force=True)
