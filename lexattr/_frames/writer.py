"""Cuts a stream into blocks and codes them. Every way of compressing goes through here, so all write the same."""

from collections import deque
from collections.abc import Callable
from typing import NamedTuple

from lexattr._frames.coders import Encoding
from lexattr._frames.frame import wrap_block
from lexattr._support.limits import BLOCK_HEAD_SIZE
from lexattr._support.threads import Task, count_threads, stop_all


class _Job(NamedTuple):
    block: bytes
    last: bool
    payload: Task[bytes]


class Writer:
    """Passes each finished block to `emit`, in order, and holds at most `threads` blocks.

    A block leaves the queue only once it is coded, so a call that is interrupted loses no input that it had taken.
    """

    def __init__(self, encoding: Encoding, threads: int, emit: Callable[[bytes], object]) -> None:
        self.taken = 0
        self.finished = 0
        # Set for good if `emit` does not return, since an unknown part of a block may then be out.
        self.torn = False
        self._encoding = encoding
        self._threads = count_threads(threads)
        self._emit = emit
        self._pending = bytearray()
        self._block_size: int | None = None
        self._jobs: deque[_Job] = deque()
        self._offset = 0
        self._ended = False

    def write(self, data: bytes) -> None:
        rest = memoryview(data)
        while rest:
            room = (self._block_size or BLOCK_HEAD_SIZE) - len(self._pending)
            if room:
                self._ended = False
                self._pending += rest[:room]
                self.taken += min(room, len(rest))
                rest = rest[room:]
            elif self._block_size is None:
                self._block_size = self._encoding.block_size(bytes(self._pending))
            else:
                # Only now, with a byte to follow, is a full block known not to be the last.
                self._cut(last=False)
                self._drain(leave=self._threads - 1)

    def end_block(self, *, hurry: bool = False) -> None:
        """Emit everything taken so far. In a hurry, blocks that are not yet coded are stored."""
        if self._pending:
            self._cut(last=False)
        self._drain(hurry=hurry)

    def end_frame(self, *, hurry: bool = False) -> None:
        """Like `end_block`, with the end mark, unless that was the last thing written."""
        if not self._ended:
            self._cut(last=True)
        self._drain(hurry=hurry)

    def begin_frame(self) -> None:
        """Have `end_frame` write a frame even if nothing more is taken."""
        self._ended = False

    def stop(self) -> None:
        stop_all(job.payload for job in self._jobs)

    def _cut(self, last: bool) -> None:
        block, encode = bytes(self._pending), self._encoding.encode
        job = _Job(block, last, Task(lambda: block and encode(block)))
        # No call comes between these stores, so a signal cannot leave the block in both places or in neither.
        self._pending, self._block_size, self._ended, self._jobs = bytearray(), None, last, deque([*self._jobs, job])

    def _drain(self, leave: int = 0, hurry: bool = False) -> None:
        try:
            if hurry:
                self.stop()
            elif leave or len(self._jobs) > 1:
                for job in list(self._jobs)[: self._threads]:
                    job.payload.start()
            while len(self._jobs) > leave:
                block, last, task = self._jobs[0]
                payload = b"" if hurry and not task.done else task.result()
                wrapped = wrap_block(self._encoding.frame, self._offset, block, payload, last)
                self.torn = True
                self._emit(wrapped)
                self._offset = 0 if last else self._offset + len(block)
                self.finished += len(block)
                self._jobs.popleft()
                self.torn = False
        except BaseException:
            self.stop()
            raise
