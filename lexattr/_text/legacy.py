"""Encodings from before Unicode: which one a text seems to be in, and the characters that its bytes become.

Each restores any bytes. A wrong guess decides only which of them are letters and capitals.
"""

import re

from lexattr._text.sampling import count_of


def _run(first: int, end: int) -> str:
    return "".join(map(chr, range(first, end)))


# The bytes from 0x80 on. The few that a code page leaves out stand for the control characters of the same number.
WINDOWS_1252 = "€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ" + _run(0xA0, 0x100)
WINDOWS_1251 = "ЂЃ‚ѓ„…†‡€‰Љ‹ЊЌЋЏђ‘’“”•–—\x98™љ›њќћџ\xa0ЎўЈ¤Ґ¦§Ё©Є«¬\xad®Ї°±Ііґµ¶·ё№є»јЅѕї" + _run(0x410, 0x450)
# Shift_JIS, GBK, Big5 and EUC alike. These are the bytes that start no pair.
DOUBLE_BYTE = _run(0x80, 0x100)

_HIGH = bytes(range(0x80, 0x100))
_HIGH_LETTERS = bytes(range(0xC0, 0x100))
_ASCII_LETTERS = bytes(range(0x41, 0x5B)) + bytes(range(0x61, 0x7B))
_PAIRS = re.compile(rb"(?:[\x81-\xfe][\x40-\xfe])+")


def guess(sample: bytes, double_bytes: bool) -> str | None:
    """Return the table of the likeliest, or None for UTF-8."""
    high = count_of(sample, _HIGH)
    stray = len(sample) - len(sample.decode("utf-8", "ignore").encode()) if high else 0
    if double_bytes and 4 * stray > high and _comes_in_pairs(sample, high):
        return DOUBLE_BYTE
    if 2 * stray <= high:
        return None
    return WINDOWS_1251 if 2 * count_of(sample, _HIGH_LETTERS) > count_of(sample, _ASCII_LETTERS) else WINDOWS_1252


def _comes_in_pairs(sample: bytes, high: int) -> bool:
    """Half of an alphabet's words would leave a byte over, and an accented letter is seldom followed by another."""
    paired = b"".join(_PAIRS.findall(sample))
    return 50 * (high - count_of(paired, _HIGH)) < high and 4 * count_of(paired[1::2], _HIGH) > len(paired) // 2
