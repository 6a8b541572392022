"""Codes the text's symbols with static tables: a class, a chunk of that class, and a place in the chunk.

The text is cut into four lanes, which take turns, so that a processor can decode them side by side.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from lexattr._errors import LexattrError
from lexattr._reference.phrase.book import BUCKETS, ONCE, Book, bucket_weight
from lexattr._reference.phrase.hits import DEPTH_GROUPS
from lexattr._reference.phrase.limits import LANES, most_symbols
from lexattr._reference.phrase.nibbles import NibbleCoder, Tables
from lexattr._reference.phrase.parse import Parse, Piece
from lexattr._reference.phrase.static import (
    ONE_USE,
    BitReader,
    BitWriter,
    LaneReader,
    Shares,
    Stream,
    code_counts,
    write_lanes,
)
from lexattr._reference.phrase.wraps import code_wraps
from lexattr._support.cancel import checkpoint

_CLASS_SLOT_BITS = 11
_CHUNK_SLOT_BITS = 10
# A chunk grows until it has this share of its class.
_CHUNK_SHARE = 48
# A class's first chunks are the groups of depths in its ring. This one is for its next symbol of one use.
_ONCE_CHUNK = DEPTH_GROUPS

# What a ring gives from a depth that it has not reached.
_NOTHING = Piece(b"", False, False), 0


class _ClassTables(NamedTuple):
    following: Shares  # Of the classes that follow this one.
    shares: Shares  # Of its chunks.
    chunks: dict[int, list[int]]  # The symbols of those after _ONCE_CHUNK: a power of two in each.
    once: list[int]


def _code_tables(coder: NibbleCoder, book: Book) -> list[_ClassTables]:
    classes = range(book.class_count)
    pairs, depths = [[0 for _ in classes] for _ in classes], [[0] * DEPTH_GROUPS for _ in classes]
    if book.parse:
        for right, symbol, hit in _turns(book.parse):
            pairs[right][book.left[symbol]] += 1
            if hit:
                depths[book.left[symbol]][hit.bit_length() - 1] += 1
    pairs, depths = code_counts(coder, Tables(), pairs), code_counts(coder, Tables(), depths)
    return [_make_chunks(book, left, Shares(pairs[left], _CLASS_SLOT_BITS), depths[left]) for left in classes]


def _turns(parse: Parse) -> Iterator[tuple[int, int, int]]:
    """Yield each symbol in the order of coding, after its context and before its depth."""
    share = parse.length // LANES
    for turn in range(share):
        for place in range(turn, parse.length, share):
            yield parse.right[parse.text[place - 1]] if turn else 0, parse.text[place], parse.hits[place]


def _make_chunks(book: Book, left: int, following: Shares, depths: list[int]) -> _ClassTables:
    """List a class's symbols by falling bucket, and cut them into chunks."""
    once = list(book.groups[left, ONCE])
    listed = [symbol for bucket in range(BUCKETS - 1, ONCE, -1) for symbol in book.groups[left, bucket]]
    each = [bucket_weight(book.buckets[symbol]) for symbol in listed]
    weights, chunks, start = [*depths, len(once) * ONE_USE], {}, 0
    total = sum(weights) + sum(each)
    while start < len(listed):
        alike = len(book.groups[left, book.buckets[listed[start]]]) - book.places[listed[start]]
        size = 1 << (alike.bit_length() - 1)
        while sum(each[start : start + size]) * _CHUNK_SHARE < total and start + 2 * size <= len(listed):
            size *= 2
        chunks[len(weights)] = listed[start : start + size]
        weights.append(sum(each[start : start + size]))
        start += size
    return _ClassTables(following, Shares(weights, _CHUNK_SLOT_BITS), chunks, once)


