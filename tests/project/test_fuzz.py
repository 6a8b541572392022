"""A short, seeded run of each fuzz target, without the sanitizers."""

import random
from contextlib import suppress
from unittest import mock

import pytest
from phrase_helpers import EVERYTHING, features_decoded
from stream_helpers import THOROUGH

from fuzz.targets import GROUPS, targets_of
from fuzz.targets.options import models
from lexattr import LexattrError
from lexattr.methods._mix import character_layout, word_layout
from lexattr.methods._mix.recipes import MODEL_RECIPES, RECIPES


def mutate(data, generator):
    data = bytearray(data)
    for _ in range(generator.choice([1, 1, 2, 8])):
        # Half of the edits fall near the start, where sizes and counts are.
        start = generator.randint(0, min(len(data), generator.choice([32, len(data)])))
        end = start + generator.choice([0, 1, 1, 1, 4, len(data)])
        size = generator.choice([end - start, end - start, 0, 3]) % 1000
        data[start:end] = generator.choice([generator.randbytes(size), bytes(size), b"\xff" * size])
    return bytes(data)


@pytest.mark.parametrize(("group", "name"), [(group, name) for group in GROUPS for name in targets_of(group)])
def test_mutated_seeds_are_handled_or_refused(group, name):
    target = targets_of(group)[name]
    seeds, generator = target.seeds(), random.Random(f"{group} {name}")
    for seed in seeds:
        target.run(seed)
    for _ in range((2 if target.slow else 100) * (50 if THOROUGH else 1)):
        with suppress(LexattrError):
            target.run(mutate(generator.choice(seeds), generator))


def test_the_seeds_reach_every_recipe_and_layout_of_mix():
    reached = set()
    for name in ("decode", "round-trip"):
        target = targets_of("mix")[name]
        for layout in (character_layout, word_layout):
            with mock.patch.object(layout, "decode", wraps=layout.decode) as decode:
                for seed in target.seeds():
                    target.run(seed)
            reached |= {(name, layout, id(call.args[-1])) for call in decode.call_args_list}
    assert len(reached) == 2 * 2 * len(RECIPES)
    assert {model._header.setting for model in models("mix")} == set(MODEL_RECIPES)


@pytest.mark.parametrize("name", ["decode", "round-trip"])
def test_the_seeds_reach_every_layout_and_form_of_phrase(name):
    target = targets_of("phrase")[name]
    with features_decoded() as reached:
        for seed in target.seeds():
            target.run(seed)
    assert reached == EVERYTHING


def test_the_long_seeds_of_phrase_choose_every_layout():
    target = targets_of("phrase")["long"]
    with features_decoded() as reached:
        for seed in target.seeds():
            target.run(seed)
    assert reached >= {"phrases", "records", "bytes"}
