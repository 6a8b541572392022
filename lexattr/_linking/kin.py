"""The mean habits of the words in each class, and of those with each ending. They speak for a word seldom seen."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lexattr._linking.classes import CLASSES, MOST_CLASSIFIED
from lexattr._linking.habits import Habits

_ENDING_LENGTH = 2
# An ending shared by few words is drawn toward the mean of all, as if this many more had it.
_DOUBT = 5


class Kin(NamedTuple):
    """The matrices have a row for each habit."""

    by_class: NDArray[np.float64]
    by_ending: NDArray[np.float64]  # The last column is for endings never seen.
    endings: dict[str, int]

    def number_endings(self, words: Iterable[str]) -> NDArray[np.intp]:
        return np.array([self.endings.get(word[-_ENDING_LENGTH:], -1) for word in words], np.intp)


def find_kin(
    habits: Habits, classes: NDArray[np.uint8], counts: NDArray[np.float64], ranked: list[int], words: list[str]
) -> Kin:
    rows = np.array([habits.common, habits.before_punctuation, habits.before_function_words, habits.after_openers])
    weights = np.sqrt(counts)
    by_class = _sums(rows * weights, classes, CLASSES) / np.maximum(np.bincount(classes, weights, CLASSES), 1)

    content = [term for term in ranked[:MOST_CLASSIFIED] if not habits.function_word[term]]
    endings: dict[str, int] = {}
    groups = np.array([endings.setdefault(words[term][-_ENDING_LENGTH:], len(endings)) for term in content], np.intp)
    rates = rows[1:, content]
    rates -= rates.sum(axis=1, keepdims=True) / max(len(content), 1)
    size = len(endings) + 1
    return Kin(by_class, _sums(rates, groups, size) / (np.bincount(groups, minlength=size) + _DOUBT), endings)


def _sums(rows: NDArray[np.float64], groups: NDArray[np.integer], size: int) -> NDArray[np.float64]:
    return np.array([np.bincount(groups, row, size) for row in rows], float)
