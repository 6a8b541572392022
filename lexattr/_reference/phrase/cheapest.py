"""Finds the cheapest way to spell a message in a model's symbols, a segment at a time.

Each place keeps only its best step. That loses little, since steps that end together mostly give the same context.
"""

from collections.abc import Iterator
from itertools import accumulate, pairwise
from typing import NamedTuple

from lexattr._errors import LexattrError
from lexattr._reference.common.matching import mixed, number_at
from lexattr._reference.phrase.codebook import ENDS_WORD, LONGEST_SYMBOL, STARTS_WORD, Codebook
from lexattr._reference.phrase.kinds import LETTER, token_kinds
from lexattr._reference.phrase.tokens import bytes_of, characters_of
from lexattr._support.cancel import checkpoint

SHORTEST_COPY = 4
LONGEST_COPY = 1026

_SEGMENT_SIZE = 1 << 16
_DISTANCE_BITS = 16
# Nothing is tried within a copy this long.
_SURE_COPY = 32
_MOST_HASH_BITS = 14
# About what it will cost to go on with a word that had seemed to end.
_STEM_PENALTY = 7
# Few steps take fewer bits than this.
_LEAST_STEP = 5

# What a place between two bytes is. A symbol is looked for only if it would end at a stop.
_STOP, _WORD_START, _WORD_END, _INSIDE = 1, 2, 4, 8
# By whether the last character is a letter, and whether the next is.
_MARKS = [[_STOP, _STOP | _WORD_START], [_STOP | _WORD_END, _INSIDE]]


class Step(NamedTuple):
    symbol: int
    place: int  # Where the last step ended,
    start: int  # and where this one's text starts, after any implied space.
    end: int
    distance: int  # Of a copy, or else 0.


def distance_bits(position: int) -> int:
    return min((position - 1).bit_length(), _DISTANCE_BITS)


def length_bits(length: int) -> int:
    return 2 * (length - SHORTEST_COPY + 1).bit_length() - 1


class Speller:
    def __init__(self, book: Codebook) -> None:
        self.book = book
        self.texts = [book.texts[start:end] for start, end in pairwise(accumulate(book.sizes, initial=0))]
        self.numbers: dict[tuple[bytes, int], int] = {}
        for number, key in enumerate(zip(self.texts, book.edges, strict=True)):
            self.numbers.setdefault(key, number)
        self.heads = {text[:size] for text in self.texts for size in range(len(text) + 1)}
        required = [(bytes([byte]), 0) for byte in range(256)] + [(b"", edges) for edges in range(4)]
        if not all(key in self.numbers for key in required):
            raise LexattrError("it lacks a byte or a copy")

    def bits(self, context: int, symbol: int) -> int:
        book = self.book
        return book.transitions[context * book.class_count + book.left[symbol]] + book.lengths[symbol]

    def spell(self, text: bytes, copying: bool) -> Iterator[tuple[int, Step]]:
        """Yield each step after its context."""
        context = edges = 0
        for before in range(0, len(text), _SEGMENT_SIZE):
            for step in _Search(self, text[before : before + _SEGMENT_SIZE], before).path(context, edges, copying):
                yield (
                    context,
                    Step(step.symbol, before + step.place, before + step.start, before + step.end, step.distance),
                )
                context, edges = self.book.right[step.symbol], self.book.edges[step.symbol]


def _mark_places(text: bytes) -> list[int]:
    marks: list[int] = []
    after_letter = spaced = False
    for character in characters_of(text):
        letter = token_kinds()[ord(character)] == LETTER
        # A step never ends with a space that could be implied.
        marks.append(_WORD_START if spaced and letter else _MARKS[after_letter][letter])
        marks += [0] * (len(bytes_of(character)) - 1)
        after_letter, spaced = letter, after_letter and character == " "
    return [*marks, _MARKS[after_letter][False]]


