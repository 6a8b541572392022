"""Checks the files that a command is told to load or create, before any long work."""

import errno
import os
from collections.abc import Iterable
from contextlib import suppress
from typing import TypeVar

from lexattr._load import load

Wanted = TypeVar("Wanted")

_USES = {"Model": "score or explain", "Classifier": "classify", "Linker": "link"}


def load_as(wanted: type[Wanted], path: str) -> Wanted:
    loaded = load(path)
    if isinstance(loaded, wanted):
        return loaded
    kind = next(base.__name__ for base in type(loaded).__mro__ if base.__name__ in _USES)
    raise ValueError(f"{path} is a {kind.lower()}, not a {wanted.__name__.lower()}: use it with lexattr {_USES[kind]}")


def check_output(path: str, force: bool, inputs: Iterable[str]) -> None:
    """Raise unless a file can be written there without losing an input, or anything else unless forced."""
    if path in ("", "-"):
        raise ValueError(f"the output needs a file name, not {path!r}")
    if os.path.isdir(path):
        raise IsADirectoryError(errno.EISDIR, os.strerror(errno.EISDIR), path)
    for source in inputs:
        with suppress(OSError):
            if os.path.samefile(source, path):
                raise ValueError(f"{path} is an input too; choose another name for the output")
    if os.path.lexists(path):
        if not force:
            raise ValueError(f"{path} already exists; use --force to replace it")
    elif not os.access(folder := os.path.dirname(path) or os.curdir, os.W_OK) or not os.path.isdir(folder):
        raise ValueError(f"{path}: its folder is missing, or cannot be written to")
