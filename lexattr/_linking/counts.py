"""All that a linker learns from text: its words, counts of their pairs, and a sample of its sentences."""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from numpy.typing import NDArray

from lexattr import _backend
from lexattr._linking.sample import DEFAULT_SAMPLE_WORDS, Sample
from lexattr._linking.sentences import Indices, Piece
from lexattr._linking.splitter import Splitter
from lexattr._linking.words import is_punctuation, normal_form
from lexattr._support.losses import warn_of_loss

if TYPE_CHECKING:
    from lexattr._core.attraction.pairs import PairCounts

PairTable: TypeAlias = "PairCounts"

# Stands for punctuation and for both ends of a sentence.
BOUNDARY = 0

PRESETS = ("syntax", "paper")
# One less than a power of two, at which a table would double.
DEFAULT_MAX_PAIRS = (1 << 24) - 1
FEWEST_PAIRS, MOST_PAIRS = 16, 1 << 30

# Later or longer words are not learned, so that the vocabulary's memory is bounded too.
MAX_WORDS = 1 << 21
LONGEST_WORD = 64
_REACH = 4
# A table is read about this many pairs at a time.
SLICE = 1 << 20


class Counts:
    """The "syntax" preset counts words up to four apart, without case or punctuation, and also counts neighbours
    and the words at the ends of sentences. It holds a sample of the sentences too.

    The "paper" preset keeps case and punctuation, and counts the pairs that its own links suggest.
    """

    def __init__(self, preset: str, max_pairs: int, sample_words: int = DEFAULT_SAMPLE_WORDS) -> None:
        self.preset, self.max_pairs = preset, max_pairs
        self.splitter = Splitter()
        self.sample = Sample(sample_words if preset == "syntax" else 0)
        self.numbers = {"": BOUNDARY}
        self.pairs: PairCounts = _backend.attraction.pairs.PairCounts(max_pairs)
        self.neighbours: PairCounts = _backend.attraction.pairs.PairCounts(max_pairs // 2)
        # Pairs of BOUNDARY and a first word, and of a last word and BOUNDARY. There is room for all.
        self.ends: PairCounts = _backend.attraction.pairs.PairCounts(2 * MAX_WORDS)
        self._refused_words = 0
        self._may_have_forgotten = False

    def look_up(self, word: str) -> int:
        """An unknown word gets a number that has no counts. A learned abbreviation was counted without its stop."""
        word = normal_form(word, self.preset == "syntax")
        return self.numbers.get(word) or self.numbers.get(word.removesuffix(".")) or len(self.numbers)

    def read(self, pieces: Iterable[Piece]) -> None:
        for batch in self.splitter.learn(pieces):
            forms, words, _, ends, *_ = batch
            self.sample.read(batch)
            terms = np.fromiter(map(self._number_of_form, forms), np.uint32, len(forms))[words]
            with self._watching_room():
                self._count(terms, ends)

    def _count(self, terms: NDArray[np.uint32], ends: Indices) -> None:
        if self.preset == "paper":
            resolver = _backend.attraction.planar.Resolver(exact=False)
            resolver.acquire(self.pairs, self.pairs, as_array(terms), _pieces(ends))
        elif len(terms):
            self._count_for_syntax(terms, ends)

    def _count_for_syntax(self, terms: NDArray[np.uint32], ends: Indices) -> None:
        is_word = terms != BOUNDARY
        words, word_ends = terms[is_word], np.cumsum(is_word)[ends - 1]
        self.pairs.add_within(as_array(words), _pieces(word_ends), _REACH)
        bounded = np.insert(terms, np.append(ends, 0), BOUNDARY)
        pairs = np.column_stack([bounded[:-1], bounded[1:]])[(bounded[:-1] | bounded[1:]) != BOUNDARY]
        add_pairs(self.neighbours, pairs)
        cuts = np.unique(np.append(0, word_ends))
        outside = np.full(len(cuts) - 1, BOUNDARY)
        add_pairs(self.ends, np.column_stack([outside, words[cuts[:-1]], words[cuts[1:] - 1], outside]))

    def _number_of_form(self, form: str) -> int:
        if self.preset == "syntax" and is_punctuation(form):
            return BOUNDARY
        return self._number(normal_form(form, self.preset == "syntax"))

    def _number(self, word: str) -> int:
        # A line feed parts the words of a saved linker.
        if len(word) > LONGEST_WORD or "\n" in word:
            return BOUNDARY
        if len(self.numbers) < MAX_WORDS:
            return self.numbers.setdefault(word, len(self.numbers))
        self._refused_words += word not in self.numbers
        return self.numbers.get(word, BOUNDARY)

    def add(self, other: Counts) -> None:
        self.splitter.add(other.splitter)
        self.sample.add(other.sample)
        numbers = np.fromiter(map(self._number, other.numbers), np.uint32, len(other.numbers))
        for mine, theirs in (self.pairs, other.pairs), (self.neighbours, other.neighbours), (self.ends, other.ends):
            entries, totals = tables(theirs)
            entries[:, :2] = numbers[entries[:, :2]]
            self._may_have_forgotten |= len(mine) + len(entries) > mine.capacity
            mine.absorb(as_array(entries), as_totals(renumbered_totals(totals, numbers)))

    @contextmanager
    def _watching_room(self) -> Iterator[None]:
        """Only reading a whole table shows what it forgot, so note whether it can have been full at all."""
        limits = [(table, table.total + table.capacity - len(table)) for table in (self.pairs, self.neighbours)]
        yield
        self._may_have_forgotten |= any(table.total > limit for table, limit in limits)

    def warn_of_losses(self) -> None:
        if self._refused_words:
            warn_of_loss(
                f"a linker learns its first {MAX_WORDS - 1:,} distinct words, so it left out later ones "
                f"{self._refused_words:,} times or more; shuffle the texts, so that the first are like the rest"
            )
        if self._may_have_forgotten:
            both = self.pairs, self.neighbours
            total = sum(table.total for table in both)
            kept = (int(entries[:, 2].sum(dtype=np.uint64)) for table in both for entries in slices(table))
            if forgotten := total - sum(kept):
                warn_of_loss(
                    f"the linker reached max_pairs, {self.max_pairs:,}, so it forgot its rarest pairs: "
                    f"{forgotten:,} of the {total:,} that it counted"
                )


def one_bit() -> int:
    """Return a bit in the kernels' units."""
    return 1 << int(_backend.attraction.pairs.SCORE_BITS)


def tables(counts: PairCounts) -> tuple[NDArray[np.uint32], NDArray[np.uint64]]:
    """Return a row of left, right and count for each pair, and a row of the two totals for each term."""
    return np.asarray(counts.tables()[0], np.uint32).reshape(-1, 3), term_totals(counts)


def slices(counts: PairCounts, numbers: NDArray[np.uint32] | None = None) -> Iterator[NDArray[np.uint32]]:
    """Yield the same rows of pairs, in order, without holding them all. `numbers` gives each term a new number."""
    parts = counts.slices(SLICE, None if numbers is None else as_array(numbers))
    return (np.asarray(entries, np.uint32).reshape(-1, 3) for entries in parts)


def term_totals(counts: PairCounts) -> NDArray[np.uint64]:
    return np.asarray(counts.term_totals(), np.uint64).reshape(-1, 2)


def renumbered_totals(totals: NDArray[np.uint64], numbers: NDArray[np.uint32]) -> NDArray[np.uint64]:
    """They end with the last term that was counted."""
    counted = np.flatnonzero(totals.any(axis=1))
    renumbered = np.zeros((numbers[counted].max() + 1 if len(counted) else 0, 2), np.uint64)
    np.add.at(renumbered, numbers[counted], totals[counted])
    return renumbered


def as_array(values: NDArray[np.integer]) -> array[int]:
    return array("I", values.astype(np.uint32, copy=False).tobytes())


def as_totals(totals: NDArray[np.uint64]) -> array[int]:
    return array("Q", totals.tobytes())


def add_pairs(table: PairCounts, pairs: NDArray[np.integer]) -> None:
    table.add_within(as_array(pairs), as_array(np.arange(2, pairs.size + 1, 2)), 1)


def _pieces(ends: Indices) -> array[int]:
    """Return sentence ends with none empty, and none too long for the kernels."""
    longest = int(_backend.attraction.terms.LONGEST_SENTENCE)
    starts = np.append(0, ends)[:-1]
    too_long = ends - starts > longest
    cuts = [np.arange(start, end, longest) for start, end in zip(starts[too_long], ends[too_long], strict=True)]
    return as_array(np.unique(np.concatenate([[0], ends, *cuts]))[1:])
