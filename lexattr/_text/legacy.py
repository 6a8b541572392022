"""Encodings from before Unicode: which one a text seems to be in, and the characters that its bytes become.

Each restores any bytes. A wrong guess decides only which of them are letters, capitals and marks. The tables are part
of the format.
"""

import re
from typing import NamedTuple

from lexattr._text.sampling import count_of


class CodePage(NamedTuple):
    singles: str  # The characters of the bytes from 0x80 on, where they start no pair.
    leads: bytes = b""  # The bytes that start one.
    stops: bytes = b""  # The pairs for 、。，「」？！（）《》 and the wide space, or for the first of them.


def _run(first: int, end: int) -> str:
    return "".join(map(chr, range(first, end)))


# The few bytes that a code page leaves out stand for the control characters of the same number.
WINDOWS_1252 = CodePage("€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ" + _run(0xA0, 0x100))
WINDOWS_1251 = CodePage(
    "ЂЃ‚ѓ„…†‡€‰Љ‹ЊЌЋЏђ‘’“”•–—\x98™љ›њќћџ\xa0ЎўЈ¤Ґ¦§Ё©Є«¬\xad®Ї°±Ііґµ¶·ё№є»јЅѕї" + _run(0x410, 0x450)
)
SHIFT_JIS = CodePage(
    _run(0x80, 0xA1) + _run(0xFF61, 0xFFA0) + _run(0xE0, 0x100),
    bytes([*range(0x81, 0xA0), *range(0xE0, 0xFD)]),
    bytes.fromhex("8141 8142 8143 8175 8176 8148 8149 8169 816a 8173 8174 8140"),
)
# GBK, EUC-KR and EUC-JP alike, which share only three marks.
EUC = CodePage(_run(0x80, 0x100), bytes(range(0x81, 0xFF)), bytes.fromhex("a1a2 a1a3 a3ac"))
BIG5 = EUC._replace(stops=bytes.fromhex("a142 a143 a141 a175 a176 a148 a149 a15d a15e a16d a16e a140"))

_HIGH = bytes(range(0x80, 0x100))
_HIGH_LETTERS = bytes(range(0xC0, 0x100))
_ASCII_LETTERS = bytes(range(0x41, 0x5B)) + bytes(range(0x61, 0x7B))
_PAIRS = re.compile(rb"(?:[\x81-\xfe][\x40-\xfe])+")
# Shift_JIS starts its marks and both kinds of kana with these.
_KANA_LEADS = b"\x81\x82\x83"
# Stray bytes, and the cuts of a sample, may spoil one byte in so many.
_BYTES_AN_EXCUSE = 1 << 13
# Chinese and Japanese have one in about 30.
_BYTES_A_STOP = 200


def guess(sample: bytes, double_bytes: bool) -> CodePage | None:
    """Return the likeliest, or None for UTF-8."""
    stray = 0 if sample.isascii() else len(sample) - len(sample.decode("utf-8", "ignore").encode())
    if stray <= len(sample) // _BYTES_AN_EXCUSE:
        return None
    high = count_of(sample, _HIGH)
    if double_bytes and 4 * stray > high and (page := _guess_pairs(sample, high)):
        return page
    if 2 * stray <= high:
        return None
    return WINDOWS_1251 if 2 * count_of(sample, _HIGH_LETTERS) > count_of(sample, _ASCII_LETTERS) else WINDOWS_1252


def _guess_pairs(sample: bytes, high: int) -> CodePage | None:
    runs = _PAIRS.findall(sample)
    paired = b"".join(runs)
    # An accented letter is seldom followed by another.
    if 5 * count_of(paired[1::2], _HIGH) <= len(paired) // 2:
        return None
    if 6 * count_of(sample, _KANA_LEADS) > high:
        return SHIFT_JIS
    stops = {page: sum(sample.count(page.stops[at : at + 2]) for at in (0, 2, 4)) for page in (EUC, BIG5)}
    page = max(stops, key=stops.__getitem__)
    # Korean has no such stops. But half of an alphabet's words would leave a byte over, however long they are.
    left_over = high - count_of(paired, _HIGH)
    in_pairs = 20 * left_over <= high and 4 * (left_over - 1 - len(sample) // _BYTES_AN_EXCUSE) <= len(runs)
    return page if in_pairs or _BYTES_A_STOP * stops[page] > high else None
