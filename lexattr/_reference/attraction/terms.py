"""Cuts any bytes into terms, the gaps between them, and sentences.

What a character does is given by `roles`, a table with one byte for each code point.
"""

from array import array
from typing import TypeAlias

from lexattr._reference.common.characters import CHARACTER_ALPHABET
from lexattr._support.cancel import checkpoint

Numbers: TypeAlias = "array[int]"

# A run of SPACE is a gap, and a run of LETTER, CAPITAL and DIGIT a term. Each of the others is a term by itself.
SPACE, LETTER, CAPITAL, DIGIT, IDEOGRAPH, PUNCTUATION, STOP = range(7)

LONGEST_SENTENCE = 160

_SMALLEST_OF_LENGTH = {2: 0x80, 3: 0x800, 4: 0x10000}
_STRAY_BYTE = ord("a")


class Vocabulary:
    """Numbers strings in the order first met. It may extend a base, which it never changes and which must not grow."""

    def __init__(self, base: "Vocabulary | None" = None) -> None:
        if base is not None and base._base is not None:
            raise ValueError("a base cannot have a base")
        self._base: Vocabulary | None = base
        self._first = 0 if base is None else len(base)
        self._spellings: list[bytes] = []
        self._numbers: dict[bytes, int] = {}

    def __len__(self) -> int:
        return self._first + len(self._spellings)

    def number(self, spelling: bytes) -> int:
        if self._base is not None and (known := self._base._numbers.get(spelling, self._first)) < self._first:
            return known
        if spelling not in self._numbers:
            self._numbers[spelling] = len(self)
            self._spellings.append(spelling)
        return self._numbers[spelling]

    def spelling(self, number: int) -> bytes:
        if not 0 <= number < len(self):
            raise ValueError("a number is out of range")
        if self._base is not None and number < self._first:
            return self._base.spelling(number)
        return self._spellings[number - self._first]


def read_character(data: bytes, start: int) -> tuple[int, int]:
    """Return the code point at `start` and its length in UTF-8. A byte that starts no character acts as a letter."""
    lead = data[start]
    if lead < 0x80:
        return lead, 1
    length = 2 if lead < 0xE0 else 3 if lead < 0xF0 else 4
    if not 0xC0 <= lead < 0xF8 or start + length > len(data):
        return _STRAY_BYTE, 1
    code = lead & 0x7F >> length
    for byte in data[start + 1 : start + length]:
        if byte & 0xC0 != 0x80:
            return _STRAY_BYTE, 1
        code = code << 6 | byte & 0x3F
    return (code, length) if _SMALLEST_OF_LENGTH[length] <= code < CHARACTER_ALPHABET else (_STRAY_BYTE, 1)


def _run_end(data: bytes, position: int, roles: bytes, lowest: int, highest: int) -> int:
    while position < len(data):
        code, length = read_character(data, position)
        if not lowest <= roles[code] <= highest:
            break
        position += length
    return position


def split(data: bytes, roles: bytes, words: Vocabulary, spaces: Vocabulary) -> tuple[Numbers, Numbers, Numbers]:
    """Return the terms; the gap before each, and after the last; and the index at which each sentence ends.

    A sentence takes in the marks that touch its stop, and goes on if a word does, as in 3.50.
    """
    check_roles(roles)
    terms, gaps, ends = array("I"), array("I"), array("I")
    position = sentence_start = 0
    stopped = False
    while True:
        start = _run_end(data, position, roles, SPACE, SPACE)
        gaps.append(spaces.number(data[position:start]))
        if start == len(data):
            break
        code, length = read_character(data, start)
        role = roles[code]
        if len(terms) - sentence_start == LONGEST_SENTENCE or (stopped and (start > position or role == IDEOGRAPH)):
            sentence_start, stopped = len(terms), False
            ends.append(sentence_start)
            checkpoint()
        stopped = role == STOP or (stopped and role == PUNCTUATION)
        position = _run_end(data, start, roles, LETTER, DIGIT) if role <= DIGIT else start + length
        terms.append(words.number(data[start:position]))
    if terms:
        ends.append(len(terms))
    return terms, gaps, ends


def join(terms: Numbers, gaps: Numbers, words: Vocabulary, spaces: Vocabulary) -> bytes:
    """Undo `split`."""
    if len(gaps) != len(terms) + 1:
        raise ValueError("there must be one more gap than terms")
    pieces = [spaces.spelling(gap) + words.spelling(term) for gap, term in zip(gaps, terms, strict=False)]
    return b"".join(pieces) + spaces.spelling(gaps[-1])


def check_roles(roles: bytes) -> None:
    if len(roles) != CHARACTER_ALPHABET:
        raise ValueError("roles must cover every code point")
