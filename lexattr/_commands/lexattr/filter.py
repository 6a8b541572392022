"""`lexattr filter`."""

import argparse
import os
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from itertools import islice, zip_longest
from typing import NamedTuple

from lexattr._commands.lexattr.cleaning_check import CleaningCheck
from lexattr._commands.lexattr.measures import Score, measure
from lexattr._commands.lexattr.named_files import load_as
from lexattr._commands.lexattr.records.findings import Record
from lexattr._commands.lexattr.records.reader import RecordFile, counted
from lexattr._commands.lexattr.samples import Sample, add_sample_arguments, record_sample
from lexattr._commands.lexattr.selection import Selection, add_selection_arguments
from lexattr._commands.lexattr.shards import COMPRESSIONS, STANDARD_OUTPUT, open_shard, plan_outputs
from lexattr._commands.lexattr.text_input import STANDARD_INPUT, Progress, read_bytes, reading_progress
from lexattr._commands.lexattr.threads import in_order
from lexattr._commands.windows import is_terminal
from lexattr._models.model import Model

HELP = "Keep the lines or records that a model predicts well enough, unchanged."


class _Pending(NamedTuple):
    record: Record
    sample: Sample

    @property
    def text(self) -> str:
        return self.record.saved


class _Surveyed(NamedTuple):
    """A file that has been scored, and is to be read again."""

    copy: str | None  # Of what cannot be read twice.
    stamp: tuple[int, int]
    records: int


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help="a file from `lexattr train`")
    add_sample_arguments(parser, whole_files=False)
    parser.add_argument(
        "-o",
        "--output",
        default=STANDARD_OUTPUT,
        metavar="OUTPUT",
        help="a file, compressed as its name says, or a FOLDER/ for a shard for each input (default: standard output)",
    )
    parser.add_argument("--compress", choices=COMPRESSIONS, help="the format of a folder's shards (default: as read)")
    parser.add_argument("--level", type=int, choices=range(1, 10), metavar="1..9", help="of a compressed output")
    parser.add_argument("-f", "--force", action="store_true", help="replace outputs that exist")
    parser.add_argument("-q", "--quiet", action="store_true", help="show no progress and no summary")
    add_selection_arguments(parser)


def run(arguments: argparse.Namespace) -> int:
    selection = Selection(arguments)
    model = load_as(Model, arguments.model)
    plan = plan_outputs(arguments.files, arguments.output, arguments.force, arguments.model, arguments.compress)
    paths = [path for group in plan.values() for path in group]
    # A bar would be drawn among the records.
    quiet = arguments.quiet or (arguments.output == STANDARD_OUTPUT and is_terminal(sys.stdout))
    kept = read = 0
    with ExitStack() as cleanup:
        judge = _Judge(model, selection, arguments)
        if selection.percentiles:
            with reading_progress(paths, "scoring", quiet) as progress:
                judge.survey(paths, progress, cleanup)
        progress = cleanup.enter_context(reading_progress(paths, "filtering", quiet))
        for target, group in plan.items():
            with open_shard(target, arguments.force, arguments.level, arguments.threads) as shard:
                for path in group:
                    records, verdicts = judge.read(path, progress)
                    for record, passes in verdicts:
                        shard.start(records)
                        read += 1
                        if passes != arguments.invert:
                            shard.add(record.saved)
                            kept += 1
                        if path == STANDARD_INPUT:
                            sys.stdout.flush()
                    if records.heading:
                        shard.start(records)
    sys.stdout.flush()
    if sys.stderr and not arguments.quiet:
        share = f" ({kept / read:.1%})" if read else ""
        noun = "line" if arguments.field is None else "record"
        print(f"lexattr: kept {kept:,} of {counted(read, noun)}{share}{judge.summary()}", file=sys.stderr)
    return 0


class _Judge:
    """Says which records pass: as they come, or by a survey of them all."""

    def __init__(self, model: Model, selection: Selection, arguments: argparse.Namespace) -> None:
        self._model, self._selection, self._arguments = model, selection, arguments
        self._check = CleaningCheck([model])
        self._empty = 0
        self._surveyed: Iterator[_Surveyed] | None = None
        self._verdicts: Iterator[int] = iter(())
        self._range = ""

    def survey(self, paths: Sequence[str], progress: Progress, cleanup: ExitStack) -> None:
        surveyed = []

        def scores() -> Iterator[Score | None]:
            for path in paths:
                copy = None if path != STANDARD_INPUT and os.path.isfile(path) else _copy(path, cleanup)
                stamp, records = _stamp(copy or path), 0
                for _, score in self._score(RecordFile(path, self._arguments, progress, copy=copy)):
                    records += 1
                    yield score
                surveyed.append(_Surveyed(copy, stamp, records))

        verdicts, self._range = self._selection.rank(scores())
        self._surveyed, self._verdicts = iter(surveyed), iter(verdicts)

    def read(self, path: str, progress: Progress) -> tuple[RecordFile, Iterator[tuple[Record, bool]]]:
        """After a survey, the same files must be read in the same order."""
        if self._surveyed is None:
            records = RecordFile(path, self._arguments, progress)
            return records, ((record, self._selection.within_limits(score)) for record, score in self._score(records))
        surveyed = next(self._surveyed)
        records = RecordFile(path, self._arguments, progress, copy=surveyed.copy, again=True)
        return records, self._read_again(records, surveyed)

    def summary(self) -> str:
        return self._range + (f"; {self._empty:,} had no text" if self._empty else "")

    def _score(self, records: RecordFile) -> Iterator[tuple[Record, Score | None]]:
        def pending() -> Iterator[_Pending]:
            for record in records:
                sample = record_sample(records.path, record, self._arguments)
                self._check.see(sample)
                yield _Pending(record, sample)
            self._check.conclude()

        def score(each: _Pending) -> Score | None:
            return measure(self._model, each.sample) if each.sample.text.strip() else None

        for each, result in in_order(score, pending(), self._arguments.threads):
            self._empty += result is None
            yield each.record, result

    def _read_again(self, records: RecordFile, surveyed: _Surveyed) -> Iterator[tuple[Record, bool]]:
        changed = ValueError(f"{records.path} has changed since it was scored")
        for record, verdict in zip_longest(records, islice(self._verdicts, surveyed.records)):
            if record is None or verdict is None:
                raise changed
            yield record, bool(verdict)
        if _stamp(surveyed.copy or records.path) != surveyed.stamp:
            raise changed


def _copy(path: str, cleanup: ExitStack) -> str:
    copy = os.path.join(cleanup.enter_context(tempfile.TemporaryDirectory(prefix="lexattr-")), "input")
    with open(copy, "wb") as file:
        file.writelines(read_bytes(path, None))
    return copy


def _stamp(path: str) -> tuple[int, int]:
    status = os.stat(path)
    return status.st_size, status.st_mtime_ns
