"""Codes a block's list of copies, and puts them back.

The list has three numbers for each: the gap of other bytes before it, its length, and its distance.
"""

from __future__ import annotations

from array import array
from collections import defaultdict
from collections.abc import Sequence

from lexattr._errors import LexattrError
from lexattr._reference.common.matching import copy_back
from lexattr._reference.common.rangecoder import RangeCoder
from lexattr._reference.dependent.runs import Runs

SHORTEST = 24

_RECENT = 4
_NEAR = 1 << 12
_MODELLED_BITS = 3
_MOST_COUNT = 30
_GAP_CLASSES = 12
# What a number is. Changes of distance come last, with a kind for each class of gap.
_GAP, _LENGTH, _WHICH, _DISTANCE, _CHANGE = range(5)


class _Numbers:
    """Codes a number's length in bits, and then its leading bits, by what came before for its kind."""

    def __init__(self, coder: RangeCoder) -> None:
        self._coder = coder
        self._seen: dict[tuple[int, int, int], tuple[int, int]] = defaultdict(lambda: (0x8000, 0))

    def code(self, kind: int, value: int) -> int:
        value, node = value + 1, 1
        for shift in range(4, -1, -1):
            node = 2 * node + self._decide((kind, 0, node), value.bit_length() - 1 >> shift & 1)
        bits, known = node - 32, 1
        for shift in range(bits - 1, -1, -1):
            bit = value >> shift & 1
            modelled = known < 1 << _MODELLED_BITS
            known = 2 * known + (
                self._decide((kind, bits, known), bit) if modelled else self._coder.code_bit(bit, 0x8000)
            )
        return known - 1

    def _decide(self, context: tuple[int, int, int], bit: int) -> int:
        probability, count = self._seen[context]
        bit = self._coder.code_bit(bit, probability)
        probability += (65536 - probability) // (count + 2) if bit else -(probability // (count + 2))
        self._seen[context] = probability, min(count + 1, _MOST_COUNT)
        return bit


def write_copies(copies: array[int]) -> bytes:
    coder = RangeCoder()
    coder.code_number(len(copies) // 3)
    _code_copies(coder, array("I", copies), (1 << 32) - 1)
    return coder.finish()


def read_copies(code: bytes, size: int) -> tuple[array[int], int]:
    """Return the copies of a block of this size, and how many of its bytes they leave."""
    coder = RangeCoder(code)
    if (count := coder.code_number(0)) > size // SHORTEST:
        raise LexattrError("it has more copies than fit in it")
    copies = array("I", [0, SHORTEST, 1]) * count
    return copies, size - _code_copies(coder, copies, size)


def _code_copies(coder: RangeCoder, copies: array[int], size: int) -> int:
    """Return their total length. After an edit, a copy goes on at nearly the same distance."""
    numbers, recent, end, total = _Numbers(coder), [0] * _RECENT, 0, 0
    for index in range(0, len(copies), 3):
        gap, length, distance = copies[index : index + 3]
        gap, length = numbers.code(_GAP, gap), numbers.code(_LENGTH, length - SHORTEST) + SHORTEST
        which = next((which for which, old in enumerate(recent) if old and abs(distance - old) < _NEAR), _RECENT)
        if (which := numbers.code(_WHICH, which)) < _RECENT:
            change = distance - recent[which]
            folded = numbers.code(_CHANGE + min(gap, _GAP_CLASSES - 1), 2 * abs(change) - (change > 0))
            distance = recent.pop(which) + ((folded + 1) // 2 if folded % 2 else -folded // 2)
        else:
            distance = numbers.code(_DISTANCE, distance)
            recent.pop()
        recent.insert(0, distance)
        end, total = end + gap + length, total + length
        if which > _RECENT or end > size or not 0 < distance < 1 << 32:
            raise LexattrError("a copy lies outside it")
        copies[index : index + 3] = array("I", [gap, length, distance])
    return total


def restore(
    runs: Sequence[tuple[int, bytes]], lowest: int, position: int, rest: bytes, copies: array[int], size: int
) -> bytes | None:
    """Return the block that belongs at the position, or None if it copies what the runs lack."""
    sources, block, used = Runs(runs, lowest), bytearray(), 0
    for gap, length, distance in zip(copies[::3], copies[1::3], copies[2::3], strict=False):
        block += rest[used : used + gap]
        used += gap
        end = len(block) + length
        if used > len(rest) or end > size or not 0 < distance <= position + len(block) - lowest:
            raise LexattrError("a copy lies outside its window")
        while len(block) < min(end, distance):
            run, at = sources.around(position + len(block) - distance)
            if not run:
                return None
            block += run[at : at + min(end, distance) - len(block)]
        copy_back(block, distance, end - len(block))
    if len(block) + len(rest) - used != size:
        raise LexattrError("its text is not as long as it says")
    return bytes(block + rest[used:])
