"""Greedy search over a part's contexts, and coordinate descent on its numbers."""

import random
from collections.abc import Iterator
from itertools import chain, islice, zip_longest
from typing import NamedTuple

from benchmarks.tuning.mix import moves
from benchmarks.tuning.mix.judge import Judge
from benchmarks.tuning.mix.moves import Field
from lexattr.methods._mix.design import Recipe

# In percent. Any change stirs the hashes and the roundings, so a smaller gain is as likely to be luck.
_LEAST_GAIN = 0.001
_FIRST_FACTOR = 1.5


class Stage(NamedTuple):
    """One search of one part, and its gains in percent."""

    title: str
    training_gain: float
    held_out_gain: float
    kept: bool
    recipe: Recipe  # The best so far.


class Search:
    """`tries` is how many changes to a list of contexts are drawn for each greedy step."""

    def __init__(self, training: Judge, held_out: Judge, tries: int, seed: int) -> None:
        self._training, self._held_out, self._tries = training, held_out, tries
        self._random = random.Random(seed)

    def tune(self, recipe: Recipe, part: str, done_rounds: int) -> Iterator[Stage]:
        """Search the contexts, then the numbers, by finer steps each round. Held-out texts may veto either."""
        factor = 1 + (_FIRST_FACTOR - 1) / (1 + done_rounds)
        for kind, title in (str, "contexts"), (int, "numbers"):
            found = recipe
            for field in moves.fields_of(recipe, part, kind):
                found = self._choose(found, part, field) if kind is str else self._descend(found, part, field, factor)
            timed = found != recipe
            gains = self._training.gain(recipe, found, timed), self._held_out.gain(recipe, found, timed)
            kept = min(gains) > 0
            recipe = found if kept else recipe
            yield Stage(f"{part}, {title}", *gains, kept, recipe)

    def _choose(self, recipe: Recipe, part: str, field: Field) -> Recipe:
        """Take the best of some changes to a list of contexts, for as long as it gains."""
        while True:
            gains = {each: self._training.gain(recipe, each) for each in self._draw(recipe, part, field)}
            if max(gains.values(), default=0) < _LEAST_GAIN:
                return recipe
            recipe = max(gains, key=gains.__getitem__)

    def _draw(self, recipe: Recipe, part: str, field: Field) -> Iterator[Recipe]:
        """Take from each kind of change in turn, or those that have many forms would crowd out the others."""
        kinds = moves.context_changes(field, moves.value_of(recipe, field))
        in_turn = chain.from_iterable(zip_longest(*(self._random.sample(kind, len(kind)) for kind in kinds)))
        recipes = (moves.changed(recipe, field, text) for text in in_turn if text is not None)
        return islice((each for each in recipes if moves.is_valid(each, part)), self._tries)

    def _descend(self, recipe: Recipe, part: str, field: Field, factor: float) -> Recipe:
        """Scale a number up for as long as that gains, or else down."""
        start = recipe
        for scale in factor, 1 / factor:
            while True:
                moved = moves.changed(recipe, field, moves.stepped(field, moves.value_of(recipe, field), scale))
                if moved == recipe or not moves.is_valid(moved, part):
                    break
                if self._training.gain(recipe, moved, moves.affects_time(field)) < _LEAST_GAIN:
                    break
                recipe = moved
            if recipe != start:
                break
        return recipe
