"""Finds what a block repeats from its window, or from itself, even where the repeat has been edited.

Only anchors are looked up: the places whose last bytes have a certain hash, and so recur with them.
"""

from __future__ import annotations

from array import array
from bisect import bisect_right
from collections.abc import Sequence
from typing import NamedTuple

from lexattr._reference.common.matching import mixed
from lexattr._reference.dependent.runs import Runs

_KEY_SIZE = 32
_ANCHOR_BITS = 6
_LEAST_SPACING = 16
# The longest edit that a copy is followed across without an anchor, and the longest that does not end a series.
_SMALL_EDIT = 32
_LARGE_EDIT = 1024
# How much longer a copy must be, to pay for naming another source.
_SWITCH = 64
# The most that is trimmed from each end of a copy. What is left of a key is still long enough for a list of copies.
_TRIM = 3

_GEARS = [mixed(mixed(byte + 1) ^ mixed(byte + 1) >> 29) for byte in range(256)]


class Anchors:
    """Remembers where each key came first and last. Edits of one original are best copied from that original, and
    a text that is edited again and again from its last version.
    """

    def __init__(self, table_bits: int) -> None:
        if not 1 <= table_bits <= 28:
            raise ValueError("table_bits is out of range")
        self._shift, self._rolling = 64 - table_bits, 0
        # More of a key's hash, and the low 32 bits of the two positions.
        self._table: dict[int, tuple[int, int, int]] = {}

    def add(self, block: bytes, lowest: int, position: int) -> array[int]:
        """Return three numbers for each key that was seen before: where it ends, and the distances to those places."""
        hits, last = array("I"), 0
        for at, byte in enumerate(block, 1):
            self._rolling = (4 * self._rolling + _GEARS[byte]) % (1 << 64)
            if self._rolling >> (64 - _ANCHOR_BITS) or at - last < _LEAST_SPACING:
                continue
            key, last, now = mixed(self._rolling), at, (position + at) % (1 << 32)
            tag, first, latest = self._table.get(key >> self._shift, (0, 0, 0))
            held = position + at - lowest
            if tag != (key >> 8) % (1 << 32) | 1 or (now - latest) % (1 << 32) > held:
                first = now
            else:
                first = first if (now - first) % (1 << 32) <= held else latest
                hits.extend([at, (now - first) % (1 << 32), (now - latest) % (1 << 32)])
            self._table[key >> self._shift] = (key >> 8) % (1 << 32) | 1, first, now
        return hits


class _Copy(NamedTuple):
    start: int = 0
    end: int = 0
    distance: int = 0

    @property
    def length(self) -> int:
        return self.end - self.start


class _Search:
    def __init__(self, runs: Sequence[tuple[int, bytes]], lowest: int, position: int, block: bytes, wide: bool) -> None:
        self._sources = Runs([*runs, (position, block)], lowest)
        self._position, self._block, self._wide = position, block, wide
        self.copies: list[_Copy] = []

    @property
    def last(self) -> _Copy:
        return self.copies[-1] if self.copies else _Copy()

    def around(self, at: int, distance: int) -> _Copy:
        """Return all that repeats around this place since the last copy, in whole characters, if that is enough."""
        block, (run, source) = self._block, self._sources.around(self._position + at - distance)
        if not (run and distance):
            return _Copy()
        start = end = at
        while end < len(block) and source + end - at < len(run) and block[end] == run[source + end - at]:
            end += 1
        while start > max(self.last.end, at - source) and block[start - 1] == run[source + start - at - 1]:
            start -= 1
        if end - start < _KEY_SIZE:
            return _Copy()
        for _ in range(_TRIM):
            start += self._splits_character(start)
            end -= end < len(block) and self._splits_character(end)
        return _Copy(start, end, distance)

    def resumed(self) -> _Copy:
        """Return the copy that goes on from the last one after a small edit, if there is one."""
        _, end, distance = self.last
        run, source = self._sources.around(self._position + end - distance)
        for gap in range(min(_SMALL_EDIT, len(self._block) - end - _KEY_SIZE) + 1):
            key = self._block[end + gap : end + gap + _KEY_SIZE]
            for skip in range(min(_SMALL_EDIT, len(run) - source - _KEY_SIZE, distance + gap - 1) + 1):
                if run[source + skip : source + skip + _KEY_SIZE] == key:
                    return self.around(end + gap, distance + gap - skip)
        return _Copy()

    def is_left_in(self, at: int) -> bool:
        """Whether the byte before this place is in the block, and in no copy."""
        index = bisect_right(self.copies, at - 1, key=lambda copy: copy.start)
        return at > 0 and not (index and at <= self.copies[index - 1].end)

    def _splits_character(self, at: int) -> bool:
        return at % 2 == 1 if self._wide else self._block[at] & 0xC0 == 0x80


def cut(
    runs: Sequence[tuple[int, bytes]],
    lowest: int,
    position: int,
    block: bytes,
    hits: array[int],
    wide: bool,
    prices: Sequence[tuple[int, int]],
) -> tuple[bytes, array[int], int]:
    """Return what is left of the block, its copies, and how far before it they reach. `wide` is for UTF-16.

    Copies with only edits between them are a series. Each earns its length less a price, and the series stands as far
    as it has earned a least sum. The first of `prices` has those two numbers for text that the block's method would
    not see otherwise, and the second for text that it would.
    """
    search, unused = _Search(runs, lowest, position, block, wide), 0
    copies, standing, earned, price, least = search.copies, 0, 0, 0, 0
    resumed = _Copy()
    while True:
        while unused < len(hits) and hits[unused] < search.last.end + _KEY_SIZE:
            unused += 3
        best, known = resumed, False
        if unused < len(hits) and (not resumed.length or hits[unused] <= resumed.end):
            at, first, latest = hits[unused : unused + 3]
            unused, known = unused + 3, search.is_left_in(at - latest)
            for distance in dict.fromkeys([first, latest]):
                copy = search.around(at, distance)
                best = copy if copy.length > best.length + _SWITCH * bool(best.length) else best
            if not best.length:
                continue
        elif not resumed.length:
            break
        edit = max(best.start - search.last.end, abs(best.distance - search.last.distance))
        if not resumed.length and (earned <= 0 or edit > _LARGE_EDIT):
            if len(copies) > standing:
                del copies[standing:]
                best = search.around(at, best.distance)
            earned, (price, least) = 0, prices[known]
        copies.append(best)
        earned = min(earned + best.length - price, least)
        standing = len(copies) if earned == least else standing
        resumed = search.resumed() if earned > 0 else _Copy()
    return _split(block, copies[:standing])


def _split(block: bytes, copies: list[_Copy]) -> tuple[bytes, array[int], int]:
    rest, numbers, done, reach = bytearray(), array("I"), 0, 0
    for start, end, distance in copies:
        rest += block[done:start]
        numbers.extend([start - done, end - start, distance])
        done, reach = end, max(reach, distance - start)
    return bytes(rest + block[done:]), numbers, reach
