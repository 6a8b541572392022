"""A linker's words in order of frequency, with their neighbours. All that is derived starts from here."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from lexattr._linking.counts import BOUNDARY, Counts, tables

Floats: TypeAlias = NDArray[np.float64]
Groups: TypeAlias = NDArray[np.intp]
# Named values, each with an item for every word, or for every group of words.
Traits: TypeAlias = dict[str, Floats]

SIDES = ("left", "right")

FUNCTION_WORDS = 100
WELL_ATTESTED = 5
# The words that a small text is padded with, so that it yields no strong opinions.
PADDING = 5000
# With longer sentences than this on average, their ends were not counted, or not marked.
_LONGEST_USUAL_SENTENCE = 200
# Sums of such fractions are exact, so they do not depend on the order of the pairs.
_STEP = 2.0**-10


class Census:
    """A word is numbered by its rank, with BOUNDARY first. Spelling breaks ties, so the order of shards does not."""

    def __init__(self, counts: Counts) -> None:
        words, (left, right, times) = list(counts.numbers), tables(counts.neighbours)[0].T
        seen = (np.bincount(left, times, len(words)) + np.bincount(right, times, len(words))) / 2
        seen[BOUNDARY] = np.inf
        alphabetical = np.array(sorted(range(len(words)), key=words.__getitem__))
        terms = alphabetical[np.argsort(-seen[alphabetical], kind="stable")]
        seen[BOUNDARY] = 0
        self.rank_of_term: Groups = np.argsort(terms)
        self.words = [words[term] for term in terms.tolist()]
        self.seen: Floats = seen[terms]
        self.total = float(self.seen.sum())
        self.function_word = (np.arange(len(words)) <= FUNCTION_WORDS) & (self.seen >= WELL_ATTESTED)
        # From 0, at one word in 10,000, to 1.
        self.common: Floats = np.log2(np.clip(self.seen / (self.total + PADDING) * 1e4, 1, 64)) / 6

        # An item for each pair of neighbours.
        self.left, self.right, self.times = self.rank_of_term[left], self.rank_of_term[right], times.astype(float)
        # For each side, how often each word has punctuation there, and how often the end of its sentence.
        self.stops = {side: self.sum_beside(side, np.arange(len(words)) == BOUNDARY) for side in SIDES}
        self.ends = self.stops
        if counts.ends.total / 2 * _LONGEST_USUAL_SENTENCE >= self.total:
            left, right, times = tables(counts.ends)[0].T
            self.ends = {
                side: np.bincount(word, times * (word != BOUNDARY), len(words))[terms]
                for side, word in zip(SIDES, (right, left), strict=True)
            }

    def facing(self, side: str) -> tuple[Groups, Groups]:
        """Return each pair as a word, and its neighbour on this side."""
        return (self.right, self.left) if side == "left" else (self.left, self.right)

    def sum_beside(self, side: str, of_words: Floats | NDArray[np.bool_]) -> Floats:
        """For each word, add up a value of all its neighbours on one side."""
        return self.sum_pairs(side, of_words[self.facing(side)[1]])

    def sum_pairs(self, side: str, of_pairs: Floats | NDArray[np.bool_]) -> Floats:
        return sum_by(self.facing(side)[0], self.times * np.rint(of_pairs / _STEP), len(self.words)) * _STEP

    def mean(self, values: Floats | NDArray[np.bool_], weights: Floats | None = None) -> float:
        """Over the words of the running text, unless they are given other weights."""
        weights = self.seen if weights is None else weights
        return float((values * weights).sum() / max(weights.sum(), 1))

    def scale(self, values: Floats) -> tuple[float, float]:
        """Return the mean and the spread, by which a trait comes to mean the same in every language."""
        mean = self.mean(values)
        return mean, self.mean((values - mean) ** 2) ** 0.5 + 0.001 + 10 / (self.total + 10)

    def standard(self, values: Floats) -> Floats:
        mean, spread = self.scale(values)
        return (values - mean) / spread


def sum_by(groups: Groups, values: Floats | NDArray[np.bool_], size: int) -> Floats:
    return np.bincount(groups, values, size).astype(float, copy=False)
