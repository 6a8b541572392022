"""Codes text word by word: the word, its spelling and group if it is new, then its separator and its case."""

from __future__ import annotations

from array import array
from collections.abc import Sequence

from lexattr._errors import LexattrError
from lexattr._reference.common.characters import CHARACTER_ALPHABET
from lexattr._reference.common.rangecoder import RangeCoder
from lexattr._reference.mix.features import NO_CASE, Word, WordFeatures, describe
from lexattr._reference.mix.limits import BUCKETS, LONGEST_WORD, SPARE
from lexattr._reference.mix.symbols import SymbolModel, Visit
from lexattr._reference.mix.tokens import TokenizedText, apply_case, decode, encode
from lexattr._support.cancel import checkpoint
from lexattr._support.copying import shallow_copy

PARTS = ("words", "spelling", "separators", "case", "counts", "classes")
_WORDS, _SPELLING, _SEPARATORS, _CASE, _COUNTS, _CLASSES = range(len(PARTS))

# The one leaf of group 0 means "a new word".
_NEW = 0


class Meter:
    """The bits of each part, and (end offset, bits) for each token."""

    def __init__(self) -> None:
        self.parts = [0.0] * len(PARTS)
        self.tokens: list[tuple[int, float]] = []


class WordModel:
    """Takes a symbol model for each part. A trained model sends no groups, so it has only the first four.

    The spelling tree's groups are the end of a word, each character of the alphabet, and any other character.
    """

    def __init__(
        self,
        models: Sequence[SymbolModel],
        alphabet: Sequence[int],
        separators: Sequence[bytes],
        clusters: int,
        least_bucket: int,
        known_bits: int,
    ) -> None:
        self.models = list(models)
        self._alphabet = list(alphabet)
        self._letters = {character: group for group, character in enumerate(alphabet, 1)}
        self._separators = [decode(separator) for separator in separators]
        self._clusters = clusters
        self._least_bucket = least_bucket
        self._trained = len(models) < len(PARTS)
        self._known_shift = 32 - known_bits
        self._known: set[int] = set()
        self._words: dict[int, Word] = {}
        self._ranks: dict[str, int] = {}
        self._used = [0] * len(models[_WORDS].tree.sizes)
        self._original: WordModel | None = None

    def copy(self) -> WordModel:
        twin = shallow_copy(self)
        twin.models = [model.copy() for model in self.models]
        for table in ("_known", "_words", "_ranks", "_used"):
            setattr(twin, table, getattr(self, table).copy())
        twin._original = self
        return twin

    def rewind(self) -> bool:
        """Make a copy forget what it has learned. Its original must not have changed.

        The compiled kernel undoes just that, and returns False, with nothing done, if a new copy would be as cheap.
        """
        if self._original:
            vars(self).update(vars(self._original.copy()))
        return self._original is not None

    def vocabulary(self) -> list[tuple[bytes, int, int]]:
        """Return the spelling, group and mass of each word in the tree, by rank."""
        tree = self.models[_WORDS].tree
        masses = tree.leaf_masses()
        return [(encode(word.spelling), tree.groups[rank], masses[rank]) for rank, word in sorted(self._words.items())]

    def add_vocabulary(self, vocabulary: Sequence[tuple[bytes, int, int]]) -> None:
        """Undo `vocabulary`, in a new model."""
        for spelling, group, mass in vocabulary:
            word = describe(decode(spelling), group // BUCKETS)
            if len(word.spelling) > LONGEST_WORD:
                raise LexattrError("a word is too long")
            self._place(word, group, mass)
            self._known.add(word.hash >> self._known_shift)
        self.index_vocabulary()

    def index_vocabulary(self) -> None:
        """Make the words that have leaves known to an encoder. It starts each text knowing no others."""
        self._ranks = {word.spelling: rank for rank, word in sorted(self._words.items())}

    def encode(
        self,
        coder: RangeCoder,
        text: TokenizedText,
        groups: array[int] | None,
        learning: bool,
        meter: Meter | None = None,
    ) -> None:
        """Code each piece of a text. Without `groups`, which only a trained model may lack, new words are spare."""
        ranks = [self._ranks.get(word, 0) for word in text.words]
        walk = _Walk(self, coder, learning, meter)
        for number, separator, case in text.tokens:
            group = None if groups is None else groups[number]
            ranks[number] = walk.code_token(ranks[number], text.words[number], group, separator, case)

    def decode(self, coder: RangeCoder, limit: int, learning: bool) -> bytes:
        """Return one piece. Raise LexattrError as soon as it passes `limit` bytes."""
        walk = _Walk(self, coder, learning, None)
        while not walk.ended:
            walk.code_token(0, "", None, 0, 0)
            if len(walk.output) > limit:
                raise LexattrError(f"it is longer than the limit of {limit} bytes")
        return bytes(walk.output)

    def _has_room(self, group: int) -> bool:
        return _NEW < group < len(self._used) and self._used[group] < self.models[_WORDS].tree.sizes[group]

    def _place(self, word: Word, group: int, mass: int) -> int:
        """Give a word the next leaf of its group."""
        if not self._has_room(group):
            raise LexattrError("it holds more words than it declares")
        tree = self.models[_WORDS].tree
        rank = tree.first_ranks[group] + self._used[group]
        self._used[group] += 1
        self._words[rank] = word
        tree.add_mass(rank, mass)
        return rank


class _Walk:
    """One pass over a text. It holds all that changes when the model does not."""

    def __init__(self, model: WordModel, coder: RangeCoder, learning: bool, meter: Meter | None) -> None:
        self.model, self.coder, self.learning, self.meter = model, coder, learning, meter
        self.output = bytearray()
        self.ended = False
        self.features = WordFeatures()
        self.visit: Visit = model.models[_WORDS].prepare(self.features)

    def code_token(self, rank: int, spelling: str, group: int | None, separator: int, case: int) -> int:
        """Code a token, given its word's rank, or 0 if it has none. Return its rank afterwards, or 0."""
        checkpoint()
        model, words = self.model, self.model.models[_WORDS]
        new_rank = words.tree.first_ranks[_NEW]
        start = self.coder.tell()
        rank = words.code(self.coder, self.visit, rank or new_rank, self.learning)
        self._charge(_WORDS, start)
        new = rank == new_rank
        if new:
            word, rank = self._code_new_word(spelling, group)
        else:
            word = model._words.get(rank) or describe("", 0)
        if self.learning:
            words.remember(self.visit, rank or new_rank)

        self.ended = not word.spelling
        if self.ended:
            self.features = WordFeatures()
        else:
            self.features.add_word(word, new, model._clusters)
        # The next word's contexts are fixed now, so that memory can fetch them while this word's form is coded.
        self.visit = words.prepare(self.features)
        if not self.ended:
            separator = self._code(_SEPARATORS, separator)
            self.features.add_separator(separator, model._separators[separator], word)
            case = self._code(_CASE, case) if word.cased else NO_CASE
            self.features.add_case(case)
            self.output += encode(model._separators[separator] + apply_case(word.spelling, case % NO_CASE))
        if self.meter:
            self.meter.tokens.append((len(self.output), self.coder.tell() - start))
        return rank

    def _code_new_word(self, spelling: str, group: int | None) -> tuple[Word, int]:
        model = self.model
        # In damaged data, stray bytes may join up into a character.
        spelling = decode(encode(self._spell(spelling)))
        if not model._trained:
            group = self._code_group(group or _NEW)
        elif group is None:
            group = SPARE if self.learning and model._has_room(SPARE) else _NEW
        word = describe(spelling, group // BUCKETS)
        if not self.learning:
            return word, 0
        model._known.add(word.hash >> model._known_shift)
        mass = 1 if model._trained else (1 << group % BUCKETS) - 1
        return word, 0 if group == _NEW else model._place(word, group, mass)

    def _spell(self, spelling: str) -> str:
        model, features = self.model, self.features
        other = len(model._alphabet) + 1
        spelled = ""
        features.start_spelling()
        while True:
            character = ord(spelling[len(spelled)]) if len(spelled) < len(spelling) else None
            letter = self._code(_SPELLING, 0 if character is None else model._letters.get(character, other))
            if not letter:
                return spelled
            if len(spelled) == LONGEST_WORD:
                raise LexattrError("a word is too long")
            character = self._code_other(character or 0) if letter == other else model._alphabet[letter - 1]
            if 0xD800 <= character <= 0xDFFF and not 0xDC80 <= character <= 0xDCFF:
                raise LexattrError("a symbol stands for no text")
            spelled += chr(character)
            features.add_letter(character)
            features.set_known(features["prefix"] >> model._known_shift in model._known)

    def _code_other(self, character: int) -> int:
        """Code a character that training never saw, at about its length in UTF-8."""
        start = self.coder.tell()
        limits = (0x80, 0x800, 0x10000, CHARACTER_ALPHABET)
        length = self.coder.code_uniform(sum(character >= limit for limit in limits), len(limits))
        character = self.coder.code_uniform(character, limits[length])
        self._charge(_SPELLING, start)
        return character

    def _code_group(self, group: int) -> int:
        bucket = self.features["bucket"] = self._code(_COUNTS, group % BUCKETS)
        word_class = self._code(_CLASSES, group // BUCKETS) if bucket >= self.model._least_bucket else 0
        return word_class * BUCKETS + bucket

    def _code(self, part: int, group: int) -> int:
        """Code a symbol of a tree whose groups are single leaves."""
        model = self.model.models[part]
        # One leaf leaves nothing to code or to learn.
        if not model.tree.nodes:
            return model.tree.groups[1]
        start = self.coder.tell()
        rank = model.code_symbol(self.coder, self.features, model.tree.first_ranks[group], self.learning)
        self._charge(part, start)
        return model.tree.groups[rank]

    def _charge(self, part: int, start: float) -> None:
        if self.meter:
            self.meter.parts[part] += self.coder.tell() - start
