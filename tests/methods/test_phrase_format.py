"""Runs the pseudocode of docs/format/phrase*.md as a decoder, so that those pages are enough to write one."""

import json
import re
import textwrap
from bisect import bisect_right
from collections import defaultdict

import pytest
from form_helpers import in_every_style
from helpers import prose
from stream_helpers import ROOT
from test_mix_format import Record, require

from lexattr._support import escape_styles, unicode_tables
from lexattr._text import encodings
from lexattr.methods._phrase import blocks, payload
from lexattr.methods._phrase.recipes import RECIPES

PAGES = {path.name: path.read_text("utf-8") for path in (ROOT / "docs" / "format").glob("phrase*.md")}
PAGES["saving.md"] = (ROOT / "docs" / "format" / "saving.md").read_text("utf-8")
TEXT = textwrap.fill(prose(5000).decode(errors="ignore"), 60) + " «Ёж» спит, 漢字 ไทย 😀 THE " + "long" * 80
BLOCKS = {
    "plain": TEXT.encode() + b"\xff" + TEXT[:900].encode(),
    "utf-16": ("\ufeff" + TEXT.replace("\n", "\r\n") + "\r\r\n\n\ud800").encode("utf-16-be", "surrogatepass") + b"!",
    "escapes": json.dumps(TEXT).encode() + "é\n\\é\\ud800\\u0041".encode(),
    "windows-1252": (TEXT + "€").encode("cp1252", "ignore") + b"\x81",
    "windows-1251": "Ёж спит, а мельник не спит. ".encode("cp1251") * 9,
    "shift_jis": "吾輩は猫である。名前は、「まだ」無いﾈｺ，（《？！》）\u3000\n".encode("shift_jis") * 9 + b"\xff",
    **{
        name: "我是一隻貓。名字、還沒有，「（《？！》）」\u3000\n".encode(name) * 9 + b"\xff"
        for name in ("gbk", "big5")
    },
    "references": in_every_style("«Ёж» é 漢😀 <'>"),
}


def to_utf8(letters):
    return b"".join(chr(x).encode("utf-8", "surrogateescape" if x >> 7 == 0x1B9 else "surrogatepass") for x in letters)


def pseudocode():
    """Return the pages' functions, with what they take from the notation."""
    capital = {letter: raised for raised, letter in unicode_tables.small_letters().items()}
    names = {name: value for name, value in (vars(escape_styles) | vars(unicode_tables)).items() if name.isupper()}
    names.update(
        bits=int.bit_length,
        bisect_right=bisect_right,
        record=Record,
        zeros=lambda: defaultdict(int),
        require=require,
        to_utf8=to_utf8,
        from_utf8=lambda data: list(map(ord, data.decode("utf-8", "surrogateescape"))),
        kind_of=unicode_tables.kinds().__getitem__,
        capital=lambda letter: capital.get(letter, letter),
    )
    for block in re.findall(r"(?ms)^```text\n(.*?)^```", "".join(PAGES.values())):
        exec(re.sub(r"(?m)^(?=\w)", "def ", block), names)
    return names


@pytest.mark.parametrize("layout", [payload.PHRASES, payload.RECORDS, payload.BYTES])
@pytest.mark.parametrize("name", BLOCKS)
def test_the_pseudocode_decodes_a_block(name, layout):
    block = BLOCKS[name]
    text, saving, _ = encodings.prepare(block, all_forms=True)
    assert (saving == encodings.Saving()) == (name == "plain")
    coded = blocks.encode_in_layout(text, saving, len(block), layout, RECIPES[2]).payload
    assert pseudocode()["read_block"](coded, len(block)) == block


def test_the_worked_example_is_what_the_pseudocode_does():
    text, page, names = b"The cat sat. The cat ran.", PAGES["phrase.md"], pseudocode()
    coded = bytes.fromhex("".join(re.findall(r"(?m)^\| [A-Z]\w+ \| `([0-9a-f ]+)` \|$", page)))
    enrol, rows = names["enrol"], []

    def traced(book, symbol):
        rows.append(f'| `"{symbol.text.decode()}"` | {symbol.left} | {symbol.right} | {symbol.bucket} |\n')
        enrol(book, symbol)

    names["enrol"] = traced
    assert names["read_block"](coded, len(text)) == blocks.decode(coded, len(text)) == text
    assert "--: |\n" + "".join(rows) + "\n" in page
