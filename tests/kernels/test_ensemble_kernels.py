"""The ensemble's kernel: both back ends and every vector path agree, under any plan and on any payload."""

import platform
import random

import pytest
from helpers import on_both_backends, outcome, prose, texts
from hypothesis import given, settings
from hypothesis import strategies as st

from lexattr import _backend
from lexattr._core.common.runtime import VECTOR_PATHS
from lexattr._core.ensemble import kernel
from lexattr._reference.ensemble.features import FEATURES
from lexattr._reference.ensemble.plan import (
    Attractors,
    Caches,
    Ensemble,
    Facets,
    Lanes,
    Mixer,
    Nodes,
    Pairs,
    Plan,
    Recall,
    Shortcut,
    Targets,
    attractors_of,
    contexts_of,
)
from lexattr.methods._mix import word_layout
from lexattr.methods._mix.recipes import RECIPES

RELEASED = RECIPES[7].ensemble
# It moves every feature: kin, compounds, matches, brackets, markup, scripts, wrapped lines and stray bytes.
VARIED = (
    prose(260).replace(b"the ", b'("THE ').replace(b"box", b'box")')
    + b"\n.sh millers\nThe miller milled\n  millstones, the miller's stonemill. " * 2
    + "[Ёж {спит}] 漢字とカタカナの字。".encode() * 2
    + b"\xff 1984\n\n"
    + prose(90)
)
few = settings(max_examples=settings().max_examples // 5)


def contexts(*counts):
    context = st.lists(st.sampled_from(FEATURES), min_size=1, max_size=3).map("+".join)
    return st.sampled_from(counts).flatmap(lambda n: st.lists(context, min_size=n, max_size=n)).map(" ".join)


# Any rates at all, so that weights and vectors also diverge and wrap, and tables small enough to overflow.
short, gain, inertia, bits = st.integers(0, 32767), st.integers(0, 511), st.integers(1, 200), st.integers(4, 7)
vector_rate, smoothing, reach = st.integers(0, 900_000), st.integers(0, 65535), st.integers(0, 5)
lanes = st.builds(Lanes, contexts(0, 8, 16), short, gain, inertia, bits)
window = st.lists(st.integers(0, 1 << 14), max_size=3).map(tuple)
size = st.sampled_from([8, 24])
recalls = st.builds(
    Recall, size, short, smoothing, short, st.integers(0, 4), reach, reach, short, reach, reach, st.booleans()
)
pulls, share = st.lists(st.integers(0, 1 << 14), min_size=8, max_size=8).map(tuple), st.integers(0, 32)
targets = st.builds(
    Targets, st.sampled_from([0, 3, 300]), short, st.sampled_from([8, 16]), st.integers(1, 3), vector_rate, vector_rate
)
pairs = st.just(Pairs()) | st.builds(Pairs, short, gain, inertia)
rate, facets = st.just(0) | short, st.builds(Facets, contexts(1), st.integers(0, 8), vector_rate)
attractors = st.builds(
    Attractors,
    *(contexts(0, 3), st.sampled_from([16, 48, 64]), short, vector_rate, vector_rate, bits, window, pulls),
    *(rate, rate, rate, facets, share, share, targets, pairs),
)
tolerance, units = st.sampled_from([0, 200, 9000]), st.sampled_from([0, 8, 16])
plans = st.builds(
    Plan,
    lanes,
    st.integers(1, 100),
    lanes,
    st.builds(Nodes, gain, inertia, gain, st.integers(0, 64), short),
    st.builds(Mixer, contexts(0, 1, 3), short, st.integers(1, 9000), tolerance, units, short, short),
    st.just(Attractors()) | attractors,
    st.builds(Caches, st.lists(st.integers(0, 13), max_size=4).map(tuple), smoothing, short),
    st.lists(recalls, max_size=3).map(tuple),
    st.builds(Shortcut, contexts(1), st.sampled_from([0, 9000, 60000])),
)


BARE = Plan(Lanes(), 1, Lanes(), Nodes(0, 1, 0, 0, 0), Mixer("", 0, 1, 0))


def everywhere(plan):
    return Ensemble(*[plan] * len(Ensemble._fields))


def encode(ensemble, text):
    coder, bits = _backend.common.rangecoder.RangeCoder(), {}
    word_layout.encode(coder, text, RECIPES[7]._replace(ensemble=ensemble), bits, True)
    return coder.finish(), bits


def decode(ensemble, payload, limit):
    return word_layout.decode(
        _backend.common.rangecoder.RangeCoder(payload), limit, RECIPES[7]._replace(ensemble=ensemble)
    )


def on_each_vector_path(function):
    try:
        return [(kernel.use_vector_path(path), function())[1] for path in VECTOR_PATHS]
    finally:
        kernel.use_vector_path(VECTOR_PATHS[0])


def test_back_ends_have_the_same_features():
    assert kernel.FEATURES == FEATURES


@few
@given(plans, texts.map(lambda text: text[:25] + b" The miller milled it, the millers did." + text[:25]))
def test_back_ends_agree_under_any_plan(plan, text):
    payload, _ = on_both_backends(lambda: encode(everywhere(plan), text))
    assert decode(everywhere(plan), payload, len(text)) == text


@pytest.mark.parametrize("start", range(0, len(FEATURES), 48))
def test_back_ends_agree_on_every_feature(start):
    names = [*FEATURES, *FEATURES][start : start + 48]
    hashed = " ".join(f"{one}+{other}" for one, other in zip(names[::2], names[1::2], strict=True))
    plan = Plan(Lanes(), 1, Lanes(hashed, 4096, 200, 20, 12), Nodes(0, 1, 0, 0, 0), Mixer("", 0, 1, 0))
    on_both_backends(lambda: encode(everywhere(plan), VARIED))


def agreeing_text(nouns):
    """Each noun occurs twice, and its ending goes with the article before it."""
    generator = random.Random(0)
    stems = ["".join(generator.choices("bdgklmnprst", k=3)) for _ in range(nouns)]
    phrases = [generator.choice(["la {}a", "el {}o", "las {}as", "los {}os"]).format(stem) for stem in stems] * 2
    generator.shuffle(phrases)
    return " ".join(phrases).encode()


def test_back_ends_agree_on_a_large_tree():
    """Only it has nodes that share their weights, that start blank, and that are too wide for the targets."""
    vectors = Attractors("word1", 16, 1480, 40000, 70000, 8, targets=Targets(20, 1000, 8, 1, 150_000, 250_000))
    words = BARE._replace(mixer=Mixer("", 3000, 30000, 0), attractors=vectors)
    on_both_backends(lambda: encode(everywhere(BARE)._replace(words=words), agreeing_text(260)))


def test_a_word_seen_once_is_expected_where_its_ending_fits():
    words, nouns = RELEASED.words, 1500
    without = words._replace(attractors=words.attractors._replace(targets=Targets()))
    costs = [
        encode(everywhere(BARE)._replace(words=plan), agreeing_text(nouns))[1]["words"] for plan in (without, words)
    ]
    # The article is worth up to two bits of each noun's second occurrence.
    assert costs[0] - costs[1] > nouns / 2


def test_back_ends_agree_under_the_released_plans():
    text = VARIED[100:330]
    payload, _ = on_both_backends(lambda: encode(RELEASED, text))
    assert decode(RELEASED, payload, len(text)) == text


@few
@given(plans, st.integers(0, 99))
def test_each_vector_path_gives_the_same_bytes_under_any_plan(plan, seed):
    ensemble, text = everywhere(plan), prose(5000, seed) + VARIED
    first, *others = on_each_vector_path(lambda: encode(ensemble, text))
    assert others == [first] * len(others) != []
    assert set(on_each_vector_path(lambda: decode(ensemble, first[0], len(text)))) == {text}


def test_each_vector_path_is_built_with_its_own_instructions():
    baseline = {"x86_64": "sse2", "AMD64": "sse2", "aarch64": "neon", "arm64": "neon"}.get(platform.machine())
    expected = {"portable": "portable", "baseline": baseline or "portable", "avx2": "avx2"}
    assert on_each_vector_path(lambda: kernel.NAME) == [expected[path] for path in VECTOR_PATHS]


def test_back_ends_read_damaged_payloads_alike():
    recall = Recall(8, 30000, 60, 800, occurrences=2, after=2, before=2, nearness=30000)
    plan = Plan(Lanes(), 1, Lanes(), Nodes(9, 9, 9, 9, 9), Mixer("", 99, 9, 0), recalls=(recall,))
    ensemble, text, generator = (
        everywhere(plan._replace(shortcut=Shortcut("kind1", 30000))),
        VARIED[250:450],
        random.Random(0),
    )
    payload, _ = encode(ensemble, text)
    outcomes = set()
    for _ in range(15):
        damaged = payload[: generator.randrange(len(payload) // 3, len(payload))] + generator.randbytes(40)
        outcomes.add(on_both_backends(lambda damaged=damaged: outcome(decode, ensemble, damaged, len(text))))
    assert len(outcomes) >= 3


def test_a_text_may_not_pass_its_limit(backend):
    ensemble = everywhere(BARE)
    payload, _ = encode(ensemble, b"miller " * 30)
    assert outcome(decode, ensemble, payload, 209) == "it is longer than the limit of 209 bytes"
    assert outcome(decode, ensemble, payload, 210) == b"miller " * 30


def test_the_largest_block_needs_less_than_2_gb():
    assert word_layout.memory(3 << 23, RECIPES[7]) < 2e9


def test_the_released_plans_use_every_feature_that_the_ensemble_adds():
    groups = [group for plan in RELEASED for group in (plan.histories, plan.hashed, plan.attractors, plan.shortcut)]
    written = " ".join([*(group.contexts for group in groups), *(plan.mixer.selectors for plan in RELEASED)])
    used = {name for context in contexts_of(written) for name in context}
    used |= {name for _, context, _ in attractors_of(RELEASED.words.attractors) for name in context}
    assert set(FEATURES) - used <= set(_backend.mix.features.FEATURES)


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"hashed": Lanes("word1 word2")}, "the number of lanes must be from 0 to 32 in steps of 8, not 2"),
        ({"histories": Lanes("word1 " * 40)}, "the number of lanes"),
        ({"attractors": Attractors("word1")}, "the number of attractors must be from 0 to 0, not 1"),
        ({"attractors": Attractors("word1", dimensions=24)}, "dimensions must be from 0 to 64 in steps of 16"),
        ({"shortcut": Shortcut("word1 word2")}, "the number of shortcuts"),
        ({"shortcut": Shortcut("word1+word2+word3+word4")}, "the length of a context"),
        ({"recalls": (Recall(8, 0, 0, 0, occurrences=5),)}, "occurrences must be from 0 to 4, not 5"),
        ({"attractors": Attractors(targets=Targets(span=8))}, "span must be from 0 to 0, not 8"),
        ({"attractors": Attractors(dimensions=16, targets=Targets(8, rivals=8))}, "turnover must be from 1 to 8"),
        ({"attractors": Attractors(dimensions=16, topics=(9,), pairs=Pairs(gain=1))}, "the number of pairs"),
        ({"shortcut": Shortcut("word1+wrod2")}, "'wrod2' is not a feature"),
        ({"attractors": Attractors(facets=Facets("word1 word2"))}, "the number of facets' contexts"),
        ({"caches": Caches((14,))}, "a half-life must be from 0 to 13, not 14"),
    ],
)
def test_a_plan_beyond_the_kernel_is_refused(backend, change, complaint):
    with pytest.raises(ValueError, match=complaint):
        encode(everywhere(RELEASED.counts._replace(**change)), b"a b")
