"""Converts the forms that text is saved in: legacy encodings, line ends, and the capitals of Turkish.

A conversion returns None if its result would be longer than its limit. A legacy encoding is given by three things:
the characters of the 128 `singles` from 0x80 on, the `leads` that start a pair, and the pairs of the first `stops`.
"""

import re
from functools import cache

from lexattr._errors import LexattrError

_FIRST_LEAD = 0x81
_FIRST_TRAIL = 0x40
_TRAILS = 0xFF - _FIRST_TRAIL
# Pairs become ideographs from here on, in order. A model needs to know only the commonest marks.
_FIRST_PAIR = 0x3400
_STOPS = "、。，「」？！（）《》\u3000"

_LINE_END = re.compile(rb"(?<!\r)\r?\n")
_TURKISH = "İIĲıĳ"
_FOLDABLE = "IĲİĳı"


@cache
def _characters(singles: str, leads: bytes, stops: bytes) -> dict[bytes, str]:
    table = {bytes([byte]): character for byte, character in enumerate("".join(map(chr, range(0x80))) + singles)}
    for lead in leads:
        for trail in range(_TRAILS):
            table[bytes([lead, _FIRST_TRAIL + trail])] = chr(_FIRST_PAIR + (lead - _FIRST_LEAD) * _TRAILS + trail)
    return table | {stops[at : at + 2]: _STOPS[at // 2] for at in range(0, len(stops), 2)}


@cache
def _codes(singles: str, leads: bytes, stops: bytes) -> dict[str, bytes]:
    return {character: code for code, character in _characters(singles, leads, stops).items()}


def widen(block: bytes, singles: str, leads: bytes, stops: bytes, limit: int) -> bytes | None:
    """Return a text in a legacy encoding as UTF-8."""
    table, characters, at = _characters(singles, leads, stops), [], 0
    while at < len(block):
        code = block[at : at + 2] if block[at : at + 2] in table else block[at : at + 1]
        characters.append(table[code])
        at += len(code)
    return _within("".join(characters).encode(), limit)


def narrow(text: bytes, singles: str, leads: bytes, stops: bytes, limit: int) -> bytes | None:
    """Undo `widen`. Raise LexattrError for a character that it never writes."""
    codes, block = _codes(singles, leads, stops), bytearray()
    for character in text.decode("utf-8", "surrogateescape"):
        if len(block) > limit:
            break
        if character not in codes:
            raise LexattrError("its text does not fit its encoding")
        block += codes[character]
    return _within(bytes(block), limit)


def swap_line_ends(text: bytes, limit: int) -> bytes | None:
    """Swap LF with CRLF, but not after another CR. Done twice, it changes nothing."""
    return _within(_LINE_END.sub(lambda end: b"\r\n" if end[0] == b"\n" else b"\n", text), limit)


def swap_dotted_i(text: bytes, restoring: bool, limit: int) -> bytes | None:
    """In Turkish, the capital of i is İ and that of ı is I. Give both pairs letters that fold as Unicode's do."""
    table = str.maketrans(_FOLDABLE, _TURKISH) if restoring else str.maketrans(_TURKISH, _FOLDABLE)
    return _within(text.decode("utf-8", "surrogateescape").translate(table).encode("utf-8", "surrogateescape"), limit)


def _within(text: bytes, limit: int) -> bytes | None:
    return text if len(text) <= limit else None
