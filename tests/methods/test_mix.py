"""The default method as users meet it: any bytes come back, and its choices are never bad ones."""

import bz2
import codecs
import json
import random
from pathlib import Path
from statistics import geometric_mean

import pytest
from helpers import on_both_backends, prose, texts
from hypothesis import given, settings
from hypothesis import strategies as st
from stream_helpers import THOROUGH

import lexattr
from benchmarks.mix_record import PAQ8PX
from lexattr._text import encodings
from lexattr.methods import Mix
from lexattr.methods._mix import blocks, survey
from lexattr.methods._mix.recipes import RECIPES

recipes = st.sampled_from(list(RECIPES.values()))
short_texts = texts.map(lambda text: text[:250])
few = settings(max_examples=settings().max_examples // 2)

# Bits a byte: bzip3; the smaller of pyppmd at its best order and kanzi 9; zpaq 5.
PEERS = {
    "canterbury/alice29.txt": (2.131, 1.999, 1.937),
    "calgary/book1": (2.200, 2.132, 2.120),
    "calgary/book2": (1.906, 1.735, 1.706),
    "brown.txt": (1.932, 1.812, 1.807),
    "english/gibbon.txt": (1.552, 1.494, 1.465),
    "english/wikitext2_test.txt": (1.978, 1.785, 1.775),
    "languages/arabic.txt": (1.277, 1.186, 1.280),
    "languages/chinese.txt": (2.671, 2.555, 2.486),
    "languages/german.txt": (1.963, 1.939, 1.898),
    "languages/japanese.txt": (1.814, 1.754, 1.744),
    "languages/persian.txt": (1.408, 1.345, 1.386),
    "languages/russian.txt": (1.353, 1.319, 1.370),
    "languages/welsh.txt": (2.107, 2.049, 2.017),
}


def size_of(data, level=6):
    packed = lexattr.compress(data, level, method="mix")
    assert lexattr.decompress(packed) == data
    return len(packed)


@few
@given(recipes, st.sampled_from([blocks.CHARACTERS, blocks.WORDS]), short_texts.filter(len))
def test_back_ends_write_and_read_the_same_blocks(recipe, layout, text):
    payload, _, bits = on_both_backends(lambda: blocks.encode_in_layout(text, encodings.Saving(), layout, recipe, True))
    assert on_both_backends(lambda: blocks.decode(payload, len(text), recipe)) == text
    assert sum(bits.values()) == pytest.approx(8 * len(payload), abs=16)


def test_back_ends_agree_on_a_text_with_classes_wrapped_lines_and_brackets():
    text = prose(2500).replace(b"the ", b'("THE ').replace(b"box", b'box")').replace(b"ed a", b"ed\n  a")
    report = on_both_backends(lambda: blocks.encode_in_layout(text, encodings.Saving(), blocks.WORDS, RECIPES[3], True))
    assert min(report.bits.values()) > 0


@settings(max_examples=settings().max_examples // 5)
@given(st.sampled_from([1, 6, 9]), st.lists(short_texts, min_size=1, max_size=3), short_texts)
def test_back_ends_train_and_use_the_same_models(level, samples, message):
    def use():
        model = lexattr.train(samples, level=level)
        packed, frame = model.pack(message), lexattr.compress(message, model=model)
        assert model.unpack(packed) == lexattr.decompress(frame, model=model) == message
        return model.id, packed, frame

    on_both_backends(use)


@given(
    st.text(st.sampled_from("ab \r\n\0\ufeffé€Жя漢😀"), max_size=60),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252", "cp1251"]),
    st.binary(max_size=3),
)
def test_normalizing_loses_nothing(text, encoding, tail):
    block = text.encode(encoding, "ignore") + tail
    assert encodings.restore(*encodings.prepare(block)[:2], len(block)) == block


@pytest.mark.parametrize("units", ["d800", "dc00 d800", "d800 d800 dc00", "ffff fffe"])
def test_utf16_with_stray_surrogates_comes_back(units):
    data = codecs.BOM_UTF16_BE + ("text " * 50).encode("utf-16-be") + bytes.fromhex(units)
    assert size_of(data) < len(data) // 4


@pytest.mark.parametrize(
    ("language", "encoding"),
    [
        *(("german", encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
        *(("russian", encoding) for encoding in ("utf-16-le", "cp1251")),
        ("japanese", "utf-16"),
    ],
)
def test_the_way_a_text_was_saved_costs_almost_nothing(corpora, language, encoding):
    text = (corpora / f"languages/{language}.txt").read_text("utf-8")[:100_000]
    text = text.encode(encoding, "ignore").decode(encoding)
    plain = size_of(text.encode())
    assert size_of(text.encode(encoding)) <= plain + 4
    assert size_of(text.replace("\n", "\r\n").encode(encoding)) <= plain + 4


@pytest.mark.parametrize(
    ("language", "encoding"), [("japanese", "shift_jis"), ("chinese", "gbk"), ("russian", "cp866")]
)
def test_other_code_pages_are_smaller_than_with_ppm(corpora, language, encoding):
    data = (corpora / f"languages/{language}.txt").read_text("utf-8").encode(encoding, "ignore")[:200_000]
    assert size_of(data) < len(lexattr.compress(data, method="ppm"))


@pytest.mark.parametrize("encoding", ["utf-8", "cp1251", "utf-16"])
def test_a_model_helps_with_text_saved_like_its_samples(encoding):
    cyrillic = {code: code + 0x430 - 0x61 for code in range(0x61, 0x7B)}
    *samples, text = (prose(300, n).decode("ascii", "ignore").translate(cyrillic).encode(encoding) for n in range(60))
    model = lexattr.train(samples)
    packed = lexattr.compress(text, model=model)
    assert lexattr.decompress(packed, model=model) == text
    assert len(packed) < 0.8 * size_of(text)


def test_wide_characters_cannot_outgrow_the_declared_size():
    text = "😀".encode() * 100
    payload = blocks.encode(text, RECIPES[1]).payload
    with pytest.raises(lexattr.LexattrError, match="longer than the limit of 399 bytes"):
        blocks.decode(payload, len(text) - 1, RECIPES[1])


def test_one_stray_line_end_does_not_spoil_a_crlf_text(corpora):
    text = (corpora / "calgary/book1").read_bytes()[:200_000]
    assert size_of(text.replace(b"\n", b"\r\n") + b"\n") <= 1.01 * size_of(text)


@pytest.mark.parametrize(("level", "column", "margin", "mean"), [(1, 0, 1, 1.75), (6, 1, 1, 1.655), (8, 2, 0.97, 1.61)])
def test_sizes_on_the_prose_suite(corpora, level, column, margin, mean):
    """Level 8 is slow, so it leaves out the long files unless the run is thorough."""
    rates = []
    for name, peers in PEERS.items():
        data = (corpora / name).read_bytes()
        if level < 8 or len(data) < 1_250_000 or THOROUGH:
            rates.append(8 * size_of(data, level) / len(data))
            assert rates[-1] < margin * peers[column], name
    assert geometric_mean(rates) <= mean


@pytest.mark.parametrize("name", PAQ8PX if THOROUGH else ["canterbury/alice29.txt", "calgary/book2"])
def test_level_9_is_smaller_than_paq8px(corpora, name):
    length, record = PAQ8PX[name]
    assert len(lexattr.compress((corpora / name).read_bytes()[:length], 9)) < record


def test_a_model_is_no_worse_for_sorted_samples():
    samples = [f"Your order {number} has left the depot." for number in range(1000)]
    in_order, shuffled = lexattr.train(samples), lexattr.train(random.Random(0).sample(samples, len(samples)))
    assert sum(map(in_order.bits, samples)) < 1.1 * sum(map(shuffled.bits, samples))


def test_no_calgary_file_is_larger_than_with_bzip2(corpora):
    for path in (corpora / "calgary").iterdir():
        assert size_of(path.read_bytes()) < len(bz2.compress(path.read_bytes())), path.name


def test_code_and_records_are_smaller_than_with_ppm():
    choose = random.Random(0).choice
    records = [
        {"id": n, "state": choose(["open", "shut"]), "note": prose(20, n).decode("latin-1")} for n in range(2000)
    ]
    for data in (Path(json.decoder.__file__).read_bytes(), json.dumps(records, indent=1).encode()):
        assert size_of(data) < len(lexattr.compress(data, method="ppm"))


@pytest.mark.parametrize("size", [1, 1000, 1024, 100_000, 3_000_000])
def test_random_bytes_hardly_grow_and_are_not_modelled(size):
    data = random.Random(size).randbytes(size)
    assert size_of(data) <= size + 16
    assert survey.is_random(data) == (size >= 1024)


def test_bytes_that_only_look_random_are_compressed():
    noise = random.Random(0).randbytes(50_000)
    for data in noise * 4, noise.replace(b"\0", b"") * 4, bytes(byte for byte in noise for _ in range(2)):
        assert size_of(data) < 1.3 * len(noise)
    for first in 0, 1:
        assert size_of(bytes(range(first, 256)) * 400) < 1000


@pytest.mark.parametrize("level", [1, 6, 9])
@pytest.mark.parametrize("unit", [b"a", b"\0", b"ab", b" ", "é".encode(), b"word\n"])
def test_endless_repeats_shrink_to_almost_nothing(level, unit):
    assert size_of(unit * 200_000, level) < 600


def test_levels_share_four_recipes():
    frames = [lexattr.compress(prose(3000), level, method="mix") for level in range(1, 10)]
    assert [frames.index(frame) for frame in frames] == [0, 0, 0, 3, 3, 3, 6, 6, 8]
    assert lexattr.compress(prose(3000)) == frames[5]
    assert lexattr.compress(prose(3000), 1, method=Mix(9)) == frames[8]


def test_attraction_earns_its_place_from_level_4(corpora):
    text = (corpora / "calgary/book1").read_bytes()
    for recipe in (RECIPES[2], RECIPES[3]):
        unmoved = recipe.words.attractors._replace(attractor_rate=0)
        without = recipe._replace(words=recipe.words._replace(attractors=unmoved))
        assert len(blocks.encode(text, recipe).payload) < 0.999 * len(blocks.encode(text, without).payload)


def test_analyze_accounts_for_every_bit():
    text = prose(100_000)
    analysis = lexattr.analyze(text)
    assert analysis.bytes == len(lexattr.compress(text))
    assert set(analysis.bits) == {"words", "spelling", "separators", "case", "counts", "classes", "header", "frame"}
    assert 0 < analysis.bits["frame"] <= 8 * 17
