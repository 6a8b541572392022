"""Trained models of mix: copies in messages, blocks that start from a model, and training on much text."""

import hashlib
import io
import json
import random
import textwrap
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from functools import cache

import pytest
from helpers import on_both_backends, prose, texts, using
from hypothesis import given, settings
from hypothesis import strategies as st
from stream_helpers import ROOT

import lexattr
from lexattr import LexattrError, _backend
from lexattr._models import modelfile
from lexattr._reference.mix import copies
from lexattr._support import piles
from lexattr.methods._mix import parts, stock, training
from lexattr.methods._mix.learners import Learners
from lexattr.methods._mix.recipes import MODEL_RECIPES

GOLDEN = ROOT / "tests" / "golden"
LEVELS = [1, 6, 9]


def rare_words(count, seed):
    generator = random.Random(seed)
    return [bytes(generator.choices(b"etaoinshrdlu", k=generator.randint(3, 7))) for _ in range(count)]


@cache
def model_of(level):
    """Its tables are large enough for a short block to be rewound."""
    with using("compiled"):
        return lexattr.train([*prose(30_000).split(b"\n"), b" ".join(rare_words(3000, 0))], level=level)


@pytest.mark.parametrize("level", LEVELS)
def test_a_repeat_within_a_message_is_packed_once(level):
    model, odd = model_of(level), b"Zyx 4471-qq wants $93 for B/K"
    assert len(model.pack("ha" * 100)) < 20
    assert len(model.pack(b" and ".join([odd] * 3))) < model.bits(odd + b" and ") / 8 + 7
    for message in b"ha" * 100, odd * 3, b"\xff" * 100_000, b"x" + odd + b"y" + odd[:-3] + b"zz z":
        assert model.unpack(model.pack(message)) == message


def test_a_score_gains_nothing_by_repeats():
    model, text = model_of(6), "buy now and "
    assert model.bits(text * 40) > 10 * model.bits(text)
    assert sum(bits for _, bits in model.surprisal(text * 40)) == pytest.approx(model.bits(text * 40), abs=1e-6)


@cache
def golden_model(backend):
    with using(backend):
        return lexattr.load(GOLDEN / f"model-mix-recipe{model_of(1)._header.setting}.lxm")


repeating = st.lists(st.tuples(texts, st.integers(1, 4)), max_size=3).map(
    lambda parts: b"".join(text[:60] * times for text, times in parts * 2)
)


@given(repeating)
def test_copies_never_cost_more(message):
    if cut := copies.cut_copies(message):
        assert copies.restore_copies(*cut) == message
    model = model_of(1)
    packed = model.pack(message)
    assert (model.unpack(packed), 8 * len(packed) <= model.bits(message) + 9) == (message, True)


@settings(max_examples=12)
@given(repeating)
def test_copies_are_found_alike(message):
    on_both_backends(lambda: golden_model(_backend.backend).pack_many([message[:150], b"a goat, a goat, a goat, a go"]))


def test_copies_keep_to_the_limit_and_to_the_text():
    model = model_of(1)
    packed = model.pack(b"ha" * 100 + b" the end")
    assert len(model.unpack(packed, max_output=208)) == 208
    for limit in 207, 199:
        with pytest.raises(LexattrError, match=f"limit of {limit}"):
            model.unpack(packed, max_output=limit)
    packed = golden_model("reference")._coder._write_one_way([copies.Copy(gap=5, length=20, distance=5)], b"four")
    for backend in "compiled", "reference":
        with pytest.raises(LexattrError, match="outside its text"):
            golden_model(backend).unpack(packed)


@pytest.mark.parametrize("number", [1, 2, 3])
def test_models_of_the_first_release_write_what_they_did(number):
    model = lexattr.load(GOLDEN / f"model-mix-recipe{number}.lxm")
    expected = json.loads((GOLDEN / f"model-mix-recipe{number}.json").read_bytes())["packed"]
    assert {message: model.pack(bytes.fromhex(message)).hex() for message in expected} == expected
    assert len(model.pack("ha" * 100)) > 100
    text, frame = ((GOLDEN / name).read_bytes() for name in ("excerpt.txt", f"model-mix-recipe{number}.excerpt.lxa"))
    assert [lexattr.compress(text, model=model) for _ in range(2)] == [frame] * 2


def test_a_model_and_a_block_have_settings_of_their_own():
    body = model_of(6)._body()
    with pytest.raises(LexattrError, match=r"recipe 5.*needs a newer lexattr"):
        lexattr.load(io.BytesIO(modelfile.wrap(modelfile.Kind.MODEL, body[:1] + b"\5" + body[2:], level=0)))


def test_model_recipes_never_change():
    """Small golden files would not notice a change to the largest tables, or to a threshold."""
    digests = {}
    for number, recipe in MODEL_RECIPES.items():
        plans = [(tuple(part.plan), tuple(part.most_bits)) for part in recipe.parts[:4]]
        digests[number] = hashlib.sha256(json.dumps([plans, recipe.longest_survey]).encode()).hexdigest()[:8]
    assert digests == {1: "1943e816", 2: "7df950e3", 3: "5e3b93d2", 129: "b764bdd5", 130: "030f7227", 131: "b65c1e93"}


class Counting:
    """Stands for a word model, and counts its copies."""

    def __init__(self, model):
        self.model, self.copies = model, 0

    def copy(self):
        self.copies += 1
        return self.model.copy()


