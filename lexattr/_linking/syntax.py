"""The "syntax" preset: scores for each head and dependent, from attraction and from how words behave in raw text.

Nothing here names a word or a language. Only the weights have seen a treebank; benchmarks/fit_syntax.py makes them.
"""

from array import array
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from lexattr import _backend
from lexattr._linking.classes import find_classes
from lexattr._linking.counts import Counts, one_bit, tables
from lexattr._linking.habits import Habits, find_habits, rank_words, word_counts

Floats: TypeAlias = NDArray[np.float64]

# A word's part in a link.
PARTS = ("head", "head on the right", "far head", "dependent on the left", "dependent, by log distance", "root")


class Weights(NamedTuple):
    links: Floats  # One for each of LINK_WEIGHTS.
    traits: Floats  # A row for each of TRAIT_WEIGHTS, and a column for each of PARTS.


# fmt: off
LINK_WEIGHTS = {
    "attraction":                              0.80,
    "classes apart, head on the left":         0.56,
    "classes apart, head on the right":        1.58,
    "classes adjacent":                        0.27,
    "classes adjacent, if they were apart":   -0.87,
    "weakest attraction between":              0.81,
    "log distance":                           -2.00,
    "punctuation between":                    -2.12,
    "neighbours, head on the right":           1.72,
    "head on the favoured side":               2.67,
    "log openers between, head right":        -1.43,
    "neighbours that both close phrases":    -18.21,
    "both capitalised":                        2.81,
}
TRAIT_WEIGHTS = {
    "common":                 ( -3.92,  -3.35,   2.30,   4.47,   0.25,   0.43),
    "before punctuation":     (  0.12,   1.09,  -0.36,  -2.40,   0.01,  -1.50),
    "before function words":  (  6.92,   3.09,  -5.99, -13.64,   3.46,   6.41),
    "after openers":          (  4.50,   2.11,  -4.30,  -7.74,  -0.34,  -7.80),
    "last in its clause":     ( -2.17,   3.05,   0.61,  -4.86,  -0.60,  -3.04),
    "first in its run":       (  1.69,  -1.13,  -1.74,  -1.40,   0.64,   1.10),
    "at the run's head end":  (  1.73,   0.38,  -1.50,  -0.98,   0.59,   0.97),
    "capitalised":            ( -1.20,   1.94,  -1.97,  -2.11,   0.06,  -6.62),
    "a number":               ( -1.85,  -2.97,  -0.77,   2.17,  -0.78,  -3.44),
}
# fmt: on
WEIGHTS = Weights(np.array(list(LINK_WEIGHTS.values())), np.array(list(TRAIT_WEIGHTS.values())))

_FAR = 3


class Sentence(NamedTuple):
    """A sentence less its punctuation, with a value for each word."""

    terms: NDArray[np.intp]
    clauses: NDArray[np.intp]  # Differs across each mark of punctuation.
    capitalised: NDArray[np.bool_]
    numbers: NDArray[np.bool_]
    # Symmetric matrices of attraction, in bits.
    attractions: Floats
    classes_adjacent: Floats
    classes_apart: Floats
    weakest: Floats  # Of the neighbours from one word to the other. A phrase tends to end at a weak pair.

    def mirrored(self) -> "Sentence":
        return Sentence._make(np.flip(values) for values in self)

    def without_attraction(self) -> "Sentence":
        return Sentence._make(np.zeros_like(values) if np.ndim(values) == 2 else values for values in self)


class Features(NamedTuple):
    """The matrices have a row for each head and a column for each dependent."""

    links: Floats  # A matrix for each of LINK_WEIGHTS.
    traits: Floats  # A row for each of TRAIT_WEIGHTS.
    rightward: NDArray[np.bool_]
    far: NDArray[np.bool_]
    log_distance: Floats

    def scores(self, weights: Weights) -> Floats:
        """Return each link's score, and on the diagonal each word's score as the root."""
        head, head_right, head_far, dependent_left, dependent_reach, root = weights.traits.T @ self.traits
        scores: Floats = np.einsum("f,fhd->hd", weights.links, self.links)
        scores += head[:, None] + self.far * head_far[:, None] + self.log_distance * dependent_reach
        scores += self.rightward * (head_right[:, None] + dependent_left)
        np.fill_diagonal(scores, root)
        return scores


