"""What a parser yields, from a file's lines as they were saved. Lines are counted from 1."""

from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

# Files that were joined keep their byte-order marks, and DOS ended a file with Ctrl-Z.
MARK = "\ufeff"
_DEBRIS = MARK + "\x1a"
_MOST_NAMES_SHOWN = 12
_LONGEST_NAME_SHOWN = 40


class Record(NamedTuple):
    line: int  # Its first.
    values: tuple[str, ...]  # One for each field that was asked for. A null is empty.
    saved: str  # All of its lines, with their ends.


class Heading(NamedTuple):
    """What comes before a table's records."""

    columns: tuple[str, ...]
    delimiter: str
    saved: str


class BadRecord(NamedTuple):
    line: int
    reason: str


class Doubt(NamedTuple):
    """The parser has made a guess that the user should know of."""

    line: int
    reason: str


Finding: TypeAlias = Record | Heading | BadRecord | Doubt


class UnreadableError(ValueError):
    """No record of the file can be read."""


def is_blank(line: str) -> bool:
    return not line.strip().strip(_DEBRIS)


def listing(names: Iterable[str]) -> str:
    """Return names for a message, however many and long they are."""
    shown = [repr(name if len(name) <= _LONGEST_NAME_SHOWN else name[:_LONGEST_NAME_SHOWN] + "...") for name in names]
    if len(shown) > _MOST_NAMES_SHOWN:
        shown[_MOST_NAMES_SHOWN:] = ["..."]
    return ", ".join(shown) or "none"
