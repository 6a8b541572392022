"""Reads frames by docs/format.md and the pseudocode of docs/format/dependent.md, to show that they are enough."""

import ast
import io
import re
import zlib
from collections import defaultdict
from types import SimpleNamespace

import pytest
from dependent_helpers import log_lines, noise
from stream_helpers import ROOT, frame_of, headers

import lexattr
from lexattr._frames import planner
from lexattr._frames.frame import BlockHeader, FrameHeader, wrap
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


def read_from(page, payload):
    coder = RangeCoder(payload)
    page.update(bit=lambda p: coder.code_bit(0, p), number=lambda: coder.code_number(0))


def blocks_of(frame):
    """Yield each block's fields, as docs/format.md lays them out."""
    file, offset, coding, chain_size = io.BytesIO(frame), 0, 0, 0

    def take(size):
        return int.from_bytes(file.read(size), "little")

    while (start := file.tell()) < len(frame):
        if is_brief := frame[start] != 0xAB:
            top = f"{frame[start]:08b}"
            length, prefix, size_bits = (2, 1, 8) if top[0] == "0" else (3, 2, 11) if top[1] == "1" else (5, 3, 18)
            bits = "".join(f"{byte:08b}" for byte in file.read(length))[prefix:]
            size, payload_size = int(bits[:size_bits], 2), int(bits[size_bits:-1], 2)
            coding, reach = coding // 2 * 2 + int(bits[-1]), chain_size
        else:
            assert file.read(3) == (b"\xabLC" if offset else b"\xabLX")
            descriptor, setting = file.read(2)
            take(8 if descriptor & 16 else 0)
            assert take(6 if offset else 0) == offset
            _, coding, reach = (take(1), take(1), take(4)) if descriptor >> 5 == 2 else (0, 0, 0)
            width = take(1) & 3
            size, payload_size = (take(width) + 1, take(width) + 1) if width else (0, 0)
        covered = offset.to_bytes(8, "little") * is_brief + frame[start : file.tell()]
        payload, checksum, method = file.read(payload_size), take(4), (descriptor & 15, setting)
        yield SimpleNamespace(
            method=method, coding=coding, reach=reach, size=size, payload=payload, covered=covered, checksum=checksum
        )
        offset, chain_size = offset + size, size + (chain_size if coding > 1 else 0)


def start_chain(page, recipe):
    cells = re.search(rf"(?m)^\| {recipe} \| `\w+` \|(.*)\|$", PAGE)[1].replace("`", "").split("|")
    fields = zip(["contexts", "table_bits", "sure", "first", "rate"], cells, strict=True)
    page["start"](chain := SimpleNamespace(**{name: ast.literal_eval(cell.strip()) for name, cell in fields}))
    return chain


def learn(page, chain, content):
    """Tell each decision its result."""
    unread, results, read_byte = iter(content), [], page["read_byte"]

    def read_known_byte(m, keys, guess):
        byte = next(unread)
        results[:] = [byte == guess] * (m.length >= m.sure) + [byte >> shift & 1 for shift in range(7, -1, -1)]
        return read_byte(m, keys, guess)

    page.update(read_byte=read_known_byte, bit=lambda p: results.pop(0))
    page["read_block"](chain, len(content))
    page["read_byte"] = read_byte


