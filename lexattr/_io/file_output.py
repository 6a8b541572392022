"""What becomes of a file's data when coding or writing fails."""

import errno
import io
import os
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

from lexattr._frames.coders import Encoding
from lexattr._frames.writer import Writer
from lexattr._support.binary import BUILT_IN_FILES, CHUNK_SIZE, Writable, write_all


class FileOutput:
    def __init__(self, file: Writable, encoding: Encoding, threads: int) -> None:
        self._file = file
        self._writer = Writer(encoding, threads, partial(write_all, file), _position_finder(file))
        # After Ctrl-C, the close that follows must be quick, and must still keep what earlier writes were given.
        self._interrupted = False
        self._flushing = False

    @property
    def whole(self) -> bool:
        """Whether the file has all that was written, and an end mark after it."""
        return self._writer.ended and not self._flushing

    @property
    def torn(self) -> bool:
        return self._writer.torn

    @property
    def waits_for_file(self) -> bool:
        """Whether the call that is under way is in the underlying file, and so may never return."""
        return self._writer.torn or self._flushing

    def tell(self) -> int:
        return self._writer.taken

    def write(self, data: bytes, buffered_text: bool = False) -> None:
        finished, start = self._writer.finished, self._writer.taken if buffered_text else 0
        self._begin()
        try:
            self._writer.write(data)
        except BaseException:
            # This is the text of earlier writes, and io.TextIOWrapper will not offer it again.
            if buffered_text and len(data) <= CHUNK_SIZE:
                self._writer.write(data[self._writer.taken - start :], hurry=True)
            raise
        self._interrupted = False
        # A block's tail must not wait in the file's buffer, of which a forked child would flush a copy.
        if self._writer.finished != finished:
            self._flush_file()

    def flush(self, end_frame: bool) -> None:
        hurry = self._interrupted
        self._begin()
        (self._writer.end_frame if end_frame else self._writer.end_block)(hurry=hurry)
        self._interrupted = False
        self._flush_file()

    def close(self) -> None:
        """After a failed write there is no end mark, so the file cannot pass for a whole one."""
        try:
            if not self._writer.torn:
                self.flush(end_frame=True)
        finally:
            if self._interrupted and not self._writer.torn:
                self.flush(end_frame=True)
            self._writer.stop()

    def _begin(self) -> None:
        if self._writer.torn:
            raise OSError(errno.EIO, "an earlier write to this file failed, so it cannot be continued")
        self._interrupted = True

    def _flush_file(self) -> None:
        if hasattr(self._file, "flush"):
            self._flushing = True
            self._file.flush()
            self._flushing = False


def _position_finder(file: Any) -> Callable[[], int | None]:
    """Only with a regular file, or one in memory, does the position say just what an interrupted write did."""
    exact = type(file) is io.BytesIO
    with suppress(AttributeError, OSError, ValueError):
        exact = exact or (type(file) in BUILT_IN_FILES and os.path.isfile(file.fileno()))

    def position() -> int | None:
        try:
            return file.tell() if exact else None
        except (OSError, ValueError):
            # The write that follows reports it.
            return None

    return position
