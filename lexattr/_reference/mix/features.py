"""What the word model knows of the text so far, as the named numbers that contexts are made of.

word1 is the latest word, word2 the one before it, and so on. Forms are coded after their word, so they lag by one.
"""

from __future__ import annotations

from dataclasses import dataclass

from lexattr._reference.mix.arithmetic import clamp, combine, roll
from lexattr._reference.mix.limits import CASES, MAX_CLASSES
from lexattr._reference.mix.tokens import kind_of, to_capital
from lexattr._support import unicode_tables

WINDOW = 8

FEATURES = (
    *(f"word{back}" for back in range(1, WINDOW + 1)),
    # Hashes of the last 4 and 8 words.
    *("words4", "words8"),
    # A rare word's class is its last two letters.
    *("class1", "class2", "class3", "kind1", "kind2", "kind3"),
    # The last words that have a class to themselves, and the last others.
    *("frequent1", "frequent2", "content1", "content2"),
    # Of word1: its last 1, 2 and 3 letters, its first 5, its length, and whether it was spelled. Then word2's last 2.
    *("last1", "ending1", "suffix1", "stem1", "length1", "new1", "ending2"),
    # The last mark; the roles of the last word and of the last 4; open quotes and brackets; the first words.
    *("punctuation", "role1", "roles", "quotes", "opener", "line_opener", "era"),
    # Where word1 would end: its column, and that less the longest recent line, the last line and the usual line.
    *("column", "overflow", "slack", "usual"),
    *("separator1", "separator2", "line_break", "case1", "case2", "cases"),
    # While a word is spelled: hashes of its last 1 to 6 letters and of all; whether they make a known word; and the
    # letters since they last did.
    *("letter1", "letters2", "letters3", "letters4", "letters5", "letters6", "prefix", "position", "known"),
    *("rest", "rest_length", "bucket"),
)

END, LETTERS, DIGITS, IDEOGRAPH, BREAK, FIRST_MARK = range(6)
NO_CASE = CASES

_PLAIN, STOP, _COMMA, _OTHER = range(4)
_ROLES = {**dict.fromkeys(".?!。؟।", STOP), **dict.fromkeys(",，、،", _COMMA)}
_OPENING = "([“«「（"
_CLOSING = ")]”»」）"
_FIRST_ENDING_CLASS = MAX_CLASSES
_STEM_LENGTH = 5
_RECENT_LINES = 8
_SHORTEST_PART = 4


@dataclass(frozen=True)
class Word:
    spelling: str
    hash: int
    word_class: int
    kind: int
    last: int
    ending: int
    suffix: int
    stem: int
    cased: bool


def describe(spelling: str, word_class: int) -> Word:
    whole = last = ending = suffix = stem = 0
    for position, letter in enumerate(map(ord, spelling)):
        whole, last, ending, suffix = combine(whole, letter), letter, combine(last, letter), combine(ending, letter)
        if position < _STEM_LENGTH:
            stem = whole
    kind = END
    if spelling:
        kinds = {unicode_tables.LETTER: LETTERS, unicode_tables.DIGIT: DIGITS, unicode_tables.IDEOGRAPH: IDEOGRAPH}
        kind = BREAK if "\n" in spelling else kinds.get(kind_of(spelling[0]), FIRST_MARK + ord(spelling[0]))
    word_class = word_class or ending | _FIRST_ENDING_CLASS
    return Word(spelling, whole, word_class, kind, last, ending, suffix, stem, spelling[:1] in to_capital())


class WordFeatures(dict[str, int]):
    def __init__(self) -> None:
        super().__init__(dict.fromkeys(FEATURES, 0))
        self._words = self._column = self._usual = self._breaks = 0
        self._lines = [0] * _RECENT_LINES

    def _shift(self, name: str, depth: int, value: int) -> None:
        for back in range(depth, 1, -1):
            self[f"{name}{back}"] = self[f"{name}{back - 1}"]
        self[f"{name}1"] = value

    def add_word(self, word: Word, new: bool, clusters: int) -> None:
        self._shift("word", WINDOW, word.hash)
        self["words4"] = roll(self["words4"], word.hash, 8)
        self["words8"] = roll(self["words8"], word.hash, 4)
        self._shift("class", 3, word.word_class)
        self._shift("kind", 3, word.kind)
        plain = word.kind in (LETTERS, IDEOGRAPH)
        if clusters < word.word_class < _FIRST_ENDING_CLASS:
            self._shift("frequent", 2, word.hash)
        elif plain:
            self._shift("content", 2, word.hash)
        self._shift("ending", 2, word.ending)
        self.update(last1=word.last, suffix1=word.suffix, stem1=word.stem, length1=len(word.spelling), new1=int(new))

        mark = chr(word.kind - FIRST_MARK) if word.kind >= FIRST_MARK else "\0"
        if word.kind >= BREAK:
            self["punctuation"] = word.hash
        if plain and self["role1"] == STOP:
            self["opener"] = word.hash
        self["role1"] = _PLAIN if plain else _ROLES.get(mark, _OTHER)
        self["roles"] = (self["roles"] << 2 | self["role1"]) & 0xFF
        bracket = 2 if mark in _OPENING else 0 if mark in _CLOSING else self["quotes"] & 2
        self["quotes"] = 0 if word.kind == BREAK else bracket | (self["quotes"] & 1) ^ (mark == '"')
        self._words += 1
        self["era"] = self._words >> 9

        end = self._column + len(word.spelling)
        self["column"] = min(end, 200)
        self["overflow"] = clamp(end + 4 - max(self._lines), 8) + 8
        self["slack"] = clamp(end + 5 - self._lines[(self._breaks - 1) % _RECENT_LINES], 15) + 15
        self["usual"] = clamp(end - (self._usual >> 4), 12) + 12

    def add_separator(self, number: int, separator: str, word: Word) -> None:
        self._shift("separator", 2, number)
        if "\n" in separator:
            self._lines[self._breaks % _RECENT_LINES] = self._column
            self._breaks += 1
            # The margin lies, on average, half way along the word that did not fit.
            self._usual += (16 * self._column + 8 * len(word.spelling) - self._usual) >> 2
            self["line_break"] = number
        if "\n" in separator or self["kind2"] in (END, BREAK):
            self["line_opener"] = word.hash
        for text in (separator, word.spelling):
            _, newline, line = text.rpartition("\n")
            self._column = min((0 if newline else self._column) + len(line), 0xFFFF)

    def add_case(self, case: int) -> None:
        self._shift("case", 2, case)
        self["cases"] = (self["cases"] << 2 | case) & 0xFFF

    def start_spelling(self) -> None:
        self.update(dict.fromkeys(FEATURES[FEATURES.index("letter1") :], 0))

    def add_letter(self, letter: int) -> None:
        for length in range(6, 2, -1):
            self[f"letters{length}"] = combine(self[f"letters{length - 1}"], letter)
        self["letters2"] = combine(self["letter1"], letter)
        self["letter1"] = letter
        self["prefix"] = combine(self["prefix"], letter)
        self["position"] = min(self["position"] + 1, 14)
        self["rest"] = combine(self["rest"], letter)
        self["rest_length"] = min(self["rest_length"] + 1, 6)

    def set_known(self, known: bool) -> None:
        """Say whether the letters so far make a known word. If so, the rest may be an ending, or another word."""
        self["known"] = int(known)
        if known and self["position"] >= _SHORTEST_PART and self["rest_length"] >= _SHORTEST_PART - 1:
            self["rest"] = self["rest_length"] = 0