def decode(page, frame, model=None):
    text, content, chain = b"", b"", None
    for block in blocks_of(frame):
        coder = model._predictor if model else stored_codec(*block.method)
        payload, size, stored = block.payload, block.size, len(block.payload) == block.size
        if block.coding < 2:
            chain = None
        elif chain is None:
            learn(page, chain := start_chain(page, block.coding // 2), content)
        if block.coding == 0:
            content = payload if stored else coder.decode(payload, size)
        elif block.coding == 1:
            rest_at = 3 + int.from_bytes(payload[:3], "little")
            read_from(page, payload[3:rest_at])
            copies, rest = page["read_copies"](size), payload[rest_at:]
            if len(rest) < (rest_size := size - sum(length for _, length, _ in copies)):
                rest = coder.decode(rest, rest_size)
            content = page["restore"](text[len(text) - block.reach :], rest, copies)
        elif stored or block.coding % 2:
            learn(page, chain, content := payload if stored else model.unpack(payload))
        else:
            read_from(page, payload)
            content = page["read_block"](chain, size)
        assert zlib.crc32(block.covered + content) == block.checksum
        text += content
    return text


@pytest.mark.parametrize(
    "name",
    [
        *("copies.versions", "copies-one-block.versions", "chain-recipe1.excerpt", "chain-recipe2.excerpt"),
        *("chains-and-copies.journal", "model-ppm.journal"),
    ],
)
def test_the_golden_frames(page, name):
    expected = (GOLDEN / f"{name.partition('.')[2]}.txt").read_bytes()
    model = lexattr.load(GOLDEN / "model-ppm.lxm") if name.startswith("model-") else None
    assert decode(page, (GOLDEN / f"{name}.lxa").read_bytes(), model) == expected


def test_a_model_a_window_and_chains_in_one_frame(page, monkeypatch):
    """A chain learns its packed messages, is copied from, starts at a block of copies, and may end a frame."""
    monkeypatch.setattr(planner, "CHAIN_BUDGET", 600)
    model, lines, passage = lexattr.train(log_lines(200, seed=1), method="phrase"), log_lines(3), noise(800)
    blocks = [
        *lines,
        *[b"something else altogether\n"] * 3,
        b"\xfe",
        passage,
        passage[:700] + lines[0] * 2,
        *lines[:1] * 2,
    ]
    frame = b"".join(frame_of(blocks, model=model, long=12))
    assert [block.coding for block in blocks_of(frame)] == [0, 3, 3, 2, 2, 2, 2, 2, 1, 2, 2]
    assert decode(page, frame, model) == b"".join(blocks)


def frame_with(*blocks):
    """Each block is its size, its coding and its reach. Only the headers are sound."""
    offset, parts = 0, []
    for index, (size, coding, reach) in enumerate(blocks, 1):
        payload = bytes(min(size, 1))
        header = BlockHeader(FrameHeader(2, 5, bytes(8)), offset, size, len(payload), index == len(blocks), 10)
        parts.append(wrap(header._replace(coding=coding, reach=reach), b"", payload))
        offset += size
    return b"".join(parts)


FULL_CHAIN = [(65536, 0, 0), *((65536, 2, number << 16) for number in range(1, 63)), (65535, 2, 63 << 16)]


@pytest.mark.parametrize(
    ("sound", "unsound"),
    [
        pytest.param([(65536, 0, 0), (9, 2, 65536)], [(65537, 0, 0), (9, 2, 65537)], id="longest first block"),
        pytest.param([(9, 0, 0), (65536, 2, 9)], [(9, 0, 0), (65537, 2, 9)], id="longest later block"),
        pytest.param([(9, 0, 0), (1, 2, 9)], [(9, 0, 0), (0, 2, 9)], id="no empty block"),
        pytest.param([*FULL_CHAIN, (1, 2, 2**22 - 1)], [*FULL_CHAIN, (2, 2, 2**22 - 1)], id="longest chain"),
        pytest.param([(9, 0, 0), (2, 3, 9)], [(9, 0, 0), (1, 3, 9)], id="a message is not stored"),
        pytest.param([(2000, 0, 0), (99, 1, 1024)], [(2000, 0, 0), (99, 1, 1025)], id="reach within the window"),
        pytest.param([(9, 0, 0), (99, 1, 9), (9, 2, 99)], [(9, 0, 0), (99, 1, 9), (9, 2, 108)], id="copies start one"),
    ],
)
def test_each_limit_is_exact(sound, unsound):
    assert len(headers(frame_with(*sound))) == len(sound)
    with pytest.raises(lexattr.LexattrError, match=f"^block {len(unsound)}, .*(damaged|out of place)"):
        headers(frame_with(*unsound))
