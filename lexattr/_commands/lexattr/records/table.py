"""CSV and its relatives, as spreadsheets and people save them. The header is the row that holds the fields' names."""

import csv
import re
import unicodedata
from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from lexattr._commands.lexattr.records.findings import (
    MARK,
    BadRecord,
    Doubt,
    Finding,
    Heading,
    Record,
    UnreadableError,
    is_blank,
    listing,
)

# A tie goes to the first.
_DELIMITERS = "\t,;|"
# A lone column has no delimiter, but the csv module needs one. Rows that are not quoted do not go through it.
_NO_DELIMITER = "\x1c"
# Excel reads and writes this as a first line.
_DECLARATION = re.compile(r'"?sep=([^"\r\n])"?[\s,;]*', re.IGNORECASE)
_LINES_TO_A_HEADER = 50
_LINES_TO_COMPARE = 20
# In characters. A quote that is never closed would otherwise take in the rest of the file.
_LONGEST_CELL = 1 << 26
_NUMBER = re.compile("[0-9]{1,9}")


class _Dialect(NamedTuple):
    delimiter: str
    spaced: bool = False  # Whether spaces follow each delimiter.

    def split(self, lines: Iterable[str], strict: bool = False) -> list[str]:
        """Return the cells of the row that starts the lines, and take no more of them than it needs."""
        return next(csv.reader(lines, delimiter=self.delimiter, skipinitialspace=self.spaced, strict=strict), [])


class _Layout(NamedTuple):
    dialect: _Dialect
    width: int
    places: list[int]  # Of the fields' columns.
    names: tuple[str, ...] = ()


class _Lines:
    """Lines that can be looked at before they are taken."""

    def __init__(self, lines: Iterable[str]) -> None:
        self._lines = iter(lines)
        self._ahead: deque[str] = deque()
        self.number = 1  # Of the next.
        self.seen = 0  # How many the last `look` has yielded.

    def look(self, start: int = 0) -> Iterator[str]:
        """Yield the lines to come, without the byte-order mark that a joined file leaves on the first."""
        self.seen = 0
        while (line := self.at(start + self.seen)) is not None:
            self.seen += 1
            yield line if self.seen > 1 else line.lstrip(MARK)

    def at(self, index: int) -> str | None:
        while len(self._ahead) <= index:
            if (line := next(self._lines, None)) is None:
                return None
            self._ahead.append(line)
        return self._ahead[index]

    def take(self, count: int) -> str:
        self.number += count
        return "".join([self._ahead.popleft() for _ in range(count)])


def parse(source: Iterable[str], fields: Sequence[str], delimiter: str | None, header: bool) -> Iterator[Finding]:
    """Without a header, the fields are the numbers of columns, from 1."""
    csv.field_size_limit(_LONGEST_CELL)
    lines, above = _Lines(source), ""
    if declared := _DECLARATION.fullmatch(next(lines.look(), "")):
        delimiter, above = delimiter or declared[1], lines.take(1)
    try:
        if header:
            index, layout = _find_header(lines, fields, delimiter)
            if _has_rows(islice(lines.look(), index), layout):
                yield Doubt(lines.number + index, "this is taken for the header, and the rows above it are left out")
            above += lines.take(index)
            layout.dialect.split(lines.look())
            above += lines.take(lines.seen)
        else:
            layout = _number_columns(lines, fields, delimiter)
    except csv.Error as error:
        raise UnreadableError(f"this is not a table: {error}") from None
    yield Heading(layout.names, layout.dialect.delimiter, above)
    yield from _records(lines, layout)


