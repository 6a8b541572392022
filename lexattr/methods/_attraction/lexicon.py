"""A sorted list of strings as symbols: for each, how many bytes to drop from the last, and the bytes to add."""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Iterator

from lexattr._errors import LexattrError
from lexattr._support.cancel import checkpoint

_DROP = 256
_DROP_ALL = _DROP + 30
END = _DROP_ALL + 1
ALPHABET = END + 1


def front_code(spellings: Iterable[bytes]) -> Iterator[list[int]]:
    """Yield each string's symbols."""
    last = b""
    for spelling in spellings:
        kept, most = 0, min(len(last), len(spelling))
        while kept < most and last[kept] == spelling[kept]:
            kept += 1
        drop = _DROP + len(last) - kept
        yield [drop, *spelling[kept:]] if kept and drop < _DROP_ALL else [_DROP_ALL, *spelling]
        last = spelling


def expand(symbols: array[int], limit: int) -> list[bytes]:
    """Undo `front_code`. Raise LexattrError unless the strings ascend, and hold at most `limit` bytes in all."""
    if symbols and symbols[0] != _DROP_ALL:
        raise LexattrError("the coded list of terms is damaged")
    starts = [index for index, symbol in enumerate(symbols) if symbol >= _DROP]
    spellings: list[bytes] = []
    last = b""
    for start, end in zip(starts, [*starts[1:], len(symbols)], strict=False):
        checkpoint()
        kept = 0 if symbols[start] >= _DROP_ALL else len(last) - (symbols[start] - _DROP)
        spelling = last[:kept] + bytes(symbols[start + 1 : end].tolist())
        limit -= len(spelling)
        if limit < 0:
            raise LexattrError("the coded text is longer than the limit")
        if kept < 0 or (spellings and spelling <= last):
            raise LexattrError("the coded list of terms is damaged")
        spellings.append(last := spelling)
    return spellings
