"""The "syntax" preset: scores for each head and dependent, from attraction and from how words behave in raw text.

Nothing here names a word or a language. Only the weights have seen a treebank; benchmarks/fit_syntax.py makes them.
"""

from array import array
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from lexattr import _backend
from lexattr._linking.counts import Counts, one_bit
from lexattr._linking.habits import Habits

Floats: TypeAlias = NDArray[np.float64]

# A word's part in a link.
PARTS = ("head", "head on the right", "far head", "dependent on the left", "dependent, by log distance", "root")


class Weights(NamedTuple):
    links: Floats  # One for each of LINK_WEIGHTS.
    traits: Floats  # A row for each of TRAIT_WEIGHTS, and a column for each of PARTS.


# fmt: off
LINK_WEIGHTS = {
    "attraction":                           0.90,
    "log distance":                        -1.74,
    "punctuation between":                 -2.03,
    "neighbours, head on the right":        1.71,
    "head on the favoured side":            1.99,
    "log openers between, head right":     -1.45,
    "neighbours that both close phrases": -16.35,
    "both capitalised":                     3.13,
}
TRAIT_WEIGHTS = {
    "common":                 ( -3.56,  -3.50,   2.01,   4.98,   0.01,  -0.24),
    "before punctuation":     (  0.20,   1.01,  -0.45,  -2.19,   0.02,  -1.41),
    "before function words":  (  7.14,   2.59,  -6.13, -10.86,   3.46,   7.27),
    "after openers":          (  4.30,   2.02,  -4.05,  -7.69,  -0.22,  -7.36),
    "last in its clause":     ( -1.87,   3.17,   0.23,  -5.00,  -0.59,  -2.53),
    "first in its run":       (  1.43,  -1.23,  -1.56,  -0.58,   0.25,  -0.07),
    "at the run's head end":  (  2.43,   0.15,  -2.34,  -0.78,   0.28,  -0.74),
    "capitalised":            ( -1.77,   2.32,  -1.62,  -0.81,   0.10,  -5.30),
    "a number":               ( -2.12,  -2.65,  -0.18,   3.24,  -0.80,  -3.12),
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
    attractions: Floats  # A symmetric matrix, in bits.

    def mirrored(self) -> "Sentence":
        return Sentence._make(np.flip(values) for values in self)

    def without_attraction(self) -> "Sentence":
        return self._replace(attractions=np.zeros_like(self.attractions))


def describe(counts: Counts, words: Sequence[str], places: list[int]) -> Sentence:
    """`places` are those of the words to link, and so leave out the punctuation."""
    terms = array("I", [counts.look_up(words[place]) for place in places])
    bits = np.reshape(counts.pairs.attractions(terms), (len(places), -1)) / one_bit()
    return Sentence(
        np.array(terms, np.intp),
        np.array(places) - np.arange(len(places)),
        np.array([place != places[0] and words[place][0].isupper() for place in places]),
        np.array([words[place][0].isdigit() for place in places]),
        bits + bits.T,
    )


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


def find_heads(habits: Habits, sentence: Sentence) -> list[int]:
    """Return each word's head, and -1 for the root."""
    if not habits.mirrored:
        return best_heads(features(habits, sentence).scores(WEIGHTS))
    heads = best_heads(features(habits, sentence.mirrored()).scores(WEIGHTS))
    return [len(heads) - 1 - head if head >= 0 else -1 for head in reversed(heads)]
