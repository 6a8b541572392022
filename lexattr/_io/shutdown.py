"""Keeps track of what is still being written, and finishes it when the interpreter exits."""

import atexit
import os
import sys
import weakref
from collections.abc import Callable
from functools import partial
from typing import Protocol

from lexattr._frames.writer import Writer


class Held(Protocol):
    def finish(self, exiting: bool) -> None: ...

    def prepare_fork(self) -> None: ...

    def enter_child(self) -> None: ...


class OnRelease:
    """Makes a call when the last reference to it goes. Its failure is reported through `sys.unraisablehook`."""

    def __init__(self, call: Callable[[], object]) -> None:
        self._call = call

    def __del__(self) -> None:
        self._call()


# In the order of opening. What is held from here is never garbage, so the collector cannot close it too early.
_held: dict[Held, None] = {}
_streams: weakref.WeakSet[Writer] = weakref.WeakSet()
_registered = _exited = False


def hold(writer: Held) -> None:
    if not _exited:
        _register()
        _held[writer] = None


def release(writer: Held) -> None:
    _held.pop(writer, None)


def watch(stream: Writer) -> None:
    """Let a finaliser still flush this stream, when nothing can be imported any more."""
    _register()
    _streams.add(stream)


def _register() -> None:
    global _registered
    if not _registered:
        _registered = True
        # atexit drops its handlers' arguments once all have run. So this follows handlers that were registered
        # earlier, such as logging's, which may still write; and it comes while imports work and no file is closed.
        atexit.register(id, OnRelease(_finish_all))


def _finish_all() -> None:
    global _registered, _exited
    # With a caller, this is multiprocessing or the like, which clears or runs the handlers and may go on.
    _registered = _exited = sys._getframe(1).f_back is None
    try:
        if _exited and (_held or any(not stream.ended for stream in _streams)):
            from lexattr.methods._preload import import_all_methods

            import_all_methods()
    finally:
        # The newest first, as it may write into an older one. Each failure is reported, and stops no other.
        for writer in reversed(list(_held)):
            OnRelease(partial(writer.finish, _exited))


def _prepare_fork() -> None:
    for writer in list(_held):
        writer.prepare_fork()


def _enter_child() -> None:
    for writer in reversed(list(_held)):
        OnRelease(writer.enter_child)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_prepare_fork, after_in_child=_enter_child)
