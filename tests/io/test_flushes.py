"""Short blocks that are flushed one after another form a chain."""

import io
import logging
import random
import sys
import zlib
from contextlib import suppress
from itertools import accumulate

import pytest
from dependent_helpers import log_lines, noise, note_decoded, varied
from stream_helpers import READERS, ROOT, THOROUGH, Pipe, flipped, frame_of, headers, run

import lexattr
from lexattr import LexattrError, _backend
from lexattr._frames import brief, chain, planner

LINES = log_lines(60)
TEXT = b"".join(LINES)


@pytest.fixture
def short_chains(monkeypatch):
    """The parts of a frame whose chains have about a dozen lines each."""
    monkeypatch.setattr(planner, "CHAIN_BUDGET", 150)
    return frame_of([*LINES, b""], level=2)


def shape(packed):
    return "".join("b" if each.brief else "C" if each.chained else "-" for each in headers(packed))


def count_coded_bytes(monkeypatch, fail_at=None):
    sizes, model_type = [], _backend.dependent.chain.ChainModel

    class Counting:
        def __init__(self, *recipe):
            self.model = model_type(*recipe)

        def encode(self, block):
            return self.count(len(block), self.model.encode(block))

        def decode(self, payload, size):
            return self.count(size, self.model.decode(payload, size))

        def count(self, size, result):
            sizes.append(size)
            if len(sizes) == fail_at:
                raise KeyboardInterrupt
            return result

    monkeypatch.setattr(_backend.dependent.chain, "ChainModel", Counting)
    return sizes


LOGS = {
    "log": log_lines(300),
    "numbers": [b"%d\n" % number for number in range(300)],
    "blank": [b"\n"] * 300,
    "hex": [noise(16, seed).hex().encode() + b"\n" for seed in range(300)],
    "long": [varied(3000, seed) + b"\n" for seed in range(10)],
    "long and alike": [noise(9000) + b"%d\n" % number for number in range(10)],
}


@pytest.mark.parametrize("level", [2, 6, 9])
@pytest.mark.parametrize("name", LOGS)
def test_a_log_is_no_larger_than_zlib_s_and_each_line_can_be_read_at_once(name, level):
    lines, peer, decompressor = LOGS[name], zlib.compressobj(9), lexattr.Decompressor()
    parts = frame_of([*lines, b""], level=level)
    assert list(map(decompressor.decompress, parts)) == [*lines, b""]
    assert decompressor.eof
    assert sum(map(len, parts)) <= sum(len(peer.compress(line) + peer.flush(zlib.Z_SYNC_FLUSH)) for line in lines)


def test_each_byte_is_coded_once_whatever_came_before(monkeypatch):
    sizes = count_coded_bytes(monkeypatch)
    assert lexattr.decompress(b"".join(frame_of(LINES))) == TEXT
    assert sizes == [len(line) for line in LINES] * 2


@pytest.mark.parametrize(
    ("sizes", "expected"),
    [
        ([50, 0], "--"),
        ([50, 50], "--"),
        ([50, 50, 0], "-C-"),
        ([50, 50, 50, 50], "-CbC"),
        ([50, 65536, 65537, 50, 50, 50, 0], "-C--Cb-"),
    ],
)
def test_only_a_second_short_flush_starts_a_chain(sizes, expected):
    blocks = [(b"la " * size)[:size] for size in sizes]
    packed = b"".join(frame_of(blocks, level=2))
    assert (shape(packed), lexattr.decompress(packed)) == (expected, b"".join(blocks))


def test_a_chain_ends_at_its_longest():
    blocks = [bytes(1 << 16)] * 66 + [b""]
    packed = b"".join(frame_of(blocks, level=2))
    assert (shape(packed), lexattr.decompress(packed)) == ("-C" + "b" * 62 + "-C-", b"".join(blocks))


@pytest.mark.parametrize("recipe", [1, 2, 3])
def test_a_model_of_the_first_release_writes_what_that_release_reads(recipe):
    model = lexattr.load(ROOT / "tests" / "golden" / f"model-mix-recipe{recipe}.lxm")
    assert shape(b"".join(frame_of(LINES[:4], model=model))) == "----"


def test_a_later_version_in_the_middle_of_a_frame_is_named():
    first, second, _ = frame_of(LINES[:3])
    with pytest.raises(LexattrError, match=r"^block 2, .*unknown format version 3.*newer lexattr"):
        lexattr.decompress(first + flipped(second, 8 * 3 + 5))


