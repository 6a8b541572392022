"""Codes streams of bytes with static tables: a segment at a time, each byte after the top bits of the one before."""

from collections.abc import Iterator, Sequence

from lexattr._errors import LexattrError
from lexattr._reference.common.fixedpoint import LOG_BITS
from lexattr._reference.phrase.lanes import LaneReader, Source, step_for, write_lanes
from lexattr._reference.phrase.nibbles import STEP_BITS, NibbleCoder, Tables
from lexattr._reference.phrase.packets import price_of
from lexattr._reference.phrase.parse import COST_BITS
from lexattr._reference.phrase.rules import x_log_x
from lexattr._reference.phrase.static import Shares, code_counts
from lexattr._support.cancel import checkpoint

# Fewer than phrases have: these tables stay in a near cache, and a short binary cannot pay for more states.
_LANES = 16
# Were it a power of two, the lanes would all compete for the same few places in a cache.
_SEGMENT = 33 << 10
_SLOT_BITS = 11
_MOST_CONTEXT_BITS = 4
# In place of a segment's number of context bits.
_AS_BEFORE, _AS_IT_IS = _MOST_CONTEXT_BITS + 1, _MOST_CONTEXT_BITS + 2
# About what it costs to send a count, and one that is zero, in units of 2**-COST_BITS.
_COUNT_COST = 750
_ZERO_COST = 100


def _turns(segment: bytes, context_bits: int) -> Iterator[tuple[int, int]]:
    """Yield each byte in the order of coding, after its context."""
    share = len(segment) // _LANES
    for turn in range(share):
        for place in range(turn, len(segment), share):
            yield segment[place - 1] >> (8 - context_bits) if turn else 0, segment[place]


def _count(segment: bytes, context_bits: int) -> list[list[int]]:
    counts = [[0] * 256 for _ in range(1 << context_bits)]
    for context, byte in _turns(segment, context_bits):
        counts[context][byte] += 1
    return counts


class _ByteTables:
    def __init__(self, coder: NibbleCoder) -> None:
        self._coder, self._levels = coder, Tables()
        self.context_bits = 0
        self.shares: list[Shares] = []

    def code(self, choice: int, segment: bytes) -> int:
        """Code how a segment is coded, and any new tables. A decoder's segment is empty."""
        checkpoint()
        choice = self._coder.code_nibble(self._levels["choice"], choice)
        if choice <= _MOST_CONTEXT_BITS:
            weights = code_counts(self._coder, self._levels, _count(segment, choice))
            self.context_bits, self.shares = choice, [Shares(row, _SLOT_BITS) for row in weights]
        return choice

    def choose(self, segment: bytes) -> int:
        costs = {_AS_IT_IS: 8 * len(segment) << COST_BITS}
        for bits in range(_MOST_CONTEXT_BITS, -1, -1):
            counts = _count(segment, bits)
            entropy = sum(x_log_x(sum(row)) - sum(map(x_log_x, row)) for row in counts)
            tables = sum(_COUNT_COST if count else _ZERO_COST for row in counts for count in row)
            costs[bits] = (entropy >> (LOG_BITS - COST_BITS)) + tables
        if self.shares:
            widths = [self.shares[context].widths[byte] for context, byte in _turns(segment, self.context_bits)]
            if all(widths):
                costs[_AS_BEFORE] = sum(price_of(width << (STEP_BITS - _SLOT_BITS)) for width in widths)
        return min(costs, key=costs.__getitem__)


def write_streams(coder: NibbleCoder, streams: Sequence[bytes]) -> tuple[bytes, bytes]:
    """Encode the tables, and return the lanes' stream and the stored segments."""
    steps, stored = [], []
    for data in streams:
        tables = _ByteTables(coder)
        for start in range(0, len(data), _SEGMENT):
            segment = data[start : start + _SEGMENT]
            segment += bytes(-len(segment) % _LANES)
            if tables.code(tables.choose(segment), segment) == _AS_IT_IS:
                stored.append(segment)
            else:
                turns = _turns(segment, tables.context_bits)
                steps += [step_for(tables.shares[context], byte) for context, byte in turns]
    return write_lanes(_LANES, steps), b"".join(stored)


def read_streams(coder: NibbleCoder, coded: bytes, stored: bytes, sizes: Sequence[int]) -> Iterator[bytes]:
    reader, plain = LaneReader(_LANES, Source(coded)), Source(stored)
    for size in sizes:
        tables, data = _ByteTables(coder), bytearray()
        while len(data) < size:
            share, choice = -(-min(size - len(data), _SEGMENT) // _LANES), tables.code(0, b"")
            if choice == _AS_IT_IS:
                data += plain.read(share * _LANES)
            elif choice > _AS_IT_IS or not tables.shares:
                raise LexattrError("a segment has no tables")
            else:
                data += _read_segment(tables, reader, share)
        yield bytes(data[:size])


def _read_segment(tables: _ByteTables, reader: LaneReader, share: int) -> bytes:
    lanes = [bytearray(1) for _ in range(_LANES)]
    for _ in range(share):
        found = reader.pop_symbols([tables.shares[own[-1] >> (8 - tables.context_bits)] for own in lanes])
        for own, byte in zip(lanes, found, strict=True):
            own.append(byte)
    return b"".join(own[1:] for own in lanes)
