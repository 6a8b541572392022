"""Adds up the weights of a text's features, for all labels at once."""

from __future__ import annotations

from array import array
from math import isqrt

from lexattr._errors import LexattrError
from lexattr._reference.common.columns import Column, scatter
from lexattr._reference.labelling.features import FAMILIES, STRENGTHS, tally
from lexattr._support import cancel

# The size of a weight, by its code. Steps are fine near 0, where the many rare features are.
MAGNITUDES = [code + (code**3 >> 11) for code in range(128)]


class Scorer:
    """A vocabulary, with a weight for each of its features and each label. Threads may share one.

    `scales` has a byte for each key, then one for the unknown features of each family. `cells` has two for each
    weight that is given: how many weights of 0 come before it, row by row, and its code, plus 128 if it is negative.
    """

    def __init__(self, keys: array[int], scales: bytes, cells: bytes, biases: list[int]) -> None:
        if len(scales) != len(keys) + FAMILIES or len(cells) % 2 or not biases or len(keys) >= 1 << 24:
            raise LexattrError("the vocabulary's parts do not match")
        self._rows = {key: row for row, key in enumerate(keys)}
        if len(self._rows) < len(keys):
            raise LexattrError("a feature comes twice")
        self._scales, self._biases = scales, biases
        self._weights = array("h", [0]) * (len(keys) * len(biases))
        cell = -1
        for gap, code in zip(cells[::2], cells[1::2], strict=True):
            cell += gap + 1
            if cell >= len(self._weights):
                raise LexattrError("a weight belongs to no feature")
            self._weights[cell] = -MAGNITUDES[code - 128] if code >= 128 else MAGNITUDES[code]

    def score(self, text: bytes) -> tuple[list[int], int, int, int]:
        """Return each label's score, the norm that divides them, and two parts of the norm's square.

        The first part comes from the known features, and the second from those of them that have a letter.
        """
        width = len(self._biases)
        scores, mass, known, lettered = [0] * width, 0, 0, 0
        for key, feature in tally(text).items():
            row = self._rows.get(key)
            value = STRENGTHS[feature.count] * self._scales[len(self._rows) + feature.family if row is None else row]
            mass += value * value
            if row is not None:
                known += value * value
                lettered += value * value * feature.lettered
                for label in range(width):
                    scores[label] += value * self._weights[row * width + label]
        norm = isqrt(mass) + 1
        return [score + norm * bias for score, bias in zip(scores, self._biases, strict=True)], norm, known, lettered

    def best_labels(self, column: Column) -> list[int]:
        """Return the first label with the highest score, for each row."""
        labels = []
        for text in scatter(column):
            cancel.checkpoint()
            scores = self.score(text or b"")[0]
            labels.append(scores.index(max(scores)))
        return labels
