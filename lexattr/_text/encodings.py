"""Turns text as people save it into UTF-8 with LF line ends and no escapes, and back to the very same bytes."""

import codecs
from collections.abc import Callable
from typing import NamedTuple

from lexattr import _backend
from lexattr._errors import LexattrError
from lexattr._support.limits import BLOCK_HEAD_SIZE, BLOCK_SIZE, MAX_BLOCK_SIZE
from lexattr._text import escapes, legacy, utf16
from lexattr._text.escapes import Escaping
from lexattr._text.sampling import is_binary, sample_of

UTF8, UTF16_LE, UTF16_BE, WINDOWS_1252, WINDOWS_1251, SHIFT_JIS, EUC, BIG5 = ENCODINGS = range(8)

_UTF16_NAMES = {UTF16_LE: utf16.LITTLE_ENDIAN, UTF16_BE: utf16.BIG_ENDIAN}
CODE_PAGES = {
    WINDOWS_1252: legacy.WINDOWS_1252,
    WINDOWS_1251: legacy.WINDOWS_1251,
    SHIFT_JIS: legacy.SHIFT_JIS,
    EUC: legacy.EUC,
    BIG5: legacy.BIG5,
}
_NUMBERS = {None: UTF8} | {name: number for number, name in (_UTF16_NAMES | CODE_PAGES).items()}
# Turkish and Azerbaijani have one in about 30.
_BYTES_A_DOTLESS_I = 100


class Saving(NamedTuple):
    """How a text was saved. The fields are in the order in which they are undone."""

    encoding: int = UTF8
    odd_byte: bytes = b""  # What is left after the last whole unit of UTF-16.
    byte_order_mark: bool = False
    crlf: bool = False  # Every line ends so. Only the first recipes of mix use it.
    # The rest are swaps, so what does not follow the text's habit takes the other form, and switches nothing off.
    escaping: Escaping = Escaping()
    mostly_crlf: bool = False
    dotted_i: bool = False


def code_saving(code: Callable[[int, int], int], saving: Saving) -> Saving:
    """Send or read a saving through a method's `code(value, most)`. A decoder's `saving` is ignored."""
    encoding = code(saving.encoding, ENCODINGS[-1])
    odd_byte = code(sum(saving.odd_byte) + len(saving.odd_byte), 256) if encoding in _UTF16_NAMES else 0
    return Saving(
        encoding,
        bytes([odd_byte - 1]) if odd_byte else b"",
        byte_order_mark=bool(code(saving.byte_order_mark, 1)),
        mostly_crlf=bool(code(saving.mostly_crlf, 1)),
        dotted_i=bool(code(saving.dotted_i, 1)),
        escaping=escapes.code_escaping(code, saving.escaping) if code(saving.escaping != Escaping(), 1) else Escaping(),
    )


def longest_text(size: int) -> int:
    """Return the most bytes that a block of this size becomes."""
    return min(3 * size, 3 * BLOCK_SIZE)


def block_size(head: bytes) -> int:
    """UTF-16 gets blocks twice as long, so that they hold as much text."""
    return BLOCK_SIZE if utf16.detect(head) is None else MAX_BLOCK_SIZE


def prepare(block: bytes, all_forms: bool = False, folds_case: bool = False) -> tuple[bytes, Saving, bool]:
    """Return the plain text, how it was saved, and whether it is no text at all.

    Without `all_forms`, it keeps to those that the first recipes of mix can name: no double bytes, and no swaps.
    A model that `folds_case` also has Turkish mended for it.
    """
    limit, sample = longest_text(len(block)), sample_of(block)
    binary = is_binary(sample)
    name = utf16.detect(block[:BLOCK_HEAD_SIZE]) or (None if binary else legacy.guess(sample, all_forms))
    text, saving = _decode(block, _NUMBERS[name], limit)
    if text is not block:
        sample = sample_of(text)
        binary = is_binary(sample)
    if binary:
        return block, Saving(), True
    if text.startswith(codecs.BOM_UTF8):
        text, saving = text.removeprefix(codecs.BOM_UTF8), saving._replace(byte_order_mark=True)
    if all_forms:
        return *_swap(text, sample, saving, limit, folds_case), False
    if b"\r\n" in text[: BLOCK_HEAD_SIZE - len(codecs.BOM_UTF8) * saving.byte_order_mark] and (
        text.count(b"\r\n") == text.count(b"\n")
    ):
        return text.replace(b"\r\n", b"\n"), saving._replace(crlf=True), False
    return text, saving, False


def restore(text: bytes, saving: Saving, size: int) -> bytes:
    """Undo `prepare`, for a block of this size. Raise LexattrError rather than make a far longer one."""
    forms, limit = _backend.text.forms, longest_text(size)
    # The last step is given the exact room, which spares the allocator.
    last_limit = size if saving.encoding == UTF8 else limit
    escaped = saving.escaping != Escaping()
    if saving.dotted_i:
        text = _within_limit(forms.swap_dotted_i(text, True, limit))
    if saving.mostly_crlf:
        text = _within_limit(forms.swap_line_ends(text, limit if escaped else last_limit))
    if escaped:
        text = _within_limit(saving.escaping.swap(text, True, last_limit))
    if saving.crlf:
        text = text.replace(b"\n", b"\r\n")
    if saving.byte_order_mark:
        text = codecs.BOM_UTF8 + text
    if saving.encoding in CODE_PAGES:
        text = _within_limit(forms.narrow(text, *CODE_PAGES[saving.encoding], size))
    elif saving.encoding in _UTF16_NAMES:
        try:
            text = text.decode("utf-8", "surrogatepass").encode(_UTF16_NAMES[saving.encoding], "surrogatepass")
        except UnicodeError:
            raise LexattrError("its text does not fit its encoding") from None
    return text + saving.odd_byte


def _decode(block: bytes, encoding: int, limit: int) -> tuple[bytes, Saving]:
    text, odd_byte = None, b""
    if encoding in CODE_PAGES:
        text = _backend.text.forms.widen(block, *CODE_PAGES[encoding], limit)
    elif encoding in _UTF16_NAMES:
        whole = len(block) & ~1
        text = block[:whole].decode(_UTF16_NAMES[encoding], "surrogatepass").encode("utf-8", "surrogatepass")
        odd_byte = block[whole:]
    return (block, Saving()) if text is None or len(text) > limit else (text, Saving(encoding, odd_byte))


def _swap(text: bytes, sample: bytes, saving: Saving, limit: int, folds_case: bool) -> tuple[bytes, Saving]:
    """Line ends come second, since they may have been escaped."""
    escaping = escapes.choose(sample)
    if escaping != Escaping() and (swapped := escaping.swap(text, False, limit)):
        text, sample, saving = swapped, sample_of(swapped), saving._replace(escaping=escaping)
    mostly_crlf = b"\r" in sample and 2 * sample.count(b"\r\n") > sample.count(b"\n")
    if mostly_crlf and (swapped := _backend.text.forms.swap_line_ends(text, limit)):
        text, saving = swapped, saving._replace(mostly_crlf=True)
    turkish = folds_case and _BYTES_A_DOTLESS_I * sample.count("ı".encode()) > len(sample)
    if turkish and (swapped := _backend.text.forms.swap_dotted_i(text, False, limit)):
        text, saving = swapped, saving._replace(dotted_i=True)
    return text, saving


def _within_limit(text: bytes | None) -> bytes:
    if text is None:
        raise LexattrError("its text is longer than it says")
    return text
