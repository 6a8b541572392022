"""Compressed files that read and write like any other."""

import io
import operator
import os
from collections.abc import Callable
from threading import get_ident
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any, Final, Literal, TypeAlias, overload
from weakref import WeakMethod

from lexattr._errors import BytesLike, as_bytes, check_choice
from lexattr._frames.coders import Decoding, choose_encoding, choose_memlimit
from lexattr._io.file_input import FileInput
from lexattr._io.open_writer import OpenWriter
from lexattr._io.streams import Compressor, Uncopyable
from lexattr._io.text_writer import TextWriter
from lexattr._support.binary import CLOSED, FileName, Readable, Writable, is_seekable, open_binary
from lexattr._support.public import public
from lexattr._support.threads import count_threads
from lexattr.methods._codec import Method

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

    from lexattr._models.model import Models

File: TypeAlias = FileName | Readable | Writable

_BINARY_MODES = ("r", "rb", "w", "wb", "x", "xb", "a", "ab")
_TEXT_MODES = ("rt", "wt", "xt", "at")


@public
class LexattrFile(Uncopyable, io.BufferedIOBase):
    """A compressed file, in binary mode. Threads may share it.

    `file` is a path, or a binary file, which is left open. `mode` is "r", "w", "x" or "a", with or without "b".
    The other arguments are those of `compress` and `decompress`. Reading bad data raises LexattrError.
    A file that is left open for writing is finished when it is collected, or else when the interpreter exits.
    """

    FLUSH_BLOCK: Final = Compressor.FLUSH_BLOCK
    FLUSH_FRAME: Final = Compressor.FLUSH_FRAME

    # Closed until it is fully open, since an object whose __init__ failed is finalised too.
    _half: Any = SimpleNamespace(closed=True)
    _input: FileInput | None = None
    _output: OpenWriter | None = None
    # Returns the next line if that takes no work, and otherwise nothing.
    _ready_line: Callable[[], bytes] = bytes
    _closes_late = True

    def __init_subclass__(cls, **options: Any) -> None:
        """Iterating and finalising take short cuts, which must not go round a subclass's own methods."""
        super().__init_subclass__(**options)
        cls._closes_late = cls.close is LexattrFile.close
        if cls.readline is not LexattrFile.readline and cls.__next__ is LexattrFile.__next__:
            cls.__next__ = io.BufferedIOBase.__next__  # type: ignore[method-assign]

    def __init__(
        self,
        file: File,
        mode: str = "r",
        *,
        level: int = 6,
        method: str | Method | None = None,
        model: "Models | None" = None,
        threads: int = 1,
        memlimit: int | None = None,
        long: bool | int = False,
    ) -> None:
        # Every argument is checked before a file can be emptied.
        check_choice("mode", mode, _BINARY_MODES)
        memlimit, threads = choose_memlimit(memlimit), count_threads(threads)
        if mode[0] == "r":
            decoding = Decoding(model, memlimit)
            self._half = self._input = FileInput(*open_binary(file, "rb"), decoding, threads)
            self._ready_line = self._input.lines.readline
        else:
            encoding = choose_encoding(method, level, model, long)
            self._half = self._output = OpenWriter(*open_binary(file, mode[0] + "b"), encoding, threads)

    if not TYPE_CHECKING:
        # io.TextIOWrapper asks at every line, so no Python code runs here.
        closed = property(operator.attrgetter("_half.closed"))

    @property
    def name(self) -> Any:
        return self._open_file().name

    @property
    def mode(self) -> str:
        return "wb" if self._output else "rb"

    def fileno(self) -> int:
        descriptor: int = self._open_file().fileno()
        return descriptor

    def readable(self) -> bool:
        self._open_file()
        return self._input is not None

    def writable(self) -> bool:
        return not self.readable()

    def seekable(self) -> bool:
        return self.readable() and self._reading().seekable()

    def read(self, size: int | None = -1) -> bytes:
        return self._reading().read(-1 if size is None else operator.index(size))

    def read1(self, size: int = -1) -> bytes:
        return self._reading().read1(operator.index(size))

    def readinto(self, buffer: "WriteableBuffer") -> int:
        return self._reading().readinto(buffer, one_block=False)

    def readinto1(self, buffer: "WriteableBuffer") -> int:
        return self._reading().readinto(buffer, one_block=True)

    def readline(self, size: int | None = -1) -> bytes:
        if size is None or size == -1:
            return self._ready_line() or self._reading().readline(-1)
        return self._reading().readline(operator.index(size))

    def __next__(self) -> bytes:
        if line := self._ready_line() or self._reading().readline(-1):
            return line
        raise StopIteration

    def peek(self, size: int = -1) -> bytes:
        """Return some of the next bytes without moving: at least one, unless at the end."""
        return self._reading().peek(operator.index(size))

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        """Move within the content, stopping at its ends. Blocks that are passed over are not decoded."""
        check_choice("whence", whence, (os.SEEK_SET, os.SEEK_CUR, os.SEEK_END))
        return self._reading().seek(operator.index(offset), whence)

    def tell(self) -> int:
        return self._reading().tell() if self.readable() else self._writing().tell()

    def write(self, data: BytesLike) -> int:
        """Take the data, and return its length in bytes. It reaches the file when its block is full or flushed."""
        data = as_bytes(data)
        self._writing().write(data)
        return len(data)

    def flush(self, mode: int = FLUSH_BLOCK) -> None:
        """Make all that was written readable, as `Compressor.flush` does, and at the same cost."""
        check_choice("mode", mode, (self.FLUSH_BLOCK, self.FLUSH_FRAME))
        if self.writable():
            self._writing().flush(end_frame=mode == self.FLUSH_FRAME)

    def close(self) -> None:
        """End the frame. If coding is interrupted, the rest is stored as it is, so that nothing written is lost."""
        if not self.closed:
            self._half.close()

    def __del__(self) -> None:
        if self._output and self._closes_late:
            self._closer = self._output.closer()
        elif self._output:
            # Before Python 3.13, the inherited finaliser hides a failure.
            if not self.closed:
                self.close()
        else:
            super().__del__()

    def _dealloc_warn(self, wrapper: object) -> None:
        """The wrappers of `io` call this when their finaliser is about to close the file."""
        if self._output:
            self._output.closed_by_finaliser = True

    def _open_file(self) -> Any:
        if self._half.closed:
            raise ValueError(CLOSED)
        return self._half.file

    def _reading(self) -> FileInput:
        if self._input is None:
            self._open_file()
            raise io.UnsupportedOperation("the file is not open for reading")
        return self._input

    def _writing(self) -> OpenWriter:
        if self._output is None or self._output.closed:
            self._open_file()
            raise io.UnsupportedOperation("the file is not open for writing")
        return self._output


