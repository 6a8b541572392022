"""The known words of languages that are written without spaces, and the cutting of their text into words."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from lexattr._linking.discovery import code_lengths
from lexattr._linking.trie import RUN_END, Trie, as_costs, find_units
from lexattr._linking.words import is_hiragana, is_ideographic, normal_form

MOST_WORDS = 1 << 19
LONGEST_WORD = 32
MOST_USES = (1 << 32) - 1

# Two units are taken for a new word if spelling it saves this many bits. A unit is spelled by how many known words
# start or end with it, plus a part of a word for each unit of an alphabet of this size.
_NEW_WORD_BITS = 1
_UNSEEN_SHARE = 0.3
_ALPHABET = 4000


class Lexicon:
    def __init__(self) -> None:
        self.uses: dict[str, int] = {}
        self._cutter: _Cutter | None = None

    def add(self, uses: Mapping[str, int]) -> None:
        for word, times in uses.items():
            word = normal_form(word, fold_case=False)
            if len(word) <= LONGEST_WORD and (len(self.uses) < MOST_WORDS or word in self.uses):
                self.uses[word] = min(self.uses.get(word, 0) + times, MOST_USES)
        self._cutter = None

    def cut(self, runs: Sequence[str]) -> list[list[str]]:
        """Return the words of each run. Threads that race make equal cutters."""
        if self._cutter is None:
            self._cutter = _Cutter(self.uses)
        return self._cutter.cut(runs)


class _Cutter:
    def __init__(self, uses: dict[str, int]) -> None:
        units = find_units(list(uses))
        self._trie = trie = Trie(units, from_anywhere=False, fewest=1, longest=LONGEST_WORD)
        text = trie.number(units)
        ends = np.flatnonzero(text == RUN_END)
        starts = np.append(0, ends + 1)[:-1]
        uses_of_node = np.zeros(len(trie.parents), np.int64)
        np.add.at(uses_of_node, trie.deepest[starts], np.fromiter(uses.values(), np.int64, len(uses)))
        bits = code_lengths(trie, uses_of_node)
        self._costs = as_costs(bits)

        longer = ends - starts > 1
        self._saved_as_first = self._savings(bits, text[starts[longer]])
        self._saved_as_last = self._savings(bits, text[ends[longer] - 1])
        self._saved_as_first[[bool(unit) and is_hiragana(unit) for unit in trie.alphabet]] = -np.inf
        self._letters = frozenset("".join(trie.alphabet))

    def _savings(self, bits: NDArray[np.float64], units: NDArray[np.int64]) -> NDArray[np.float64]:
        """Return what each unit saves at one end of a new word, given the units at that end of the known words."""
        words = np.bincount(units, minlength=len(self._trie.alphabet)) + _UNSEEN_SHARE
        savings: NDArray[np.float64] = bits[: len(words)] - np.log2((len(units) + _UNSEEN_SHARE * _ALPHABET) / words)
        savings[[0, RUN_END]] = -np.inf
        return savings

    def cut(self, runs: Sequence[str]) -> list[list[str]]:
        trie, units = self._trie, find_units(runs)
        path = trie.cheapest_path(trie.search(trie.number(units)), self._costs)
        bounds = np.cumsum(trie.lengths[path])[~self._starts_a_new_word(path)]
        text = " ".join(["".join(units[start:end]) for start, end in pairwise([0, *bounds.tolist()])])
        # A cluster by itself means nothing, so a run stays whole in a script that was never read.
        return [
            line.split() if is_ideographic(run) or not self._letters.isdisjoint(run) else [run]
            for run, line in zip(runs, text.split("\n"), strict=False)
        ]

    def _starts_a_new_word(self, path: NDArray[np.intp]) -> NDArray[np.bool_]:
        """Of two pairs that overlap, the one that saves more is taken."""
        singles = np.where(path < len(self._trie.alphabet), path, 0)
        saved = np.full(len(path) + 2, -np.inf)
        saved[1:-2] = self._saved_as_first[singles[:-1]] + self._saved_as_last[singles[1:]]
        chosen: NDArray[np.bool_] = (saved[1:-1] > np.maximum(saved[:-2], _NEW_WORD_BITS)) & (saved[1:-1] >= saved[2:])
        return chosen
