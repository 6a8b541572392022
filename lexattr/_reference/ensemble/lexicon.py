"""Every beginning of every word so far, with the latest word that began so. A new word is mostly like a known one.

Letters are numbered as in the spelling tree, where 0 ends a word.
"""

from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

from lexattr._reference.mix.arithmetic import combine

_MOST_WORDS = 63


class Beginning(NamedTuple):
    check: int = 0
    words: int = 0  # How many begin so.
    whole: bool = False  # Whether it is one of them.
    # Of the latest:
    rest: int = 0  # Where its other letters are kept.
    seen: int = 0  # Its token's number.
    group: int = 0
    case: int = 0


class Lexicon:
    def __init__(self, bits: int) -> None:
        self._shift = 32 - bits
        self._table = [Beginning()] * (1 << bits)
        self._letters: list[int] = []

    def keep(self, letters: Sequence[int]) -> int:
        """Return where a new word's letters are kept."""
        self._letters += [*letters, 0]
        return len(self._letters) - len(letters) - 1

    def letters_at(self, start: int) -> list[int]:
        return self._letters[start : self._letters.index(0, start)]

    def add(self, start: int, new: bool, seen: int, group: int, case: int) -> None:
        """Make a word the latest at each of its beginnings."""
        hashed = 0
        for rest, letter in enumerate(self.letters_at(start), start + 1):
            hashed = combine(hashed, letter)
            old = self._find(hashed) or Beginning()
            words, whole = min(max(old.words + new, 1), _MOST_WORDS), old.whole or not self._letters[rest]
            self._table[hashed >> self._shift] = Beginning(hashed, words, whole, rest, seen, group, case)

    def find(self, letters: Sequence[int]) -> Beginning | None:
        return self._find(reduce(combine, letters, 0))

    def _find(self, hashed: int) -> Beginning | None:
        beginning = self._table[hashed >> self._shift]
        return beginning if beginning.words and beginning.check == hashed else None
