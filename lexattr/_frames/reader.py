"""Decodes a stream block by block. Every way of decompressing goes through here, so all accept the same."""

from bisect import bisect_right
from collections import deque
from functools import partial
from typing import NamedTuple

from lexattr._errors import LexattrError, check_integer
from lexattr._frames.coders import Decoding
from lexattr._frames.frame import BlockHeader, unwrap_block
from lexattr._frames.scanner import Place, Scanner
from lexattr._support.binary import CHUNK_SIZE, Readable
from lexattr._support.threads import Task, count_threads, queue_length, start_all, stop_all


class _Job(NamedTuple):
    place: Place
    header: BlockHeader
    memory: int
    block: Task[bytes]


class Reader:
    """Decodes up to `threads` blocks at once, and has another ready, as far as their memory together is in the limit.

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
            try:
                block = self._jobs[0].block.result()
            except LexattrError as error:
                raise self.place.name_in(error) from None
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
            self._start_jobs()
            while self._has_room() and self._queue_block():
                self._start_jobs()
        except (LexattrError, BlockingIOError):
            # It comes up again in its turn, after the good blocks before it.
            if not self._jobs:
                raise

    def _has_room(self) -> bool:
        return not self._jobs or len(self._jobs) < queue_length(self._threads, self._jobs[-1].header.size)

    def _start_jobs(self) -> None:
        if len(self._jobs) > 1:
            start_all((job.block for job in self._jobs), self._threads)

    def _queue_block(self) -> bool:
        if (header := self._scanner.header()) is None:
            return False
        place = self._scanner.place
        try:
            if self._max_output is not None and place.content + header.size > self._max_output:
                raise LexattrError(f"the output would be longer than max_output, {self._max_output} bytes")
            coder, memory = self._decoding.admit(header)
        except LexattrError as error:
            raise place.name_in(error) from None
        if memory + sum(job.memory for job in self._jobs) > self._decoding.memlimit:
            return False
        job = _Job(place, header, memory, Task(partial(unwrap_block, header, *self._scanner.body(header), coder)))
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
