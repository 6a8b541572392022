"""Decodes a stream block by block. Every way of decompressing goes through here, so all accept the same."""

from bisect import bisect_right
from collections import deque
from functools import partial
from typing import NamedTuple

from lexattr._errors import LexattrError, check_integer
from lexattr._frames.cache import Cache
from lexattr._frames.coders import Decoding, window_memory
from lexattr._frames.frame import BlockHeader
from lexattr._frames.past import Begun, Past, begin
from lexattr._frames.scanner import Place, Scanner
from lexattr._frames.window import Run
from lexattr._support.binary import CHUNK_SIZE, Readable
from lexattr._support.threads import Task, count_threads, queue_length, start_all, stop_all


class _Job(NamedTuple):
    place: Place
    header: BlockHeader
    memory: int
    block: Task[Begun]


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
        self._past = Past(decoding)
        # A caller who never seeks has no use for one.
        self._cache: Cache | None = None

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
            place, header, _, task = self._jobs[0]
            try:
                self._past.make_room(place.content, header)
                block = self._past.finish(place.content, header, task.result())
            except LexattrError as error:
                raise place.name_in(error) from None
        except BaseException:
            self.stop()
            raise
        self._jobs.popleft()
        return block

    def read_at(self, target: int) -> Run | None:
        """Return some content that holds this byte, or None past the end. What it depends on is decoded first."""
        if run := self.held(target):
            return run
        if self.place.content != target:
            self.skip_to(target)
        self._go_back_to_what_lacks()
        while True:
            start = self.place.content
            if (block := self.read_block()) is None:
                return None
            if self._cache:
                self._cache.add(start, block)
            if target < start + len(block):
                if self._cache:
                    self._cache.shrink(self._room(self._past.window.size))
                return start, block
            del block  # It must not lie beside the next block's tables.

    def ends_at(self, target: int) -> bool:
        return not self._jobs and self.place.content == target and self._scanner.header() is None

    def held(self, target: int) -> Run | None:
        """Like `read_at`, if that takes no decoding."""
        return (self._cache.find(target) or self._past.window.find(target)) if self._cache else None

    def expect_seeks(self, start: int, content: bytes) -> None:
        """From now on keep the last few blocks, in the memory that the limit leaves. The caller has the first."""
        if self._cache is None:
            self._cache = Cache()
            self._cache.add(start, content)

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

    def _go_back_to_what_lacks(self) -> None:
        """Go to the nearest block from which all up to the next one can be decoded."""
        end, past = self.place.content, self._past
        header = self._jobs[0].header if self._jobs else self._scanner.header()
        if header is None or (start := past.first_lacking(end, header)) == end:
            return
        if header.window and not header.chained and past.window.end == end:
            # The caller is reading on, and each later block might send us back a little further.
            start = past.window.first_lacking(end - min(header.window, header.offset))
        while start < end:
            self.skip_to(start)
            start = first = self.place.content
            while (position := self._scanner.place.content) < end and (header := self._scanner.header()):
                start = min(start, past.first_lacking(position, header))
                self._advance(header)
            end = first
        self.skip_to(start)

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
        if not self._jobs:
            return True
        # No other thread can help with a chain.
        header = self._jobs[-1].header
        return not header.chained and len(self._jobs) < queue_length(self._threads, header.size)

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
        if self._jobs or self._cache:
            if (room := self._room(window_memory(header)) - memory) < 0:
                return False
            if self._cache:
                self._cache.shrink(room)
        job = _Job(place, header, memory, Task(partial(begin, header, *self._scanner.body(header), coder)))
        try:
            self._advance(header)
        finally:
            # Even if a signal comes between the two, a block that was passed is in the queue.
            if self._scanner.place is not place:
                self._jobs.append(job)
        return True

    def _room(self, window: int) -> int:
        """Return the memory that the jobs leave, with this window or the largest of theirs."""
        window = max([window, *(window_memory(job.header) for job in self._jobs)])
        return self._decoding.memlimit - window - sum(job.memory for job in self._jobs)

    def _advance(self, header: BlockHeader) -> None:
        self._scanner.advance(header)
        # Spaced out, so that a stream of tiny blocks does not fill the memory with them.
        if self.seekable and self._scanner.place.position >= self._landmarks[-1].position + CHUNK_SIZE:
            self._landmarks.append(self._scanner.place)
