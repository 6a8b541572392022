"""What tables that are sent are made of: rounded counts, and shares of a power of two. And streams of plain bits."""

from collections.abc import Sequence
from itertools import accumulate

from lexattr._errors import LexattrError
from lexattr._reference.common.fixedpoint import LOG_BITS, log2_fixed
from lexattr._reference.common.matching import number_at
from lexattr._reference.phrase.nibbles import NibbleCoder, Tables

# The weight of a count of one.
ONE_USE = 128

_HIGHEST_LEVEL = 52
_LEVEL_CONTEXTS = 64


def level_of(count: int) -> int:
    """Round a count to a power of the square root of two."""
    return 1 + ((2 * log2_fixed(count) + (1 << (LOG_BITS - 1))) >> LOG_BITS) if count else 0


def weight_of(level: int) -> int:
    return (ONE_USE if level % 2 else 181) << (level - 1) // 2 if level else 0


def code_counts(coder: NibbleCoder, tables: Tables, counts: Sequence[Sequence[int]]) -> list[list[int]]:
    """Code a grid of counts, each level by those before and above it, and return their weights."""
    above, weights = [0] * len(counts[0]), []
    for row in counts:
        before, levels = 0, []
        for column, count in enumerate(row):
            context = min((before + above[column] + 4) >> 3, _LEVEL_CONTEXTS - 1)
            levels.append(coder.code_small(tables, context, level_of(count), _HIGHEST_LEVEL))
            before += levels[-1] - ((before + 2) >> 2)
            above[column] += levels[-1] - ((above[column] + 2) >> 2)
        weights.append(list(map(weight_of, levels)))
    return weights


class Shares:
    """2**bits slots, divided by weight. Any weight gets one at least. If there is none, the first symbol gets all."""

    def __init__(self, weights: Sequence[int], bits: int) -> None:
        shift = max(sum(weights).bit_length() - 40, 0)
        total = sum(weights) >> shift
        widths = [weight and max(((weight >> shift << bits) + total // 2) // total, 1) for weight in weights]
        while excess := sum(widths) - (1 << bits):
            widest = widths.index(max(widths))
            widths[widest] -= min(excess, (widths[widest] + 7) >> 3)
        self.bits, self.widths, self.starts = bits, widths, list(accumulate(widths, initial=0))


class BitWriter:
    """Fills each byte from its lowest bit."""

    def __init__(self) -> None:
        self._data, self._pending, self._count = bytearray(), 0, 0

    def write(self, value: int, count: int) -> None:
        self._pending |= value << self._count
        self._count += count
        while self._count >= 8:
            self._data.append(self._pending & 0xFF)
            self._pending, self._count = self._pending >> 8, self._count - 8

    def finish(self) -> bytes:
        return bytes(self._data) + bytes([self._pending] if self._count else [])


class BitReader:
    def __init__(self, data: bytes) -> None:
        self._data, self._position = data, 0

    def read(self, count: int) -> int:
        value = number_at(self._data, self._position // 8, 8) >> self._position % 8
        self._position += count
        if self._position > 8 * len(self._data):
            raise LexattrError("a stream is cut short")
        return value % (1 << count)
