"""The body of a saved linker. It holds what was counted and kept, and nothing derived from that."""

import struct
from array import array
from collections.abc import Iterator
from contextlib import contextmanager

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
    slices,
)
from lexattr._linking.kin import MARKERS, MOST_STUDIED
from lexattr._linking.sample import Sample
from lexattr._linking.splitter import Splitter
from lexattr._models import modelfile
from lexattr._support.sections import join_sections, pack_numbers, section_head, split_sections, unpack_numbers

# Says how words were found and counted. Counts made in another way will need another number.
_RECIPE = 4
# Recipe, preset and max_pairs.
_HEADER = struct.Struct("<BBI")
# The number of sections in each recipe. The sixth is the splitter, then two for the ends, and one for the sample.
_SECTIONS = {1: 5, 2: 6, 3: 8, 4: 9}
_PAIR_SIZE = 12
# Since recipe 3, entries are laid out this many at a time, so that they can be written as they are sorted.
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


def to_parts(counts: Counts) -> Iterator[bytes]:
    """Yield the body, a little at a time."""
    yield _HEADER.pack(_RECIPE, PRESETS.index(counts.preset), counts.max_pairs)
    yield join_sections("\n".join(counts.numbers).encode(errors="surrogatepass"))
    yield from _table_parts(counts.pairs)
    yield from _table_parts(counts.neighbours)
    yield join_sections(counts.splitter.to_bytes())
    yield from _table_parts(counts.ends)
    yield join_sections(counts.sample.to_bytes())


def _table_parts(table: PairTable) -> Iterator[bytes]:
    yield section_head(len(table) * _PAIR_SIZE)
    for block in _blocks(table):
        # Columns of differences deflate to a fraction of the rows. They wrap, and wrap back.
        block[1:, :2] -= block[:-1, :2]
        yield pack_numbers(as_array(block.T))
    yield join_sections(pack_numbers(table.term_totals()))


def _blocks(table: PairTable) -> Iterator[NDArray[np.uint32]]:
    held = np.zeros((0, 3), np.uint32)
    for entries in slices(table):
        held = np.concatenate([held, entries])
        while len(held) >= _BLOCK:
            yield held[:_BLOCK]
            held = held[_BLOCK:]
    yield held


def from_bytes(body: bytes) -> Counts:
    """Raise LexattrError unless the body is whole and consistent."""
    with _reporting_damage():
        counts, (text, *sections) = _split(body)
        words = text.decode(errors="surrogatepass").split("\n", MAX_WORDS)
        counts.numbers = {word: number for number, word in enumerate(words)}
        if words[0] or not len(counts.numbers) == len(words) <= MAX_WORDS or max(map(len, words)) > LONGEST_WORD:
            raise ValueError("its list of words is not valid")
        if sections[7:]:
            counts.sample = Sample.from_bytes(sections.pop())
        if splitter := sections[4:5]:
            counts.splitter = Splitter.from_bytes(splitter[0])
            del sections[4]
        for table in (counts.pairs, counts.neighbours, counts.ends)[: len(sections) // 2]:
            entries = _unpack_entries(sections.pop(0), in_blocks=body[0] >= 3)
            totals = unpack_numbers("Q", sections.pop(0))
            if len(entries) > table.capacity or len(totals) > 2 * len(words) or not _agree(entries, totals):
                raise ValueError("its counts of pairs are inconsistent")
            table.absorb(as_array(entries), totals)
    return counts


def loading_memory(body: bytes) -> int:
    """Return the most that `from_bytes`, and a linker made from its result, can take."""
    with _reporting_damage():
        _, (text, *sections) = _split(body)
        splitter = sum(map(Splitter.loading_memory, sections[4:5]))
        sample = sum(map(Sample.loading_memory, sections[7:]))
    pairs = [len(section) // _PAIR_SIZE for section in sections[:4:2] + sections[5:6]]
    hash_tables = sum(2 * _PAIR_SIZE << size.bit_length() for size in pairs)
    words = text.count(b"\n") + 1
    # One wide character makes Python keep four bytes for each, in the text and again in the word.
    vocabulary = 8 * len(text) + _WORD_MEMORY * words
    loading = len(body) + _PAIR_MEMORY * max(pairs)
    deriving = _DERIVED_WORD_MEMORY * words + _STUDIED_WORD_MEMORY * min(words, MOST_STUDIED) + _FIXED_MEMORY
    deriving += _MARKER_PAIR_MEMORY * min(2 * words, MARKERS) ** 2
    deriving += _NEIGHBOUR_MEMORY * max(pairs[1:]) + _RECOUNTED_PAIR_MEMORY * min(pairs[0], MOST_RECOUNTED + SLICE)
    return hash_tables + vocabulary + splitter + sample + max(loading, deriving)


@contextmanager
def _reporting_damage() -> Iterator[None]:
    try:
        yield
    except UnicodeDecodeError:
        raise modelfile.damaged("its words are not UTF-8") from None
    except ValueError as error:
        raise modelfile.damaged(str(error)) from None


def _split(body: bytes) -> tuple[Counts, list[bytes]]:
    if len(body) < _HEADER.size:
        raise ValueError("it ends inside the linker's options")
    recipe, preset, max_pairs = _HEADER.unpack_from(body)
    if recipe not in _SECTIONS or preset >= len(PRESETS):
        raise LexattrError(f"unknown linker recipe {recipe}.{preset}: the file is damaged, or needs a newer lexattr")
    if not FEWEST_PAIRS <= max_pairs <= MOST_PAIRS:
        raise ValueError("its max_pairs is out of range")
    return Counts(PRESETS[preset], max_pairs), split_sections(body[_HEADER.size :], _SECTIONS[recipe])


def _unpack_entries(section: bytes, in_blocks: bool) -> NDArray[np.uint32]:
    if len(section) % _PAIR_SIZE:
        raise ValueError("a section ends inside a pair")
    entries = np.empty((len(section) // _PAIR_SIZE, 3), np.uint32)
    step = _BLOCK if in_blocks else len(entries) + 1
    for start in range(0, len(entries), step):
        numbers = unpack_numbers("I", section[start * _PAIR_SIZE : (start + step) * _PAIR_SIZE])
        columns = np.asarray(numbers, np.uint32).reshape(3, -1)
        np.cumsum(columns[:2], axis=1, dtype=np.uint32, out=columns[:2])
        entries[start : start + step] = columns.T
    return entries


def _agree(entries: NDArray[np.uint32], totals: "array[int]") -> bool:
    """Whether the pairs are in order, and each was counted no more often than its words were."""
    if len(totals) % 2 or sum(totals[::2]) != sum(totals[1::2]) or entries[:, :2].max(initial=0) > len(totals) // 2:
        return False
    left, right, count = entries.T
    as_left, as_right = np.append(np.asarray(totals, np.uint64), np.zeros(2, np.uint64)).reshape(-1, 2).T
    in_order = (left[1:] > left[:-1]) | ((left[1:] == left[:-1]) & (right[1:] > right[:-1]))
    return bool(in_order.all() and (count > 0).all() and (count <= np.minimum(as_left[left], as_right[right])).all())
