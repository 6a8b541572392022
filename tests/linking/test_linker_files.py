"""Saving, loading and pickling linkers."""

import io
import pickle
import struct
import tracemalloc
from array import array

import pytest
from helpers import prose

import lexattr
from lexattr import LexattrError, Linker
from lexattr._linking import counts, storage
from lexattr._models import modelfile
from lexattr._support.sections import join_sections, pack_numbers, split_sections, unpack_numbers

TEXT = prose(3000).decode(errors="ignore")
LIMIT = struct.pack("<I", 150_000)
SAMPLE = LIMIT + b"Red\tfox\t.\n"


def load(body, **options):
    return lexattr.load(io.BytesIO(modelfile.wrap(modelfile.Kind.LINKER, body, level=1)), **options)


def handmade(options=(4, 0, 1000), words=b"\nred\nfox", pairs=(1, 2, 3), totals=(0, 0, 3, 0, 0, 3), sample=SAMPLE):
    """By default, what three times "Red fox." leaves."""
    neighbours = (0, 1, 1), (1, 1, 2**32 - 2), (3, 3, 3)
    tables = array("I", pairs), array("Q", totals), array("I", sum(neighbours, ())), array("Q", [3] * 6)
    splitter = [Linker.train(["Red fox."] * 3)._counts.splitter.to_bytes()] * (options[0] > 1)
    ends = [array("I", [0, 2, 1, 2**32 - 1, 3, 3]), array("Q", [3, 3, 0, 3, 3, 0])] * (options[0] > 2)
    sections = words, *map(pack_numbers, tables), *splitter, *map(pack_numbers, ends), *[sample] * (options[0] > 3)
    return struct.pack("<BBI", *options) + join_sections(*sections)


def splitter(lexicon="你好\n", uses=(2,), words="red\nfox\n", usage=(1, 1, 0, 1, 0, 0, 0, 0, 0, 1, 1, 0, 0, 0, 0, 0)):
    return join_sections(
        lexicon.encode(), pack_numbers(array("I", uses)), words.encode(), pack_numbers(array("I", usage))
    )


def test_the_layout_of_the_splitter():
    assert Linker.train(["Red fox.", ["你好"], ["你好"]])._counts.splitter.to_bytes() == splitter()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"lexicon": "你好"}, "list of words"),
        ({"lexicon": "你好\n你好\n", "uses": (1, 1)}, "list of words"),
        ({"lexicon": "好" * 33 + "\n"}, "list of words"),
        ({"lexicon": "你 好\n"}, "unspaced text"),
        ({"uses": (0,)}, "unspaced text"),
        ({"uses": ()}, "unspaced text"),
        ({"words": "red\n\n"}, "list of words"),
        ({"words": "red\n"}, "counts of stops"),
    ],
)
def test_a_splitter_that_breaks_a_rule_is_refused(changes, message):
    linker = Linker.train([])
    linker._counts.splitter.to_bytes = lambda: splitter(**changes)
    with pytest.raises(LexattrError, match=message):
        load(linker._body())


def test_the_layout(backend):
    assert Linker.train(["Red fox."] * 3, max_pairs=1000)._body() == handmade()


@pytest.mark.parametrize("preset", ["syntax", "paper"])
@pytest.mark.parametrize("training", [[], [TEXT, "\ud800 漢字"]], ids=["empty", "trained"])
def test_a_loaded_linker_is_the_one_that_was_saved(backend, preset, training, tmp_path):
    linker = Linker.train(training, preset=preset, max_pairs=500)
    linker.save(tmp_path / "linker.lxm")
    for loaded in lexattr.load(tmp_path / "linker.lxm"), pickle.loads(pickle.dumps(linker)):
        assert (loaded.preset, loaded.link(TEXT[:200])) == (preset, linker.link(TEXT[:200]))
        assert loaded.learn([TEXT[:500]])._body() == linker.learn([TEXT[:500]])._body()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"options": (255, 0, 1000)}, "needs a newer lexattr"),
        ({"options": (1, 2, 1000)}, "needs a newer lexattr"),
        ({"options": (1, 0, 15)}, "max_pairs is out of range"),
        ({"words": b"\nred\n\xff"}, "not UTF-8"),
        ({"words": b"\nred\nred"}, "list of words"),
        ({"words": b"a\nred\nfox"}, "list of words"),
        ({"words": b"\nred\n" + b"x" * 65}, "list of words"),
        ({"words": b"\nred"}, "inconsistent"),
        ({"pairs": (1, 2)}, "ends inside a pair"),
        ({"pairs": (1, 3, 3)}, "inconsistent"),
        ({"pairs": (1, 2, 0)}, "inconsistent"),
        ({"pairs": (1, 2, 4)}, "inconsistent"),
        ({"pairs": (1, 0, 2, 0, 1, 1)}, "inconsistent"),
        ({"totals": ()}, "inconsistent"),
        ({"totals": (0, 0, 3, 0, 0, 4)}, "inconsistent"),
        ({"totals": (0, 0, 2**62, 0, 0, 2**62)}, "inconsistent"),
        ({"sample": b""}, "sample of sentences"),
        ({"sample": b"\xff" * 4}, "sample_words is out of range"),
        ({"sample": LIMIT + b"\xff\t.\n"}, "not UTF-8"),
        ({"sample": SAMPLE[:-1]}, "sample of sentences"),
        ({"sample": SAMPLE + SAMPLE[4:]}, "sample of sentences"),
        ({"sample": LIMIT + b"a\t" * 60 + b".\n"}, "sample of sentences"),
        ({"sample": bytes(4) + SAMPLE[4:]}, "sample of sentences"),
    ],
)
def test_a_body_that_breaks_a_rule_is_refused(backend, changes, message):
    with pytest.raises(LexattrError, match=message):
        load(handmade(**changes))


