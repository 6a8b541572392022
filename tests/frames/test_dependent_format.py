"""Runs the pseudocode of docs/format/dependent.md on the golden frames, so that the page is enough to read them."""

import ast
import re
from collections import defaultdict
from types import SimpleNamespace

import pytest
from stream_helpers import ROOT, headers

import lexattr
from lexattr._reference.common.rangecoder import RangeCoder
from lexattr._reference.mix.arithmetic import log2, squash
from lexattr.methods._registry import stored_codec

PAGE = (ROOT / "docs" / "format" / "dependent.md").read_text("utf-8")
GOLDEN = ROOT / "tests" / "golden"


def require(condition):
    assert condition


@pytest.fixture
def page():
    names = {"bits": int.bit_length, "log2": log2, "squash": squash, "require": require}
    names["table"] = lambda value: defaultdict(lambda: value)
    exec(re.sub(r"(?m)^(?=\w+\()", "def ", "\n".join(re.findall(r"(?s)```text\n(.*?)```", PAGE))), names)
    return names


def blocks_of(name):
    packed = (GOLDEN / name).read_bytes()
    for header, piece in zip(headers(packed), lexattr.recover(packed), strict=True):
        yield header, packed[piece.end - header.body_size : piece.end - 4], piece.data


def read_from(page, payload):
    coder = RangeCoder(payload)
    page.update(bit=lambda p: coder.code_bit(0, p), number=lambda: coder.code_number(0))


def test_copies(page):
    text = b""
    for header, payload, block in blocks_of("copies.versions.lxa"):
        if header.coding == 1:
            rest_at = 3 + int.from_bytes(payload[:3], "little")
            read_from(page, payload[3:rest_at])
            copies, rest = page["read_copies"](header.size), payload[rest_at:]
            if len(rest) < (size := header.size - sum(length for _, length, _ in copies)):
                rest = stored_codec(*header.frame[:2]).decode(rest, size)
            block = page["restore"](text[len(text) - header.reach :], rest, copies)
        text += block
    assert text == (GOLDEN / "versions.txt").read_bytes()


@pytest.mark.parametrize("recipe", [1, 2])
def test_chains(page, recipe):
    cells = re.search(rf"(?m)^\| {recipe} \| `\w+` \|(.*)\|$", PAGE)[1].replace("`", "").split("|")
    fields = zip(["contexts", "table_bits", "sure", "first", "rate"], cells, strict=True)
    page["start"](model := SimpleNamespace(**{name: ast.literal_eval(cell.strip()) for name, cell in fields}))
    read_byte = page["read_byte"]

    def learn(block):
        """Tell each decision its result."""
        unread, results = iter(block), []

        def read_known_byte(m, keys, guess):
            byte = next(unread)
            results[:] = [byte == guess] * (m.length >= m.sure) + [byte >> shift & 1 for shift in range(7, -1, -1)]
            return read_byte(m, keys, guess)

        page.update(read_byte=read_known_byte, bit=lambda p: results.pop(0))
        page["read_block"](model, len(block))
        page["read_byte"] = read_byte

    for header, payload, block in blocks_of(f"chain-recipe{recipe}.excerpt.lxa"):
        if header.chained and not header.stored:
            read_from(page, payload)
            assert page["read_block"](model, header.size) == block
        else:
            learn(block)
    assert model.text[1:] == (GOLDEN / "excerpt.txt").read_bytes()
