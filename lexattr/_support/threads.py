"""Work that may run on another thread, and the lock that lets threads share a stream."""

import os
import sys
import threading
from collections.abc import Callable, Iterable
from contextlib import suppress
from typing import Any, Generic, TypeVar

from lexattr._errors import LexattrError, check_integer
from lexattr._support import cancel

Result = TypeVar("Result")

# On Windows, a thread that waits sees Ctrl-C only when it wakes.
_WAKE_SECONDS = 0.1


def count_threads(threads: int) -> int:
    """Check a `threads` argument, and turn 0 into the number of cores that this process may use."""
    threads = check_integer("threads", threads, 0)
    if threads == 0 and sys.platform == "linux":
        return len(os.sched_getaffinity(0))
    return threads or os.cpu_count() or 1


class Task(Generic[Result]):
    """A call without side effects. A thread only gives it a head start: if none finishes it, `result` makes it.

    So a task outlives Ctrl-C, a fork and the interpreter's shutdown, none of which an executor's future does.
    """

    def __init__(self, call: Callable[[], Result]) -> None:
        self._call = call
        self._results: list[Result] = []
        self._error: LexattrError | None = None
        self._thread: threading.Thread | None = None
        self._stop, self._ended = threading.Event(), threading.Event()

    @property
    def done(self) -> bool:
        return bool(self._results)

    def start(self) -> None:
        if self._thread or self.done or self._error or sys.is_finalizing():
            return
        self._stop, self._ended = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._run, args=[self._stop, self._ended], name="lexattr", daemon=True)
        # The system may have no thread to give.
        with suppress(RuntimeError):
            self._thread.start()

    def result(self) -> Result:
        self._wait()
        if self._error:
            raise self._error
        if not self.done:
            self._results.append(self._call())
        return self._results[0]

    def _run(self, stop: threading.Event, ended: threading.Event) -> None:
        cancel.watch(stop)
        # Any failure but bad data, such as a lack of memory, gets a second try on the caller's thread.
        with suppress(Exception, cancel.Cancelled):
            try:
                self._results.append(self._call())
            except LexattrError as error:
                self._error = error
        ended.set()

    def _wait(self) -> None:
        thread = self._thread
        while thread and thread.is_alive() and thread is not threading.current_thread() and not sys.is_finalizing():
            # Before Python 3.13, a join that is interrupted marks a running thread as ended.
            if self._ended.wait(_WAKE_SECONDS):
                thread.join()
        self._thread = None


def stop_all(tasks: Iterable[Task[Any]]) -> None:
    """End the tasks' threads, and wait until they have given back their memory."""
    tasks = list(tasks)
    for task in tasks:
        task._stop.set()
    for task in tasks:
        task._wait()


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
