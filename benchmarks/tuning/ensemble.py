"""Tunes one plan of the ensemble of mix, and prints all its plans as a file for lexattr/methods/_mix/recipes.

Each change is tried in turn, and kept if it gains. Progress goes to standard error, and Ctrl-C prints the best so far.
"""

import argparse
import contextlib
import math
import re
import runpy
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean
from typing import Any

from benchmarks.common import corpus
from benchmarks.tuning.excerpts import Excerpt, read
from benchmarks.tuning.mix.source import source_of
from lexattr import _backend
from lexattr._reference.ensemble.plan import Ensemble, Lanes, Mixer, Nodes, Plan
from lexattr._text import encodings
from lexattr.methods._mix import word_layout
from lexattr.methods._mix.recipes import RECIPE_OF_LEVEL, RECIPES

RECIPE = RECIPES[RECIPE_OF_LEVEL[9]]
# The parts do not depend on each other, so those that are not measured get the cheapest plan.
BARE = Plan(Lanes(), 1, Lanes(), Nodes(0, 1, 0, 0, 0), Mixer("", rate=0, patience=1, tolerance=1 << 15))
LEAST_GAIN = 0.01  # In percent. Any change stirs the hashes and the roundings.

IDEOGRAPHIC = (Excerpt("treebanks/raw/ja.txt", 250_000), Excerpt("treebanks/raw/zh.txt", 200_000, start=800_000))
ALPHABETIC = (
    Excerpt("english/novels.txt", 700_000, 15_595_060),
    Excerpt("canterbury/lcet10.txt", 430_000),
    Excerpt("treebanks/raw/ru.txt", 860_000, 320_000),
    Excerpt("formats/docs-c4.jsonl", 200_000, 1_500_000),
)
TROFF = ("calgary/paper1", "calgary/paper2")
GERMAN = ("treebanks/de_gsd-ud-dev.conllu", "treebanks/de_gsd-ud-test.conllu")


def training_texts(part: str) -> list[bytes]:
    if part == "ideographs":
        return read(IDEOGRAPHIC)
    troff, german = (b"".join(corpus(name).read_bytes() for name in names) for names in (TROFF, GERMAN))
    return [troff, b" ".join(re.findall(rb"(?m)^# text = (.*)", german)), *read(ALPHABETIC)]


def changed(group: Any, field: Sequence[str], change: str) -> Any:
    """`change` is a number, a factor such as x1.5, or OLD>NEW for a context, of which either may be empty."""
    if field and field[0].isdigit():
        index = int(field[0])
        return (*group[:index], changed(group[index], field[1:], change), *group[index + 1 :])
    if field:
        return group._replace(**{field[0]: changed(getattr(group, field[0]), field[1:], change)})
    if not isinstance(group, str):
        return round(group * float(change[1:])) if change.startswith("x") else type(group)(int(change))
    old, new = change.split(">")
    contexts = [*group.split(), ""]
    if old not in contexts:
        raise ValueError(f"it has no context {old}")
    contexts[contexts.index(old)] = new
    return " ".join(filter(None, contexts))


class Tuner:
    def __init__(self, part: str, plan: Plan, texts: Sequence[bytes]) -> None:
        self._part, self._texts = part, [encodings.prepare(text, RECIPE.all_forms)[0] for text in texts]
        self.plan, self._sizes = plan, self._measure(plan, "At the start")

    def attempt(self, changes: str) -> bool:
        """Try FIELD=CHANGE, or several of them apart by commas."""
        plan = self.plan
        # A slip in one change must not lose what the earlier ones found.
        try:
            for field, change in (each.split("=") for each in changes.split(",")):
                plan = changed(plan, field.split("."), change)
            sizes = self._measure(plan, changes)
        except (AttributeError, IndexError, ValueError) as error:
            print(f"{changes}: {error}", file=sys.stderr)
            return False
        gain = 100 * fmean(math.log(before / after) for before, after in zip(self._sizes, sizes, strict=True))
        print(f"    gains {gain:.3f}%{'; kept' if gain >= LEAST_GAIN else ''}", file=sys.stderr)
        if gain >= LEAST_GAIN:
            self.plan, self._sizes = plan, sizes
        return gain >= LEAST_GAIN

    def descend(self, field: str, factor: float) -> None:
        """Scale a number up for as long as that gains, or else down."""
        start = self.plan
        for scale in factor, 1 / factor:
            while self.attempt(f"{field}=x{scale:.3f}"):
                pass
            if self.plan != start:
                return

    def _measure(self, plan: Plan, title: str) -> list[float]:
        part = "words" if self._part == "ideographs" else self._part
        plans = {name: plan if name == part else BARE for name in Ensemble._fields}
        recipe = RECIPE._replace(ensemble=Ensemble(**plans | {"ideographs": plans["words"]}))
        sizes, start = [], time.process_time()
        for text in self._texts:
            bits: dict[str, float] = {}
            word_layout.encode(_backend.common.rangecoder.RangeCoder(), text, recipe, bits, True)
            sizes.append(bits[part] / 8 + 1)
        print(f"{title}: {list(map(round, sizes))} bytes, {time.process_time() - start:.1f} s", file=sys.stderr)
        return sizes


def main(argv: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.tuning.ensemble", description=__doc__)
    add = parser.add_argument
    add("part", choices=Ensemble._fields)
    add("changes", nargs="*", help="such as mixer.rate to search, mixer.rate=x2, or hashed.contexts=word2>word3+kind1")
    add("--start", type=Path, metavar="FILE", help="a file like those that this prints (level 9's)")
    add("--texts", nargs="+", type=Path, metavar="FILE", help="in place of the training texts")
    add("--factor", type=float, default=1.5, help="the step of a search (1.5)")
    arguments = parser.parse_args(argv)
    ensemble = runpy.run_path(str(arguments.start))["ENSEMBLE"] if arguments.start else RECIPE.ensemble
    texts = [path.read_bytes() for path in arguments.texts] if arguments.texts else training_texts(arguments.part)
    tuner = Tuner(arguments.part, getattr(ensemble, arguments.part), texts)
    with contextlib.suppress(KeyboardInterrupt):
        for change in arguments.changes:
            if "=" in change:
                tuner.attempt(change)
            else:
                tuner.descend(change, arguments.factor)
    print(source_of(ensemble._replace(**{arguments.part: tuner.plan}), "A tuned ensemble."), end="")


if __name__ == "__main__":
    main()
