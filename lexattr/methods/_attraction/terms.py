"""What the attraction method takes for a term. Part of the format."""

from functools import cache

from lexattr import _backend
from lexattr._support import unicode_tables

# Bach and Witten's marks. Every other printing character of ASCII belongs to a word.
_ASCII_MARKS = ",;:()[]{}\"'"
# Latin, Armenian, Arabic, Devanagari, Ethiopic, and Chinese and Japanese.
STOPS = ".!?։؟۔।॥።。｡！？"


@cache
def roles() -> bytes:
    """Return what each code point does, for `terms.split`."""
    terms = _backend.attraction.terms
    by_kind = bytearray([terms.LETTER]) * 256
    by_kind[unicode_tables.SPACE] = terms.SPACE
    by_kind[unicode_tables.DIGIT] = terms.DIGIT
    by_kind[unicode_tables.IDEOGRAPH] = terms.IDEOGRAPH
    by_kind[unicode_tables.PUNCTUATION] = terms.PUNCTUATION
    table = bytearray(unicode_tables.kinds().translate(by_kind))
    table[:0x80] = table[:0x80].replace(bytes([terms.PUNCTUATION]), bytes([terms.LETTER]))
    for capital in unicode_tables.small_letters():
        table[capital] = terms.CAPITAL
    for mark in _ASCII_MARKS:
        table[ord(mark)] = terms.PUNCTUATION
    for stop in STOPS:
        table[ord(stop)] = terms.STOP
    return bytes(table)
