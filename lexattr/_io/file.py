"""Compressed files that read and write like any other."""

import io
import operator
import os
from typing import TYPE_CHECKING, Any, Final, Literal, TypeAlias, overload

from lexattr._errors import BytesLike, as_bytes, check_choice
from lexattr._frames.coders import Decoding, choose_encoding
from lexattr._frames.reader import Reader
from lexattr._io.file_input import FileInput
from lexattr._io.file_output import FileOutput
from lexattr._io.streams import Compressor, Uncopyable
from lexattr._support.binary import CHUNK_SIZE, FileName, Readable, Writable, is_seekable, open_binary
from lexattr._support.public import public
from lexattr._support.threads import Exclusive, count_threads
from lexattr.methods._codec import Method

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

    from lexattr._models.model import Model

File: TypeAlias = FileName | Readable | Writable

_BINARY_MODES = ("r", "rb", "w", "wb", "x", "xb", "a", "ab")
_TEXT_MODES = ("rt", "wt", "xt", "at")


@public
class LexattrFile(Uncopyable, io.BufferedIOBase):
    """A compressed file, in binary mode. Threads may share it.

    `file` is a path, or a binary file, which is left open. `mode` is "r", "w", "x" or "a", with or without "b".
    The other arguments are those of `compress` and `decompress`. Reading bad data raises LexattrError.
    """

    FLUSH_BLOCK: Final = Compressor.FLUSH_BLOCK
    FLUSH_FRAME: Final = Compressor.FLUSH_FRAME

    # Closed until it is fully open, since an object whose __init__ failed is finalised too.
    _file: Any = None

    def __init__(
        self,
        file: File,
        mode: str = "r",
        *,
        level: int = 6,
        method: str | Method = "mix",
        model: "Model | None" = None,
        threads: int = 1,
        memlimit: int | None = None,
    ) -> None:
        # Every argument is checked before a file can be emptied.
        check_choice("mode", mode, _BINARY_MODES)
        decoding, threads = Decoding(model, memlimit), count_threads(threads)
        encoding = None if mode[0] == "r" else choose_encoding(method, level, model)
        binary, self._owns_file = open_binary(file, mode[0] + "b")
        self._exclusively = Exclusive()
        self._output = FileOutput(binary, encoding, threads) if encoding else None
        self._input = None if encoding else io.BufferedReader(FileInput(Reader(binary, decoding, threads)), CHUNK_SIZE)
        self._file = binary

    @property
    def closed(self) -> bool:
        return self._file is None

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
        return self._exclusively(lambda: self._reading().read(-1 if size is None or size < 0 else size))

    def read1(self, size: int = -1) -> bytes:
        return self._exclusively(lambda: self._reading().read1(size))

    def readinto(self, buffer: "WriteableBuffer") -> int:
        return self._exclusively(lambda: self._reading().readinto(buffer))

    def readinto1(self, buffer: "WriteableBuffer") -> int:
        return self._exclusively(lambda: self._reading().readinto1(buffer))

    def readline(self, size: int | None = -1) -> bytes:
        return self._exclusively(lambda: self._reading().readline(size))

    def peek(self, size: int = -1) -> bytes:
        """Return some of the next bytes without moving: at least one, unless at the end."""
        return self._exclusively(lambda: self._reading().peek(size))

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        """Move within the content, stopping at its ends. Blocks that are passed over are not decoded."""
        check_choice("whence", whence, (os.SEEK_SET, os.SEEK_CUR, os.SEEK_END))
        return self._exclusively(lambda: self._reading().seek(operator.index(offset), whence))

    def tell(self) -> int:
        return self._exclusively(lambda: self._reading().tell() if self.readable() else self._writing().tell())

    def write(self, data: BytesLike) -> int:
        """Take the data, and return its length in bytes. It reaches the file when its block is full or flushed."""
        data = as_bytes(data)
        self._exclusively(lambda: self._writing().write(data))
        return len(data)

    def flush(self, mode: int = FLUSH_BLOCK) -> None:
        """Make all that was written readable, as `Compressor.flush` does, and at the same cost."""
        check_choice("mode", mode, (self.FLUSH_BLOCK, self.FLUSH_FRAME))
        if self.writable():
            self._exclusively(lambda: self._writing().flush(end_frame=mode == self.FLUSH_FRAME))

    def close(self) -> None:
        """End the frame. If coding is interrupted, the rest is stored as it is, so that nothing written is lost."""
        if not self.closed:
            self._exclusively(self._close)

    def _close(self) -> None:
        file = self._file
        if file is None:
            return
        try:
            if self._output:
                self._output.close()
            elif self._input:
                self._input.close()
        finally:
            self._file = None
            if self._owns_file:
                file.close()

    def _open_file(self) -> Any:
        if self._file is None:
            raise ValueError("I/O operation on closed file")
        return self._file

    def _reading(self) -> "io.BufferedReader[FileInput]":
        self._open_file()
        if self._input is None:
            raise io.UnsupportedOperation("the file is not open for reading")
        return self._input

    def _writing(self) -> FileOutput:
        self._open_file()
        if self._output is None:
            raise io.UnsupportedOperation("the file is not open for writing")
        return self._output


