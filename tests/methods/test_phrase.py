"""The phrase method through the public interface. Its kernels have their own tests."""

import io
import lzma
import pickle
import random
import zlib
from statistics import geometric_mean

import pytest
from helpers import prose, texts
from hypothesis import given
from hypothesis import strategies as st
from phrase_helpers import force_layout, layouts_of, text_for
from stream_helpers import THOROUGH, headers

import lexattr
from lexattr._frames.frame import BlockHeader, FrameHeader
from lexattr._models import modelfile
from lexattr._reference.phrase.limits import MOST_WORDS
from lexattr.methods import Mix, Phrase
from lexattr.methods._phrase.blocks import SHORTEST

TEXT = text_for("phrases", 40_000)
PROSE_SUITE = [
    *("canterbury/alice29.txt", "calgary/book1", "calgary/book2", "brown.txt"),
    *("english/gibbon.txt", "english/wikitext2_test.txt"),
    *(f"languages/{name}.txt" for name in ("arabic", "chinese", "german", "japanese", "persian", "russian", "welsh")),
]
# From lzma.compress at preset 6, which takes most of a minute for them all. A thorough run measures them again.
XZ_SIZES = {
    "formats/app-loghub.log": 216_080,
    "formats/chat-dpo.json": 375_016,
    "formats/docs-c4.jsonl": 714_760,
    "formats/docs-rustbook.md": 286_492,
    "formats/escaped-russian.json": 136_984,
    "formats/finnish-tdt.txt": 431_456,
    "formats/hindi-stories.md": 158_132,
    "formats/japanese-aozora.sjis.txt": 960_204,
    "formats/korean-news.txt": 204_120,
    "formats/mediawiki-enwiki.xml": 1_071_720,
    "formats/news-ag.csv": 569_568,
    "formats/pages-news.html": 543_488,
    "formats/subtitles-3b1b.srt": 728_632,
    "formats/thai-news.txt": 272_368,
    "formats/turkish-news.txt": 666_772,
    "languages/arabic.txt": 563_088,
    "languages/chinese.txt": 569_092,
    "languages/german.txt": 824_676,
    "languages/japanese.txt": 282_064,
    "languages/persian.txt": 245_248,
    "languages/russian.txt": 264_272,
    "languages/welsh.txt": 438_296,
}
both_levels = pytest.mark.parametrize("level", [1, 2])


def packed_and_checked(data, level=2):
    packed = lexattr.compress(data, level)
    assert lexattr.decompress(packed) == data
    return packed


def size_of(data, level=2):
    return len(packed_and_checked(data, level))


def written_by_each_interface(**options):
    compressor, targets = lexattr.Compressor(**options), [io.BytesIO() for _ in range(3)]
    with (
        lexattr.open(targets[0], "wb", **options) as binary,
        lexattr.open(targets[1], "wt", encoding="ascii", newline="", **options) as text,
        lexattr.LexattrFile(targets[2], "w", **options) as file,
    ):
        binary.write(TEXT), text.write(TEXT.decode()), file.write(TEXT)
    streamed = compressor.compress(TEXT, compressor.FLUSH_FRAME)
    return {lexattr.compress(TEXT, **options), streamed, *(target.getvalue() for target in targets)}


@pytest.mark.parametrize(
    ("options", "number", "recipe"),
    [
        ({"level": 1}, 6, 1),
        ({"level": 2, "method": None}, 6, 2),
        ({"level": 3}, 1, 4),
        ({}, 1, 5),
        ({"level": 1, "method": "mix"}, 1, 4),
        ({"level": 2, "method": Mix()}, 1, 4),
        ({"level": 9, "method": Mix(1)}, 1, 4),
        ({"method": "phrase"}, 6, 2),
        ({"level": 1, "method": Phrase()}, 6, 1),
        ({"level": 9, "method": Phrase(1)}, 6, 1),
        ({"level": 1, "method": Phrase(9)}, 6, 2),
    ],
    ids=str,
)
def test_the_method_and_recipe_that_options_choose(options, number, recipe):
    (packed,) = written_by_each_interface(**options)
    assert headers(packed)[0].frame == (number, recipe, b"")
    assert lexattr.decompress(packed) == TEXT


@both_levels
def test_training_and_analysis_keep_mix(level):
    assert lexattr.train(["la la"], level=level).method == "mix"
    assert lexattr.Classifier.train({"la": ["la la"]}, level=level).models["la"].method == "mix"
    assert lexattr.analyze(TEXT, level=level).bytes == len(lexattr.compress(TEXT, level, method="mix"))


@pytest.mark.parametrize("method", ["mix", "ppm"])
def test_a_model_brings_its_own_method(method):
    model = lexattr.train([prose(300)], method=method)
    packed = lexattr.compress(prose(99), model=model)
    assert {lexattr.compress(prose(99), 1, method=named, model=model) for named in (None, "mix", method)} == {packed}
    with pytest.raises(ValueError, match=f"method is phrase, but the model was trained for {method}"):
        lexattr.compress(b"", method="phrase", model=model)


