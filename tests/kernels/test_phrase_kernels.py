"""The phrase kernels write what their reference writes, on every vector path, and agree about damaged payloads."""

import itertools
import math
import random
import textwrap

import pytest
from helpers import on_both_backends, prose, texts
from hypothesis import example, given
from hypothesis import strategies as st
from phrase_helpers import LAYOUTS, text_for
from stream_helpers import flipped

from lexattr import LexattrError, _backend
from lexattr._core.common.runtime import VECTOR_PATHS
from lexattr._core.phrase import kernel
from lexattr._reference.phrase.kinds import SINGLE, token_kinds
from lexattr._reference.phrase.limits import NARROWEST, WIDEST
from lexattr._reference.phrase.nibbles import LEAST_STATE, NibbleCoder
from lexattr._reference.phrase.paths import PathFinder
from lexattr._reference.phrase.wraps import code_wraps
from lexattr._support.unicode_tables import small_letters
from lexattr._text.encodings import Saving
from lexattr.methods._phrase import blocks, phrase_layout
from lexattr.methods._phrase.payload import BYTES, PHRASES, RECORDS
from lexattr.methods._phrase.recipes import RECIPES

# Cheap rules and short repeats, so that a short text reaches what a long one does.
recipes = st.builds(
    RECIPES[2]._replace,
    shortest_repeat=st.sampled_from([4, 32]),
    anchor_bits=st.integers(1, 4),
    letter_cost=st.sampled_from([0, 700, 5000]),
    loner_share=st.sampled_from([0, 12, 48]),
    class_rounds=st.integers(0, 3),
    rule_cost=st.sampled_from([0, 512, 3584]),
    first_premium=st.sampled_from([0, 2000]),
    hit_rounds=st.integers(0, 3),
    least_hits=st.sampled_from([0, 100]),
    record_depth=st.sampled_from([1, 16]),
)
runs = st.lists(
    st.tuples(st.sampled_from(["a", "ж", "Ж", "漢", "7", " ", "-", "ab ", "\n"]), st.integers(1, 300)), max_size=5
)
inputs = st.one_of(
    texts,
    st.builds(
        lambda parts, order: b"".join(parts[each] for each in order),
        st.tuples(texts, texts),
        st.lists(st.integers(0, 1), max_size=3),
    ),
    runs.map(lambda parts: "".join(unit * count for unit, count in parts).encode()),
).filter(bool)


def encode(text, layout, recipe=RECIPES[2]):
    return blocks.encode_in_layout(text, Saving(), len(text), layout, recipe, metered=True)


def outcome(payload, size):
    try:
        return blocks.decode(payload, size)
    except LexattrError:
        return None


def many_words(count, alphabet):
    choices = random.Random(count).choices
    words = ["".join(choices(alphabet, k=2 + index % 7)) for index in range(count)]
    return " ".join(choices(words, [1 / (rank + 1) for rank in range(count)], k=3 * count)).encode()


@pytest.mark.parametrize("layout", LAYOUTS.values(), ids=LAYOUTS)
@given(inputs, recipes)
def test_both_back_ends_write_and_read_the_same(layout, text, recipe):
    payload = on_both_backends(lambda: encode(text, layout, recipe)[:2])[0]
    assert on_both_backends(lambda: blocks.decode(payload, len(text))) == text


@pytest.mark.parametrize(
    ("text", "layout"),
    [
        pytest.param(prose(60_000), PHRASES, id="large counts"),
        pytest.param(many_words(2500, "etaoinshrd"), PHRASES, id="split words"),
        pytest.param(
            many_words(
                300, [chr(0x1200 + place) for place in range(70)] + [chr(0x100 + place) for place in range(200)]
            ),
            PHRASES,
            id="rare letters",
        ),
        pytest.param(text_for("records", 9000), RECORDS, id="log"),
        pytest.param(prose(3000) * 2 + b"!" + prose(300), RECORDS, id="long copy"),
        pytest.param(bytes(random.Random(1).choices(range(64), range(64), k=70_000)), BYTES, id="several segments"),
        pytest.param(random.Random(2).randbytes(9000) * 2, BYTES, id="long strides"),
    ],
)
def test_longer_texts_on_every_path(text, layout):
    payload = on_both_backends(lambda: encode(text, layout).payload)
    assert payload[0] == layout
    try:
        for path in VECTOR_PATHS:
            kernel.use_vector_path(path)
            assert encode(text, layout).payload == payload
            assert blocks.decode(payload, len(text)) == text
    finally:
        kernel.use_vector_path(VECTOR_PATHS[0])


