"""`lexattr explain`."""

import argparse
import os
import sys

from lexattr._commands.lexattr import shading
from lexattr._commands.lexattr.cleaning_check import CleaningCheck
from lexattr._commands.lexattr.named_files import check_output, load_as
from lexattr._commands.lexattr.samples import add_sample_arguments, list_files
from lexattr._commands.lexattr.text_input import STANDARD_INPUT
from lexattr._commands.lexattr.threads import in_order
from lexattr._commands.windows import is_terminal, is_windows
from lexattr._models.model import Model
from lexattr._support.atomic import atomic_write

HELP = "Show each text shaded by how much it surprises a model."


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help="a file from `lexattr train`")
    add_sample_arguments(parser)
    parser.add_argument("--html", metavar="PAGE", help="write one self-contained HTML file instead")
    parser.add_argument("-f", "--force", action="store_true", help="replace PAGE if it exists")
    parser.add_argument(
        "--color",
        choices=("auto", "always", "never"),
        default="auto",
        help="without colour, each piece is listed with its bits (default: colour on a terminal)",
    )


def run(arguments: argparse.Namespace) -> int:
    model = load_as(Model, arguments.model)
    paths = list_files(arguments.files)
    samples = (part for sample in CleaningCheck([model]).read(paths, arguments) for part in sample.parts())
    texts = (
        shading.Explained(sample.source, pieces)
        for sample, pieces in in_order(lambda sample: model.surprisal(sample.text), samples, arguments.threads)
    )
    if arguments.html is not None:
        check_output(arguments.html, arguments.force, [arguments.model, *paths])
        with atomic_write(arguments.html, overwrite=arguments.force) as file:
            file.writelines(part.encode() for part in shading.html_page(texts, model.id))
        return 0
    for part in shading.coloured(texts) if _wants_colour(arguments.color) else shading.listed(texts):
        print(part, flush=STANDARD_INPUT in paths)
    return 0


def _wants_colour(choice: str) -> bool:
    if choice != "auto":
        return choice == "always"
    # The old Windows console prints escape sequences as they are.
    capable = "WT_SESSION" in os.environ or "TERM" in os.environ or not is_windows()
    return capable and is_terminal(sys.stdout) and not os.environ.get("NO_COLOR") and os.environ.get("TERM") != "dumb"
