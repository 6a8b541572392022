"""The kernels of mix: both back ends and every vector path agree, under any plan, with tables that overflow."""

import platform
import random
from array import array
from collections import Counter, namedtuple

import pytest
from helpers import on_both_backends, prose, texts, using
from hypothesis import given
from hypothesis import strategies as st

import lexattr
from lexattr import _backend
from lexattr._core.mix.symbols import VECTOR_PATHS, use_vector_path
from lexattr._reference.mix import arithmetic, characters, features
from lexattr._reference.mix.plan import (
    ATTRACTION,
    BALANCE,
    HASHED,
    HISTORY,
    LOCAL,
    PRIOR,
    Attractor,
    Lane,
    Plan,
    TableBits,
)
from lexattr.methods._mix import parts

# All that a model needs of a recipe's part, so that it can have plans which no recipe could describe.
Part = namedtuple("Part", "plan most_bits")

contexts = st.lists(st.sampled_from(["letter1", "letters2", "letters3", "prefix", "phase"]), max_size=3).map(tuple)
tiny_tables = st.builds(TableBits, st.integers(1, 6), st.integers(4, 9), st.integers(1, 4), st.integers(2, 5))


def lanes(kind):
    rates = st.integers(0, 511), st.integers(1, 200), st.integers(0, 3071), st.integers(0, 64)
    if kind == BALANCE:
        rates = tuple(map(st.just, (0, 1, 0, 0)))
    return st.builds(Lane, st.just(kind), contexts, st.integers(-4096, 32767), *rates)


@st.composite
def plans(draw):
    """Any rates at all, so that weights and vectors also diverge and wrap."""
    histories, hashed = draw(st.sampled_from([(0, 1), (0, 4), (2, 2), (0, 9), (8, 4), (9, 11), (16, 12)]))
    dimensions = draw(st.sampled_from([0, 8, 24]))
    kinds = [HISTORY] * histories + [HASHED] * hashed + [PRIOR, LOCAL, BALANCE] + [ATTRACTION] * bool(dimensions)
    attractors = st.builds(Attractor, st.integers(0, 2), contexts, st.integers(0, 1 << 14))
    return Plan(
        lanes=tuple(draw(lanes(kind)) for kind in kinds),
        selectors=tuple(draw(st.lists(contexts, max_size=4))),
        rate=draw(st.integers(0, 16000)),
        boost=draw(st.integers(0, 16000)),
        halving=draw(st.integers(1, 1000)),
        tolerance=draw(st.sampled_from([0, 200, 9000])),
        history_prior=draw(st.integers(1, 100)),
        plain_rarity=draw(st.sampled_from([1, 3, 64])),
        shortcut=draw(contexts),
        shortcut_miss=draw(st.sampled_from([0, 9000, 60000])),
        attractors=tuple(draw(st.lists(attractors, min_size=1, max_size=4))) if dimensions else (),
        dimensions=dimensions,
        node_rate=draw(st.integers(0, 900_000)),
        attractor_rate=draw(st.integers(0, 400_000)),
    )


@pytest.fixture(params=VECTOR_PATHS)
def vector_path(request):
    yield use_vector_path(request.param)
    use_vector_path(VECTOR_PATHS[0])


def model_of(part, text):
    counts = sorted(Counter(text).items())
    model = parts.alphabet_model(part, characters.FEATURES, [count for _, count in counts])
    return model, [symbol for symbol, _ in counts]


def encode(part, text):
    """Returns the payload, and the tables that coding it leaves."""
    coder = _backend.common.rangecoder.RangeCoder()
    model, alphabet = model_of(part, text)
    _backend.mix.characters.code_characters(coder, model, alphabet, array("I", list(text)))
    return coder.finish(), _backend.mix.snapshot.dump(model)


def decode(part, payload, text):
    symbols = array("I", [0] * len(text))
    _backend.mix.characters.code_characters(
        _backend.common.rangecoder.RangeCoder(payload), *model_of(part, text), symbols
    )
    return bytes(list(symbols))


@given(plans(), tiny_tables, texts.map(lambda text: text[:100] + b"ab"))
def test_back_ends_agree_under_any_plan(plan, bits, text):
    part = Part(plan, bits)
    payload, _ = on_both_backends(lambda: encode(part, text))
    assert on_both_backends(lambda: decode(part, payload, text)) == text


@given(plans(), tiny_tables, st.integers(0, 99))
def test_each_vector_path_gives_the_portable_bytes_under_any_plan(plan, bits, seed):
    part, text = Part(plan, bits), prose(5000, seed)
    results = []
    try:
        for path in VECTOR_PATHS:
            use_vector_path(path)
            results.append(encode(part, text))
            assert decode(part, results[0][0], text) == text
    finally:
        use_vector_path(VECTOR_PATHS[0])
    assert len(results) >= 2
    assert len(set(results)) == 1


@pytest.mark.parametrize("level", [1, 6, 8])
def test_each_vector_path_gives_the_portable_frames(vector_path, level):
    text = prose(100_000) + random.Random(0).randbytes(2000)
    packed = lexattr.compress(text, level, method="mix")
    assert lexattr.decompress(packed) == text
    assert use_vector_path("portable") == "portable"
    assert lexattr.compress(text, level, method="mix") == packed


