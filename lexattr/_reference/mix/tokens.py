"""Cuts text into words, each with its form: the separator before it, and its case."""

from __future__ import annotations

from array import array
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cache

from lexattr._reference.mix.limits import BLANKS, CASES, LONGEST_WORD
from lexattr._support import unicode_tables
from lexattr._support.cancel import checkpoint

LOWER, CAPITAL, UPPER = range(CASES)

_LONGEST_NUMBER = 2


@cache
def to_small() -> dict[str, str]:
    return {chr(capital): chr(small) for capital, small in unicode_tables.small_letters().items()}


@cache
def to_capital() -> dict[str, str]:
    return {small: capital for capital, small in to_small().items()}


def kind_of(character: str) -> int:
    return unicode_tables.kinds()[ord(character)]


def decode(data: bytes) -> str:
    return data.decode("utf-8", "surrogateescape")


def encode(text: str) -> bytes:
    return text.encode("utf-8", "surrogateescape")


class TokenizedText:
    """Pieces of text as tokens: (word, separator, case). Each piece ends with the empty word.

    The first separator is the empty one. Words are folded to small letters and numbered by first appearance.
    """

    def __init__(self, pieces: Iterable[bytes], separators: Sequence[bytes]) -> None:
        self.tokens: list[tuple[int, int, int]] = []
        self.counts: list[int] = []
        self.separator_counts = [0] * len(separators)
        self.case_counts = [0] * CASES
        self._numbers: dict[str, int] = {}
        blanks = [decode(separator) for separator in separators]
        for piece in pieces:
            self._split(decode(piece), blanks)
        self.words = list(self._numbers)
        self.token_count = len(self.tokens)

    def count_words(self) -> int:
        return len(self.words)

    def spelling(self, word: int) -> bytes:
        return encode(self.words[word])

    def count_letters(self, groups: array[int]) -> tuple[int, dict[int, int]]:
        """Return how many words are spelled, and how often each character. Group 0 is spelled every time."""
        spelled = [
            word
            for word, count, group in zip(self.words, self.counts, groups, strict=True)
            for _ in range(1 if group else count)
        ]
        return len(spelled), dict(Counter(map(ord, "".join(spelled))))

    def _split(self, text: str, separators: list[str]) -> None:
        start = 0
        while start < len(text):
            checkpoint()
            separator = 0
            end, case = _word_end(text, start)
            if end < len(text) and text[end] not in BLANKS and text[start:end] in separators:
                separator = separators.index(text[start:end])
                start = end
                end, case = _word_end(text, start)
            self._add("".join(to_small().get(letter, letter) for letter in text[start:end]), separator, case)
            start = end
        self._add("", 0, LOWER)

    def _add(self, word: str, separator: int, case: int) -> None:
        number = self._numbers.setdefault(word, len(self._numbers))
        if number == len(self.counts):
            self.counts.append(0)
        self.counts[number] += 1
        self.separator_counts[separator] += bool(word)
        self.case_counts[case] += word[:1] in to_capital()
        self.tokens.append((number, separator, case))


def _word_end(text: str, start: int) -> tuple[int, int]:
    """A word is a run of letters in one case, of blanks, of two digits or of one mark, or else an ideograph."""
    first, kind = text[start], kind_of(text[start])
    longest = {unicode_tables.DIGIT: _LONGEST_NUMBER, unicode_tables.IDEOGRAPH: 1}.get(kind, LONGEST_WORD)
    case = LOWER
    if first in to_small():
        case = UPPER if text[start + 1 : start + 2] in to_small() else CAPITAL

    def continues(character: str) -> bool:
        if kind == unicode_tables.LETTER:
            other_case = to_capital() if case == UPPER else to_small()
            return kind_of(character) in (unicode_tables.LETTER, unicode_tables.MARK) and character not in other_case
        if kind == unicode_tables.DIGIT:
            return kind_of(character) == kind
        return character in BLANKS if first in BLANKS else character == first

    end = start + 1
    while end < min(len(text), start + longest) and continues(text[end]):
        end += 1
    return end, case


def apply_case(word: str, case: int) -> str:
    raised = len(word) if case == UPPER else case
    return "".join(to_capital().get(letter, letter) for letter in word[:raised]) + word[raised:]
