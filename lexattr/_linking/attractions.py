"""Attraction between groups of words, which is known even where the words themselves have never met."""

from __future__ import annotations

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from lexattr import _backend
from lexattr._linking.census import Census, Floats, Groups, Traits, sum_by
from lexattr._linking.counts import BOUNDARY, Counts, PairTable, as_array, as_totals, slices, term_totals
from lexattr._linking.kin import Kin

# Stems are too many for a matrix, so their pairs are counted again from at most this many pairs of words.
MOST_RECOUNTED = 1 << 21

_SMOOTHING = 2

Counted: TypeAlias = dict[str, tuple[str, str, PairTable]]


class Attractions:
    """grids: for "class" and "marker", named matrices with a row for the left word and a column for the right.

    counted: under each name, what the left word and the right word are taken for, and the counts of those pairs.
    """

    def __init__(self, counts: Counts, census: Census, kin: Kin) -> None:
        of_term = {name: kin.groups[name].of_word[census.rank_of_term] for name in ("class", "marker", "stem")}
        near = {name: np.zeros((kin.groups[name].size,) * 2) for name in ("class", "marker")}
        commonest, fewest = np.zeros((0, 3), np.uint32), 1
        for entries in slices(counts.pairs):
            for name, tally in near.items():
                tally += tally_pairs(
                    of_term[name][entries[:, 0]], of_term[name][entries[:, 1]], entries[:, 2], len(tally)
                )
            commonest = np.concatenate([commonest, entries[entries[:, 2] >= fewest]])
            while len(commonest) > MOST_RECOUNTED:
                fewest += 1 + fewest // 2
                commonest = commonest[commonest[:, 2] >= fewest]

        self.grids: dict[str, Traits] = {}
        words_only = census.times * ((census.left != BOUNDARY) & (census.right != BOUNDARY))
        for name, tally in near.items():
            of_word = kin.groups[name].of_word
            touching = tally_pairs(of_word[census.left], of_word[census.right], words_only, len(tally))
            adjacent, apart = mutual_bits(touching) / 2, mutual_bits(np.maximum(tally - touching, 0))
            self.grids[name] = {
                "attraction when adjacent": adjacent,
                "attraction when apart": apart,
                "attraction when adjacent and reversed": adjacent.T,
                "attraction when apart and reversed": apart.T,
                "the same": np.eye(len(tally)),
            }

        totals, stems, markers = term_totals(counts.pairs), of_term["stem"], of_term["marker"]
        # Stems attract each other whichever comes first.
        between_stems = recounted(commonest, totals, stems, stems)
        recounted(commonest[:, [1, 0, 2]], totals[:, ::-1], stems, stems, between_stems)
        self.counted: Counted = {
            "attraction of words": ("term", "term", counts.pairs),
            "attraction of adjacent words": ("term", "term", counts.neighbours),
            "attraction of stems": ("stem", "stem", between_stems),
            "attraction of a stem to a marker on its right": (
                "stem",
                "marker",
                recounted(commonest, totals, stems, markers),
            ),
            "attraction of a stem to a marker on its left": (
                "marker",
                "stem",
                recounted(commonest, totals, markers, stems),
            ),
        }


def tally_pairs(left: Groups, right: Groups, times: NDArray[np.uint32] | Floats, size: int) -> Floats:
    return sum_by(left * size + right, times.astype(float, copy=False), size**2).reshape(size, size)


def mutual_bits(counts: Floats) -> Floats:
    expected = np.outer(counts.sum(axis=1), counts.sum(axis=0)) / max(counts.sum(), 1)
    bits: Floats = np.log2((counts + _SMOOTHING) / (expected + _SMOOTHING))
    return bits


def recounted(
    entries: NDArray[np.uint32], totals: NDArray[np.uint64], left: Groups, right: Groups, table: PairTable | None = None
) -> PairTable:
    table = _backend.attraction.pairs.PairCounts(2 * MOST_RECOUNTED) if table is None else table
    by_group = np.zeros((max(left.max(initial=0), right.max(initial=0)) + 1, 2), np.uint64)
    # A table's totals must stay below 2**62, even if it takes these twice.
    totals = totals >> np.uint64(int(totals.sum()) >> 60 and 2)
    for side, groups in enumerate((left, right)):
        np.add.at(by_group[:, side], groups[: len(totals)], totals[:, side])
    regrouped = entries.copy()
    regrouped[:, 0], regrouped[:, 1] = left[entries[:, 0]], right[entries[:, 1]]
    table.absorb(as_array(regrouped), as_totals(by_group))
    return table
