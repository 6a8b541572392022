"""Checks the files that a command is told to load or create, before any long work."""

import errno
import os
import stat
import sys
from collections.abc import Iterable
from contextlib import suppress
from typing import TextIO, TypeAlias, TypeVar

from lexattr._commands.lexattr.records.reader import warn
from lexattr._commands.lexattr.text_input import STANDARD_INPUT, display_name
from lexattr._load import load

Wanted = TypeVar("Wanted")
# A file's device and number, which all its names share.
Identity: TypeAlias = tuple[int, int]

_USES = {"Model": "score, filter or explain", "Classifier": "classify", "Linker": "link"}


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
            if identity(source) == identity(path):
                raise ValueError(f"{path} is an input too; choose another name for the output")
    if os.path.lexists(path):
        if not force:
            raise ValueError(f"{path} already exists; use --force to replace it")
    elif not os.access(folder := os.path.dirname(path) or os.curdir, os.W_OK) or not os.path.isdir(folder):
        raise ValueError(f"{path}: its folder is missing, or cannot be written to")


def without_standard_output(paths: list[str]) -> list[str]:
    """A command that read what it writes would go on until the disk was full."""
    if (output := _redirected(sys.stdout)) is None:
        return paths
    same = [path for path in paths if (path == STANDARD_INPUT or os.path.exists(path)) and identity(path) == output]
    if len(same) == len(paths):
        raise ValueError(f"{display_name(same[0])} is standard output too; choose another name for the output")
    if same:
        warn(f"{display_name(same[0])} is standard output too, and is left out")
    return [path for path in paths if path not in same]


def identity(path: str) -> Identity | None:
    """Standard input has that of the file that it comes from, if any."""
    if path == STANDARD_INPUT:
        return _redirected(sys.stdin)
    status = os.stat(path)
    return status.st_dev, status.st_ino


def _redirected(stream: TextIO | None) -> Identity | None:
    with suppress(OSError):
        # Some file systems on Windows give every file the number 0.
        if stream and stat.S_ISREG((status := os.fstat(stream.fileno())).st_mode) and status.st_ino:
            return status.st_dev, status.st_ino
    return None
