"""Cuts text into words and sentences. Python looks at each distinct chunk once; the rest is kernels and arrays."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import accumulate, chain
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from lexattr import _backend
from lexattr._linking.words import find_words
from lexattr._support import unicode_tables
from lexattr._support.escapes import COLOUR_CODE
from lexattr.methods._attraction.terms import STOPS

Indices: TypeAlias = NDArray[np.intp]
# Running text, cut anywhere; or the words of one sentence.
Piece: TypeAlias = str | list[str]

BATCH_SIZE = 1 << 22

# Colour codes, soft hyphens, marks of direction and byte-order marks are layout, and no part of a word.
_HIDDEN = re.compile(f"{COLOUR_CODE.pattern}|[\u00ad\u061c\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]")
_UNSPACED_STOPS = "。｡！？"
_PARAGRAPH = re.compile("(?:(?:\r\n|\r(?!\n)|[\n\x85\u2028]).*){2}|[\f\u2029]", re.DOTALL)
# Reads one letter for each gap and each word in turn.
#   Gaps: _ none, - white space, P a paragraph's end.
#   Words: S a stop, U a stop that takes no space after it, C a closing mark, Q any other quotation mark,
#   L and l begin with a small letter (L is too long for an abbreviation), I has no case, W is any other.
_SENTENCE_END = re.compile(
    r"""
      U (?:_[SUC])*
    | S (?:_[SCQ]){0,8} (?:-C)? (?=-[^LlSC]|_I)
    | (?<=L_) S (?=-[Ll])
    | [^_P-] (?=P)
    """,
    re.VERBOSE,
)


class Sentences(NamedTuple):
    forms: list[str]  # Each distinct word, as written.
    words: Indices  # Into `forms`.
    spaced: NDArray[np.bool_]  # Whether white space follows each word.
    ends: Indices
    starts: Indices  # Of each word, in the text without its hidden characters.
    hidden: Indices  # Two rows: places in that text, and how far it falls behind the real one from each on.

    def offsets(self) -> list[tuple[int, int]]:
        """Return each word's start and end in the text. Words that were given count from their sentence's start."""
        ends = self.starts + np.fromiter(map(len, self.forms), np.intp, len(self.forms))[self.words]
        places, shifts = self.hidden
        starts = self.starts + shifts[np.searchsorted(places[1:], self.starts, "right")]
        ends += shifts[np.searchsorted(places[1:], ends, "left")]
        return list(zip(starts.tolist(), ends.tolist(), strict=True))

    def divided(self, parts: dict[int, list[str]]) -> "Sentences":
        """Return the sentences with some of the forms, given by number, cut into parts."""
        each = (parts.get(number, [form]) for number, form in enumerate(self.forms))
        placed = (list(zip(accumulate(map(len, words), initial=0), words, strict=False)) for words in each)
        forms, words, starts, words_before = _expand(self.words, self.starts, placed)
        spaced = np.zeros(len(words), bool)
        spaced[words_before[1:] - 1] = self.spaced
        return Sentences(forms, words, spaced, words_before[self.ends], starts, self.hidden)


def already_split(sentences: Iterator[list[str]]) -> Iterator[Sentences]:
    while True:
        numbers: dict[str, int] = {}
        words: list[int] = []
        starts: list[int] = []
        ends, size = [], 0
        for sentence in filter(None, sentences):
            words += [numbers.setdefault(word, len(numbers)) for word in sentence]
            starts += accumulate([len(word) + 1 for word in sentence], initial=0)
            size += starts.pop()
            ends.append(len(words))
            if size >= BATCH_SIZE:
                break
        if not ends:
            return
        spaced, nothing_hidden = np.ones(len(words), bool), np.zeros((2, 1), np.intp)
        yield Sentences(list(numbers), _indices(words), spaced, _indices(ends), _indices(starts), nothing_hidden)


def find_sentences(text: str, origin: int) -> Sentences:
    """A blank line ends a sentence, and a single line break does not. The text's offsets start at `origin`."""
    text, hidden = _without_hidden(text, origin)
    vocabularies = _backend.attraction.terms.Vocabulary(), _backend.attraction.terms.Vocabulary()
    numbers = _backend.attraction.terms.split(text.encode(errors="surrogatepass"), _space_or_not(), *vocabularies)
    (chunks, spaces), (terms, gaps, _) = map(_strings, vocabularies), map(np.asarray, numbers)
    lengths = _indices(map(len, chunks))[terms]
    chunk_starts = np.cumsum(lengths + _indices(map(len, spaces))[gaps[:-1]]) - lengths
    forms, words, starts, words_before = _expand(terms, chunk_starts, map(find_words, chunks))

    outline = np.full(2 * len(words) + 1, ord("_"), np.uint8)
    outline[1::2] = np.fromiter((ord(_letter(word)) for word in forms), np.uint8, len(forms))[words]
    breaks = np.array([bool(_PARAGRAPH.search(space)) for space in spaces])
    outline[2 * words_before] = ord("-")
    outline[2 * words_before[breaks[gaps]]] = outline[-1] = ord("P")
    ends = _indices(match.end() // 2 for match in _SENTENCE_END.finditer(outline.tobytes().decode()))
    return Sentences(forms, words, outline[2::2] != ord("_"), ends, starts, hidden)


def _without_hidden(text: str, origin: int) -> tuple[str, Indices]:
    spans = (match.span() for match in _HIDDEN.finditer(text))
    starts, ends = _indices(chain([0, 0], chain.from_iterable(spans))).reshape(-1, 2).T
    dropped = np.cumsum(ends - starts)
    return _HIDDEN.sub("", text) if dropped[-1] else text, np.array([ends - dropped, origin + dropped])


def _expand(
    items: Indices, starts: Indices, parts: Iterable[list[tuple[int, str]]]
) -> tuple[list[str], Indices, Indices, Indices]:
    """Replace each item by its parts, which are given once for each distinct item, with their starts within it.

    Return the forms, the words, their starts, and the number of words before each item and in all.
    """
    numbers: dict[str, int] = {}
    table: list[int] = []
    bounds = [0]
    for placed in parts:
        for start, word in placed:
            table += start, numbers.setdefault(word, len(numbers))
        bounds.append(len(table) // 2)
    counts = np.diff(bounds)[items]
    words_before = np.concatenate([[0], np.cumsum(counts)])
    rows = np.repeat(_indices(bounds)[items] - words_before[:-1], counts) + np.arange(words_before[-1])
    inner_starts, words = _indices(table).reshape(-1, 2).T
    return list(numbers), words[rows], np.repeat(starts, counts) + inner_starts[rows], words_before


def _indices(values: Iterable[int]) -> Indices:
    return np.fromiter(values, np.intp)


def in_batches(pieces: Iterable[str]) -> Iterator[str]:
    """Regroup the pieces of one text into batches of bounded size, cut where a sentence is likeliest to end."""
    held: list[str] = []
    size = 0
    for piece in pieces:
        for start in range(0, len(piece), BATCH_SIZE // 2):
            held.append(piece[start : start + BATCH_SIZE // 2])
            size += len(held[-1])
            if size >= BATCH_SIZE:
                text = "".join(held)
                cut = _last_break(text)
                yield text[:cut]
                held, size = [text[cut:]], len(text) - cut
    if size:
        yield "".join(held)


def _last_break(text: str) -> int:
    for mark in "\n\n", "\n\r\n", ".\n", "。", ". ", "\n", " ":
        if (found := text.rfind(mark, len(text) // 2)) >= 0:
            return found + len(mark)
    return len(text)


@cache
def _space_or_not() -> bytes:
    by_kind = bytearray([_backend.attraction.terms.LETTER]) * 256
    by_kind[unicode_tables.SPACE] = _backend.attraction.terms.SPACE
    roles = bytearray(unicode_tables.kinds().translate(by_kind))
    # Control characters, such as the Ctrl-Z that ends an old file, are no words.
    for code in *range(0x20), *range(0x7F, 0xA0):
        roles[code] = _backend.attraction.terms.SPACE
    return bytes(roles)


def _strings(vocabulary: "_backend.attraction.terms.Vocabulary") -> list[str]:
    return [vocabulary.spelling(number).decode(errors="surrogatepass") for number in range(len(vocabulary))]


def _letter(word: str) -> str:
    first = word[0]
    category = unicodedata.category(first)
    if category == "Ll":
        return "L" if len(word) > 3 else "l"
    if first in STOPS or first == "…":
        return "U" if first in _UNSPACED_STOPS else "S"
    if category in ("Pe", "Pf"):
        return "C"
    if category == "Pi" or first in "\"'_*":
        return "Q"
    return "I" if category == "Lo" else "W"
