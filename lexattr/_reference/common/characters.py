"""Any bytes as a sequence of symbols, one for each byte or for each UTF-8 character, and back.

Kernels pass symbols to each other as `array("I")`.
"""

from __future__ import annotations

from array import array

from lexattr._errors import LexattrError

BYTE_ALPHABET = 0x100
CHARACTER_ALPHABET = 0x110000


def to_symbols(data: bytes, utf8: bool) -> array[int]:
    """Return the bytes, or the code points. A byte that is in no well-formed character becomes 0xDC00 + byte."""
    return array("I", map(ord, data.decode("utf-8", "surrogateescape")) if utf8 else iter(data))


def to_bytes(symbols: array[int], utf8: bool) -> bytes:
    """Undo `to_symbols`. Raise LexattrError for a symbol that it never returns."""
    try:
        return "".join(map(chr, symbols)).encode("utf-8", "surrogateescape") if utf8 else bytes(iter(symbols))
    except (ValueError, OverflowError):
        raise LexattrError("a symbol stands for no text") from None
