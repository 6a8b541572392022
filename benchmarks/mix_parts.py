"""Where the bits of mix go, and how much larger a text gets without each part of the model."""

import argparse
from collections.abc import Callable
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import lexattr
from benchmarks.common import corpus, print_table, round_trip
from lexattr._reference.ensemble.plan import Attractors, Caches, Ensemble, Facets, Lanes, Pairs, Targets
from lexattr._reference.mix.plan import HASHED, HISTORY, Plan
from lexattr.methods._mix import blocks
from lexattr.methods._mix.design import Recipe
from lexattr.methods._mix.recipes import RECIPE_OF_LEVEL, RECIPES

FILES = ("calgary/book1", "english/gibbon.txt", "languages/russian.txt")


def changed(part: str, change: Callable[[Plan], Plan]) -> Callable[[Recipe], Recipe]:
    def apply(recipe: Recipe) -> Recipe:
        before = getattr(recipe, part)
        # No Part describes these plans, and this is all that the codec reads of one.
        return recipe._replace(**{part: SimpleNamespace(plan=change(before.plan), most_bits=before.most_bits)})

    return apply


def without(*kinds: int) -> Callable[[Plan], Plan]:
    """A lane that is kept with no context still learns, so the mixer's starting weights stay about right."""

    def change(plan: Plan) -> Plan:
        lanes = (lane._replace(kind=HASHED, context=()) if lane.kind in kinds else lane for lane in plan.lanes)
        return plan._replace(lanes=tuple(lanes))

    return change


REMOVALS: dict[str, Callable[[Recipe], Recipe]] = {
    "Word histories": changed("words", without(HISTORY)),
    "Hashed word contexts": changed("words", without(HASHED)),
    "Lexical attraction": changed("words", lambda plan: plan._replace(attractors=(), dimensions=0)),
    "Word classes": lambda recipe: recipe._replace(most_clusters=1),
    "Learning the mixer's weights": changed("words", lambda plan: plan._replace(rate=0, boost=0)),
    "Spelling contexts": changed("spelling", without(HISTORY, HASHED)),
    "Separator contexts": changed("separators", without(HISTORY, HASHED)),
    "Case contexts": changed("case", without(HISTORY, HASHED)),
}


def in_plans(*names: str, **changes: Callable[[Any], object]) -> Callable[[Recipe], Recipe]:
    """Change these fields in these plans of an ensemble."""

    def apply(recipe: Recipe) -> Recipe:
        plans = recipe.ensemble._asdict()
        for name in names:
            plans[name] = plans[name]._replace(
                **{key: each(getattr(plans[name], key)) for key, each in changes.items()}
            )
        return recipe._replace(ensemble=Ensemble(**plans))

    return apply


def no_contexts(lanes: Lanes) -> Lanes:
    return lanes._replace(contexts="none " * len(lanes.contexts.split()))


WORDS = ("words", "ideographs")
ENSEMBLE_REMOVALS: dict[str, Callable[[Recipe], Recipe]] = {
    "Word histories": in_plans(*WORDS, histories=no_contexts),
    "Hashed word contexts": in_plans(*WORDS, hashed=no_contexts),
    "Lexical attraction": in_plans(*Ensemble._fields, attractors=lambda _: Attractors(), recalls=lambda _: ()),
    "Its vectors for whole words": in_plans(*WORDS, attractors=lambda plan: plan._replace(targets=Targets())),
    "Its carried pull": in_plans(*Ensemble._fields, attractors=lambda plan: plan._replace(carry_rate=0)),
    "Its learned strengths": in_plans(*Ensemble._fields, attractors=lambda plan: plan._replace(strength_rate=0)),
    "Its facets": in_plans(*Ensemble._fields, attractors=lambda plan: plan._replace(facets=Facets())),
    "Its steering": in_plans(*Ensemble._fields, attractors=lambda plan: plan._replace(steering_rate=0)),
    "Its pairs": in_plans(*WORDS, attractors=lambda plan: plan._replace(pairs=Pairs())),
    "Its recall": in_plans(*WORDS, recalls=lambda _: ()),
    "Caches of recent words": in_plans(*WORDS, caches=lambda _: Caches()),
    "The hidden layer": in_plans(*Ensemble._fields, mixer=lambda mixer: mixer._replace(units=0)),
    "Word classes": REMOVALS["Word classes"],
}


def size_of(text: bytes, recipe: Recipe) -> int:
    payload, _, _ = round_trip(
        text,
        lambda text: blocks.encode(text, recipe).payload,
        lambda payload: blocks.decode(payload, len(text), recipe),
    )
    return len(payload)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, metavar="FILE", help="only the first 8 MiB of each is read")
    parser.add_argument("--level", type=int, choices=RECIPE_OF_LEVEL, default=6)
    parser.add_argument("--only", nargs="+", metavar="PART", help="the rows to measure, by their names")
    arguments = parser.parse_args()
    recipe = RECIPES[RECIPE_OF_LEVEL[arguments.level]]
    removals = ENSEMBLE_REMOVALS if recipe.ensemble else REMOVALS
    if unknown := set(arguments.only or ()) - set(removals):
        parser.error(f"{min(unknown)!r} is none of: {', '.join(removals)}")
    paths = arguments.files or list(map(corpus, FILES))
    texts, names = [path.read_bytes()[: 1 << 23] for path in paths], [path.name for path in paths]

    analyses = [lexattr.analyze(text, level=arguments.level) for text in texts]
    print_table(
        ["Share of the bits", *names],
        (
            [part, *(f"{analysis.bits.get(part, 0) / analysis.bytes / 8:.1%}" for analysis in analyses)]
            for part in dict.fromkeys(part for analysis in analyses for part in analysis.bits)
        ),
    )

    whole = [size_of(text, recipe) for text in texts]
    print_table(
        ["Growth without", *names],
        (
            [
                name,
                *(f"{size_of(text, remove(recipe)) / size - 1:.1%}" for text, size in zip(texts, whole, strict=True)),
            ]
            for name, remove in removals.items()
            if name in (arguments.only or removals)
        ),
    )


if __name__ == "__main__":
    main()
