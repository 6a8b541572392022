import hashlib
import math
import pickle
import random

import pytest
from helpers import on_both_backends, outcome, prose, texts
from hypothesis import given, settings
from hypothesis import strategies as st
from stream_helpers import THOROUGH

import lexattr
from lexattr import LexattrError
from lexattr.methods import Attraction, _attraction
from lexattr.methods._attraction import AttractionCodec
from lexattr.methods._attraction import model as attraction_model
from lexattr.methods._attraction import text as attraction_text

options = st.builds(
    Attraction,
    linker=st.sampled_from(["exact", "greedy"]),
    penalty=st.sampled_from([0, 0, 0.7, math.inf]),
    max_links=st.sampled_from([None, None, 2, 3]),
    counting=st.sampled_from(["adaptive", "all"]),
    passes=st.integers(1, 2),
    unigrams=st.sampled_from(["static", "adaptive"]),
)
SAMPLES = prose(3000).splitlines()


def round_trip(coder, data):
    payload = coder.encode(data)
    assert coder.decode(payload, len(data)) == data
    return payload


def per_term(analysis, part):
    return analysis.bits[part] / analysis.terms


@given(texts.filter(len), options)
def test_both_back_ends_write_and_read_the_same_payload(data, chosen):
    on_both_backends(lambda: round_trip(AttractionCodec(chosen), data))


@settings(max_examples=15)
@given(texts.filter(len), options)
def test_full_tables_and_restarts_are_the_same_on_both_back_ends(data, chosen):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_attraction, "MAX_PAIRS", 30)
        for name, small in ("_TERM_COUNTS", 25), ("_GAP_COUNTS", 6), ("_PPM_MEMORY", 2000):
            patch.setattr(attraction_text, name, small)
        on_both_backends(lambda: round_trip(AttractionCodec(chosen), data))


@pytest.mark.parametrize(
    "data",
    [b" ", b"a", b"\n" * 500, b"." * 500, b"x" * 100_000, b"x" * 40 + b"a " + b"x" * 40 + b"b xy", bytes(range(256))],
    ids=range(7),
)
def test_odd_texts_round_trip(data):
    for unigrams in "static", "adaptive":
        round_trip(AttractionCodec(Attraction(unigrams=unigrams)), data)


@pytest.mark.parametrize(
    ("unigrams", "expected"),
    [("static", "995121fe7816a172"), ("adaptive", "d2c29e921a8940ae")],
)
def test_the_format_does_not_change(backend, unigrams, expected):
    payload = AttractionCodec(Attraction(unigrams=unigrams)).encode(prose(3000))
    assert hashlib.sha256(payload).hexdigest()[:16] == expected


def test_the_parts_add_up_to_the_real_size():
    data = prose(20_000)
    analysis = lexattr.analyze(data, "attraction")
    assert analysis.bytes == len(lexattr.compress(data, method="attraction"))
    assert list(analysis.bits) == ["words", "graph", "spelling", "unigrams", "space", "frame"]
    assert 0 < analysis.bits["frame"] <= 8 * 16


def test_the_limit_of_the_penalty_is_the_chain_of_neighbours():
    data = prose(20_000)
    limit = lexattr.compress(data, method=Attraction(penalty=math.inf))
    assert lexattr.compress(data, method=Attraction(penalty=100)) == limit
    assert lexattr.compress(data, method=Attraction(linker="greedy", penalty=100)) == limit
    assert lexattr.compress(data, method=Attraction(max_links=2)) == limit
    assert lexattr.analyze(data, Attraction(penalty=math.inf)).bits["graph"] < 150


def test_each_option_changes_the_links():
    changes = [{}, {"linker": "greedy"}, {"penalty": 1}, {"max_links": 3}, {"counting": "all"}, {"passes": 2}]
    graphs = {lexattr.analyze(prose(20_000), Attraction(**change)).bits["graph"] for change in changes}
    assert len(graphs) == len(changes)


def test_line_breaks_of_wrapped_text_are_predicted():
    lines = [b""]
    for word in prose(60_000).split():
        lines[-1:] = [lines[-1], word] if len(lines[-1] + word) >= 60 else [(lines[-1] + b" " + word).lstrip()]
    assert lexattr.analyze(b"\n".join(lines), "attraction").bits["space"] < 2 * len(lines)


@pytest.mark.parametrize(
    ("name", "value", "error"),
    [
        ("linker", "best", ValueError),
        ("penalty", -1, ValueError),
        ("penalty", math.nan, ValueError),
        ("penalty", "2", TypeError),
        ("max_links", 1, ValueError),
        ("counting", None, ValueError),
        ("passes", 9, ValueError),
        ("unigrams", "none", ValueError),
    ],
)
def test_a_bad_option_is_named(name, value, error):
    with pytest.raises(error, match=name):
        Attraction(**{name: value})


def test_an_unknown_setting_is_refused():
    with pytest.raises(LexattrError, match="unknown attraction setting 2"):
        AttractionCodec.from_setting(2)


def damage(data, seed):
    generator, damaged = random.Random(seed), bytearray(data)
    damaged[generator.randrange(len(data))] ^= 1 << generator.randrange(8)
    return bytes(damaged)


@pytest.mark.parametrize("unigrams", ["static", "adaptive"])
def test_a_damaged_payload_is_bounded_and_read_alike_by_both_back_ends(unigrams):
    codec = AttractionCodec(Attraction(unigrams=unigrams))
    payload = codec.encode(prose(300))
    for seed in range(60):
        result = on_both_backends(lambda seed=seed: outcome(lambda: codec.decode(damage(payload, seed), 300)))
        assert isinstance(result, str) or len(result) <= 300


