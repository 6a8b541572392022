"""Turns text as people save it into UTF-8 with LF line ends, and back to the very same bytes."""

import codecs
from collections import Counter
from typing import NamedTuple

from lexattr._errors import LexattrError
from lexattr._support.limits import BLOCK_HEAD_SIZE, BLOCK_SIZE, MAX_BLOCK_SIZE
from lexattr._text.sampling import count_of, sample_of

UTF8, UTF16_LE, UTF16_BE, WINDOWS_1252, WINDOWS_1251 = range(5)

_UTF16_NAMES = {UTF16_LE: "utf-16-le", UTF16_BE: "utf-16-be"}
CODE_PAGES = {WINDOWS_1252: "cp1252", WINDOWS_1251: "cp1251"}

_HIGH = bytes(range(0x80, 0x100))
_HIGH_LETTERS = bytes(range(0xC0, 0x100))
_ASCII_LETTERS = bytes(range(0x41, 0x5B)) + bytes(range(0x61, 0x7B))
# The high bytes, in UTF-16, of Chinese, Japanese and Korean, and of the ASCII among them.
_EAST_ASIAN = bytes([0x00, 0x30, 0xFF, *range(0x4E, 0xA0), *range(0xAC, 0xD8)])


class Saving(NamedTuple):
    """How a text was saved."""

    encoding: int = UTF8
    byte_order_mark: bool = False
    crlf: bool = False
    odd_byte: bytes = b""  # What is left after the last whole unit of UTF-16.


def longest_text(size: int) -> int:
    """Return the most bytes that a block of this size becomes."""
    return min(3 * size, 3 * BLOCK_SIZE)


def block_size(head: bytes) -> int:
    """UTF-16 gets blocks twice as long, so that they hold as much text."""
    return BLOCK_SIZE if _utf16_order(head) is None else MAX_BLOCK_SIZE


def normalize(block: bytes, code_pages: bool) -> tuple[bytes, Saving]:
    """Return the plain text, and how to restore the block from it."""
    encoding = _utf16_order(block[:BLOCK_HEAD_SIZE]) or (_code_page(sample_of(block)) if code_pages else UTF8)
    text, odd_byte = block, b""
    if encoding in _UTF16_NAMES:
        whole = len(block) & ~1
        text = block[:whole].decode(_UTF16_NAMES[encoding], "surrogatepass").encode("utf-8", "surrogatepass")
        odd_byte = block[whole:]
    elif encoding in CODE_PAGES:
        text = codecs.charmap_decode(block, "strict", _characters(encoding))[0].encode()
    if len(text) > longest_text(len(block)):
        text, encoding, odd_byte = block, UTF8, b""
    crlf = b"\r\n" in text[:BLOCK_HEAD_SIZE] and text.count(b"\r\n") == text.count(b"\n")
    saving = Saving(encoding, text.startswith(codecs.BOM_UTF8), crlf, odd_byte)
    text = text.removeprefix(codecs.BOM_UTF8)
    return text.replace(b"\r\n", b"\n") if crlf else text, saving


def restore(text: bytes, saving: Saving) -> bytes:
    if saving.crlf:
        text = text.replace(b"\n", b"\r\n")
    if saving.byte_order_mark:
        text = codecs.BOM_UTF8 + text
    try:
        if saving.encoding in _UTF16_NAMES:
            text = text.decode("utf-8", "surrogatepass").encode(_UTF16_NAMES[saving.encoding], "surrogatepass")
        elif saving.encoding in CODE_PAGES:
            text = codecs.charmap_encode(text.decode(), "strict", codecs.charmap_build(_characters(saving.encoding)))[0]
    except UnicodeError:
        raise LexattrError("its text does not fit its encoding") from None
    return text + saving.odd_byte


def _characters(encoding: int) -> str:
    """The few bytes that a code page leaves out stand for the control characters of the same number."""
    decoded = bytes(range(256)).decode(CODE_PAGES[encoding], "replace")
    return "".join(chr(byte) if character == "\ufffd" else character for byte, character in enumerate(decoded))


def _utf16_order(head: bytes) -> int | None:
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return UTF16_LE if head.startswith(codecs.BOM_UTF16_LE) else UTF16_BE
    # Without a mark, as in any block but the first: text has a few NULs, never two in a row but by chance.
    if b"\0" not in head or 50 * head.count(b"\0\0") > len(head):
        return None
    for order, high, low in ((UTF16_LE, head[1::2], head[::2]), (UTF16_BE, head[::2], head[1::2])):
        few_scripts = 10 * sum(count for _, count in Counter(high).most_common(3)) >= 9 * len(high)
        east_asian = 10 * count_of(high, _EAST_ASIAN) >= 9 * len(high) and 4 * count_of(low, _HIGH) >= len(low)
        if east_asian or (few_scripts and len(set(low)) > len(set(high))):
            return order
    return None


def _code_page(sample: bytes) -> int:
    high = count_of(sample, _HIGH)
    stray = len(sample) - len(sample.decode("utf-8", "ignore").encode())
    if 2 * stray <= high:
        return UTF8
    # Either restores any bytes. The choice decides only which of them are letters and capitals.
    return WINDOWS_1251 if 2 * count_of(sample, _HIGH_LETTERS) > count_of(sample, _ASCII_LETTERS) else WINDOWS_1252
