"""Joins blocks as they come, so that they need not all lie beside the result."""

from lexattr._support.binary import Joined


class Joiner:
    def __init__(self) -> None:
        self._joined = Joined()

    def add(self, block: bytes) -> None:
        self._joined.add(block)

    def tell(self) -> int:
        return self._joined.tell()

    def finish(self) -> bytes:
        """Return all that was added, and start again. A single block is returned itself."""
        joined, self._joined = self._joined, Joined()
        return joined.getvalue()
