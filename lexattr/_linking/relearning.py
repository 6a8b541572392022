"""Attraction learned again from the linker's own links, as Yuret does, and not from a window."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lexattr import _backend
from lexattr._linking.attractions import Counted, mutual_bits, tally_pairs
from lexattr._linking.census import FUNCTION_WORDS, SIDES, Floats, Groups, Traits, sum_by
from lexattr._linking.counts import FEWEST_PAIRS, PairTable, add_pairs
from lexattr._linking.kin import Grouping

# A link that is less likely counts for nothing.
LEAST_CHANCE = 1 / 16

# The class of a word's neighbour on each side, such as the preposition before a noun.
NEIGHBOURS = tuple(f"class on the {side}" for side in SIDES)

# The keys of a head and of its dependent.
_GRIDS = (
    ("marker", "marker"),
    ("class", "class"),
    *(("class", neighbour) for neighbour in NEIGHBOURS),
    *((neighbour, "class") for neighbour in NEIGHBOURS),
)
# A word, or a group, is credited with this many more sightings, in which it behaved like any.
_DOUBT = 2
# Keeps the logarithm of a rate finite.
_FLOOR = 0.03


class Links(NamedTuple):
    """Words are numbered through all the sentences that were linked. A root is its own head."""

    groups: dict[str, Grouping]  # Of each of those words, under each key.
    heads: Groups
    dependents: Groups
    chances: Floats  # What each link counts for. They are binary fractions, so their sums are exact.

    def where(self, chosen: NDArray[np.bool_]) -> Links:
        return Links(self.groups, self.heads[chosen], self.dependents[chosen], self.chances[chosen])

    def with_head_on(self, side: str) -> Links:
        return self.where(self.heads < self.dependents if side == "left" else self.heads > self.dependents)


def linking_habits(links: Links) -> Iterator[tuple[str, str, Floats]]:
    """Yield what each word attracts, whatever its partner, in the form of `find_habits`."""
    for name, words, chances in _ends_of_links(links):
        for key in "word", "ending", "stem", "last letters":
            of_word, size = links.groups[key]
            usual = chances.sum() / max(len(of_word), 1)
            linked, seen = sum_by(of_word[words], chances, size), np.bincount(of_word, minlength=size)
            yield key, name, np.log2(((linked + _DOUBT * usual) / (seen + _DOUBT) + _FLOOR) / (usual + _FLOOR))


def _ends_of_links(links: Links) -> Iterator[tuple[str, Groups, Floats]]:
    """Yield each kind of link, and for every such link the word at one end, and its chance."""
    roots = links.where(links.heads == links.dependents)
    yield "attraction to the root", roots.heads, roots.chances
    for side, other in SIDES, SIDES[::-1]:
        _, heads, dependents, chances = links.with_head_on(side)
        is_adjacent = abs(heads - dependents) == 1
        is_common = links.groups["word"].of_word[dependents] <= FUNCTION_WORDS
        yield f"attraction to a head on the {side}", dependents, chances
        yield f"attraction to an adjacent head on the {side}", dependents, chances * is_adjacent
        yield f"attraction to a common dependent on the {other}", heads, chances * is_common
        yield f"attraction to a rarer dependent on the {other}", heads, chances * ~is_common


def linked_grids(links: Links) -> dict[tuple[str, str], Traits]:
    """Return named matrices, with a row for one key of the left word and a column for one of the right."""
    grids: dict[tuple[str, str], Traits] = {}
    for side in SIDES:
        groups, heads, dependents, chances = links.with_head_on(side)
        for of_head, of_dependent in _GRIDS:
            (rows, height), (columns, width) = groups[of_head], groups[of_dependent]
            bits = mutual_bits(tally_pairs(rows[heads], columns[dependents], chances, max(height, width))) / 2
            name = f"attraction of a {side} head's {of_head} to its dependent's {of_dependent}"
            if side == "left":
                grids.setdefault((of_head, of_dependent), {})[name] = bits
            else:
                grids.setdefault((of_dependent, of_head), {})[name] = bits.T
    return grids


def linked_counts(links: Links) -> Counted:
    """As `Attractions.counted`. Such tables count in ones, so they take the links that are likelier than not."""
    confident = links.where((links.chances > 0.5) & (links.heads != links.dependents))
    return {
        "attraction of linked words": _counted("term", "term", confident),
        "attraction of a stem to a dependent on its right": _counted("stem", "marker", confident.with_head_on("left")),
        "attraction of a stem to a dependent on its left": _counted("marker", "stem", confident.with_head_on("right")),
    }


def _counted(left_key: str, right_key: str, links: Links) -> tuple[str, str, PairTable]:
    left = links.groups[left_key].of_word[np.minimum(links.heads, links.dependents)]
    right = links.groups[right_key].of_word[np.maximum(links.heads, links.dependents)]
    table = _backend.attraction.pairs.PairCounts(max(len(left), FEWEST_PAIRS))
    add_pairs(table, np.column_stack([left, right]))
    return left_key, right_key, table
