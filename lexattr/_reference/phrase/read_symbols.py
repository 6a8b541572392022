"""Decodes the text's symbols, and then joins their texts."""

from collections import defaultdict

from lexattr._errors import LexattrError
from lexattr._reference.phrase.book import Book
from lexattr._reference.phrase.chunks import ONCE_CHUNK, ClassTables, code_tables
from lexattr._reference.phrase.lanes import LaneReader, Source
from lexattr._reference.phrase.limits import LANES, most_symbols
from lexattr._reference.phrase.nibbles import NibbleCoder
from lexattr._reference.phrase.parse import Piece
from lexattr._reference.phrase.static import BitReader
from lexattr._reference.phrase.wraps import code_wraps
from lexattr._support.cancel import checkpoint

# What a ring gives from a depth that it has not reached.
_NOTHING = Piece(b"", False, False), 0


def read_symbols(
    coder: NibbleCoder,
    book: Book,
    order: bytes,
    steps: bytes,
    length: int,
    size: int,
    width: int,
    wraps: NibbleCoder | None,
) -> bytes:
    """Decode the tables and `length` symbols, and return their text, with its wraps if it has a width."""
    if length % LANES or length > most_symbols(size):
        raise LexattrError("the counts in its header disagree")
    tables, bits = code_tables(coder, book), BitReader(order)
    for own in tables:
        _read_once_order(own.once, bits)
    text = _expand(_read_steps(book, tables, LaneReader(LANES, Source(steps)), length // LANES), size)
    if wraps and width:
        code_wraps(wraps, text, width)
    return bytes(text)


def _read_once_order(once: list[int], bits: BitReader) -> None:
    for place in range(len(once)):
        width = (len(once) - place).bit_length() - 1
        other = bits.read(width)
        other |= bits.read(other + (1 << width) < len(once) - place) << width
        once[place], once[place + other] = once[place + other], once[place]


def _read_steps(book: Book, tables: list[ClassTables], reader: LaneReader, share: int) -> list[Piece]:
    lanes: list[list[Piece]] = [[] for _ in range(LANES)]
    rights, once = [0] * LANES, [iter(own.once) for own in tables]
    # For each lane and class, its pieces so far, with their right classes.
    rings: defaultdict[tuple[int, int], list[tuple[Piece, int]]] = defaultdict(list)
    for _ in range(share):
        checkpoint()
        lefts = reader.pop_symbols([tables[right].following for right in rights])
        chunks = reader.pop_symbols([tables[left].shares for left in lefts])
        places = reader.pop_bits([tables[left].place_bits(chunk) for left, chunk in zip(lefts, chunks, strict=True)])
        for lane, (left, chunk, place) in enumerate(zip(lefts, chunks, places, strict=True)):
            ring = rings[lane, left]
            if chunk < ONCE_CHUNK:
                depth = (1 << chunk) + place
                ring.append(ring[-depth] if depth <= len(ring) else _NOTHING)
            else:
                symbol = tables[left].chunks[chunk][place] if chunk > ONCE_CHUNK else next(once[left], None)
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
