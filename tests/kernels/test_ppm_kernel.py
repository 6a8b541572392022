import math
import random
import threading
from array import array
from collections import Counter, defaultdict
from contextlib import suppress

import pytest
from helpers import on_both_backends, outcome
from hypothesis import given
from hypothesis import strategies as st

from lexattr import LexattrError, _backend
from lexattr._support import cancel


def new_model(*arguments, **options):
    return _backend.ppm.model.ContextModel(*arguments, **options)


def new_coder(payload=None):
    return _backend.common.rangecoder.RangeCoder(payload)


def skewed(alphabet, count, seed):
    """Symbols from all over the alphabet, of which every third is the same, so that its context grows long."""
    rng = random.Random(seed)
    words = [rng.randrange(alphabet) for _ in range(400)]
    return array("I", (words[int(400 * rng.random() ** 2) if index % 3 else 0] for index in range(count)))


def encoded(symbols, options):
    model, encoder = new_model(**options), new_coder()
    model.encode(encoder, symbols)
    return encoder.finish(), model.dump(), model.memory_used, model.parameters


model_options = st.fixed_dictionaries(
    {
        "alphabet": st.sampled_from([256, 1, 2, 5, 70, 257, 700, 0x110000, 1 << 24]),
        "order": st.sampled_from([2, 0, 1, 3, 5, 16]),
        "escape": st.sampled_from("DC"),
        "max_excluded": st.sampled_from([1024, 0, 3, 70]),
        "update_exclusion": st.booleans(),
        "max_excess": st.sampled_from([1 << 24, 2, 9, 150]),
        "memory": st.sampled_from([1 << 22, 32, 600, 20_000]),
        "restart": st.booleans(),
    }
)
seeds = st.integers(0, 999)


@pytest.mark.parametrize(
    ("exclusions", "symbol", "odds"),
    [
        *[(False, symbol, odds) for symbol, odds in zip(b"dcan", (2, 20, 40, 2560), strict=True)],
        *[(True, symbol, odds) for symbol, odds in zip(b"dcan", (2, 16, 16, 1008), strict=True)],
    ],
)
def test_probabilities_after_abcdbc(backend, exclusions, symbol, odds):
    model = new_model(256, 2, "C", max_excluded=1024 * exclusions, update_exclusion=exclusions)
    model.learn(array("I", list(b"abcdbc")))
    encoder = new_coder()
    model.code(encoder, symbol)
    assert 2 ** encoder.tell() == pytest.approx(odds)


def textbook_bits(symbols, alphabet, order, escape, full_exclusion, update_exclusion):
    counts, bits = defaultdict(Counter), 0
    for position, symbol in enumerate(symbols):
        contexts = [counts[tuple(symbols[start:position])] for start in range(max(position - order, 0), position + 1)]
        excluded = set()
        for seen in filter(None, contexts):
            weights = {s: count - (escape == "D") / 2 for s, count in seen.items() if s not in excluded}
            escape_weight = len(seen) / (2 if escape == "D" else 1)
            bits += math.log2((sum(weights.values()) + escape_weight) / weights.get(symbol, escape_weight))
            if symbol in seen:
                break
            excluded |= set(seen) if full_exclusion else set()
        else:
            bits += math.log2(alphabet - len(excluded))
        for seen in contexts:
            seen[symbol] += 1
            if update_exclusion and seen[symbol] > 1:
                break
    return bits


@given(st.sampled_from([3, 40, 256]), st.integers(0, 16), st.sampled_from("CD"), st.booleans(), st.booleans(), seeds)
def test_the_cost_is_that_of_textbook_ppm(alphabet, order, escape, full_exclusion, update_exclusion, seed):
    symbols = skewed(alphabet, 500, seed)
    encoder = new_coder()
    model = new_model(alphabet, order, escape, max_excluded=1024 * full_exclusion, update_exclusion=update_exclusion)
    model.encode(encoder, symbols)
    expected = textbook_bits(symbols, alphabet, order, escape, full_exclusion, update_exclusion)
    assert encoder.tell() == pytest.approx(expected, abs=0.01)


@given(model_options, st.sampled_from([900, 0, 1, 40]), seeds)
def test_back_ends_write_and_read_the_same(options, count, seed):
    symbols = skewed(options["alphabet"], count, seed)
    payload, _, used, _ = on_both_backends(lambda: encoded(symbols, options))
    assert used <= options["memory"]
    assert on_both_backends(lambda: new_model(**options).decode(new_coder(payload), count)) == symbols


def test_back_ends_agree_when_a_context_is_too_long_to_exclude():
    rng = random.Random(1)
    symbols = array("I", [symbol for _ in range(1300) for symbol in (0, rng.randrange(5000))])
    options = {"alphabet": 5000, "order": 1}
    assert len(set(symbols)) > _backend.ppm.model.MAX_EXCLUDED
    payload, *_ = on_both_backends(lambda: encoded(symbols, options))
    assert new_model(**options).decode(new_coder(payload), len(symbols)) == symbols


@given(model_options, seeds)
def test_symbol_by_symbol_and_learning_match_encoding(options, seed):
    symbols = skewed(options["alphabet"], 200, seed)
    payload, state, *_ = encoded(symbols, options)
    writer, reader, learner = (new_model(**options) for _ in range(3))
    encoder, decoder = new_coder(), new_coder(payload)
    for symbol in symbols:
        assert writer.code(encoder, symbol) == reader.code(decoder, -1) == symbol
    learner.learn(symbols)
    assert (encoder.finish(), learner.dump()) == (payload, state)


