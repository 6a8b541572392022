"""The `ppm` and `grammar` methods, which share their coding of blocks and messages."""

import random
from concurrent.futures import ThreadPoolExecutor

import pytest
from helpers import on_both_backends, outcome, prose, texts
from hypothesis import given
from hypothesis import strategies as st
from stream_helpers import THOROUGH

import lexattr
from lexattr import LexattrError, _backend
from lexattr.methods import PPM, Grammar
from lexattr.methods._ppm import text as ppm_text
from lexattr.methods._registry import choose_codec

units = st.sampled_from(["byte", "char"])
methods = st.one_of(
    st.builds(PPM, st.integers(0, 16), st.sampled_from("CD"), units),
    st.builds(Grammar, st.integers(2, 3), st.sampled_from([1, 4, 100]), st.integers(1, 4), st.integers(0, 5), units),
)
SOME_METHODS = [PPM(), PPM(3, "C", "char"), Grammar(), Grammar(3, 20, 2, 2, "char")]
SAMPLES = prose(3000).splitlines()


def as_decoder(codec):
    return type(codec).from_setting(codec.setting())


def pack(predictor, message):
    encoder = _backend.common.rangecoder.RangeCoder()
    predictor.write_message(encoder, message)
    return encoder.finish()


def unpack(predictor, packed, limit):
    return predictor.read_message(_backend.common.rangecoder.RangeCoder(packed), limit)


@given(methods, texts.filter(len).map(lambda text: text[:600]))
def test_back_ends_write_and_read_the_same_blocks(method, text):
    codec = choose_codec(method)
    payload, terms, bits = codec.analyze(text)
    assert on_both_backends(lambda: codec.encode(text)) == payload
    assert on_both_backends(lambda: as_decoder(codec).decode(payload, len(text))) == text
    assert 0 < terms <= len(text)
    assert -1e-9 <= 8 * len(payload) - sum(bits.values()) < 9


@given(methods, st.lists(texts.map(lambda text: text[:200]), max_size=3), texts.map(lambda text: text[:200]))
def test_back_ends_train_and_use_the_same_models(method, samples, message):
    def use():
        codec = choose_codec(method)
        trained = codec.train(iter(samples))
        state = trained.dump()
        restored = as_decoder(codec).restore(state)
        packed, payload = pack(trained, message), trained.encode(message + b".")
        assert unpack(restored, packed, len(message)) == message
        assert restored.decode(payload, len(message) + 1) == message + b"."
        assert trained.dump() == restored.dump() == state
        assert restored._model.memory_used < codec.restore_memory(state) < 1_000_000 + 400 * len(state)
        ends, costs = zip(*restored.message_costs(message), strict=True)
        assert ends[-1] == len(message)
        assert list(ends[:-1]) == sorted(set(ends) - {0})
        assert 8 * len(packed) < sum(costs) + 9
        return state, packed, payload, restored.parameters

    on_both_backends(use)


@given(methods, st.binary(max_size=80), st.integers(1, 300))
def test_garbage_gives_the_same_bytes_or_the_same_error(method, garbage, size):
    codec = choose_codec(method)

    def use():
        trained = codec.train(SAMPLES[:1])
        decoded = [
            outcome(lambda: codec.decode(garbage, size)),
            outcome(lambda: trained.decode(garbage, size)),
            outcome(lambda: unpack(trained, garbage, size)),
        ]
        assert all(len(text) <= size for text in decoded if isinstance(text, bytes))
        return decoded, outcome(lambda: codec.restore(garbage).dump())

    on_both_backends(use)


@pytest.mark.parametrize("method", SOME_METHODS)
def test_every_short_length_round_trips(method):
    codec, text = choose_codec(method), prose(300)
    for size in range(1, 301):
        assert codec.decode(codec.encode(text[:size]), size) == text[:size]


@pytest.mark.parametrize("method", SOME_METHODS)
@pytest.mark.filterwarnings("ignore:the PPM tables were full")
def test_blocks_and_training_survive_full_memory(method, monkeypatch):
    codec, text = choose_codec(method), prose(1200, seed=1)
    roomy, whole = codec.encode(text), codec.train(SAMPLES)
    monkeypatch.setattr(ppm_text, "BLOCK_MEMORY", 8000)
    monkeypatch.setattr(ppm_text, "TRAINING_MEMORY", 4000)

    def use():
        payload, trained = codec.encode(text), codec.train(SAMPLES)
        assert len(payload) > len(roomy)
        assert 0 < trained.parameters < whole.parameters
        restored = codec.restore(trained.dump())
        assert codec.decode(payload, len(text)) == restored.decode(trained.encode(text), len(text)) == text
        return payload, trained.dump()

    on_both_backends(use)


