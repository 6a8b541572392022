"""Attraction learned again from the linker's own links, as Yuret does, and not from a window."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lexattr import _backend
from lexattr._linking.attractions import Counted, mutual_bits, recounted
from lexattr._linking.census import FUNCTION_WORDS, SIDES, Census, Floats, Groups, Traits, sum_by
from lexattr._linking.counts import BOUNDARY, Counts, PairTable
from lexattr._linking.kin import Grouping, Kin
from lexattr._linking.link_counts import (
    BY_ROLE,
    CONFIDENT,
    GRIDS,
    NEIGHBOURS,
    NO_CLASS,
    ROLES,
    SIGHTINGS,
    Cells,
    LinkCounts,
    Table,
)

# A link that is less likely than one in this many counts for nothing.
LONGEST_ODDS = 16

# A word, or a group, is credited with this many more sightings, in which it behaved like any.
_DOUBT = 2
# Keeps the logarithm of a rate finite.
_FLOOR = 0.03
# Sums of such fractions are exact, so no count depends on the order in which a matrix product adds them.
_SHARE_STEP = 2.0**-12


class Links(NamedTuple):
    """Words are numbered through all the sentences that were linked. A root is its own head."""

    keys: dict[str, Groups]  # Of each of those words. Its key "word" is its rank.
    heads: Groups
    dependents: Groups
    chances: NDArray[np.int64]  # Out of the kernels' CERTAIN.

    def where(self, chosen: NDArray[np.bool_]) -> Links:
        return Links(self.keys, self.heads[chosen], self.dependents[chosen], self.chances[chosen])

    def with_head_on(self, side: str) -> Links:
        return self.where(self.heads < self.dependents if side == "left" else self.heads > self.dependents)


class Relearner:
    """Counts links by one linker's classes and markers, and makes traits of counts that are by those."""

    def __init__(self, counts: Counts, census: Census, kin: Kin) -> None:
        self._numbers, self._rank_of_term, self._words = counts.numbers, census.rank_of_term, census.words
        self._groups = kin.groups

    def count(self, links: Links) -> LinkCounts:
        ranks, words = np.unique(links.keys["word"], return_inverse=True)
        keys = links.keys | {"word": words}
        tables = {table: _cells(words, keys[key], np.ones_like(words)) for key, table in SIGHTINGS.items()}
        roles = enumerate(_roles(links))
        tables[BY_ROLE] = _added([_cells(words[ends], np.full_like(ends, n), chances) for n, (ends, chances) in roles])
        for table in *CONFIDENT.values(), *GRIDS:
            _, heads, dependents, chances = links.with_head_on(table.head_side)
            amounts = chances if table in GRIDS else (2 * chances > _certain()).astype(np.int64)
            tables[table] = _cells(keys[table.rows][heads], keys[table.columns][dependents], amounts)
        return LinkCounts([self._words[rank] for rank in ranks.tolist()], tables)

    def add(self, parts: Sequence[LinkCounts]) -> LinkCounts:
        """Return the sum of one part or more, which other linkers may have counted. It is its own sum, exactly."""
        of_parts = [self._ranks(part) for part in parts]
        ranks = np.unique(np.concatenate(of_parts))
        tables: dict[Table, Cells] = {}
        for part, own in zip(parts, of_parts, strict=True):
            for table, cells in self._regrouped(part, own, np.searchsorted(ranks, own)):
                tables[table] = _added([tables[table], cells]) if table in tables else cells
        return LinkCounts([self._words[rank] for rank in ranks.tolist()], tables)

    def _ranks(self, counted: LinkCounts) -> Groups:
        return self._rank_of_term[np.array([self._numbers.get(word, BOUNDARY) for word in counted.words], np.intp)]

    def _regrouped(self, part: LinkCounts, ranks: Groups, places: Groups) -> Iterator[tuple[Table, Cells]]:
        """What was counted for a class or a marker is shared among those that its words now have."""
        shares = {}
        for key, table in SIGHTINGS.items():
            words, old, seen = part.tables[table].T
            new = self._groups[key].of_word[ranks[words]]
            yield table, _cells(places[words], new, seen)
            moves = _matrix(np.column_stack([old, new, seen]), old.max(initial=NO_CLASS) + 1, self._size(key))
            shares[key] = np.floor(moves / np.maximum(moves.sum(axis=1, keepdims=True), 1) / _SHARE_STEP) * _SHARE_STEP
        shares["class"][NO_CLASS] = np.arange(NO_CLASS + 1) == NO_CLASS
        words, roles, chances = part.tables[BY_ROLE].T
        yield BY_ROLE, _cells(places[words], roles, chances)
        for table in CONFIDENT.values():
            heads, dependents, times = part.tables[table].T
            yield table, _cells(places[heads], places[dependents], times)
        for table in GRIDS:
            moved, cells = shares["marker" if table.rows == "marker" else "class"], part.tables[table]
            grid = _matrix(cells[cells[:, :2].max(axis=1) < len(moved)], len(moved), len(moved))
            grid = np.floor(np.floor(moved.T @ grid) @ moved).astype(np.int64)
            yield table, np.column_stack([np.argwhere(grid), grid[grid > 0]])

    def _size(self, key: str) -> int:
        return NO_CLASS + 1 if key in ("class", *NEIGHBOURS) else self._groups[key].size

    def _grouping(self, key: str, ranks: Groups) -> Grouping:
        """After the last rank comes an unknown word with each ending."""
        if key == "word":
            return Grouping(ranks, len(self._words) + self._groups["ending"].size)
        return Grouping(self._groups[key].of_word[ranks], self._groups[key].size)

    def habits(self, counted: LinkCounts) -> Iterator[tuple[str, str, Floats]]:
        """Yield what each word attracts, whatever its partner, in the form of `find_habits`."""
        ranks, sightings = self._ranks(counted), counted.tables[SIGHTINGS["class"]]
        by_role = _matrix(counted.tables[BY_ROLE], len(ranks), len(ROLES)) / _certain()
        for key in "word", "ending", "stem", "last letters":
            of_word, size = self._grouping(key, ranks)
            seen = sum_by(of_word[sightings[:, 0]], sightings[:, 2].astype(float), size)
            for role, chances in zip(ROLES, by_role.T, strict=True):
                usual = chances.sum() / max(counted.sightings, 1)
                rates = (sum_by(of_word, chances, size) + _DOUBT * usual) / (seen + _DOUBT)
                yield key, f"attraction to {role}", np.log2((rates + _FLOOR) / (usual + _FLOOR))

    def grids(self, counted: LinkCounts) -> dict[tuple[str, str], Traits]:
        """Return named matrices, with a row for one key of the left word and a column for one of the right."""
        grids: dict[tuple[str, str], Traits] = {}
        for table in GRIDS:
            of_head, of_dependent, side = table
            size = self._size(of_head)
            bits = mutual_bits(_matrix(counted.tables[table], size, size) / _certain()) / 2
            name = f"attraction of a {side} head's {of_head} to its dependent's {of_dependent}"
            if side == "left":
                grids.setdefault((of_head, of_dependent), {})[name] = bits
            else:
                grids.setdefault((of_dependent, of_head), {})[name] = bits.T
        return grids

    def pairs(self, counted: LinkCounts) -> Counted:
        """As `Attractions.counted`. Such tables count in ones, so they take the links that are likelier than not."""
        ranks = self._ranks(counted)
        rightward, leftward = counted.tables[CONFIDENT["left"]], counted.tables[CONFIDENT["right"]][:, [1, 0, 2]]

        def regrouped(left: str, right: str, cells: Cells) -> tuple[str, str, PairTable]:
            totals = np.column_stack([np.bincount(cells[:, side], cells[:, 2], len(ranks)) for side in (0, 1)])
            of_left, of_right = (self._grouping(key, ranks).of_word for key in (left, right))
            return left, right, recounted(cells.astype(np.uint32), totals.astype(np.uint64), of_left, of_right)

        return {
            "attraction of linked words": regrouped("word", "word", np.concatenate([rightward, leftward])),
            "attraction of a stem to a dependent on its right": regrouped("stem", "marker", rightward),
            "attraction of a stem to a dependent on its left": regrouped("marker", "stem", leftward),
        }


