"""Codes a block word by word: the word, its spelling and group if it is new, then its separator and its case."""

from array import array
from collections.abc import Sequence
from dataclasses import dataclass

from lexattr._errors import LexattrError
from lexattr._reference.common.rangecoder import RangeCoder
from lexattr._reference.ensemble.arithmetic import SHORT_LIMIT, halved
from lexattr._reference.ensemble.features import Features
from lexattr._reference.ensemble.lexicon import Lexicon
from lexattr._reference.ensemble.plan import KIN
from lexattr._reference.ensemble.recall import Recalled
from lexattr._reference.ensemble.symbols import SymbolModel
from lexattr._reference.mix.features import LETTERS, NO_CASE, Word, describe
from lexattr._reference.mix.limits import BUCKETS, LONGEST_WORD
from lexattr._reference.mix.tokens import TokenizedText, apply_case, decode, encode
from lexattr._reference.mix.words import PARTS
from lexattr._support.cancel import checkpoint

_WORDS, _SPELLING, _SEPARATORS, _CASE, _COUNTS, _CLASSES = range(len(PARTS))
# The one leaf of group 0 means "a new word".
_NEW = 0
_STEM_LENGTH = 5


@dataclass
class _Entry:
    """A word that has been spelled."""

    word: Word
    letters: int  # Where the lexicon keeps them.
    group: int
    rank: int = 0  # 0 if it is not in the tree.
    left: int = 0  # How often it may yet occur.
    latest: int = 0  # The number of its last token.


