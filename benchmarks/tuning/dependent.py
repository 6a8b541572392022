"""Weighs the numbers behind chains and copies: each is changed alone, and the table shows what that does.

Most of them trade size against time or against what damage loses, so the choice is left to a person.
"""

import argparse
import random
from collections.abc import Iterator
from unittest import mock

import lexattr
from benchmarks.common import corpus, print_table
from benchmarks.dependent import edited
from lexattr import _backend
from lexattr._frames import planner
from lexattr._frames.chain import RECIPES, Recipe
from lexattr._text import encodings

# Short blocks let short texts show what happens between blocks.
BLOCK_SIZE = 1 << 18


def variants(recipe: Recipe) -> Iterator[tuple[str, Recipe]]:
    yield "As it is", recipe
    for context in recipe.contexts:
        others = tuple(other for other in recipe.contexts if other != context)
        yield f"Without the context {context}", recipe._replace(contexts=others)
    for name in "sure_length", "first_length", "rate":
        for value in getattr(recipe, name) // 2, getattr(recipe, name) * 2:
            yield f"{name} {value}", recipe._replace(**{name: value})
    yield f"table_bits {recipe.table_bits - 2}", recipe._replace(table_bits=recipe.table_bits - 2)


def weigh_chains() -> None:
    names = "formats/subtitles-3b1b.srt", "canterbury/lcet10.txt", "treebanks/raw/ru.txt"
    texts = {name: corpus(name).read_bytes()[:40_000].splitlines(keepends=True) for name in names}
    texts["formats/app-loghub.log"] = corpus("formats/app-loghub.log").read_bytes().splitlines(keepends=True)[::20]
    for number, recipe in RECIPES.items():
        rows = []
        for label, variant in variants(recipe):
            models = [(_backend.dependent.chain.ChainModel(*variant), lines) for lines in texts.values()]
            rows.append([label, *(sum(len(model.encode(line)) for line in lines) for model, lines in models)])
        print_table([f"Bytes of payload, recipe {number}", *texts], rows)


def weigh_prices(level: int) -> None:
    names = "formats/pages-news.html", "formats/mediawiki-enwiki.xml", "formats/app-loghub.log"
    texts = {name: corpus(name).read_bytes()[: 3 * BLOCK_SIZE] for name in names}
    original = corpus("canterbury/lcet10.txt").read_bytes()[:200_000]
    texts["Edited copies"] = original + b"".join(edited(original, 300, random.Random(seed)) for seed in range(2))
    with (
        mock.patch.object(encodings, "BLOCK_SIZE", BLOCK_SIZE),
        mock.patch.object(encodings, "longest_text", lambda size: 3 * size),
    ):
        rows = [["Without long", *(len(lexattr.compress(text, level)) for text in texts.values())]]
        for name in "UNSEEN_PRICES", "SEEN_PRICES":
            price, least = getattr(planner, name)
            for prices in (
                (price, least),
                (price // 2, least),
                (price * 2, least),
                (price, least // 4),
                (price, least * 4),
            ):
                with mock.patch.object(planner, name, prices):
                    sizes = [len(lexattr.compress(text, level, long=True)) for text in texts.values()]
                rows.append([f"{name} {prices}", *sizes])
    print_table([f"Bytes at level {level}", *texts], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["chains", "prices"])
    parser.add_argument("--level", type=int, default=6, help="for prices")
    arguments = parser.parse_args()
    weigh_chains() if arguments.part == "chains" else weigh_prices(arguments.level)


if __name__ == "__main__":
    main()
