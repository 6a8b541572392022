"""The tuner in benchmarks/tuning/mix, on texts small enough to need no corpora."""

import itertools
import math
import random

import pytest
from helpers import prose

from benchmarks.common import PROSE_SUITE
from benchmarks.tuning.mix import moves, texts
from benchmarks.tuning.mix.__main__ import main
from benchmarks.tuning.mix.judge import Judge
from benchmarks.tuning.mix.search import Search
from benchmarks.tuning.mix.source import source_of
from lexattr._text import encodings
from lexattr.methods._mix import blocks
from lexattr.methods._mix.design import Hashed, Mixer, Part, Prior
from lexattr.methods._mix.recipes import RECIPES

# Its one context says nothing, and it learns far too slowly.
POOR = RECIPES[1]._replace(
    characters=Part(
        hashed=Hashed("phase", weight=4096, gain=4, inertia=20, table_bits=16),
        prior=Prior(gain=10, inertia=100),
        mixer=Mixer(rate=100, boost=100, halving=100, tolerance=40),
    )
)


def recipe_in(source):
    names = {}
    exec(source, names)
    return names["RECIPE"]


def size_of(text, recipe, layout=blocks.CHARACTERS):
    return len(blocks.encode_in_layout(*encodings.prepare(text)[:2], layout, recipe).payload)


@pytest.mark.parametrize("number", RECIPES)
def test_a_printed_recipe_reads_back(number):
    source = source_of(RECIPES[number], "A recipe.")
    assert recipe_in(source) == RECIPES[number]
    assert max(map(len, source.splitlines())) <= 120


def test_the_command_finds_better_contexts_and_numbers(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "poor.py").write_text(source_of(POOR, "A poor recipe."))
    (tmp_path / "one").write_bytes(prose(1500, seed=1))
    (tmp_path / "two").write_bytes(prose(1500, seed=2))
    main(["poor.py", "--parts=characters", "--rounds=1", "--tries=12", "--train=one", "--held-out=two"])
    output = capsys.readouterr()
    tuned, unseen = recipe_in(output.out), prose(1500, seed=3)
    assert output.err.count("; kept") == 2
    assert tuned.characters.hashed.contexts != "phase"
    assert tuned.characters.hashed.gain > 4
    assert tuned._replace(characters=POOR.characters) == POOR
    assert size_of(unseen, tuned) < 0.7 * size_of(unseen, POOR)


def test_held_out_texts_veto_what_helps_only_in_training():
    noise = bytes(random.Random(0).choices(b"abcdefgh", k=1500))
    search = Search(Judge([prose(1500)], blocks.CHARACTERS), Judge([noise], blocks.CHARACTERS), tries=0, seed=0)
    start = moves.changed(POOR, ("characters", "hashed", "contexts"), "letters2")
    _, numbers = search.tune(start, "characters", 0)
    assert numbers.training_gain > 0 > numbers.held_out_gain
    assert (numbers.kept, numbers.recipe) == (False, start)


def test_sizes_put_together_from_parts_are_the_real_ones():
    text = prose(20_000)
    judge = Judge([text], blocks.WORDS)
    changes = [(("case", "prior", "gain"), 9), (("spelling", "hashed", "contexts"), "era"), (("most_clusters",), 1)]
    recipe, sizes = RECIPES[2], set()
    for field, value in changes:
        recipe = moves.changed(recipe, field, value)
        sizes.add(size := size_of(text, recipe, blocks.WORDS))
        assert judge.sizes(recipe) == [pytest.approx(8 * size, abs=16)]
    assert len(sizes) == len(changes)


def test_time_is_charged_at_its_price():
    # By this clock the first recipe takes one second, and the second four.
    clock = itertools.accumulate(itertools.cycle([0, 1, 0, 4])).__next__
    text = prose(3000)
    judge = Judge([text], blocks.CHARACTERS, price=3, clock=clock)
    saving = judge.gain(POOR, RECIPES[3], timed=False)
    assert saving == pytest.approx(100 * math.log(size_of(text, POOR) / size_of(text, RECIPES[3])), abs=1)
    assert judge.gain(POOR, RECIPES[3]) == pytest.approx(saving - 2 * 3)


def test_no_text_is_from_the_prose_suite_or_on_both_sides():
    for layout, training in texts.TRAINING.items():
        held_out = texts.HELD_OUT[layout]
        assert not {excerpt.name for excerpt in training + held_out} & set(PROSE_SUITE)
        for one, other in itertools.product(training, held_out):
            assert one.name != other.name or one.start + one.size <= other.start
