"""`lexattr train`."""

import argparse
import os
import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from lexattr._commands.lexattr.compressed import without_suffixes
from lexattr._commands.lexattr.named_files import check_output
from lexattr._commands.lexattr.samples import add_sample_arguments, list_files, read_samples
from lexattr._commands.lexattr.text_input import STANDARD_INPUT, Progress, reading_progress
from lexattr._models.classifier import Classifier
from lexattr._models.model import Model
from lexattr._models.training import train
from lexattr._support.atomic import atomic_write
from lexattr._support.escapes import visible
from lexattr.methods._registry import TRAINABLE

HELP = "Train a model or a classifier on sample texts."

# In characters. A longer file becomes several samples, so that it is never all in memory.
_LONGEST_SAMPLE = 1 << 22


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_sample_arguments(parser)
    parser.add_argument("-o", "--output", required=True, metavar="MODEL", help="the file to write, such as chat.lxm")
    parser.add_argument(
        "--classifier", action="store_true", help="train a classifier: each FILE or folder is a label, named after it"
    )
    parser.add_argument("--method", choices=TRAINABLE, default="mix", help="default: mix")
    parser.add_argument("--level", type=int, choices=range(1, 10), default=6, metavar="1..9", help="default: 6")
    parser.add_argument("-f", "--force", action="store_true", help="replace MODEL if it exists")
    parser.add_argument("-q", "--quiet", action="store_true", help="show no progress and no summary")


def run(arguments: argparse.Namespace) -> int:
    groups = _labels(arguments.files) if arguments.classifier else {"": list_files(arguments.files)}
    paths = [path for group in groups.values() for path in group]
    check_output(arguments.output, arguments.force, paths)
    options = {"method": arguments.method, "level": arguments.level}
    changed: Counter[bool] = Counter()
    with reading_progress(paths, "training", arguments.quiet) as progress:
        texts = {label: _texts(group, arguments, progress, changed) for label, group in groups.items()}
        trained = Classifier.train(texts, **options) if arguments.classifier else train(texts[""], **options)
    with atomic_write(arguments.output, overwrite=arguments.force) as file:
        trained.save(file)
    if not arguments.quiet:
        summary = f"model {trained.id}" if isinstance(trained, Model) else f"classifier of {', '.join(trained.models)}"
        print(visible(f"{arguments.output}: {summary}"))
        if changed[True]:
            warnings.warn(
                f"spaces, invisible characters or accents were cleaned in {changed[True]:,} of {changed.total():,} "
                "texts; use --exact for a model that is to compress such text",
                stacklevel=1,
            )
    return 0


def _labels(paths: Sequence[str]) -> dict[str, list[str]]:
    if len(paths) < 2 or STANDARD_INPUT in paths:
        raise ValueError("a classifier needs a file or folder for each label, and two labels or more")
    named: dict[str, str] = {}
    for path in paths:
        label = Path(os.path.abspath(path)).name if os.path.isdir(path) else Path(without_suffixes(path)).stem
        if label in named:
            raise ValueError(
                f"{named[label]} and {path} would both be the label {label!r}; rename one, or give their folders"
            )
        named[label] = path
    return {label: list_files([path]) for label, path in named.items()}


def _texts(
    paths: Sequence[str], arguments: argparse.Namespace, progress: Progress, changed: Counter[bool]
) -> Iterator[str]:
    for path in paths:
        for sample in read_samples(path, arguments, progress, _LONGEST_SAMPLE):
            if sample.text:
                changed[sample.original is not None] += 1
                yield sample.text
