"""`lexattr train`."""

import argparse
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from functools import partial

from lexattr._commands.lexattr.labels import files_by_label, labelled_samples, sort_by_label
from lexattr._commands.lexattr.named_files import check_output
from lexattr._commands.lexattr.samples import Sample, add_sample_arguments, list_files, read_samples
from lexattr._commands.lexattr.text_input import Progress, reading_progress
from lexattr._models.classifier import Classifier
from lexattr._models.model import Model, Text
from lexattr._models.training import train
from lexattr._support.atomic import atomic_write
from lexattr._support.escapes import visible
from lexattr._support.piles import Piles
from lexattr._support.threads import run_all
from lexattr.methods._registry import NUMBERS

HELP = "Train a model or a classifier on sample texts."

# In characters. A longer file becomes several samples, so that it is never all in memory.
_LONGEST_SAMPLE = 1 << 22


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_sample_arguments(parser)
    parser.add_argument("-o", "--output", required=True, metavar="MODEL", help="the file to write, such as chat.lxm")
    parser.add_argument(
        "--classifier", action="store_true", help="train a classifier: each FILE or folder is a label, named after it"
    )
    parser.add_argument(
        "--label-field", metavar="NAME", help="train a classifier: each record's label is in this field"
    )
    parser.add_argument("--method", choices=NUMBERS, default="mix", help="default: mix; for a classifier, try phrase")
    parser.add_argument("--level", type=int, choices=range(1, 10), default=6, metavar="1..9", help="default: 6")
    parser.add_argument("-f", "--force", action="store_true", help="replace MODEL if it exists")
    parser.add_argument("-q", "--quiet", action="store_true", help="show no progress and no summary")


def run(arguments: argparse.Namespace) -> int:
    by_file = arguments.classifier and arguments.label_field is None
    if arguments.label_field is not None and arguments.by == "file":
        raise ValueError("--label-field gives each record a label, so it cannot go with --by file")
    groups = files_by_label(arguments.files) if by_file else {"": list_files(arguments.files)}
    paths = [path for group in groups.values() for path in group]
    check_output(arguments.output, arguments.force, paths)
    trained: Model | Classifier
    with reading_progress(paths, "training", arguments.quiet) as progress, closing(Piles()) as piles:
        reader = _Reader(arguments, progress)
        if by_file:
            trained = _train_classifier({label: reader.texts(group) for label, group in groups.items()}, arguments)
        elif arguments.label_field is not None:
            trained = _train_classifier(sort_by_label(reader.labelled(paths), piles, arguments.label_field), arguments)
        else:
            trained = train(reader.texts(paths), method=arguments.method, level=arguments.level)
    with atomic_write(arguments.output, overwrite=arguments.force) as file:
        trained.save(file)
    if not arguments.quiet:
        summary = f"model {trained.id}" if isinstance(trained, Model) else f"classifier of {', '.join(trained.labels)}"
        print(visible(f"{arguments.output}: {summary}"))
        changed = sum(reader.tallies, Counter[bool]())
        if changed[True]:
            use = "model that is to compress" if isinstance(trained, Model) else "classifier that Python will give"
            warnings.warn(
                f"spaces, invisible characters or accents were cleaned in {changed[True]:,} of {changed.total():,} "
                f"texts; use --exact for a {use} such text",
                stacklevel=1,
            )
    return 0


class _Reader:
    def __init__(self, arguments: argparse.Namespace, progress: Progress) -> None:
        self._arguments, self._progress = arguments, progress
        # Of the texts that cleaning changed, and that it did not. Each stream has its own, so threads share none.
        self.tallies: list[Counter[bool]] = []

    def texts(self, paths: Sequence[str]) -> Iterator[str]:
        samples = (read_samples(path, self._arguments, self._progress, _LONGEST_SAMPLE) for path in paths)
        return (text for _, text in self._tallied(("", sample) for each in samples for sample in each))

    def labelled(self, paths: Sequence[str]) -> Iterator[tuple[str, str]]:
        return self._tallied(labelled_samples(paths, self._arguments, self._progress))

    def _tallied(self, samples: Iterable[tuple[str, Sample]]) -> Iterator[tuple[str, str]]:
        self.tallies.append(changed := Counter[bool]())
        for label, sample in samples:
            if sample.text:
                changed[sample.original is not None] += 1
                yield from ((label, part.text) for part in sample.parts())


def _train_classifier(samples: Mapping[str, Iterable[Text]], arguments: argparse.Namespace) -> Classifier:
    train_labels = partial(Classifier.train, method=arguments.method, level=arguments.level)
    # The phrase method learns all labels together.
    if arguments.threads == 1 or arguments.method == "phrase":
        return train_labels(samples)

    def train_label(label: str) -> Classifier | Exception:
        # Samples are read once, so a failure must not be tried again.
        try:
            return train_labels({label: samples[label]})
        except Exception as error:
            return error

    models: dict[str, Model] = {}
    with closing(run_all((partial(train_label, label) for label in samples), arguments.threads)) as results:
        for result in results:
            if isinstance(result, Exception):
                raise result
            models |= result.models
    return Classifier(models)
