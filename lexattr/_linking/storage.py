"""The body of a saved linker. It holds counts and nothing derived from them."""

import struct
from array import array
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from numpy.typing import NDArray

from lexattr._errors import LexattrError
from lexattr._linking.classes import CLASSES, MOST_CLASSIFIED
from lexattr._linking.counts import FEWEST_PAIRS, LONGEST_WORD, MAX_WORDS, MOST_PAIRS, PRESETS, Counts, as_array, tables
from lexattr._linking.splitter import Splitter
from lexattr._models import modelfile
from lexattr._support.sections import join_sections, pack_numbers, split_sections, unpack_numbers

# Says how words were found and counted. Counts made in another way will need another number.
_RECIPE = 2
# Recipe, preset and max_pairs.
_HEADER = struct.Struct("<BBI")
# The number of sections in each recipe. The sixth is the splitter.
_SECTIONS = {1: 5, 2: 6}
_PAIR_SIZE = 12

# What loading takes beside the hash tables: for each word, for each pair of the larger table, and in any case.
_WORD_MEMORY = 320
_PAIR_MEMORY = 80
_CLASSIFIED_WORD_MEMORY = 6 * 8 * CLASSES
_FIXED_MEMORY = 1 << 20


def to_bytes(counts: Counts) -> bytes:
    sections = ["\n".join(counts.numbers).encode(errors="surrogatepass")]
    for table in counts.pairs, counts.neighbours:
        entries, totals = tables(table)
        # Columns of differences deflate to a fraction of the rows. They wrap, and wrap back.
        entries[1:, :2] -= entries[:-1, :2]
        sections += [pack_numbers(as_array(entries.T)), pack_numbers(array("Q", totals.tobytes()))]
    sections.append(counts.splitter.to_bytes())
    return _HEADER.pack(_RECIPE, PRESETS.index(counts.preset), counts.max_pairs) + join_sections(*sections)


def from_bytes(body: bytes) -> Counts:
    """Raise LexattrError unless the body is whole and consistent."""
    with _reporting_damage():
        counts, (text, *sections) = _split(body)
        words = text.decode(errors="surrogatepass").split("\n", MAX_WORDS)
        counts.numbers = {word: number for number, word in enumerate(words)}
        if words[0] or not len(counts.numbers) == len(words) <= MAX_WORDS or max(map(len, words)) > LONGEST_WORD:
            raise ValueError("its list of words is not valid")
        for table in counts.pairs, counts.neighbours:
            entries, totals = _unpack_entries(sections.pop(0)), unpack_numbers("Q", sections.pop(0))
            if len(entries) > table.capacity or len(totals) > 2 * len(words) or not _agree(entries, totals):
                raise ValueError("its counts of pairs are inconsistent")
            table.absorb(as_array(entries), totals)
        if sections:
            counts.splitter = Splitter.from_bytes(sections[0])
    return counts


def loading_memory(body: bytes) -> int:
    """Return the most that `from_bytes`, and a linker made from its result, can take."""
    with _reporting_damage():
        _, (text, *sections) = _split(body)
        splitter = sum(map(Splitter.loading_memory, sections[4:]))
    pairs = [len(section) // _PAIR_SIZE for section in sections[:4:2]]
    hash_tables = sum(2 * _PAIR_SIZE << size.bit_length() for size in pairs)
    words = text.count(b"\n") + 1
    # One wide character makes Python keep four bytes for each, in the text and again in the word.
    vocabulary = 8 * len(text) + _WORD_MEMORY * words + _CLASSIFIED_WORD_MEMORY * min(words, MOST_CLASSIFIED)
    return len(body) + hash_tables + _PAIR_MEMORY * max(pairs) + vocabulary + splitter + _FIXED_MEMORY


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


def _unpack_entries(section: bytes) -> NDArray[np.uint32]:
    if len(section) % _PAIR_SIZE:
        raise ValueError("a section ends inside a pair")
    columns = np.asarray(unpack_numbers("I", section), np.uint32).reshape(3, -1)
    np.cumsum(columns[:2], axis=1, dtype=np.uint32, out=columns[:2])
    return columns.T


def _agree(entries: NDArray[np.uint32], totals: "array[int]") -> bool:
    """Whether the pairs are in order, and each was counted no more often than its words were."""
    if len(totals) % 2 or sum(totals[::2]) != sum(totals[1::2]) or entries[:, :2].max(initial=0) > len(totals) // 2:
        return False
    left, right, count = entries.T
    as_left, as_right = np.append(np.asarray(totals, np.uint64), np.zeros(2, np.uint64)).reshape(-1, 2).T
    in_order = (left[1:] > left[:-1]) | ((left[1:] == left[:-1]) & (right[1:] > right[:-1]))
    return bool(in_order.all() and (count > 0).all() and (count <= np.minimum(as_left[left], as_right[right])).all())
