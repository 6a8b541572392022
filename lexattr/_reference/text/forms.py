"""Converts the forms that text is saved in: legacy encodings, line ends and escapes.

A conversion that takes a limit returns None if its result would be longer.
"""

import re

from lexattr._errors import LexattrError

_FIRST_LEAD = 0x81
_FIRST_TRAIL = 0x40
_TRAILS = 0xFF - _FIRST_TRAIL
_PAIRS = (0xFF - _FIRST_LEAD) * _TRAILS
# Pairs of bytes become ideographs from here on, in order. Only their being ideographs matters.
_FIRST_PAIR = 0x3400

_HIGH_BYTE = re.compile(rb"[\x80-\xff]")
_PAIR_OR_HIGH_BYTE = re.compile(rb"[\x81-\xfe][\x40-\xfe]|[\x80-\xff]")
_LINE_END = re.compile(rb"(?<!\r)\r?\n")
_WIDE_CHARACTER = (
    rb"[\xc2-\xdf][\x80-\xbf]"
    rb"|(?:\xe0[\xa0-\xbf]|\xed[\x80-\x9f]|[\xe1-\xec\xee\xef][\x80-\xbf])[\x80-\xbf]"
    rb"|(?:\xf0[\x90-\xbf]|\xf4[\x80-\x8f]|[\xf1-\xf3][\x80-\xbf])[\x80-\xbf]{2}"
)


def widen(block: bytes, high_characters: str, pairs: bool, limit: int) -> bytes | None:
    """Return a text in a legacy encoding as UTF-8. `high_characters` are those of the 128 bytes from 0x80 on."""

    def character(found: re.Match[bytes]) -> bytes:
        if len(found[0]) == 1:
            return high_characters[found[0][0] - 0x80].encode()
        return chr(_FIRST_PAIR + (found[0][0] - _FIRST_LEAD) * _TRAILS + found[0][1] - _FIRST_TRAIL).encode()

    return _within((_PAIR_OR_HIGH_BYTE if pairs else _HIGH_BYTE).sub(character, block), limit)


def narrow(text: bytes, high_characters: str, pairs: bool) -> bytes:
    """Undo `widen`. Raise LexattrError for a text that it cannot have returned."""
    block = bytearray()
    for character in text.decode("utf-8", "surrogateescape"):
        if character.isascii():
            block.append(ord(character))
        elif pairs and 0 <= (pair := ord(character) - _FIRST_PAIR) < _PAIRS:
            block += bytes([_FIRST_LEAD + pair // _TRAILS, _FIRST_TRAIL + pair % _TRAILS])
        elif character in high_characters:
            block.append(0x80 + high_characters.index(character))
        else:
            raise LexattrError("its text does not fit its encoding")
    return bytes(block)


def swap_line_ends(text: bytes, limit: int) -> bytes | None:
    """Swap LF with CRLF, but not after another CR. Done twice, it changes nothing."""
    return _within(_LINE_END.sub(lambda end: b"\r\n" if end[0] == b"\n" else b"\n", text), limit)


def swap_escapes(text: bytes, digits: bytes, line_feeds: bool, limit: int) -> bytes | None:
    """Swap characters with JSON's escapes for them. Done twice, it changes nothing.

    It swaps those outside ASCII if given the 16 `digits` that their escapes are written in, and line feeds if asked.
    A backslash that starts no such escape keeps the next byte as it is.
    """
    patterns = [rb"(?P<line>\\n|\n)"] if line_feeds else []
    if digits:
        hexadecimal, d, high, low = b"[%s]" % digits, digits[13:14], b"[%s]" % digits[8:12], b"[%s]" % digits[12:]
        pair = rb"\\u%s%s%s{2}\\u%s%s%s{2}" % (d, high, hexadecimal, d, low, hexadecimal)
        unit = rb"\\u(?!00[0-7]|%s%s|%s%s)%s{4}" % (d, high, d, low, hexadecimal)
        patterns += [b"(?P<escape>%s|%s)" % (pair, unit), b"(?P<character>%s)" % _WIDE_CHARACTER]

    def swapped(found: re.Match[bytes]) -> bytes:
        if found.lastgroup == "line":
            return rb"\n" if found[0] == b"\n" else b"\n"
        if found.lastgroup == "escape":
            return bytes.fromhex(found[0].replace(rb"\u", b"").decode()).decode("utf-16-be").encode()
        if found.lastgroup == "character":
            written = bytes(digits[int(digit, 16)] for digit in found[0].decode().encode("utf-16-be").hex())
            return b"".join(rb"\u" + written[start : start + 4] for start in range(0, len(written), 4))
        return found[0]

    return _within(re.sub(b"|".join([*patterns, rb"\\."]), swapped, text, flags=re.DOTALL), limit)


def _within(text: bytes, limit: int) -> bytes | None:
    return text if len(text) <= limit else None
