"""Decodes a stream block by block. Every way of decompressing goes through here, so all accept the same."""

from bisect import bisect_right
from collections import deque
from typing import NamedTuple

from lexattr._errors import LexattrError, check_integer
from lexattr._frames.coders import Decoding
from lexattr._frames.frame import BlockHeader, unwrap_block
from lexattr._frames.scanner import Place, Scanner
from lexattr._support.binary import CHUNK_SIZE, Readable
from lexattr._support.threads import Task, count_threads, stop_all


class _Job(NamedTuple):
    place: Place
    header: BlockHeader
    memory: int
    block: Task[bytes]


class Reader:
    """Decodes up to `threads` blocks at once, as far as their memory together stays within the limit.

    A block leaves the queue only once it is returned, so a call that fails fails again, and skips nothing.
    """

    def __init__(self, source: Readable, decoding: Decoding, threads: int = 1, max_output: int | None = None) -> None:
        if max_output is not None:
            max_output = check_integer("max_output", max_output, 0)
        self._decoding = decoding
        self._threads = count_threads(threads)
        self._max_output = max_output
        self._scanner = Scanner(source)
        self._jobs: deque[_Job] = deque()
        self._landmarks = [Place()]

    @property
    def place(self) -> Place:
        """The start of the block that `read_block` returns next."""
        return self._jobs[0].place if self._jobs else self._scanner.place

    @property
    def seekable(self) -> bool:
        return self._scanner.seekable

    def read_block(self) -> bytes | None:
        """Return the next block, which may be empty, or None at the end of the stream."""
        try:
            self._look_ahead()
            if not self._jobs:
                return None
            with self.place.named_in_errors():
                block = self._jobs[0].block.result()
        except BaseException:
            self.stop()
            raise
        self._jobs.popleft()
        return block

    def skip_to(self, target: int) -> int:
        """Go to the block that holds this byte of the content, decoding none. Return it, or the size if less."""
        passed = [job for job in self._jobs if job.place.content + job.header.size <= target]
        if target < self.place.content:
            passed = list(self._jobs)
        stop_all(job.block for job in passed)
        landmark = self._landmarks[bisect_right(self._landmarks, target, key=lambda place: place.content) - 1]
        if target < self.place.content or landmark.position > self._scanner.place.position:
            self._jobs.clear()
            self._scanner.go_to(landmark)
        else:
            self._jobs = deque(list(self._jobs)[len(passed) :])
        while not self._jobs and (header := self._scanner.header()):
            if target < self.place.content + header.size:
                break
            self._advance(header)
        return target if self._jobs or self._scanner.header() else self.place.content

    def stop(self) -> None:
        stop_all(job.block for job in self._jobs)

    def _look_ahead(self) -> None:
        try:
            while len(self._jobs) < self._threads and self._queue_block():
                pass
        except (LexattrError, BlockingIOError):
            # It comes up again in its turn, after the good blocks before it.
            if not self._jobs:
                raise
        if len(self._jobs) > 1:
            for job in self._jobs:
                job.block.start()

    def _queue_block(self) -> bool:
        place, header = self._scanner.place, self._scanner.header()
        if header is None:
            return False
        with place.named_in_errors():
            if self._max_output is not None and place.content + header.size > self._max_output:
                raise LexattrError(f"the output would be longer than max_output, {self._max_output} bytes")
            coder, memory = self._decoding.admit(header)
        if memory + sum(job.memory for job in self._jobs) > self._decoding.memlimit:
            return False
        body = self._scanner.body(header)
        job = _Job(place, header, memory, Task(lambda: unwrap_block(header, body, coder)))
        try:
            self._advance(header)
        finally:
            # Even if a signal comes between the two, a block that was passed is in the queue.
            if self._scanner.place is not place:
                self._jobs.append(job)
        return True

    def _advance(self, header: BlockHeader) -> None:
        self._scanner.advance(header)
        # Spaced out, so that a stream of tiny blocks does not fill the memory with them.
        if self.seekable and self._scanner.place.position >= self._landmarks[-1].position + CHUNK_SIZE:
            self._landmarks.append(self._scanner.place)
