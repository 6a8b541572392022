"""A small network that scores every link of a sentence, in integer arithmetic."""

from array import array
from collections.abc import Sequence
from math import isqrt

import numpy as np
from numpy.typing import NDArray

from lexattr._reference.attraction.pairs import SCORE_BITS
from lexattr._reference.attraction.planar import MAX_SCORE
from lexattr._reference.attraction.terms import LONGEST_SENTENCE, Numbers
from lexattr._reference.linking.evidence import VALUE_BITS

# Weights are in the same units as values. With these limits, no sum passes 32 bits.
MAX_VALUE = (1 << 13) - 1
MAX_WEIGHT = (1 << 10) - 1
MOST_INPUTS = 256

_Matrix = NDArray[np.int64]


class Network:
    """A layer is its number of outputs, and an array("h") with a row for each: the weights, and then the bias.

    The layers are `read`, one for each of `steps`, `offer`, `root`, `meet` and `judge`: see `scores`.
    """

    def __init__(self, layers: Sequence[tuple[int, Numbers]], steps: Sequence[int]) -> None:
        self._steps = list(steps)
        if len(layers) != len(steps) + 5 or not all(0 < step <= LONGEST_SENTENCE for step in steps):
            raise ValueError("the layers do not fit together")
        self._layers = [_layer(outputs, weights) for outputs, weights in layers]
        shapes = [(len(layer), layer.shape[1] - 1) for layer in self._layers]
        (state, read), (link, self._pair_width) = shapes[0], shapes[-2]
        self._word_width = read - 2 * self._pair_width
        wanted = [(state, 3 * state)] * len(steps) + [(3 * link, state), (1, state), shapes[-2], (2, link)]
        if shapes[1:] != wanted or self._word_width < 1:
            raise ValueError("the layers do not fit together")

    def scores(self, of_words: Numbers, of_pairs: Numbers) -> Numbers:
        """Turn the rows of `Evidence.look_up` into the matrix that `best_heads` takes."""
        size = len(of_words) // self._word_width
        left, right = np.triu_indices(min(size, LONGEST_SENTENCE), 1)
        whole = (len(of_words), len(of_pairs)) == (size * self._word_width, len(left) * self._pair_width)
        if not (of_words.typecode == of_pairs.typecode == "h" and whole and 0 < size <= LONGEST_SENTENCE):
            raise ValueError("the evidence does not fit the network")
        words = np.array(of_words, np.int64).reshape(size, self._word_width).clip(-MAX_VALUE, MAX_VALUE)
        pairs = np.array(of_pairs, np.int64).reshape(len(left), self._pair_width).clip(-MAX_VALUE, MAX_VALUE)
        read, *looks, offer, root, meet, judge = self._layers

        # Each word's state starts from its own row, and the rows of its pairs with the word before and the word after.
        neighbours = np.pad(pairs[right == left + 1], ((1, 1), (0, 0)))
        states = _active(_apply(read, np.hstack([words, neighbours[:-1], neighbours[1:]])))
        # Then it takes in the states a step to either side, several times.
        for look, step in zip(looks, self._steps, strict=True):
            padded = np.pad(states, ((step, step), (0, 0)))
            states = _active(states + _active(_apply(look, np.hstack([padded[:size], states, padded[2 * step :]]))))

        # A word offers something to a link as its left end, as its right end, and as a word that it passes over.
        as_left, as_right, as_passed = np.hsplit(_apply(offer, states).clip(-MAX_VALUE, MAX_VALUE), 3)
        passed = np.cumsum(as_passed, axis=0)
        # The sum over the words between is divided by the root of their number.
        scales = np.array([isqrt((1 << 2 * VALUE_BITS) // max(between, 1)) for between in range(size)])
        between = (passed[right - 1] - passed[left]) * scales[right - left - 1, None] >> VALUE_BITS
        links = _active(_apply(meet, pairs) + as_left[left] + as_right[right] + between)

        scores = np.diag(_apply(root, states)[:, 0])
        scores[left, right], scores[right, left] = _apply(judge, links).T
        return array("i", (scores << (SCORE_BITS - VALUE_BITS)).clip(-MAX_SCORE, MAX_SCORE).ravel().tolist())


def _layer(outputs: int, weights: Numbers) -> _Matrix:
    if weights.typecode != "h" or outputs < 1 or len(weights) % outputs or len(weights) < 2 * outputs:
        raise ValueError('a layer must be rows in an array("h")')
    if len(weights) // outputs - 1 > MOST_INPUTS or max(map(abs, weights)) > MAX_WEIGHT:
        raise ValueError("a layer is too wide, or a weight too large")
    return np.array(weights, np.int64).reshape(outputs, -1)


def _apply(layer: _Matrix, rows: _Matrix) -> _Matrix:
    return ((rows @ layer[:, :-1].T + (1 << VALUE_BITS - 1)) >> VALUE_BITS) + layer[:, -1]


def _active(values: _Matrix) -> _Matrix:
    return values.clip(0, MAX_VALUE)
