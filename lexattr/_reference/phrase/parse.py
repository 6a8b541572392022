"""What an encoder knows of a text: its words in the lexicon's order, its rules, and the text as their symbols."""

from collections import Counter
from itertools import pairwise
from typing import NamedTuple

from lexattr._reference.common.fixedpoint import LOG_BITS, log2_fixed
from lexattr._reference.common.matching import mixed
from lexattr._reference.phrase.kinds import LETTER, SINGLE, token_kinds
from lexattr._reference.phrase.tokens import GLUE, Tokens, bytes_of, characters_of
from lexattr._support.unicode_tables import small_letters

SMALL, CAPITAL, CAPITALS = range(3)
CASES = 3
# Costs and profits are in units of 2**-COST_BITS of a bit.
COST_BITS = 8
HEIGHTS = 32

_SHORTEST_ENDING = 3


class Word(NamedTuple):
    """Words sort as the lexicon lists them."""

    single: bool  # Whether it is a character that never joins others.
    letters: str  # With their case folded.
    case: int
    text: bytes


class Piece(NamedTuple):
    """The text of a word or a rule, and whether it has a letter at each end."""

    text: bytes
    starts_word: bool
    ends_word: bool

    def join(self, other: "Piece") -> "Piece":
        space = b" " if self.ends_word and other.starts_word else b""
        return Piece(self.text + space + other.text, self.starts_word, other.ends_word)


def cost_of(value: int) -> int:
    return log2_fixed(value) >> (LOG_BITS - COST_BITS)


def starts_with_letter(letters: str) -> bool:
    return bool(letters) and token_kinds()[ord(letters[0])] == LETTER


def shared_length(one: Word, other: Word) -> int:
    pairs = list(zip(one.letters, other.letters, strict=False))
    return next((place for place, (own, theirs) in enumerate(pairs) if own != theirs), len(pairs))


def ending_of(letters: str, case: int, single: bool, word_count: int) -> int:
    """Return a hash of what best tells a word's class: its case, or its last two letters, or its script."""
    before, last = map(ord, letters[-2:].rjust(2, "\0"))
    key = mixed((last >> 7 if single else case or before << 21 | last) + 1)
    return mixed(key ^ key >> 32) >> (64 - min((word_count | 0xFF).bit_length(), 12))


def _spell(text: bytes) -> Word:
    letters = characters_of(text)
    if letters and token_kinds()[ord(letters[0])] == SINGLE:
        return Word(True, letters, SMALL, text)
    capitals = next((place for place, each in enumerate(letters) if ord(each) not in small_letters()), len(letters))
    if capitals not in (1, len(letters)):
        return Word(False, letters, SMALL, text)
    return Word(
        False, letters[:capitals].translate(small_letters()) + letters[capitals:], min(capitals, CAPITALS), text
    )


def _split(words: list[Word], counts: Counter[bytes], letter_cost: int) -> dict[bytes, list[bytes]]:
    """Find the words that are used once and are better sent as two others, and return their tokens.

    That saves spelling what a word shares with neither neighbour, and costs a second symbol.
    """
    spelled, place_cost, splits = [word for word in words if not word.single], cost_of(counts.total()), {}
    for place, word in enumerate(spelled):
        if counts[word.text] != 1 or not starts_with_letter(word.letters):
            continue
        shared = max(shared_length(word, other) for other in spelled[place - 1 : place + 2] if other is not word)
        if len(word.letters) - shared < _SHORTEST_ENDING:
            continue
        saved, best, letters = letter_cost * (len(word.letters) - shared) - place_cost, 0, characters_of(word.text)
        for cut in range(1, shared + 1):
            head, tail = bytes_of(letters[:cut]), bytes_of(letters[cut:])
            profit = saved + cost_of(counts[head] + 1) + cost_of(counts[tail] + 1)
            if min(counts[head], counts[tail]) >= 2 and profit > best:
                best, splits[word.text] = profit, [head, GLUE, tail]
    return splits


class Parse:
    """Symbols are numbers: the words from 0, which is the glue, and then the rules."""

    def __init__(self, tokens: Tokens, letter_cost: int) -> None:
        """`letter_cost` is what it takes to spell a letter. At 0, no word is split."""
        words = sorted(map(_spell, {GLUE, *tokens.words}))
        splits = _split(words, Counter(tokens.words), letter_cost) if letter_cost else {}
        self.size = tokens.size
        self.words = [word for word in words if word.text not in splits]
        numbers = {word.text: number for number, word in enumerate(self.words)}
        self.text = [numbers[part] for token in tokens.words for part in splits.get(token, [token])]
        self.pieces = [Piece(word.text, *[starts_with_letter(word.letters)] * 2) for word in self.words]
        self.parts: dict[int, tuple[int, int]] = {}  # Of each rule.
        self.heights = [0] * len(self.words)  # For a rule, one more than its higher part's.
        self.counts = Counter(self.text)  # Once hits are chosen, of the uses that are no hits.
        self.class_count = 0
        self.left: list[int] = []  # The class that a symbol belongs to,
        self.right: list[int] = []  # and the one that it gives the next as its context.
        self.hits: list[int] = []  # For each place, its depth in its class's ring, or 0.

    @property
    def length(self) -> int:
        return len(self.text)

    @property
    def word_count(self) -> int:
        return len(self.words)

    @property
    def single_count(self) -> int:
        return sum(word.single for word in self.words)

    @property
    def symbol_count(self) -> int:
        return len(self.pieces)

    def ending(self, number: int) -> int:
        word = self.words[number]
        return ending_of(word.letters, word.case, word.single, self.word_count)

    def count_neighbours(self) -> Counter[tuple[int, int]]:
        """Count how often each left class follows each right class."""
        return Counter((self.right[one], self.left[other]) for one, other in pairwise(self.text))

    def book_size(self) -> int:
        """Return the size of all the symbols' texts."""
        return sum(len(piece.text) for piece in self.pieces)

    def isolate(self, word: bytes) -> None:
        """Keep a word out of all rules, by making it too high to be a part."""
        for number in range(self.word_count):
            if self.words[number].text == word:
                self.heights[number] = HEIGHTS - 1

    def listing(self) -> list[tuple[bytes, int, int, int, int, tuple[int, ...]]]:
        """Return each symbol's text, edges (1 if it starts a word, plus 2 if it ends one), classes, count and parts."""
        return [
            (text, starts + 2 * ends, self.left[own], self.right[own], self.counts[own], self.parts.get(own, ()))
            for own, (text, starts, ends) in enumerate(self.pieces)
        ]
