"""Lets one thread stop the kernel that another is running. Signals reach the main thread alone."""

import threading

_current = threading.local()


class Cancelled(BaseException):
    """Unwinds a worker whose result is no longer wanted."""


class Flag:
    """An event that cannot be waited for, and so has no lock that Ctrl-C or a fork could leave held."""

    _is_set = False

    def set(self) -> None:
        self._is_set = True

    def is_set(self) -> bool:
        return self._is_set


def watch(flag: Flag) -> None:
    """Make every later checkpoint of the calling thread raise Cancelled once the flag is set."""
    _current.flag = flag


def checkpoint() -> None:
    """Called by long loops several times a second."""
    flag = getattr(_current, "flag", None)
    if flag is not None and flag.is_set():
        raise Cancelled
