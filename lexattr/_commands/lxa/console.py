"""What `lxa` tells its user: messages, the progress bar and the exit status."""

import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from lexattr._commands.windows import is_terminal
from lexattr._support.escapes import visible

SUCCESS, ERROR, WARNING = 0, 1, 2

_PROGRESS_DELAY = 1.0
_PROGRESS_INTERVAL = 0.25


class Skipped(Exception):
    """A file is left alone, with a warning."""


class Refused(Exception):
    """A file is left alone, with an error."""


class Console:
    def __init__(self) -> None:
        self.status = SUCCESS
        self.verbosity = 0
        self.wants_progress = True

    def error(self, message: str) -> None:
        self.status = ERROR
        self.note(message, always=True)

    def warn(self, message: str, always: bool = False) -> None:
        self.status = self.status or WARNING
        self.note(message, always)

    def note(self, message: str, always: bool = False) -> None:
        if always or self.verbosity >= 0:
            self._say(f"lxa: {message}")

    def detail(self, message: str) -> None:
        if self.verbosity > 0:
            self._say(message)

    @contextmanager
    def progress(self, name: str, total: int | None, done: Callable[[], int]) -> Iterator[None]:
        """Show a bar on a terminal while the body runs, if that takes long."""
        if self.verbosity < 0 or not self.wants_progress or not is_terminal(sys.stderr):
            yield
            return
        over = threading.Event()
        # On its own thread, so that the clock runs while a kernel is inside a block.
        drawer = threading.Thread(target=_draw, args=[visible(os.path.basename(name)), total, done, over], daemon=True)
        drawer.start()
        try:
            yield
        finally:
            over.set()
            drawer.join()

    def _say(self, message: str) -> None:
        # Without the test, print would fall back to standard output, among the data.
        if sys.stderr is not None:
            with suppress(OSError):
                print(visible(message), file=sys.stderr)


def _draw(name: str, total: int | None, done: Callable[[], int], over: threading.Event) -> None:
    started = time.time()
    if over.wait(_PROGRESS_DELAY):
        return
    from tqdm import tqdm

    # tqdm's own lock is a semaphore, which outlives a process that ends by a signal.
    tqdm.set_lock(threading.RLock())
    with tqdm(desc=name, total=total, unit="B", unit_scale=True, leave=False) as bar:
        bar.start_t = started
        while not over.is_set():
            bar.n = done()
            bar.refresh()
            over.wait(_PROGRESS_INTERVAL)


@contextmanager
def blaming(name: str) -> Iterator[None]:
    """A failed read or write does not say which file it was."""
    try:
        yield
    except OSError as error:
        error.filename = name
        raise


def saving(compressed: int, original: int) -> str:
    return f"{1 - compressed / original if original else 0:.1%}"
