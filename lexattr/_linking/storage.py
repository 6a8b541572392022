"""The body of a saved linker. It holds counts, and sentences only if they were asked for."""

import struct
from array import array
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lexattr._errors import LexattrError
from lexattr._linking.attractions import MOST_RECOUNTED
from lexattr._linking.counts import (
    FEWEST_PAIRS,
    LONGEST_WORD,
    MAX_WORDS,
    MOST_PAIRS,
    PRESETS,
    SLICE,
    Counts,
    PairTable,
    as_array,
    as_totals,
    renumbered_totals,
    slices,
    term_totals,
)
from lexattr._linking.kin import MARKERS, MOST_STUDIED
from lexattr._linking.link_counts import LinkCounts
from lexattr._linking.sample import MOST_SAMPLE_WORDS, Sample
from lexattr._linking.splitter import Splitter
from lexattr._models import modelfile
from lexattr._support.sections import join_sections, pack_numbers, section_head, split_sections, unpack_numbers

# Says how words were found and counted. Counts made in another way will need another number.
_RECIPE = 2
# Recipe, preset and max_pairs.
_HEADER = struct.Struct("<BBI")
# What follows that since recipe 2: sample_words and keep_sentences.
_SAMPLING = struct.Struct("<IB")
_PAIR_SIZE = 12
# Since recipe 2, entries are laid out this many at a time, so that they can be written as they are sorted.
_BLOCK = 1 << 16

# What it takes to load, beside the hash tables: for each word, and for each pair of the largest table.
_WORD_MEMORY = 320
_PAIR_MEMORY = 64
# What the first link takes, once that is free again. Only some words are studied, and only some pairs recounted.
_DERIVED_WORD_MEMORY = 600
_STUDIED_WORD_MEMORY = 4096
_NEIGHBOUR_MEMORY = 96
_RECOUNTED_PAIR_MEMORY = 256
_MARKER_PAIR_MEMORY = 96
_FIXED_MEMORY = 4 << 20


class Contents(NamedTuple):
    counts: Counts
    link_counts: LinkCounts | None  # Of any sentences but those that are saved.
    keeps_sentences: bool


class _Sections(NamedTuple):
    """Recipe 1 has the first five."""

    words: bytes
    pairs: bytes
    pair_totals: bytes
    neighbours: bytes
    neighbour_totals: bytes
    ends: bytes = b""
    end_totals: bytes = b""
    splitter: bytes = Splitter().to_bytes()
    link_counts: bytes = b""
    sentences: bytes = b""

    def tables(self) -> list[tuple[bytes, bytes]]:
        return [(self.pairs, self.pair_totals), (self.neighbours, self.neighbour_totals), (self.ends, self.end_totals)]


def to_parts(contents: Contents) -> Iterator[bytes]:
    """Yield the body, a little at a time."""
    counts, link_counts, keeps_sentences = contents
    yield _HEADER.pack(_RECIPE, PRESETS.index(counts.preset), counts.max_pairs)
    yield _SAMPLING.pack(counts.sample.limit, keeps_sentences)
    words = list(counts.numbers)
    terms = _commonest_first(words, term_totals(counts.pairs))
    yield join_sections("\n".join(map(words.__getitem__, terms.tolist())).encode(errors="surrogatepass"))
    numbers = np.argsort(terms).astype(np.uint32)
    for table in counts.pairs, counts.neighbours, counts.ends:
        yield from _table_parts(table, numbers)
    yield join_sections(counts.splitter.to_bytes())
    yield join_sections(link_counts.to_bytes() if link_counts else b"")
    yield join_sections(counts.sample.to_bytes() if keeps_sentences else b"")


def _commonest_first(words: list[str], totals: NDArray[np.uint64]) -> NDArray[np.intp]:
    """In the order of learning, the words would spell out the start of the text. The empty word stays first."""
    times = np.zeros(len(words), np.int64)
    times[: len(totals)] = totals.sum(axis=1)
    alphabetical = np.array(sorted(range(1, len(words)), key=words.__getitem__), np.intp)
    return np.append(0, alphabetical[np.argsort(-times[alphabetical], kind="stable")])


def _table_parts(table: PairTable, numbers: NDArray[np.uint32]) -> Iterator[bytes]:
    yield section_head(len(table) * _PAIR_SIZE)
    for block in _blocks(slices(table, numbers)):
        # Columns of differences deflate to a fraction of the rows. They wrap, and wrap back.
        block[1:, :2] -= block[:-1, :2]
        yield pack_numbers(as_array(block.T))
    yield join_sections(pack_numbers(as_totals(renumbered_totals(term_totals(table), numbers))))


def _blocks(parts: Iterable[NDArray[np.uint32]]) -> Iterator[NDArray[np.uint32]]:
    held = np.zeros((0, 3), np.uint32)
    for entries in parts:
        held = np.concatenate([held, entries])
        while len(held) >= _BLOCK:
            yield held[:_BLOCK]
            held = held[_BLOCK:]
    yield held


