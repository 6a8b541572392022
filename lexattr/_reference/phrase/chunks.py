"""The static tables of the text's symbols. Each class's symbols are cut into chunks, of a power of two in each."""

from collections.abc import Iterator
from typing import NamedTuple

from lexattr._reference.phrase.book import BUCKETS, ONCE, Book, bucket_weight
from lexattr._reference.phrase.hits import DEPTH_GROUPS
from lexattr._reference.phrase.lanes import WORD_BITS
from lexattr._reference.phrase.limits import LANES
from lexattr._reference.phrase.nibbles import NibbleCoder, Tables
from lexattr._reference.phrase.parse import Parse
from lexattr._reference.phrase.static import ONE_USE, Shares, code_counts

_CLASS_SLOT_BITS = 10
_CHUNK_SLOT_BITS = 9
# A chunk grows until it has this share of its class, or as many symbols as one step can tell apart.
_CHUNK_SHARE = 48
_LARGEST_CHUNK = 1 << WORD_BITS
# A class's first chunks are the groups of depths in its ring. This one is for its next symbol of one use.
ONCE_CHUNK = DEPTH_GROUPS


class ClassTables(NamedTuple):
    following: Shares  # Of the classes that follow this one.
    shares: Shares  # Of its chunks.
    chunks: dict[int, list[int]]  # The symbols of those after ONCE_CHUNK.
    once: list[int]

    def place_bits(self, chunk: int) -> int:
        if chunk > ONCE_CHUNK:
            return len(self.chunks[chunk]).bit_length() - 1
        return chunk if chunk < ONCE_CHUNK else 0


def code_tables(coder: NibbleCoder, book: Book) -> list[ClassTables]:
    classes = range(book.class_count)
    pairs, depths = [[0 for _ in classes] for _ in classes], [[0] * DEPTH_GROUPS for _ in classes]
    if book.parse:
        for right, symbol, hit in in_turns(book.parse):
            pairs[right][book.left[symbol]] += 1
            if hit:
                depths[book.left[symbol]][hit.bit_length() - 1] += 1
    pairs, depths = code_counts(coder, Tables(), pairs), code_counts(coder, Tables(), depths)
    return [_make_chunks(book, left, Shares(pairs[left], _CLASS_SLOT_BITS), depths[left]) for left in classes]


def in_turns(parse: Parse) -> Iterator[tuple[int, int, int]]:
    """Yield each symbol in the order of coding, after its context and before its depth."""
    share = parse.length // LANES
    for turn in range(share):
        for place in range(turn, parse.length, share):
            yield parse.right[parse.text[place - 1]] if turn else 0, parse.text[place], parse.hits[place]


def _make_chunks(book: Book, left: int, following: Shares, depths: list[int]) -> ClassTables:
    """List a class's symbols by falling bucket, and cut them into chunks."""
    once = list(book.groups[left, ONCE])
    listed = [symbol for bucket in range(BUCKETS - 1, ONCE, -1) for symbol in book.groups[left, bucket]]
    each = [bucket_weight(book.buckets[symbol]) for symbol in listed]
    weights, chunks, start = [*depths, len(once) * ONE_USE], {}, 0
    total = sum(weights) + sum(each)
    if not total:
        # A class that has no symbol still needs a table. Whoever comes to it finds no symbol of one use, and fails.
        weights[ONCE_CHUNK] = 1
    while start < len(listed):
        alike = len(book.groups[left, book.buckets[listed[start]]]) - book.places[listed[start]]
        size, most = 1 << (min(alike, _LARGEST_CHUNK).bit_length() - 1), min(len(listed) - start, _LARGEST_CHUNK)
        while sum(each[start : start + size]) * _CHUNK_SHARE < total and 2 * size <= most:
            size *= 2
        chunks[len(weights)] = listed[start : start + size]
        weights.append(sum(each[start : start + size]))
        start += size
    return ClassTables(following, Shares(weights, _CHUNK_SLOT_BITS), chunks, once)
