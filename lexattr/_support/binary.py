"""What lexattr asks of a caller's file, and how it opens one by name."""

import errno
import io
import os
from typing import Any, Protocol, TypeAlias, TypeGuard

CHUNK_SIZE = 1 << 16

FileName: TypeAlias = str | bytes | os.PathLike[str] | os.PathLike[bytes]


class Readable(Protocol):
    def read(self, size: int, /) -> bytes | None: ...


class Seekable(Readable, Protocol):
    def seek(self, offset: int, /) -> object: ...

    def tell(self) -> int: ...


class Writable(Protocol):
    def write(self, data: bytes, /) -> object: ...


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


def write_all(file: Writable, data: bytes) -> None:
    """An unbuffered file may take only a part at each call."""
    while data:
        written = file.write(data)
        if not isinstance(file, io.RawIOBase):
            return
        if not isinstance(written, int):
            raise BlockingIOError(errno.EAGAIN, "the underlying file cannot take data now")
        data = data[written:]
