"""The reading half of a LexattrFile: serves the content from the block that it is in."""

import io
import os
import sys
from typing import TYPE_CHECKING, Any

from lexattr import _backend
from lexattr._frames.coders import Decoding
from lexattr._frames.reader import Reader
from lexattr._support.binary import CHUNK_SIZE, CLOSED
from lexattr._support.threads import Exclusive

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer

_FIRST_LOAN = 1 << 9


class FileInput:
    """Only `tell` says where the file is. The reader is sent there whenever it is elsewhere.

    While lines are being read, the next ones are lent to `lines`. Any thread may take one from there without the
    lock, since that is one call to C. Every other call first takes back what is left.
    """

    def __init__(self, file: Any, owns_file: bool, decoding: Decoding, threads: int) -> None:
        self._reader = Reader(file, decoding, threads)
        self.file, self.closed = file, False
        self.lines = io.BytesIO()
        self._owns_file = owns_file
        self._exclusively = Exclusive()
        self._position = 0
        self._start, self._block = 0, b""
        self._lent_at: int | None = None
        self._loan_size = 0

    def seekable(self) -> bool:
        return self._reader.seekable

    def tell(self) -> int:
        return self._exclusively(self._tell)

    def read(self, size: int) -> bytes:
        return self._exclusively(self._read, size if size >= 0 else sys.maxsize)

    def read1(self, size: int) -> bytes:
        return self._exclusively(self._read1, size if size >= 0 else CHUNK_SIZE)

    def peek(self, size: int) -> bytes:
        return self._exclusively(self._peek, min(max(size, io.DEFAULT_BUFFER_SIZE), CHUNK_SIZE))

    def readinto(self, buffer: "WriteableBuffer", one_block: bool) -> int:
        return self._exclusively(self._readinto, buffer, one_block)

    def readline(self, size: int) -> bytes:
        if size < 0:
            return self._exclusively(self._read_line_and_lend)
        return self._exclusively(self._read_part_of_line, size)

    def seek(self, offset: int, whence: int) -> int:
        return self._exclusively(self._seek, offset, whence)

    def close(self) -> None:
        self._exclusively(self._close)

    def _stop_lending(self) -> None:
        if self._loan_size or self.closed:
            self._take_back()
            self._loan_size = 0

    def _take_back(self) -> None:
        if self.closed:
            raise ValueError(CLOSED)
        if self._lent_at is not None:
            # One call both ends the loan and says how much of it was used.
            self._position, self._lent_at = self._lent_at + self.lines.truncate(), None

    def _read_line_and_lend(self) -> bytes:
        # Another thread may have renewed the loan while this one waited.
        if line := self.lines.readline():
            return line
        self._take_back()
        line = self._gather(sys.maxsize, one_line=True)
        start = self._position - self._start
        if self._holds(self._position) and (end := self._block.rfind(b"\n", start, start + self._loan_size) + 1):
            # In this order, an interruption anywhere leaves the position right.
            io.BytesIO.__init__(self.lines)
            self._lent_at = self._position
            io.BytesIO.__init__(self.lines, self._block[start:end])
        # It starts small, so that a caller who mixes lines with other reads pays for no long copies.
        self._loan_size = min(2 * self._loan_size or _FIRST_LOAN, CHUNK_SIZE)
        return line

    def _read_part_of_line(self, size: int) -> bytes:
        self._stop_lending()
        return self._gather(size, one_line=True)

    def _tell(self) -> int:
        return self._position if self._lent_at is None else self._lent_at + self.lines.tell()

    def _read(self, size: int) -> bytes:
        self._stop_lending()
        start = self._position - self._start
        if not 0 <= start <= len(self._block) - size:
            return self._gather(size, one_line=False)
        self._position += size
        return self._block[start : start + size]

    def _read1(self, size: int) -> bytes:
        data = self._peek(size)
        self._position += len(data)
        return data

    def _peek(self, size: int) -> bytes:
        self._stop_lending()
        if not (size and self._load(self._position)):
            return b""
        start = self._position - self._start
        return self._block[start : start + size]

    def _readinto(self, buffer: "WriteableBuffer", one_block: bool) -> int:
        self._stop_lending()
        # A buffer that cannot be filled is refused before anything is read.
        io.BytesIO().readinto(buffer)
        size = memoryview(buffer).nbytes
        if not (size and self._load(self._position)):
            return 0
        if not (one_block or self._holds(self._position + size - 1)):
            return io.BytesIO(self._gather(size, one_line=False)).readinto(buffer)
        block = io.BytesIO(self._block)
        block.seek(self._position - self._start)
        count = block.readinto(buffer)
        self._position += count
        return count

    def _gather(self, size: int, one_line: bool) -> bytes:
        output = _backend.common.joining.Joiner()
        try:
            while (missing := size - output.tell()) and self._load(position := self._position + output.tell()):
                start = position - self._start
                end = min(start + missing, len(self._block))
                line_end = self._block.find(b"\n", start, end) + 1 if one_line else 0
                end = line_end or end
                output.add(self._block[start:end])
                if line_end:
                    break
        except BaseException:
            if not self._block:
                # What came before the failure can still be read, even if the source cannot go back.
                self._start, self._block = self._position, output.finish()
            raise
        data = output.finish()
        self._position += len(data)
        return data

    def _seek(self, offset: int, whence: int) -> int:
        self._stop_lending()
        if not self.seekable():
            raise io.UnsupportedOperation("the underlying file cannot seek")
        if whence == os.SEEK_END:
            offset += self._reader.skip_to(sys.maxsize)
        elif whence == os.SEEK_CUR:
            offset += self._position
        offset = max(offset, 0)
        self._reader.expect_seeks(self._start, self._block)
        self._position = offset if self._holds(offset) or self._reader.held(offset) else self._reader.skip_to(offset)
        return self._position

    def _close(self) -> None:
        if self.closed:
            return
        self._take_back()
        file, reader = self.file, self._reader
        # Some files, such as fsspec's, are closed only when nothing refers to them.
        self.file, self.closed, self._block = None, True, b""
        del self._reader
        try:
            reader.stop()
        finally:
            if self._owns_file:
                file.close()

    def _holds(self, position: int) -> bool:
        return 0 <= position - self._start < len(self._block)

    def _load(self, position: int) -> bool:
        """Decode the block that holds the position. Return False at the end of the content."""
        if not self._holds(position):
            if self.seekable() and self._reader.ends_at(position):
                # The last block is kept, for a caller who starts again.
                return False
            self._block = b""
            self._start, self._block = self._reader.read_at(position) or (position, b"")
        return bool(self._block)
