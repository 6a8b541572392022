"""`lexattr classify`."""

import argparse

from lexattr._commands.lexattr.cleaning_check import CleaningCheck
from lexattr._commands.lexattr.named_files import load_as
from lexattr._commands.lexattr.samples import add_format_argument, add_sample_arguments, list_files
from lexattr._commands.lexattr.text_input import STANDARD_INPUT
from lexattr._commands.lexattr.threads import in_order
from lexattr._models.classifier import Classifier
from lexattr._support.escapes import json_line, visible

HELP = "Give each text the label that takes the fewest bits."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("classifier", metavar="CLASSIFIER", help="a file from `lexattr train --classifier`")
    add_sample_arguments(parser)
    add_format_argument(parser)


def run(arguments: argparse.Namespace) -> int:
    classifier = load_as(Classifier, arguments.classifier)
    paths = list_files(arguments.files)
    width = max(len(visible(label)) for label in ["label", *classifier.labels])

    def table_row(label: str, margin: str, caption: str) -> str:
        return f"{visible(label):<{width}}  {margin:>9}  {visible(caption)}"

    if arguments.format == "table":
        print(table_row("label", "margin", "source"))
    # A phrase classifier has no models to check.
    check = CleaningCheck(getattr(classifier, "models", {}).values())
    samples = (part for sample in check.read(paths, arguments) for part in sample.parts())
    for sample, ranking in in_order(lambda sample: classifier.rank(sample.text), samples, arguments.threads):
        best = ranking[0][0]
        if arguments.format == "jsonl":
            row = json_line(sample.record(label=best, margins={name: round(bits, 3) for name, bits in ranking}))
        else:
            row = table_row(best, f"{ranking[1][1]:.1f}" if ranking[1:] else "-", sample.caption)
        print(row, flush=sample.path == STANDARD_INPUT)
    return 0