def _roles(links: Links) -> Iterator[tuple[Groups, NDArray[np.int64]]]:
    """Yield for each of ROLES the word at one end of every such link, and that link's chance."""
    roots = links.where(links.heads == links.dependents)
    yield roots.heads, roots.chances
    for side in SIDES:
        _, heads, dependents, chances = links.with_head_on(side)
        is_common = links.keys["word"][dependents] <= FUNCTION_WORDS
        yield dependents, chances
        yield dependents, chances * (abs(heads - dependents) == 1)
        yield heads, chances * is_common
        yield heads, chances * ~is_common


def _certain() -> int:
    return int(_backend.linking.chances.CERTAIN)


def _cells(rows: NDArray[np.integer], columns: NDArray[np.integer], amounts: NDArray[np.integer]) -> Cells:
    places, of_amount = np.unique(rows.astype(np.int64) << 32 | columns, return_inverse=True)
    sums = np.bincount(of_amount, amounts).astype(np.int64)
    cells: Cells = np.column_stack([*np.divmod(places, 1 << 32), sums])[sums > 0]
    return cells


def _added(tables: list[Cells]) -> Cells:
    return _cells(*np.concatenate(tables).T)


def _matrix(cells: Cells, height: int, width: int) -> Floats:
    return sum_by(cells[:, 0] * width + cells[:, 1], cells[:, 2].astype(float), height * width).reshape(height, width)
