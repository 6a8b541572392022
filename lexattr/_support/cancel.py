"""Lets one thread stop the kernel that another is running. Signals reach the main thread alone."""

import threading

_current = threading.local()


class Cancelled(BaseException):
    """Unwinds a worker whose result is no longer wanted."""


def watch(event: threading.Event) -> None:
    """Make every later checkpoint of the calling thread raise Cancelled once the event is set."""
    _current.event = event


def checkpoint() -> None:
    """Called by long loops several times a second."""
    event = getattr(_current, "event", None)
    if event is not None and event.is_set():
        raise Cancelled
