"""Learns from raw text which words attract which, and links sentences by it."""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from lexattr import _backend
from lexattr._errors import check_choice, check_integer
from lexattr._linking import storage
from lexattr._linking.counts import DEFAULT_MAX_PAIRS, FEWEST_PAIRS, MOST_PAIRS, PRESETS, Counts, one_bit, tables
from lexattr._linking.language import Language, places_of_words
from lexattr._linking.link_counts import LinkCounts, within_limit
from lexattr._linking.linkage import Link, Linkage
from lexattr._linking.memo import Memo
from lexattr._linking.sample import DEFAULT_SAMPLE_WORDS, MOST_SAMPLE_WORDS
from lexattr._linking.sentences import Piece
from lexattr._linking.syntax import Syntax, shipped_networks
from lexattr._linking.words import is_punctuation
from lexattr._models import modelfile
from lexattr._models.saved import Saved
from lexattr._support.public import public


@public
class Collocation(NamedTuple):
    """An ordered pair of words, how often it was counted, and its attraction."""

    left: str
    right: str
    count: int  # type: ignore[assignment]
    bits: float


@public
class Linker(Saved):
    """Made by `Linker.train` or `lexattr.load`. It never changes, so threads may share it."""

    __slots__ = ("_counts", "_derived", "_inherited", "_keeps_sentences", "_terms")
    _kind = modelfile.Kind.LINKER
    _counts: Counts
    _derived: Syntax
    _inherited: list[LinkCounts]  # From linkers that were saved without their sentences.
    _keeps_sentences: bool
    _terms: Memo[int]

    def __init__(self, counts: Counts, inherited: Iterable[LinkCounts] = (), keeps_sentences: bool = False) -> None:
        if not isinstance(counts, Counts):
            raise TypeError("a Linker is made by Linker.train or lexattr.load")
        object.__setattr__(self, "_counts", counts)
        object.__setattr__(self, "_inherited", within_limit(sorted(inherited, key=lambda part: -part.sightings)))
        object.__setattr__(self, "_keeps_sentences", keeps_sentences)
        object.__setattr__(self, "_terms", Memo(counts.look_up))

    @property
    def _syntax(self) -> Syntax:
        """Made for the first link, or to save what the sample teaches. Threads that race make equal ones."""
        if not hasattr(self, "_derived"):
            syntax = Syntax(Language(self._counts), self._counts.sample, self._inherited, shipped_networks())
            object.__setattr__(self, "_derived", syntax)
        return self._derived

    @classmethod
    def train(
        cls,
        texts: Iterable[str | Sequence[str]],
        *,
        preset: Literal["syntax", "paper"] = "syntax",
        max_pairs: int = DEFAULT_MAX_PAIRS,
        sample_words: int = DEFAULT_SAMPLE_WORDS,
        keep_sentences: bool = False,
    ) -> Linker:
        """Learn from raw texts, which are read once, in order. No sentence runs from one text into the next.

        texts: each is a str, or a list of the words of one sentence, as for `link_words`.
        preset: "syntax" aims at the trees that linguists draw; "paper" is Bach and Witten's, on attraction alone.
        max_pairs: past this many distinct pairs, the rarest are forgotten. The default keeps memory near 1 GB.
        sample_words: "syntax" links sentences of about this many words in all, and learns again from those links.
        keep_sentences: save and pickle those sentences themselves, and not just counts of their links. Then `learn`
            and `merge` after loading equal one training, but whoever has the file can read the sentences.
        """
        check_choice("preset", preset, PRESETS)
        if not isinstance(keep_sentences, bool | np.bool_):
            raise TypeError(f"keep_sentences must be True or False, not {keep_sentences!r}")
        max_pairs = check_integer("max_pairs", max_pairs, FEWEST_PAIRS, MOST_PAIRS)
        counts = Counts(preset, max_pairs, check_integer("sample_words", sample_words, 0, MOST_SAMPLE_WORDS))
        counts.read(_separated(texts))
        counts.warn_of_losses()
        return cls(counts, (), bool(keep_sentences))

    def learn(self, texts: Iterable[str | Sequence[str]]) -> Linker:
        """Return a new linker, which has read these texts too."""
        return self._learn_stream(_separated(texts))

    def _learn_stream(self, pieces: Iterable[Piece]) -> Linker:
        counts = self._sum([])
        counts.read(pieces)
        counts.warn_of_losses()
        return Linker(counts, self._inherited, self._keeps_sentences)

    def merge(self, *others: Linker) -> Linker:
        """Return a new linker, which has the counts of this one and of the others. All must be of one preset.

        It keeps its sentences only if they all do.
        """
        for other in others:
            if not isinstance(other, Linker):
                raise TypeError(f"a Linker merges only with another, not with {type(other).__name__}")
            if other.preset != self.preset:
                raise ValueError(f"a {self.preset!r} linker cannot merge with a {other.preset!r} linker")
        counts = self._sum(others)
        counts.warn_of_losses()
        linkers = self, *others
        inherited = (part for linker in linkers for part in linker._inherited)
        return Linker(counts, inherited, all(linker._keeps_sentences for linker in linkers))

    def without_sentences(self) -> Linker:
        """Return a linker that links the same, and is saved and pickled with no training sentence."""
        return self._keeping_sentences(False)

    def _keeping_sentences(self, keep: bool) -> Linker:
        if keep == self._keeps_sentences:
            return self
        linker = Linker(self._counts, self._inherited, keep)
        if hasattr(self, "_derived"):
            object.__setattr__(linker, "_derived", self._derived)
        return linker

    def _sum(self, others: Sequence[Linker]) -> Counts:
        parts = [linker._counts for linker in (self, *others)]
        # A larger sample than the smallest would be drawn unevenly.
        counts = Counts(self.preset, max(part.max_pairs for part in parts), min(part.sample.limit for part in parts))
        for part in parts:
            counts.add(part)
        return counts

    @property
    def preset(self) -> str:
        return self._counts.preset

    @property
    def keeps_sentences(self) -> bool:
        """Whether it is saved and pickled with a sample of its training sentences."""
        return self._keeps_sentences

    def attraction(self, left: str, right: str) -> float:
        """Return the mutual information, in bits, of `left` coming before `right`: 0 if counted twice or less."""
        _check_text("left", left)
        _check_text("right", right)
        return self._bits(self._counts.look_up(left), self._counts.look_up(right))

    def _bits(self, left: int, right: int) -> float:
        return self._counts.pairs.attraction(left, right) / one_bit()

    def collocations(self, n: int = 20) -> list[Collocation]:
        """Return the `n` strongest pairs of words, adjacent or not.

        They are ranked by count / (count expected by chance + 1), so a pair must be frequent as well as exclusive.
        """
        n = check_integer("n", n, 0)
        words = list(self._counts.numbers)
        entries, totals = tables(self._counts.pairs)
        entries = entries[entries[:, 2] >= int(_backend.attraction.pairs.SIGNIFICANT_COUNT)]
        is_word = np.array([not is_punctuation(word) for word in words])
        left, right, count = entries.T
        expected = totals[left, 0].astype(float) * totals[right, 1] / max(self._counts.pairs.total, 1)
        wanted = np.flatnonzero(is_word[left] & is_word[right] & (count > expected))
        # Ties go by spelling, so that the order in which shards were merged does not matter.
        alphabetical = np.argsort(sorted(range(len(words)), key=words.__getitem__))
        keys = alphabetical[right[wanted]], alphabetical[left[wanted]], ((expected + 1) / count)[wanted]
        best = entries[wanted[np.lexsort(keys)[:n]]]
        return [Collocation(words[i], words[j], times, self._bits(i, j)) for i, j, times in best.tolist()]

    def link(self, text: str) -> list[Linkage]:
        """Find the text's sentences and words, and link each sentence."""
        _check_text("text", text)
        return list(self._link_stream([text]))

    def _link_stream(self, pieces: Iterable[Piece]) -> Iterator[Linkage]:
        return (self._linkage(*sentence) for sentence in self._sentences(pieces))

    def _sentences(self, pieces: Iterable[Piece]) -> Iterator[tuple[list[str], list[bool], list[tuple[int, int]]]]:
        for sentences in self._counts.splitter.split(pieces):
            words = [sentences.forms[word] for word in sentences.words.tolist()]
            spaced, offsets = sentences.spaced.tolist(), sentences.offsets()
            for start, end in pairwise([0, *sentences.ends.tolist()]):
                yield words[start:end], spaced[start:end], offsets[start:end]

    def link_words(self, words: Iterable[str]) -> Linkage:
        """Link one sentence that is already split into words and punctuation."""
        if isinstance(words, str | bytes) or not isinstance(words, Iterable):
            raise TypeError(f"words must be a list of str, not {type(words).__name__}; `link` takes a whole text")
        words = _checked_words(words)
        return self._linkage(words, [True] * len(words), [])

    def _linkage(self, words: list[str], spaced: list[bool], offsets: list[tuple[int, int]]) -> Linkage:
        heads = self._heads(words)
        links = _backend.linking.tree.links(heads, list(self._terms.each(words)), self._counts.pairs, Link)
        return Linkage(words, links, heads, spaced, offsets)

    def _heads(self, words: Sequence[str], attraction: bool = True) -> list[int]:
        """A long sentence is linked in pieces, each of which hangs from the last word of the piece before."""
        places = list(range(len(words))) if self.preset == "paper" else places_of_words(words)
        longest = int(_backend.attraction.terms.LONGEST_SENTENCE)
        heads = [int(_backend.linking.tree.MARK)] * len(words)
        for start in range(0, len(places), longest):
            piece, above = places[start : start + longest], places[start - 1] if start else -1
            for place, head in zip(piece, self._link_piece(words, piece, attraction), strict=True):
                heads[place] = piece[head] if head >= 0 else above
        return _backend.linking.tree.with_marks(heads)

    def _link_piece(self, words: Sequence[str], places: list[int], attraction: bool) -> list[int]:
        if self.preset == "syntax":
            return self._syntax.find_heads(words, places, attraction)
        scores = self._counts.pairs.attractions(array("I", [self._terms[words[place]] for place in places]))
        resolver = _backend.attraction.planar.Resolver(exact=False)
        parents: list[int] = resolver.resolve(scores if attraction else array("i", [0]) * len(scores))
        return parents

    def __repr__(self) -> str:
        words, pairs = len(self._counts.numbers) - 1, len(self._counts.pairs)
        return f"<lexattr.Linker, preset {self.preset}, {words:,} words, {pairs:,} pairs>"

    def _body(self) -> bytes:
        return b"".join(self._body_parts())

    def _body_parts(self) -> Iterator[bytes]:
        return storage.to_parts(storage.Contents(self._counts, self._saved_link_counts(), self._keeps_sentences))

    def _saved_link_counts(self) -> LinkCounts | None:
        """They stand for every sentence of a sample that is not saved itself."""
        if self._counts.sample and not self._keeps_sentences:
            return self._syntax.link_counts
        if len(self._inherited) > 1:
            return self._syntax.first.language.relearner.add(self._inherited)
        return self._inherited[0] if self._inherited else None

    def _restore(self, body: bytes) -> None:
        counts, link_counts, keeps_sentences = storage.from_bytes(body)
        Linker.__init__(self, counts, [link_counts] if link_counts else [], keeps_sentences)

    @classmethod
    def _memory(cls, body: bytes) -> int:
        return storage.loading_memory(body)


def _separated(texts: Iterable[str | Sequence[str]]) -> Iterator[Piece]:
    if isinstance(texts, str | bytes) or not isinstance(texts, Iterable):
        raise TypeError(f"texts must be an iterable of str, such as a list, not {type(texts).__name__}")
    for text in texts:
        if isinstance(text, str):
            yield text
            yield "\n\n"
        elif isinstance(text, Sequence) and not isinstance(text, bytes | bytearray):
            yield _checked_words(text)
        else:
            _check_text("each text", text, "a str or a list of words")


def _checked_words(words: Iterable[str]) -> list[str]:
    words = list(words)
    for word in words:
        _check_text("each word", word)
    return words


def _check_text(name: str, value: object, wanted: str = "a str") -> None:
    if not isinstance(value, str):
        hint = "; decode it first" if isinstance(value, bytes | bytearray) else ""
        raise TypeError(f"{name} must be {wanted}, not {type(value).__name__}{hint}")
