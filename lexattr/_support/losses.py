"""Warns that training has left something out."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_subject: ContextVar[str] = ContextVar("subject", default="")


def warn_of_loss(message: str) -> None:
    """Issue a UserWarning, at the line that called into lexattr."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] == "lexattr":
        frame, level = frame.f_back, level + 1
    warnings.warn(_subject.get() + message, stacklevel=level)


@contextmanager
def losses_of(subject: str) -> Iterator[None]:
    """Name what is being trained in this thread's warnings."""
    token = _subject.set(f"{subject}: ")
    try:
        yield
    finally:
        _subject.reset(token)
