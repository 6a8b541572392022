"""Where Windows differs from POSIX, for both commands."""

import errno
import glob
import os
import stat
import sys
from collections.abc import Iterable
from contextlib import suppress
from typing import IO, Any


def is_windows() -> bool:
    return sys.platform == "win32"


def is_terminal(file: IO[Any] | None) -> bool:
    """Windows calls every character device a terminal, NUL too."""
    return file is not None and file.isatty() and (not is_windows() or _is_console(file.fileno()))


def _is_console(descriptor: int) -> bool:
    import ctypes
    import msvcrt

    handle = ctypes.c_void_p(msvcrt.get_osfhandle(descriptor))  # type: ignore[attr-defined, unused-ignore]
    kernel = ctypes.windll.kernel32  # type: ignore[attr-defined, unused-ignore]
    return bool(kernel.GetConsoleMode(handle, ctypes.byref(ctypes.c_ulong())))


def is_closed_pipe(error: OSError, output: IO[Any]) -> bool:
    """Whether a write failed because its reader has gone, which Windows calls an invalid argument."""
    if is_windows() and error.errno == errno.EINVAL and not error.filename:
        with suppress(OSError):
            return stat.S_ISFIFO(os.fstat(output.fileno()).st_mode)
    return error.errno == errno.EPIPE


def expand_wildcards(names: Iterable[str]) -> list[str]:
    """Windows shells leave * and ? to the program. As in a POSIX shell, a pattern that matches nothing stays."""
    expanded = []
    for name in names:
        # Brackets are ordinary characters there.
        matches = sorted(glob.glob(name.replace("[", "[[]"))) if _is_pattern(name) else []
        expanded += [os.path.join(os.curdir, match) if match == "-" else match for match in matches] or [name]
    return expanded


def reason(error: OSError) -> str:
    """Return what went wrong, in words. Windows calls a pattern that was left as it is an invalid argument."""
    if error.errno in (errno.EINVAL, errno.ENOENT) and isinstance(error.filename, str) and _is_pattern(error.filename):
        return "no file matches"
    return error.strerror or str(error)


def _is_pattern(name: str) -> bool:
    # A long path starts with \\?\.
    return is_windows() and not {"*", "?"}.isdisjoint(name.removeprefix("\\\\?\\"))