@pytest.mark.parametrize("memory", [1 << 26, 3 << 20])
def test_a_vocabulary_of_100_000_round_trips(memory):
    rng = random.Random(0)
    symbols = array("I", [int(100_000 ** rng.random()) for _ in range(200_000)]) + array("I", range(100_000))
    options = {"alphabet": 100_000, "order": 3, "memory": memory}
    payload, *_ = encoded(symbols, options)
    assert new_model(**options).decode(new_coder(payload), len(symbols)) == symbols


@pytest.mark.parametrize(("restart", "kept"), [(True, 0), (False, 2)])
def test_a_full_model_is_emptied_or_kept(backend, restart, kept):
    model = new_model(256, 0, memory=64, restart=restart)
    model.learn(array("I", [7, 8]))
    assert (model.parameters, model.memory_used) == (2, 64)
    model.learn(array("I", [9]))
    assert model.parameters == kept


@given(model_options, seeds)
def test_frozen_coding_changes_nothing_and_survives_a_dump(options, seed):
    symbols = skewed(options["alphabet"], 290, seed)
    end = symbols[1]
    message = array("I", (symbol for symbol in symbols[250:] if symbol != end))

    def use():
        model, loaded = new_model(**options), new_model(**options)
        model.learn(symbols[:250])
        state = model.dump()
        loaded.load(state)
        encoder = new_coder()
        model.encode_frozen(encoder, message, end)
        assert sum(model.score_frozen(message, end)) == pytest.approx(encoder.tell())
        payload = encoder.finish()
        assert loaded.decode_frozen(new_coder(payload), end, len(message)) == message
        twins = [source.copy(options["memory"] + 999) for source in (model, loaded)]
        for twin in twins:
            twin.learn(symbols[150:])
        assert twins[0].dump() == twins[1].dump()
        assert model.dump() == loaded.dump() == state
        return payload, twins[0].dump()

    on_both_backends(use)


@given(model_options, st.binary(max_size=200))
def test_any_payload_decodes_alike_or_is_refused(options, payload):
    on_both_backends(lambda: outcome(lambda: new_model(**options).decode(new_coder(payload), 300)))


def test_every_damaged_dump_is_refused_or_works():
    trained = new_model(9, 2)
    trained.learn(skewed(9, 30, 0))
    state = trained.dump()
    message = array("I", [*range(1, 9), *range(8, 0, -1)])

    def use(damaged):
        model, encoder = new_model(9, 2), new_coder()
        model.load(damaged)
        assert model.dump() == damaged
        model.copy(1 << 16).encode(encoder, message)
        assert model.decode(new_coder(encoder.finish()), len(message)) == message

    changed = [state[:at] + bytes([byte]) + state[at + 1 :] for at in range(len(state)) for byte in (0, 1, 9, 0x80)]
    outcomes = {on_both_backends(lambda bad=bad: outcome(lambda: use(bad))) for bad in changed}
    assert outcomes == {None, "the PPM tables are damaged"}
    for bad in [state + b"\0", *(state[:size] for size in range(len(state)))]:
        assert on_both_backends(lambda bad=bad: outcome(lambda: use(bad))) == "the PPM tables are damaged"


@pytest.mark.parametrize(
    ("state", "options"),
    [
        pytest.param(bytes([2, 5, 0, 5, 0]), {}, id="a symbol twice"),
        pytest.param(bytes([1, 9, 0]), {}, id="outside the alphabet"),
        pytest.param(bytes([2, 5, 2, 6, 2]), {"max_excess": 3}, id="too heavy"),
        pytest.param(bytes([2, 5, 0, 6, 0]), {"memory": 32}, id="too large"),
    ],
)
def test_inconsistent_tables_are_refused(backend, state, options):
    with pytest.raises(LexattrError, match="damaged"):
        new_model(9, 0, **options).load(state)


def test_impossible_escapes_are_errors(backend):
    with pytest.raises(LexattrError, match="whole alphabet"):
        new_model(2, 0).decode(new_coder(b"\xff" * 16), 3)
    with pytest.raises(LexattrError, match="has its symbol"):
        new_model(2, 0, max_excluded=0).decode(new_coder(b"\xff" * 16), 3)


def test_misuse_is_named(backend):
    model = new_model(10, 2)
    with pytest.raises(ValueError, match="symbol 10 is outside an alphabet of 10"):
        model.encode(new_coder(), array("I", [10]))
    with pytest.raises(ValueError, match="symbol -1 is outside"):
        model.code(new_coder(), -1)
    with pytest.raises(ValueError, match="needs a decoder"):
        model.decode(new_coder(), 1)
    with pytest.raises(ValueError, match="needs an encoder"):
        model.encode(new_coder(b""), array("I"))
    with pytest.raises(ValueError, match="order must be from 0 to 16"):
        new_model(10, 17)


def test_a_long_run_can_be_cancelled():
    model, event = new_model(2, 0), threading.Event()
    event.set()

    def work():
        cancel.watch(event)
        with suppress(cancel.Cancelled):
            model.learn(array("I", [0]) * 1_000_000 + array("I", [1]))

    worker = threading.Thread(target=work)
    worker.start()
    worker.join()
    assert model.parameters == 1
