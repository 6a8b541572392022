"""The faults of test_stream_faults.py where its short texts do not reach: each recipe of mix, in each layout."""

import random
from contextlib import suppress
from itertools import product

import pytest
from helpers import prose, using
from stream_helpers import THOROUGH, chant, flipped, headers

import lexattr
from lexattr._reference.mix.limits import MAX_LEAVES
from lexattr.methods._mix import blocks, repeats
from lexattr.methods._registry import choose_codec


# Level 9 has the character layout of level 8.
@pytest.fixture(params=[*product([1, 6, 8], ["CHARACTERS", "WORDS"]), (9, "WORDS")], ids="{0[0]}-{0[1]}".format)
def level(request, monkeypatch):
    """A level, held to one layout."""
    level, layout = request.param
    monkeypatch.setattr(blocks, "_layouts", lambda *_: [getattr(blocks, layout)])
    return level


def assert_comes_back(text, level):
    """Below the frame, which would store a short text and so hide a fault in coding it."""
    codec = choose_codec("mix", level)
    assert codec.decode(codec.encode(text), len(text)) == text


def test_every_short_length_and_ending(level, backend):
    for length in range(1, 301) if backend == "compiled" or THOROUGH else (1, 2, 3, 33):
        assert_comes_back(prose(length, length), level)
    for ending in (b"\0", b" ", b"\r", b"\r\n", b"\xc3", b"A"):
        assert_comes_back(chant(9) + ending, level)


def test_every_truncation_and_flipped_bit(level):
    text = prose(60) * 4
    packed = lexattr.compress(text, level, method="mix")
    assert not headers(packed)[0].stored
    for bad in [*(packed[:size] for size in range(len(packed))), *(flipped(packed, n) for n in range(8 * len(packed)))]:
        with suppress(lexattr.LexattrError):
            assert (len(bad), lexattr.decompress(bad)) == (len(packed), text)


def test_both_back_ends_treat_a_damaged_payload_alike(level):
    text, codec = chant(20) + b"Lo.", choose_codec("mix", level)
    payload = codec.encode(text)

    def outcome(backend, bit):
        with using(backend), suppress(lexattr.LexattrError):
            return codec.decode(flipped(payload, bit), len(text))

    for bit in range(0, 8 * len(payload), 1 if THOROUGH else 11):
        assert outcome("compiled", bit) == outcome("reference", bit)


@pytest.mark.parametrize("level", [1, 6, 9])
@pytest.mark.parametrize("excess", [-1, 0, 1])
def test_lengths_at_which_the_layout_is_chosen_differently(level, excess):
    for size in (blocks.SHORTEST_FOR_WORDS, 1 << 16):
        assert_comes_back(prose(size + excess), level)
    assert_comes_back(bytes(random.Random(0).choices(b"0123,\n", k=(1 << 16) + excess)), level)


@pytest.mark.parametrize("unit", ["word", "character"])
def test_the_last_byte_survives_more_symbols_than_the_tree_has_leaves(unit, monkeypatch):
    monkeypatch.setattr(blocks, "_layouts", lambda *_: [blocks.WORDS])
    monkeypatch.setattr(repeats, "cut", lambda text: (text, ()))
    numbers = range(MAX_LEAVES + 9)
    letters = bytes.maketrans(b"0123456789", b"ghijklmnop")
    symbols = [(b"%x " % n).translate(letters) if unit == "word" else chr(0x20000 + n).encode() for n in numbers]
    assert_comes_back(b"".join(symbols) * 2 + b"z", 1)
