"""Counts how each word is used around full stops, and tells from that the abbreviations, ordinals and names.

As in Kiss and Strunk's Punkt, no label is needed: an abbreviation is short and clings to its stop, and a word that
opens sentences seldom has a capital inside one.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lexattr._linking import outline as kind
from lexattr._linking.known_words import OPENERS
from lexattr._linking.outline import Indices, Outline, among, indices
from lexattr._linking.words import normal_form

MOST_WORDS = 1 << 19
LONGEST_WORD = 20
MOST_TIMES = (1 << 32) - 1
LONGEST_ORDINAL = 3
# A longer word is seldom an abbreviation, unless the text shows it.
SHORT = 3
# A longer one is none, unless the text shows it twice.
LONGEST_GUESS = 5

# A language writes ordinals with a stop if this share of the capitals after "5." are of words that open no sentences.
_ORDINAL_SHARE = 0.7
_FEWEST_ORDINALS = 10


class Uses(NamedTuple):
    """How often a word, in any case, was found in each place."""

    seen: int = 0
    stopped: int = 0  # Before a full stop,
    continued: int = 0  # and that before a small letter or a comma,
    numbered: int = 0  # before a number,
    ended: int = 0  # or before the end of a line, or a word that is known to open sentences.
    opening: int = 0  # With a capital, where a sentence surely starts;
    inner: int = 0  # where surely none does;
    after_number: int = 0  # and after a short number and a full stop.

    def is_abbreviation(self, length: int) -> bool:
        """Verbs that end sentences cling to their stops too, so it must also be seen to go on, or be a title."""
        if self.stopped < self.seen / 2 or not self.stopped:
            return False
        fewest = 1 if self.stopped == self.seen and length <= LONGEST_GUESS else 2
        if self.continued >= max(self.stopped / 4, fewest):
            return True
        return self.clings and self.inner >= self.seen / 3 and length <= LONGEST_GUESS

    @property
    def clings(self) -> bool:
        """Whether it nearly always has a stop, which is seldom seen to end a sentence."""
        return self.stopped >= max(0.9 * self.seen, 4 * self.ended, 3)

    @property
    def is_plain(self) -> bool:
        """Whether it is known to stand mostly without a stop."""
        return self.seen - self.stopped > max(self.stopped, 1)

    @property
    def takes_a_number(self) -> bool:
        return self.numbered >= max(self.stopped / 2, 2)

    @property
    def opens_sentences(self) -> bool:
        return self.opening > 2 * self.inner

    @property
    def is_name(self) -> bool:
        """In German, any noun is one."""
        return self.inner > self.opening

    @property
    def follows_ordinals(self) -> bool:
        return self.after_number >= max(3 * self.opening, self.seen / 50, 2)


class Usage:
    """The counts of two texts add up to those of both."""

    def __init__(self) -> None:
        self.numbers: dict[str, int] = {}
        self.table = np.zeros((0, len(Uses._fields)), np.uint32)
        self.writes_ordinals = False

    def of(self, word: str) -> Uses:
        number = self.numbers.get(normal_form(word, fold_case=True))
        return Uses() if number is None else Uses(*self.table[number].tolist())

    def count(self, outline: Outline) -> None:
        forms, words, kinds, gaps, *_ = outline
        lengths = indices(map(len, forms))[words]
        is_word = among(kinds, kind.SMALL + kind.CAPITAL + kind.CASELESS)
        small, capital, number, comma = (
            among(kinds, each) for each in (kind.SMALL, kind.CAPITAL, kind.NUMBER, kind.COMMA)
        )
        first, spaced = among(gaps[:-1], kind.PARAGRAPH), ~among(gaps[:-1], kind.NO_GAP)
        opener = np.fromiter((form in OPENERS for form in forms), bool, len(forms))[words]
        follows = spaced & ~first

        stopped = _moved(among(kinds, kind.FULL_STOP) & ~spaced, -1)
        surely_ends = _moved(stopped & small & (lengths > SHORT + 1), 1) | among(kinds, kind.STOP)
        ordinal = stopped & number & (lengths <= LONGEST_ORDINAL) & among(gaps[:-1], kind.SPACE) & _moved(is_word, 1)
        places = [
            is_word,
            stopped,
            stopped & _moved(small & follows | comma & ~spaced, -2),
            stopped & _moved(number & among(gaps[:-1], kind.NO_GAP + kind.SPACE), -2),
            stopped & (_moved(among(gaps[1:], kind.LINE + kind.PARAGRAPH), -1) | _moved(opener, -2)),
            capital & (first | spaced & _moved(surely_ends, 1)),
            capital & follows & _moved(small | comma & _moved(small | capital, 1), 1),
            capital & follows & _moved(ordinal, 2),
        ]
        table = np.column_stack([np.bincount(words[is_word & each], minlength=len(forms)) for each in places])
        used = np.flatnonzero(table[:, 0])
        self.add((normal_form(forms[form], fold_case=True) for form in used.tolist()), table[used])

    def add(self, words: Iterable[str], table: NDArray[np.integer]) -> None:
        rows: Indices = indices(map(self._number, words))
        sums = np.zeros((len(self.numbers), self.table.shape[1]), np.int64)
        sums[: len(self.table)] = self.table
        np.add.at(sums, rows[rows >= 0], table[rows >= 0].astype(np.int64))
        self.table = np.minimum(sums, MOST_TIMES).astype(np.uint32)
        after_numbers = [Uses(*row) for row in self.table[self.table[:, -1] > 0].tolist()]
        ordinals = sum(uses.after_number for uses in after_numbers if not uses.opens_sentences)
        self.writes_ordinals = ordinals >= max(_ORDINAL_SHARE * int(sums[:, -1].sum()), _FEWEST_ORDINALS)

    def _number(self, word: str) -> int:
        if len(self.numbers) < MOST_WORDS and len(word) <= LONGEST_WORD:
            return self.numbers.setdefault(word, len(self.numbers))
        return self.numbers.get(word, -1)


def _moved(flags: NDArray[np.bool_], by: int) -> NDArray[np.bool_]:
    """Return for each word the flag of the one that is `by` places before it."""
    padding = np.zeros(abs(by), bool)
    return np.concatenate([padding, flags])[: len(flags)] if by > 0 else np.concatenate([flags, padding])[-by:]
