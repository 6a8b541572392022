"""What the counts say about a language, laid out so that a kernel can look up each word and each pair of words."""

import unicodedata
from array import array
from collections.abc import Sequence
from functools import cache, partial
from itertools import accumulate, compress
from operator import sub
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lexattr import _backend
from lexattr._linking.attractions import Attractions
from lexattr._linking.census import SIDES, Census, Groups
from lexattr._linking.counts import Counts
from lexattr._linking.habits import find_habits, length_of
from lexattr._linking.kin import SPELLINGS, Kin
from lexattr._linking.memo import Memo
from lexattr._linking.order import find_order
from lexattr._linking.words import is_punctuation, normal_form

# A word is given to the kernel as one number for each key.
_KEYS = ("term", "word", "class", "marker", *SPELLINGS, "length", "language", "shape", *SIDES, "place", "clause")
_SHAPE, _LEFT, _RIGHT, _PLACE, _CLAUSE = range(_KEYS.index("shape"), len(_KEYS))

_SHAPES = ("capital", "number", "foreign")
# Kinds of punctuation. A key for a side has a bit for each kind that is there, and one if no word lies beyond.
_MARKS = ("comma", "enclosing", "excluding", "hyphen", "quotation mark", "other mark", "end")
_COMMA, _ENCLOSING, _EXCLUDING, _HYPHEN, _QUOTE, _OTHER, _END = (1 << bit for bit in range(len(_MARKS)))
# The height of a trait that is either there or not, beside others whose spread is 1.
_PRESENT = 1.5
_LARGEST_TRAIT = 6
# If fewer of the words are in ASCII, such a word is taken for foreign.
_LATIN_SHARE = 0.25

Rows: TypeAlias = "array[int]"


class Language:
    """word_traits, pair_traits: the names of the values in the rows that `describe` returns.

    A name holds "left" or "right" if the trait has a twin for the other side, and "attraction" if it is one.
    """

    def __init__(self, counts: Counts) -> None:
        census = Census(counts)
        kin, self.order = Kin(census), find_order(census)
        is_latin = census.mean(np.array([word.isascii() for word in census.words])) > _LATIN_SHARE
        self._keys = Memo(partial(_keys_of, counts.numbers, census.rank_of_term, kin, is_latin))
        attractions = Attractions(counts, census, kin)

        lists: dict[str, dict[str, NDArray[np.int16]]] = {}
        for key, name, values in find_habits(census, kin, attractions):
            lists.setdefault(key, {})[name] = _fixed(values)
        lists["language"] = {name: _fixed([value]) for name, value in self.order.items()}
        lists |= {"shape": _flags(_SHAPES)} | {side: _flags(_MARKS) for side in SIDES}
        grids = {
            key: {name: _fixed(values) for name, values in traits.items()} for key, traits in attractions.grids.items()
        } | _distances()

        self.word_traits = [f"{key}: {name}" for key, traits in lists.items() for name in traits]
        self.pair_traits = [f"{key}: {name}" for key, traits in grids.items() for name in traits]
        self.pair_traits += attractions.counted
        self._evidence = _backend.linking.evidence.Evidence(
            len(_KEYS),
            [_table(key, lists.pop(key)) for key in list(lists)],
            [_table(key, traits) for key, traits in grids.items()],
            [(_KEYS.index(left), _KEYS.index(right), table) for left, right, table in attractions.counted.values()],
        )

    def describe(self, words: Sequence[str], places: Sequence[int]) -> tuple[Rows, Rows]:
        """Return a row for each word at `places`, which leave out the punctuation, and a row for each pair of them."""
        keys = array("I", b"".join(self._keys.each(map(words.__getitem__, places))))
        width, size = len(_KEYS), len(places)
        # A capital says nothing at the start.
        keys[_SHAPE] &= ~1
        keys[_LEFT] = _marks(words, range(places[0] - 1, -1, -1), "left") | _END
        keys[_RIGHT - width] = _marks(words, range(places[-1] + 1, len(words)), "right") | _END
        starts_clause = [False] * size
        for number in compress(range(1, size), map((1).__ne__, map(sub, places[1:], places))):
            between = range(places[number - 1] + 1, places[number])
            keys[(number - 1) * width + _RIGHT] = _marks(words, between, "right")
            keys[number * width + _LEFT] = marks = _marks(words, between, "left")
            starts_clause[number] = marks != _HYPHEN
        keys[_PLACE::width], keys[_CLAUSE::width] = array("I", range(size)), array("I", accumulate(starts_clause))
        return self._evidence.look_up(keys)


