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
from lexattr._models import modelfile
from lexattr._support.sections import join_sections, pack_numbers

TEXT = prose(3000).decode(errors="ignore")


def load(body, **options):
    return lexattr.load(io.BytesIO(modelfile.wrap(modelfile.Kind.LINKER, body, level=1)), **options)


def handmade(options=(2, 0, 1000), words=b"\nred\nfox", pairs=(1, 2, 3), totals=(0, 0, 3, 0, 0, 3)):
    """By default, what three times "Red fox." leaves."""
    neighbours = (0, 1, 1), (1, 1, 2**32 - 2), (3, 3, 3)
    tables = array("I", pairs), array("Q", totals), array("I", sum(neighbours, ())), array("Q", [3] * 6)
    splitter = [Linker.train(["Red fox."] * 3)._counts.splitter.to_bytes()] * (options[0] > 1)
    return struct.pack("<BBI", *options) + join_sections(words, *map(pack_numbers, tables), *splitter)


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
    ],
    ids=["words", "pairs"],
)
def test_memlimit_covers_what_loading_and_linking_take(body):
    body = body()
    needed = len(body) + Linker._memory(body)
    with pytest.raises(LexattrError, match="memlimit"):
        load(body, memlimit=needed - 1)
    tracemalloc.start()
    try:
        load(body, memlimit=needed).link_words(["a", "b"])
        assert tracemalloc.get_traced_memory()[1] < needed
    finally:
        tracemalloc.stop()
