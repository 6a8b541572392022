import math
import random

import pytest
from helpers import on_both_backends
from hypothesis import given
from hypothesis import strategies as st

from lexattr import LexattrError, _backend

steps = st.lists(
    st.one_of(
        st.tuples(st.just("code_bit"), st.integers(0, 1), st.integers(1, 65535)),
        st.integers(1, 2**32 - 1).flatmap(
            lambda total: st.tuples(st.just("code_uniform"), st.integers(0, total - 1), st.just(total))
        ),
        st.tuples(st.just("code_number"), st.integers(0, 2**32 - 2)),
    ),
    max_size=60,
)


def encode(steps):
    encoder = _backend.common.rangecoder.RangeCoder()
    for name, *arguments in steps:
        getattr(encoder, name)(*arguments)
    return encoder.finish()


def decode(payload, steps):
    decoder = _backend.common.rangecoder.RangeCoder(payload)
    return [(name, getattr(decoder, name)(0, *rest), *rest) for name, _, *rest in steps]


@given(steps)
def test_back_ends_write_and_read_the_same_bytes(steps):
    payload = on_both_backends(lambda: encode(steps))
    assert on_both_backends(lambda: decode(payload, steps)) == steps


@given(steps.filter(encode))
def test_the_last_byte_is_needed(steps):
    try:
        decoded = decode(encode(steps)[:-1], steps)
    except LexattrError:
        decoded = None
    assert decoded != steps


def test_exact_bytes(backend):
    assert encode([]) == b""
    assert encode([("code_bit", 0, 32768)]) == b"\x80"
    assert encode([("code_uniform", 2, 3)]) == b"\xab"


def test_a_carry_runs_through_written_bytes(backend):
    # Decoding one half keeps the interval astride it, so the encoder writes 7F FF FF ... and must carry at the end.
    half = b"\x80" + bytes(40)
    steps = decode(half, [("code_uniform", 0, 7)] * 100)
    assert half.startswith(encode(steps))


@pytest.mark.parametrize("weights", [[1, 1, 1], [1, 65535], [2**24 - 300, 200, 100], list(range(1, 300))])
def test_symbols_cost_within_a_thousandth_of_the_ideal(backend, weights):
    total = sum(weights)
    encoder, ideal = _backend.common.rangecoder.RangeCoder(), 0
    for symbol in random.Random(1).choices(range(len(weights)), k=20000):
        encoder.narrow(sum(weights[:symbol]), weights[symbol], total)
        ideal += math.log2(total / weights[symbol])
    assert encoder.tell() == pytest.approx(ideal, rel=1e-4)
    assert 8 * len(encoder.finish()) < 1.001 * ideal


@pytest.mark.parametrize("probability", [700, 32768, 64000])
def test_bits_cost_within_a_thousandth_of_the_ideal(backend, probability):
    bits = random.Random(2).choices([1, 0], [probability, 65536 - probability], k=120000)
    ideal = sum(math.log2(65536 / (probability if bit else 65536 - probability)) for bit in bits)
    assert 8 * len(encode([("code_bit", bit, probability) for bit in bits])) < 1.001 * ideal


def test_reading_past_the_end_is_an_error(backend):
    with pytest.raises(LexattrError, match="ends too soon"):
        decode(b"abc", [("code_uniform", 0, 256)] * 20)


@pytest.mark.parametrize("interval", [(0, 0, 1), (1, 1, 1), (-1, 1, 2), (0, 1, 2**32)])
def test_an_impossible_interval_is_refused(backend, interval):
    with pytest.raises(ValueError, match="do not fit"):
        _backend.common.rangecoder.RangeCoder().narrow(*interval)
