"""Gathers the samples of all labels within one budget, and says which to hold out in turn."""

from array import array
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from lexattr._models.model import Text, text_bytes
from lexattr.methods._reservoir import Reservoir

BUDGET = 64 << 20
FOLDS = 5
# What training holds for a sample beside its bytes, in bytes of text: some of it for each label.
_OVERHEAD = 32
_LABELS_A_BYTE = 4

# A label with few samples has them cut into about this many, or none could be held out.
_ENOUGH = 16
_SHORTEST_CUT = 256
_LONGEST_CUT = 1 << 14


class Lessons(NamedTuple):
    texts: list[bytes]
    labels: "array[int]"
    # The turn in which each is held out, or FOLDS for a label's only text.
    folds: "array[int]"


def gather(samples: Mapping[str, Iterable[Text]]) -> Lessons:
    """Neighbouring samples often share a source or a date, so a fold is a stretch of each label's, the last first."""
    lessons = Lessons([], array("I"), array("I"))
    for label, drawn in enumerate(_draw(samples)):
        size = _LONGEST_CUT
        if len(drawn) < _ENOUGH:
            size = min(max(sum(map(len, drawn)) // _ENOUGH, _SHORTEST_CUT), _LONGEST_CUT)
        texts = [part for text in drawn for part in _cut(text, size)]
        lessons.texts.extend(texts)
        lessons.labels.extend([label] * len(texts))
        places = reversed(range(len(texts)))
        lessons.folds.extend([FOLDS] if len(texts) == 1 else (place * FOLDS // len(texts) for place in places))
    return lessons


def _draw(samples: Mapping[str, Iterable[Text]]) -> list[list[bytes]]:
    reservoir = Reservoir(BUDGET, overhead=_OVERHEAD + len(samples) // _LABELS_A_BYTE)
    ends, firsts = [0], []
    for label, texts in samples.items():
        count, name = 0, f"a sample of label {label!r}"
        for count, text in enumerate(texts, 1):
            reservoir.add(data := text_bytes(text, name))
            if count == 1:
                firsts.append(data[:_LONGEST_CUT])
        if not count:
            raise ValueError(f"label {label!r}: there are no samples to train on")
        ends.append(ends[-1] + count)
    reservoir.warn_if_full("the phrase classifier")
    drawn: list[list[bytes]] = [[] for _ in samples]
    for number, data in zip(reservoir.numbers(), reservoir.in_order(), strict=True):
        drawn[bisect_right(ends, number) - 1].append(data)
    # The draw may miss a rare label altogether.
    return [texts or [first] for texts, first in zip(drawn, firsts, strict=True)]


def _cut(text: bytes, size: int) -> Iterator[bytes]:
    """Yield parts of about `size` bytes, cut at a space if one is near, and never inside a character."""
    start = 0
    while len(text) - start > 2 * size:
        end = max(text.rfind(b" ", start + size // 2, start + size), 0) or start + size
        end += next((extra for extra in range(4) if text[end + extra] & 0xC0 != 0x80), 0)
        yield text[start:end]
        start = end
    yield text[start:]