class WordModel:
    """Takes a symbol model for each of PARTS, and codes one text. `table_bits` sizes the lexicon and the matches.

    The spelling tree's groups are the end of a word, each character of the alphabet, and one that stays empty.
    """

    def __init__(
        self,
        models: Sequence[SymbolModel],
        alphabet: Sequence[int],
        separators: Sequence[bytes],
        clusters: int,
        least_bucket: int,
        table_bits: int,
    ) -> None:
        self._models = list(models)
        self._alphabet = list(alphabet)
        self._letters = {character: letter for letter, character in enumerate(alphabet, 1)}
        self._separators = [decode(separator) for separator in separators]
        self._clusters = clusters
        self._least_bucket = least_bucket
        self._tree = models[_WORDS].tree
        self._used = [0] * len(self._tree.sizes)
        self._entries: dict[int, _Entry] = {}
        self._features = Features(table_bits)
        self._lexicon = Lexicon(table_bits)
        self._stem_shift = 32 - min(table_bits, 16)
        self._kin: dict[int, list[int]] = {}
        self._output = bytearray()
        self._bits = [0.0] * len(PARTS)

    def encode(self, coder: RangeCoder, text: TokenizedText, groups: "array[int]", metered: bool) -> list[float]:
        """Return the bits of each of PARTS, if `metered`."""
        self._coder = coder
        ranks = [0] * len(text.words)
        for number, separator, case in text.tokens:
            entry = self._code_token(ranks[number], text.words[number], groups[number], separator, case)
            ranks[number] = entry.rank
        return self._bits if metered else []

    def decode(self, coder: RangeCoder, limit: int) -> bytes:
        """Raise LexattrError as soon as the text passes `limit` bytes."""
        self._coder = coder
        while self._code_token(0, "", _NEW, 0, 0).word.spelling:
            if len(self._output) > limit:
                raise LexattrError(f"it is longer than the limit of {limit} bytes")
        return bytes(self._output)

    def _code_token(self, rank: int, spelling: str, group: int, separator: int, case: int) -> _Entry:
        """Code a token, given its word's rank, or 0 if it has none. The empty word ends the text."""
        checkpoint()
        words, features, new_rank = self._models[_WORDS], self._features, self._tree.first_ranks[_NEW]
        start = self._coder.tell()
        rank = words.code(self._coder, features, rank or new_rank)
        self._bits[_WORDS] += self._coder.tell() - start
        new = rank == new_rank
        entry = self._code_new_word(spelling, group) if new else self._entries[rank]
        word = entry.word
        if not word.spelling:
            return entry
        words.remember(entry.rank or new_rank)
        features.add_word(word, new, self._clusters)
        features.add_token(word, entry.rank, entry.latest)
        entry.latest, entry.left = len(features.tokens) - 1, entry.left - (not new)
        if not self._is_frequent(entry):
            features.add_topic(word)
        if words.plan.attractors.targets.span:
            if new:
                words.targets.introduce(entry.rank, word, entry.left)
            words.targets.meet(entry.rank, new)
        self._recall(entry, new)

        separator = self._code(_SEPARATORS, separator)
        features.add_separator(separator, self._separators[separator], word)
        case = self._code(_CASE, case) if word.cased else NO_CASE
        features.add_case(case)
        features.add_form(word, "\n" in self._separators[separator], self._clusters)
        if new or (word.kind == LETTERS and not self._is_frequent(entry)):
            self._lexicon.add(entry.letters, new, entry.latest, entry.group, case)
        self._output += encode(self._separators[separator] + apply_case(word.spelling, case % NO_CASE))
        return entry

    def _code_new_word(self, spelling: str, group: int) -> _Entry:
        letters = self._spell([self._letters[ord(character)] for character in spelling])
        bucket = self._features["bucket"] = self._code(_COUNTS, group % BUCKETS)
        word_class = self._code(_CLASSES, group // BUCKETS) if bucket >= self._least_bucket else 0
        # In damaged data, stray bytes may join up into a character.
        spelling = decode(encode("".join(chr(self._alphabet[letter - 1]) for letter in letters)))
        entry = _Entry(describe(spelling, word_class), self._lexicon.keep(letters), word_class * BUCKETS + bucket)
        if entry.group != _NEW:
            self._place(entry)
        return entry

    def _spell(self, given: Sequence[int]) -> list[int]:
        letters: list[int] = []
        while letter := self._code(_SPELLING, given[len(letters)] if len(letters) < len(given) else 0):
            if len(letters) == LONGEST_WORD:
                raise LexattrError("a word is too long")
            character = self._alphabet[letter - 1]
            if 0xD800 <= character <= 0xDFFF and not 0xDC80 <= character <= 0xDCFF:
                raise LexattrError("a symbol stands for no text")
            letters.append(letter)
            self._features.add_spelled(character, letter, self._lexicon)
        return letters

    def _place(self, entry: _Entry) -> None:
        """Give a word the next leaf of its group."""
        group = entry.group
        if group >= len(self._used) or self._used[group] == self._tree.sizes[group]:
            raise LexattrError("it holds more words than it declares")
        entry.rank, entry.left = self._tree.first_ranks[group] + self._used[group], (1 << group % BUCKETS) - 1
        self._used[group] += 1
        self._entries[entry.rank] = entry
        self._models[_WORDS].place(entry.rank, entry.left)

    def _is_frequent(self, entry: _Entry) -> bool:
        return entry.group // BUCKETS > self._clusters

    def _recall(self, entry: _Entry, new: bool) -> None:
        stemmed = len(entry.word.spelling) >= _STEM_LENGTH
        kin = self._kin.setdefault(entry.word.stem >> self._stem_shift, []) if stemmed else []
        for recalled in self._models[_WORDS].recalled:
            plan = recalled.plan
            recalled.fade()
            if entry.group % BUCKETS > plan.most_bucket:
                continue
            if plan.after or plan.before:
                self._recall_neighbours(recalled, entry)
            else:
                for rank in kin[: plan.occurrences]:
                    self._offer(recalled, 0 if rank == entry.rank else rank, SHORT_LIMIT)
        if new and entry.rank:
            kin[:] = [entry.rank, *kin[: KIN - 1]]

    def _recall_neighbours(self, recalled: Recalled, entry: _Entry) -> None:
        plan, tokens, now = recalled.plan, self._features.tokens, entry.latest
        at, occurrences = tokens[now].previous, plan.occurrences
        while at and occurrences:
            if now - at >= plan.least_distance:
                occurrences -= 1
                # A rare word says more.
                strength = halved(SHORT_LIMIT, 64 * (entry.group % BUCKETS))
                for distance in range(1, max(plan.after, plan.before) + 1):
                    if distance <= plan.after and at + distance < now:
                        self._offer(recalled, tokens[at + distance].rank, strength)
                    if distance <= plan.before and distance < at:
                        self._offer(recalled, tokens[at - distance].rank, strength)
                    strength = strength * plan.nearness >> 15
            at = tokens[at].previous

    def _offer(self, recalled: Recalled, rank: int, strength: int) -> None:
        entry = self._entries.get(rank)
        if entry and entry.left and (recalled.plan.frequent or not self._is_frequent(entry)):
            recalled.add(rank, strength)

    def _code(self, part: int, group: int) -> int:
        """Code a symbol of a tree whose groups are single leaves."""
        model = self._models[part]
        # One leaf leaves nothing to code or to learn.
        if not model.tree.nodes:
            return model.tree.groups[1]
        start = self._coder.tell()
        rank = model.code_symbol(self._coder, self._features, model.tree.first_ranks[group])
        self._bits[part] += self._coder.tell() - start
        return model.tree.groups[rank]
