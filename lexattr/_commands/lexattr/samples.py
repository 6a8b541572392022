"""Cuts the files that a command is given into the texts that a model sees: lines, records or whole files."""

import argparse
import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple, NoReturn

from lexattr._commands.lexattr.cleaning import clean
from lexattr._commands.lexattr.named_files import without_standard_output
from lexattr._commands.lexattr.records.findings import Record
from lexattr._commands.lexattr.records.reader import RecordFile, add_field_arguments, counted, warn, watch_for_records
from lexattr._commands.lexattr.text_input import (
    STANDARD_INPUT,
    Progress,
    add_encoding_argument,
    display_name,
    read_lines,
)
from lexattr._commands.lexattr.threads import add_threads_argument

_LINE_END = re.compile("\r\n?|\n")
# In characters. A table shows no more of a record that has several lines.
_LONGEST_CAPTION = 200


class Sample(NamedTuple):
    path: str
    # None for a whole file.
    line: int | None
    text: str
    # The text as it was saved, if cleaning changed it.
    original: str | None = None
    # Whether a model is to be given its lines one by one.
    by_line: bool = False

    def parts(self) -> list["Sample"]:
        """Return what a model is given."""
        return [Sample(self.path, self.line, line) for line in self.text.split("\n")] if self.by_line else [self]

    @property
    def source(self) -> str:
        return self.path if self.line is None else f"{self.path}:{self.line}"

    @property
    def caption(self) -> str:
        """How a table names it. A line is short enough to show."""
        if self.line is None:
            return self.source
        is_long = len(self.text) > _LONGEST_CAPTION and "\n" in self.text
        return f"{self.source}  {self.text[:_LONGEST_CAPTION] + '...' if is_long else self.text}"

    def record(self, **results: object) -> dict[str, object]:
        """How JSON names it, with the results."""
        if self.line is None:
            return {"file": self.path, **results}
        return {"file": self.path, "line": self.line, **results, "text": self.text}


def add_sample_arguments(parser: argparse.ArgumentParser, whole_files: bool = True) -> None:
    parser.add_argument(
        "files",
        nargs="*",
        default=[],
        metavar="FILE",
        help="text files, or folders of them (default: standard input, or -)",
    )
    parser.add_argument(
        "--by",
        choices=("line", "record", "file") if whole_files else ("line", "record"),
        help="what a model is given as one text (default: each line that is not blank, or with --field each record)",
    )
    parser.add_argument(
        "--exact", action="store_true", help="keep odd spaces, invisible characters and decomposed accents as they are"
    )
    add_encoding_argument(parser)
    add_threads_argument(parser)
    add_field_arguments(parser)


def add_format_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--format", choices=("table", "jsonl"), default="table", help="a table, or JSON Lines")


def list_files(paths: Iterable[str]) -> list[str]:
    """Replace each folder by the files under it that are not hidden, in an order that is the same everywhere."""
    files = []
    for path in list(paths) or [STANDARD_INPUT]:
        if path == STANDARD_INPUT or not os.path.isdir(path):
            files.append(path)
        elif found := sorted(_walk(path), key=lambda name: Path(name).parts):
            files += found
        else:
            raise ValueError(f"{path}: the folder holds no files")
    return without_standard_output(files)


def read_samples(
    path: str, arguments: argparse.Namespace, progress: Progress = None, longest: int | None = None
) -> Iterator[Sample]:
    """Yield the file's texts. A whole file is cut at a line's end after every `longest` characters."""
    if arguments.field is None:
        lines = watch_for_records(path, read_lines(path, arguments.encoding, progress))
        if arguments.by == "file":
            return _whole(path, lines, arguments.exact, longest)
        samples = (_sample(path, number, [line], arguments.exact) for number, line in enumerate(lines, 1))
        return (sample for sample in samples if sample.text.strip())
    records = RecordFile(path, arguments, progress)
    if arguments.by == "file":
        lines = (line for _, record in samples_of(records, arguments) for line in record.values[0].split("\n"))
        return _whole(path, lines, arguments.exact, longest)
    return (sample for sample, _ in samples_of(records, arguments))


def samples_of(records: RecordFile, arguments: argparse.Namespace) -> Iterator[tuple[Sample, Record]]:
    """Yield each record that has a text, and any other field that was asked for. Warn of the others."""
    first_empty, empty = 0, 0
    for record in records:
        sample = record_sample(records.path, record, arguments)
        if sample.text.strip() and all(map(clean, record.values[1:])):
            yield sample, record
        else:
            first_empty, empty = first_empty or record.line, empty + 1
    if empty:
        warn(
            f"{display_name(records.path)}: {counted(empty, 'record')} with nothing in "
            f"{' or '.join(map(repr, records.fields))} left out, the first at line {first_empty}"
        )


def record_sample(path: str, record: Record, arguments: argparse.Namespace) -> Sample:
    """A text of one line is cleaned as any line is, and a longer one as a file is."""
    text = record.values[0]
    if arguments.by == "line":
        each = (_sample(path, record.line, [line], arguments.exact) for line in _LINE_END.split(text))
        lines = [line for line in each if line.text.strip()]
        text, original = "\n".join(line.text for line in lines), "\n".join(line.original or line.text for line in lines)
        return Sample(path, record.line, text, None if text == original else original, by_line=True)
    if arguments.exact:
        return Sample(path, record.line, text)
    sample = _sample(path, record.line, _LINE_END.split(text.strip()), exact=False)
    cleaned = sample.text.strip()
    return Sample(path, record.line, cleaned, None if cleaned == text else text)


def _whole(path: str, lines: Iterable[str], exact: bool, longest: int | None) -> Iterator[Sample]:
    held: list[str] = []
    length = 0
    for line in lines:
        if longest and length >= longest:
            yield _sample(path, None, held, exact)
            held, length = [], 0
        held.append(line)
        length += len(line) + 1
    # How many line ends follow the text is an accident of the editor.
    while held and not (held[-1].strip() if exact else clean(held[-1])):
        held.pop()
    yield _sample(path, None, held, exact)


def _sample(path: str, line: int | None, lines: list[str], exact: bool) -> Sample:
    original = "\n".join(lines)
    keep_layout = line is None or len(lines) > 1
    text = original if exact else "\n".join(clean(each, keep_layout) for each in lines)
    return Sample(path, line, text, None if text == original else original)


def _walk(folder: str) -> Iterator[str]:
    def stop(error: OSError) -> NoReturn:
        raise error

    for parent, folders, names in os.walk(folder, onerror=stop):
        folders[:] = [name for name in folders if not name.startswith(".")]
        yield from (os.path.join(parent, name) for name in names if not name.startswith("."))
