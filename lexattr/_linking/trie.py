"""A trie of strings of unspaced text, built and searched a level at a time."""

import re
import unicodedata
from array import array
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from lexattr import _backend

# A unit is what no word can end inside: a character with its marks, a Chinese number, or a cluster of Thai, Lao, Khmer
# or Burmese. In a run, whatever is no letter is a mark.
_UNIT = re.compile(
    r"""
      \n
    | (?: [〇零一二三四五六七八九十百千万萬亿億]+ | [เ-ไເ-ໄ]* . )    # Some vowels are written before their consonant.
      (?: [\u0e31\u0e37] [\u0e48-\u0e4b]? [ก-ฮ] (?![^\w\n]|[ะาำ])  # Two must have another consonant after them.
        | [\u1039\u17d2] \w                                         # A stacked consonant.
        | [^\w\n] | [ะาำๅະາຳຽ]
        | [ก-ฮ] [\u0e34\u0e38]? \u0e4c | [က-အ] \u1037? \u103a       # A consonant that is silent, or has no vowel.
      )*
    """,
    re.VERBOSE,
)
# The node of the line feed that follows each run. No longer string holds it.
RUN_END = 1
_STEPS_IN_A_BIT = 256
_MOST_BITS = 1 << 20


def find_units(runs: Sequence[str]) -> list[str]:
    """Return the units of each run, and a line feed after it."""
    return _UNIT.findall("\n".join([*runs, ""]))


class Trie:
    """Node 0 is the empty string. Then come the single units, the last of which stands for any that is unknown."""

    def __init__(self, units: list[str], *, from_anywhere: bool, fewest: int, longest: int) -> None:
        """Hold the strings that occur `fewest` times or more: anywhere in the runs, or else at their starts."""
        self.alphabet = ["", *dict.fromkeys(["\n", *map(_composed, dict.fromkeys(units))]), ""]
        self._numbers = {unit: number for number, unit in enumerate(self.alphabet)}
        text, width = self.number(units), len(self.alphabet)
        places = np.flatnonzero(text != RUN_END)
        places = places if from_anywhere else places[text[places - 1] == RUN_END]
        # For each place in the runs, the node of the longest string that starts there.
        self.deepest = text.copy()
        # A node's key is its parent's number times the width, plus its last unit. So the keys rise with the nodes.
        keys, counts = [np.arange(width)], [np.bincount(text, minlength=width)]
        suffixes, size = [np.zeros(width, np.int64)], width
        while len(places) and len(keys) < longest:
            places = places[text[places + len(keys)] != RUN_END]
            found, inverse, times = np.unique(
                self.deepest[places] * width + text[places + len(keys)], return_inverse=True, return_counts=True
            )
            kept = times >= fewest
            places, nodes = places[kept[inverse]], (np.cumsum(kept) - 1)[inverse[kept[inverse]]]
            keys.append(found[kept])
            counts.append(times[kept])
            suffixes.append(np.zeros(len(keys[-1]), np.int64))
            suffixes[-1][nodes] = self.deepest[places + 1]
            self.deepest[places] = size + nodes
            size += len(keys[-1])
        self._keys, self.counts = np.concatenate(keys), np.concatenate(counts)
        self.parents, self.lasts = np.divmod(self._keys, width)
        # Each string less its first unit, if the strings are from anywhere.
        self.suffixes = np.concatenate(suffixes)
        self.lengths = np.repeat(np.arange(1, len(keys) + 1), [*map(len, keys)])
        self.lengths[0] = 0
        self._parents = _as_array(self.parents)

    def number(self, units: list[str]) -> NDArray[np.int64]:
        unknown = len(self.alphabet) - 1
        numbers = {unit: self._numbers.get(_composed(unit), unknown) for unit in set(units)}
        return np.fromiter(map(numbers.__getitem__, units), np.int64, len(units))

    def levels(self) -> list[NDArray[np.intp]]:
        """Return the nodes of two units, then those of three, and so on."""
        return [np.flatnonzero(self.lengths == length) for length in range(2, self.lengths[-1] + 1)]

    def sums(self, values: NDArray[np.float64]) -> NDArray[np.float64]:
        """Add to each node's value those of its prefixes."""
        sums = values.copy()
        for nodes in self.levels():
            sums[nodes] += sums[self.parents[nodes]]
        return sums

    def spelling(self, node: int) -> str:
        return self.spelling(self.parents[node]) + self.alphabet[self.lasts[node]] if node else ""

    def search(self, text: NDArray[np.int64]) -> NDArray[np.int64]:
        """Return, for each place in numbered runs, the node of the longest string that starts there."""
        deepest, places, length = text.copy(), np.flatnonzero(text != RUN_END), 1
        while len(places):
            keys = deepest[places] * len(self.alphabet) + text[places + length]
            nodes = np.searchsorted(self._keys[:-1], keys)
            found = self._keys[nodes] == keys
            places, length = places[found], length + 1
            deepest[places] = nodes[found]
        return deepest

    def cheapest_path(self, deepest: NDArray[np.int64], costs: "array[int]") -> NDArray[np.intp]:
        return np.asarray(_backend.linking.lattice.cheapest_path(_as_array(deepest), self._parents, costs), np.intp)


def as_costs(bits: NDArray[np.float64]) -> "array[int]":
    """An infinite number of bits rules a string out."""
    return _as_array(np.rint(np.clip(bits, 0, _MOST_BITS) * _STEPS_IN_A_BIT))


def _as_array(values: NDArray[np.number]) -> "array[int]":
    return array("I", values.astype(np.uint32).tobytes())


def _composed(unit: str) -> str:
    return unicodedata.normalize("NFC", unit)