def test_the_methods_of_the_papers_code_every_block_themselves():
    assert shape(b"".join(frame_of(LINES[:4], method="ppm"))) == "----"


@pytest.mark.parametrize(
    ("size", "payload_size", "length"),
    [(1, 0, 2), (255, 63, 2), (256, 0, 3), (64, 64, 3), (2047, 1023, 3), (2048, 1, 5), (65536, 65536, 5)],
)
@pytest.mark.parametrize("flag", [False, True])
def test_brief_headers(size, payload_size, flag, length):
    data = brief.pack(size, payload_size, flag)
    assert (len(data), brief.size_of(data[0]), brief.unpack(data)) == (length, length, (size, payload_size, flag))


def test_both_back_ends_and_any_threads_write_the_same(backend):
    parts = frame_of(LINES[:5], level=2)
    assert parts == frame_of(LINES[:5], level=2, threads=3)
    assert lexattr.decompress(b"".join(parts), threads=3) == b"".join(LINES[:5])


def test_a_logging_handler_and_a_reader_that_follows_it(tmp_path):
    path = tmp_path / "log.lxa"
    for _ in range(2):
        with lexattr.open(path, "at", encoding="ascii", newline="") as file, lexattr.open(path) as reader:
            handler = logging.StreamHandler(file)
            if path.stat().st_size:
                assert reader.read(len(TEXT)) == TEXT
            for line in LINES:
                handler.emit(logging.makeLogRecord({"msg": line.decode().rstrip()}))
                assert reader.readline() == line
    assert lexattr.decompress(path.read_bytes()) == TEXT * 2
    assert path.stat().st_size < len(TEXT)


def test_a_model_helps_until_the_chain_knows_better():
    model = lexattr.train(log_lines(200, seed=1))
    lines = [*LINES[:6], noise(30), *[b"something else altogether\n"] * 4, b""]
    packed = b"".join(frame_of(lines, model=model))
    found = headers(packed)
    assert (found[1].packed, found[2].packed, found[-2].packed, found[-2].chained) == (True, True, False, True)
    assert all(read(packed, model=model) == b"".join(lines) for read in READERS)
    with pytest.raises(LexattrError, match="no model was given"):
        lexattr.decompress(packed)


def test_no_damage_gives_wrong_bytes():
    lines = [*LINES[:3], b"\xfe", LINES[3], b""]
    packed, text = b"".join(frame_of(lines, level=2)), b"".join(lines)
    for size in range(len(packed)):
        with pytest.raises(LexattrError, match=r"cut short|empty"):
            lexattr.decompress(packed[:size])
    packed += lexattr.compress(b"0123456789")
    for bit in range(8 * packed.index(b"\xabLC"), 8 * (len(packed) - 20), 1 if THOROUGH else 3):
        damaged = flipped(packed, bit)
        with suppress(LexattrError):
            assert lexattr.decompress(damaged) == text + b"0123456789"
        with suppress(LexattrError), lexattr.open(io.BytesIO(damaged)) as file:
            assert (file.seek(len(text) + 2), file.read(3)) == (len(text) + 2, b"234")
        for piece in lexattr.recover(damaged):
            assert not piece.data or text[piece.offset :].startswith(piece.data) or piece.data == b"0123456789"


@pytest.mark.parametrize("order", [(0, 1, 3, 2, 4), (0, 1, 2, 4), (0, 1, 2, 2, 3, 4), (0, 2, 3, 4), (1, 2, 3, 4)])
def test_stored_blocks_out_of_order(order):
    parts = frame_of([*(random.Random(seed).randbytes(9) for seed in range(4)), b""], level=2)
    assert all(header.stored for header in headers(b"".join(parts)))
    with pytest.raises(LexattrError):
        lexattr.decompress(b"".join(parts[index] for index in order))


def test_an_error_comes_after_the_good_lines_and_comes_again(short_chains):
    short_chains[5] = flipped(short_chains[5], 8 * len(short_chains[5]) - 1)
    with lexattr.open(Pipe(b"".join(short_chains))) as file:
        assert [file.readline() for _ in range(5)] == LINES[:5]
        for _ in range(2):
            with pytest.raises(LexattrError, match=r"^block 6, .*checksum"):
                file.readline()


