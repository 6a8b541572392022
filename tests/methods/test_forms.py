"""Text as people store it: encodings, escapes and copies cost little, under both methods that undo them."""

import json
import random
from array import array
from unittest import mock

import pytest
from form_helpers import FORMS, LATIN, ODD_ESCAPES, RUSSIAN, escaped, in_script
from helpers import texts
from hypothesis import given
from hypothesis import strategies as st
from phrase_helpers import LAYOUTS, features_decoded, force_layout, layouts_of
from stream_helpers import THOROUGH

import lexattr
from lexattr import _backend
from lexattr._text import encodings, sampling
from lexattr._text.encodings import Saving
from lexattr.methods._mix import blocks
from lexattr.methods._mix.recipes import RECIPES

each_form = pytest.mark.parametrize(("text", "save", "undone"), FORMS.values(), ids=FORMS)
# What pyppmd writes at order 16, for the files that come nearest to it.
PPMD_SIZES = {"korean-news.txt": 171_638, "turkish-news.txt": 537_203, "japanese-aozora.sjis.txt": 851_330}


def size_of(data, level):
    packed = lexattr.compress(data, level)
    assert lexattr.decompress(packed) == data
    return len(packed)


def edited(text, every):
    generator, pieces, at = random.Random(0), [], 0
    for place in sorted(generator.sample(range(len(text)), len(text) // every)):
        pieces += [text[at:place], generator.choice([b"", b"x", b"q"])]
        at = place + generator.randrange(2)
    return b"".join(pieces) + text[at:]


@each_form
def test_each_form_is_recognised(text, save, undone, monkeypatch):
    force_layout(monkeypatch, "phrases")
    with features_decoded() as reached:
        size_of(save(text), 1)
    assert reached - {"copies", "width", "rules"} == {"phrases", *undone}


@pytest.mark.parametrize("level", [1, 2, 6, 9] if THOROUGH else [2, 6])
@each_form
def test_how_a_text_was_saved_costs_little(text, save, undone, level, monkeypatch):
    force_layout(monkeypatch, "phrases")
    assert size_of(save(text), level) <= 1.02 * size_of(text.encode(), level) + len(ODD_ESCAPES)


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_form_comes_back_in_every_layout_of_phrase(layout, monkeypatch):
    force_layout(monkeypatch, layout)
    for text, save, _ in FORMS.values():
        packed = lexattr.compress(save(text[:5000]), 2)
        assert (layouts_of(packed), lexattr.decompress(packed)) == ([layout], save(text[:5000]))


@pytest.mark.parametrize("level", [1, 6])
def test_a_short_escaped_text_costs_a_few_bytes_more(level):
    assert size_of(escaped(RUSSIAN[:300], r"\u%04x"), level) <= size_of(RUSSIAN[:300].encode(), level) + 3


@given(st.sampled_from(list(FORMS.values())), st.integers(0, 300), st.integers(0, 2000), texts, st.booleans())
def test_preparing_loses_nothing(form, length, place, stray, all_forms):
    saved = form[1](form[0][:length])
    block = saved[:place] + stray[:20] + saved[place:]
    text, saving, _ = encodings.prepare(block, all_forms, folds_case=True)
    assert encodings.restore(text, saving, len(block)) == block


@pytest.mark.parametrize("block", [LATIN.encode(), bytes(range(40)) * 99 + rb"\u0436\n" * 99], ids=["prose", "binary"])
def test_plain_text_and_binaries_are_sampled_once_and_never_copied(block):
    with (
        mock.patch.object(encodings, "sample_of", wraps=sampling.sample_of) as sample_of,
        mock.patch.object(_backend, "text", None),
    ):
        text, saving, _ = encodings.prepare(block, all_forms=True, folds_case=True)
    assert (text is block, saving, sample_of.call_count) == (True, Saving(), 1)


@pytest.mark.parametrize(
    ("encoding", "letters", "space"),
    [("tis_620", "านรอกเงมยลวด", ""), ("cp866", "еотаинсврдлу", " "), ("cp850", "étaüinshrdlu", " ")],
)
def test_an_alphabet_is_not_taken_for_pairs(encoding, letters, space):
    saving = encodings.prepare(in_script(letters, space).encode(encoding), all_forms=True)[1]
    assert saving.encoding < encodings.SHIFT_JIS


@pytest.mark.parametrize(("name", "encoding"), [("shift_jis", 5), ("gbk", 6), ("euc_kr", 6), ("big5", 7)])
def test_many_stray_bytes_do_not_hide_an_encoding(name, encoding):
    saved = FORMS[name][0].replace("\n", "").encode(name)
    spoiled = b"\xff".join(saved[start : start + 500] for start in range(0, len(saved), 500))
    assert encodings.prepare(spoiled, all_forms=True)[1].encoding == encoding


def test_a_stray_byte_in_ascii_is_no_code_page():
    assert encodings.prepare(in_script("etaoinshrdlu").encode() + b"\xff", all_forms=True)[1] == Saving()


def test_a_text_that_changes_style_at_every_turn_is_left_alone():
    assert encodings.prepare(r"\u0436и".encode() * 999, all_forms=True)[1] == Saving()


def test_turkish_capitals_fold_to_their_own_small_letters():
    text, saving, _ = encodings.prepare("ışık IŞIK iki İKİ ".encode() * 9, all_forms=True, folds_case=True)
    assert saving == Saving(dotted_i=True)
    assert len(set(text.decode().lower().split())) == 2


@pytest.mark.parametrize("encoding", ["utf-8", "euc_kr"])
def test_korean_is_coded_by_characters(encoding):
    assert "characters" in lexattr.analyze((FORMS["euc_kr"][0]).encode(encoding), level=3).bits


@pytest.mark.parametrize("level", [2, 6])
@pytest.mark.parametrize("every", [2000, 10**9])
def test_a_second_copy_costs_little_even_with_edits(level, every):
    once = LATIN.encode()
    assert size_of(once + edited(once, every), level) <= 1.02 * size_of(once, level) + 30


def test_copies_among_bytes_that_are_marks():
    once = bytes(random.Random(0).choices(range(256), k=9000))
    assert b"\xff" in once
    assert size_of(once * 3, 6) < 1.06 * len(once)


@pytest.mark.parametrize(
    ("copies", "complaint"),
    [([50, 6], "outside its text"), ([150, 2], "longer than the limit"), ([9, 2] * 10, "out of range")],
)
def test_mix_refuses_impossible_copies(copies, complaint, backend):
    report = blocks.encode_in_layout(b"ab\xff", Saving(), blocks.CHARACTERS, RECIPES[4], copies=array("I", copies))
    with pytest.raises(lexattr.LexattrError, match=complaint):
        blocks.decode(report.payload, 100, RECIPES[4])


@pytest.mark.parametrize("level", [2, 6])
def test_real_escapes(corpora, level):
    data = (corpora / "formats/escaped-russian.json").read_bytes()
    plain = json.dumps(json.loads(data), ensure_ascii=False, indent=2).encode()
    assert len(lexattr.compress(data, level)) <= 1.02 * len(lexattr.compress(plain, level))


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("languages/chinese.txt", "gbk"),
        ("languages/japanese.txt", "shift_jis"),
        ("treebanks/raw/zh.txt", "big5"),
        ("formats/korean-news.txt", "euc_kr"),
    ],
)
def test_real_double_bytes(corpora, name, encoding):
    data = (corpora / name).read_text("utf-8")[:80_000].encode(encoding, "ignore")
    for level in 2, 6:
        assert size_of(data, level) <= 1.02 * size_of(data.decode(encoding).encode(), level)


@pytest.mark.parametrize("name", PPMD_SIZES)
def test_stored_files_are_smaller_than_with_ppmd(corpora, name):
    assert len(lexattr.compress((corpora / "formats" / name).read_bytes())) <= 0.97 * PPMD_SIZES[name]
