"""Hard wraps, taken out of the text and coded by how many spaces lie between each and the margin."""

from lexattr._errors import LexattrError
from lexattr._reference.phrase.limits import NARROWEST, WIDEST
from lexattr._reference.phrase.nibbles import ESCAPE, NibbleCoder, Tables

_LINE_FEED, _SPACE = b"\n "
# How far short of the margin a line may end and count as wrapped, and how far most do.
_RAGGED = 22
_USUALLY_RAGGED = 14


def _continuations(text: bytes | bytearray) -> int:
    return sum(byte & 0xC0 == 0x80 for byte in text)


def _line_end(text: bytearray, start: int, end: int) -> int:
    found = text.find(_LINE_FEED, start, end)
    return end if found < 0 else found


def find_width(text: bytes) -> int:
    """Return the width in characters at which a third of the text or more seems to be wrapped, or 0."""
    filled = [0] * (WIDEST + 1)
    for line in text.split(b"\n"):
        if len(line) <= 3 * WIDEST and (length := len(line) - _continuations(line)) <= WIDEST:
            filled[length] += len(line)
    covered = {width: sum(filled[width - _USUALLY_RAGGED : width + 1]) for width in range(NARROWEST, WIDEST + 1)}
    best = max(covered, key=covered.__getitem__)
    return best if 3 * covered[best] > len(text) else 0


def _space_before(text: bytearray, start: int, end: int) -> int:
    """Return the place of the last space after `start` and before `end`, or else `start`."""
    return max(text.rfind(_SPACE, start + 1, end), start)


def _soften(text: bytearray, start: int, least: int, margin: int) -> int:
    """Make a space of the line's end if it is a wrap, and return which space before the margin that is, or 0."""
    wrap = _line_end(text, start, margin)
    if not least <= wrap < min(margin, len(text) - 1) or min(text[wrap - 1], text[wrap + 1]) <= _SPACE:
        return 0
    spaces = text.count(_SPACE, wrap + 1, _line_end(text, wrap + 1, margin))
    if spaces >= ESCAPE:
        return 0
    text[wrap] = _SPACE
    return spaces + 1


def _margin(text: bytearray, start: int, width: int) -> int:
    """Return the place after `width` + 1 characters. Many stray bytes end the count early."""
    counted, margin = start, min(start + width + 1, len(text))
    while counted < margin and margin - start <= 4 * width:
        counted, margin = margin, min(margin + _continuations(text[counted:margin]), len(text))
    return margin


def code_wraps(coder: NibbleCoder, text: bytearray, width: int) -> None:
    """An encoder makes spaces of the wraps as it goes, and a decoder makes them line feeds again."""
    tables, start, seen, wrapped = Tables(), 0, 0, False
    while start < len(text):
        margin = _margin(text, start, width)
        least = start + (margin - start) * (width - _RAGGED) // width
        # A line feed that has served as a context must stay, or a decoder would not see it.
        spaces = 0 if coder.decoding else _soften(text, start, max(least, start + 1, seen), margin)
        end = _line_end(text, start, margin)
        seen = end + (end < margin)
        if end <= least:
            start = seen
            continue
        last = _space_before(text, start, end)
        earlier = _space_before(text, start, last)
        spaces = coder.code_nibble(tables[wrapped, end < margin, min(end - last, 15), min(last - earlier, 11)], spaces)
        if end == margin:
            wrapped = spaces != 0
        if not spaces:
            start = seen
            continue
        for _ in range(1, spaces):
            last = _space_before(text, start, last)
        if last < least or last == start:
            raise LexattrError("a line is wrapped where it has no space")
        if coder.decoding:
            text[last] = _LINE_FEED
        start = last + 1


def unwrap(coder: NibbleCoder, text: bytes, width: int) -> bytes:
    """Return the text with spaces for its wraps, and encode where they were."""
    unwrapped = bytearray(text)
    code_wraps(coder, unwrapped, width)
    return bytes(unwrapped)
