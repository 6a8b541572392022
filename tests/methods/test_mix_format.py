"""Runs the pseudocode of docs/format/mix*.md as a decoder, so that the format can be implemented from those pages."""

import re
import struct
from collections import defaultdict
from functools import cache
from itertools import accumulate, pairwise, product

import pytest
from form_helpers import FORMS
from helpers import prose
from stream_helpers import ROOT

import lexattr
from lexattr._reference.common.fixedpoint import log2_fixed
from lexattr._reference.common.rangecoder import RangeCoder
from lexattr._reference.mix import plan
from lexattr._support import escape_styles, unicode_tables
from lexattr._text.encodings import Saving
from lexattr.methods._mix import blocks, survey
from lexattr.methods._mix.recipes import MODEL_RECIPES, RECIPES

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


def words_of(data):
    return struct.unpack(f"<{len(data) // 4}I", data)


def stored_numbers(data):
    stream = iter(data)
    for marks in stream:
        yield from (next(stream) | next(stream) << 8 if marks >> place & 1 else 0 for place in range(8))


def restore_tables(names, m, data):
    m.symbols, numbers, signed = words_of(data[:4])[0] % 2**30, stored_numbers(data[4:]), names["signed"]
    for row in range(1 << m.row_bits):
        m.ranks.update(((row, k), next(numbers)) for k in range(7))
        m.checks[row] = next(numbers)
    for level in range(40):
        m.misses[level], m.tries[level] = next(numbers), next(numbers)
    for slot in range(1 << m.shortcut_bits):
        m.guesses[slot], m.runs[slot] = next(numbers), next(numbers)
    nodes, lanes = len(m.tree.leaves) - 2, m.plan.lanes
    sizes = {plan.HISTORY: 512, plan.HASHED: 0, plan.BALANCE: 0}
    own = {index: sizes.get(lane.kind, nodes + -nodes % 16) for index, lane in enumerate(lanes)}
    for table, size in {"unused": 16, "shared": 1 << m.logit_bits, **own}.items():
        for at, x in zip(range(size), numbers, strict=False):
            m.entries[table, at] = signed(x >> 4 << 20, 32) + (3 << min(x % 16, 12) >> 2)
    sets = product(range(384 + 256 * len(m.plan.selectors)), range(len(lanes) + -len(lanes) % 8))
    m.weights.update((at, signed(next(numbers) << 16, 32)) for at in sets)
    vectors = (1 << m.vector_bits) + nodes if m.plan.dimensions else 0
    m.vectors.update((at, signed(next(numbers) << 16, 32)) for at in range(vectors * m.plan.dimensions))
    m.energies.update((at, 3 << min(next(numbers), 30) >> 2) for at in range(vectors))
    assert list(numbers) == [0] * (-vectors % 8)


def restore_model(names, state, recipe, learning):
    """What "Trained models" says in words."""
    ends = accumulate(words_of(state[:52]), initial=52)
    header, groups, masses, sizes, spellings, *tables = (state[start:end] for start, end in pairwise(ends))
    h = pseudocode(header)["read_header"](recipe.longest_survey)
    s = Record(h=h, trained=True, known=set(), known_bits=min(h.spelled.bit_length() + 5, 24), word_at={})
    s.used = defaultdict(int)
    words = [(g // 32, (3 << g % 32) - 2, size) for g, size in enumerate(h.sizes)]
    words[0], words[31] = (-1, 4 * h.spelled, 1), (0, 1, min(h.spelled + 256, 8192))
    alphabets = {"spelling": [h.spelled, *h.letter_counts, 0], "separators": h.separator_counts, "case": h.case_counts}
    shapes = {name: ([(0, n + 1, 1) for n in counts], sum(counts) * 3 // 4) for name, counts in alphabets.items()}
    for index, (name, (leaves, n)) in enumerate({"words": (words, h.tokens), **shapes}.items()):
        m = s[name] = names["make_model"](getattr(recipe.parts, name), leaves, min(n, 2**14 + n // 4))
        m.mass_step, m.learning = 1, learning
        for group, mass in enumerate(words_of(tables[2 * index])):
            names["add_mass"](m.tree, m.tree.first_rank[group], mass)
        restore_tables(names, m, tables[2 * index + 1])
    letters = (names["from_utf8"](spellings[start:end]) for start, end in pairwise(accumulate(sizes, initial=0)))
    for word, group, mass in zip(letters, words_of(groups), words_of(masses), strict=True):
        names["place"](s, names["describe"](word, group // 32), group, mass)
    return s


@pytest.mark.parametrize("number", [3, 130])
def test_the_pseudocode_reads_what_a_trained_model_writes(number):
    model, recipe = lexattr.load(ROOT / "tests" / "golden" / f"model-mix-recipe{number}.lxm"), MODEL_RECIPES[number]
    predictor, text = model._predictor, b"ha" * 30 + ", said the goat 77-QX to the goat 77-QX, and the Ѣ.".encode()
    names = pseudocode(model.pack(text), lambda coder: coder.narrow(0, 255, 256))
    assert (8 * len(model.pack(text)) < 0.75 * model.bits(text)) == recipe.copies
    read = names["read_message" if recipe.copies else "read_words"]
    assert read(restore_model(names, predictor.dump(), recipe, False), len(text)) == text
    names = pseudocode(blocks.encode_primed(text[60:], predictor._learners, predictor._separators, recipe.blocks))
    assert (names["uniform"](2), names["uniform"](3)) == (1, 2)
    assert names["read_words"](restore_model(names, predictor.dump(), recipe, True), len(text)) == text[60:]