def _find_header(lines: _Lines, fields: Sequence[str], delimiter: str | None) -> tuple[int, _Layout]:
    """Return how many lines come before it, and what it says."""
    found = None
    for index in range(_LINES_TO_A_HEADER):
        if lines.at(index) is None:
            break
        layout = _as_header(lines, index, fields, delimiter)
        if layout and sum(map(bool, layout.names)) > 1:
            return index, layout
        # A lone name may be a title. The next row that is not empty tells.
        if found and (lines.at(index) or "").strip().strip(_DELIMITERS):
            break
        if layout and not found:
            found = index, layout
    if found:
        return found
    wanted = f"no column is named {' and '.join(map(repr, fields))}"
    if len(fields) > 1:
        wanted = f"no header has both {' and '.join(map(repr, fields))}"
    _, names = _likeliest_forms(lines, delimiter)[0]
    raise UnreadableError(
        f"{wanted}; the first full row has {listing(names)}. For a table with no header, use --no-header and numbers"
    )


def _as_header(lines: _Lines, index: int, fields: Sequence[str], delimiter: str | None) -> _Layout | None:
    line = (lines.at(index) or "").lstrip(MARK)
    layouts = []
    for choice in delimiter or _DELIMITERS:
        dialect = _Dialect(choice, spaced=choice != "\t" and 0 < line.count(choice) == line.count(choice + " "))
        names = tuple(name.strip() for name in dialect.split([line]))
        # A name may hold a line break.
        if line.count('"') % 2 and len(names) > 1:
            rest = filter(None, map(lines.at, range(index + 1, index + _LINES_TO_COMPARE)))
            names = tuple(name.strip() for name in dialect.split([line, *rest]))
        places = [_places_of(field, names) for field in fields]
        if all(places):
            layouts.append((dialect, names, places))
    if not layouts:
        return None
    dialect, names, places = max(layouts, key=lambda layout: len(layout[1]))
    for field, matches in zip(fields, places, strict=True):
        if len(matches) > 1:
            raise UnreadableError(f"line {lines.number + index}: {len(matches)} columns are named {field!r}")
    if len(names) == 1 and not delimiter:
        dialect = _Dialect(_NO_DELIMITER)
    return _Layout(dialect, len(names), [matches[0] for matches in places], names)


def _places_of(field: str, names: Sequence[str]) -> list[int]:
    # Any row of data may hold a number. It names a column only among other numbers, as pandas writes them.
    if _NUMBER.fullmatch(field) and not all(map(_NUMBER.fullmatch, filter(None, names))):
        return []
    exact = [place for place, name in enumerate(names) if name == field]
    return exact or [place for place, name in enumerate(names) if _loosely(name) == _loosely(field)]


def _loosely(name: str) -> list[str]:
    return unicodedata.normalize("NFC", name.replace("\u200b", "")).casefold().split()


def _has_rows(above: Iterable[str], layout: _Layout) -> bool:
    """Whether the lines above a header are more than a title."""
    return any(sum(map(bool, layout.dialect.split([line]))) >= layout.width for line in above)


def _likeliest_forms(lines: _Lines, delimiter: str | None) -> list[tuple[_Dialect, list[str]]]:
    """Return the dialects in which most of the first lines make rows of one width, each with the first such row.

    Of those, only the ones that leave the fewest quotes in the cells. If no row has several cells, there is one column.
    """
    forms = defaultdict(list)
    for dialect in map(_Dialect, delimiter or _DELIMITERS):
        rows = list(_first_rows(lines, dialect))
        widths = [len(cells) for cells, length in rows for _ in range(length)]
        if (width := max(widths, key=widths.count, default=0)) > 1:
            merit = widths.count(width), -sum(cell.count('"') for cells, _ in rows for cell in cells)
            forms[merit].append((dialect, next(cells for cells, _ in rows if len(cells) == width)))
    if forms:
        return forms[max(forms)]
    column = _Dialect(delimiter or _NO_DELIMITER)
    return [(column, next((cells[:1] for cells, _ in _first_rows(lines, column)), []))]


