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
        self._turn: _Turn | None = None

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

    def _start(self, after_any: "list[_Turn]") -> None:
        if not (self._turn or self.done or self._error or sys.is_finalizing()):
            self._turn = _Turn(self._run)
            self._turn.begin(after_any)

    def _run(self) -> None:
        # Any failure but bad data, such as a lack of memory, gets a second try on the caller's thread.
        with suppress(Exception, cancel.Cancelled):
            try:
                self._results.append(self._call())
            except LexattrError as error:
                self._error = error

    def _wait(self) -> None:
        if self._turn:
            self._turn.wait()
        self._turn = None


class _Turn:
    """A task's time on a thread.

    A thread goes straight on to a turn that waits for it. One woken for that would often land on a core that is busy.
    """

    def __init__(self, work: Callable[[], None]) -> None:
        self._work = [work]
        self._cancelled = cancel.Flag()
        # Held until the turn has ended. Ctrl-C within an event's `wait` can leave the event broken, or locked for good.
        self._bell = threading.Lock()
        self._bell.acquire()
        # The first of them has the turn, and None is the caller. A lock might be left held by a fork or by Ctrl-C.
        self._claimants: list[threading.Thread | None] = []
        self._followers: list[_Turn] = []
        self._worked = self._ended = self._was_last = False

    @property
    def busy(self) -> bool:
        return not self._worked and self._live_thread() is not None

    def begin(self, after_any: "list[_Turn]") -> None:
        """Follow the first of these turns to end, or take a new thread if there are none."""
        for other in after_any:
            other._followers.append(self)
        if after_any and all(other.busy for other in after_any):
            return
        thread = threading.Thread(target=self._serve, name="lexattr", daemon=True)
        if self._claim(thread):
            # The system may have no thread to give.
            with suppress(RuntimeError):
                thread.start()

    def cancel(self) -> None:
        self._claim(None)
        self._cancelled.set()

    def wait(self) -> None:
        """Return once the work is over, or will never begin."""
        if self._claim(None):
            self._work.clear()
        while (thread := self._live_thread()) and thread is not threading.current_thread() and not sys.is_finalizing():
            # Before Python 3.13, a join that is interrupted marks a running thread as ended.
            if self._ended or self._bell.acquire(timeout=_WAKE_SECONDS):
                if self._was_last:
                    thread.join()
                return

    def _claim(self, claimant: threading.Thread | None) -> bool:
        self._claimants.append(claimant)
        return self._claimants[0] is claimant

    def _live_thread(self) -> threading.Thread | None:
        thread = self._claimants[0] if self._claimants else None
        return thread if thread and thread.is_alive() else None

    def _serve(self) -> None:
        turn: _Turn | None = self
        while turn:
            turn = turn._take()

    def _take(self) -> "_Turn | None":
        """Do the work, and return the turn that this thread takes next."""
        following = None
        try:
            cancel.watch(self._cancelled)
            self._work.pop()()
            self._worked = True
            following = next((turn for turn in self._followers if turn._claim(threading.current_thread())), None)
        finally:
            self._followers, self._was_last, self._ended = [], following is None, True
            self._bell.release()
        return following


def start_all(tasks: Iterable[Task[Any]], threads: int) -> None:
    """Run the first tasks, `threads` at a time. The spare one begins as soon as any other ends."""
    busy: list[_Turn] = []
    for task in islice(tasks, threads + 1):
        task._start(busy if len(busy) >= threads else [])
        if task._turn and task._turn.busy:
            busy.append(task._turn)


def stop_all(tasks: Iterable[Task[Any]]) -> None:
    """End the tasks' work, and wait until it has given back its memory."""
    tasks = list(tasks)
    for task in reversed(tasks):
        if task._turn:
            task._turn.cancel()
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
