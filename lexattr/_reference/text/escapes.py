"""Swaps characters with their escapes in JSON, XML and HTML.

A swap goes both ways: an escape in the expected style becomes its character, and the bare character becomes that
escape. So whatever breaks a text's habit costs a few bytes, and nothing has to list it.

The style of an ASCII mark is fixed, since its two forms differ in meaning. Outside ASCII, the expected style is the one
in which the saved text last wrote such a character, so it follows a block that was joined from several sources.
"""

import re
from collections import Counter
from collections.abc import Iterator, Mapping

from lexattr._support import escape_styles
from lexattr._support.escape_styles import MARKS, NAMED, NAMES, RAW, SHORT, SHORT_ESCAPES, STYLES, WIDE

_FORMATS = {
    escape_styles.JSON_LOWER: rb"\u%04x",
    escape_styles.JSON_UPPER: rb"\u%04X",
    escape_styles.DECIMAL: b"&#%d;",
    escape_styles.PADDED_DECIMAL: b"&#%03d;",
    escape_styles.HEX_LOWER: b"&#x%x;",
    escape_styles.HEX_UPPER: b"&#x%X;",
    escape_styles.PADDED_LOWER: b"&#x%04x;",
    escape_styles.PADDED_UPPER: b"&#x%04X;",
}
_ESCAPE = re.compile(
    rb"\\u(?P<high>[dD][89abAB][0-9a-fA-F]{2})\\u(?P<low>[dD][c-fC-F][0-9a-fA-F]{2})"
    rb"|\\u(?P<unit>[0-9a-fA-F]{4})"
    rb"|\\(?P<short>.)"
    rb"|&#x(?P<hex>[0-9a-fA-F]{1,6});"
    rb"|&#(?P<decimal>[0-9]{1,7});"
    rb"|&(?P<name>[0-9a-zA-Z]{1,8});"
)
_BY_NAME = {name: character for character, name in NAMES.items()}
_BY_LETTER = {letter: character for character, letter in SHORT_ESCAPES.items()}


def written(character: int, style: int) -> bytes:
    """A style that has no way to write a character leaves it bare."""
    if style in (escape_styles.JSON_LOWER, escape_styles.JSON_UPPER) and character > 0xFFFF:
        return _FORMATS[style] * 2 % (0xD7C0 + (character >> 10), 0xDC00 + character % 1024)
    if style in _FORMATS:
        return _FORMATS[style] % character
    if style == NAMED and character in NAMES:
        return b"&%s;" % NAMES[character]
    if style == SHORT and character in SHORT_ESCAPES:
        return b"\\%c" % SHORT_ESCAPES[character]
    return chr(character).encode()


def count_escapes(text: bytes) -> dict[tuple[int, int], int]:
    """Return how often each mark, and WIDE, is written in each style. An escape counts for all the styles it fits."""
    counts = Counter(
        (min(character, WIDE), style)
        for piece, character in _pieces(text)
        if character
        for style in _styles_of(piece, character)
    )
    return dict(counts)


def swap_escapes(
    text: bytes, marks: Mapping[int, int], first_style: int | None, restoring: bool, limit: int
) -> bytes | None:
    """Return the swapped text, or None if it is longer than the limit.

    `marks` gives the styles of some ASCII marks. Other characters start in `first_style`, or with None are left alone.
    """
    styles, swapped = dict(marks), bytearray()
    for piece, character in _pieces(text):
        wide = character >= WIDE and first_style is not None
        if not (wide or character in marks):
            swapped += piece
            continue
        style = styles.get(_kin_of(character), first_style or RAW)
        bare, escape = written(character, RAW), written(character, style)
        other = {bare: escape, escape: bare}.get(piece, piece)
        saved = other if restoring else piece
        if wide and saved != escape:
            styles[_kin_of(character)] = _styles_of(saved, character)[0]
        swapped += other
    return bytes(swapped) if len(swapped) <= limit else None


def _kin_of(character: int) -> int:
    """A character with a name is often treated apart, so it has a style of its own. So have emoji, among them."""
    return character if character < WIDE or character in NAMES else -1 - (character > 0xFFFF)


def _styles_of(piece: bytes, character: int) -> list[int]:
    if piece == written(character, RAW):
        return [RAW]
    return [style for style in range(STYLES) if written(character, style) == piece]


def _pieces(text: bytes) -> Iterator[tuple[bytes, int]]:
    """Yield each piece of a text with the character that it stands for, or with 0 if it cannot be swapped."""
    at = 0
    while at < len(text):
        found = _ESCAPE.match(text, at)
        if found and _may_swap(character := _character_of(found)) and _styles_of(found[0], character):
            piece = found[0]
        elif _may_swap(character := ord(text[at : at + 4].decode("utf-8", "surrogateescape")[0])):
            piece = written(character, RAW)
        else:
            # A backslash keeps the next byte as it is. Otherwise a swap could put a second backslash there.
            piece, character = text[at : at + 1 + (character == ord("\\"))], 0
        yield piece, character
        at += len(piece)


def _character_of(found: re.Match[bytes]) -> int:
    if found["low"]:
        return (int(found["high"], 16) - 0xD7C0 << 10) + int(found["low"], 16) % 1024
    if found["short"]:
        return _BY_LETTER.get(found["short"][0], 0)
    if found["name"]:
        return _BY_NAME.get(found["name"], 0)
    return int(found["decimal"]) if found["decimal"] else int(found["unit"] or found["hex"], 16)


def _may_swap(character: int) -> bool:
    return character in MARKS if character < WIDE else character < 0x110000 and not 0xD800 <= character <= 0xDFFF
