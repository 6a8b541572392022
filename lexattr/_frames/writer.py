"""Cuts a stream into blocks and codes them. Every way of compressing goes through here, so all write the same."""

from collections import deque
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from lexattr._frames.coders import Encoding
from lexattr._frames.frame import BlockHeader, wrap
from lexattr._frames.planner import Planner, code_alone, stored_header
from lexattr._support.binary import Joined
from lexattr._support.limits import BLOCK_HEAD_SIZE
from lexattr._support.threads import Task, count_threads, queue_length, start_all, stop_all


class _Job(NamedTuple):
    if_stored: BlockHeader
    block: bytes
    wrapped: Task[bytes]


class _Emission(NamedTuple):
    job: _Job
    start: int | None
    size: int


class Writer:
    """Passes each finished block to `emit`, in order. It codes up to `threads` blocks at once, and has another ready.

    A block leaves the queue only once it is coded, so a call that is interrupted loses no input that it had taken.
    `tell` gives the position that `emit` has reached, if that can be known.
    """

    def __init__(
        self,
        encoding: Encoding,
        threads: int,
        emit: Callable[[bytes], object],
        tell: Callable[[], int | None] = lambda: None,
    ) -> None:
        self.finished = 0
        self._encoding = encoding
        self._threads = count_threads(threads)
        self._emit, self._tell = emit, tell
        self._emission: _Emission | None = None
        self._pending = Joined()
        self._taken_before_pending = 0
        self._block_size: int | None = None
        self._jobs: deque[_Job] = deque()
        self._offset = 0
        self._planner: Planner | None = None
        self._ended = False

    @property
    def taken(self) -> int:
        return self._taken_before_pending + self._pending.tell()

    @property
    def torn(self) -> bool:
        """Whether an unknown part of a block is out. That is so for good after `emit` has failed."""
        return self._emission is not None

    @property
    def ended(self) -> bool:
        """Whether the end mark is the last thing emitted, and nothing has been taken since."""
        return self._ended and not self._jobs

    def write(self, data: bytes, *, hurry: bool = False) -> None:
        """In a hurry, the data is only taken, and nothing is coded or emitted."""
        if self._block_size and 0 < (held := self._pending.tell()) <= self._block_size - len(data):
            # The usual case, when lines are written.
            self._pending.write(data)
            return
        start = 0
        while start < len(data):
            held = self._pending.tell()
            if self._block_size is None and held + len(data) - start > BLOCK_HEAD_SIZE:
                head = self._pending.getvalue() + data[start : start + BLOCK_HEAD_SIZE - held]
                self._block_size = self._encoding.block_size(head)
            if room := (self._block_size or BLOCK_HEAD_SIZE) - held:
                piece = data if len(data) <= room and not start else memoryview(data)[start : start + room]
                self._ended = False
                self._pending.add(piece)
                start += len(piece)
            else:
                # Only now, with a byte to follow, is a full block known not to be the last.
                self._cut(last=False, flushed=False, hurry=hurry)
                if not hurry:
                    self._drain(leave=queue_length(self._threads, held) - 1)

    def end_block(self, *, hurry: bool = False) -> None:
        """Emit everything taken so far. In a hurry, blocks that are not yet coded are stored."""
        if self._pending.tell():
            self._cut(last=False, flushed=True, hurry=hurry)
        self._drain(hurry=hurry)

    def end_frame(self, *, hurry: bool = False) -> None:
        """Like `end_block`, with the end mark, unless that was the last thing written."""
        if not self._ended:
            self._cut(last=True, flushed=True, hurry=hurry)
        self._drain(hurry=hurry)

    def begin_frame(self) -> None:
        """Have `end_frame` write a frame even if nothing more is taken."""
        self._ended = False

    def stop(self) -> None:
        stop_all(job.wrapped for job in self._jobs)

    def _cut(self, last: bool, flushed: bool, hurry: bool = False) -> None:
        block = self._pending.getvalue()
        header = stored_header(self._encoding, self._offset, len(block), last)
        # Unless this call gets to its end the planner is lost, and later blocks depend on none of those before them.
        planner, self._planner = self._planner or Planner(self._encoding), None
        task = (
            Task(partial(code_alone, self._encoding, header, block)) if hurry else planner.plan(header, block, flushed)
        )
        jobs, pending = deque([*self._jobs, _Job(header, block, task)]), Joined()
        offset, taken = 0 if last else header.offset + header.size, self._taken_before_pending + header.size
        # No call comes between these stores, so a signal cannot leave the block in both places or in neither.
        self._pending, self._block_size, self._ended, self._offset, self._jobs = pending, None, last, offset, jobs
        self._taken_before_pending = taken
        self._planner = None if last or hurry else planner

    def _drain(self, leave: int = 0, hurry: bool = False) -> None:
        try:
            if hurry:
                self.stop()
            elif leave or len(self._jobs) > 1:
                start_all((job.wrapped for job in self._jobs), self._threads)
            while len(self._jobs) > leave:
                if_stored, block, task = job = self._jobs[0]
                wrapped = wrap(if_stored, block, block) if hurry and not task.done else task.result()
                self._emission = _Emission(job, self._tell(), len(wrapped))
                self._emit(wrapped)
                self._retire(job)
        except BaseException as error:
            if self._emission and not isinstance(error, Exception):
                self._settle(self._emission)
            self.stop()
            raise

    def _retire(self, job: _Job) -> None:
        if self._jobs and self._jobs[0] is job:
            self.finished += len(self._jobs.popleft().block)
        self._emission = None

    def _settle(self, emission: _Emission) -> None:
        """A signal seldom parts a block: it is heard just before a write, or just after."""
        if emission.start is not None:
            if (position := self._tell()) == emission.start:
                self._emission = None
            elif position == emission.start + emission.size:
                self._retire(emission.job)
