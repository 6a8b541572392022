"""What a copy may be taken from: runs of content, each with its position."""

from bisect import bisect_right
from collections.abc import Sequence


class Runs:
    """The runs are in order, and do not overlap. Whatever lies before `lowest` is left out."""

    def __init__(self, runs: Sequence[tuple[int, bytes]], lowest: int) -> None:
        self._runs, self._lowest = runs, lowest

    def around(self, position: int) -> tuple[memoryview, int]:
        """Return the run that holds the position, and where in it that is. If there is none, the run is empty."""
        if index := bisect_right(self._runs, position, key=lambda run: run[0]):
            start, run = self._runs[index - 1]
            if self._lowest <= position < start + len(run):
                first = max(start, self._lowest)
                return memoryview(run)[first - start :], position - first
        return memoryview(b""), 0
