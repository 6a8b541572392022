"""Finds the words of a language that is written without spaces, from its text alone.

A repeated string is a candidate if it makes an MDL profit: coding it as one symbol saves more bits than it costs to
spell it once. The text is cut into the candidates that describe it most cheaply, and cut again by how often they were
used. Description length alone favours frequent phrases, so each candidate's cost also reflects its autonomy: a word's
neighbours are harder to guess than those of a part of a word.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lexattr._linking.trie import RUN_END, Trie, as_costs, find_units
from lexattr._linking.words import is_hiragana, is_ideographic

_LONGEST = 8
# Keeps costs positive. Every way to cut a text pays it equally.
_BITS_FOR_A_UNIT = 100


class Tuning(NamedTuple):
    """From `python -m benchmarks.tuning.discovery`. All but the first two are in bits."""

    spelling_share: float = 0.25  # How much of the cost of spelling a word its savings must repay.
    frequency_weight: float = 0.6  # Of a word's code length, beside its autonomy, in the last cut.
    han: float = -9  # For each unit after the first, in a word of Han characters,
    hiragana: float = 2  # of hiragana,
    mixed: float = 0.5  # of both,
    cluster: float = -5  # and of Thai or the like.
    long_han: float = 24  # For each Han character after the second.
    new_stem: float = 30  # For a Han character after hiragana, which nearly always starts a word.
    bare_consonant: float = 14  # For a word that is one letter of Thai or the like.


def discover_words(runs: Sequence[str], tuning: Tuning = Tuning()) -> dict[str, int]:  # noqa: B008
    """Return each word, and how often the runs use it."""
    return Candidates(runs).words(tuning)


class Candidates:
    def __init__(self, runs: Sequence[str]) -> None:
        self._trie = trie = Trie(find_units(runs), from_anywhere=True, fewest=2, longest=_LONGEST)
        self._bits = np.log2(len(trie.deepest) / np.maximum(trie.counts, 1))
        self._savings = np.maximum(trie.counts, 1) * (_bits_in_parts(trie, self._bits) - self._bits)
        self._spelling_bits = trie.sums(self._bits[trie.lasts])
        self._autonomy = _autonomy(trie)

    def words(self, tuning: Tuning) -> dict[str, int]:
        trie = self._trie
        prior = trie.lengths * (_BITS_FOR_A_UNIT - self._autonomy) + _shape_bits(trie, tuning)
        profits = self._savings - tuning.spelling_share * self._spelling_bits
        uses = self._uses(prior + np.where(profits > 0, self._bits, np.inf))
        uses = self._uses(prior + tuning.frequency_weight * code_lengths(trie, uses))
        return {trie.spelling(node): int(uses[node]) for node in np.flatnonzero(uses).tolist()}

    def _uses(self, bits: NDArray[np.float64]) -> NDArray[np.intp]:
        path = self._trie.cheapest_path(self._trie.deepest, as_costs(bits))
        return np.bincount(path[path != RUN_END], minlength=len(bits))


def code_lengths(trie: Trie, uses: NDArray[np.integer]) -> NDArray[np.float64]:
    """A string that is never used has no code, unless it is a single unit."""
    bits = np.log2(max(int(uses.sum()), 1) / np.maximum(uses, 0.5))
    return np.where((uses > 0) | (trie.lengths == 1), bits, np.inf)


def _bits_in_parts(trie: Trie, bits: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return the cost of each string when it is written as two words or more."""
    in_parts, best = np.full(len(bits), np.inf), bits.copy()
    for cuts, nodes in enumerate(trie.levels(), 1):
        prefixes, suffixes = [trie.parents[nodes]], [trie.suffixes[nodes]]
        for _ in range(cuts - 1):
            prefixes.append(trie.parents[prefixes[-1]])
            suffixes.append(trie.suffixes[suffixes[-1]])
        in_parts[nodes] = (best[np.array(prefixes)] + best[np.array(suffixes[::-1])]).min(axis=0)
        best[nodes] = np.minimum(bits[nodes], in_parts[nodes])
    return in_parts


def _autonomy(trie: Trie) -> NDArray[np.float64]:
    """Return how far the entropy of the neighbours rises at each string's two ends, less what is usual at its length.

    A neighbour that is seen once, and the end of a run, count as unlike any other.
    """
    longer, counts = trie.lengths > 1, np.maximum(trie.counts, 1)
    rise = np.zeros(len(counts))
    for shorter in trie.parents, trie.suffixes:
        repeated = np.bincount(shorter[longer], (counts * np.log2(counts))[longer], len(counts))
        entropy = np.log2(counts) - repeated / counts
        rise += entropy - entropy[shorter]
    usual = np.bincount(trie.lengths, rise) / np.maximum(np.bincount(trie.lengths), 1)
    autonomy: NDArray[np.float64] = rise - usual[trie.lengths]
    return autonomy


def _shape_bits(trie: Trie, tuning: Tuning) -> NDArray[np.float64]:
    def last_unit(test: Callable[[str], bool]) -> NDArray[np.bool_]:
        return np.array([bool(unit) and test(unit) for unit in trie.alphabet])[trie.lasts]

    cluster, hiragana = ~last_unit(is_ideographic), last_unit(is_hiragana)
    han = ~cluster & ~hiragana
    hans = trie.sums(han.astype(float))
    each = np.select(
        [cluster, hans == trie.lengths, hans == 0], [tuning.cluster, tuning.han, tuning.hiragana], tuning.mixed
    )
    bits: NDArray[np.float64] = (
        each * (trie.lengths - 1)
        + tuning.long_han * np.maximum(hans - 2, 0)
        + tuning.new_stem * trie.sums((han & hiragana[trie.parents]).astype(float))
        + tuning.bare_consonant * (cluster & (trie.lengths == 1) & last_unit(lambda unit: len(unit) == 1))
    )
    return bits
