"""Converting a text's forms and cutting its repeats, on both back ends."""

import json
import random
import sys
from array import array

import pytest
from helpers import on_both_backends, prose, texts
from hypothesis import given
from hypothesis import strategies as st
from stream_helpers import ENVIRONMENT, run

from lexattr import LexattrError, _backend
from lexattr._text import encodings, escapes, legacy

ROOMY = 1 << 20
PIECES = [
    *(rb"\u0436 \u04AF \u04af \u0041 \u00e9 \ud83d \ude00 \uD83D \uDE00 \u04 \n \\ \" \ n u".split()),
    *(piece.encode() for piece in ["ж", "😀", "\ufffd", "\n", "\r", "\r\n", "plain text"]),
    *[b"\xd0", b"\xb6", b"\xed\xa0\xbd", b"\xff"],
]
awkward = st.lists(st.sampled_from(PIECES), max_size=25).map(b"".join) | st.binary(max_size=40)


@given(awkward, st.sampled_from(escapes.HEX_DIGITS), st.booleans(), st.integers(0, 100))
def test_swapping_escapes_twice_changes_nothing(text, digits, line_feeds, limit):
    def swap(text, limit=ROOMY):
        return on_both_backends(lambda: _backend.text.forms.swap_escapes(text, digits, line_feeds, limit))

    swapped = swap(text)
    assert swap(swapped) == text
    assert swap(text, limit) == (swapped if len(swapped) <= limit else None)


def test_escapes_become_what_json_reads(backend):
    text = "Ёж\n漢字 😀 é"
    swapped = _backend.text.forms.swap_escapes(json.dumps(text).encode(), escapes.HEX_DIGITS[1], True, ROOMY)
    assert swapped.decode() == f'"{text}"'


def test_a_pair_of_escapes_at_the_limit_stays_in_its_buffer():
    script = (
        "from lexattr._core.text.forms import swap_escapes\n"
        "text = ('é' * 100 + 'abcdefg😀' + 'x' * 16).encode()\n"
        "assert not any(swap_escapes(text, b'0123456789abcdef', False, limit) for limit in range(590, 630))"
    )
    assert run([sys.executable, "-c", script], env=ENVIRONMENT | {"PYTHONMALLOC": "debug"}).returncode == 0


@given(awkward, st.integers(0, 60))
def test_swapping_line_ends_twice_changes_nothing(text, limit):
    def swap(text, limit=ROOMY):
        return on_both_backends(lambda: _backend.text.forms.swap_line_ends(text, limit))

    swapped = swap(text)
    assert swap(swapped) == text
    assert swap(text, limit) == (swapped if len(swapped) <= limit else None)
    assert swap(b"a\r\nb\nc\r\r\n") == b"a\nb\r\nc\r\r\n"


@given(st.binary(max_size=60), st.sampled_from(list(encodings.CODE_PAGES)), st.integers(0, 150))
def test_any_bytes_are_a_legacy_text(block, encoding, limit):
    form = encodings.CODE_PAGES[encoding], encoding == encodings.DOUBLE_BYTE
    text = on_both_backends(lambda: _backend.text.forms.widen(block, *form, ROOMY))
    assert text.decode().isascii() == block.isascii()
    assert on_both_backends(lambda: _backend.text.forms.narrow(text, *form)) == block
    assert on_both_backends(lambda: _backend.text.forms.widen(block, *form, limit)) == (
        text if len(text) <= limit else None
    )


@pytest.mark.parametrize(("table", "codec"), [(legacy.WINDOWS_1251, "cp1251"), (legacy.WINDOWS_1252, "cp1252")])
def test_the_frozen_code_pages_are_the_real_ones(table, codec):
    assert table == "".join(bytes([byte]).decode(codec, "ignore") or chr(byte) for byte in range(0x80, 0x100))


@pytest.mark.parametrize("text", ["😀".encode(), "ж".encode(), b"\xff"])
def test_a_text_that_does_not_fit_its_encoding_is_refused(text, backend):
    with pytest.raises(LexattrError, match="does not fit"):
        _backend.text.forms.narrow(text, legacy.WINDOWS_1252, False)


@given(st.tuples(texts, texts, texts), st.lists(st.integers(0, 2), max_size=6), st.integers(1, 40), st.integers(1, 4))
def test_repeats_come_back(parts, order, shortest, anchor_bits):
    text = b"".join(parts[each] for each in order)
    rest, copies = on_both_backends(lambda: _backend.text.repeats.cut_repeats(text, shortest, anchor_bits))
    assert rest.count(b"\xff") == len(copies) // 2
    assert on_both_backends(lambda: _backend.text.repeats.restore_repeats(rest, copies, len(text))) == text


@pytest.mark.parametrize(
    "start", [b"", bytes(random.Random(0).choices(range(0x80, 0xC0), k=1200))], ids=["letters", "strays"]
)
def test_a_second_copy_is_one_mark(start, backend):
    """Stray bytes weigh nothing, and a repeat that was refused for them was measured again at each anchor."""
    once = start + bytes(random.Random(1).choices(b"abcdefghijklmnop    ", k=5000))
    rest, copies = _backend.text.repeats.cut_repeats(once * 2, 32, 3)
    assert (len(rest) < len(once) + 20, list(copies[1::2])) == (True, [len(once)])


@pytest.mark.parametrize(
    ("rest", "copies", "size"),
    [(b"ab", [1, 1], 3), (b"a\xff", [1, 2], 2), (b"a\xff", [1, 0], 2), (b"a\xff", [5, 1], 4), (prose(9), [], 10)],
)
def test_impossible_copies_are_refused(rest, copies, size, backend):
    with pytest.raises(LexattrError):
        _backend.text.repeats.restore_repeats(rest, array("I", copies), size)