def test_each_vector_path_is_built_with_its_own_instructions():
    baseline = {"x86_64": "sse2", "AMD64": "sse2", "aarch64": "neon", "arm64": "neon"}.get(platform.machine())
    expected = {"portable": "portable", "baseline": baseline or "portable", "avx2": "avx2"}
    for path in reversed(VECTOR_PATHS):
        assert use_vector_path(path) == expected[path]
    with pytest.raises(ValueError, match="must be one of"):
        use_vector_path("mmx")


def test_back_ends_agree_on_paths_too_long_to_learn_from_whole():
    plan = Plan((Lane(HASHED, ("letter1",), 2000, 90, 30, 900), Lane(PRIOR, (), 4096, 60, 99)), (), 900, 0, 1, 0, 1, 64)
    # Weights that double make a tree as deep as it has leaves.
    groups = [(0, 1 << depth, 1) for depth in range(40)]

    def code():
        coder = _backend.common.rangecoder.RangeCoder()
        model = parts.symbol_model(Part(plan, TableBits(1, 8, 1, 2)), characters.FEATURES, groups, 99, 1)
        model.tree.fill([1] * 40)
        _backend.mix.characters.code_characters(coder, model, range(40), array("I", [0, 1, 2] * 9))
        return coder.finish(), _backend.mix.snapshot.dump(model)

    assert on_both_backends(code)[0]


def test_back_ends_agree_when_a_shortcut_outlasts_its_counters():
    plan = Plan((Lane(PRIOR, (), 4096, 60, 99),), (), 900, 0, 1, 0, 1, 64, (), 2000)
    text = b"a" * 37_000 + b"bab"
    payload, _ = on_both_backends(lambda: encode(Part(plan, TableBits(1, 4, 1, 2)), text))
    assert len(payload) < 16


@given(plans(), tiny_tables, st.integers(0, 1 << 32))
def test_back_ends_agree_on_tables_restored_from_noise(plan, bits, seed):
    part, text, noise = Part(plan, bits), prose(40), random.Random(seed)
    with using("compiled"):
        state = bytearray(encode(part, text)[1])
    position = 4
    while position < len(state):
        size = 2 * state[position].bit_count()
        state[position + 1 : position + 1 + size] = noise.randbytes(size)
        position += 1 + size

    def code():
        coder = _backend.common.rangecoder.RangeCoder()
        model, alphabet = model_of(part, text)
        _backend.mix.snapshot.restore(model, bytes(state))
        _backend.mix.characters.code_characters(coder, model, alphabet, array("I", list(text)))
        return coder.finish()

    assert on_both_backends(code)


@given(st.lists(st.tuples(st.integers(0, 3), st.integers(0, 999), st.integers(0, 40)), max_size=12))
def test_back_ends_build_the_same_tree(groups):
    groups = [(0, 5, 2), *sorted(groups)]

    def masses():
        tree = _backend.mix.tree.SymbolTree(groups)
        tree.fill(range(1, len(groups) + 1))
        return tree.leaf_masses()

    assert sorted(filter(None, on_both_backends(masses))) == [n for n, group in enumerate(groups, 1) if group[2]]


@given(st.lists(texts, min_size=1, max_size=3), st.integers(1, 5), st.integers(0, 4), st.integers(1, 30))
def test_back_ends_find_the_same_words_and_classes(pieces, clusters, singles, most_words):
    def survey():
        text = _backend.mix.tokens.TokenizedText(pieces, [b"", b" ", b"\n", b"\r\n"])
        groups, sizes = _backend.mix.classes.group_words(text, 2, most_words, 2, clusters, singles, 2)
        return sizes, list(groups), text.count_letters(groups), text.separator_counts, text.case_counts

    assert sum(on_both_backends(survey)[0]) <= most_words


@given(st.lists(st.integers(0, (1 << 27) - 1)))
def test_lists_of_numbers_come_back(numbers):
    def there_and_back():
        encoder = _backend.common.rangecoder.RangeCoder()
        _backend.mix.numbers.code_numbers(encoder, numbers)
        payload = encoder.finish()
        return payload, _backend.mix.numbers.code_numbers(
            _backend.common.rangecoder.RangeCoder(payload), [0] * len(numbers)
        )

    assert on_both_backends(there_and_back)[1] == numbers


def test_back_ends_name_the_same_features():
    assert on_both_backends(lambda: _backend.mix.features.FEATURES) == features.FEATURES
    assert on_both_backends(lambda: _backend.mix.characters.FEATURES) == characters.FEATURES


def test_the_integer_functions_are_close_to_the_real_ones():
    for logit in range(-4095, 4096):
        exact = 1 / (1 + 2 ** (-logit / 256))
        assert arithmetic.squash(logit) / 65536 == pytest.approx(exact, abs=0.001)
        assert arithmetic.miss(logit) / 32768 == pytest.approx(1 - exact, abs=0.03)
    for count in (1, 2, 3, 1000, (1 << 32) - 1):
        assert 2 ** (arithmetic.rough_log2(count) / 256) == pytest.approx(count, rel=0.07)
