"""Codes messages with a trained model: each symbol is its class, given the last one's context, and its place there."""

from __future__ import annotations

from array import array

from lexattr._errors import LexattrError
from lexattr._reference.common.columns import Column, RowCoder, scatter
from lexattr._reference.phrase.cheapest import LONGEST_COPY, SHORTEST_COPY, Speller, distance_bits, length_bits
from lexattr._reference.phrase.codebook import CLASS_ROOM, CONTEXT_ROOM, END_BITS, STARTS_WORD, Codebook, check_codebook
from lexattr._reference.phrase.prefixes import PrefixCode, binary

_PAST_THE_END = "1" * 128


class MessageCoder(RowCoder):
    def __init__(self, book: Codebook) -> None:
        """Raise LexattrError unless the book can spell every message, and tell its codes apart."""
        check_codebook(book)
        self._book = book
        self._contexts = [
            PrefixCode(dict(enumerate(book.transitions[start : start + book.class_count])), CONTEXT_ROOM)
            for start in range(0, len(book.transitions), book.class_count)
        ]
        members: list[dict[int, int]] = [{} for _ in range(book.class_count)]
        for symbol, left in enumerate(book.left):
            members[left][symbol] = book.lengths[symbol]
        self._classes = [PrefixCode(lengths, CLASS_ROOM) for lengths in members]
        self._speller = Speller(book)

    def _write(self, message: bytes) -> bytes:
        """Of the ones that end a message, only those that fill its last byte are written."""
        codes = []
        for context, (symbol, _, start, end, distance) in self._speller.spell(message, copying=True):
            left = self._book.left[symbol]
            codes += [self._contexts[context].codes[left], self._classes[left].codes[symbol]]
            if distance:
                codes.append(binary(end - start - SHORTEST_COPY + 1, length_bits(end - start)))
                codes.append(binary(distance - 1, distance_bits(start)))
        bits = "".join(codes)
        return int("0" + bits + "1" * (-len(bits) % 8), 2).to_bytes(-(-len(bits) // 8), "big")

    def _read(self, code: bytes, limit: int) -> bytes:
        bits = binary(int.from_bytes(code, "big"), 8 * len(code)) + _PAST_THE_END
        text, position, context, ends_word = bytearray(), 0, 0, 0
        while left := self._contexts[context].read(bits, position):
            if not (found := self._classes[left[0]].read(bits, left[1])):
                raise LexattrError("it names a symbol that the model lacks")
            symbol, position = found
            text += b" " * (ends_word & self._book.edges[symbol] & STARTS_WORD) + self._speller.texts[symbol]
            context, ends_word = self._book.right[symbol], self._book.edges[symbol] >> 1
            if not self._book.sizes[symbol]:
                position = _read_copy(bits, position, text)
            if len(text) > limit:
                raise LexattrError(f"it is longer than the limit of {limit} bytes")
        if "0" in bits[position : position + END_BITS] or -(-position // 8) != len(code):
            raise LexattrError("it does not end where it should")
        return bytes(text)

    def bits(self, text: bytes) -> float:
        """A repeat costs in full here, so that it makes no text seem more like the samples."""
        return sum(bits for _, bits in self.costs(text))

    def costs(self, text: bytes) -> list[tuple[int, float]]:
        """Return where each symbol ends and its bits, and then the same for the end."""
        steps = self._speller.spell(text, copying=False)
        costs = [(step.end, float(self._speller.bits(context, step.symbol))) for context, step in steps]
        return [*costs, (len(text), float(END_BITS))]

    def tally(self, column: Column) -> tuple[array[int], array[int]]:
        """Count how often packing the rows uses each symbol, and each transition."""
        book = self._book
        counts, pairs = array("I", [0]) * len(book.sizes), array("I", [0]) * len(book.transitions)
        for row in scatter(column):
            for context, step in self._speller.spell(row or b"", copying=True):
                counts[step.symbol] += 1
                pairs[context * book.class_count + book.left[step.symbol]] += 1
        return counts, pairs


def _read_copy(bits: str, position: int, text: bytearray) -> int:
    """Add a copy to the text, and return where its length and distance end."""
    count = 2 * (bits.index("1", position) - position) + 1
    if not text or count > length_bits(LONGEST_COPY):
        raise LexattrError("a copy is out of range")
    middle, end = position + count, position + count + distance_bits(len(text))
    length, distance = int(bits[position:middle], 2) + SHORTEST_COPY - 1, int("0" + bits[middle:end], 2) + 1
    if distance > len(text):
        raise LexattrError("a copy is out of range")
    for _ in range(length):
        text.append(text[-distance])
    return end
