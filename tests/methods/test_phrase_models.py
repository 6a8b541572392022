"""Trained phrase models. tests/models holds what every model must do."""

import io
import itertools
import random
from functools import cache
from unittest import mock

import pytest
from helpers import prose, using
from test_mix_format import Record
from test_phrase_format import pseudocode

import lexattr
from lexattr import LexattrError, _backend
from lexattr._reference.common.fixedpoint import log2_fixed
from lexattr.methods._phrase import blocks, candidates, training
from lexattr.methods._phrase.recipes import MODEL_RECIPES

SAMPLES = prose(4000).replace(b". ", b".\n").splitlines()


@cache
def trained():
    return lexattr.train([*SAMPLES, "Ёж\0спит", "Ёж\0спит"], method="phrase")


def size_of(model):
    model.save(file := io.BytesIO())
    return len(file.getvalue())


def bits_a_byte(model, messages):
    packed = model.pack_many(messages)
    assert model.unpack_many(packed) == messages
    return 8 * sum(map(len, packed)) / sum(map(len, messages))


def test_the_pseudocode_reads_a_model_and_its_messages():
    names, decoder = pseudocode(), _backend.common.rangecoder.RangeCoder(trained()._predictor.dump())
    names.update(
        log2_fixed=log2_fixed,
        range_number=lambda _: decoder.code_number(0),
        range_bit=lambda _, chance: decoder.code_bit(0, chance),
    )
    model = names["read_model"](Record())
    for message in [b"", *SAMPLES[:9], b"The qux, the qux sold qux\xff " + b"ha" * 700, "Ёж\0спит the café".encode()]:
        assert names["read_message"](model, trained().pack(message)) == message


@pytest.mark.parametrize("message", ["ha" * 100, "!" * 1000, "Zyzzyva, " * 30])
def test_a_repeat_is_packed_once_and_scored_in_full(message):
    assert len(trained().pack(message)) < 20
    assert trained().unpack(trained().pack(message)) == message.encode()
    assert trained().bits(message) > 1.8 * trained().bits(message[: len(message) // 2])


def test_the_end_costs_no_byte():
    assert (trained().pack(""), trained().bits("")) == (b"", 8)
    message = "The ferryman carried a wooden box."
    assert len(trained().pack(message)) == -(-(trained().bits(message) - 8) // 8)
    with pytest.raises(LexattrError, match="does not end where it should"):
        trained().unpack(trained().pack(message) + b"\xff")


def test_no_phrase_spans_two_samples():
    found = candidates.find_candidates([b"mock turtle", b"soup"] * 200, MODEL_RECIPES[2])
    assert b"mock turtle" in {each.text for each in found}
    assert not [each.text for each in found if b"\xff" in each.text[1:] or b"turtle soup" in each.text]


def test_new_words_are_spelled_as_the_rare_ones_were():
    generator = random.Random(0)
    syllables = ["ka", "lo", "mi", "zu", "ster", "ing", "ov"]
    words = ["".join(generator.choices(syllables, k=6)).encode() for _ in range(700)]
    assert bits_a_byte(lexattr.train(words[:600], method="phrase"), words[600:]) < 2.4


def test_a_known_word_is_cheap_in_its_other_case():
    assert [piece for piece, _ in trained().surprisal("Lantern")] == ["Lantern", ""]


def test_level_1_makes_a_smaller_model():
    samples = [*SAMPLES, *(b"%x" % n**5 for n in range(400))]
    assert size_of(lexattr.train(samples, method="phrase", level=1)) < size_of(lexattr.train(samples, method="phrase"))


def test_the_commonest_symbols_are_kept_when_not_all_fit(monkeypatch):
    monkeypatch.setattr(training, "MOST_SYMBOLS", 290)
    assert len(training.train(SAMPLES, MODEL_RECIPES[2]).sizes) <= 290
    assert bits_a_byte(lexattr.train(SAMPLES, method="phrase"), SAMPLES) < 6


@pytest.mark.parametrize(("joined", "kept"), [(False, slice(None, None, 4)), (True, slice(16))])
def test_a_share_of_the_samples_gives_the_words_when_they_are_too_many_to_number(joined, kept, monkeypatch):
    monkeypatch.setattr("lexattr._reference.phrase.tokens.MOST_WORDS", 20)
    words = list(map(bytes, itertools.product(b"abcd", repeat=3)))
    with using("reference"):
        found = candidates.find_candidates([b" ".join(words)] if joined else words, MODEL_RECIPES[2])
    assert {each.text for each in found if each.rare and len(each.text) == 3} == set(words[kept])


def test_too_many_samples_are_drawn_from(monkeypatch):
    monkeypatch.setattr(training, "TRAINING_BUDGET", 2000)
    with pytest.warns(UserWarning, match="the phrase method trains on at most"):
        assert bits_a_byte(lexattr.train(SAMPLES, method="phrase"), SAMPLES) < 3


def test_a_short_block_is_a_message_and_nothing_else_is_tried():
    text = b"The ferryman carried a wooden box."
    with mock.patch.object(blocks, "encode", side_effect=AssertionError):
        assert trained().pack(text) in lexattr.compress(text, model=trained())


@pytest.mark.parametrize("size", [600, 40_000])
def test_a_block_unlike_the_samples_is_coded_without_the_model(size):
    text = " ".join(random.Random(0).choices(["кот", "мельник", "сидел", "у", "двери"], k=size // 8)).encode()
    frame = lexattr.compress(text, model=trained())
    assert len(frame) <= len(lexattr.compress(text, level=2)) + 9
    assert lexattr.decompress(frame, model=trained()) == text


@pytest.mark.parametrize(("name", "most_bits", "most_bytes"), [("headlines", 2.0, 150_000), ("sms", 2.5, 80_000)])
def test_sizes_of_real_messages(corpora, name, most_bits, most_bytes):
    samples, messages = ((corpora / f"short/{name}.{part}.txt").read_bytes().splitlines() for part in ("train", "test"))
    model = lexattr.train(samples, method="phrase")
    assert size_of(model) <= most_bytes
    assert bits_a_byte(model, messages) <= most_bits
    assert len(model.pack("ha" * 100)) < 20
