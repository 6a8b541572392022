"""Tries changes to the recipe of a trained model of mix, one after another, and keeps each that saves bits.

    python -m benchmarks.tuning.models 6 words.attractors.dimensions=24 "words.hashed.contexts='word1 class1'"

The models of novels are scored on three books that follow their samples, and not on the text of `benchmarks.scoring`.
"""

import argparse
import ast
import time

from benchmarks.common import corpus
from benchmarks.tuning.mix.moves import changed
from lexattr.methods._mix import trained, training
from lexattr.methods._mix.design import ModelRecipe
from lexattr.methods._mix.recipes import MODEL_RECIPE_OF_LEVEL, MODEL_RECIPES

SETS = ("novels", "headlines", "sms", "german")


def read(name: str, every: int) -> tuple[list[bytes], list[bytes]]:
    """Return the samples, and the texts that are held out."""
    if name == "novels":
        text = corpus("english/novels.txt").read_bytes()
        return text[:51_000_000].splitlines()[::every], text[51_930_000:53_200_000].splitlines()[1:-1:3]
    lines = corpus("languages/german.txt" if name == "german" else f"short/{name}.train.txt").read_bytes().splitlines()
    return lines[: len(lines) * 9 // 10], lines[len(lines) * 9 // 10 :]


def judge(name: str, recipe: ModelRecipe, samples: list[bytes], texts: list[bytes]) -> float:
    state = training.train(samples, recipe)
    coder = trained.MixPredictor(state, recipe).message_coder()
    start = time.process_time()
    bits = sum(map(coder.bits, texts))
    size, seconds = sum(map(len, texts)), time.process_time() - start
    rate = bits / size
    print(f"{rate:.4f} bits a byte, {size / seconds / 1e6:.2f} MB/s, state of {len(state) / 1e6:.1f} MB: {name}")
    return rate


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("level", type=int, choices=MODEL_RECIPE_OF_LEVEL)
    parser.add_argument("changes", nargs="*", metavar="FIELD=VALUE")
    parser.add_argument("--set", choices=SETS, default=SETS[0])
    parser.add_argument("--every", type=int, default=4, metavar="N", help="take every Nth line of the novels (4)")
    arguments = parser.parse_intermixed_args()
    data, recipe = read(arguments.set, arguments.every), MODEL_RECIPES[MODEL_RECIPE_OF_LEVEL[arguments.level]]
    best = judge("as it is", recipe, *data)
    for change in arguments.changes:
        field, _, value = change.partition("=")
        candidate = changed(recipe, ("parts", *field.split(".")), ast.literal_eval(value))
        if (rate := judge(change, candidate, *data)) < best:
            best, recipe = rate, candidate


if __name__ == "__main__":
    main()
