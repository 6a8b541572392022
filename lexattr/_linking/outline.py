"""A text's words and marks, and the gaps between them, before any stop is judged.

Python looks at each distinct chunk once; the rest is kernels and arrays.
"""

import re
import unicodedata
from collections.abc import Iterable
from functools import cache
from itertools import chain
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from lexattr import _backend
from lexattr._linking.words import find_words, is_run
from lexattr._support import unicode_tables
from lexattr._support.escapes import COLOUR_CODE

Indices: TypeAlias = NDArray[np.intp]

# Each kind of gap and of word is one character, so that a string of them is a set.
NO_GAP, SPACE, LINE, PARAGRAPH = "_ LP"
# By a word's first letter. IDEOGRAPH is Chinese or Japanese, CLUSTER is Thai or the like, and DOTTED is such as U.S.
SMALL, CAPITAL, CASELESS, IDEOGRAPH, CLUSTER, DOTTED, NUMBER = "aAcitDN"
# TIGHT_STOP takes no space after it, and STOP is any other but a full stop.
FULL_STOP, ELLIPSIS, STOP, TIGHT_STOP = ".E!T"
# QUOTE may open or close, COMMA is a colon or semicolon too, and NOTE is a raised number.
OPENING, CLOSING, QUOTE, COMMA, DASH, NOTE, OTHER = "()Q,-^?"

_KINDS_OF_MARK = {
    **dict.fromkeys("!?‼⁇⁈⁉։؟۔।॥።፧။។៕", STOP),
    **dict.fromkeys("。｡．！？", TIGHT_STOP),
    **dict.fromkeys("\"'_*＂", QUOTE),
    **dict.fromkeys(",;:،؛、，；：､", COMMA),
    **dict.fromkeys("⁰¹²³⁴⁵⁶⁷⁸⁹†‡", NOTE),
    **dict.fromkeys("¿¡", OPENING),
    **dict.fromkeys(".…", ELLIPSIS),
}
_KINDS_OF_CATEGORY = {
    **{"Ll": SMALL, "Lu": CAPITAL, "Lt": CAPITAL, "Lo": CASELESS, "Lm": CASELESS, "Nd": NUMBER},
    **{"Ps": OPENING, "Pe": CLOSING, "Pi": QUOTE, "Pf": QUOTE, "Pd": DASH},
}
# Colour codes, soft hyphens, marks of direction and byte-order marks are layout, and no part of a word.
_HIDDEN = re.compile(f"{COLOUR_CODE.pattern}|[\u00ad\u061c\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]")
_LINE_END = re.compile("\r\n|[\r\n\x85\u2028]")


class Outline(NamedTuple):
    forms: list[str]  # Each distinct word, as written.
    words: Indices  # Into `forms`.
    kinds: str  # Of each word.
    gaps: str  # Before each word, and after the last.
    starts: Indices  # Of each word, in the text without its hidden characters.
    hidden: Indices  # Two rows: places in that text, and how far it falls behind the real one from each on.


def find_outline(text: str, origin: int) -> Outline:
    """The text's offsets start at `origin`."""
    text, hidden = _without_hidden(text, origin)
    vocabularies = _backend.attraction.terms.Vocabulary(), _backend.attraction.terms.Vocabulary()
    numbers = _backend.attraction.terms.split(text.encode(errors="surrogatepass"), _space_or_not(), *vocabularies)
    (chunks, spaces), (terms, between, _) = map(_strings, vocabularies), map(np.asarray, numbers)
    lengths = indices(map(len, chunks))[terms]
    chunk_starts = np.cumsum(lengths + indices(map(len, spaces))[between[:-1]]) - lengths
    forms, words, starts, words_before = expand(terms, chunk_starts, map(find_words, chunks))

    kinds = _codes("".join(map(_kind_of_word, forms)))[words]
    gaps, found = np.full(len(words) + 1, ord(NO_GAP), np.uint8), _codes("".join(map(_kind_of_gap, spaces)))[between]
    # A chunk may have no words, and then the wider of its two gaps counts.
    for gap in SPACE, LINE, PARAGRAPH:
        gaps[words_before[found == ord(gap)]] = ord(gap)
    gaps[[0, -1]] = ord(PARAGRAPH)
    return Outline(forms, words, kinds.tobytes().decode(), gaps.tobytes().decode(), starts, hidden)


def among(letters: str, wanted: str) -> NDArray[np.bool_]:
    """Return whether each of an outline's kinds or gaps is wanted."""
    return np.frombuffer(letters.encode().translate(_truths(wanted)), bool)


@cache
def _truths(wanted: str) -> bytes:
    return bytes(chr(code) in wanted for code in range(256))


def expand(
    items: Indices, starts: Indices, parts: Iterable[list[tuple[int, str]]]
) -> tuple[list[str], Indices, Indices, Indices]:
    """Replace each item by its parts, which are given once for each distinct item, with their starts within it.

    Return the forms, the words, their starts, and the number of words before each item and in all.
    """
    numbers: dict[str, int] = {}
    table: list[int] = []
    rows_before = [0]
    for placed in parts:
        for start, word in placed:
            table += start, numbers.setdefault(word, len(numbers))
        rows_before.append(len(table) // 2)
    bounds = indices(rows_before)
    counts = np.diff(bounds)[items]
    words_before = np.concatenate([[0], np.cumsum(counts)])
    rows = np.repeat(bounds[items] - words_before[:-1], counts) + np.arange(words_before[-1])
    inner_starts, words = indices(table).reshape(-1, 2).T
    return list(numbers), words[rows], np.repeat(starts, counts) + inner_starts[rows], words_before


def indices(values: Iterable[int]) -> Indices:
    return np.fromiter(values, np.intp)


def _codes(letters: str) -> NDArray[np.uint8]:
    return np.frombuffer(letters.encode(), np.uint8)


def _without_hidden(text: str, origin: int) -> tuple[str, Indices]:
    spans = (match.span() for match in _HIDDEN.finditer(text))
    starts, ends = indices(chain([0, 0], chain.from_iterable(spans))).reshape(-1, 2).T
    dropped = np.cumsum(ends - starts)
    return _HIDDEN.sub("", text) if dropped[-1] else text, np.array([ends - dropped, origin + dropped])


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


def _kind_of_gap(space: str) -> str:
    lines = len(_LINE_END.findall(space))
    return PARAGRAPH if lines > 1 or "\f" in space or "\u2029" in space else LINE if lines else SPACE


def _kind_of_word(word: str) -> str:
    first = word[0]
    if word[-1] == "." and first != ".":
        return DOTTED
    if first in _KINDS_OF_MARK:
        return FULL_STOP if word == "." else _KINDS_OF_MARK[first]
    if unicode_tables.kinds()[ord(first)] == unicode_tables.IDEOGRAPH:
        return IDEOGRAPH
    return CLUSTER if is_run(word) else _KINDS_OF_CATEGORY.get(unicodedata.category(first), OTHER)
