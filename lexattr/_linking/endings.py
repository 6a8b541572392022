"""Finds a language's endings, as the cuts that give its vocabulary the shortest description.

A word is described by naming a stem and an ending. Naming one that many words share is cheap, and its spelling is paid
for only once.
"""

import unicodedata
from collections import Counter
from collections.abc import Sequence
from math import inf, log2

import numpy as np
from numpy.typing import NDArray

_LONGEST_ENDING = 7
_SHORTEST_STEM = 2
# An ending is kept if this many words use it.
_FEWEST_USES = 5
_ROUNDS = 6
# Costs are whole numbers of these parts of a bit, so that no cut hangs on how a platform rounds.
_BIT = 256


def spelled_out(word: str) -> str:
    """An ending may start inside a character: a Korean syllable, or a letter with its accent."""
    return word if word.isascii() else unicodedata.normalize("NFD", word)


class Endings:
    def __init__(self, vocabulary: Sequence[str]) -> None:
        words = [spelled_out(word) for word in vocabulary]
        letters = Counter("".join(words))
        total = letters.total()
        self._letter_cost = round(_BIT * sum(n * log2(total / n) for n in letters.values()) / max(total, 1))
        self._naming_cost = round(_BIT * log2(len(words) + 1))

        # A row for each word, and a column for each length of ending.
        sizes = np.arange(_LONGEST_ENDING + 1)
        allowed = (sizes == 0) | (sizes <= np.array([len(word) for word in words])[:, None] - _SHORTEST_STEM)
        cuts = [(word, len(word) - size) for word in words for size in range(_longest_ending(word) + 1)]
        stems = _Parts([word[:cut] for word, cut in cuts], allowed, self._letter_cost)
        endings = _Parts([word[cut:] for word, cut in cuts], allowed, self._letter_cost)
        # At first, every cut is taken to be in use.
        chosen = allowed
        for _ in range(_ROUNDS):
            costs = np.where(allowed, stems.costs(chosen) + endings.costs(chosen), np.inf)
            chosen = sizes == costs.argmin(axis=1)[:, None]
        self._stems = stems.kept(chosen, 1)
        kept = endings.kept(chosen, _FEWEST_USES)
        # With the last letters of each ending there too, the search for one can stop at the first miss.
        self._endings = {ending[start:]: inf for ending in kept for start in range(len(ending))}
        self._endings |= {"": self._naming_cost} | kept

    def split(self, word: str) -> tuple[str, str]:
        """Return the stem and the ending, which may be empty, spelled out. The word need not have been seen."""
        word = spelled_out(word)
        best, least = len(word), inf
        for cut in range(best, min(best, _SHORTEST_STEM) - 1, -1):
            if (cost := self._endings.get(word[cut:])) is None:
                break
            cost += self._stems.get(word[:cut], self._naming_cost + (cut + 1) * self._letter_cost)
            if cost < least:
                best, least = cut, cost
        return word[:best], word[best:]


def _longest_ending(word: str) -> int:
    return max(min(_LONGEST_ENDING, len(word) - _SHORTEST_STEM), 0)


class _Parts:
    """The stems, or the endings, of all the cuts that are allowed."""

    def __init__(self, parts: list[str], allowed: NDArray[np.bool_], letter_cost: int) -> None:
        self._numbers = {"": 0}
        self._of_cut = np.zeros(allowed.shape, np.intp)
        self._of_cut[allowed] = [self._numbers.setdefault(part, len(self._numbers)) for part in parts]
        self._spelling = np.array([(len(part) + 1) * letter_cost for part in self._numbers])

    def costs(self, chosen: NDArray[np.bool_]) -> NDArray[np.float64]:
        """What each cut's part would cost, with the other words cut as they are."""
        return self._cost(self._uses(chosen)[self._of_cut] - chosen + 1, self._spelling[self._of_cut])

    def kept(self, chosen: NDArray[np.bool_], fewest: int) -> dict[str, int]:
        uses = self._uses(chosen)
        costs = self._cost(np.maximum(uses, 1), self._spelling).tolist()
        return {part: int(costs[number]) for part, number in self._numbers.items() if uses[number] >= fewest}

    def _uses(self, chosen: NDArray[np.bool_]) -> NDArray[np.intp]:
        return np.bincount(self._of_cut[chosen], minlength=len(self._numbers))

    def _cost(self, uses: NDArray[np.intp], spelling: NDArray[np.intp]) -> NDArray[np.float64]:
        """Of naming a part, with one use's share of its spelling."""
        costs: NDArray[np.float64] = np.rint(_BIT * np.log2((len(self._of_cut) + 1) / uses) + spelling / uses)
        return costs
