"""Encodes the text's symbols, each in three steps of its lane: a class, a chunk of that, and a place in the chunk.

The text is cut into lanes, which take each step in turn, so that a processor can decode them side by side.
"""

from collections import defaultdict

from lexattr._reference.phrase.book import ONCE, Book
from lexattr._reference.phrase.chunks import ONCE_CHUNK, ClassTables, code_tables, in_turns
from lexattr._reference.phrase.lanes import Step, step_for, write_lanes
from lexattr._reference.phrase.limits import LANES
from lexattr._reference.phrase.nibbles import NibbleCoder
from lexattr._reference.phrase.parse import Parse
from lexattr._reference.phrase.static import BitWriter


def write_symbols(coder: NibbleCoder, book: Book) -> tuple[bytes, bytes]:
    """Encode the tables, and return the order of the symbols of one use, and the lanes' stream."""
    assert book.parse
    tables, order, steps = code_tables(coder, book), BitWriter(), []
    addresses = {symbol: (ONCE_CHUNK, 0) for own in tables for symbol in own.once} | {
        symbol: (chunk, place)
        for own in tables
        for chunk, symbols in own.chunks.items()
        for place, symbol in enumerate(symbols)
    }
    _write_once_order(book, book.parse, tables, order)
    for right, symbol, hit in in_turns(book.parse):
        left, group = book.left[symbol], hit.bit_length() - 1
        chunk, place = (group, hit - (1 << group)) if hit else addresses[symbol]
        choices = step_for(tables[right].following, left), step_for(tables[left].shares, chunk)
        steps.append([*choices, Step(place, 1, tables[left].place_bits(chunk))])
    turns = [steps[start : start + LANES] for start in range(0, len(steps), LANES)]
    return order.finish(), write_lanes(LANES, [own[stage] for turn in turns for stage in range(3) for own in turn])


def _write_once_order(book: Book, parse: Parse, tables: list[ClassTables], bits: BitWriter) -> None:
    """Shuffle each class's symbols of one use into the order in which the lanes need them."""
    wanted = defaultdict(list)
    for _, symbol, hit in in_turns(parse):
        if book.buckets[symbol] == ONCE and not hit:
            wanted[book.left[symbol]].append(symbol)
    for left, own in enumerate(tables):
        for place, symbol in enumerate(wanted[left]):
            other, count = own.once.index(symbol, place) - place, len(own.once) - place
            width = count.bit_length() - 1
            bits.write(other, width + (other % (1 << width) + (1 << width) < count))
            own.once[place + other] = own.once[place]
