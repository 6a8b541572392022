"""Cuts text into words and sentences. Python looks at each distinct chunk once; the rest is kernels and arrays."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import chain, groupby
from typing import NamedTuple, TypeAlias, cast

import numpy as np
from numpy.typing import NDArray

from lexattr import _backend
from lexattr._linking.words import find_words
from lexattr._support import unicode_tables
from lexattr._support.escapes import without_colour
from lexattr.methods._attraction.terms import STOPS

Indices: TypeAlias = NDArray[np.intp]
# Running text, cut anywhere; or the words of one sentence.
Piece: TypeAlias = str | list[str]

BATCH_SIZE = 1 << 22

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


def stream_sentences(pieces: Iterable[Piece]) -> Iterator[Sentences]:
    """Yield the sentences in batches of bounded size."""
    for is_text, group in groupby(pieces, lambda piece: isinstance(piece, str)):
        if is_text:
            yield from map(find_sentences, in_batches(cast(Iterator[str], group)))
        else:
            yield from _already_split(cast(Iterator[list[str]], group))


def _already_split(sentences: Iterator[list[str]]) -> Iterator[Sentences]:
    while True:
        numbers: dict[str, int] = {}
        words: list[int] = []
        ends, size = [], 0
        for sentence in filter(None, sentences):
            words += [numbers.setdefault(word, len(numbers)) for word in sentence]
            ends.append(len(words))
            size += len(sentence) + sum(map(len, sentence))
            if size >= BATCH_SIZE:
                break
        if not ends:
            return
        yield Sentences(list(numbers), np.array(words, np.intp), np.ones(len(words), bool), np.array(ends, np.intp))


def find_sentences(text: str) -> Sentences:
    """A blank line ends a sentence, and a single line break does not."""
    text = without_colour(text)
    chunks, spaces = _backend.attraction.terms.Vocabulary(), _backend.attraction.terms.Vocabulary()
    terms, gaps, _ = _backend.attraction.terms.split(
        text.encode(errors="surrogatepass"), _space_or_not(), chunks, spaces
    )

    numbers: dict[str, int] = {}
    parts = [[numbers.setdefault(word, len(numbers)) for word in find_words(chunk)] for chunk in _strings(chunks)]
    sizes = np.fromiter(map(len, parts), np.intp, len(parts))
    counts = sizes[np.asarray(terms)]
    words_before = np.concatenate([[0], np.cumsum(counts)])
    shifts = (np.cumsum(sizes) - sizes)[np.asarray(terms)] - words_before[:-1]
    words = np.fromiter(chain(*parts), np.intp)[np.repeat(shifts, counts) + np.arange(words_before[-1])]

    outline = np.full(2 * len(words) + 1, ord("_"), np.uint8)
    outline[1::2] = np.fromiter((ord(_letter(word)) for word in numbers), np.uint8, len(numbers))[words]
    breaks = np.array([bool(_PARAGRAPH.search(space)) for space in _strings(spaces)])
    outline[2 * words_before] = ord("-")
    outline[2 * words_before[breaks[np.asarray(gaps)]]] = outline[-1] = ord("P")
    ends = np.fromiter((match.end() // 2 for match in _SENTENCE_END.finditer(outline.tobytes().decode())), np.intp)
    return Sentences(list(numbers), words, outline[2::2] != ord("_"), ends)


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


def _strings(vocabulary: "_backend.attraction.terms.Vocabulary") -> Iterator[str]:
    return (vocabulary.spelling(number).decode(errors="surrogatepass") for number in range(len(vocabulary)))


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
