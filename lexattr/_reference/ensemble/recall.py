"""Lexical attraction by memory: a word brings back the words that it stood near before, and those of its stem."""

from lexattr._reference.ensemble.plan import Recall


class Recalled:
    """The last ranks that one rule has recalled, in a ring, each with a strength that fades."""

    def __init__(self, plan: Recall) -> None:
        self.plan = plan
        self._ranks = [0] * plan.size
        self._strengths = [0] * plan.size
        self._next = 0

    def add(self, rank: int, strength: int) -> None:
        self._ranks[self._next], self._strengths[self._next] = rank, strength
        self._next = (self._next + 1) % self.plan.size

    def fade(self) -> None:
        self._strengths = [strength * self.plan.fade >> 15 for strength in self._strengths]

    def weigh(self, split: int) -> int:
        """Return the strength of the ranks from `split` on, with 16 fractional bits."""
        return 2 * sum(strength for rank, strength in zip(self._ranks, self._strengths, strict=True) if rank >= split)