def _first_rows(lines: _Lines, dialect: _Dialect) -> Iterator[tuple[list[str], int]]:
    """Yield the cells of each row that starts within the lines that are compared, and how many of those it takes."""
    index = 0
    while index < _LINES_TO_COMPARE and (line := lines.at(index)) is not None:
        try:
            cells = dialect.split((each.rstrip("\x1a") for each in lines.look(index)), strict=True)
            length = lines.seen
        except csv.Error:
            cells, length = line.lstrip(MARK).rstrip("\r\n").split(dialect.delimiter), 1
        if not is_blank(line):
            yield cells, min(length, _LINES_TO_COMPARE - index)
        index += length


def _number_columns(lines: _Lines, fields: Sequence[str], delimiter: str | None) -> _Layout:
    (dialect, row), *rivals = _likeliest_forms(lines, delimiter)
    # Texts seldom hold a tab, but any of the others may be in every one.
    if rivals and dialect.delimiter != "\t":
        raise UnreadableError(
            f"its columns could be parted by {dialect.delimiter!r} or by {rivals[0][0].delimiter!r}; "
            "say which with --delimiter"
        )
    for field in fields:
        if not (_NUMBER.fullmatch(field) and 1 <= int(field) <= len(row)):
            raise UnreadableError(
                f"with --no-header, a field is a column's number, from 1 to {len(row)}, not {field!r}"
            )
    return _Layout(dialect, len(row), [int(field) - 1 for field in fields])


def _records(lines: _Lines, layout: _Layout) -> Iterator[Finding]:
    warned = False
    while (first := lines.at(0)) is not None:
        number = lines.number
        if is_blank(first):
            lines.take(1)
            continue
        try:
            cells, length = _next_row(lines, layout)
        except csv.Error as error:
            lines.take(1)
            yield BadRecord(number, _explain(error))
            continue
        saved = lines.take(length)
        # Files that were joined keep their headers.
        if not any(map(str.strip, cells)) or (layout.width > 1 and tuple(map(str.strip, cells)) == layout.names):
            continue
        mismatch = f"the row has {len(cells)} {'cell' if len(cells) == 1 else 'cells'}, not {layout.width}"
        if any(map(str.strip, cells[layout.width :])):
            yield BadRecord(number, f"{mismatch}; a text that holds {layout.dialect.delimiter!r} needs quotes")
        elif len(cells) <= max(layout.places):
            yield BadRecord(number, f"{mismatch}; a text that holds a line break needs quotes")
        else:
            # Spreadsheets leave out empty cells at the end, but so does a line break that was not quoted.
            if len(cells) < layout.width and not warned:
                warned = True
                yield Doubt(number, f"{mismatch}; it and others like it are read as they are")
            yield Record(number, tuple(_with_line_feeds(cells[place]) for place in layout.places), saved)


def _next_row(lines: _Lines, layout: _Layout) -> tuple[list[str], int]:
    """Return its cells, and how many lines it takes."""
    delimiter = layout.dialect.delimiter
    plain = next(lines.look()).rstrip("\r\n\x1a")
    if delimiter == _NO_DELIMITER and not plain.startswith('"'):
        return [plain], 1
    # Most programs that write tabs quote nothing, so a quote that fails as one is part of the text.
    may_be_plain = delimiter == "\t" and plain.count("\t") + 1 == layout.width
    try:
        cells = layout.dialect.split((line.rstrip("\x1a") for line in lines.look()), strict=True)
    except csv.Error:
        if may_be_plain:
            return plain.split("\t"), 1
        raise
    length = lines.seen
    ran_into_next_row = length > 1 and (lines.at(length - 1) or "").count("\t") + 1 == layout.width > 1
    if may_be_plain and (len(cells) != layout.width or ran_into_next_row):
        return plain.split("\t"), 1
    return cells, length


def _explain(error: csv.Error) -> str:
    if "end of data" in str(error) or "field limit" in str(error):
        return "a quote that opens in this row is never closed"
    if "expected after" in str(error):
        return 'a quoted cell goes on after its closing quote; a quote inside one is written as ""'
    return str(error)


def _with_line_feeds(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text
