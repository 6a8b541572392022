"""What the attraction method takes for a term. Part of the format."""

from functools import cache

from lexattr import _backend, _unicode

# Bach and Witten's marks. Every other printing character of ASCII belongs to a word.
_ASCII_MARKS = ",;:()[]{}\"'"
# Latin, Armenian, Arabic, Devanagari, Ethiopic, and Chinese and Japanese.
STOPS = ".!?։؟۔।॥።。｡！？"


@cache
def roles() -> bytes:
    """Return what each code point does, for `terms.split`."""
    terms = _backend.terms
    by_kind = bytearray([terms.LETTER]) * 256
    by_kind[_unicode.SPACE] = terms.SPACE
    by_kind[_unicode.DIGIT] = terms.DIGIT
    by_kind[_unicode.IDEOGRAPH] = terms.IDEOGRAPH
    by_kind[_unicode.PUNCTUATION] = terms.PUNCTUATION
    table = bytearray(_unicode.kinds().translate(by_kind))
    table[:0x80] = table[:0x80].replace(bytes([terms.PUNCTUATION]), bytes([terms.LETTER]))
    for capital in _unicode.small_letters():
        table[capital] = terms.CAPITAL
    for mark in _ASCII_MARKS:
        table[ord(mark)] = terms.PUNCTUATION
    for stop in STOPS:
        table[ord(stop)] = terms.STOP
    return bytes(table)