@pytest.mark.parametrize(
    ("name", "terms", "linker", "words", "graph"),
    [
        ("calgary/book1", 170_533, "greedy", 7.60, 2.59),
        ("calgary/book1", 170_533, "exact", 7.35, 2.63),
        ("english/gibbon.txt", 1_206_691, "greedy", 6.79, 2.63),
        ("english/gibbon.txt", 1_206_691, "exact", 6.39, 2.70),
    ],
)
def test_bits_a_term_match_an_independent_implementation(corpora, name, terms, linker, words, graph):
    analysis = lexattr.analyze((corpora / name).read_bytes(), Attraction(linker=linker))
    assert analysis.terms == pytest.approx(terms, rel=1e-4)
    assert per_term(analysis, "words") == pytest.approx(words, rel=0.02)
    assert per_term(analysis, "graph") == pytest.approx(graph, rel=0.02)


def test_the_chain_matches_first_order_word_ppm(corpora):
    analysis = lexattr.analyze((corpora / "calgary/book1").read_bytes(), Attraction(penalty=math.inf))
    assert per_term(analysis, "words") == pytest.approx(8.41, abs=0.005)


@pytest.mark.parametrize("folder", ["calgary", "canterbury", "languages"])
def test_every_file_of_a_corpus_round_trips(corpora, folder):
    files = sorted((corpora / folder).iterdir())
    assert len(files) >= 6
    for file in files:
        round_trip(AttractionCodec(Attraction()), file.read_bytes()[: None if THOROUGH else 200_000])


@settings(max_examples=12)
@given(st.lists(texts, min_size=1, max_size=3), texts, options)
def test_priming_is_the_same_on_both_back_ends(samples, data, chosen):
    def prime():
        model = lexattr.train([sample[:400] for sample in samples], method=chosen)
        state = model._predictor.dump()
        loaded = pickle.loads(pickle.dumps(model))
        packed, payload = model.pack(data), round_trip(model._predictor, data + b".")
        assert (loaded.pack(data), loaded._predictor.encode(data + b".")) == (packed, payload)
        assert loaded.unpack(packed) == data
        assert model._predictor.dump() == state == loaded._predictor.dump()
        return state, packed, payload

    on_both_backends(prime)


@given(texts)
def test_a_message_is_read_back_and_its_costs_add_up(data):
    predictor = AttractionCodec(Attraction()).train(SAMPLES)
    encoder = lexattr._backend.common.rangecoder.RangeCoder()
    predictor.write_message(encoder, data)
    assert sum(bits for _, bits in predictor.message_costs(data)) == pytest.approx(encoder.tell())
    payload = encoder.finish()
    assert predictor.read_message(lexattr._backend.common.rangecoder.RangeCoder(payload), len(data)) == data
    if data:
        with pytest.raises(LexattrError, match="limit"):
            predictor.read_message(lexattr._backend.common.rangecoder.RangeCoder(payload), len(data) - 1)


def test_a_new_word_bears_the_cost_of_its_spelling():
    pieces = dict(lexattr.train(SAMPLES, method="attraction").surprisal("Nobody sold the xylophone."))
    assert list(pieces) == ["Nobody", " sold", " the", " xylophone", ".", ""]
    assert pieces[" xylophone"] > 2 * max(bits for piece, bits in pieces.items() if piece != " xylophone")


def test_priming_shrinks_a_short_text():
    model, data = lexattr.train(SAMPLES, method="attraction"), prose(500, seed=1)
    plain = len(AttractionCodec(Attraction()).encode(data))
    assert len(round_trip(model._predictor, data)) < plain / 2
    assert len(model.pack(data)) < plain / 2


@pytest.mark.parametrize("vocabulary", ["words", "spaces"])
def test_a_state_that_lists_a_string_with_no_count_is_refused(backend, vocabulary):
    codec = AttractionCodec(Attraction())
    trained = codec.train([b"The cat sat."])
    getattr(trained._model, vocabulary).number(b"uncounted")
    with pytest.raises(LexattrError, match="a listed string has no count"):
        codec.restore(trained.dump())


def test_a_damaged_state_is_refused_or_safe():
    codec = AttractionCodec(Attraction())
    state = codec.train(SAMPLES[:5]).dump()
    for seed in range(1500):
        try:
            predictor = codec.restore(damage(state, seed))
        except LexattrError:
            continue
        round_trip(predictor, SAMPLES[0] + b" new")
    for size in range(0, len(state), 37):
        with pytest.raises(LexattrError):
            codec.restore(state[:size])


@pytest.mark.parametrize("table", ["_TERM_COUNTS", "_GAP_COUNTS"])
def test_training_that_fills_a_table_is_refused(monkeypatch, table):
    monkeypatch.setattr(attraction_text, table, 25)
    with pytest.raises(ValueError, match="too varied"):
        lexattr.train([*SAMPLES, "a\tnovelty", "a\tnovelty"], method="attraction")


def test_training_past_its_budget_is_refused(monkeypatch):
    monkeypatch.setattr(attraction_model, "MAX_TRAINING_BYTES", 1 << 20)
    with pytest.raises(ValueError, match="at most 1 MiB"):
        lexattr.train(iter(lambda: b"more " * 1000, None), method="attraction")