def test_every_truncation_is_refused():
    body = handmade()
    for size in range(len(body)):
        with pytest.raises(LexattrError):
            load(body[:size])


@pytest.mark.filterwarnings("error")
def test_a_changed_byte_is_refused_or_gives_a_sound_linker():
    body, refused = handmade(), 0
    for place in range(len(body)):
        for mask in 1, 0x80:
            try:
                linker = load(body[:place] + bytes([body[place] ^ mask]) + body[place + 1 :])
            except LexattrError:
                refused += 1
            else:
                assert linker.merge(linker).link_words(["red", "fox", "ran"]).heads.count(-1) == 1
                assert len(linker.collocations()) <= 1
    assert refused > len(body)


@pytest.mark.parametrize(
    "body",
    [
        lambda: handmade(words="\n".join(["", *(f"{n:x}😀" for n in range(30_000))]).encode()),
        lambda: Linker.train([" ".join(f"w{n * n % 9973 % 997}" for n in range(30_000))])._body(),
        lambda: Linker.train(
            [["".join(chr(0x20000 + n * k % 9973) for k in range(1, 33))] for n in range(999)]
        )._body(),
        lambda: Linker.train([chr(97 + n // 26**k % 26) for k in range(3)] * 4 for n in range(2000))._body(),
    ],
    ids=["words", "pairs", "lexicon", "sample"],
)
def test_memlimit_covers_what_loading_and_linking_take(body):
    body = body()
    needed = len(body) + Linker._memory(body)
    with pytest.raises(LexattrError, match="memlimit"):
        load(body, memlimit=needed - 1)
    Linker.train([]).link("The tables of characters are made once, for all linkers: 字.")
    tracemalloc.start()
    try:
        load(body, memlimit=needed).link("a 字")
        assert tracemalloc.get_traced_memory()[1] < needed
    finally:
        tracemalloc.stop()


def test_entries_are_written_in_blocks_however_they_were_sorted(backend, monkeypatch):
    linker = Linker.train(["a b c d"] * 3)
    monkeypatch.setattr(storage, "_BLOCK", 4)
    body = linker._body()
    entries = split_sections(body[6:], 9)[1]
    assert list(unpack_numbers("I", entries[:48])) == [1, 0, 0, 1, 2, 1, 1, 2**32 - 1, 3, 3, 3, 3]
    assert list(unpack_numbers("I", entries[48:])) == [2, 1, 4, 0, 3, 3]
    monkeypatch.setattr(counts, "SLICE", 1)
    assert linker._body() == load(body)._body() == body


def test_a_table_of_the_first_recipe_is_one_block_however_long(monkeypatch):
    monkeypatch.setattr(storage, "_BLOCK", 2)
    old = load(handmade(options=(1, 0, 1000)))
    assert old._counts.neighbours.tables() == Linker.train(["Red fox."] * 3)._counts.neighbours.tables()


@pytest.mark.parametrize("recipe", [1, 2, 3])
def test_a_linker_of_an_earlier_recipe_links_and_learns_on(recipe):
    old = load(handmade(options=(recipe, 0, 1000)))
    for linker in old, load(old._body()), old.learn([TEXT]), Linker.train([TEXT]).merge(old):
        assert linker._counts.pairs.count(*map(linker._counts.look_up, ["red", "fox"])) == 3
        assert linker.link_words(["the", "red", "fox"]).heads.count(-1) == 1


def test_saving_never_holds_the_whole_body(monkeypatch, tmp_path):
    linker = Linker.train(([f"w{row}", f"w{column}"] for row in range(300) for column in range(300)), sample_words=100)
    monkeypatch.setattr(counts, "SLICE", 2000)
    monkeypatch.setattr(storage, "_BLOCK", 2000)
    tracemalloc.start()
    try:
        linker.save(tmp_path / "linker.lxm")
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    body = linker._body()
    assert peak < len(body) / 3
    assert lexattr.load(tmp_path / "linker.lxm")._body() == body
