"""The short cuts that make reading lean give what the long way would."""

import io
import os
import random
import sys
import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import pytest
from helpers import prose
from hypothesis import given
from hypothesis import strategies as st
from stream_helpers import Pipe, flipped, frame_of, read_as_file

import lexattr
from lexattr.methods._ppm import PPMCodec

BLOCKS = [prose(3000), b"\n", b"no end", prose(90_000, 1), b"x" * 70_000, prose(500, 2)]
CONTENT = b"".join(BLOCKS)
PARTS = frame_of(BLOCKS, method="ppm")
PACKED = b"".join(PARTS)


def read_into(file, size):
    buffer = bytearray(size)
    return file.readinto(buffer), buffer


STEPS = {
    "next": lambda file, size: [next(file, None) for _ in range(size % 500)],
    "readline": lambda file, size: [file.readline() for _ in range(size % 5)],
    "part of a line": lambda file, size: file.readline(size % 100),
    "read": lambda file, size: file.read(size),
    "readinto": read_into,
    "seek": lambda file, size: file.seek(size),
    "back": lambda file, size: file.seek(-min(size % 50, file.tell()), os.SEEK_CUR),
}


@given(st.lists(st.tuples(st.sampled_from(list(STEPS)), st.integers(0, len(CONTENT))), max_size=25))
def test_lines_mix_with_other_reads(steps):
    plain = io.BytesIO(CONTENT)
    with lexattr.open(io.BytesIO(PACKED)) as file:
        assert iter(file) is file
        for name, size in steps:
            assert STEPS[name](file, size) == STEPS[name](plain, size)
            assert file.tell() == plain.tell()


@pytest.mark.parametrize("mode", ["rb", "rt"])
def test_no_line_comes_from_a_closed_file(mode):
    with lexattr.open(io.BytesIO(PACKED), mode, **({"encoding": "latin-1"} if mode == "rt" else {})) as file:
        assert all(next(file) for _ in range(5))
    for call in (file.readline, file.__next__, file.tell):
        with pytest.raises(ValueError, match="closed file"):
            call()


def test_threads_that_share_a_file_get_each_line_once():
    lines = [b"%d\n" % number for number in range(30_000)]
    packed = b"".join(frame_of([b"".join(lines)[start : start + 999] for start in range(0, 170_000, 999)], level=1))
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        with lexattr.open(io.BytesIO(packed)) as file, ThreadPoolExecutor(4) as pool:
            shares = list(pool.map(lambda peeks: [line for line in file if not peeks or file.peek() or line], range(4)))
    finally:
        sys.setswitchinterval(interval)
    assert sorted((line for share in shares for line in share), key=int) == lines


def test_a_subclass_s_readline_serves_its_iteration():
    class Shouting(lexattr.LexattrFile):
        def readline(self, size=-1):
            return super().readline(size).upper()

    assert b"".join(Shouting(io.BytesIO(PACKED))) == CONTENT.upper()


@pytest.mark.parametrize("read", [lambda file: file.read(), lambda file: file.read(9999), lambda file: list(file)])
def test_a_read_that_fails_skips_nothing(read):
    with lexattr.open(Pipe(b"".join(PARTS[:3]) + flipped(PARTS[3], 400))) as file:
        with pytest.raises(lexattr.LexattrError, match="block 4"):
            read(file)
        start = file.tell()
        assert start in (0, 3001)
        assert file.read(3007 - start) == CONTENT[start:3007]


@pytest.mark.parametrize("nth", range(1, 12))
def test_ctrl_c_just_after_a_read_of_the_source_loses_nothing(nth):
    class Interrupted(io.BytesIO):
        reads = 0

        def read(self, size):
            data = super().read(size)
            self.reads += 1
            if self.reads == nth:
                raise KeyboardInterrupt
            return data

    with lexattr.open(Interrupted(PACKED)) as file:
        with pytest.raises(KeyboardInterrupt):
            file.read()
        assert file.read() == CONTENT


@pytest.mark.parametrize(("mode", "calls_a_line"), [("rb", 1), ("rt", 0)])
def test_little_python_runs_for_a_line(mode, calls_a_line):
    calls = []
    packed = lexattr.compress(b"line\n" * 20_000, method="ppm")
    with lexattr.open(io.BytesIO(packed), mode) as file:
        sys.setprofile(lambda frame, event, _: event == "call" and calls.append(1))
        try:
            count = len(list(file))
        finally:
            sys.setprofile(None)
    assert len(calls) < (calls_a_line + 0.1) * count


@pytest.mark.parametrize(
    "read", [lexattr.decompress, read_as_file, lambda data: lexattr.Decompressor().decompress(data)]
)
def test_one_block_is_returned_as_it_was_decoded(read, monkeypatch):
    monkeypatch.setattr(PPMCodec, "decode", lambda *_: CONTENT)
    assert read(lexattr.compress(CONTENT, method="ppm")) is CONTENT


def test_a_stored_block_is_copied_once_each_way(monkeypatch):
    monkeypatch.setattr(PPMCodec, "encode", lambda *_: b"")
    data = random.Random(0).randbytes(1 << 22)
    packed = lexattr.compress(data, method="ppm")
    for call in (lambda: lexattr.compress(data, method="ppm"), lambda: lexattr.decompress(packed)):
        tracemalloc.start()
        try:
            call()
            assert tracemalloc.get_traced_memory()[1] < 1.5 * len(data)
        finally:
            tracemalloc.stop()