@pytest.mark.parametrize("order", [0, 1, 16])
@pytest.mark.parametrize("size", [1, 65, 129, 4097])
def test_a_short_block_is_given_all_the_memory_it_can_use(order, size):
    symbols = _backend.common.characters.to_symbols("".join(map(chr, range(size))).encode(), True)
    model = _backend.ppm.model.ContextModel(size, order)
    model.learn(symbols)
    assert model.memory_used <= ppm_text.TextCoder(ppm_text.Spelling("char"), order, "D")._table_memory(size)


@pytest.mark.parametrize("method", SOME_METHODS)
def test_training_shortens_messages_and_blocks(method):
    codec, message = choose_codec(method), b"The old miller mended the lantern before dawn."
    trained = codec.train(SAMPLES)
    assert len(pack(trained, message)) < len(codec.encode(message)) / 2
    assert len(trained.encode(message)) < len(codec.encode(message)) / 2


@pytest.mark.parametrize("method", SOME_METHODS)
def test_the_limit_on_a_message_is_exact(backend, method):
    trained, message = choose_codec(method).train(SAMPLES[:5]), "an empty café".encode()
    packed = pack(trained, message)
    assert unpack(trained, packed, len(message)) == unpack(trained, packed, 10**30) == message
    for limit in range(len(message)):
        with pytest.raises(LexattrError, match="longer than the limit"):
            unpack(trained, packed, limit)


@pytest.mark.parametrize("method", SOME_METHODS)
def test_threads_share_a_model(method):
    trained = choose_codec(method).train(SAMPLES)
    messages = [prose(5000, seed) for seed in range(16)]

    def use(message):
        packed = pack(trained, message)
        return packed, unpack(trained, packed, len(message)), trained.encode(message)

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(use, messages)) == list(map(use, messages))


@pytest.mark.parametrize("method", [PPM(2), Grammar(order=2)])
def test_random_bytes_round_trip(method):
    codec, noise = choose_codec(method), random.Random(0).randbytes(100_000)
    assert codec.decode(codec.encode(noise), len(noise)) == noise


@pytest.mark.parametrize(
    ("method", "expected"),
    [
        (PPM(), "0564e1cc4ea2e5ebc5429757a07bf39434ba"),
        (PPM(2, "C", "char"), "62c9b284f8ea251e028dbe5a35242ac115ec2641cc9a"),
        (Grammar(), "04c8c992a7c898e1ffb5d6690c3aaa1153bdf84e19"),
        (Grammar(3, 5, 2, 1, "char"), "618000324162ec8df6d040b94bbb99cc86c5f309c68994e3fe"),
    ],
)
def test_the_format_does_not_change(backend, method, expected):
    codec, text = choose_codec(method), "déjà vu, déjà vu, déjà lu".encode() + b"\xff"
    assert (bytes([codec.setting()]) + codec.encode(text)).hex() == expected


@pytest.mark.parametrize("method", [PPM(), Grammar()])
def test_each_setting_is_known_or_refused(method):
    codec_type = type(choose_codec(method))
    for setting in range(256):
        if setting < 128 and setting % 32 <= 16:
            assert codec_type.from_setting(setting).setting() == setting
        else:
            with pytest.raises(LexattrError, match="needs a newer lexattr"):
                codec_type.from_setting(setting)


@pytest.mark.parametrize(
    ("method", "options", "message"),
    [
        (PPM, {"order": 17}, "order must be from 0 to 16"),
        (PPM, {"escape": "A"}, "escape must be one of 'C', 'D'"),
        (PPM, {"unit": "word"}, "unit must be one of 'byte', 'char'"),
        (Grammar, {"n": 4}, "n must be from 2 to 3"),
        (Grammar, {"rules": 0}, "rules must be from 1 to 65536"),
        (Grammar, {"passes": 256}, "passes must be from 1 to 255"),
        (Grammar, {"rules": 40_000, "passes": 2}, "rules times passes must be from 1 to 65536"),
        (Grammar, {"order": -1}, "order must be from 0 to 16"),
        (Grammar, {"unit": "word"}, "unit must be one of"),
    ],
)
def test_options_out_of_range_are_named(method, options, message):
    with pytest.raises(ValueError, match=message):
        method(**options)


@pytest.mark.parametrize("folder", ["calgary", "canterbury", "languages"])
def test_every_file_of_a_corpus_round_trips(corpora, folder):
    paths = sorted((corpora / folder).iterdir())
    assert paths
    grammar = Grammar(unit="char" if folder == "languages" else "byte")
    for path in paths:
        data = path.read_bytes()
        for method in ["ppm", grammar] if THOROUGH or len(data) < 1_100_000 else ["ppm"]:
            assert lexattr.decompress(lexattr.compress(data, method=method)) == data, path.name
