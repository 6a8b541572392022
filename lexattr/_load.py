"""Turns a model file back into the object that saved it."""

import io
import os
from typing import TYPE_CHECKING, Any, TypeAlias

from lexattr._errors import LexattrError
from lexattr._frames.coders import choose_memlimit
from lexattr._models import modelfile
from lexattr._models.classifier import Classifier
from lexattr._models.judges.shared import Shared
from lexattr._models.model import Model
from lexattr._models.training import restore_model
from lexattr._support.binary import FileName, Readable, open_binary
from lexattr._support.public import public

if TYPE_CHECKING:
    from lexattr._linking.linker import Linker

Loaded: TypeAlias = "Model | Classifier | Linker"


# Any, as for pickle.load: the caller knows what was saved, and a union would fail every use of the result.
@public
def load(path: FileName | Readable, *, memlimit: int | None = None) -> Any:
    """Read a Model, Classifier or Linker from a path or an open binary file. No code in the file is ever run.

    Raise LexattrError if the file is damaged, is no model, or needs more than `memlimit` bytes (default 4 GiB).
    """
    memlimit = choose_memlimit(memlimit)
    if isinstance(path, bytes) and path.startswith(modelfile.MAGIC):
        raise TypeError("load takes a path or a file; wrap a model file's bytes in io.BytesIO")
    file, opened_here = open_binary(path, "rb")
    if not opened_here:
        return _read(file, memlimit)
    with file:
        try:
            return _read(file, memlimit)
        except LexattrError as error:
            raise LexattrError(f"{os.fsdecode(file.name)}: {error}") from None


def unpickle(content: bytes) -> Loaded:
    """Pickles of 1.0 name this function, so it can never be moved or renamed."""
    return _read(io.BytesIO(content), None)


def _read(file: Readable, memlimit: int | None) -> Loaded:
    kind, body = modelfile.read(file, memlimit)
    if kind is Shared.kind:
        modelfile.check_memory(len(body) + Shared.memory(body), memlimit)
        return Classifier._of(Shared(body))
    if kind is modelfile.Kind.LINKER:
        from lexattr._linking.linker import Linker

        maker: type[Model | Classifier | Linker] = Linker
    else:
        maker = Model if kind is modelfile.Kind.MODEL else Classifier
    modelfile.check_memory(len(body) + maker._memory(body), memlimit)
    return restore_model(body) if maker is Model else maker._from_body(body)
