"""`lexattr score`."""

import argparse
from collections.abc import Iterable
from typing import NamedTuple

from lexattr._commands.lexattr.cleaning_check import CleaningCheck
from lexattr._commands.lexattr.named_files import load_as
from lexattr._commands.lexattr.samples import (
    Sample,
    add_format_argument,
    add_sample_arguments,
    list_files,
    read_samples,
)
from lexattr._commands.lexattr.text_input import STANDARD_INPUT
from lexattr._models.model import Model, text_bytes
from lexattr._support.escapes import json_line, visible

HELP = "Measure how many bits a model needs for each text."

_ROW = "{:>12}  {:>9}  {:>9}  {}"


class _Score(NamedTuple):
    bits: float
    characters: int
    size: int


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help="a file from `lexattr train`")
    add_sample_arguments(parser)
    parser.add_argument("--total", action="store_true", help="add up the lines of each file, and print one row for it")
    add_format_argument(parser)


def run(arguments: argparse.Namespace) -> int:
    model = load_as(Model, arguments.model)
    paths = list_files(arguments.files)
    row = _json_row if arguments.format == "jsonl" else _table_row
    if arguments.format == "table":
        print(_ROW.format("bits", "chars", "bits/char", "source"))
    check = CleaningCheck([model])
    for path in paths:
        samples = check.watch(read_samples(path, arguments))
        if arguments.total:
            print(row(Sample(path, None, ""), _score(model, samples)))
        else:
            for sample in samples:
                print(row(sample, _score(model, [sample])), flush=path == STANDARD_INPUT)
    return 0


def _score(model: Model, samples: Iterable[Sample]) -> _Score:
    bits, characters, size = 0.0, 0, 0
    for sample in samples:
        data = text_bytes(sample.text)
        bits += model.bits(data)
        characters += len(sample.text)
        size += len(data)
    return _Score(bits, characters, size)


def _table_row(sample: Sample, score: _Score) -> str:
    rate = f"{score.bits / score.characters:.3f}" if score.characters else "-"
    return _ROW.format(f"{score.bits:.1f}", score.characters, rate, visible(sample.caption))


def _json_row(sample: Sample, score: _Score) -> str:
    return json_line(
        sample.record(
            bits=round(score.bits, 3),
            characters=score.characters,
            bytes=score.size,
            bits_per_character=round(score.bits / score.characters, 4) if score.characters else None,
        )
    )