class UnflushedFile(LexattrFile):
    """For wrappers that flush just before they close, which would cut the last block from the end mark."""

    def flush(self, mode: int = LexattrFile.FLUSH_BLOCK) -> None:
        pass


class _TextBuffer(LexattrFile):
    """io.TextIOWrapper writes a UTF-16 byte-order mark only to a file that is seekable and at its start."""

    def __init__(self, file: File, mode: str, **options: Any) -> None:
        super().__init__(file, mode, **options)
        self._quiet_threads: set[int] = set()
        self._appended_at = self._half.file.tell() if mode == "a" and is_seekable(self._half.file) else 0
        self._opening = True

    def seekable(self) -> bool:
        return self._opening or super().seekable()

    def tell(self) -> int:
        return self._appended_at + super().tell()

    def flush(self, mode: int = LexattrFile.FLUSH_BLOCK) -> None:
        if get_ident() not in self._quiet_threads:
            super().flush(mode)


@overload
def open(
    file: File,
    mode: Literal["r", "rb", "w", "wb", "x", "xb", "a", "ab"] = "rb",
    *,
    level: int = 6,
    method: str | Method | None = None,
    model: "Models | None" = None,
    threads: int = 1,
    memlimit: int | None = None,
    long: bool | int = False,
) -> LexattrFile: ...


@overload
def open(
    file: File,
    mode: Literal["rt", "wt", "xt", "at"],
    *,
    level: int = 6,
    method: str | Method | None = None,
    model: "Models | None" = None,
    threads: int = 1,
    memlimit: int | None = None,
    long: bool | int = False,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
) -> io.TextIOWrapper: ...


@overload
def open(
    file: File,
    mode: str,
    *,
    level: int = 6,
    method: str | Method | None = None,
    model: "Models | None" = None,
    threads: int = 1,
    memlimit: int | None = None,
    long: bool | int = False,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
) -> LexattrFile | io.TextIOWrapper: ...


@public
def open(
    file: File,
    mode: str = "rb",
    *,
    level: int = 6,
    method: str | Method | None = None,
    model: "Models | None" = None,
    threads: int = 1,
    memlimit: int | None = None,
    long: bool | int = False,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
) -> LexattrFile | io.TextIOWrapper:
    """Open a compressed file: a LexattrFile, or, for "rt", "wt", "xt" and "at", a text file over one.

    `encoding`, `errors` and `newline` are those of the built-in `open`, and are for the text modes only.
    """
    check_choice("mode", mode, _BINARY_MODES + _TEXT_MODES)
    options: dict[str, Any] = {"level": level, "method": method, "model": model, "threads": threads, "long": long}
    if mode in _BINARY_MODES:
        for name, value in {"encoding": encoding, "errors": errors, "newline": newline}.items():
            if value is not None:
                raise ValueError(f"{name} is for text modes such as '{mode[0]}t', not for binary mode")
        return LexattrFile(file, mode, memlimit=memlimit, **options)
    encoding = io.text_encoding(encoding)
    # A misspelt encoding must not cost the caller the file that "wt" would empty.
    io.TextIOWrapper(io.BytesIO(), encoding, errors, newline).close()
    if mode == "rt":
        # A subclass would read each line through a call to `readline`.
        return io.TextIOWrapper(LexattrFile(file, memlimit=memlimit, **options), encoding, errors, newline)
    buffer = _TextBuffer(file, mode[0], memlimit=memlimit, **options)
    text = TextWriter(buffer, buffer._quiet_threads, encoding, errors, newline)
    buffer._opening, buffer._writing().drain_text = False, WeakMethod(text._drain)
    return text
