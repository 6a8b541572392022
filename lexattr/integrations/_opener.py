"""What `register` gives to a library that opens files."""

from collections.abc import Callable
from functools import partial
from typing import Any

from lexattr._frames.coders import choose_encoding, list_models
from lexattr._io.file import File, LexattrFile
from lexattr._support.threads import count_threads
from lexattr.methods._codec import Method


def make_opener(
    file_type: type[LexattrFile], level: int, method: str | Method | None, model: object, threads: int, long: bool | int
) -> Callable[..., LexattrFile]:
    """The options are checked now, since the library empties a file before it calls the opener."""
    models = list_models(model)
    choose_encoding(method, level, models[-1] if models else None, long)
    return partial(_open, file_type, models, level=level, method=method, threads=count_threads(threads), long=long)


def _open(
    file_type: type[LexattrFile], models: list[Any], /, file: File, mode: str = "r", **options: Any
) -> LexattrFile:
    """Reading takes all the models, and writing the last."""
    options.setdefault("model", models if mode.startswith("r") else models[-1] if models else None)
    return file_type(file, mode, **options)
