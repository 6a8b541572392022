"""Tells a forked child whether anyone else is left to finish a file that it inherited."""

import os
from contextlib import suppress
from typing import Any


class Inheritance:
    """Made by the file's owner just before it forks. `child` is the process that it made."""

    def __init__(self, file: Any) -> None:
        self._file, self._owner = file, os.getpid()
        self.child: int | None = None
        self._size = self._size_now()

    @property
    def abandoned(self) -> bool:
        """Whether the owner has ended without writing more, as one does that leaves a daemon behind."""
        return self._size is not None and self._owner_has_ended() and self._size_now() == self._size

    def _owner_has_ended(self) -> bool:
        # A signal would still reach a process that has ended, until its own parent has waited for it.
        if os.getpid() == self.child:
            return os.getppid() != self._owner
        try:
            os.kill(self._owner, 0)
        except OSError as error:
            return isinstance(error, ProcessLookupError)
        return False

    def _size_now(self) -> int | None:
        """Return None unless it is a regular file, whose size shows what other processes have written."""
        with suppress(AttributeError, OSError, ValueError):
            if os.path.isfile(descriptor := self._file.fileno()):
                return os.fstat(descriptor).st_size
        return None
