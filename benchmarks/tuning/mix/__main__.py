"""Searches for a better recipe of mix, and prints it as a file for lexattr/methods/_mix/recipes.

Progress goes to standard error. Ctrl-C prints the best recipe so far.
"""

import argparse
import contextlib
import runpy
import sys
from collections.abc import Sequence
from pathlib import Path

from benchmarks.tuning.excerpts import read
from benchmarks.tuning.mix import texts
from benchmarks.tuning.mix.judge import Judge
from benchmarks.tuning.mix.moves import PARTS, is_valid
from benchmarks.tuning.mix.search import Search
from benchmarks.tuning.mix.source import source_of
from lexattr.methods._mix.blocks import CHARACTERS, WORDS
from lexattr.methods._mix.design import Recipe
from lexattr.methods._mix.recipes import RECIPES


def parse(argv: Sequence[str] | None) -> tuple[Recipe, argparse.Namespace]:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.tuning.mix", description=__doc__)
    add = parser.add_argument
    add("start", help="a recipe's number, or a file like those that this prints")
    add("--parts", nargs="+", choices=PARTS, default=PARTS, metavar="PART", help=f"of {', '.join(PARTS)} (all)")
    add("--rounds", type=int, default=2, help="how often each part is searched (2)")
    add("--tries", type=int, default=40, help="changes of context tried for each one taken; 0 tunes only numbers (40)")
    add("--price", type=float, default=0, help="the percentage of size that halving the time is worth (0)")
    add("--train", nargs="+", type=Path, metavar="FILE", help="in place of the training texts in texts.py")
    add("--held-out", nargs="+", type=Path, metavar="FILE", help="in place of the held-out ones")
    add("--most-bytes", type=int, default=1 << 23, help="read no more of each text, for a quick run")
    add("--threads", type=int, default=1, help="how many texts are coded at once (1)")
    add("--seed", type=int, default=0, help="chooses the contexts that are tried (0)")
    arguments = parser.parse_args(argv)
    if min(arguments.rounds, arguments.most_bytes, arguments.threads) < 1 or min(arguments.tries, arguments.price) < 0:
        parser.error("--rounds, --most-bytes and --threads must be 1 or more, and --tries and --price 0 or more")
    for path in (*(arguments.train or ()), *(arguments.held_out or ())):
        if not path.is_file():
            parser.error(f"{path} is not a file")
    recipe = {str(number): recipe for number, recipe in RECIPES.items()}.get(arguments.start)
    if recipe is None and Path(arguments.start).is_file():
        recipe = runpy.run_path(arguments.start).get("RECIPE")
    if recipe is None:
        parser.error(f"{arguments.start} is neither a recipe's number nor a file that defines RECIPE")
    if invalid := [part for part in PARTS if not is_valid(recipe, part)]:
        parser.error(f"{invalid[0]} names an unknown feature, or has a number that is out of range")
    return recipe, arguments


def search_in(layout: int, arguments: argparse.Namespace) -> Search:
    def judge(paths: list[Path] | None, excerpts: Sequence[texts.Excerpt]) -> Judge:
        whole = [path.read_bytes() for path in paths] if paths else read(excerpts)
        return Judge([text[: arguments.most_bytes] for text in whole], layout, arguments.price, arguments.threads)

    training = judge(arguments.train, texts.TRAINING[layout])
    return Search(training, judge(arguments.held_out, texts.HELD_OUT[layout]), arguments.tries, arguments.seed)


def main(argv: Sequence[str] | None = None) -> None:
    recipe, arguments = parse(argv)
    layouts = {part: CHARACTERS if part == "characters" else WORDS for part in arguments.parts}
    searches = {layout: search_in(layout, arguments) for layout in set(layouts.values())}
    with contextlib.suppress(KeyboardInterrupt):
        for done in range(arguments.rounds):
            for part, layout in layouts.items():
                for stage in searches[layout].tune(recipe, part, done):
                    recipe = stage.recipe
                    print(
                        f"Round {done + 1}, {stage.title}: gains {stage.training_gain:.3f}% in training and"
                        f" {stage.held_out_gain:.3f}% held out; {'kept' if stage.kept else 'not kept'}",
                        file=sys.stderr,
                    )
    print(source_of(recipe, f"Tuned from recipe {Path(arguments.start).stem}."), end="")


if __name__ == "__main__":
    main()
