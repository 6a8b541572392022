"""The writing half of a LexattrFile: what becomes of the data when coding or writing fails."""

import errno
from collections.abc import Callable
from functools import partial

from lexattr._frames.coders import Encoding
from lexattr._frames.writer import Writer
from lexattr._support.binary import Writable, write_all


class FileOutput:
    def __init__(self, file: Writable, encoding: Encoding, threads: int) -> None:
        self._file = file
        self._writer = Writer(encoding, threads, partial(write_all, file))
        # After Ctrl-C, the close that follows must be quick, and must still keep what earlier writes were given.
        self._interrupted = False

    def tell(self) -> int:
        return self._writer.taken

    def write(self, data: bytes) -> None:
        self._run(partial(self._writer.write, data))

    def flush(self, end_frame: bool) -> None:
        self._run(partial(self._writer.end_frame if end_frame else self._writer.end_block, hurry=self._interrupted))
        if hasattr(self._file, "flush"):
            self._file.flush()

    def close(self) -> None:
        """After a failed write there is no end mark, so the file cannot pass for a whole one."""
        try:
            if not self._writer.torn:
                self.flush(end_frame=True)
        finally:
            if self._interrupted and not self._writer.torn:
                self.flush(end_frame=True)
            self._writer.stop()

    def _run(self, step: Callable[[], None]) -> None:
        if self._writer.torn:
            raise OSError(errno.EIO, "an earlier write to this file failed, so it cannot be continued")
        self._interrupted = True
        step()
        self._interrupted = False