class _Search:
    def __init__(self, speller: Speller, text: bytes, before: int) -> None:
        self._speller, self._text, self._before, self._marks = speller, text, before, _mark_places(text)
        self._costs = {0: 0}  # Of the best step that ends at each place, with its penalty.
        self._furthest = 0
        self._steps: dict[int, Step] = {}
        self._seen: dict[int, int] = {}  # The last place with each hash.
        self._place = self._start = self._cost = self._context = self._root = 0  # Of the steps that are being offered.

    def path(self, context: int, edges: int, copying: bool) -> list[Step]:
        """Go on from a symbol with this context and these edges."""
        text, marks, book, place = self._text, self._marks, self._speller.book, 0
        while place < len(text):
            checkpoint()
            if place:
                context, edges = book.right[self._steps[place].symbol], book.edges[self._steps[place].symbol]
            after_word = bool(edges & ENDS_WORD)
            start = place + bool(after_word and text[place] == ord(" ") and marks[place + 1] & _WORD_START)
            self._place, self._start, self._context = place, start, context
            self._cost = self._costs[place] - _STEM_PENALTY * bool(after_word and marks[place] & _INSIDE)
            self._root = STARTS_WORD * bool(marks[start] & _WORD_START and (start > place or not after_word))
            self._offer_texts()
            length = self._offer_copy() if copying else 0
            place = self._next_place(start + length if length >= _SURE_COPY else place + 1)
        steps = []
        while place:
            steps.append(self._steps[place])
            place = steps[-1].place
        return steps[::-1]

    def _next_place(self, least: int) -> int:
        """Pass over a place from which no step is likely to do better than the one that reaches the next."""
        places = (place for place in range(least, self._furthest + 1) if place in self._costs)
        place = next(places)
        for following in places:
            if self._costs[place] + _LEAST_STEP <= self._costs[following]:
                break
            place = following
        return place

    def _offer(self, symbol: int, end: int, more: int = 0, distance: int = 0) -> None:
        cost = self._cost + self._speller.bits(self._context, symbol) + more
        self._furthest = max(self._furthest, end)
        if end not in self._costs or cost < self._costs[end]:
            self._costs[end] = cost
            self._steps[end] = Step(symbol, self._place, min(self._start, end), end, distance)

    def _offer_texts(self) -> None:
        """Only a word that the model lacks is opened, for pieces to end inside it. The last resort is one byte."""
        marks, start, reach = self._marks, self._start, self._offer_symbols()
        if marks[start] & _WORD_START:
            end = next(end for end in range(start + 1, len(marks)) if marks[end] & _WORD_END)
            if reach != end:
                marks[start + 1 : end] = [mark | _STOP if mark else 0 for mark in marks[start + 1 : end]]
                reach = self._offer_symbols()
        if not reach:
            self._offer(self._speller.numbers[self._text[self._place : self._place + 1], 0], self._place + 1)

    def _offer_symbols(self) -> int:
        """Offer each symbol that is found from the start to a stop. Return where the shortest ends, or 0."""
        shortest = 0
        for end in range(self._start + 1, min(self._start + LONGEST_SYMBOL, len(self._text)) + 1):
            text, mark = self._text[self._start : end], self._marks[end]
            if text not in self._speller.heads:
                break
            ways = [(ENDS_WORD * bool(mark & _WORD_END), 0)] + [(ENDS_WORD, _STEM_PENALTY)] * bool(mark & _INSIDE)
            for ends_word, penalty in ways if mark & _STOP else []:
                if (symbol := self._speller.numbers.get((text, self._root | ends_word))) is not None:
                    self._offer(symbol, end, penalty)
                    shortest = shortest or end
        return shortest

    def _offer_copy(self) -> int:
        """Return the length of the copy that was offered, or 0."""
        text, start = self._text, self._start
        if start + SHORTEST_COPY > len(text):
            return 0
        key = mixed(number_at(text, start, 4)) >> (64 - min((len(text) | 63).bit_length(), _MOST_HASH_BITS))
        source, self._seen[key] = self._seen.get(key, start), start
        length, most = 0, min(len(text) - start, LONGEST_COPY) if source < start else 0
        while length < most and text[source + length] == text[start + length]:
            length += 1
        while length >= SHORTEST_COPY and not self._marks[start + length] & _STOP:
            length -= 1
        if length < SHORTEST_COPY:
            return 0
        symbol = self._speller.numbers[b"", self._root | ENDS_WORD * bool(self._marks[start + length] & _WORD_END)]
        self._offer(symbol, start + length, length_bits(length) + distance_bits(self._before + start), start - source)
        return length
