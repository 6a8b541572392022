"""An adaptive rANS coder of one symbol in sixteen. The same calls encode and decode.

Each call takes the value to encode, which a decoder ignores, and returns the value that was coded.
"""

from __future__ import annotations

import math
from array import array
from collections import defaultdict
from collections.abc import Hashable

from lexattr._errors import LexattrError
from lexattr._reference.common.matching import mixed, number_at

STEP_BITS = 15
STEP_TOTAL = 1 << STEP_BITS
LEAST_STATE = 1 << 31
ESCAPE = 15

# What a table shares out. Each symbol has one more.
_SHARED = STEP_TOTAL - 16
_MOST_VISITS = 63
_INHERITED_VISITS = 3
_TAG_BITS = 10
_LONGEST_NUMBER = 27


class Table:
    """The share of the symbols below each of sixteen, learned faster while it has had few visits."""

    def __init__(self, below: list[int] | None = None, tag: int = 0) -> None:
        self.below = below or [symbol * _SHARED // 16 for symbol in range(16)]
        self.tag = tag
        self.visits = 0

    def learn(self, symbol: int) -> None:
        rate = 10 * 0x10000 // (12 * self.visits + 26)
        kept, gained = 0x10000 - rate, _SHARED * rate >> 16
        self.below = [(share * kept >> 16) + gained * (place > symbol) for place, share in enumerate(self.below)]
        self.visits = min(self.visits + 1, _MOST_VISITS)


class Tables(defaultdict[Hashable, Table]):
    """A table for each key, flat at first."""

    def __init__(self) -> None:
        super().__init__(Table)


class Hashed:
    """2**bits tables for longer contexts. One that another context used last counts as never visited."""

    def __init__(self, bits: int) -> None:
        self.tables: dict[int, Table] = {}
        self._shift = 64 - bits

    def look_up(self, context: int, near: Table) -> tuple[int, Table]:
        """Return the context's place and its table. A new one starts from `near`, and is not yet stored."""
        key = mixed(context + 1)
        place, tag = key >> self._shift, (key >> 38) % (1 << _TAG_BITS)
        table = self.tables.get(place)
        return place, table if table and table.tag == tag else Table(near.below, tag)


def blend(near: Table, far: Table) -> list[int]:
    trust = 0xFFFF * far.visits // (far.visits + 3)
    return [
        (one * (0xFFFF - trust) >> 16) + (other * trust >> 16) for one, other in zip(near.below, far.below, strict=True)
    ]


def bounds(shares: list[int]) -> list[int]:
    """Return where each symbol starts, and where the last ends."""
    return [*(share + symbol for symbol, share in enumerate(shares)), STEP_TOTAL]


def slot_of(value: int) -> int:
    """Return a value's length and its second bit, as one number. Values below 4 are their own slots."""
    low_bits = (value | 2).bit_length() - 2
    return 2 * low_bits + (value >> low_bits)


def low_bits_of(slot: int) -> int:
    return max(slot // 2 - 1, 0)


def least_of(slot: int) -> int:
    return (slot - 2 * low_bits_of(slot)) << low_bits_of(slot)


def pushed(state: int, start: int, width: int, bits: int) -> int:
    return (state // width << bits) + state % width + start


def popped(state: int, start: int, width: int, bits: int) -> int:
    return width * (state >> bits) + state % (1 << bits) - start


class NibbleCoder:
    """An encoder, or a decoder of the payload. A decoder reads zeros past its end, until `finish` refuses that."""

    def __init__(self, payload: bytes | None = None) -> None:
        if payload is not None and len(payload) < 8:
            raise LexattrError("a stream is cut short")
        self.decoding = payload is not None
        self._payload = payload or b""
        self._state, self._position = number_at(self._payload, 0, 8), 8
        if self.decoding and self._state < LEAST_STATE:
            raise LexattrError("a stream does not start as it should")
        self._steps: list[tuple[int, int]] = []
        self._numbers = Tables()

    @property
    def overrun(self) -> bool:
        return self.decoding and self._position > len(self._payload)

    def _take_step(self, start: int, width: int) -> None:
        if not self.decoding:
            self._steps.append((start, width))
            return
        self._state = popped(self._state, start, width, STEP_BITS)
        if self._state < LEAST_STATE:
            word = self._payload[self._position : self._position + 4]
            self._state = self._state << 32 | (int.from_bytes(word, "little") if len(word) == 4 else 0)
            self._position += 4

    def _pick(self, shares: list[int], symbol: int) -> int:
        starts = bounds(shares)
        if self.decoding:
            symbol = sum(start <= self._state % STEP_TOTAL for start in starts) - 1
        self._take_step(starts[symbol], starts[symbol + 1] - starts[symbol])
        return symbol

    def code_nibble(self, table: Table, symbol: int) -> int:
        symbol = self._pick(table.below, symbol)
        table.learn(symbol)
        return symbol

    def code_blended(self, near: Table, hashed: Hashed, context: int, symbol: int) -> int:
        """Code a symbol by a short context's table and a longer one's, which is trusted more with each visit."""
        place, far = hashed.look_up(context, near)
        symbol = self._pick(blend(near, far), symbol)
        hashed.tables[place] = far
        far.learn(symbol)
        near.learn(symbol)
        return symbol

    def code_hashed(self, near: Table, hashed: Hashed, context: int, symbol: int) -> int:
        """Code a symbol by a long context's table alone, which is faster. A short one's learns only what is new."""
        place, far = hashed.look_up(context, near)
        symbol = self._pick(far.below, symbol)
        if not far.visits:
            hashed.tables[place], far.visits = far, _INHERITED_VISITS
            near.learn(symbol)
        far.learn(symbol)
        return symbol

    def code_bits(self, value: int, count: int) -> int:
        """Code the low `count` bits, 30 at most."""
        if count > STEP_BITS:
            low = self.code_bits(value, STEP_BITS)
            return self.code_bits(value >> STEP_BITS, count - STEP_BITS) << STEP_BITS | low
        width = STEP_TOTAL >> count
        value = self._state % STEP_TOTAL // width if self.decoding else value % (1 << count)
        self._take_step(value * width, width)
        return value

    def code_below(self, value: int, total: int) -> int:
        """Code one of `total` values in whole bits. Those that need one more differ by a power of two."""
        count = total.bit_length() - 1
        low = self.code_bits(value, count)
        return low | self.code_bits(value >> count, low + (1 << count) < total) << count

    def code_small(self, tables: Tables, key: Hashable, value: int, most: int) -> int:
        """Code a value of at most `most` in steps of 15: the first with one table, and the rest with another."""
        total = symbol = self.code_nibble(tables[key, 0], min(value, ESCAPE))
        while symbol == ESCAPE and total <= most:
            symbol = self.code_nibble(tables[key, 1], min(value - total, ESCAPE))
            total += symbol
        return min(total, most)

    def code_large(self, tables: Tables, key: Hashable, value: int) -> int:
        """Code a value below 2**28 - 1 by its length and its bits."""
        count = self.code_small(tables, key, (value + 1).bit_length() - 1, _LONGEST_NUMBER)
        return (1 << count) + self.code_bits(value + 1, count) - 1

    def code_number(self, value: int, most: int) -> int:
        """Code one of a header's counts. Raise LexattrError if a decoder's is above `most`."""
        if value > most or most >> _LONGEST_NUMBER:
            raise ValueError("the number is out of range")
        value = self.code_large(self._numbers, None, value)
        if value > most:
            raise LexattrError("a count in its header is out of range")
        return value

    def code_copies(self, copies: array[int], count: int) -> array[int]:
        """Code the length and the distance of so many repeats. One with no length has no distance."""
        if self.decoding:
            copies = array("I", [0, 0]) * count
        tables, last = Tables(), 0
        for index in range(0, len(copies), 2):
            copies[index] = self.code_large(tables, "length", copies[index])
            if copies[index]:
                if not self.code_nibble(tables["same"], copies[index + 1] == last):
                    last = self.code_large(tables, "distance", copies[index + 1])
                copies[index + 1] = last
        return copies

    def tell(self) -> float:
        """Return the bits that an encoder has taken so far."""
        bits = 0.0
        for _, width in self._steps:
            bits += STEP_BITS - math.log2(width)
        return bits

    def finish(self) -> bytes:
        """Return an encoder's payload. Raise LexattrError unless a decoder has read exactly its own."""
        if self.decoding:
            if self._position != len(self._payload) or self._state != LEAST_STATE:
                raise LexattrError("a stream does not end where it should")
            return b""
        state = LEAST_STATE
        words: list[bytes] = []
        for start, width in reversed(self._steps):
            if state >= width << (63 - STEP_BITS):
                words.append((state & 0xFFFFFFFF).to_bytes(4, "little"))
                state >>= 32
            state = pushed(state, start, width, STEP_BITS)
        return state.to_bytes(8, "little") + b"".join(reversed(words))
