"""Turns text as people save it into UTF-8 with LF line ends and no escapes, and back to the very same bytes."""

import codecs
from collections.abc import Callable
from typing import NamedTuple

from lexattr import _backend
from lexattr._errors import LexattrError
from lexattr._support.limits import BLOCK_HEAD_SIZE, BLOCK_SIZE, MAX_BLOCK_SIZE
from lexattr._text import escapes, legacy, utf16
from lexattr._text.sampling import is_binary, sample_of

UTF8, UTF16_LE, UTF16_BE, WINDOWS_1252, WINDOWS_1251, DOUBLE_BYTE = range(6)

_UTF16_NAMES = {UTF16_LE: utf16.LITTLE_ENDIAN, UTF16_BE: utf16.BIG_ENDIAN}
CODE_PAGES = {WINDOWS_1252: legacy.WINDOWS_1252, WINDOWS_1251: legacy.WINDOWS_1251, DOUBLE_BYTE: legacy.DOUBLE_BYTE}
_NUMBERS = {None: UTF8} | {name: number for number, name in (_UTF16_NAMES | CODE_PAGES).items()}


class Saving(NamedTuple):
    """How a text was saved. The fields are in the order in which they are undone."""

    encoding: int = UTF8
    odd_byte: bytes = b""  # What is left after the last whole unit of UTF-16.
    byte_order_mark: bool = False
    crlf: bool = False  # Every line ends so.
    # The rest are swaps, so what does not follow the text's habit takes the other form, and switches nothing off.
    mostly_crlf: bool = False
    escape_digits: int = escapes.NO_DIGITS
    escaped_line_feeds: bool = False


def code_saving(code: Callable[[int, int], int], saving: Saving) -> Saving:
    """Send or read a saving through a method's `code(value, most)`. A decoder's `saving` is ignored."""
    encoding = code(saving.encoding, DOUBLE_BYTE)
    odd_byte = code(sum(saving.odd_byte) + len(saving.odd_byte), 256)
    return Saving(
        encoding,
        bytes([odd_byte - 1]) if odd_byte else b"",
        byte_order_mark=bool(code(saving.byte_order_mark, 1)),
        mostly_crlf=bool(code(saving.mostly_crlf, 1)),
        escape_digits=code(saving.escape_digits, escapes.UPPER_CASE),
        escaped_line_feeds=bool(code(saving.escaped_line_feeds, 1)),
    )


def longest_text(size: int) -> int:
    """Return the most bytes that a block of this size becomes."""
    return min(3 * size, 3 * BLOCK_SIZE)


def block_size(head: bytes) -> int:
    """UTF-16 gets blocks twice as long, so that they hold as much text."""
    return BLOCK_SIZE if utf16.detect(head) is None else MAX_BLOCK_SIZE


def normalize(block: bytes, code_pages: bool, all_forms: bool = False) -> tuple[bytes, Saving]:
    """Return the plain text, and how to restore the block from it.

    Without `all_forms`, it keeps to those that the first recipes of mix can name: no double bytes, and no swaps.
    """
    limit = longest_text(len(block))
    name = utf16.detect(block[:BLOCK_HEAD_SIZE])
    if code_pages and not name:
        name = legacy.guess(sample_of(block), all_forms)
    text, saving = _decode(block, _NUMBERS[name], limit)
    if text.startswith(codecs.BOM_UTF8):
        text, saving = text.removeprefix(codecs.BOM_UTF8), saving._replace(byte_order_mark=True)
    if all_forms:
        return _swap(text, saving, limit)
    if b"\r\n" in text[: BLOCK_HEAD_SIZE - len(codecs.BOM_UTF8) * saving.byte_order_mark] and (
        text.count(b"\r\n") == text.count(b"\n")
    ):
        return text.replace(b"\r\n", b"\n"), saving._replace(crlf=True)
    return text, saving


def prepare(block: bytes, all_forms: bool = False) -> tuple[bytes, Saving, bool]:
    """Return the plain text, how it was saved, and whether it is no text at all."""
    binary = is_binary(sample_of(block))
    text, saving = normalize(block, not binary, all_forms)
    return (block, Saving(), True) if is_binary(sample_of(text)) else (text, saving, False)


def restore(text: bytes, saving: Saving, limit: int = longest_text(MAX_BLOCK_SIZE)) -> bytes:
    """Undo `normalize`. Raise LexattrError if a swap makes the text longer than the limit."""
    forms = _backend.text.forms
    if saving.escape_digits or saving.escaped_line_feeds:
        digits = escapes.HEX_DIGITS[saving.escape_digits]
        text = _within_limit(forms.swap_escapes(text, digits, saving.escaped_line_feeds, limit))
    if saving.mostly_crlf:
        text = _within_limit(forms.swap_line_ends(text, limit))
    if saving.crlf:
        text = text.replace(b"\n", b"\r\n")
    if saving.byte_order_mark:
        text = codecs.BOM_UTF8 + text
    if saving.encoding in CODE_PAGES:
        text = forms.narrow(text, CODE_PAGES[saving.encoding], saving.encoding == DOUBLE_BYTE)
    elif saving.encoding in _UTF16_NAMES:
        try:
            text = text.decode("utf-8", "surrogatepass").encode(_UTF16_NAMES[saving.encoding], "surrogatepass")
        except UnicodeError:
            raise LexattrError("its text does not fit its encoding") from None
    return text + saving.odd_byte


def _decode(block: bytes, encoding: int, limit: int) -> tuple[bytes, Saving]:
    text, odd_byte = None, b""
    if encoding in CODE_PAGES:
        text = _backend.text.forms.widen(block, CODE_PAGES[encoding], encoding == DOUBLE_BYTE, limit)
    elif encoding in _UTF16_NAMES:
        whole = len(block) & ~1
        text = block[:whole].decode(_UTF16_NAMES[encoding], "surrogatepass").encode("utf-8", "surrogatepass")
        odd_byte = block[whole:]
    return (block, Saving()) if text is None or len(text) > limit else (text, Saving(encoding, odd_byte))


def _swap(text: bytes, saving: Saving, limit: int) -> tuple[bytes, Saving]:
    forms, sample = _backend.text.forms, sample_of(text)
    if 2 * sample.count(b"\r\n") > sample.count(b"\n") and (swapped := forms.swap_line_ends(text, limit)):
        text, saving = swapped, saving._replace(mostly_crlf=True)
    digits, line_feeds = escapes.choose_digits(sample), escapes.escapes_line_feeds(sample)
    if (digits or line_feeds) and (swapped := forms.swap_escapes(text, escapes.HEX_DIGITS[digits], line_feeds, limit)):
        text, saving = swapped, saving._replace(escape_digits=digits, escaped_line_feeds=line_feeds)
    return text, saving


def _within_limit(text: bytes | None) -> bytes:
    if text is None:
        raise LexattrError("its text is longer than it says")
    return text
