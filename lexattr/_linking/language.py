"""What the counts say about a language, laid out so that a kernel can look up each word and each pair of words."""

from __future__ import annotations

import unicodedata
from array import array
from collections.abc import Callable, Iterable, Sequence
from copy import copy
from functools import cache, partial
from itertools import accumulate, compress
from operator import sub
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from lexattr import _backend
from lexattr._linking.attractions import Attractions, Counted
from lexattr._linking.census import SIDES, Census, Floats, Groups, Traits
from lexattr._linking.counts import Counts
from lexattr._linking.habits import find_habits, length_of
from lexattr._linking.kin import SPELLINGS, Kin
from lexattr._linking.link_counts import NEIGHBOURS, NO_CLASS, LinkCounts
from lexattr._linking.memo import Memo
from lexattr._linking.order import find_order
from lexattr._linking.relearning import LONGEST_ODDS, Links, Relearner
from lexattr._linking.words import is_punctuation, normal_form

# A word is given to the kernel as one number for each key.
_OF_FORM = ("term", "word", "class", "marker", *SPELLINGS, "length", "language", "shape")
_OF_SENTENCE = (*SIDES, *NEIGHBOURS, "place", "clause")
_KEYS = _OF_FORM + _OF_SENTENCE
_TERM, _CLASS, _SHAPE = map(_KEYS.index, ("term", "class", "shape"))
_LEFT, _RIGHT, _LEFT_CLASS, _RIGHT_CLASS, _PLACE, _CLAUSE = range(len(_OF_FORM), len(_KEYS))

_SHAPES = ("capital", "number", "foreign")
# Kinds of punctuation. A key for a side has a bit for each kind that is there, and one if no word lies beyond.
_MARKS = ("comma", "enclosing", "excluding", "hyphen", "quotation mark", "other mark", "end")
_COMMA, _ENCLOSING, _EXCLUDING, _HYPHEN, _QUOTE, _OTHER, _END = (1 << bit for bit in range(len(_MARKS)))
# The height of a trait that is either there or not, beside others whose spread is 1.
_PRESENT = 1.5
_LARGEST_TRAIT = 6
# If fewer of the words are in ASCII, such a word is taken for foreign.
_LATIN_SHARE = 0.25

_IS_WORD = Memo(lambda word: not is_punctuation(word))

Rows: TypeAlias = "array[int]"
# Named values in the kernel's units.
_Fixed: TypeAlias = dict[str, NDArray[np.int16]]


class _Table(NamedTuple):
    keys: list[int]  # Of a word, or of the left word and the right.
    names: list[str]
    rows: Rows