def from_bytes(body: bytes) -> Contents:
    """Raise LexattrError unless the body is whole and consistent."""
    with _reporting_damage():
        counts, keeps_sentences, sections = _split(body)
        words = sections.words.decode(errors="surrogatepass").split("\n", MAX_WORDS)
        counts.numbers = {word: number for number, word in enumerate(words)}
        if words[0] or not len(counts.numbers) == len(words) <= MAX_WORDS or max(map(len, words)) > LONGEST_WORD:
            raise ValueError("its list of words is not valid")
        counts.splitter = Splitter.from_bytes(sections.splitter)
        counts.sample = Sample.from_bytes(sections.sentences, counts.sample.limit)
        link_counts = LinkCounts.from_bytes(sections.link_counts) if sections.link_counts else None
        # Each is let go once it is read.
        packed = sections.tables()
        del sections
        for table in counts.pairs, counts.neighbours, counts.ends:
            entries, totals = _unpack_table(*packed.pop(0), in_blocks=body[0] > 1)
            if len(entries) > table.capacity or len(totals) > 2 * len(words) or not _agree(entries, totals):
                raise ValueError("its counts of pairs are inconsistent")
            table.absorb(as_array(entries), totals)
    return Contents(counts, link_counts, keeps_sentences)


def loading_memory(body: bytes) -> int:
    """Return the most that `from_bytes`, and a linker made from its result, can take."""
    with _reporting_damage():
        sections = _split(body)[2]
        others = Splitter.loading_memory(sections.splitter) + Sample.loading_memory(sections.sentences)
        others += LinkCounts.loading_memory(sections.link_counts) if sections.link_counts else 0
    text, pairs = sections.words, [len(entries) // _PAIR_SIZE for entries, _ in sections.tables()]
    hash_tables = sum(2 * _PAIR_SIZE << size.bit_length() for size in pairs)
    words = text.count(b"\n") + 1
    # One wide character makes Python keep four bytes for each, in the text and again in the word.
    vocabulary = 8 * len(text) + _WORD_MEMORY * words
    loading = len(body) + _PAIR_MEMORY * max(pairs)
    deriving = _DERIVED_WORD_MEMORY * words + _STUDIED_WORD_MEMORY * min(words, MOST_STUDIED) + _FIXED_MEMORY
    deriving += _MARKER_PAIR_MEMORY * min(2 * words, MARKERS) ** 2
    deriving += _NEIGHBOUR_MEMORY * max(pairs[1:]) + _RECOUNTED_PAIR_MEMORY * min(pairs[0], MOST_RECOUNTED + SLICE)
    return hash_tables + vocabulary + others + max(loading, deriving)


@contextmanager
def _reporting_damage() -> Iterator[None]:
    try:
        yield
    except UnicodeDecodeError:
        raise modelfile.damaged("its words are not UTF-8") from None
    except ValueError as error:
        raise modelfile.damaged(str(error)) from None


def _split(body: bytes) -> tuple[Counts, bool, _Sections]:
    """Return a linker's counts with nothing in them yet, whether it keeps its sentences, and its sections."""
    if len(body) < _HEADER.size + _SAMPLING.size:
        raise ValueError("it ends inside the linker's options")
    recipe, preset, max_pairs = _HEADER.unpack_from(body)
    if not 1 <= recipe <= _RECIPE or preset >= len(PRESETS):
        raise LexattrError(f"unknown linker recipe {recipe}.{preset}: the file is damaged, or needs a newer lexattr")
    if not FEWEST_PAIRS <= max_pairs <= MOST_PAIRS:
        raise ValueError("its max_pairs is out of range")
    if recipe == 1:
        return Counts(PRESETS[preset], max_pairs), False, _Sections(*split_sections(body[_HEADER.size :], 5))
    sample_words, keeps_sentences = _SAMPLING.unpack_from(body, _HEADER.size)
    sections = _Sections(*split_sections(body[_HEADER.size + _SAMPLING.size :], len(_Sections._fields)))
    if sample_words > MOST_SAMPLE_WORDS or keeps_sentences > 1:
        raise ValueError("its sample_words or keep_sentences is out of range")
    if sections.sentences and not keeps_sentences:
        raise ValueError("it holds sentences, but says that it keeps none")
    if PRESETS[preset] == "paper" and (sample_words or sections.link_counts):
        raise ValueError("it has a sample, which its preset does not take")
    return Counts(PRESETS[preset], max_pairs, sample_words), bool(keeps_sentences), sections


def _unpack_table(section: bytes, totals: bytes, in_blocks: bool) -> tuple[NDArray[np.uint32], "array[int]"]:
    if len(section) % _PAIR_SIZE:
        raise ValueError("a section ends inside a pair")
    entries = np.empty((len(section) // _PAIR_SIZE, 3), np.uint32)
    step = _BLOCK if in_blocks else len(entries) + 1
    for start in range(0, len(entries), step):
        numbers = unpack_numbers("I", section[start * _PAIR_SIZE : (start + step) * _PAIR_SIZE])
        columns = np.asarray(numbers, np.uint32).reshape(3, -1)
        np.cumsum(columns[:2], axis=1, dtype=np.uint32, out=columns[:2])
        entries[start : start + step] = columns.T
    return entries, unpack_numbers("Q", totals)


def _agree(entries: NDArray[np.uint32], totals: "array[int]") -> bool:
    """Whether the pairs are in order, and each was counted no more often than its words were."""
    if len(totals) % 2 or sum(totals[::2]) != sum(totals[1::2]) or entries[:, :2].max(initial=0) > len(totals) // 2:
        return False
    left, right, count = entries.T
    as_left, as_right = np.append(np.asarray(totals, np.uint64), np.zeros(2, np.uint64)).reshape(-1, 2).T
    in_order = (left[1:] > left[:-1]) | ((left[1:] == left[:-1]) & (right[1:] > right[:-1]))
    return bool(in_order.all() and (count > 0).all() and (count <= np.minimum(as_left[left], as_right[right])).all())
