"""Tunes a recipe of the phrase method, and shows what its effort buys.

Each number that costs no time is scaled up and down for as long as the training texts shrink, and the result is kept
only if the held-out texts shrink too. The numbers that do cost time are left for a person to choose from the table.
"""

import argparse
from collections.abc import Sequence
from functools import partial
from statistics import geometric_mean

from benchmarks.common import print_table, timed
from benchmarks.tuning.excerpts import Excerpt, read
from lexattr._text import encodings
from lexattr.methods._phrase import blocks
from lexattr.methods._phrase.payload import PHRASES
from lexattr.methods._phrase.recipes import RECIPES, Recipe

# None is in the prose suite or among the stored files, so that those can judge the result.
TRAINING = (
    Excerpt("english/novels.txt", 3_000_000),
    Excerpt("canterbury/asyoulik.txt", 125_000),
    Excerpt("canterbury/lcet10.txt", 400_000),
    Excerpt("canterbury/world192.txt", 800_000),
    *(Excerpt(f"treebanks/raw/{language}.txt", 1_200_000) for language in ("ru", "fi", "hi", "zh", "ko")),
)
HELD_OUT = (
    Excerpt("english/novels.txt", 1_000_000, start=30_000_000),
    Excerpt("english/children.txt", 1_000_000),
    Excerpt("canterbury/plrabn12.txt", 480_000),
    *(Excerpt(f"treebanks/raw/{language}.txt", 1_200_000) for language in ("ar", "ja", "tr")),
)
FREE = ("rule_cost", "first_premium", "loner_share", "shortest_repeat", "letter_cost")
EFFORT = ("class_rounds", "rule_work", "least_progress", "hit_rounds", "least_hits")
FACTORS = (1.5, 1.15)
MOST_LONERS = 48
# A smaller gain is chance.
LEAST_GAIN = 0.9999


def bits_a_byte(texts: Sequence[bytes], recipe: Recipe) -> float:
    plain = [(*encodings.prepare(text, all_forms=True)[:2], len(text)) for text in texts]
    return geometric_mean(8 * len(blocks.encode_in_layout(*each, PHRASES, recipe).payload) / each[2] for each in plain)


def descend(texts: Sequence[bytes], recipe: Recipe) -> Recipe:
    best = bits_a_byte(texts, recipe)
    for factor in FACTORS:
        for name in FREE:
            for scale in factor, 1 / factor:
                while (tried := recipe._replace(**{name: round(getattr(recipe, name) * scale)})) != recipe:
                    if tried.loner_share > MOST_LONERS or (bits := bits_a_byte(texts, tried)) > LEAST_GAIN * best:
                        break
                    recipe, best = tried, bits
    return recipe


def effort_rows(texts: Sequence[bytes], recipe: Recipe) -> list[list[str]]:
    rows = []
    for name in EFFORT:
        for value in sorted({max(getattr(recipe, name) // 2, 1), 2 * getattr(recipe, name)} - {getattr(recipe, name)}):
            bits, seconds = timed(partial(bits_a_byte, texts, recipe), repeats=2)
            other_bits, other_seconds = timed(partial(bits_a_byte, texts, recipe._replace(**{name: value})), repeats=2)
            rows.append([f"{name}={value}", f"{other_bits / bits:.4f}", f"{other_seconds / seconds:.2f}"])
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("recipe", type=int, choices=RECIPES)
    given = RECIPES[parser.parse_args().recipe]
    training, held_out = read(TRAINING), read(HELD_OUT)
    tuned = descend(training, given)
    before, after = bits_a_byte(held_out, given), bits_a_byte(held_out, tuned)
    kept = tuned if after < before else given
    print(f"Held out: {before:.4f} bits a byte before, and {after:.4f} after.\n\n{kept}\n")
    print_table(["With", "Size", "Time"], effort_rows(held_out, kept))


if __name__ == "__main__":
    main()