class Language:
    """word_traits, pair_traits: the names of the values in the rows that `describe` returns.

    A name holds "left" or "right" if the trait has a twin for the other side, and "attraction" if it is one.
    """

    def __init__(self, counts: Counts) -> None:
        census = Census(counts)
        kin, self.order = Kin(census), find_order(census)
        is_latin = census.mean(np.array([word.isascii() for word in census.words])) > _LATIN_SHARE
        self._keys = Memo(partial(_keys_of, counts, census.rank_of_term, kin, is_latin))
        self._terms, self.relearner = len(census.words), Relearner(counts, census, kin)

        attractions = Attractions(counts, census, kin)
        lists = _by_key(find_habits(census, kin, attractions))
        lists["language"] = {name: _fixed([value]) for name, value in self.order.items()}
        lists |= {"shape": _flags(_SHAPES)} | {side: _flags(_MARKS) for side in SIDES}
        grids = [_table([key, key], _all_fixed(traits), f"{key}: ") for key, traits in attractions.grids.items()]
        self._lay_out(_lists(lists), [*grids, *_distances()], attractions.counted)

    def _lay_out(self, lists: list[_Table], grids: list[_Table], counted: Counted) -> None:
        self._lists, self._grids, self._counted = lists, grids, counted
        self.word_traits = [name for table in lists for name in table.names]
        self.pair_traits = [name for table in grids for name in table.names] + list(counted)
        self._evidence = _backend.linking.evidence.Evidence(
            len(_KEYS),
            [(key, len(names), rows) for (key,), names, rows in lists],
            [(left, right, len(names), rows) for (left, right), names, rows in grids],
            [(_KEYS.index(left), _KEYS.index(right), table) for left, right, table in counted.values()],
        )

    def count_links(self, sentences: Iterable[Sequence[str]], chances_of: Callable[[Rows, Rows], Rows]) -> LinkCounts:
        """Count the links that are likely in these sentences, unless they have a word that was not learned.

        The function is given what `describe` returns, and answers as `link_chances` does.
        """
        keys, ends, chances = array("I"), [np.zeros((2, 0), np.intp)], [np.zeros(0, np.int64)]
        least = int(_backend.linking.chances.CERTAIN) // LONGEST_ODDS
        for words in sentences:
            if (places := places_of_words(words)) and self._are_known(own := self._keys_in(words, places)):
                matrix = np.asarray(chances_of(*self._evidence.look_up(own)))
                cells = np.flatnonzero(matrix >= least)
                ends.append(np.add(np.divmod(cells, len(places)), len(keys) // len(_KEYS)))
                chances.append(matrix[cells])
                keys += own
        columns = np.asarray(keys, np.uint32).reshape(-1, len(_KEYS)).T
        by_key = {key: columns[_KEYS.index(key)].astype(np.intp) for key in ("word", "class", "marker", *NEIGHBOURS)}
        heads, dependents = np.hstack(ends)
        return self.relearner.count(Links(by_key, heads, dependents, np.concatenate(chances)))

    def _are_known(self, keys: Rows) -> bool:
        return max(keys[_TERM :: len(_KEYS)]) < self._terms

    def relearned(self, counted: LinkCounts) -> Language:
        """Return the language with further traits, from what its own relearner counted or added up."""
        language, relearner = copy(self), self.relearner
        language._lay_out(
            self._lists + _lists(_by_key(relearner.habits(counted))),
            self._grids + [_table(pair, _all_fixed(traits)) for pair, traits in relearner.grids(counted).items()],
            self._counted | relearner.pairs(counted),
        )
        return language

    def describe(self, words: Sequence[str], places: Sequence[int]) -> tuple[Rows, Rows]:
        """Return a row for each word at `places`, which leave out the punctuation, and a row for each pair of them."""
        return self._evidence.look_up(self._keys_in(words, places))

    def _keys_in(self, words: Sequence[str], places: Sequence[int]) -> Rows:
        keys = array("I", b"".join(self._keys.each(map(words.__getitem__, places))))
        width, size = len(_KEYS), len(places)
        # A capital says nothing at the start.
        keys[_SHAPE] &= ~1
        keys[_LEFT] = _marks(words, range(places[0] - 1, -1, -1), "left") | _END
        keys[_RIGHT - width] = _marks(words, range(places[-1] + 1, len(words)), "right") | _END
        classes = array("I", [NO_CLASS, *keys[_CLASS::width], NO_CLASS])
        keys[_LEFT_CLASS::width], keys[_RIGHT_CLASS::width] = classes[:-2], classes[2:]
        starts_clause = [False] * size
        for number in compress(range(1, size), map((1).__ne__, map(sub, places[1:], places))):
            between = range(places[number - 1] + 1, places[number])
            keys[(number - 1) * width + _RIGHT] = _marks(words, between, "right")
            keys[number * width + _LEFT] = marks = _marks(words, between, "left")
            keys[(number - 1) * width + _RIGHT_CLASS] = keys[number * width + _LEFT_CLASS] = NO_CLASS
            starts_clause[number] = marks != _HYPHEN
        keys[_PLACE::width], keys[_CLAUSE::width] = array("I", range(size)), array("I", accumulate(starts_clause))
        return keys


def places_of_words(words: Sequence[str]) -> list[int]:
    """Leave out the punctuation."""
    return list(compress(range(len(words)), _IS_WORD.each(words)))


def _keys_of(counts: Counts, rank_of_term: Groups, kin: Kin, is_latin: bool, form: str) -> bytes:
    """Those that depend on the sentence are left at 0."""
    word = normal_form(form, fold_case=True)
    if (term := counts.look_up(form)) < len(counts.numbers):
        rank = rank_of_term.item(term)
        groups = [kin.groups[key].of_word.item(rank) for key in ("class", "marker", *SPELLINGS)]
    else:
        # An unknown word is taken for a rare one with its ending.
        spellings = kin.by_spelling(word)
        rank = term + spellings[0]
        groups = [kin.class_of_ending.item(spellings[0]), kin.marker_of_ending.item(spellings[0]), *spellings]
    is_number = form[0].isdigit()
    shape = form[0].isupper() | is_number << 1 | (form.isascii() and not (is_number or is_latin)) << 2
    return array("I", (term, rank, *groups, length_of(word), 0, shape, *[0] * len(_OF_SENTENCE))).tobytes()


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


def _flags(names: Sequence[str]) -> _Fixed:
    return {name: _fixed((np.arange(1 << len(names)) >> bit & 1) * _PRESENT) for bit, name in enumerate(names)}


@cache
def _distances() -> tuple[_Table, _Table]:
    places = np.arange(int(_backend.attraction.terms.LONGEST_SENTENCE))
    apart = abs(places[:, None] - places)
    of_places = {f"{distance} apart": _fixed(apart == distance) for distance in (1, 2, 3)}
    of_places["distance"] = _fixed(np.log2(np.maximum(apart, 1)) / 2)
    of_clauses = {"another": _fixed(apart > 0), "distance": _fixed(np.log2(1 + apart))}
    return _table(["place"] * 2, of_places, "place: "), _table(["clause"] * 2, of_clauses, "clause: ")


def _fixed(values: ArrayLike) -> NDArray[np.int16]:
    clipped = np.clip(np.asarray(values, float), -_LARGEST_TRAIT, _LARGEST_TRAIT)
    fixed: NDArray[np.int16] = np.rint(clipped * (1 << int(_backend.linking.evidence.VALUE_BITS))).astype(np.int16)
    return fixed


def _all_fixed(traits: Traits) -> _Fixed:
    return {name: _fixed(values) for name, values in traits.items()}


def _by_key(habits: Iterable[tuple[str, str, Floats]]) -> dict[str, _Fixed]:
    lists: dict[str, _Fixed] = {}
    for key, name, values in habits:
        lists.setdefault(key, {})[name] = _fixed(values)
    return lists


def _lists(by_key: dict[str, _Fixed]) -> list[_Table]:
    """It empties `by_key` as it goes, since a large vocabulary's traits should not be held twice."""
    return [_table([key], by_key.pop(key), f"{key}: ") for key in list(by_key)]


def _table(keys: Sequence[str], traits: _Fixed, prefix: str = "") -> _Table:
    rows = array("h", np.stack(list(traits.values()), axis=-1).tobytes())
    return _Table([_KEYS.index(key) for key in keys], [prefix + name for name in traits], rows)
