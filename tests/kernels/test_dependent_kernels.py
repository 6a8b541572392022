"""The kernels of dependent blocks, against their reference."""

import random
from array import array
from itertools import pairwise

import pytest
from dependent_helpers import edited, noise, varied
from helpers import on_both_backends, outcome, texts
from hypothesis import given
from hypothesis import strategies as st

from lexattr import LexattrError, _backend
from lexattr._frames.chain import RECIPES

PRICES = (32, 256), (64, 512)
# A small table, so that contexts collide.
recipes = st.sampled_from([*RECIPES.values(), *(recipe._replace(table_bits=8) for recipe in RECIPES.values())])


@given(recipes, st.lists(texts.map(lambda text: text[:40] or b"."), max_size=3))
def test_a_chain(recipe, blocks):
    blocks += blocks[:1]

    def encode():
        return list(map(_backend.dependent.chain.ChainModel(*recipe).encode, blocks))

    payloads = on_both_backends(encode)
    assert list(map(_backend.dependent.chain.ChainModel(*recipe).decode, payloads, map(len, blocks))) == blocks


@given(recipes, st.binary(max_size=20), st.integers(1, 30))
def test_any_payload_of_a_chain(recipe, payload, size):
    on_both_backends(lambda: outcome(lambda: _backend.dependent.chain.ChainModel(*recipe).decode(payload, size)))


def test_an_empty_block_is_refused(backend):
    with pytest.raises(ValueError, match="never empty"):
        _backend.dependent.chain.ChainModel(*RECIPES[1]).encode(b"")


def cut_each(blocks, start=0, window=1 << 20, wide=False):
    """Return each block's rest, list of copies and reach, having restored the block from them."""
    kernels, runs, position, results = _backend.dependent, [], start, []
    anchors = kernels.search.Anchors(8)
    for block in blocks:
        lowest = max(position - window, start)
        hits = anchors.add(block, lowest, position)
        rest, copies, reach = kernels.search.cut(runs, lowest, position, block, hits, wide, PRICES)
        code = kernels.copies.write_copies(copies)
        assert kernels.copies.read_copies(code, len(block)) == (copies, len(rest))
        assert kernels.copies.restore(runs, position - reach, position, rest, copies, len(block)) == block
        assert reach <= position - lowest
        results.append((rest, list(copies), reach, code))
        runs.append((position, block))
        position += len(block)
    return results


@given(
    st.integers(0, 999),
    st.sampled_from([40, 150, 900]),
    st.sampled_from([0, (1 << 32) - 2000]),
    st.sampled_from([700, 1 << 20]),
    st.booleans(),
)
def test_cutting_and_restoring(seed, spacing, start, window, wide):
    generator = random.Random(seed)
    original = generator.choice([noise(1200, seed), varied(1200, seed), varied(37, seed) * 30])
    text = b"".join(edited(generator.choice([original, original[400:]]), spacing, seed + turn) for turn in range(4))
    ends = [0, *sorted(generator.sample(range(1, len(text)), 2)), len(text)]
    on_both_backends(lambda: cut_each([text[a:b] for a, b in pairwise(ends)], start, window, wide))


def test_a_copy_is_followed_across_edits(backend):
    original = noise(3000)
    changed = original[:1000] + b"new" + original[1000:1050] + original[1070:2000] + b"\0" * 40 + original[2000:]
    rest, copies, reach, _ = cut_each([original, changed])[1]
    assert (rest, reach) == (b"new" + b"\0" * 40, 3000)
    assert copies == [0, 1000, 3000, 3, 50, 3003, 0, 930, 2983, 40, 1000, 3023]


@pytest.mark.parametrize("cumulative", [False, True])
def test_the_source_is_the_version_that_differs_least(cumulative):
    versions = [noise(12_000)]
    for seed in range(4):
        versions.append(edited(versions[-1 if cumulative else 0], 600, seed))
    counts = [len(copies) // 3 for _, copies, _, _ in cut_each(versions)[1:]]
    # Each has about 20 edits of its own. The wrong source would add 20 or more.
    assert max(counts) < 32


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le"])
def test_copies_leave_whole_characters(encoding, backend):
    original = "".join(map(chr, random.Random(0).choices(range(0x4E00, 0x5000), k=1000)))
    changed = original[:500] + chr(ord(original[500]) ^ 1) + original[501:]
    rest = cut_each([original.encode(encoding), changed.encode(encoding)], wide=encoding != "utf-8")[1][0]
    assert rest == changed[500].encode(encoding)


@given(st.binary(max_size=12), st.integers(0, 1 << 16))
def test_any_list_of_copies(code, size):
    on_both_backends(lambda: outcome(lambda: _backend.dependent.copies.read_copies(code, size)))


@given(st.lists(st.tuples(st.integers(0, 3), st.integers(0, 40), st.integers(0, 70)), max_size=3), st.integers(-1, 1))
def test_any_copies_from_a_window_with_a_gap(copies, error):
    runs, numbers = [(0, noise(50)), (60, noise(25)), (85, noise(15, 1))], array("I", sum(copies, ()))
    size = 7 + sum(length for _, length, _ in copies) + error
    on_both_backends(
        lambda: outcome(lambda: _backend.dependent.copies.restore(runs, 40, 100, b"7 bytes", numbers, size))
    )


def test_a_copy_runs_from_the_window_into_its_block(backend):
    restore, copies = _backend.dependent.copies.restore, array("I", [1, 9, 5])
    assert restore([(6, b"ab"), (8, b"cd")], 6, 10, b"e!", copies, 11) == b"eabcdeabcd!"
    assert restore([(8, b"cd")], 6, 10, b"e!", copies, 11) is None
    with pytest.raises(LexattrError, match="outside its window"):
        restore([(6, b"abcd")], 7, 10, b"e!", copies, 11)
