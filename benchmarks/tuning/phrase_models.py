"""Shows what changing each number of a phrase model's recipe does to its packed messages, and to its own size.

The two trade against each other, so a person chooses from the table. Only the training files of the short sets are
read, with every tenth line held out, so that their test files and all other records can judge the result.
"""

import argparse
from statistics import geometric_mean

from benchmarks.common import corpus, print_table
from lexattr import _backend
from lexattr._reference.phrase.limits import CLASSES
from lexattr.methods._phrase import trained, training
from lexattr.methods._phrase.recipes import MODEL_RECIPES, ModelRecipe

SETS = ("short/headlines.train.txt", "short/sms.train.txt")
FACTOR = 1.5


def sizes_of(lines: list[bytes], recipe: ModelRecipe) -> tuple[int, int]:
    book = training.train((line for number, line in enumerate(lines) if number % 10), recipe)
    coder = _backend.phrase.messages.MessageCoder(book)
    return sum(len(coder.pack(line)) for line in lines[::10]), len(trained.state_of(book))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("recipe", type=int, choices=MODEL_RECIPES)
    parser.add_argument("--numbers", nargs="+", choices=ModelRecipe._fields, default=ModelRecipe._fields)
    arguments = parser.parse_args()
    recipe, sets = MODEL_RECIPES[arguments.recipe], [corpus(name).read_bytes().splitlines() for name in SETS]

    def sizes(recipe: ModelRecipe) -> list[float]:
        return list(map(geometric_mean, zip(*(sizes_of(lines, recipe) for lines in sets), strict=True)))

    given, rows = sizes(recipe), []
    for name in arguments.numbers:
        now = getattr(recipe, name)
        for value in sorted({max(round(now / FACTOR), 1), round(now * FACTOR)} - {now}):
            if not name.endswith("classes") or value <= CLASSES:
                ratios = [new / old for new, old in zip(sizes(recipe._replace(**{name: value})), given, strict=True)]
                rows.append([f"{name}={value}", *(f"{ratio:.4f}" for ratio in ratios)])
    print_table(["With", "Messages", "Model"], rows)


if __name__ == "__main__":
    main()