def features(habits: Habits, sentence: Sentence) -> Features:
    terms, places = sentence.terms, np.arange(len(sentence.terms))
    offset = places[:, None] - places
    rightward, distance = offset > 0, abs(offset)
    log_distance = np.log2(np.maximum(distance, 1))

    # A run is a stretch of content words, with no function word or punctuation in it.
    content = ~habits.function_word[terms]
    same_clause = sentence.clauses[1:] == sentence.clauses[:-1]
    joined = np.concatenate([[False], same_clause & content[1:] & content[:-1], [False]])
    first_in_run, last_in_run = 1.0 * (content & ~joined[:-1]), 1.0 * (content & ~joined[1:])
    opener, closing = habits.opener[terms], habits.closing[terms]
    openers = np.cumsum(opener)
    links = [
        sentence.attractions,
        sentence.classes_apart * (offset < -1),
        sentence.classes_apart * (offset > 1),
        sentence.classes_adjacent * (distance == 1),
        sentence.classes_apart * (distance == 1),
        sentence.weakest * (distance > 1),
        log_distance,
        sentence.clauses[:, None] != sentence.clauses,
        offset == 1,
        rightward * habits.head_side,
        np.log2(1 + rightward * ((openers - opener)[:, None] - openers)),
        (distance == 1) * closing[:, None] * closing,
        sentence.capitalised[:, None] & sentence.capitalised,
    ]
    traits = [
        habits.common[terms],
        habits.before_punctuation[terms],
        habits.before_function_words[terms],
        habits.after_openers[terms],
        np.concatenate([~same_clause, [True]]),
        first_in_run,
        (last_in_run - first_in_run) * habits.head_side,
        sentence.capitalised,
        sentence.numbers,
    ]
    return Features(np.array(links, float), np.array(traits, float), rightward, distance >= _FAR, log_distance)


def best_heads(scores: Floats) -> list[int]:
    limit = int(_backend.planar.MAX_SCORE)
    rounded = np.rint(scores * one_bit()).clip(-limit, limit).astype(np.intc)
    heads: list[int] = _backend.projective.best_heads(array("i", rounded.tobytes()))
    return heads


class Syntax:
    """What the counts say about a language."""

    def __init__(self, counts: Counts) -> None:
        self._counts = counts
        words, neighbours = list(counts.numbers), tables(counts.neighbours)[0]
        seen = word_counts(neighbours, len(words))
        ranked = rank_words(seen, words)
        self.habits = find_habits(neighbours, seen, ranked)
        self.classes = find_classes(tables(counts.pairs)[0], neighbours, ranked, len(words))

    def describe(self, words: Sequence[str], places: list[int]) -> Sentence:
        """`places` are those of the words to link, and so leave out the punctuation."""
        size = len(places)
        terms = array("I", [self._counts.look_up(words[place]) for place in places])
        clauses = np.array(places) - np.arange(size)
        classes = self.classes.of_term[terms]
        pairs, neighbours = (
            np.reshape(table.attractions(terms), (size, size)) / one_bit()
            for table in (self._counts.pairs, self._counts.neighbours)
        )
        later = np.arange(size)[:, None] < np.arange(size)
        with_previous = np.append(0, neighbours.diagonal(1) * (clauses[1:] == clauses[:-1]))
        weakest = np.minimum.accumulate(np.where(later, with_previous, np.inf), axis=1)
        by_class = [matrix[classes[:, None], classes] for matrix in (self.classes.adjacent, self.classes.apart)]
        upper_halves = np.where(later, [pairs, *by_class, weakest], 0)
        return Sentence(
            np.array(terms, np.intp),
            clauses,
            np.array([place != places[0] and words[place][0].isupper() for place in places]),
            np.array([words[place][0].isdigit() for place in places]),
            *(half + half.T for half in upper_halves),
        )

    def find_heads(self, sentence: Sentence) -> list[int]:
        """Return each word's head, and -1 for the root."""
        if not self.habits.mirrored:
            return best_heads(features(self.habits, sentence).scores(WEIGHTS))
        heads = best_heads(features(self.habits, sentence.mirrored()).scores(WEIGHTS))
        return [len(heads) - 1 - head if head >= 0 else -1 for head in reversed(heads)]
