"""Turns text as people save it into UTF-8 with LF line ends, and back to the very same bytes."""

import codecs
from typing import NamedTuple

from lexattr._errors import LexattrError
from lexattr._support.limits import BLOCK_HEAD_SIZE, BLOCK_SIZE, MAX_BLOCK_SIZE
from lexattr._text import utf16
from lexattr._text.sampling import count_of, sample_of

UTF8, UTF16_LE, UTF16_BE, WINDOWS_1252, WINDOWS_1251 = range(5)

_UTF16_NAMES = {UTF16_LE: utf16.LITTLE_ENDIAN, UTF16_BE: utf16.BIG_ENDIAN}
_UTF16_NUMBERS = {name: number for number, name in _UTF16_NAMES.items()}
CODE_PAGES = {WINDOWS_1252: "cp1252", WINDOWS_1251: "cp1251"}

_HIGH = bytes(range(0x80, 0x100))
_HIGH_LETTERS = bytes(range(0xC0, 0x100))
_ASCII_LETTERS = bytes(range(0x41, 0x5B)) + bytes(range(0x61, 0x7B))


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
    return BLOCK_SIZE if utf16.detect(head) is None else MAX_BLOCK_SIZE


def normalize(block: bytes, code_pages: bool) -> tuple[bytes, Saving]:
    """Return the plain text, and how to restore the block from it."""
    if name := utf16.detect(block[:BLOCK_HEAD_SIZE]):
        encoding = _UTF16_NUMBERS[name]
    else:
        encoding = _code_page(sample_of(block)) if code_pages else UTF8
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


def _code_page(sample: bytes) -> int:
    high = count_of(sample, _HIGH)
    stray = len(sample) - len(sample.decode("utf-8", "ignore").encode())
    if 2 * stray <= high:
        return UTF8
    # Either restores any bytes. The choice decides only which of them are letters and capitals.
    return WINDOWS_1251 if 2 * count_of(sample, _HIGH_LETTERS) > count_of(sample, _ASCII_LETTERS) else WINDOWS_1252
