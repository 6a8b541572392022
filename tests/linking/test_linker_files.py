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
from lexattr._linking.splitter import Splitter
from lexattr._models import modelfile
from lexattr._support import unicode_tables
from lexattr._support.sections import join_sections, pack_numbers, split_sections, unpack_numbers

TEXT = prose(3000).decode(errors="ignore")
LETTERS = [[chr(97 + n // 26**k % 26) for k in range(3)] * 4 for n in range(2000)]
SAMPLE = b"Red\tfox\t.\n"
# Each table of link counts, as its steps and then its amounts. Here "red" is a root, and the head of "fox".
LINKS = [(3, 65 + 5 - 3, 1, 1), (0, 512 + 1, 1, 1), (2, 1), (), (1, 8, 3, 65536, 65536, 65536)] + [()] * 12


def load(body, **options):
    return lexattr.load(io.BytesIO(modelfile.wrap(modelfile.Kind.LINKER, body, level=1)), **options)


def link_counts(words=b"fox\nred\n", tables=()):
    numbers = dict(enumerate(LINKS)) | dict(tables)
    return join_sections(words, *(pack_numbers(array("Q", table)) for table in numbers.values()))


def handmade(
    options=(2, 0, 1000),
    sampling=(150_000, 1),
    words=b"\nfox\nred",
    pairs=(2, 1, 3),
    totals=(0, 0, 0, 3, 3, 0),
    links=b"",
    sample=SAMPLE,
):
    """By default, what three times "Red fox." leaves, if its sentences are kept."""
    neighbours = (0, 1, 1), (2, 2**32 - 2, 1), (3, 3, 3)
    tables = array("I", pairs), array("Q", totals), array("I", sum(neighbours, ())), array("Q", [3] * 6)
    header, first = struct.pack("<BBI", *options), join_sections(words, *map(pack_numbers, tables))
    if options[0] == 1:
        return header + first
    ends = array("I", [0, 1, 2, 2**32 - 2, 3, 3]), array("Q", [3, 3, 3, 0, 0, 3])
    stops = splitter("", (), usage=(3, 3, 3, 0, 0, 0, 0, 0, 3, 0, 0, 3, 0, 0, 0, 0))
    return (
        header + struct.pack("<IB", *sampling) + first + join_sections(*map(pack_numbers, ends), stops, links, sample)
    )


def splitter(lexicon="你好\n", uses=(2,), words="fox\nred\n", usage=(1, 1, 1, 0, 0, 0, 0, 0, 1, 0, 0, 1, 0, 0, 0, 0)):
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


def test_a_lexicon_may_hold_every_letter_and_mark_of_its_format():
    """However a later release finds its words."""

    def of_kind(kind, *spans):
        return "".join(chr(point) for span in spans for point in range(*span) if unicode_tables.kinds()[point] == kind)

    han = "\u3007" + of_kind(unicode_tables.IDEOGRAPH, (0, 0x30A1), (0x30FF, 0xFF66), (0xFFA0, 0x40000))
    thai = of_kind(unicode_tables.LETTER, (0x0E00, 0x0F00), (0x1000, 0x10A0), (0x1780, 0x1800))
    marks = of_kind(unicode_tables.MARK, (0, 0x200D), (0x200E, 0x20000), (0xE0000, 0xE1000))
    marks += "".join(map(chr, [*range(0x1F3FB, 0x1F400), *range(0xE0020, 0xE0080)]))
    words = [
        letters[0] + rest[start : start + 31]
        for letters, rest in ((han, han + marks), (thai, thai + marks + "\u200d"))
        for start in range(0, len(rest), 31)
    ]
    loaded = Splitter.from_bytes(splitter("\n".join([*words, ""]), [1] * len(words)))
    assert list(loaded.lexicon.uses) == words


def test_the_layout(backend):
    assert Linker.train(["Red fox."] * 3, max_pairs=1000, keep_sentences=True)._body() == handmade()


def test_the_layout_of_link_counts():
    body = handmade(sampling=(150_000, 0), links=link_counts(), sample=b"")
    [counted] = (linker := load(body))._inherited
    assert (counted.words, linker._body()) == (["fox", "red"], body)
    assert [cells.tolist() for cells in counted.tables.values() if len(cells)] == [
        [[0, 3, 1], [1, 5, 1]],
        [[0, 0, 1], [1, 1, 1]],
        [[1, 0, 1]],
        [[0, 1, 65536], [1, 0, 65536], [1, 3, 65536]],
    ]


@pytest.mark.parametrize("preset", ["syntax", "paper"])
@pytest.mark.parametrize("training", [[], [TEXT, "\ud800 漢字"]], ids=["empty", "trained"])
def test_a_loaded_linker_is_the_one_that_was_saved(backend, preset, training, tmp_path):
    linker = Linker.train(training, preset=preset, max_pairs=500, keep_sentences=True)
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
        ({"words": b"\nfox"}, "inconsistent"),
        ({"pairs": (2, 1)}, "ends inside a pair"),
        ({"pairs": (2, 3, 3)}, "inconsistent"),
        ({"pairs": (2, 1, 0)}, "inconsistent"),
        ({"pairs": (2, 1, 4)}, "inconsistent"),
        ({"pairs": (2, 0, 1, 0, 1, 1)}, "inconsistent"),
        ({"totals": ()}, "inconsistent"),
        ({"totals": (0, 0, 0, 4, 3, 0)}, "inconsistent"),
        ({"totals": (0, 0, 0, 2**62, 2**62, 0)}, "inconsistent"),
        ({"sampling": (2**21 + 1, 1)}, "sample_words or keep_sentences is out of range"),
        ({"sampling": (100, 2)}, "sample_words or keep_sentences is out of range"),
        ({"sampling": (100, 0)}, "says that it keeps none"),
        ({"sampling": (0, 1)}, "sample of sentences"),
        ({"options": (2, 1, 1000)}, "its preset does not take"),
        ({"options": (2, 1, 1000), "sampling": (0, 0), "sample": b"", "links": link_counts()}, "preset does not take"),
        ({"sample": b"\xff\t.\n"}, "not UTF-8"),
        ({"sample": SAMPLE[:-1]}, "sample of sentences"),
        ({"sample": SAMPLE * 2}, "sample of sentences"),
        ({"sample": b"a\t" * 60 + b".\n"}, "sample of sentences"),
        ({"links": link_counts(b"fox\nred")}, "list of linked words"),
        ({"links": link_counts(b"fox\nfox\n")}, "list of linked words"),
        ({"links": link_counts(b"fox\n" + b"x" * 65 + b"\n")}, "list of linked words"),
        ({"links": link_counts(b"fox\n")}, "counts of links"),
        ({"links": link_counts(b"", dict.fromkeys(range(4), ()))}, "counts of links"),
        ({"links": link_counts(tables={0: (0, 2**22 + 1)})}, "counts of links"),
        ({"links": link_counts(tables={3: (2,)})}, "ends inside a count"),
        ({"links": link_counts(tables={3: (4, 1)})}, "counts of links"),
        ({"links": link_counts(tables={3: (2, 0)})}, "counts of links"),
        ({"links": link_counts(tables={3: (2, 3)})}, "counts of links"),
        ({"links": link_counts(tables={3: (2, 0, 1, 1)})}, "counts of links"),
        ({"links": link_counts(tables={3: (2, 2**64 - 1, 1, 1)})}, "counts of links"),
        ({"links": link_counts(tables={5: (0, 1, 2**63, 2**63)})}, "counts of links"),
        ({"links": link_counts(tables={6: (65 * 65, 1)})}, "counts of links"),
    ],
)
def test_a_body_that_breaks_a_rule_is_refused(backend, changes, message):
    with pytest.raises(LexattrError, match=message):
        load(handmade(**changes))


def test_every_truncation_is_refused():
    body = handmade(links=link_counts())
    for size in range(len(body)):
        with pytest.raises(LexattrError):
            load(body[:size])


@pytest.mark.filterwarnings("error")
def test_a_changed_byte_is_refused_or_gives_a_sound_linker():
    body, refused = handmade(links=link_counts(tables={5: (512, 9), 7: (5 * 65 + 64, 9)})), 0
    for place in range(len(body)):
        for mask in 1, 0x80:
            try:
                linker = load(body[:place] + bytes([body[place] ^ mask]) + body[place + 1 :])
            except LexattrError:
                refused += 1
            else:
                merged = linker.merge(linker).without_sentences()
                assert merged.link_words(["red", "fox", "ran"]).heads.count(-1) == 1
                load(merged._body())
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
        lambda: Linker.train(LETTERS, keep_sentences=True)._body(),
        lambda: Linker.train(LETTERS)._body(),
        lambda: handmade(links=link_counts(tables={1: (511, 1), 5: (511 * 513, 1)})),
    ],
    ids=["words", "pairs", "lexicon", "sample", "links", "markers"],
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
    entries = split_sections(body[11:], 10)[1]
    assert list(unpack_numbers("I", entries[:48])) == [1, 0, 0, 1, 2, 1, 1, 2**32 - 1, 3, 3, 3, 3]
    assert list(unpack_numbers("I", entries[48:])) == [2, 1, 4, 0, 3, 3]
    monkeypatch.setattr(counts, "SLICE", 1)
    assert linker._body() == load(body)._body() == body


def test_a_table_of_the_first_recipe_is_one_block_however_long(monkeypatch):
    monkeypatch.setattr(storage, "_BLOCK", 2)
    old = load(handmade(options=(1, 0, 1000)))
    assert list(old._counts.neighbours.tables()[0]) == [0, 2, 3, 1, 0, 3, 2, 1, 3]


def test_a_linker_of_the_first_recipe_links_and_learns_on():
    old = load(handmade(options=(1, 0, 1000)))
    for linker in old, load(old._body()), old.learn([TEXT]), Linker.train([TEXT]).merge(old):
        assert linker._counts.pairs.count(*map(linker._counts.look_up, ["red", "fox"])) == 3
        assert linker.link_words(["the", "red", "fox"]).heads.count(-1) == 1


def test_saving_never_holds_the_whole_body(monkeypatch, tmp_path):
    linker = Linker.train(([f"w{row}", f"w{column}"] for row in range(300) for column in range(300)), sample_words=100)
    linker.link("What the first link works out is not a part of saving.")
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
