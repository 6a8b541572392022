"""A reader that seeks keeps the last few blocks."""

import io
import tarfile

import pytest
from dependent_helpers import note_decoded, varied
from stream_helpers import frame_of, use_small_blocks

import lexattr
from lexattr._frames import cache
from lexattr.methods._ppm import PPMCodec

SIZE = 1000
BLOCKS = [varied(SIZE, seed) for seed in range(6)]


@pytest.fixture
def packed(monkeypatch):
    """As if its blocks were long ones, of which the cache holds four."""
    monkeypatch.setattr("lexattr._frames.window._LONGEST_JOINED", 0)
    monkeypatch.setattr(cache, "CAPACITY", 4 * SIZE)
    monkeypatch.setattr(PPMCodec, "memory", lambda _, size: size)
    return b"".join(frame_of(BLOCKS, method="ppm"))


@pytest.mark.parametrize(
    ("memlimit", "visits", "expected"),
    [
        (None, "3021" * 3, "3021"),
        (None, "0123040" + "1", "012341"),
        (2 * SIZE, "0101" + "20", "0120"),
        (SIZE, "0101", "0101"),
    ],
)
def test_the_block_used_longest_ago_goes_first(packed, memlimit, visits, expected, monkeypatch):
    decoded = note_decoded(monkeypatch)
    with lexattr.open(io.BytesIO(packed), memlimit=memlimit) as file:
        for index in map(int, visits):
            assert (file.seek(index * SIZE + 5), file.read(9))[1] == BLOCKS[index][5:14]
    assert decoded == [int(index) * SIZE for index in expected]


def test_a_reader_that_never_sought_has_kept_only_the_last_block(packed, monkeypatch):
    decoded = note_decoded(monkeypatch)
    with lexattr.open(io.BytesIO(packed)) as file:
        assert file.read() == b"".join(BLOCKS)
        assert (file.seek(4 * SIZE), file.read())[1] == BLOCKS[4] + BLOCKS[5]
    assert decoded == [index * SIZE for index in (0, 1, 2, 3, 4, 5, 4)]


@pytest.mark.parametrize("threads", [1, 2])
def test_tar_members_out_of_order_decode_each_block_once(threads, monkeypatch):
    use_small_blocks(monkeypatch, "ppm", 5000)
    members = {str(seed): varied(4000, seed) for seed in range(4)}
    with lexattr.open(target := io.BytesIO(), "wb", method="ppm") as file, tarfile.open(None, "w", file) as archive:
        for name, content in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))
    decoded = note_decoded(monkeypatch)
    with lexattr.open(io.BytesIO(target.getvalue()), threads=threads) as file, tarfile.open(fileobj=file) as archive:
        assert {name: archive.extractfile(name).read() for name in "3021"} == members
    assert sorted(decoded) == [0, 5000, 10_000, 15_000]
