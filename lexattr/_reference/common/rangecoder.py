"""A range coder that knows no model.

One class both encodes and decodes, so that a model is walked by one piece of code. Each `code_*` method takes the
value to encode, which a decoder ignores, and returns the value that was coded.

The interval is 64 bits wide and is widened 32 bits at a time, so it never falls below 2**32. Rounding then costs
less than 0.001 bits a symbol on average, for totals up to 2**24.
"""

import math

from lexattr._errors import LexattrError

PROBABILITY_BITS = 16
MAX_TOTAL = (1 << 32) - 1

_WINDOW_BYTES = 8
_WORD_BYTES = 4
_WINDOW_MASK = (1 << 64) - 1
_NARROWEST = 1 << 32


class RangeCoder:
    """An encoder, or, given a payload, a decoder."""

    def __init__(self, payload: bytes | None = None) -> None:
        self.decoding = payload is not None
        self._range = _WINDOW_MASK
        # Encoding: the interval's lower end. Decoding: how far the payload's value lies above that end.
        self._low = 0
        self._data = bytearray(payload or b"")
        # The number of bytes that have left the window.
        self._position = 0
        if self.decoding:
            self._low = self._read(0, _WINDOW_BYTES)

    def target(self, total: int) -> int:
        """Decoding only: return the count, below `total`, that the next symbol's interval holds."""
        _check_interval(0, 1, total)
        return min(self._low // (self._range // total), total - 1)

    def narrow(self, start: int, size: int, total: int) -> None:
        """Code the symbol that has the counts from `start` to `start + size`, out of `total`."""
        _check_interval(start, size, total)
        unit = self._range // total
        self._advance(unit * start, unit * size)

    def code_bit(self, bit: int, probability: int) -> int:
        """Code a bit, given the probability of a one in units of 2**-16."""
        _check_interval(1, probability, 1 << PROBABILITY_BITS)
        _check_interval(0, 1 if self.decoding else bit + 1, 2)
        bound = (self._range >> PROBABILITY_BITS) * probability
        if self.decoding:
            bit = int(self._low < bound)
        if bit:
            self._advance(0, bound)
        else:
            self._advance(bound, self._range - bound)
        return bit

    def code_uniform(self, value: int, total: int) -> int:
        """Code one of `total` equally likely values."""
        if self.decoding:
            value = self.target(total)
        self.narrow(value, 1, total)
        return value

    def code_number(self, value: int) -> int:
        """Code a number below 2**32 - 1 in the length of its Elias gamma code."""
        _check_interval(0 if self.decoding else value, 1, MAX_TOTAL)
        length = 0
        while length < 31 and self.code_uniform(int((value + 1) >> (length + 1) > 0), 2):
            length += 1
        smallest = (1 << length) - 1
        return smallest + self.code_uniform(value - smallest, 1 << length)

    def tell(self) -> float:
        """Return the number of bits coded so far."""
        return 8 * self._position + 64 - math.log2(self._range)

    def finish(self) -> bytes:
        """Encoding only, and last: return the payload, ended in the fewest bytes that decode."""
        for kept in range(_WINDOW_BYTES + 1):
            # The decoder reads zeros past the end, so round up to a value that ends in zeros.
            gap = -self._low & (_WINDOW_MASK >> 8 * kept)
            if gap < self._range:
                break
        self._raise_low(gap)
        return bytes(self._data) + self._low.to_bytes(_WINDOW_BYTES, "big")[:kept]

    def _advance(self, offset: int, width: int) -> None:
        if self.decoding:
            self._low = (self._low - offset) & _WINDOW_MASK
        else:
            self._raise_low(offset)
        self._range = width
        if width < _NARROWEST:
            self._widen()

    def _raise_low(self, offset: int) -> None:
        self._low += offset
        if self._low > _WINDOW_MASK:
            self._low &= _WINDOW_MASK
            # The interval never leaves [0, 1), so the carry stops inside the data.
            index = len(self._data) - 1
            while self._data[index] == 0xFF:
                self._data[index] = 0
                index -= 1
            self._data[index] += 1

    def _widen(self) -> None:
        incoming = 0
        if self.decoding:
            # An encoder leaves out at most the bytes of its last window.
            if self._position + _WORD_BYTES > len(self._data):
                raise LexattrError("the coded data ends too soon")
            incoming = self._read(self._position + _WINDOW_BYTES, _WORD_BYTES)
        else:
            self._data += (self._low >> 32).to_bytes(_WORD_BYTES, "big")
        self._position += _WORD_BYTES
        self._low = (self._low << 32 | incoming) & _WINDOW_MASK
        self._range <<= 32

    def _read(self, start: int, count: int) -> int:
        return int.from_bytes(self._data[start : start + count].ljust(count, b"\0"), "big")


def _check_interval(start: int, size: int, total: int) -> None:
    if not 0 <= start < start + size <= total <= MAX_TOTAL:
        raise ValueError(f"{size} counts from {start} do not fit a total of {total}")
