"""`lexattr score`."""

import argparse
import math
from functools import partial

from lexattr._commands.lexattr.cleaning_check import CleaningCheck
from lexattr._commands.lexattr.measures import Score, measure, total
from lexattr._commands.lexattr.named_files import load_as
from lexattr._commands.lexattr.samples import Sample, add_format_argument, add_sample_arguments, list_files
from lexattr._commands.lexattr.text_input import STANDARD_INPUT
from lexattr._commands.lexattr.threads import in_order
from lexattr._models.model import Model
from lexattr._support.escapes import json_line, visible

HELP = "Measure how many bits a model needs for each text."

_COLUMNS = "{:>12}  {:>9}  {:>9}  "
_WORD_COLUMNS = "{:>9}  {:>11}  "


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help="a file from `lexattr train`")
    add_sample_arguments(parser)
    parser.add_argument("--total", action="store_true", help="add up the texts of each file, and print one row for it")
    parser.add_argument("--perplexity", action="store_true", help="count words too, and give the perplexity for each")
    add_format_argument(parser)


def run(arguments: argparse.Namespace) -> int:
    model = load_as(Model, arguments.model)
    paths = list_files(arguments.files)
    row = partial(_json_row if arguments.format == "jsonl" else _table_row, by_word=arguments.perplexity)
    if arguments.format == "table":
        more = _WORD_COLUMNS.format("words", "perplexity") if arguments.perplexity else ""
        print(_COLUMNS.format("bits", "chars", "bits/char") + more + "source")
    check = CleaningCheck([model])
    # Threads are kept busy across files, unless each is added up.
    for group in ([path] for path in paths) if arguments.total else [paths]:
        scores = in_order(partial(measure, model), check.read(group, arguments), arguments.threads)
        if arguments.total:
            print(row(Sample(group[0], None, ""), total(score for _, score in scores)))
        else:
            for sample, score in scores:
                print(row(sample, score), flush=sample.path == STANDARD_INPUT)
    return 0


def _table_row(sample: Sample, score: Score, by_word: bool) -> str:
    rate = f"{score.bits / score.characters:.3f}" if score.characters else "-"
    row = _COLUMNS.format(f"{score.bits:.1f}", score.characters, rate)
    if by_word:
        row += _WORD_COLUMNS.format(score.words, f"{score.perplexity:.6g}" if score.words else "-")
    return row + visible(sample.caption)


def _json_row(sample: Sample, score: Score, by_word: bool) -> str:
    results: dict[str, object] = {
        "bits": round(score.bits, 3),
        "characters": score.characters,
        "bytes": score.size,
        "bits_per_character": round(score.bits / score.characters, 4) if score.characters else None,
    }
    if by_word:
        # JSON has no infinity.
        is_finite = score.words and score.perplexity < math.inf
        results |= {"words": score.words, "perplexity": round(score.perplexity, 3) if is_finite else None}
    return json_line(sample.record(**results))
