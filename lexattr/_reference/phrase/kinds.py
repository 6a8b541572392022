"""How each character behaves when a text is cut into tokens. Part of the format, and shared by both back ends."""

from functools import cache

from lexattr._support import unicode_tables

# Characters of one kind run together into a token, but a SINGLE is a token by itself.
OTHER, LETTER, DIGIT, SINGLE = range(4)

# From here on, all but letters are the marks of Chinese and Japanese, emoji, or stray bytes.
_FIRST_WIDE = 0x3000
# Thai and Lao, Myanmar and Khmer put no spaces between words, and Hangul's syllables take many endings.
_BUILT_BY_RULES = [(0x0E00, 0x0F00), (0x1000, 0x10A0), (0x1780, 0x1800), (0xAC00, 0xD7A4)]


@cache
def token_kinds() -> bytes:
    """Return the kind of each of the 0x110000 code points."""
    letters = (unicode_tables.LETTER, unicode_tables.MARK)
    narrow = bytes(
        LETTER if kind in letters else SINGLE if kind == unicode_tables.DIGIT else OTHER for kind in range(256)
    )
    wide = bytes(LETTER if kind in letters else SINGLE for kind in range(256))
    kinds = unicode_tables.kinds()
    table = bytearray(kinds[:_FIRST_WIDE].translate(narrow) + kinds[_FIRST_WIDE:].translate(wide))
    table[0x30:0x3A] = bytes([DIGIT]) * 10
    for start, end in _BUILT_BY_RULES:
        table[start:end] = bytes([SINGLE]) * (end - start)
    return bytes(table)
