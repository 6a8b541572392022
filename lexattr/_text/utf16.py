"""Tells UTF-16, and its byte order, from the first bytes of a text."""

import codecs
from collections import Counter

from lexattr._text.sampling import count_of

LITTLE_ENDIAN, BIG_ENDIAN = "utf-16-le", "utf-16-be"

_ENOUGH_FOR_SCRIPTS = 32
_HIGH = bytes(range(0x80, 0x100))
# The high bytes of Chinese, Japanese and Korean, and of the ASCII among them.
_EAST_ASIAN = bytes([0x00, 0x30, 0xFF, *range(0x4E, 0xA0), *range(0xAC, 0xD8)])


def detect(head: bytes, *, careful: bool = False) -> str | None:
    """Return the name of the encoding, or None for anything but UTF-16.

    A compressor restores the bytes whatever the answer, and its answers must never change. A reader has to be
    right, even about one line, so it asks to be `careful`, which also decodes the head.
    """
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return LITTLE_ENDIAN if head.startswith(codecs.BOM_UTF16_LE) else BIG_ENDIAN
    # Without a mark, as in any block but the first: text has a few NULs.
    if b"\0" not in head:
        return None
    for encoding, high, low in ((LITTLE_ENDIAN, head[1::2], head[::2]), (BIG_ENDIAN, head[::2], head[1::2])):
        # It never has two in a row but by chance.
        likely = 50 * head.count(b"\0\0") <= len(head) and _keeps_to_few_scripts(high, low)
        if _reads_as_text(head, encoding, likely) if careful else likely:
            return encoding
    return None


def _keeps_to_few_scripts(high: bytes, low: bytes) -> bool:
    # Not most_common(3), which imports a module, and so fails in an interpreter that is exiting.
    alphabetic = 10 * sum(sorted(Counter(high).values())[-3:]) >= 9 * len(high)
    east_asian = 10 * count_of(high, _EAST_ASIAN) >= 9 * len(high) and 4 * count_of(low, _HIGH) >= len(low)
    return east_asian or (alphabetic and len(set(low)) > len(set(high)))


def _reads_as_text(head: bytes, encoding: str, likely: bool) -> bool:
    text = _decoded(head, encoding)
    if not text or "\0" in text:
        return False
    # A line is too short to show its scripts, but its Latin letters or its white space come out whole.
    spaces = text.count(" ") + text.count("\n")
    whole_spaces = spaces > 1 and 2 * spaces > head.count(b" ") + head.count(b"\n")
    if whole_spaces or 2 * len(text.encode("latin-1", "ignore")) > len(text):
        return True
    # Russian in UTF-8, with a stray NUL, has the bytes of Korean.
    return likely and len(head) >= _ENOUGH_FOR_SCRIPTS and _decoded(head, "utf-8").isascii()


def _decoded(head: bytes, encoding: str) -> str:
    """Return the text of a head that may end inside a character, or nothing if it is not valid."""
    try:
        return codecs.getincrementaldecoder(encoding)().decode(head)
    except UnicodeDecodeError:
        return ""
