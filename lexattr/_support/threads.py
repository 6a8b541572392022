"""Work that may run on another thread, and the lock that lets threads share a stream."""

import os
import sys
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable
from contextlib import suppress
from itertools import islice
from typing import Any, Generic, TypeVar

from lexattr._errors import LexattrError, check_integer
from lexattr._support import cancel

Result = TypeVar("Result")

# On Windows, a thread that waits sees Ctrl-C only when it wakes.
_WAKE_SECONDS = 0.1
_SHORT_BLOCK = 1 << 16


def count_threads(threads: int) -> int:
    """Check a `threads` argument, and turn 0 into the number of cores that this process may use."""
    threads = check_integer("threads", threads, 0)
    if threads == 0 and sys.platform == "linux":
        return len(os.sched_getaffinity(0))
    return threads or os.cpu_count() or 1


def queue_length(threads: int, block_size: int) -> int:
    """Several threads get a spare block, to take up while the caller is busy with the last result.

    Short blocks come from flushes, so the next one may be long in coming, and is not waited for.
    """
    return threads + 1 if threads > 1 and block_size > _SHORT_BLOCK else threads


class Task(Generic[Result]):
    """A call without side effects. A thread only gives it a head start: if none finishes it, `result` makes it.

    So a task outlives Ctrl-C, a fork and the interpreter's shutdown, none of which an executor's future does.
    """

    def __init__(self, call: Callable[[], Result]) -> None:
        self._call = call
        self._results: list[Result] = []
        self._error: LexattrError | None = None
        self._worker: _Worker | None = None

    @classmethod
    def finished(cls, result: Result) -> "Task[Result]":
        task = cls(lambda: result)
        task._results.append(result)
        return task

    @property
    def done(self) -> bool:
        return bool(self._results)

    def result(self) -> Result:
        self._wait()
        if self._error:
            raise self._error
        if not self.done:
            self._results.append(self._call())
        return self._results[0]

    def _start(self, after_any: "list[_Worker]") -> None:
        if self._worker or self.done or self._error or sys.is_finalizing():
            return
        self._worker = _Worker(self._run, after_any)
        # The system may have no thread to give.
        with suppress(RuntimeError):
            self._worker.start()

    def _run(self) -> None:
        # Any failure but bad data, such as a lack of memory, gets a second try on the caller's thread.
        with suppress(Exception, cancel.Cancelled):
            try:
                self._results.append(self._call())
            except LexattrError as error:
                self._error = error

    def _wait(self) -> None:
        worker = self._worker
        while worker and worker.is_alive() and worker is not threading.current_thread() and not sys.is_finalizing():
            # Before Python 3.13, a join that is interrupted marks a running thread as ended.
            if worker.ended.wait(_WAKE_SECONDS):
                worker.join()
        self._worker = None


class _Worker(threading.Thread):
    """Does its work once any of some other workers has ended, or at once if there are none."""

    def __init__(self, work: Callable[[], None], after_any: "list[_Worker]") -> None:
        super().__init__(target=work, name="lexattr", daemon=True)
        self.ended = threading.Event()
        self._cancelled, self._turn = threading.Event(), threading.Event()
        self._next_turns: list[threading.Event] = []
        for other in after_any:
            other._next_turns.append(self._turn)
        self._must_wait = bool(after_any) and all(other.busy for other in after_any)

    @property
    def busy(self) -> bool:
        return self.is_alive() and not self.ended.is_set()

    def cancel(self) -> None:
        # After a fork, the events' locks may be held by threads that the child does not have.
        if self.ident is None or self.is_alive():
            self._cancelled.set()
            self._turn.set()

    def run(self) -> None:
        try:
            if self._must_wait:
                self._turn.wait()
                if self._cancelled.is_set():
                    return
            cancel.watch(self._cancelled)
            super().run()
        finally:
            self.ended.set()
            for turn in self._next_turns:
                turn.set()


def start_all(tasks: Iterable[Task[Any]], threads: int) -> None:
    """Run the first tasks, `threads` at a time. The spare one begins as soon as any other ends."""
    busy: list[_Worker] = []
    for task in islice(tasks, threads + 1):
        task._start(busy if len(busy) >= threads else [])
        if task._worker and task._worker.busy:
            busy.append(task._worker)


def stop_all(tasks: Iterable[Task[Any]]) -> None:
    """End the tasks' threads, and wait until they have given back their memory."""
    tasks = list(tasks)
    for task in reversed(tasks):
        if task._worker:
            task._worker.cancel()
    for task in tasks:
        task._wait()


def run_all(calls: Iterable[Callable[[], Result]], threads: int) -> Generator[Result, None, None]:
    """Yield the result of each call. One that fails on a thread is made again, to fail on this one."""
    if threads == 1:
        yield from (call() for call in calls)
        return
    tasks: deque[Task[Result]] = deque()
    try:
        for call in calls:
            tasks.append(Task(call))
            start_all(tasks, threads)
            if len(tasks) > threads:
                yield tasks[0].result()
                tasks.popleft()
        while tasks:
            yield tasks[0].result()
            tasks.popleft()
    finally:
        stop_all(tasks)


class Exclusive:
    """Makes threads take turns, and refuses a second entry by one thread, as from a signal handler."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._busy = False

    def __call__(self, method: Callable[..., Result], *arguments: Any) -> Result:
        # Not a context manager: Ctrl-C between a Python __enter__ and its block would leave the lock held.
        with self._lock:
            if self._busy:
                raise RuntimeError("reentrant call to a lexattr stream")
            try:
                self._busy = True
                return method(*arguments)
            finally:
                self._busy = False

    def wait_until_free(self, seconds: float) -> bool:
        """Return False if another thread's call is still under way after that long."""
        if free := self._lock.acquire(timeout=seconds):
            self._lock.release()
        return free
