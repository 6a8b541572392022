"""The writing half of a LexattrFile: which thread and which process may write, and who closes what is left open."""

import errno
import os
import sys
import time
import warnings
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from threading import get_ident
from typing import Any
from weakref import WeakMethod

from lexattr._frames.coders import Encoding
from lexattr._io import shutdown
from lexattr._io.file_output import FileOutput
from lexattr._io.inheritance import Inheritance
from lexattr._support.binary import BUILT_IN_FILES, CLOSED
from lexattr._support.threads import Exclusive

# At exit: how long a daemon thread may be stuck in the underlying file, and how long one is held up at each write.
PATIENCE_SECONDS = 10.0
_DELAY_SECONDS = 0.1
_NO_THREAD = 0
_FINALISERS_HIDE_ERRORS = sys.version_info < (3, 13) and not sys.flags.dev_mode


class OpenWriter:
    """It is held by `shutdown` until it is closed, and never refers to its LexattrFile, which can thus be collected."""

    # The last finalisers run when modules have lost their globals.
    _on_release = shutdown.OnRelease

    def __init__(self, file: Any, owns_file: bool, encoding: Encoding, threads: int) -> None:
        self.file, self.closed = file, False
        self.owns_file = owns_file
        self.closed_by_finaliser = False
        # Makes a text file above pass on what it has buffered.
        self.drain_text: WeakMethod[Callable[[bool], None]] | None = None
        self._output = FileOutput(file, encoding, threads)
        self._exclusively = Exclusive()
        # The first is made for a child, and is the second in that child, until it takes the file over.
        self._bequest: Inheritance | None = None
        self._inheritance: Inheritance | None = None
        # At exit any other thread is about to be stopped, which must not be in the middle of a block.
        self._only_thread: int | None = None
        self._set_aside: deque[bytes] = deque()
        self._held = True
        shutdown.hold(self)

    def tell(self) -> int:
        return self._exclusively(lambda: self._open_output().tell())

    def write(self, data: bytes) -> None:
        if self._only_thread is None or self._only_thread == get_ident():
            self._exclusively(self._write, data)
        else:
            self._set_aside.append(data)
            if self._only_thread != _NO_THREAD:
                time.sleep(_DELAY_SECONDS)

    def flush(self, end_frame: bool) -> None:
        if self._only_thread in (None, get_ident()):
            self._exclusively(self._flush, end_frame)

    def close(self) -> None:
        if self.closed_by_finaliser and _FINALISERS_HIDE_ERRORS:
            self.closed_by_finaliser = False
            self._on_release(partial(self._close_left_open, was_torn=self._output.torn))
        elif self._only_thread in (None, get_ident()):
            self._exclusively(self._close)

    def closer(self) -> object:
        """Return what the LexattrFile's finaliser must keep, so that the file is closed when that object is freed.

        By then every other finaliser in its cycle has run, such as that of a wrapper with more to write.
        """
        closer = self._on_release(self._close_left_open)
        return closer if self._held else None

    def finish(self, exiting: bool) -> None:
        """End the frame, but stay open for finalisers that have more to write."""
        if exiting:
            self._only_thread = get_ident()
        try:
            while not self._exclusively.wait_until_free(PATIENCE_SECONDS):
                if not self.closed and self._output.waits_for_file:
                    self.closed = True
                    raise self._failure(TimeoutError("another thread is stuck in writing to it"))
            self._finish(exiting)
        finally:
            # Through its class, another kind of file could keep the program's globals from being finalised.
            if exiting and type(self.file) not in BUILT_IN_FILES:
                self._held = False
                shutdown.release(self)

    def prepare_fork(self) -> None:
        self._bequest = Inheritance(self.file)

    def enter_child(self) -> None:
        """What was written before the fork is the parent's to finish."""
        self._exclusively = Exclusive()
        if self._inheritance is None:
            # Another thread may have opened the file while this one was preparing to fork.
            self._inheritance = self._bequest or Inheritance(None)
            self._inheritance.child = os.getpid()
        self._only_thread = _NO_THREAD
        try:
            self._drain_text(for_good=False)
        finally:
            self._only_thread = None

    def _open_output(self) -> FileOutput:
        if self.closed:
            raise ValueError(CLOSED)
        return self._output

    def _write(self, data: bytes) -> None:
        output = self._open_output()
        if self._inheritance:
            self._take_over(self._inheritance)
        if self._set_aside:
            self._write_set_aside()
        output.write(data, buffered_text=self.drain_text is not None)

    def _flush(self, end_frame: bool) -> None:
        output = self._open_output()
        if self._is_ours():
            self._write_set_aside()
            # At exit, no later call may come to write the end mark.
            output.flush(end_frame or self._only_thread is not None)

    def _close(self) -> None:
        if self.closed:
            return
        try:
            if self._is_ours():
                try:
                    self._write_set_aside()
                finally:
                    self._output.close()
        finally:
            shutdown.release(self)
            self._let_go()

    def _let_go(self) -> None:
        # Some files, such as fsspec's, are closed only when nothing refers to them.
        file, self.file, self.closed = self.file, None, True
        self._bequest = self._inheritance = None
        del self._output
        if self.owns_file:
            file.close()

    def _close_left_open(self, was_torn: bool = False) -> None:
        if self.closed:
            return
        if self._only_thread is not None and (self._output.whole or self._inheritance):
            self._let_go()
            return
        name = self._name()
        try:
            self.close()
            if was_torn:
                raise OSError(errno.EIO, "a write to it failed")
        except Exception as error:
            raise self._failure(error, name) from error

    def _finish(self, exiting: bool) -> None:
        name = self._name()
        try:
            if not self.closed and not self._output.torn:
                self._drain_text(for_good=exiting)
                if self._set_aside or not self._output.whole:
                    self.flush(end_frame=True)
        except BaseException as error:
            # That stores what could not be coded.
            with suppress(Exception):
                self.close()
            raise self._failure(error, name) from error

    def _write_set_aside(self) -> None:
        for _ in range(len(self._set_aside)):
            self._output.write(self._set_aside.popleft())

    def _drain_text(self, for_good: bool) -> None:
        if self.drain_text and (drain := self.drain_text()):
            drain(for_good)

    def _is_ours(self) -> bool:
        if self._inheritance and self._inheritance.abandoned:
            self._take_over(self._inheritance)
        return self._inheritance is None

    def _take_over(self, inheritance: Inheritance) -> None:
        unfinished = self._set_aside or (self._output.tell() and not self._output.whole)
        if unfinished and not inheritance.abandoned:
            warnings.warn(
                f"a forked process is writing to {self._name()} in the middle of its parent's frame. Unless the "
                "parent ends with os._exit, data will be repeated or out of place; close the file before forking.",
                RuntimeWarning,
                stacklevel=6,
            )
        self._inheritance = None
        shutdown.hold(self)

    def _name(self) -> str:
        with suppress(Exception):
            return repr(self.file.name)
        return "a lexattr file"

    def _failure(self, error: BaseException, name: str | None = None) -> OSError:
        number = getattr(error, "errno", None) or errno.EIO
        return OSError(number, f"{name or self._name()} was left open, and closing it failed: {error!r}")
