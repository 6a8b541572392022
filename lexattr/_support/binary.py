"""What lexattr asks of a caller's file, and how it opens one by name."""

import errno
import io
import os
from contextlib import suppress
from typing import Any, Protocol, TypeAlias, TypeGuard

CHUNK_SIZE = 1 << 16
CLOSED = "I/O operation on closed file"
# What the built-in `open` returns in binary mode.
BUILT_IN_FILES = (io.FileIO, io.BufferedReader, io.BufferedWriter, io.BufferedRandom)

FileName: TypeAlias = str | bytes | os.PathLike[str] | os.PathLike[bytes]


class Readable(Protocol):
    def read(self, size: int, /) -> bytes | None: ...


class Seekable(Readable, Protocol):
    def seek(self, offset: int, /) -> object: ...

    def tell(self) -> int: ...


class Writable(Protocol):
    def write(self, data: bytes, /) -> object: ...


class InMemory:
    """Marks a source whose `read` allocates no more than it returns."""


class Joined(io.BytesIO):
    """Joins pieces as they come. If there is only one, `getvalue` returns that very object."""

    def add(self, piece: bytes | memoryview) -> None:
        if self.tell():
            self.write(piece)
        else:
            try:
                super().__init__(piece)
            finally:
                # Ctrl-C during the copy is heard just after it, and `tell` must still count what is held.
                self.seek(0, os.SEEK_END)


def is_seekable(file: Any) -> TypeGuard[Seekable]:
    try:
        return bool(file.seekable())
    except AttributeError:
        # Also from the members of a tar stream, which have the method but cannot answer.
        return False


def open_binary(file: object, mode: str) -> tuple[Any, bool]:
    """Return a binary file for a name or a file, and whether it was opened here."""
    if isinstance(file, str | bytes | os.PathLike):
        return open(file, mode), True
    if isinstance(file, io.TextIOBase):
        raise TypeError("file must be open in binary mode, not in text mode")
    needed = "read" if mode == "rb" else "write"
    if not hasattr(file, needed):
        raise TypeError(f"file must be a path, or an object with a {needed} method, not {type(file).__name__}")
    return file, False


def read_some(file: Readable, size: int) -> bytes:
    """A file that does not block returns None, which must not be taken for its end."""
    chunk = file.read(size)
    if chunk is None:
        raise BlockingIOError(errno.EAGAIN, "the underlying file has no data yet")
    return chunk


def safe_read_size(file: Any, wanted: int) -> int:
    """Return how much to ask for at once. A file allocates that much, and `wanted` may be a header's false claim."""
    if wanted <= CHUNK_SIZE or type(file) is io.BytesIO or isinstance(file, InMemory):
        return wanted
    if type(file) in BUILT_IN_FILES:
        with suppress(OSError, AttributeError):
            if wanted <= os.fstat(file.fileno()).st_size:
                return wanted
    return CHUNK_SIZE


def write_all(file: Writable, data: bytes) -> None:
    """An unbuffered file may take only a part at each call."""
    while data:
        written = file.write(data)
        if not isinstance(file, io.RawIOBase):
            return
        if not isinstance(written, int):
            raise BlockingIOError(errno.EAGAIN, "the underlying file cannot take data now")
        data = data[written:]
