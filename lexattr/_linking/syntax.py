"""The "syntax" preset: scores for each head and dependent, from attraction and from how words behave in raw text.

Nothing here names a word or a language. Only the weights have seen a treebank: see benchmarks/tuning/fit_syntax.py.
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
from lexattr._linking.kin import Kin, find_kin
from lexattr._linking.words import normal_form

Floats: TypeAlias = NDArray[np.float64]

# A word's part in a link.
PARTS = ("head", "head on the right", "far head", "dependent on the left", "dependent, by log distance", "root")


class Weights(NamedTuple):
    links: Floats  # One for each of LINK_WEIGHTS.
    traits: Floats  # A row for each of TRAIT_WEIGHTS, and a column for each of PARTS.


# fmt: off
LINK_WEIGHTS = {
    "attraction":                               0.76,
    "classes apart, head on the left":          0.42,
    "classes apart, head on the right":         1.12,
    "classes adjacent":                         0.29,
    "classes adjacent, if they were apart":    -1.15,
    "weakest attraction between":               0.77,
    "attraction to the phrase's first word":    0.70,
    "classes adjacent, if head on the right":   0.61,
    "log distance":                            -1.79,
    "punctuation between":                     -2.24,
    "neighbours, head on the right":            1.21,
    "head on the favoured side":                2.62,
    "log openers between, head right":         -1.48,
    "neighbours that both close phrases":     -18.70,
    "both capitalised":                         2.98,
}
TRAIT_WEIGHTS = {
    "common":                        ( -4.30,  -2.52,   2.92,   5.01,   0.83,   1.84),
    "before punctuation":            ( -0.39,   0.76,   0.22,  -1.43,   0.04,  -0.44),
    "before function words":         (  2.66,   3.13,  -2.80,  -9.47,   2.00,   1.99),
    "after openers":                 (  1.24,   2.13,  -1.47,  -2.09,  -0.44,  -3.95),
    "class: common":                 ( -2.03,  -0.93,  -1.28,  -2.32,  -1.92, -10.58),
    "class: before punctuation":     (  0.53,   1.06,  -0.77,  -1.60,  -0.19,  -2.76),
    "class: before function words":  (  7.40,   0.43,  -4.02,  -5.61,   2.87,   9.59),
    "class: after openers":          (  5.41,   0.39,  -4.40, -10.81,   0.08,  -8.13),
    "ending: before punctuation":    (  0.32,   0.26,  -0.49,   0.52,  -0.14,  -0.48),
    "ending: before function words": (  6.79,   5.27,  -8.05,  -4.62,   1.57,   6.80),
    "ending: after openers":         (  5.81,  -3.64,  -4.83,   0.31,  -0.98, -10.30),
    "last in its clause":            ( -2.36,   3.20,   0.79,  -5.18,  -0.54,  -3.15),
    "first in its run":              (  1.28,  -0.97,  -1.36,  -1.00,   0.69,   1.35),
    "at the run's head end":         (  1.47,   0.38,  -1.19,  -0.67,   0.68,   1.44),
    "capitalised":                   ( -1.51,   2.04,  -2.01,  -1.62,   0.04,  -6.34),
    "a number":                      ( -1.87,  -2.43,  -0.46,   2.12,  -0.76,  -4.08),
}
# fmt: on
WEIGHTS = Weights(np.array(list(LINK_WEIGHTS.values())), np.array(list(TRAIT_WEIGHTS.values())))

_FAR = 3


class Sentence(NamedTuple):
    """A sentence less its punctuation, with a value for each word."""

    terms: NDArray[np.intp]
    classes: NDArray[np.uint8]
    endings: NDArray[np.intp]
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


def features(habits: Habits, kin: Kin, sentence: Sentence) -> Features:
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
    # A phrase is a run and the openers before it. A verb attracts "on" more than it does the noun of "on the table".
    continued = joined[:-1] | np.append(False, same_clause & opener[:-1])
    first = np.maximum.accumulate(np.where(continued, 0, places))
    links = [
        sentence.attractions,
        sentence.classes_apart * (offset < -1),
        sentence.classes_apart * (offset > 1),
        sentence.classes_adjacent * (distance == 1),
        sentence.classes_apart * (distance == 1),
        sentence.weakest * (distance > 1),
        sentence.attractions[:, first] * (continued & (places[:, None] < first)),
        sentence.classes_adjacent * (offset > 1),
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
        *kin.by_class[:, sentence.classes],
        *kin.by_ending[:, sentence.endings],
        np.concatenate([~same_clause, [True]]),
        first_in_run,
        (last_in_run - first_in_run) * habits.head_side,
        sentence.capitalised,
        sentence.numbers,
    ]
    return Features(np.array(links, float), np.array(traits, float), rightward, distance >= _FAR, log_distance)


def best_heads(scores: Floats) -> list[int]:
    limit = int(_backend.attraction.planar.MAX_SCORE)
    rounded = np.rint(scores * one_bit()).clip(-limit, limit).astype(np.intc)
    heads: list[int] = _backend.linking.projective.best_heads(array("i", rounded.tobytes()))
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
        self.kin = find_kin(self.habits, self.classes.of_term, seen, ranked, words)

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
            classes,
            self.kin.number_endings(normal_form(words[place], fold_case=True) for place in places),
            clauses,
            np.array([place != places[0] and words[place][0].isupper() for place in places]),
            np.array([words[place][0].isdigit() for place in places]),
            *(half + half.T for half in upper_halves),
        )

    def find_heads(self, sentence: Sentence) -> list[int]:
        """Return each word's head, and -1 for the root."""
        if not self.habits.mirrored:
            return best_heads(features(self.habits, self.kin, sentence).scores(WEIGHTS))
        heads = best_heads(features(self.habits, self.kin, sentence.mirrored()).scores(WEIGHTS))
        return [len(heads) - 1 - head if head >= 0 else -1 for head in reversed(heads)]
