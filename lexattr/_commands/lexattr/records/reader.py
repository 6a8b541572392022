"""A file as records: JSON Lines or a table if a field is named, and otherwise its lines."""

import argparse
import warnings
from collections.abc import Iterator, Sequence
from itertools import chain

from lexattr._commands.lexattr.compressed import without_suffixes
from lexattr._commands.lexattr.records import json_lines, table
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
from lexattr._commands.lexattr.text_input import InputError, Progress, SavedForm, display_name, read_saved_lines

_TABLE_SUFFIXES = (".csv", ".tsv")
_JSON_SUFFIXES = (".jsonl", ".ndjson")
_MOST_BAD_RECORDS_NAMED = 10


def add_field_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("JSON Lines and CSV")
    group.add_argument("--field", metavar="NAME", help="read records, and take the text from this key or column")
    group.add_argument("--no-header", action="store_true", help="the table has none: NAME is a column's number, from 1")
    group.add_argument(
        "--delimiter", type=_delimiter, metavar="CHARACTER", help="default: whichever of tab , ; | the table uses"
    )
    group.add_argument("--skip-bad", action="store_true", help="warn of a record that cannot be read, and go on")


def check_field_arguments(arguments: argparse.Namespace) -> None:
    if getattr(arguments, "by", None) == "record" and arguments.field is None:
        raise ValueError("--by record needs --field, to name the text")
    for option in ("no_header", "delimiter", "skip_bad", "label_field"):
        if getattr(arguments, option, None) and arguments.field is None:
            raise ValueError(f"--{option.replace('_', '-')} needs --field, to name the text")
    if arguments.field is not None and getattr(arguments, "label_field", None) == arguments.field:
        raise ValueError(f"--field and --label-field are both {arguments.field!r}; one names the text, one its label")


class RecordFile:
    """Iterates, once, over the records of a file. `form` and `heading` are known by the first, or by the end."""

    def __init__(
        self,
        path: str,
        arguments: argparse.Namespace,
        progress: Progress = None,
        fields: Sequence[str] = (),
        copy: str | None = None,
        again: bool = False,
    ) -> None:
        """`fields` stand in for --field, and a `copy` for the path. A file that is read `again` gives no warnings."""
        self.path = path
        self.fields = fields or ([] if arguments.field is None else [arguments.field])
        self.form = SavedForm()
        self.heading: Heading | None = None
        self.skipped = 0
        self._arguments = arguments
        self._warn = (lambda _: None) if again else warn
        self._lines = read_saved_lines(copy or path, arguments.encoding, progress, self.form, display_name(path))

    def __iter__(self) -> Iterator[Record]:
        name = display_name(self.path)
        try:
            for finding in parse(self._lines, self.path, self.fields, self._arguments):
                match finding:
                    case Record():
                        yield finding
                    case Heading():
                        self.heading = finding
                    case Doubt(line, reason):
                        self._warn(f"{name}: line {line}: {reason}")
                    case BadRecord(line, reason):
                        self._skip(f"{name}: line {line}: {reason}")
        except UnreadableError as error:
            raise InputError(f"{name}: {error}") from None
        if self.skipped:
            self._warn(f"{name}: {counted(self.skipped, 'bad record')} skipped")

    def _skip(self, message: str) -> None:
        if not self._arguments.skip_bad:
            raise InputError(f"{message}. To go on past bad records, use --skip-bad")
        self.skipped += 1
        if self.skipped <= _MOST_BAD_RECORDS_NAMED:
            self._warn(message)


def parse(lines: Iterator[str], path: str, fields: Sequence[str], arguments: argparse.Namespace) -> Iterator[Finding]:
    """The first line that is not blank tells the format, unless the options or the file's name do."""
    start = []
    for line in lines:
        start.append(line)
        if not is_blank(line):
            break
    else:
        return
    first, lines = start[-1], chain(start, lines)
    if not fields:
        if reason := _sign_of_records(path, first):
            yield Doubt(len(start), reason)
        for number, line in enumerate(lines, 1):
            if not is_blank(line):
                yield Record(number, (line.lstrip(MARK).rstrip("\r\n"),), line)
        return
    if not (arguments.delimiter or arguments.no_header or _has_suffix(path, _TABLE_SUFFIXES)):
        if json_lines.starts_an_array(first):
            raise UnreadableError("this is a JSON array, not JSON Lines; pipe it in from jq -c '.[]'")
        if json_lines.starts_an_object(first) or _has_suffix(path, _JSON_SUFFIXES):
            yield from json_lines.parse(lines, fields)
            return
    yield from table.parse(lines, fields, arguments.delimiter, header=not arguments.no_header)


def watch_for_records(path: str, lines: Iterator[str]) -> Iterator[str]:
    """Pass on the lines or chunks of a file that is read as plain text, and warn if it seems to hold records."""
    for number, line in enumerate(lines, 1):
        if not is_blank(line):
            if reason := _sign_of_records(path, line.lstrip().partition("\n")[0]):
                warn(f"{display_name(path)}: line {number}: {reason}")
            yield line
            break
        yield line
    yield from lines


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def warn(message: str) -> None:
    warnings.warn(message, stacklevel=1)


def _sign_of_records(path: str, first_line: str) -> str | None:
    if keys := json_lines.keys_of(first_line):
        return (
            "this looks like JSON Lines, and its braces and keys are being read as text; "
            f"use --field with one of {listing(keys)}"
        )
    if json_lines.starts_an_array_of_objects(first_line) or _has_suffix(path, (".json", *_JSON_SUFFIXES)):
        return (
            "this looks like JSON, and its brackets and quotes are being read as text; "
            "put an object on each line, as jq -c does, and use --field"
        )
    if _has_suffix(path, _TABLE_SUFFIXES):
        return "the file is named like a table, and all its columns are being read as text; use --field to choose one"
    return None


def _has_suffix(path: str, suffixes: tuple[str, ...]) -> bool:
    return without_suffixes(path).lower().endswith(suffixes)


def _delimiter(given: str) -> str:
    delimiter = "\t" if given in ("tab", "\\t") else given
    if len(delimiter) != 1 or delimiter in '"\r\n\0':
        raise argparse.ArgumentTypeError(f"it must be one character or 'tab', and no quote or line end, not {given!r}")
    return delimiter
