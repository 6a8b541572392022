"""Guesses a symbol that has followed its context many times running, which spares the walk down the tree."""

from __future__ import annotations

from lexattr._support.copying import shallow_copy

_RUN_LEVELS = 40
_LONGEST_RUN = 4095
_MOST_TRIES = 1 << 15


class Shortcuts:
    """The table holds pairs: misses and tries for each level of run length, then each context's rank and run."""

    def __init__(self, bits: int) -> None:
        self._shift = 64 - bits
        self.table = [0] * (2 * (_RUN_LEVELS + (1 << bits)))

    def copy(self) -> Shortcuts:
        twin = shallow_copy(self)
        twin.table = self.table.copy()
        return twin

    def guess(self, hashed: int) -> tuple[int, int]:
        """Return a rank, or 0, and the chance out of 65536 that it is wrong."""
        slot, level = self._find(hashed)
        (rank, run), (misses, tries) = self.table[slot : slot + 2], self.table[level : level + 2]
        return rank, ((2 * misses + 1) << 15) // (tries + run + 1) + 1

    def train(self, hashed: int, coded: int) -> None:
        slot, level = self._find(hashed)
        (rank, run), (misses, tries) = self.table[slot : slot + 2], self.table[level : level + 2]
        misses, tries = (misses + (coded != rank)) & 0xFFFF, (tries + 1) & 0xFFFF
        self.table[level : level + 2] = (misses >> 1, tries >> 1) if tries >= _MOST_TRIES else (misses, tries)
        run = min(run + 1, _LONGEST_RUN) if coded == rank else run >> 2
        self.table[slot : slot + 2] = rank if run else coded, run

    def _find(self, hashed: int) -> tuple[int, int]:
        slot = 2 * (_RUN_LEVELS + (hashed >> self._shift))
        return slot, 2 * (self.table[slot + 1] ** 2).bit_length()
