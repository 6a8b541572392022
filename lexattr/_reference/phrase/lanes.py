"""An rANS coder with static tables, whose states take each step in turn and share one stream of words."""

from bisect import bisect_right
from collections.abc import Sequence
from typing import NamedTuple

from lexattr._errors import LexattrError
from lexattr._reference.phrase.nibbles import popped, pushed
from lexattr._reference.phrase.static import Shares

WORD_BITS = 16


class Step(NamedTuple):
    """So many of 2**bits slots. Plain bits are one slot."""

    start: int
    width: int
    bits: int


def step_for(shares: Shares, symbol: int) -> Step:
    return Step(shares.starts[symbol], shares.widths[symbol], shares.bits)


def write_lanes(lanes: int, steps: Sequence[Step]) -> bytes:
    """Code steps that go round the lanes, last first."""
    states, words = [1 << WORD_BITS] * lanes, []
    for index, (start, width, bits) in reversed(list(enumerate(steps))):
        state = states[index % lanes]
        if state << bits >> 32 >= width:
            words.append((state & 0xFFFF).to_bytes(2, "little"))
            state >>= WORD_BITS
        states[index % lanes] = pushed(state, start, width, bits)
    return b"".join([*(state.to_bytes(4, "little") for state in states), *reversed(words)])


class Source:
    """Bytes that are read in order."""

    def __init__(self, data: bytes) -> None:
        self._data, self._position = data, 0

    def read(self, size: int) -> bytes:
        self._position += size
        if self._position > len(self._data):
            raise LexattrError("a stream is cut short")
        return self._data[self._position - size : self._position]


class LaneReader:
    """Undoes `write_lanes`, one step of every lane at a time."""

    def __init__(self, lanes: int, source: Source) -> None:
        self._source = source
        self._states = [int.from_bytes(source.read(4), "little") for _ in range(lanes)]

    def pop_symbols(self, tables: Sequence[Shares]) -> list[int]:
        symbols = []
        for lane, shares in enumerate(tables):
            symbols.append(bisect_right(shares.starts, self._states[lane] % (1 << shares.bits)) - 1)
            self._pop(lane, step_for(shares, symbols[-1]))
        return symbols

    def pop_bits(self, counts: Sequence[int]) -> list[int]:
        values = []
        for lane, count in enumerate(counts):
            values.append(self._states[lane] % (1 << count))
            self._pop(lane, Step(values[-1], 1, count))
        return values

    def _pop(self, lane: int, step: Step) -> None:
        state = popped(self._states[lane], *step)
        if not state >> WORD_BITS:
            state = state << WORD_BITS | int.from_bytes(self._source.read(2), "little")
        self._states[lane] = state
