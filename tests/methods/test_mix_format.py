"""Runs the pseudocode of docs/format/mix*.md as a decoder, so that the format can be implemented from those pages."""

import re
from collections import defaultdict
from functools import cache

import pytest
from form_helpers import FORMS
from helpers import prose
from stream_helpers import ROOT

import lexattr
from lexattr._reference.common.fixedpoint import log2_fixed
from lexattr._reference.common.rangecoder import RangeCoder
from lexattr._reference.mix import plan
from lexattr._reference.mix.copies import cut_copies
from lexattr._support import escape_styles, unicode_tables
from lexattr._text.encodings import Saving
from lexattr.methods._mix import blocks, survey
from lexattr.methods._mix.recipes import RECIPES

PAGES = {path.name: path.read_text("utf-8") for path in (ROOT / "docs" / "format").glob("mix*.md")}
PAGES["saving.md"] = (ROOT / "docs" / "format" / "saving.md").read_text("utf-8")
TEXT = prose(500).replace(b"the ", b'("THE ').replace(b"box", b'box")').replace(b"ed a", b"ed\n  a") + (
    "«Ёж» спит, 漢字。 The millers' mill\n\n".encode() + b"\xff millstone"
)


class Record(dict):
    def __init__(self, **fields):
        super().__init__(fields)
        self.__dict__ = self

    def __missing__(self, name):
        return 0

    __getattr__ = __missing__


def require(condition):
    assert condition


def pseudocode(payload, start=lambda coder: None):
    """Return the pages' functions, with what they take from the notation, about to read the payload."""
    coder, small = RangeCoder(payload), unicode_tables.small_letters()
    start(coder)
    capital = {letter: raised for raised, letter in small.items()}
    tables = vars(escape_styles) | vars(plan) | vars(unicode_tables)
    names = {name: value for name, value in tables.items() if name.isupper()}
    names.update(
        bit=lambda p: coder.code_bit(0, p),
        uniform=lambda n: coder.code_uniform(0, n),
        number=lambda: coder.code_number(0),
        bits=int.bit_length,
        log=log2_fixed,
        record=Record,
        zeros=lambda: defaultdict(int),
        require=require,
        to_utf8=lambda letters: "".join(map(chr, letters)).encode("utf-8", "surrogateescape"),
        from_utf8=lambda data: list(map(ord, data.decode("utf-8", "surrogateescape"))),
        kind_of=unicode_tables.kinds().__getitem__,
        small=lambda letter: small.get(letter, letter),
        capital=lambda letter: capital.get(letter, letter),
    )
    for block in re.findall(r"(?ms)^```text\n(.*?)^```", "".join(PAGES.values())):
        exec(re.sub(r"(?m)^(?=\w)", "def ", block), names)
    names.update(power=cache(names["power"]), log2=cache(names["log2"]))
    return names


def decode(names, recipe, limit):
    assert names["uniform"](2) == 1, "the text is plain"
    if names["uniform"](3) == 0:
        return names["read_characters"](recipe, limit)
    if recipe.ensemble:
        return names["read_ensemble"](recipe.ensemble, limit)
    return names["read_words"](names["word_models"](recipe, names["read_header"](limit)), limit)


@pytest.mark.parametrize("layout", [blocks.CHARACTERS, blocks.WORDS])
@pytest.mark.parametrize("number", RECIPES)
def test_the_pseudocode_decodes_a_block(number, layout):
    payload = blocks.encode_in_layout(TEXT, Saving(), layout, RECIPES[number]).payload
    assert decode(pseudocode(payload), RECIPES[number], len(TEXT)) == TEXT


@pytest.mark.parametrize("name", ["utf-16-be", "turkish", "html", "stray-bytes"])
def test_the_pseudocode_reads_a_saving_and_repeats(name):
    text, save, _ = FORMS[name]
    block = save(text[:600])
    block += b"\xff" + block[:1000] + block[1003:] if name == "stray-bytes" else b""
    report = blocks.encode(block, RECIPES[4])
    assert ("repeats" in report.bits) == (name == "stray-bytes")
    assert pseudocode(report.payload)["read_block"](RECIPES[4], len(block)) == block


def test_the_pseudocode_decodes_ideographs():
    text = "船夫回到港口。ミラーの船は（港）に。船夫回到港。".encode()
    payload = blocks.encode_in_layout(text, Saving(), blocks.WORDS, RECIPES[7]).payload
    assert survey.is_ideographic(text)
    assert decode(pseudocode(payload), RECIPES[7], len(text)) == text


def test_the_worked_example_is_what_the_pseudocode_does():
    text = b"banana banana banana"
    names = pseudocode(lexattr.compress(text, method="mix", level=1)[8:-4])
    decide, rows = names["decide"], []

    def traced(model, visit, node, states):
        bit = decide(model, visit, node, states)
        if model.symbols < 4:
            masses, lesson = (side.mass for side in node.sides), visit.lessons[-1]
            cells = [
                f"`{chr(text[model.symbols])}`",
                node.number,
                *(", ".join(map(str, x)) for x in (masses, lesson.inputs)),
            ]
            rows.append("| " + " | ".join(map(str, [*cells, lesson.p, bit])) + " |\n")
        return bit

    names["decide"] = traced
    assert decode(names, RECIPES[1], len(text)) == text
    assert "--: |\n" + "".join(rows) + "\n" in PAGES["mix.md"], "".join(rows)


def test_the_pseudocode_restores_the_copies_of_a_message():
    message, model = b"ha" * 30 + b", said the goat 77-QX to the goat 77-QX, and slept.", lexattr.train([TEXT], level=1)
    packed, (copies, rest) = model.pack(message), cut_copies(message)
    names = pseudocode(packed, lambda coder: coder.narrow(0, 255, 256))
    names["read_words"] = lambda *_: rest
    assert (len(copies), names["read_message"](None, len(message))) == (2, message)
