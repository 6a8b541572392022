"""Cuts the files that a command is given into the texts that a model sees: lines, or whole files."""

import argparse
import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple, NoReturn

from lexattr._commands.lexattr.cleaning import clean
from lexattr._commands.lexattr.text_input import STANDARD_INPUT, Progress, add_encoding_argument, read_lines


class Sample(NamedTuple):
    path: str
    # None for a whole file.
    line: int | None
    text: str
    # The text as it was saved, if cleaning changed it.
    original: str | None = None

    @property
    def source(self) -> str:
        return self.path if self.line is None else f"{self.path}:{self.line}"

    @property
    def caption(self) -> str:
        """How a table names it. A line is short enough to show."""
        return self.source if self.line is None else f"{self.source}  {self.text}"

    def record(self, **results: object) -> dict[str, object]:
        """How JSON names it, with the results."""
        if self.line is None:
            return {"file": self.path, **results}
        return {"file": self.path, "line": self.line, **results, "text": self.text}


def add_sample_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files",
        nargs="*",
        default=[],
        metavar="FILE",
        help="text files, or folders of them (default: standard input, or -)",
    )
    parser.add_argument(
        "--by",
        choices=("line", "file"),
        default="line",
        help="what counts as one text (default: each line that is not blank)",
    )
    parser.add_argument(
        "--exact", action="store_true", help="keep odd spaces, invisible characters and decomposed accents as they are"
    )
    add_encoding_argument(parser)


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
    return files


def read_samples(
    path: str, arguments: argparse.Namespace, progress: Progress = None, longest: int | None = None
) -> Iterator[Sample]:
    """Yield the file's texts. A whole file is cut at a line's end after every `longest` characters."""
    lines = read_lines(path, arguments.encoding, progress)
    if arguments.by == "line":
        samples = (_sample(path, number, [line], arguments.exact) for number, line in enumerate(lines, 1))
        yield from (sample for sample in samples if sample.text.strip())
        return
    held: list[str] = []
    length = 0
    for line in lines:
        if longest and length >= longest:
            yield _sample(path, None, held, arguments.exact)
            held, length = [], 0
        held.append(line)
        length += len(line) + 1
    # How many line ends follow the text is an accident of the editor.
    while held and not (held[-1].strip() if arguments.exact else clean(held[-1])):
        held.pop()
    yield _sample(path, None, held, arguments.exact)


def _sample(path: str, line: int | None, lines: list[str], exact: bool) -> Sample:
    original = "\n".join(lines)
    text = original if exact else "\n".join(clean(each, keep_layout=line is None) for each in lines)
    return Sample(path, line, text, None if text == original else original)


def _walk(folder: str) -> Iterator[str]:
    def stop(error: OSError) -> NoReturn:
        raise error

    for parent, folders, names in os.walk(folder, onerror=stop):
        folders[:] = [name for name in folders if not name.startswith(".")]
        yield from (os.path.join(parent, name) for name in names if not name.startswith("."))
