"""The extension method as a compressor."""

import random

import pytest
from helpers import extension_options, on_both_backends, outcome, prose, texts
from hypothesis import given
from hypothesis import strategies as st

import lexattr
from lexattr import LexattrError
from lexattr.methods import Extension
from lexattr.methods._extension import CODEC


@given(texts.filter(len), extension_options)
def test_back_ends_write_and_read_the_same_payload(text, options):
    payload, _, bits = on_both_backends(lambda: CODEC(options).analyze(text))
    if bits:
        decoder = CODEC.from_setting(CODEC(options).setting())
        assert on_both_backends(lambda: decoder.decode(payload, len(text))) == text
        assert sum(bits.values()) == pytest.approx(8 * len(payload), abs=8)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (bytes(range(256)) * 4, Extension(max_order=1, min_count=2)),
        (b"a" * 2000, Extension(max_order=32, cost=0)),
        (b"ab" * 20 + b"c" + b"ab" * 20 + b"d", Extension(max_order=32, min_count=0, cost=0)),
        (prose(12000), Extension(max_order=4, cost=1, min_count=2)),
    ],
    ids=["every byte", "one byte", "deepest order", "long enough to forget"],
)
def test_extremes(text, options):
    payload = on_both_backends(lambda: CODEC(options).encode(text))
    assert on_both_backends(lambda: CODEC(options).decode(payload, len(text))) == text


def test_exact_bytes(backend):
    assert (
        CODEC(Extension()).encode(b"abracadabra " * 20).hex()
        == "e6e88012b1b82c0b494dc011e664f8a6c5ecd471493e94ae76513a7c566f15b94fc193fca1f44de318"
    )


def test_a_block_longer_than_a_slice_of_the_sort():
    text = prose(1 << 16) * 17
    packed = lexattr.compress(text, method="extension")
    assert len(packed) < len(text) / 12
    assert lexattr.decompress(packed) == text


def test_a_block_is_stored_when_its_model_passes_the_limit(backend):
    text = random.Random(1).randbytes(300)
    options = Extension(max_order=2, min_count=0, cost=0, symbols="all", estimator="mixture")
    assert CODEC(options).encode(text) == b""
    assert lexattr.decompress(lexattr.compress(text, method=options)) == text


@given(st.integers(0, 1), st.integers(0, 10**6), st.binary(min_size=1, max_size=4))
def test_back_ends_agree_on_damaged_payloads(setting, where, damage):
    codec, text = CODEC.from_setting(setting), prose(600)
    payload = bytearray(codec.encode(text))
    where %= len(payload)
    payload[where : where + len(damage)] = damage
    result = on_both_backends(lambda: outcome(lambda: codec.decode(bytes(payload), len(text))))
    assert isinstance(result, str) or len(result) == len(text)


@pytest.mark.parametrize("filler", [b"\0", b"\x55", b"\xff"])
def test_a_state_of_filler_is_refused(backend, filler):
    with pytest.raises(LexattrError):
        CODEC(Extension()).restore((1 << 23).to_bytes(4, "little") + filler * 4000)


def test_an_unknown_setting_is_refused():
    with pytest.raises(LexattrError, match="unknown extension setting 2"):
        CODEC.from_setting(2)


@pytest.mark.parametrize(
    ("name", "value", "error"),
    [
        ("max_order", 33, ValueError),
        ("max_order", 2.0, TypeError),
        ("min_count", -1, ValueError),
        ("cost", "MDL", ValueError),
        ("cost", -0.5, ValueError),
        ("cost", float("nan"), ValueError),
        ("cost", float("inf"), ValueError),
        ("cost", None, TypeError),
        ("cost", True, TypeError),
        ("estimator", "D", ValueError),
        ("symbols", "some", ValueError),
    ],
)
def test_a_bad_option_is_named(name, value, error):
    with pytest.raises(error, match=f"{name} must be"):
        Extension(**{name: value})
