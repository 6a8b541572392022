"""The content that a block of a long frame may copy from."""

from bisect import bisect_right
from operator import itemgetter
from typing import TypeAlias

# Some content, after its position.
Run: TypeAlias = tuple[int, bytes]

_LONGEST_JOINED = 1 << 20
_start = itemgetter(0)


def add_run(runs: list[Run], start: int, block: bytes) -> None:
    """Join short neighbours of about one length, so that there are few runs, and no byte is copied often."""
    kept = len(runs)
    while kept and (before := runs[kept - 1])[0] + len(before[1]) == start:
        if len(before[1]) > min(2 * len(block), _LONGEST_JOINED - len(block)):
            break
        kept, start, block = kept - 1, before[0], before[1] + block
    runs[kept:] = [(start, block)]


class Window:
    """Whole blocks, in order, and shared with whoever else holds them. A seek or a loss leaves a gap."""

    def __init__(self) -> None:
        self.runs: list[Run] = []

    @property
    def end(self) -> int:
        return self.runs[-1][0] + len(self.runs[-1][1]) if self.runs else 0

    @property
    def size(self) -> int:
        return sum(len(content) for _, content in self.runs)

    def find(self, position: int) -> Run | None:
        if index := bisect_right(self.runs, position, key=_start):
            start, content = run = self.runs[index - 1]
            if position < start + len(content):
                return run
        return None

    def first_lacking(self, position: int) -> int:
        while run := self.find(position):
            position = run[0] + len(run[1])
        return position

    def narrow(self, lowest: int, end: int) -> None:
        """Forget what is not before `end`, and the runs that lie before `lowest`."""
        runs = self.runs
        while self.end > end:
            start, content = runs[-1]
            runs[-1:] = [(start, content[: end - start])] if start < end else []
        while runs and runs[0][0] + len(runs[0][1]) <= lowest:
            del runs[0]

    def add(self, position: int, block: bytes) -> None:
        add_run(self.runs, position, block)
