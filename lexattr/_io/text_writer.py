"""A text file for writing. io.TextIOWrapper flushes in many of its methods, and here a flush ends a block."""

import io
import os
from collections.abc import Callable
from threading import get_ident
from typing import Any, NoReturn, TypeVar, cast

Result = TypeVar("Result")


class TextWriter(io.TextIOWrapper):
    """`quiet_threads` is shared with the buffer, which ignores a flush from any thread that is in it."""

    _attached = False

    def __init__(
        self, buffer: Any, quiet_threads: set[int], encoding: str, errors: str | None, newline: str | None
    ) -> None:
        super().__init__(buffer, encoding, errors, newline)
        self._quiet_threads = quiet_threads
        self._attached = True

    def tell(self) -> int:
        self._quietly(self.flush)
        return cast(io.IOBase, self.buffer).tell()

    def seek(self, offset: int, whence: int = os.SEEK_SET, /) -> NoReturn:
        self.tell()
        raise io.UnsupportedOperation("a file that is being written cannot seek")

    def truncate(self, size: int | None = None, /) -> int:
        return self._quietly(super().truncate, size)

    def reconfigure(self, **options: Any) -> None:
        self._quietly(super().reconfigure, **options)

    def detach(self) -> Any:
        buffer = self._quietly(super().detach)
        self._attached = False
        return buffer

    def close(self) -> None:
        self._quietly(super().close)

    def __del__(self) -> None:
        # The buffer closes itself, later, so that another finaliser can still write.
        self._drain(for_good=True)

    def _drain(self, for_good: bool) -> None:
        """Pass on the text that is buffered, and perhaps buffer no more."""
        if self._attached and not self.write_through and not self.closed:
            self.reconfigure(write_through=for_good)

    def _quietly(self, method: Callable[..., Result], *arguments: Any, **options: Any) -> Result:
        if (thread := get_ident()) in self._quiet_threads:
            return method(*arguments, **options)
        try:
            self._quiet_threads.add(thread)
            return method(*arguments, **options)
        finally:
            self._quiet_threads.discard(thread)
