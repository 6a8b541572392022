"""The blocks that a reader decoded last, for a caller who seeks back to them."""

from lexattr._frames.window import Run, add_run
from lexattr._support.limits import BLOCK_SIZE

CAPACITY = 8 * BLOCK_SIZE
_MOST_RUNS = 128


class Cache:
    def __init__(self) -> None:
        # The one that was used last comes last.
        self._runs: list[Run] = []

    def find(self, position: int) -> Run | None:
        for index, run in enumerate(self._runs):
            if 0 <= position - run[0] < len(run[1]):
                self._runs.append(self._runs.pop(index))
                return run
        return None

    def add(self, position: int, block: bytes) -> None:
        if block and not self.find(position):
            add_run(self._runs, position, block)

    def shrink(self, room: int) -> None:
        runs = self._runs
        excess = sum(len(content) for _, content in runs) - min(room, CAPACITY)
        while runs and (excess > 0 or len(runs) > _MOST_RUNS):
            excess -= len(runs.pop(0)[1])
