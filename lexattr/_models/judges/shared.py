"""One vocabulary for all labels, with a weight for each feature and label. docs/format/classifier.md specifies it."""

from __future__ import annotations

import math
import operator
import struct
from array import array
from itertools import accumulate, chain, pairwise
from typing import TYPE_CHECKING, NamedTuple

from lexattr import _backend
from lexattr._errors import LexattrError
from lexattr._models import modelfile
from lexattr._models.judges.confidence import ONE, Confidence, Reading
from lexattr._models.judges.judge import Judge, read_label
from lexattr._models.model import text_bytes
from lexattr._reference.common.columns import Column
from lexattr._support.sections import join_sections, pack_numbers, split_sections, unpack_numbers

if TYPE_CHECKING:
    from lexattr._core.labelling.scoring import Scorer

_VERSION = 1
_CONFIDENCE = struct.Struct("<IIIIB")
_SECTIONS = 8
# What Python takes to hold a label, and the kernel to find a feature, beside their bytes.
_LABEL_MEMORY = 256
_FEATURE_MEMORY = 192
_TABLES_MEMORY = 4 << 20


class Vocabulary(NamedTuple):
    """The arguments of a `Scorer`. The keys ascend."""

    keys: array[int]
    scales: bytes
    cells: bytes
    biases: list[int]

    def scorer(self) -> Scorer:
        return _backend.labelling.scoring.Scorer(*self)


class Shared(Judge):
    kind = modelfile.Kind.PHRASE_CLASSIFIER

    def __init__(self, body: bytes) -> None:
        self._body = body
        try:
            self.labels, vocabulary, self._confidence = _parse(_sections(body))
        except (ValueError, OverflowError, struct.error) as error:
            raise modelfile.damaged(f"its vocabulary is malformed: {error}") from None
        try:
            self._scorer = vocabulary.scorer()
        except LexattrError as error:
            raise modelfile.damaged(str(error)) from None

    @classmethod
    def of(cls, labels: list[str], vocabulary: Vocabulary, confidence: Confidence) -> Shared:
        names, (keys, scales, cells, biases) = list(map(text_bytes, labels)), vocabulary
        sections = join_sections(
            _CONFIDENCE.pack(*confidence),
            pack_numbers(array("I", map(len, names))),
            b"".join(names),
            pack_numbers(array("h", biases)),
            pack_numbers(array("I", map(operator.sub, keys, chain([0], keys)))),
            scales,
            cells[::2],
            cells[1::2],
        )
        return cls(bytes([_VERSION]) + sections)

    @staticmethod
    def memory(body: bytes) -> int:
        _, sizes, _, biases, steps, *_ = _sections(body)
        labels, features = max(len(sizes) // 4, len(biases) // 2), len(steps) // 4
        return _TABLES_MEMORY + 6 * len(body) + labels * _LABEL_MEMORY + features * (_FEATURE_MEMORY + 2 * labels)

    def best(self, text: bytes) -> int:
        scores = self._scorer.score(text)[0]
        return scores.index(max(scores))

    def best_of_rows(self, column: Column) -> list[int]:
        return self._scorer.best_labels(column)

    def ranking(self, text: bytes) -> list[tuple[int, float]]:
        reading = Reading(*self._scorer.score(text))
        chances = self._confidence.probabilities(reading)
        order = sorted(range(len(chances)), key=reading.scores.__getitem__, reverse=True)
        return [(label, -math.log2(chances[label])) for label in order]

    def probabilities(self, text: bytes) -> list[float]:
        return self._confidence.probabilities(Reading(*self._scorer.score(text)))

    def body(self) -> bytes:
        return self._body

    def identity(self) -> object:
        return self._body


def _sections(body: bytes) -> list[bytes]:
    if body and body[0] != _VERSION:
        raise LexattrError(f"unknown classifier version {body[0]}: the file is damaged, or needs a newer lexattr")
    try:
        return split_sections(body[1:], _SECTIONS)
    except ValueError as error:
        raise modelfile.damaged(str(error)) from None


def _parse(sections: list[bytes]) -> tuple[tuple[str, ...], Vocabulary, Confidence]:
    numbers, sizes, names, biases, steps, scales, gaps, weights = sections
    confidence = Confidence(*_CONFIDENCE.unpack(numbers))
    if not all(confidence[:-1]) or confidence.noise >= ONE or confidence.letterless > 1:
        raise ValueError("its confidence is out of range")
    ends = [0, *accumulate(unpack_numbers("I", sizes))]
    if ends[-1] != len(names) or len(biases) != 2 * len(ends[1:]) or len(gaps) != len(weights):
        raise ValueError("its parts do not match")
    seen: set[str] = set()
    labels = tuple(read_label(names[start:end], seen) for start, end in pairwise(ends))
    cells = bytearray(2 * len(gaps))
    cells[::2], cells[1::2] = gaps, weights
    keys = array("I", accumulate(unpack_numbers("I", steps)))
    return labels, Vocabulary(keys, scales, bytes(cells), list(unpack_numbers("h", biases))), confidence
