"""Converting a text's forms and cutting its repeats, on both back ends."""

import html
import json
import random
import sys
from array import array

import pytest
from helpers import on_both_backends, prose, texts
from hypothesis import given, settings
from hypothesis import strategies as st
from stream_helpers import ENVIRONMENT, run

from lexattr import LexattrError, _backend
from lexattr._reference.text.escapes import written
from lexattr._reference.text.repeats import FAR
from lexattr._support import escape_styles
from lexattr._support.escape_styles import MARKS, NAMES, STYLES, WIDE
from lexattr._text import encodings, legacy

ROOMY = 1 << 20
STOPS = "、。，「」？！（）《》\u3000"
PIECES = [
    *(rb"\u04aF \u0041 \ud83d \ude00 \uD83D \uDE00 \u04 \\ \ \ n u".split()),
    *(b"& &# &#x &amp; &#1114112; &#55296; lt ; 0 39".split()),
    *(
        piece.encode()
        for piece in ["ж", "é", "😀", "\n", "\r", "\r\n", '"', "<", "I", "İ", "ı", "Ĳ", "ĳ", "plain text"]
    ),
    *[b"\xd0", b"\xb6", b"\xc4", b"\xed\xa0\xbd", b"\xff", b"\0", b"\\\0", b"\xb6" * 70],
    # The compiled kernels have another loop for text like this.
    *(piece.encode() for piece in ["ёж спит, кот не спит", "漢字と仮名の文"]),
]
styles = st.integers(0, STYLES - 1)
escapes = st.builds(
    written, st.sampled_from([*b"\n\"'<", 0xE9, 0x3D1, 0x430, 0x43E, 0x4E2D, 0x1F600, 0x10FFFF]), styles
)
awkward = st.lists(st.sampled_from(PIECES) | escapes, max_size=25).map(b"".join) | st.binary(max_size=40)
more = settings(max_examples=5 * settings().max_examples)


@more
@given(
    awkward,
    st.dictionaries(st.sampled_from(b"\n\"'<"), styles),
    st.none() | styles,
    st.booleans(),
    st.integers(0, 100),
    st.sampled_from([1, 9]),
)
def test_swapping_escapes_both_ways_changes_nothing(text, marks, first_style, restoring, limit, times):
    def swap(text, restoring, limit=ROOMY):
        return on_both_backends(lambda: _backend.text.escapes.swap_escapes(text, marks, first_style, restoring, limit))

    # The compiled kernel takes a long text by chunks, and remembers its pieces.
    text, limit = text * times, limit * times
    swapped = swap(text, restoring)
    assert swap(swapped, not restoring) == text
    assert swap(text, restoring, limit) == (swapped if len(swapped) <= limit else None)
    on_both_backends(lambda: _backend.text.escapes.count_escapes(text))


