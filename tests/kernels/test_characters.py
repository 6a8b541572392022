from array import array
from itertools import product

import pytest
from helpers import on_both_backends, texts
from hypothesis import given

from lexattr import LexattrError, _backend


@given(texts)
def test_any_bytes_come_back(text):
    for utf8 in (False, True):
        symbols = on_both_backends(lambda utf8=utf8: _backend.common.characters.to_symbols(text, utf8))
        assert (
            on_both_backends(lambda utf8=utf8, symbols=symbols: _backend.common.characters.to_bytes(symbols, utf8))
            == text
        )


def test_every_boundary_of_utf8_is_read_alike():
    edges = bytes.fromhex("00 7f 80 8f 90 9f a0 bf c0 c1 c2 df e0 e1 ed ef f0 f1 f4 f5 f8 ff")
    text = b" ".join(map(bytes, product(edges, repeat=4)))
    symbols = on_both_backends(lambda: _backend.common.characters.to_symbols(text, True))
    assert on_both_backends(lambda: _backend.common.characters.to_bytes(symbols, True)) == text


def test_characters_are_code_points_and_stray_bytes_are_surrogates(backend):
    symbols = _backend.common.characters.to_symbols("aé漢😀".encode() + b"\xff\xe2\x82", True)
    assert list(symbols) == [0x61, 0xE9, 0x6F22, 0x1F600, 0xDCFF, 0xDCE2, 0xDC82]


@pytest.mark.parametrize(
    ("symbol", "utf8"), [(0x100, False), (0xD800, True), (0xDC7F, True), (0x110000, True), (0xFFFFFFFF, True)]
)
def test_a_symbol_that_is_no_text_is_an_error(backend, symbol, utf8):
    with pytest.raises(LexattrError, match="stands for no text"):
        _backend.common.characters.to_bytes(array("I", [0x61, symbol]), utf8)
