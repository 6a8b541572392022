"""Fits weights that shorten the code of the labels, by ascent on the duals of one text at a time.

A label is coded as a yes or a no for each of the labels. An answer whose score is m on the right side of 0 costs
(1 - m)**2 bits, and nothing past 1. That is within a tenth of a bit of a complete code, and is a linear SVM's loss.
"""

from __future__ import annotations

from array import array
from math import isqrt

from lexattr._reference.labelling.features import FAMILIES, STRENGTHS, tally
from lexattr._support import cancel

# The fractional bits of a feature's value, and of a score or a dual. A weight has as many as both.
VALUE_BITS = 15
SCORE_BITS = 10
# Every text has one more feature, with this value.
BIAS_VALUE = 6554
# Scores are made from the high half of each weight.
_HALF = 16
_MOST_DUAL = (1 << 15) - 1


class Examples:
    """Texts with their labels, read once. A feature is numbered by its key's place in `keys`.

    The methods learn from the `members`, which are numbers of texts.
    """

    def __init__(self, texts: list[bytes], labels: array[int], width: int, keys: array[int]) -> None:
        if len(labels) != len(texts) or not 0 <= max(labels, default=0) < width or len(keys) >= 1 << 24:
            raise ValueError("the labels or the keys do not fit")
        self._labels, self._width, self._height = labels, width, len(keys)
        rows = {key: row for row, key in enumerate(keys)}
        # For each text: the row and strength of each known feature, and each family's squares of unknown strengths.
        self._known: list[list[tuple[int, int]]] = []
        self._unknown: list[list[int]] = []
        for text in texts:
            cancel.checkpoint()
            self._known.append([])
            self._unknown.append([0] * FAMILIES)
            for key, feature in tally(text).items():
                if key in rows:
                    self._known[-1].append((rows[key], STRENGTHS[feature.count]))
                else:
                    self._unknown[-1][feature.family] += STRENGTHS[feature.count] ** 2

    def spread(self, members: array[int]) -> array[int]:
        """Return how many texts have each feature."""
        self._check(members, True)
        texts = array("I", [0]) * self._height
        for member in members:
            for row, _ in self._known[member]:
                texts[row] += 1
        return texts

    def fit(self, members: array[int], scales: bytes, stiffness: int, passes: int) -> array[int]:
        """Return a row of weights for each feature, and one for the bias, in units of 1/512.

        `scales` is as for a `Scorer`. The squares of the weights cost `stiffness` / 256 bits each.
        """
        self._check(members, len(scales) == self._height + FAMILIES and 0 < stiffness < 1 << 16)
        width = self._width
        # Most answers are no, so scores start from their mean, and most weights can stay near 0.
        start = (2 << SCORE_BITS) // width - (1 << SCORE_BITS)
        vectors = {member: self._vector(member, scales) for member in members}
        duals = {member: [0] * width for member in members}
        # From a half, so that taking the high half rounds.
        weights = [1 << _HALF - 1] * ((self._height + 1) * width)
        order, state = list(members), 0
        for _ in range(passes):
            state = _shuffle(order, state)
            for member in order:
                cancel.checkpoint()
                for label, dual in enumerate(duals[member]):
                    cells = [(row * width + label, value) for row, value in vectors[member]]
                    total = _wrap(sum(value * (weights[cell] >> _HALF) for cell, value in cells))
                    score, sign = start + (total >> 2 * VALUE_BITS - _HALF), 1 if label == self._labels[member] else -1
                    # How far the answer would fall short without this text's own pull, which is its dual.
                    shortfall = max((1 << SCORE_BITS) - sign * score + dual, 0)
                    duals[member][label] = min(shortfall * ((1 << 20) // (256 + stiffness)) >> 12, _MOST_DUAL)
                    for cell, value in cells:
                        weights[cell] = _wrap(weights[cell] + value * sign * (duals[member][label] - dual))
        return array("h", [weight >> _HALF for weight in weights])

    def _check(self, members: array[int], options_fit: bool) -> None:
        if not options_fit or max(members, default=-1) >= len(self._labels):
            raise ValueError("a member or an option is out of range")

    def _vector(self, member: int, scales: bytes) -> list[tuple[int, int]]:
        """Return the rows and values of a text. With its unknown features, the values have a norm of 1."""
        values = [(row, strength * scales[row]) for row, strength in self._known[member]]
        mass = sum(value * value for _, value in values)
        mass += sum(each * scale**2 for each, scale in zip(self._unknown[member], scales[self._height :], strict=True))
        inverse = (1 << VALUE_BITS + 24) // (isqrt(mass) + 1)
        return [*((row, value * inverse >> 24) for row, value in values), (self._height, BIAS_VALUE)]


def _wrap(number: int) -> int:
    return (number + (1 << 31)) % (1 << 32) - (1 << 31)


def _shuffle(order: list[int], state: int) -> int:
    for last in range(len(order) - 1, 0, -1):
        state = (state * 6364136223846793005 + 1442695040888963407) % (1 << 64)
        other = (state >> 32) * (last + 1) >> 32
        order[last], order[other] = order[other], order[last]
    return state
