"""Which files `lxa` reads, writes and removes, and which it refuses."""

import errno
import os
import stat
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, suppress
from typing import BinaryIO

from lexattr._commands import windows
from lexattr._commands.lxa.console import Console, Refused, Skipped, blaming
from lexattr._commands.lxa.options import STANDARD_STREAM, Options
from lexattr._frames.frame import MIN_HEADER_SIZE, other_format
from lexattr._support.atomic import atomic_write
from lexattr._support.binary import write_all

SUFFIX = ".lxa"

_STDIN, _STDOUT = 0, 1


def has_suffix(name: str) -> bool:
    return name.lower().endswith(SUFFIX) and len(os.path.basename(name)) > len(SUFFIX)


def input_names(options: Options, console: Console) -> Iterator[str]:
    for name in options.files:
        if name == STANDARD_STREAM:
            yield name
        elif options.recursive and os.path.isdir(name):
            yield from _walk(name, options, console)
        elif options.action != "compress" and not os.path.lexists(name) and os.path.exists(name + SUFFIX):
            yield name + SUFFIX
        else:
            yield name


def _walk(top: str, options: Options, console: Console) -> Iterator[str]:
    for folder, folders, files in os.walk(top, onerror=lambda error: console.error(describe(error, top))):
        folders.sort()
        for name in sorted(os.path.join(folder, file) for file in files):
            if has_suffix(name) == (options.action == "compress"):
                continue
            if os.path.islink(name) or not os.path.isfile(name):
                console.warn(f"{name}: not a regular file; skipped")
            else:
                yield name


def describe(error: OSError, name: str) -> str:
    return f"{error.filename if isinstance(error.filename, str) else name}: {windows.reason(error)}"


def open_input(name: str, options: Options) -> BinaryIO:
    if name == STANDARD_STREAM:
        source = open(_STDIN, "rb", closefd=False)  # noqa: SIM115
        if options.action != "compress" and windows.is_terminal(source) and not options.force:
            source.close()
            raise Refused("compressed data is not read from a terminal without -f; for help, run lxa -h")
        return source
    mode = os.stat(name).st_mode
    if stat.S_ISDIR(mode):
        raise Skipped("is a folder; skipped (-r goes through it)")
    if not stat.S_ISREG(mode) and options.output is None and options.action not in ("test", "list"):
        raise Skipped("not a regular file; skipped (-c or -o reads it)")
    return open(name, "rb")


def output_name(name: str, source: BinaryIO, options: Options) -> str:
    if options.output is not None or name == STANDARD_STREAM:
        return options.output or STANDARD_STREAM
    if options.action == "compress":
        return name + SUFFIX
    if not has_suffix(name):
        if other := other_format(source.read(MIN_HEADER_SIZE)):
            raise Skipped(f"is {other} file, not data that lexattr compressed; skipped")
        raise Skipped(f"does not end in {SUFFIX}; skipped (-c or -o decompresses it)")
    stem = name[: -len(SUFFIX)]
    return os.path.join(os.curdir, stem) if stem == STANDARD_STREAM else stem


def open_standard_output() -> BinaryIO:
    if sys.__stdout__ is None:
        # Its descriptor may by now belong to some other file.
        raise OSError(errno.EBADF, "it is closed", "standard output")
    # Unbuffered, so that a failed write is not tried again, with a traceback, at exit.
    return open(_STDOUT, "wb", buffering=0, closefd=False)


def write(output: BinaryIO, name: str, data: bytes) -> None:
    """Write all the data. A closed pipe raises BrokenPipeError on every system."""
    with blaming(name):
        try:
            write_all(output, data)
        except OSError as error:
            if windows.is_closed_pipe(error, output):
                raise BrokenPipeError(errno.EPIPE, os.strerror(errno.EPIPE)) from None
            raise


def print_text(text: str) -> None:
    with open_standard_output() as output:
        write(output, "standard output", os.fsencode(text))


def open_output(name: str, source: BinaryIO, options: Options) -> AbstractContextManager[BinaryIO]:
    status = os.fstat(source.fileno())
    regular = stat.S_ISREG(status.st_mode)
    stream = open_standard_output() if name == STANDARD_STREAM else None
    if regular and _is_file(stream.fileno() if stream else name, status):
        raise Refused("the output is the input itself")
    if stream:
        return stream
    if any(_is_file(name, os.stat(model)) for model in options.models):
        raise Refused(f"the output, {name}, is the model itself")
    # A link that the user names is followed. One that only happens to have the output's name is replaced.
    return atomic_write(
        name, overwrite=options.force, follow_symlinks=name == options.output, like=source.fileno() if regular else None
    )


def _is_file(file: str | int, status: os.stat_result) -> bool:
    with suppress(OSError):
        return os.path.samestat(os.stat(file), status)
    return False


def check_unchanged(name: str, before: os.stat_result) -> None:
    if stat.S_ISREG(before.st_mode):
        now = os.stat(name)
        if not os.path.samestat(now, before) or (now.st_size, now.st_mtime_ns) != (before.st_size, before.st_mtime_ns):
            raise Skipped("changed while it was being read; kept")


def check_removable(name: str, before: os.stat_result, options: Options) -> None:
    if not stat.S_ISREG(before.st_mode):
        raise Skipped("not a regular file; kept")
    if os.path.islink(name) and not options.force:
        raise Skipped("is a symbolic link; kept (-f removes the link)")
    if any(_is_file(model, before) for model in options.models):
        raise Skipped("is the model that decompressing needs; kept")
