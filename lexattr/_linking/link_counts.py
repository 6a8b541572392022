"""What a linker has counted of its own links. This is saved in place of the sentences that it linked."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from lexattr._linking.census import SIDES
from lexattr._linking.classes import CLASSES
from lexattr._linking.counts import LONGEST_WORD, MAX_WORDS, as_totals
from lexattr._linking.kin import MARKERS
from lexattr._support.sections import join_sections, pack_numbers, split_sections, unpack_numbers

# A row of three numbers for each cell that is not 0, in order: its row, its column and its amount.
Cells: TypeAlias = NDArray[np.int64]

# The most words of sentences that are counted. Twice the largest sample, and so few that all sums are exact as floats.
MOST_SIGHTINGS = 1 << 22
# A certain link counts for 1 << 16, and a word's links are counted under up to three roles.
_MOST_CHANCE = 1 << 18

# The class of punctuation, and of what lies beyond a sentence.
NO_CLASS = CLASSES
# The class of a word's neighbour on each side, such as the preposition before a noun.
NEIGHBOURS = tuple(f"class on the {side}" for side in SIDES)
# What a word can be to a link.
ROLES = (
    "the root",
    *(
        role
        for side, other in (SIDES, SIDES[::-1])
        for role in (
            f"a head on the {side}",
            f"an adjacent head on the {side}",
            f"a common dependent on the {other}",
            f"a rarer dependent on the {other}",
        )
    ),
)


class Table(NamedTuple):
    rows: str
    columns: str
    head_side: str = ""  # If it has one, the rows are for heads and the columns for their dependents.


# These say how often each word was seen, and so also which words a class or a marker stood for.
SIGHTINGS = {key: Table("word", key) for key in ("class", "marker")}
# These count the links that are likelier than not. The others add up chances.
CONFIDENT = {side: Table("word", "word", side) for side in SIDES}
BY_ROLE = Table("word", "role")
GRIDS = tuple(
    Table(of_head, of_dependent, side)
    for side in SIDES
    for of_head, of_dependent in (
        ("marker", "marker"),
        ("class", "class"),
        *(("class", neighbour) for neighbour in NEIGHBOURS),
        *((neighbour, "class") for neighbour in NEIGHBOURS),
    )
)
# In the order in which they are saved, with the most that each sighting can add.
_TABLES = dict.fromkeys([*SIGHTINGS.values(), *CONFIDENT.values()], 1) | dict.fromkeys([BY_ROLE, *GRIDS], _MOST_CHANCE)
# These sizes are part of the format. With more classes or markers, old files must still be read by these.
_SIZES = dict.fromkeys(["class", *NEIGHBOURS], NO_CLASS + 1) | {"marker": MARKERS, "role": len(ROLES)}

# What it takes to load these and to relearn from them: for each byte, for each word, and for the largest grids.
_BYTE_MEMORY = 16
_WORD_MEMORY = 200
_GRID_MEMORY = 32 * MARKERS**2


class LinkCounts(NamedTuple):
    """Words are numbered by their places in `words`. The numbers of classes and markers mean nothing elsewhere."""

    words: list[str]
    tables: dict[Table, Cells]

    @property
    def sightings(self) -> int:
        return int(self.tables[SIGHTINGS["class"]][:, 2].sum())

    def to_bytes(self) -> bytes:
        sections = ["\n".join([*self.words, ""]).encode(errors="surrogatepass")]
        for table in _TABLES:
            rows, columns, amounts = self.tables[table].T
            steps = np.diff(rows * _SIZES.get(table.columns, len(self.words)) + columns, prepend=0)
            sections.append(pack_numbers(as_totals(np.append(steps, amounts).astype(np.uint64))))
        return join_sections(*sections)

    @classmethod
    def from_bytes(cls, data: bytes) -> LinkCounts:
        """Raise ValueError unless the data is whole and within its limits."""
        text, *sections = split_sections(data, 1 + len(_TABLES))
        *words, rest = text.decode(errors="surrogatepass").split("\n", MAX_WORDS)
        if rest or len(set(words)) < len(words) or max(map(len, words), default=0) > LONGEST_WORD:
            raise ValueError("its list of linked words is not valid")
        tables, sightings = {}, MOST_SIGHTINGS
        for (table, most), section in zip(_TABLES.items(), sections, strict=True):
            height, width = (_SIZES.get(key, len(words)) for key in table[:2])
            tables[table] = _unpack_cells(section, height, width, most * sightings)
            sightings = cls(words, tables).sightings
        if not sightings:
            raise ValueError("its counts of links are inconsistent")
        return cls(words, tables)

    @staticmethod
    def loading_memory(data: bytes) -> int:
        text = split_sections(data, 1 + len(_TABLES))[0]
        return _BYTE_MEMORY * len(data) + _WORD_MEMORY * text.count(b"\n") + _GRID_MEMORY


def within_limit(parts: Iterable[LinkCounts]) -> list[LinkCounts]:
    """Take each in turn, if there is room for it."""
    taken, room = [], MOST_SIGHTINGS
    for part in parts:
        if 0 < part.sightings <= room:
            taken.append(part)
            room -= part.sightings
    return taken


def _unpack_cells(section: bytes, height: int, width: int, most: int) -> Cells:
    numbers = np.asarray(unpack_numbers("Q", section), np.uint64)
    if len(numbers) % 2:
        raise ValueError("a section ends inside a count of links")
    steps, amounts = numbers.reshape(2, -1)
    places = np.cumsum(steps)
    in_order = (places[1:] > places[:-1]).all() and (places < height * width).all()
    if not (in_order and amounts.all() and amounts.sum(dtype=float) <= most):
        raise ValueError("its counts of links are inconsistent")
    return np.column_stack([*np.divmod(places.astype(np.int64), max(width, 1)), amounts.astype(np.int64)])