def write_symbols(coder: NibbleCoder, book: Book) -> tuple[bytes, bytes]:
    """Encode the tables, and return the stream of classes and chunks, and that of places."""
    assert book.parse
    tables, bits, turns = _code_tables(coder, book), BitWriter(), []
    # A symbol's chunk, its place there, and the bits of that.
    addresses = {symbol: (_ONCE_CHUNK, 0, 0) for own in tables for symbol in own.once} | {
        symbol: (chunk, place, len(symbols).bit_length() - 1)
        for own in tables
        for chunk, symbols in own.chunks.items()
        for place, symbol in enumerate(symbols)
    }
    _write_once_order(book, book.parse, tables, bits)
    for right, symbol, hit in _turns(book.parse):
        group = hit.bit_length() - 1
        chunk, place, count = (group, hit - (1 << group), group) if hit else addresses[symbol]
        bits.write(place, count)
        turns.append([(tables[right].following, book.left[symbol]), (tables[book.left[symbol]].shares, chunk)])
    return write_lanes(turns), bits.finish()


def _write_once_order(book: Book, parse: Parse, tables: list[_ClassTables], bits: BitWriter) -> None:
    """Shuffle each class's symbols of one use into the order in which the lanes need them."""
    wanted = defaultdict(list)
    for _, symbol, hit in _turns(parse):
        if book.buckets[symbol] == ONCE and not hit:
            wanted[book.left[symbol]].append(symbol)
    for left, own in enumerate(tables):
        for place, symbol in enumerate(wanted[left]):
            other, count = own.once.index(symbol, place) - place, len(own.once) - place
            width = count.bit_length() - 1
            bits.write(other, width + (other % (1 << width) + (1 << width) < count))
            own.once[place + other] = own.once[place]


def read_symbols(
    coder: NibbleCoder,
    book: Book,
    steps: bytes,
    places: bytes,
    length: int,
    size: int,
    width: int,
    wraps: NibbleCoder | None,
) -> bytes:
    """Decode the tables and `length` symbols, and return their text, with its wraps if it has a width."""
    if length % LANES or length > most_symbols(size):
        raise LexattrError("the counts in its header disagree")
    tables, bits = _code_tables(coder, book), BitReader(places)
    for own in tables:
        _read_once_order(own.once, bits)
    text = _expand(_read_steps(book, tables, LaneReader(Stream(steps)), bits, length // LANES), size)
    if wraps and width:
        code_wraps(wraps, text, width)
    return bytes(text)


def _read_once_order(once: list[int], bits: BitReader) -> None:
    for place in range(len(once)):
        width = (len(once) - place).bit_length() - 1
        other = bits.read(width)
        other |= bits.read(other + (1 << width) < len(once) - place) << width
        once[place], once[place + other] = once[place + other], once[place]


def _read_steps(book: Book, tables: list[_ClassTables], reader: LaneReader, bits: BitReader, share: int) -> list[Piece]:
    lanes: list[list[Piece]] = [[] for _ in range(LANES)]
    rights, once = [0] * LANES, [iter(own.once) for own in tables]
    # For each lane and class, its pieces so far, with their right classes.
    rings: defaultdict[tuple[int, int], list[tuple[Piece, int]]] = defaultdict(list)
    for _ in range(share):
        checkpoint()
        for lane in range(LANES):
            left = reader.read(lane, tables[rights[lane]].following)
            chunk = reader.read(lane, tables[left].shares)
            reader.end_turn(lane)
            ring = rings[lane, left]
            if chunk < _ONCE_CHUNK:
                depth = (1 << chunk) + bits.read(chunk)
                ring.append(ring[-depth] if depth <= len(ring) else _NOTHING)
            else:
                symbols = tables[left].chunks.get(chunk)
                symbol = symbols[bits.read(len(symbols).bit_length() - 1)] if symbols else next(once[left], None)
                if symbol is None:
                    raise LexattrError("a symbol is used more often than it says")
                ring.append((book.pieces[symbol], book.right[symbol]))
            piece, rights[lane] = ring[-1]
            lanes[lane].append(piece)
    return [piece for pieces in lanes for piece in pieces]


def _expand(pieces: list[Piece], size: int) -> bytearray:
    text, after_word = bytearray(), False
    for piece in pieces:
        text += b" " + piece.text if after_word and piece.starts_word else piece.text
        after_word = piece.ends_word
        if len(text) > size:
            raise LexattrError("its text is longer than it says")
    if len(text) < size:
        raise LexattrError("its text is shorter than it says")
    return text
