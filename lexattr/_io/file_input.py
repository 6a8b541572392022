"""The reading half of a LexattrFile: the decoded content as a raw file, for io.BufferedReader to serve."""

import io
import os
import sys
from typing import TYPE_CHECKING

from lexattr._frames.reader import Reader

if TYPE_CHECKING:
    from _typeshed import WriteableBuffer


class FileInput(io.RawIOBase):
    """Only `_position` says where the file is. The reader is sent there whenever it is elsewhere."""

    def __init__(self, reader: Reader) -> None:
        self._reader = reader
        self._position = 0
        self._start = 0
        self._block = b""

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return self._reader.seekable

    def tell(self) -> int:
        return self._position

    def readinto(self, buffer: "WriteableBuffer") -> int:
        with memoryview(buffer) as view:
            data = self._view(self._position)[: len(view)]
            view[: len(data)] = data
        self._position += len(data)
        return len(data)

    def readall(self) -> bytes:
        output = io.BytesIO()
        while data := self._view(self._position + output.tell()):
            output.write(data)
        self._position += output.tell()
        return output.getvalue()

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        if whence == os.SEEK_END:
            offset += self._reader.skip_to(sys.maxsize)
        elif whence == os.SEEK_CUR:
            offset += self._position
        offset = max(offset, 0)
        self._position = offset if self._holds(offset) else self._reader.skip_to(offset)
        return self._position

    def close(self) -> None:
        self._block = b""
        self._reader.stop()
        super().close()

    def _holds(self, position: int) -> bool:
        return 0 <= position - self._start < len(self._block)

    def _view(self, position: int) -> memoryview:
        """Return the content from the position to the end of its block."""
        while not self._holds(position):
            self._block = b""
            if self._reader.place.content != position:
                self._reader.skip_to(position)
            self._start = self._reader.place.content
            if (block := self._reader.read_block()) is None:
                break
            self._block = block
        return memoryview(self._block)[position - self._start :]