def test_what_a_later_release_might_write_is_refused_as_such():
    with pytest.raises(lexattr.LexattrError, match=r"unknown phrase recipe 3.*newer lexattr"):
        lexattr.load(io.BytesIO(modelfile.wrap(modelfile.Kind.MODEL, b"\6\3state")))
    with pytest.raises(lexattr.LexattrError, match=r"unknown phrase recipe 200.*newer lexattr"):
        lexattr.decompress(BlockHeader(FrameHeader(6, 200), 0, 0, 0, True).to_bytes() + bytes(4))


@pytest.mark.parametrize(("level", "error"), [(0, ValueError), (10, ValueError), ("1", TypeError), (True, TypeError)])
def test_a_bad_level_is_named(level, error):
    for call in (Phrase, lambda level: lexattr.compress(b"", level)):
        with pytest.raises(error, match=r"level must be .*from 1 to 9"):
            call(level)


def test_options_pickle_by_their_public_name():
    assert pickle.loads(b"clexattr.methods\nPhrase\n.") is Phrase
    assert pickle.loads(pickle.dumps(Phrase(1))) == Phrase(1) != Phrase()


@pytest.mark.parametrize(
    ("layout", "parts"),
    [
        ("phrases", {"words", "tables", "order", "symbols"}),
        ("records", {"records"}),
        ("bytes", {"tables", "sequences"}),
    ],
)
def test_the_parts_of_an_analysis_add_up(layout, parts):
    text = text_for(layout)
    analysis = lexattr.analyze(text, "phrase")
    assert analysis.bytes == size_of(text)
    assert 0 < analysis.terms < len(text)
    assert parts <= {part for part, bits in analysis.bits.items() if bits > 0}
    assert min(analysis.bits.values()) >= 0
    assert sum(analysis.bits.values()) == pytest.approx(8 * analysis.bytes)
    # "frame" is whatever the parts leave over: 14 bytes, the streams' lengths, and a coder's last state.
    assert 8 * 14 <= analysis.bits["frame"] <= 8 * 40


def test_a_short_text_costs_one_byte_more_than_under_mix():
    text = TEXT[: SHORTEST - 1]
    assert size_of(text) == lexattr.analyze(text, "phrase").bytes == len(lexattr.compress(text, 3)) + 1


@given(st.lists(texts, min_size=1, max_size=6), st.integers(0, 99), st.sampled_from([1, 2]))
def test_any_bytes_come_back(pieces, seed, level):
    pieces, generator, data = [*pieces, b" "], random.Random(seed), bytearray()
    while len(data) < SHORTEST:
        data += generator.choice(pieces)[generator.randrange(9) :]
        data.append(generator.choice(b" \n\\u\xff"))
    packed_and_checked(bytes(data), level)


@both_levels
@pytest.mark.parametrize("unit", [b"\0", b"a", b" ", b"\n", b"\r\n", b"\xff", b"la ", b"\\u00e9", "😀".encode()])
def test_endless_repeats_shrink_to_almost_nothing(level, unit):
    assert size_of(unit * 200_000, level) < 600


@both_levels
def test_noise_is_stored(level):
    assert layouts_of(packed_and_checked(random.Random(0).randbytes(100_000), level)) == ["stored"]


def test_more_words_than_a_phrasebook_holds(monkeypatch):
    force_layout(monkeypatch, "phrases")
    # Multiplying scatters the words, so that none is part of a long repeat.
    words = b"".join(b"%x " % (number * 0x9E3779 % (1 << 24)) for number in range(MOST_WORDS + 9))
    assert layouts_of(packed_and_checked(words.translate(bytes.maketrans(b"0123456789", b"ghijklmnop")), 1)) == [
        "bytes"
    ]


@pytest.mark.parametrize(("level", "mean"), [(1, 1.87), (2, 1.785)])
def test_sizes_on_the_prose_suite(corpora, level, mean):
    files = ((corpora / name).read_bytes() for name in PROSE_SUITE)
    assert geometric_mean(8 * size_of(data, level) / len(data) for data in files) <= mean


@pytest.mark.parametrize("name", XZ_SIZES)
def test_no_file_is_larger_than_under_xz(corpora, name):
    data = (corpora / name).read_bytes()
    assert size_of(data) <= (len(lzma.compress(data, preset=6)) if THOROUGH else XZ_SIZES[name])


@pytest.mark.parametrize("count", [3000, 20_000])
def test_a_list_of_words_is_not_taken_for_prose(count):
    """It is nearly all letters, as YAML and SQL are, but each line copies the last."""
    choices = random.Random(0).choices
    syllables = [first + second for first in "bdgklmnprst" for second in "aeiou"]
    words = sorted("".join(choices(syllables, k=4)) for _ in range(count))
    text = "".join(f"{word} {word}n {word}ssa\n" for word in words[: count // 3]).encode()
    assert layouts_of(lexattr.compress(text, 2)) == ["records"]
    assert size_of(text) < len(lzma.compress(text))


@both_levels
@pytest.mark.parametrize("name", ["geo", "obj1", "obj2", "pic"])
def test_binaries_are_no_larger_than_under_zlib(corpora, name, level):
    data = (corpora / "calgary" / name).read_bytes()
    assert size_of(data, level) <= len(zlib.compress(data, 6))