@pytest.mark.parametrize("layout", LAYOUTS.values(), ids=LAYOUTS)
@given(st.data())
def test_both_back_ends_agree_about_damage(layout, data):
    text = textwrap.fill(prose(600).decode(errors="ignore"), 60).encode() * 2
    payload = encode(text, layout, RECIPES[2]._replace(rule_cost=512, least_hits=0)).payload
    bit = data.draw(st.integers(0, 8 * len(payload) - 1))
    result = on_both_backends(lambda: outcome(flipped(payload, bit), len(text)))
    assert result is None or len(result) == len(text)
    assert on_both_backends(lambda: outcome(payload[: bit // 8], len(text))) is None


def test_a_state_below_any_that_an_encoder_leaves_is_refused(backend):
    """From there even a step of no bits would take a word, so that each word could be the start of one step."""
    text, coder = b"the cat sat; the cat sat; a dog ran", NibbleCoder()
    coder.code_number(0, 1)
    PathFinder(text, 16).write(coder)
    first, *words = (start.to_bytes(4, "little") for start, _ in [*coder._steps, (LEAST_STATE, 0)])
    with pytest.raises(LexattrError, match="does not start as it should"):
        blocks.decode(b"".join([bytes([RECORDS]), first, bytes(4), *words]), len(text))


lines = st.lists(st.text(st.sampled_from("aaab   ж漢"), max_size=70), max_size=12)


@given(lines, st.integers(NARROWEST, NARROWEST + 20) | st.just(WIDEST))
@example(["漢" * 30 + " a", "漢 " * 6 + "b", "c"], NARROWEST)
def test_wraps_come_back(lines, width):
    text = "\n".join(lines).encode()

    def unwrapped():
        coder = _backend.phrase.kernel.NibbleCoder()
        return _backend.phrase.kernel.unwrap(coder, text, width), coder.finish()

    plain, stream = on_both_backends(unwrapped)
    assert plain.replace(b"\n", b" ") == text.replace(b"\n", b" ")
    restored = bytearray(plain)
    code_wraps(NibbleCoder(stream), restored, width)
    assert restored == text


def test_a_wrapped_text_has_the_words_of_an_unwrapped_one(backend):
    text = " ".join(prose(5000).decode(errors="ignore").split())
    plain, width, _ = phrase_layout.unwrap(textwrap.fill(text, 72).encode())
    assert (plain.decode(), width) == (text, 72)


def test_a_pair_that_attracts_becomes_a_rule_and_chance_does_not(backend):
    choice = random.Random(0).choice
    words = [f"{first}{second}" for first in "bcdfg" for second in "aeiou"]
    text = " ".join("mock turtle" if index % 40 == 0 else choice(words) for index in range(4000))
    listing = phrase_layout.learn(text.encode(), RECIPES[2]).listing()
    assert [phrase for phrase, *_, parts in listing if parts] == [b"mock turtle"]


def test_a_rare_compound_is_split_into_known_words(backend):
    text = "haus garten tür schlüssel " * 20 + "gartenschlüssel"
    whole, split = (phrase_layout.learn(text.encode(), RECIPES[2]._replace(letter_cost=cost)) for cost in (0, 700))
    # Each has the glue, and the second has no need of the compound.
    assert (whole.word_count, split.word_count) == (6, 5)


def test_folding_case_never_changes_how_a_character_is_cut():
    kinds = token_kinds()
    assert all(kinds[capital] == kinds[small] != SINGLE for capital, small in small_letters().items())


def test_a_class_of_more_symbols_than_one_step_can_tell_apart():
    """All the words have one count and one ending, and with no rounds they keep that ending's class."""
    words = ["".join(letters) + "ing" for letters in itertools.product("bcdfghklmnprstvwxyz", repeat=4)] * 2
    random.Random(0).shuffle(words)
    text = " ".join(words).encode()
    report = encode(text, PHRASES, RECIPES[1]._replace(class_rounds=0))
    assert report.bits["symbols"] / len(words) == pytest.approx(math.log2(len(words) // 2), abs=0.02)
    assert blocks.decode(report.payload, len(text)) == text
