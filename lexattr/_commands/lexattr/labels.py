"""Finds the samples of each label, for training a classifier: by the names of files, or by a field of each record."""

import argparse
import os
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from lexattr._commands.lexattr.cleaning import clean
from lexattr._commands.lexattr.compressed import without_suffixes
from lexattr._commands.lexattr.records.findings import listing
from lexattr._commands.lexattr.records.reader import RecordFile, warn
from lexattr._commands.lexattr.samples import Sample, list_files, samples_of
from lexattr._commands.lexattr.text_input import STANDARD_INPUT, Progress
from lexattr._models.model import text_bytes
from lexattr._support.piles import Piles

# Past this many, labels that have hardly two records each are taken for a mistake, such as a column of ids.
_MANY_LABELS = 100
_WHOLE_NUMBER = re.compile(r"^(-?[0-9]+)\.0$")


def files_by_label(paths: Sequence[str]) -> dict[str, list[str]]:
    if len(paths) < 2 or STANDARD_INPUT in paths:
        raise ValueError(
            "a classifier needs a file or folder for each label, and two labels or more; or --field and --label-field"
        )
    named: dict[str, str] = {}
    for path in paths:
        label = Path(os.path.abspath(path)).name if os.path.isdir(path) else Path(without_suffixes(path)).stem
        if label in named:
            raise ValueError(
                f"{named[label]} and {path} would both be the label {label!r}; rename one, or give their folders"
            )
        named[label] = path
    return {label: list_files([path]) for label, path in named.items()}


def labelled_samples(
    paths: Sequence[str], arguments: argparse.Namespace, progress: Progress
) -> Iterator[tuple[str, Sample]]:
    for path in paths:
        records = RecordFile(path, arguments, progress, [arguments.field, arguments.label_field])
        yield from ((clean(record.values[1]), sample) for sample, record in samples_of(records, arguments))


def sort_by_label(texts: Iterable[tuple[str, str]], piles: Piles, field: str) -> dict[str, Iterator[bytes]]:
    """Return the texts of each label, in the order that the labels first came."""
    numbers: dict[str, int] = {}
    count = 0
    for label, text in texts:
        piles.add(numbers.setdefault(label, len(numbers)), text_bytes(text))
        count += 1
    if len(numbers) < 2:
        found = f"only {next(iter(numbers))!r}" if numbers else "none"
        raise ValueError(f"a classifier needs two labels or more, but the field {field!r} holds {found}")
    if len(numbers) > _MANY_LABELS and 2 * len(numbers) > count:
        raise ValueError(f"the field {field!r} has {len(numbers):,} values for {count:,} texts, so it holds no labels")
    _warn_of_spellings(numbers, field)
    return {label: piles.read(number) for label, number in numbers.items()}


def _warn_of_spellings(labels: Iterable[str], field: str) -> None:
    """People type one label in several ways, and pandas saves 1 as 1.0 in a file where any label is missing."""
    spellings = defaultdict(list)
    for label in labels:
        plain = unicodedata.normalize("NFKC", label).casefold().rstrip(".。")
        spellings[_WHOLE_NUMBER.sub(r"\1", plain)].append(label)
    if alike := [label for group in spellings.values() if len(group) > 1 for label in group]:
        warn(f"the field {field!r} has labels that differ only in spelling, and are kept apart: {listing(alike)}")
