"""What the ensemble knows of the text so far, beyond the features of mix.

A word's form is its separator and its case. Unlike mix, the ensemble knows word1's form when it predicts the next word.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

from lexattr._reference.ensemble.lexicon import Lexicon
from lexattr._reference.ensemble.plan import MAX_TOPICS
from lexattr._reference.mix import features as shared
from lexattr._reference.mix.arithmetic import combine
from lexattr._reference.mix.features import BREAK, END, FIRST_MARK, IDEOGRAPH, LETTERS, Word, WordFeatures
from lexattr._reference.mix.limits import BUCKETS, MAX_CLASSES

_OF_WORDS = (
    # A hash of the last 6 words; the last form and the last 3; word1 with its form.
    *("words6", "form1", "forms", "token1"),
    # Hashes of the last 2, 3, 4 and 6 tokens, in which a word that is not frequent stands only for its kind.
    *("shape2", "shape3", "shape4", "shape6"),
    # How this line and the last began; the words in this line and this sentence; the innermost open bracket.
    *("line_head", "last_head", "line_words", "sentence", "bracket"),
    # The word that the longest match expects, that match's length, and the form that word1 had there.
    *("match", "matched", "match_form"),
    # Of word1's last occurrence: the word after it, and its form with the one before.
    *("follower", "last_forms"),
    # The scripts of the last 3 words; hashes of the run in one script and of the one before; the run's length.
    *("scripts", "run", "last_run", "run_length"),
    # The stems of the last words that have no class to themselves.
    *(f"topic{back}" for back in range(1, MAX_TOPICS + 1)),
)
_OF_LETTERS = (
    *("letter2", "letter3"),
    # Of the latest word that begins as this one does: its next letter, how many are left, and a hash of them.
    *("guess", "guess_left", "guess_rest", "sharing"),
    # Of the last such word, even once there is none: what was left of it, its age, class, bucket and case.
    *("dropped", "kin_age", "kin_class", "kin_bucket", "kin_case"),
    # Since there was none: the number of letters, and a hash of them.
    *("departed", "added"),
    # The same guess for the longest end of the letters that begins a word, as the last part of a compound does.
    *("part_guess", "part_left", "part_length"),
)
FEATURES = ("none", *shared.FEATURES, *_OF_WORDS, *_OF_LETTERS)

_OPENING = "([{<“«「（《『„"
_CLOSING = ")]}>”»」）》』"
_BRACKETS = 16
_SHORTEST_MATCH = 2
_LONGEST_CHECK = 24
_FIRST_PART = 2


@dataclass
class Token:
    hash: int = 0
    rank: int = 0  # 0 if its word is not in the tree.
    previous: int = 0  # The number of its word's last token, or 0.
    form: int = 0


class Features(WordFeatures):
    """Tokens are numbered from 1, so that 0 can stand for none."""

    def __init__(self, match_bits: int) -> None:
        super().__init__()
        self.update(dict.fromkeys(FEATURES, 0))
        self.tokens = [Token()]
        self._match_shift = 32 - match_bits
        self._matches = [0] * (2 << match_bits)
        self._match = self._matched = self._depth = 0
        self._brackets = [0] * _BRACKETS
        self._shapes = [0] * 6
        self._spelled: list[int] = []
        self._part = _FIRST_PART

    def add_token(self, word: Word, rank: int, previous: int) -> None:
        """Call it after `add_word`."""
        now, last = len(self.tokens), self.tokens[previous]
        self.tokens.append(Token(word.hash, rank, previous))
        self["words6"] = reduce(combine, (self[f"word{back}"] for back in range(1, 7)))
        self["follower"] = self.tokens[previous + 1].hash if previous else 0
        self["last_forms"] = last.form << 8 | self.tokens[last.previous].form
        self["sentence"] = 0 if self["role1"] == shared.STOP else min(self["sentence"] + 1, 24)
        self._add_bracket(word)
        self._add_script(word)
        self._follow_match(now)

    def add_topic(self, word: Word) -> None:
        self.update({f"topic{back + 1}": self[f"topic{back}"] for back in range(1, MAX_TOPICS)}, topic1=word.stem)

    def _add_bracket(self, word: Word) -> None:
        mark = chr(word.kind - FIRST_MARK) if word.kind >= FIRST_MARK else "\0"
        if mark in _OPENING:
            self._depth += 1
            self._brackets[self._depth % _BRACKETS] = word.kind
        elif word.kind == BREAK or mark in _CLOSING:
            self._depth = 0 if word.kind == BREAK else max(self._depth - 1, 0)
        self["bracket"] = self._brackets[self._depth % _BRACKETS] if self._depth else 0

    def _add_script(self, word: Word) -> None:
        script = min(word.kind, FIRST_MARK)
        if word.kind == IDEOGRAPH:
            # Hiragana, katakana or Han.
            script = FIRST_MARK + 1 + (word.last >= 0x30A0) + (word.last >= 0x3100)
        if script != self["scripts"] & 15:
            self.update(last_run=self["run"], run=0, run_length=0)
        self["run"] = combine(self["run"], word.hash)
        self["run_length"] = min(self["run_length"] + 1, 6)
        self["scripts"] = (self["scripts"] << 4 | script) & 0xFFF

    def _follow_match(self, now: int) -> None:
        """A match goes on past a wrong word, until the last 6 or the last 2 words lead to a longer one."""
        tokens = self.tokens
        hit = self._match > 0 and tokens[self._match].hash == tokens[now].hash
        self["match_form"] = tokens[self._match].form if hit else 0
        self._matched = min(self._matched + 1, 0xFFFF) if hit else 0
        self._match += self._match > 0
        for table, hashed in enumerate((self["words6"], combine(self["word1"], self["word2"]))):
            slot = 2 * (hashed >> self._match_shift) + table
            end, self._matches[slot] = self._matches[slot], now
            length = 0
            while length < min(end, _LONGEST_CHECK) and tokens[end - length].hash == tokens[now - length].hash:
                length += 1
            if length > max(self._matched, _SHORTEST_MATCH - 1):
                self._match, self._matched = end + 1, length
        self["match"] = tokens[self._match].hash
        self["matched"] = self._matched if self._matched < 4 else min((self._matched**2).bit_length() - 1, 10)

    def add_form(self, word: Word, new_line: bool, clusters: int) -> None:
        """Call it after `add_separator` and `add_case`."""
        self.tokens[-1].form = 1 + 4 * self["separator1"] + self["case1"]
        if new_line or self["kind2"] in (END, BREAK):
            self.update(last_head=self["line_head"], line_head=word.kind, line_words=0)
        else:
            # A mark and the word after it: a request of troff, a tag, or the first key of a record.
            if not self["line_words"] and self["line_head"] >= FIRST_MARK:
                self["line_head"] = combine(self["line_head"], word.hash)
            self["line_words"] = min(self["line_words"] + 1, 15)
        # Before a plain word, a line break is only a space that has wrapped.
        wrapped = new_line and word.kind in (LETTERS, IDEOGRAPH)
        form = self["form1"] = 4 * (1 if wrapped else self["separator1"]) + self["case1"]
        self["forms"] = (self["forms"] << 6 | form) & 0x3FFFF
        self["token1"] = combine(word.hash, form)
        itself = word.kind >= BREAK or clusters < word.word_class < MAX_CLASSES
        self._shapes = [combine(word.hash if itself else word.kind, form), *self._shapes[:-1]]
        for length in (2, 3, 4, 6):
            self[f"shape{length}"] = reduce(combine, self._shapes[:length])
        self.update(dict.fromkeys(_OF_LETTERS, 0))
        self.start_spelling()
        self._spelled, self._part = [], _FIRST_PART

    def add_spelled(self, character: int, letter: int, lexicon: Lexicon) -> None:
        """`letter` is the character's number in the spelling tree."""
        self.update(letter3=self["letter2"], letter2=self["letter1"])
        self.add_letter(character)
        self._spelled.append(letter)
        kin = None if self["departed"] else lexicon.find(self._spelled)
        self.set_known(kin is not None and kin.whole)
        if kin is None:
            self.update(guess=0, guess_left=0, guess_rest=0, sharing=0)
            self.update(departed=min(self["departed"] + 1, 5), added=combine(self["added"], letter))
            self._guess_part(lexicon)
            return
        rest = lexicon.letters_at(kin.rest)
        self["guess"], self["guess_left"] = _guess(rest, 6)
        self["guess_rest"] = self["dropped"] = reduce(combine, rest, 1)
        self.update(sharing=kin.words.bit_length(), kin_age=1 + (len(self.tokens) - kin.seen).bit_length() // 2)
        self.update(kin_class=1 + kin.group // BUCKETS, kin_bucket=1 + kin.group % BUCKETS, kin_case=1 + kin.case)

    def _guess_part(self, lexicon: Lexicon) -> None:
        self.update(part_guess=0, part_left=0, part_length=0)
        while self._part < len(self._spelled):
            if part := lexicon.find(self._spelled[self._part :]):
                self["part_guess"], self["part_left"] = _guess(lexicon.letters_at(part.rest), 3)
                self["part_length"] = min(len(self._spelled) - self._part, 7)
                return
            self._part += 1


def _guess(rest: Sequence[int], most: int) -> tuple[int, int]:
    return 1 + (rest[0] if rest else 0), 1 + min(len(rest), most)