@pytest.mark.parametrize("level", LEVELS)
def test_short_blocks_share_one_copy_and_learn_nothing_from_each_other(level):
    predictor = model_of(level)._predictor
    original, counting = predictor._model, Counting(predictor._model)
    learners, words = Learners(counting), rare_words(40, 1) + rare_words(40, 0)
    generator = random.Random(level)

    def coded(model, text):
        encoder, meter = _backend.common.rangecoder.RangeCoder(), _backend.mix.words.Meter()
        model.encode(encoder, _backend.mix.tokens.TokenizedText([text], predictor._separators), None, True, meter)
        return encoder.finish(), meter.tokens

    for seed in range(40):
        text = prose(40, seed) + b" ".join(generator.choices(words, k=5)).title() + b"".join(generator.sample(words, 2))
        with learners.borrow() as model:
            payload, costs = coded(model, text)
        assert (payload, costs) == coded(original.copy(), text)
        with learners.borrow() as model:
            assert model.decode(_backend.common.rangecoder.RangeCoder(payload), 999, True) == text
    with learners.borrow() as model:
        assert model.vocabulary() == original.vocabulary()
        assert list(map(_backend.mix.snapshot.dump, model.models)) == list(
            map(_backend.mix.snapshot.dump, original.models)
        )
    assert counting.copies == 1


def test_a_copy_is_not_kept_after_a_long_block_or_an_error():
    model = model_of(1)
    short, long = prose(60, 1), prose(20_000, 2)
    frames = [lexattr.compress(text, model=model) for text in (short, long)]
    assert lexattr.compress(short, model=model) == frames[0]
    with pytest.raises(LexattrError):
        model._predictor.decode(model._predictor.encode(short), 10)
    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(lambda text: lexattr.compress(text, model=model), [short, long] * 6)) == frames * 6
    generator = random.Random(0)
    for _ in range(30):
        with suppress(LexattrError):
            model._predictor.decode(b"\xf0" + generator.randbytes(8), 200)
        assert lexattr.decompress(frames[0], model=model) == short


@pytest.fixture
def cramped(monkeypatch):
    monkeypatch.setattr(piles, "_MEMORY", 3000)
    monkeypatch.setattr(training, "_BATCH_SIZE", 500)


def test_batches_and_a_temporary_file_lose_nothing(request):
    samples = [*prose(20_000).split(b"\n"), *rare_words(500, 0), b"", b""]
    whole = lexattr.train(samples)
    request.getfixturevalue("cramped")
    batched = lexattr.train(iter(samples))
    assert sorted(batched._predictor._model.vocabulary()) == sorted(whole._predictor._model.vocabulary())
    assert batched.bits(prose(2000, 1)) == pytest.approx(whole.bits(prose(2000, 1)), rel=0.03)


def test_what_the_survey_does_not_see_is_still_learned(cramped, monkeypatch):
    monkeypatch.setattr(training, "_SURVEY_SIZE", 300)
    samples = prose(1500).split(b"\n")
    ends = on_both_backends(lambda: lexattr.train(samples, level=1)._predictor._model.vocabulary())
    assert {word: mass for word, _, mass in ends}[b""] == len(samples) > len(b"".join(samples)) / 300


def test_a_word_may_be_commoner_than_a_header_can_say(monkeypatch):
    """At full size, this takes 51 MB."""
    monkeypatch.setattr(parts, "LONGEST_BUCKET", 8)
    monkeypatch.setattr(training, "_LARGEST_COUNT", 1 << 8)
    model = lexattr.train([b"aA." * 170], level=1)
    assert model.unpack(model.pack(b"aA.aA.")) == b"aA.aA."


def test_a_stock_gives_back_every_piece_in_fair_shares(cramped, monkeypatch):
    monkeypatch.setattr(stock, "LONGEST_PIECE", 5)
    samples = [b"%05d" % number for number in range(6000)]
    with closing(piles.Piles()) as held:
        kept = stock.Stock(held, [*samples, b"", b"abcdefg"], 1 << 20)
        batches = list(kept.batches(9000))
    assert sorted(piece for batch in batches for piece in batch) == [b"", *samples, b"abcde", b"fg"]
    for batch in batches[:-1]:
        last = [int(piece) for piece in batch[-100:] if piece.isdigit()]
        assert (len(batch), sum(last) / len(last)) == (pytest.approx(1000, abs=2), pytest.approx(3000, rel=0.15))


def test_long_samples_are_cut_at_line_ends():
    line, long_line = b"x" * 99 + b"\n", b"y" * 2000
    assert list(stock._cut(line * 10)) == [line * 10]
    assert list(stock._cut(line * 20 + long_line)) == [line * 6] * 3 + [line * 2 + long_line]


def test_the_layout_of_the_last_document_is_not_expected_everywhere():
    def paragraphs(size, seed):
        return textwrap.wrap(" ".join(prose(size, seed).decode().split()), 700)

    def bits(samples):
        return lexattr.train(samples).bits("\n".join(paragraphs(5000, 2)))

    usual, wrapped = "\n".join(paragraphs(60_000, 0)), textwrap.fill(" ".join(paragraphs(40_000, 1)), 70)
    assert bits([usual, wrapped]) < bits([usual])


def test_a_stock_past_its_budget_keeps_a_fair_share_and_counts_the_rest():
    with closing(piles.Piles()) as held, pytest.warns(UserWarning, match="dropped") as caught:
        kept = [int(piece) for piece in stock.Stock(held, (b"%05d" % n for n in range(40_000)), 90_000).pieces()]
    assert 9900 < len(kept) <= 10_000
    dropped = 40_000 - len(kept)
    assert f"dropped {dropped:,} of 40,000 samples and {5 * dropped:,} of 200,000 bytes" in str(caught[0].message)
    for period in 2, 3, 7, 100:
        assert sum(n % period == 0 for n in kept) == pytest.approx(len(kept) / period, rel=0.1)
        assert sum(n < 40_000 / period for n in kept) == pytest.approx(len(kept) / period, rel=0.1)