def test_a_seek_decodes_from_the_start_of_its_chain(short_chains, monkeypatch):
    packed, starts = b"".join(short_chains), list(accumulate(map(len, LINES), initial=0))
    second = shape(packed).index("-", 1)
    decoded = note_decoded(monkeypatch)
    with lexattr.open(io.BytesIO(packed)) as file:
        assert (file.seek(0, io.SEEK_END), decoded) == (len(TEXT), [])
        for line, last_decoded in [(3, 3), (6, 6), (1, 6), (4, 6)]:
            assert (file.seek(starts[second + line]), file.readline())[1] == LINES[second + line]
            assert decoded == starts[second : second + last_decoded + 1]


@pytest.mark.parametrize("harmed", [0, 1, 4])
def test_recovery_loses_the_rest_of_a_chain(short_chains, harmed):
    second = shape(b"".join(short_chains)).index("-", 1)
    short_chains[harmed] = flipped(short_chains[harmed], 8 * len(short_chains[harmed]) - 1)
    pieces = list(lexattr.recover(Pipe(b"".join(short_chains))))
    assert [piece.data for piece in pieces] == [*LINES[:harmed], b"", *LINES[second:], b""]
    assert (pieces[harmed].start, pieces[harmed].end) == tuple(
        sum(map(len, short_chains[:n])) for n in (harmed, second)
    )


def test_recovery_keeps_the_stored_blocks_of_a_chain_and_not_the_files_in_them():
    inner = lexattr.compress(random.Random(0).randbytes(2000))
    parts = frame_of([*LINES[:3], inner, LINES[3], b""], level=2)
    assert inner in parts[3]
    parts[2] = flipped(parts[2], 8 * len(parts[2]) - 1)
    found = [piece.error or piece.data for piece in lexattr.recover(b"".join(parts))]
    assert found[:2] + found[3:] == [*LINES[:2], inner, "it depends on a block that was lost", b""]


@pytest.mark.parametrize("cut", [0, 3])
def test_recovery_of_a_log_that_was_appended_to_after_a_crash(cut):
    crashed = b"".join(frame_of([*LINES[:9], b""])[:-1])
    pieces = lexattr.recover(crashed[: len(crashed) - cut] + b"".join(frame_of(LINES[9:])))
    assert [piece.data for piece in pieces] == [*LINES[: 8 if cut else 9], b"", *LINES[9:]]


def test_the_limits():
    packed = b"".join(frame_of([noise(9), *LINES[:3]], level=2))
    size = 9 + sum(map(len, LINES[:3]))
    needed = chain.memory(1, size)
    assert len(lexattr.decompress(packed, memlimit=needed, max_output=size)) == size
    with pytest.raises(LexattrError, match=f"^block 4, .*needs {needed} bytes"):
        lexattr.decompress(packed, memlimit=needed - 1)
    with pytest.raises(LexattrError, match=r"^block 4, .*max_output"):
        lexattr.decompress(packed, max_output=size - 1)


def test_an_interrupted_flush_loses_nothing(monkeypatch):
    count_coded_bytes(monkeypatch, fail_at=4)
    with lexattr.open(target := io.BytesIO(), "wb") as file:
        for line in LINES[:8]:
            file.write(line)
            with suppress(KeyboardInterrupt):
                file.flush()
    assert (shape(target.getvalue()), lexattr.decompress(target.getvalue())) == ("-Cb-Cbb-", b"".join(LINES[:8]))


def test_an_interrupted_read_of_a_pipe_can_go_on(monkeypatch):
    packed = b"".join(frame_of(LINES))
    count_coded_bytes(monkeypatch, fail_at=9)
    with lexattr.open(Pipe(packed)) as file:
        with pytest.raises(KeyboardInterrupt):
            file.read()
        assert file.read() == TEXT


def test_a_log_left_open_is_finished_at_exit(tmp_path):
    script = """
import sys, lexattr
file = lexattr.open(sys.argv[1], "wt", long=True)
for number in range(5): print("line", number, end=";", file=file, flush=True)
file.write("la " * 500)
"""
    assert run([sys.executable, "-c", script, tmp_path / "a"]).stderr == b""
    packed = (tmp_path / "a").read_bytes()
    assert lexattr.decompress(packed) == b"line 0;line 1;line 2;line 3;line 4;" + b"la " * 500
    assert shape(packed) == "-CbbbC"