@pytest.mark.parametrize("restoring", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_back_ends_agree_on_an_alphabet_with_odd_pieces_between_its_letters(seed, restoring):
    """The compiled kernel remembers such a text's characters two at a time."""
    generator = random.Random(seed)
    odd = [*PIECES, b"\0", b"\xd0", b"\xe0", b"\xb0" * 7, "😀".encode(), "é".encode(), rb"\u0436", b"&#1078;"]
    letters = ["ж".encode()] * 40 + ["у".encode()] * 20
    for first_style in range(escape_styles.NAMED + 1):
        text = b"".join(generator.choices(letters + generator.sample(odd, 6), k=1000))
        marks = {ord('"'): generator.randrange(STYLES)}
        arguments = text, marks, first_style, restoring, ROOMY
        on_both_backends(lambda arguments=arguments: _backend.text.escapes.swap_escapes(*arguments))


def test_a_backslash_before_a_nul_is_not_taken_for_a_backslash_alone():
    text = ("ж" * 20 + "\\\0" + "ж" * 20 + "\\ж").encode() * 9
    swapped = on_both_backends(lambda: _backend.text.escapes.swap_escapes(text, {}, 1, True, ROOMY))
    assert swapped.count(b"\0") == 9


@pytest.mark.parametrize("style", range(1, STYLES))
def test_each_style_is_what_the_standard_library_reads(style, backend):
    powers = [base**power + step for base in (2, 10) for power in range(21) for step in (-1, 0)]
    # HTML 5 gave these two names other characters, and reads the controls and non-characters as something else.
    wide = [each for each in [*NAMES, *powers] if 0xA0 <= each < 0x110000 and each % 0x10000 != 0xFFFF]
    text = "".join(map(chr, wide)).replace("\u2329\u232a", "") + '\t\n"/<'
    saved = _backend.text.escapes.swap_escapes(text.encode(), dict.fromkeys(MARKS, style), style, True, ROOMY)
    is_json = style in (escape_styles.JSON_LOWER, escape_styles.JSON_UPPER, escape_styles.SHORT)
    assert (json.loads(b'"%s"' % saved) if is_json else html.unescape(saved.decode())) == text
    assert saved.isascii() == (style < escape_styles.NAMED)
    assert _backend.text.escapes.swap_escapes(saved, dict.fromkeys(MARKS, style), style, False, ROOMY) == text.encode()


def test_the_expected_style_follows_the_text(backend):
    saved = rb"\u043e\u043e \u043E\u043E &#1086;&#1086; " + "оо &eacute;&eacute; оо".encode()
    swapped = _backend.text.escapes.swap_escapes(saved, {}, escape_styles.JSON_LOWER, False, ROOMY)
    assert swapped.decode() == r"оо \u043Eо &#1086;о &#1086;о &eacute;é оо"


def test_escapes_are_counted_for_each_style_that_they_fit(backend):
    counts = _backend.text.escapes.count_escapes(rb"\u0430\u043e\n" + "ж\n".encode())
    assert counts == {(WIDE, 0): 1, (WIDE, 1): 2, (WIDE, 2): 1, (10, 0): 1, (10, escape_styles.SHORT): 1}


def test_the_longest_escapes_at_the_limit_stay_in_their_buffer():
    script = (
        "from lexattr._core.text.escapes import swap_escapes\n"
        "text = ('é' * 100 + 'abcdefg' + '😀ϑ' * 50 + 'x' * 99).encode()\n"
        "assert not any(swap_escapes(text, {}, style, True, limit) for limit in range(590, 630) for style in (1, 3, 9))"
    )
    assert run([sys.executable, "-c", script], env=ENVIRONMENT | {"PYTHONMALLOC": "debug"}).returncode == 0


@given(awkward, st.booleans(), st.integers(0, 60))
def test_swapping_the_dotted_i_both_ways_changes_nothing(text, restoring, limit):
    def swap(text, restoring, limit=ROOMY):
        return on_both_backends(lambda: _backend.text.forms.swap_dotted_i(text, restoring, limit))

    swapped = swap(text, restoring)
    assert swap(swapped, not restoring) == text
    assert swap(text, restoring, limit) == (swapped if len(swapped) <= limit else None)


@given(awkward, st.integers(0, 60))
def test_swapping_line_ends_twice_changes_nothing(text, limit):
    def swap(text, limit=ROOMY):
        return on_both_backends(lambda: _backend.text.forms.swap_line_ends(text, limit))

    swapped = swap(text)
    assert swap(swapped) == text
    assert swap(text, limit) == (swapped if len(swapped) <= limit else None)
    assert swap(b"a\r\nb\nc\r\r\n") == b"a\nb\r\nc\r\r\n"


legacy_texts = st.lists(st.sampled_from(b"\x81\x41\x42\xa1\xa3\xac\xfd\xff\x80 ")).map(bytes) | st.binary(max_size=60)


@given(legacy_texts, st.sampled_from(list(encodings.CODE_PAGES.values())), st.integers(0, 150), st.sampled_from([1, 9]))
def test_any_bytes_are_a_legacy_text(block, page, limit, times):
    block, limit = block * times, limit * times
    text = on_both_backends(lambda: _backend.text.forms.widen(block, *page, ROOMY))
    assert text.decode().isascii() == block.isascii()
    assert on_both_backends(lambda: _backend.text.forms.narrow(text, *page, limit)) == (
        block if len(block) <= limit else None
    )
    assert on_both_backends(lambda: _backend.text.forms.widen(block, *page, limit)) == (
        text if len(text) <= limit else None
    )


@pytest.mark.parametrize(("page", "codec"), [(legacy.WINDOWS_1251, "cp1251"), (legacy.WINDOWS_1252, "cp1252")])
def test_the_frozen_code_pages_are_the_real_ones(page, codec):
    assert page.singles == "".join(bytes([byte]).decode(codec, "ignore") or chr(byte) for byte in range(0x80, 0x100))


@pytest.mark.parametrize(
    ("page", "codec", "text"),
    [(legacy.SHIFT_JIS, "shift_jis", STOPS + "ｱﾝ"), (legacy.EUC, "gbk", "、。，"), (legacy.BIG5, "big5", STOPS)],
)
def test_the_stops_are_the_real_ones(page, codec, text, backend):
    assert _backend.text.forms.widen(text.encode(codec), *page, ROOMY) == text.encode()


@pytest.mark.parametrize("text", ["😀".encode(), "ж".encode(), b"\xff", "\u3401".encode(), "\u4c00".encode()])
@pytest.mark.parametrize("page", [legacy.WINDOWS_1252, legacy.SHIFT_JIS], ids=["1252", "shift_jis"])
def test_a_text_that_does_not_fit_its_encoding_is_refused(text, page, backend):
    """The last two are where a stop would be, and a pair whose lead is half-width katakana."""
    fitting = _backend.text.forms.widen(b"\x82\xa0 \0\xb1" * 50, *page, ROOMY)
    for around in b"", fitting:
        with pytest.raises(LexattrError, match="does not fit"):
            _backend.text.forms.narrow(around + text + around, *page, ROOMY)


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
    assert (len(rest) < len(once) + 20, list(copies[1::2])) == (True, [FAR + len(once)])


@given(st.lists(st.tuples(st.integers(0, 1500), st.integers(0, 9), texts), max_size=9), st.integers(1, 4))
def test_edited_copies_come_back(edits, anchor_bits):
    once = copy = "".join(random.Random(1).choices("abcdefgжы漢  ", k=1000)).encode()
    for place, dropped, added in edits:
        copy = copy[:place] + added[:7] + copy[place + dropped :]
    rest, copies = on_both_backends(lambda: _backend.text.repeats.cut_repeats(once + copy, 100, anchor_bits))
    assert _backend.text.repeats.restore_repeats(rest, copies, len(once + copy)) == once + copy


def test_a_chain_of_short_links_runs_out(backend):
    once = bytes(random.Random(1).choices(b"abcdefghijklmnop ", k=3000))
    copy = once[:700] + b"".join(b"X" + once[start + 1 : start + 50] for start in range(700, 3000, 50))
    assert len(_backend.text.repeats.cut_repeats(once + b" " + copy, 200, 1)[1]) // 2 == 1 + 4


def test_a_chain_goes_on_past_typos(backend):
    once = bytes(random.Random(1).choices(b"abcdefghijklmnop ", k=1000))
    copy = once[:600] + b"X" + once[601:700] + b"YZ" + once[700:]
    rest, copies = _backend.text.repeats.cut_repeats(once + b" " + copy, 200, 1)
    assert (rest[1001:], list(copies)) == (b"\xffX\xffYZ\xff", [600, FAR + 1001, 99, 0, 300, 2 * 2])


@pytest.mark.parametrize(
    ("rest", "copies", "size"),
    [
        (b"ab", [1, 2], 3),
        *((b"a\xff", [1, step], 2) for step in (0, 1, 4, FAR)),
        (b"a\xff", [5, 2], 4),
        (prose(9), [], 10),
    ],
)
def test_impossible_copies_are_refused(rest, copies, size, backend):
    with pytest.raises(LexattrError):
        _backend.text.repeats.restore_repeats(rest, array("I", copies), size)