class UnflushedFile(LexattrFile):
    """For wrappers that flush just before they close, which would cut the last block from the end mark."""

    _ignore_flush = True

    def flush(self, mode: int = LexattrFile.FLUSH_BLOCK) -> None:
        if not self._ignore_flush:
            super().flush(mode)


class _TextBuffer(UnflushedFile):
    """io.TextIOWrapper writes a UTF-16 byte-order mark only to a file that is seekable and at its start."""

    _ignore_flush = False
    _appended_at = 0
    _opening = True

    def seekable(self) -> bool:
        return (self._opening and self.writable()) or super().seekable()

    def tell(self) -> int:
        return self._appended_at + super().tell()


class _TextFile(io.TextIOWrapper):
    def close(self) -> None:
        if isinstance(self.buffer, _TextBuffer):
            self.buffer._ignore_flush = True
        super().close()


@overload
def open(
    file: File,
    mode: Literal["r", "rb", "w", "wb", "x", "xb", "a", "ab"] = "rb",
    *,
    level: int = 6,
    method: str | Method = "mix",
    model: "Model | None" = None,
    threads: int = 1,
    memlimit: int | None = None,
) -> LexattrFile: ...


@overload
def open(
    file: File,
    mode: Literal["rt", "wt", "xt", "at"],
    *,
    level: int = 6,
    method: str | Method = "mix",
    model: "Model | None" = None,
    threads: int = 1,
    memlimit: int | None = None,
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
    method: str | Method = "mix",
    model: "Model | None" = None,
    threads: int = 1,
    memlimit: int | None = None,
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
    method: str | Method = "mix",
    model: "Model | None" = None,
    threads: int = 1,
    memlimit: int | None = None,
    encoding: str | None = None,
    errors: str | None = None,
    newline: str | None = None,
) -> LexattrFile | io.TextIOWrapper:
    """Open a compressed file: a LexattrFile, or, for "rt", "wt", "xt" and "at", a text file over one.

    `encoding`, `errors` and `newline` are those of the built-in `open`, and are for the text modes only.
    """
    check_choice("mode", mode, _BINARY_MODES + _TEXT_MODES)
    options: dict[str, Any] = {"level": level, "method": method, "model": model, "threads": threads}
    if mode in _BINARY_MODES:
        for name, value in {"encoding": encoding, "errors": errors, "newline": newline}.items():
            if value is not None:
                raise ValueError(f"{name} is for text modes such as '{mode[0]}t', not for binary mode")
        return LexattrFile(file, mode, memlimit=memlimit, **options)
    encoding = io.text_encoding(encoding)
    # A misspelt encoding must not cost the caller the file that "wt" would empty.
    io.TextIOWrapper(io.BytesIO(), encoding, errors, newline).close()
    buffer = _TextBuffer(file, mode[0], memlimit=memlimit, **options)
    if mode == "at" and is_seekable(buffer._file):
        buffer._appended_at = buffer._file.tell()
    text = _TextFile(buffer, encoding, errors, newline)
    buffer._opening = False
    return text