def _keys_of(numbers: dict[str, int], rank_of_term: Groups, kin: Kin, is_latin: bool, form: str) -> bytes:
    """Those that depend on the sentence are left at 0."""
    word = normal_form(form, fold_case=True)
    if term := numbers.get(word):
        rank = rank_of_term.item(term)
        groups = [kin.groups[key].of_word.item(rank) for key in ("class", "marker", *SPELLINGS)]
    else:
        # An unknown word is taken for a rare one with its ending.
        term, spellings = len(numbers), kin.by_spelling(word)
        rank = term + spellings[0]
        groups = [kin.class_of_ending.item(spellings[0]), kin.marker_of_ending.item(spellings[0]), *spellings]
    is_number = form[0].isdigit()
    shape = form[0].isupper() | is_number << 1 | (form.isascii() and not (is_number or is_latin)) << 2
    return array("I", (term, rank, *groups, length_of(word), 0, shape, 0, 0, 0, 0)).tobytes()


def _marks(words: Sequence[str], places: range, side: str) -> int:
    """Return the kinds of punctuation that lie at these places, up to the first word."""
    found = 0
    for place in places:
        if not (kind := _KINDS[side][words[place]]):
            break
        found |= kind
    return found


def _kind_of_mark(side: str, mark: str) -> int:
    """Return 0 for a word. A bracket encloses the word that it faces, and excludes the word behind it."""
    if not is_punctuation(mark):
        return 0
    if len(mark) != 1:
        return _OTHER
    category = unicodedata.category(mark)
    if category in ("Ps", "Pi", "Pe", "Pf"):
        return _ENCLOSING if (category in ("Ps", "Pi")) == (side == "left") else _EXCLUDING
    return _COMMA if mark in ",;:،؛、，；：" else _HYPHEN if mark in "-‐/·・" else _QUOTE if mark in "\"'`" else _OTHER


_KINDS = {side: Memo(partial(_kind_of_mark, side)) for side in SIDES}


def _flags(names: Sequence[str]) -> dict[str, NDArray[np.int16]]:
    return {name: _fixed((np.arange(1 << len(names)) >> bit & 1) * _PRESENT) for bit, name in enumerate(names)}


@cache
def _distances() -> dict[str, dict[str, NDArray[np.int16]]]:
    places = np.arange(int(_backend.attraction.terms.LONGEST_SENTENCE))
    apart = abs(places[:, None] - places)
    return {
        "place": {f"{distance} apart": _fixed(apart == distance) for distance in (1, 2, 3)}
        | {"distance": _fixed(np.log2(np.maximum(apart, 1)) / 2)},
        "clause": {"another": _fixed(apart > 0), "distance": _fixed(np.log2(1 + apart))},
    }


def _fixed(values: ArrayLike) -> NDArray[np.int16]:
    clipped = np.clip(np.asarray(values, float), -_LARGEST_TRAIT, _LARGEST_TRAIT)
    fixed: NDArray[np.int16] = np.rint(clipped * (1 << int(_backend.linking.evidence.VALUE_BITS))).astype(np.int16)
    return fixed


def _table(key: str, traits: dict[str, NDArray[np.int16]]) -> tuple[int, int, Rows]:
    return _KEYS.index(key), len(traits), array("h", np.stack(list(traits.values()), axis=-1).tobytes())
