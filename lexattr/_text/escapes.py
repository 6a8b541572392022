"""Tells which of JSON's escapes a text is written with. The kernel swaps each with the character that it stands for."""

import re

from lexattr._text.sampling import count_of

NO_DIGITS, LOWER_CASE, UPPER_CASE = range(3)
HEX_DIGITS = (b"", b"0123456789abcdef", b"0123456789ABCDEF")

# The first byte of each character outside ASCII.
_LEADS = bytes(range(0xC2, 0xF5))
_ESCAPES = {
    LOWER_CASE: re.compile(rb"\\u(?!00[0-7])[0-9a-f]{4}"),
    UPPER_CASE: re.compile(rb"\\u(?!00[0-7])[0-9A-F]{4}"),
}
_LOOKED_AT = 1 << 14
# Fewer than one in so many bytes are not worth a pass over the text.
_RAREST = 2000


def choose_digits(sample: bytes) -> int:
    """Return the case in which most characters outside ASCII are escaped, if most are."""
    escapes = sample.count(b"\\u")
    if _RAREST * escapes < len(sample) or escapes <= count_of(sample, _LEADS):
        return NO_DIGITS
    start = sample.index(b"\\u")
    counts = {case: len(pattern.findall(sample, start, start + _LOOKED_AT)) for case, pattern in _ESCAPES.items()}
    return max(counts, key=counts.__getitem__) if any(counts.values()) else NO_DIGITS


def escapes_line_feeds(sample: bytes) -> bool:
    """An escaped line feed would join its "n" to the next word, while a real one is seldom followed by a letter."""
    escapes = sample.count(b"\\n")
    return _RAREST * escapes >= len(sample) and 4 * escapes > sample.count(b"\n")
