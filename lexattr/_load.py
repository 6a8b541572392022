"""Turns a model file back into the object that saved it."""

import io
import os
from typing import TYPE_CHECKING, BinaryIO, TypeAlias

from lexattr import _modelfile
from lexattr._classifier import Classifier
from lexattr._errors import LexattrError, check_integer
from lexattr._model import Model

if TYPE_CHECKING:
    from lexattr._linking.linker import Linker

Loaded: TypeAlias = "Model | Classifier | Linker"

DEFAULT_MEMLIMIT = 4 << 30


def load(path: _modelfile.PathOrFile, *, memlimit: int | None = None) -> Loaded:
    """Read a Model, Classifier or Linker from a path or an open binary file. No code in the file is ever run.

    Raise LexattrError if the file is damaged, is no model, or needs more than `memlimit` bytes (default 4 GiB).
    """
    memlimit = DEFAULT_MEMLIMIT if memlimit is None else memlimit
    check_integer("memlimit", memlimit, 0)
    if isinstance(path, str | os.PathLike):
        with open(path, "rb") as file:
            try:
                return _read(file, memlimit)
            except LexattrError as error:
                raise LexattrError(f"{os.fspath(path)}: {error}") from None
    if not hasattr(path, "read"):
        raise TypeError(f"expected a path or a binary file, not {type(path).__name__}")
    return _read(path, memlimit)


def unpickle(content: bytes) -> Loaded:
    """Pickles name this function, so it can never be moved or renamed."""
    return _read(io.BytesIO(content), None)


def _read(file: BinaryIO, memlimit: int | None) -> Loaded:
    kind, body = _modelfile.read(file, memlimit)
    if kind is _modelfile.Kind.LINKER:
        from lexattr._linking.linker import Linker

        return Linker._from_body(body)
    maker = Model if kind is _modelfile.Kind.MODEL else Classifier
    _modelfile.check_memory(len(body) + maker._memory(body), memlimit)
    return maker._from_body(body)
