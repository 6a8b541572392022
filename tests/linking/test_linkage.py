"""The forms that a linkage is written in."""

import dataclasses
import pickle
from xml.etree import ElementTree

import conllu
import pytest
from hypothesis import given
from hypothesis import strategies as st
from stream_helpers import ROOT

from lexattr import Linkage, Linker
from lexattr._linking.linkage import Link

CAT = Linkage(
    ["The", "cat", "sat", "."],
    [Link(0, 1, 2.54), Link(1, 2, -0.01), Link(2, 3, 0.0)],
    [1, 2, -1, 2],
    [True, True, False, True],
)
AWKWARD = ["<b>", "&", "a\tb", "two\nlines", "\x1b[2J", "]]>", "\u202eevil", "\ud800", "#", "New York", " x  y ", ""]
SHOWN = ["<b>", "&", "a\\tb", "two\\nlines", "\\x1b[2J", "]]>", "\\u202eevil", "\\ud800", "#", "New York", " x  y ", ""]


def link(words):
    return Linker.train([]).link_words(words)


def drawn(linkage, size):
    """Returns the place and text of each word or label in the picture."""
    elements = ElementTree.fromstring(linkage.to_svg().encode()).iterfind(f".//{{*}}text[@font-size='{size}']")
    return [(float(element.get("x")), element.text or "") for element in elements]


def test_arcs_for_a_terminal():
    assert str(CAT).split("\n") == [
        "┌>   2.5  The",
        "├>   0.0  cat",
        "├─  root  sat",
        "└>   0.0  .",
    ]


def test_conllu():
    assert CAT.to_conllu().split("\n") == [
        "# text = The cat sat.",
        "1\tThe\t_\tX\t_\t_\t2\tdep\t_\tBits=2.54",
        "2\tcat\t_\tX\t_\t_\t3\tdep\t_\tBits=-0.01",
        "3\tsat\t_\tX\t_\t_\t0\troot\t_\tSpaceAfter=No",
        "4\t.\t_\tPUNCT\t_\t_\t3\tpunct\t_\tBits=0.00",
        "",
        "",
    ]


def test_the_picture_has_the_bits_between_the_words_of_each_arc():
    words, labels = drawn(CAT, 16), drawn(CAT, 11)
    assert [text for _, text in sorted(words + labels)] == ["The", "2.5", "cat", "0.0", "sat", "0.0", "."]
    assert CAT._repr_svg_() == CAT.to_svg()


def test_a_right_to_left_sentence_starts_at_the_right():
    words = ["ذهب", "الولد", "2015", "."]
    assert [text for _, text in sorted(drawn(link(words), 16), reverse=True)] == words


def test_awkward_words_stay_text():
    linkage = link(AWKWARD)
    assert linkage.words == AWKWARD
    assert [text for _, text in drawn(linkage, 16)] == SHOWN
    assert all(line.endswith(f"  {word}") for line, word in zip(str(linkage).split("\n"), SHOWN, strict=True))
    [sentence] = conllu.parse(linkage.to_conllu())
    assert [token["form"] for token in sentence] == [*SHOWN[:-2], "\\u0020x \\u0020y\\u0020", "_"]


@given(st.lists(st.one_of(st.text(max_size=4), st.sampled_from(AWKWARD)), min_size=1, max_size=12))
def test_any_words_give_one_tree_in_every_form(words):
    linkage = link(words)
    [sentence] = conllu.parse(linkage.to_conllu())
    assert [token["head"] - 1 for token in sentence] == linkage.heads
    assert [token["deprel"] for token in sentence].count("root") == 1
    assert len(drawn(linkage, 16)) == len(str(linkage).splitlines()) == len(words)


def test_no_words_give_empty_output():
    linkage = link([])
    assert (linkage.text, str(linkage), linkage.to_conllu(), drawn(linkage, 16)) == ("", "", "", [])


@pytest.mark.parametrize("words", [["*"] * 2000, ["go"] + ["*"] * 2000, ["*"] * 2000 + ["go"], ["go", "*"] * 1000])
def test_a_drawing_grows_in_step_with_its_sentence(words):
    assert max(map(len, str(link(words)).split("\n"))) < 1000


def test_offsets_point_into_the_text_that_was_linked():
    text = "\ufeff 😀 Mr.  Hy\u00adphen \x1b[1mdidn't\x1b[0m.\r\n\r\n字\u200e字 \ud800"
    first, second = Linker.train([]).link(text)
    assert [text[start:end] for start, end in first.offsets] == ["😀", "Mr.", "Hy\u00adphen", "did", "n't", "."]
    assert second.offsets == [(36, 37), (38, 39), (40, 41)]
    assert pickle.loads(pickle.dumps(second)).offsets == second.offsets


def test_with_no_other_text_offsets_point_into_the_linkages_own():
    assert CAT.offsets == [(0, 3), (4, 7), (8, 11), (11, 12)]
    assert link(["New York", "", "is"]).offsets == [(0, 8), (9, 9), (10, 12)]


def test_a_sentence_is_equal_to_itself_in_another_place():
    first, second = Linker.train([]).link("It rains. It rains.")
    assert first == second
    assert first.offsets != second.offsets


@pytest.mark.parametrize("protocol", [0, 5])
def test_a_pickle_from_before_offsets_gets_its_own(protocol):
    old = pickle.loads((ROOT / f"tests/golden/pickles/1.0.0/linkage.{protocol}.pickle").read_bytes())
    assert old == Linkage(old.words, old.links, old.heads, old.spaces) == dataclasses.replace(old)
    assert [old.text[start:end] for start, end in old.offsets] == old.words
