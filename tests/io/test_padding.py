"""Zeros after a frame, as tar and block devices leave them."""

import io
import os
import random
import shutil

import pytest
from helpers import prose
from stream_helpers import LXA, Pipe, frame_of, read_as_file, run

import lexattr

TEXTS = [prose(300), random.Random(0).randbytes(70_000), b"", b"end"]
CONTENT = b"".join(TEXTS)
FRAMES = [lexattr.compress(text, method="ppm") for text in TEXTS]
# Around the sizes in which padding is read.
every_length = pytest.mark.parametrize("zeros", [1, 5, 6, 7, 512, 65_535, 65_540, 100_000, 131_070, 200_000])


def padded(zeros):
    return b"".join(frame + bytes(zeros) for frame in FRAMES)


@every_length
@pytest.mark.parametrize("threads", [1, 2])
def test_readers_pass_over_it(zeros, threads):
    data = padded(zeros)
    assert lexattr.decompress(data, threads=threads, max_output=len(CONTENT)) == CONTENT
    assert read_as_file(data, threads=threads) == CONTENT
    with lexattr.open(Pipe(data), threads=threads) as file:
        assert file.read() == CONTENT
    with lexattr.open(io.BytesIO(data), threads=threads) as file:
        assert file.seek(0, os.SEEK_END) == len(CONTENT)
        for position in (70_299, 0, 70_301, 299, 300):
            assert (file.seek(position), file.read(2)) == (position, CONTENT[position : position + 2])


@every_length
def test_recovery_does_not_call_it_a_loss(zeros):
    data = padded(zeros)
    pieces = list(lexattr.recover(data))
    assert [(piece.data, piece.error) for piece in pieces] == [(text, None) for text in TEXTS]
    assert [data[piece.start : piece.end] for piece in pieces] == FRAMES


@every_length
def test_an_error_after_it_names_the_right_byte(zeros):
    for rest, reason in [(FRAMES[0][:-1], "the data is cut short"), (b"junk", "trailing bytes")]:
        with pytest.raises(lexattr.LexattrError, match=f"block 2, at byte {len(FRAMES[0]) + zeros}: {reason}"):
            lexattr.decompress(FRAMES[0] + bytes(zeros) + rest)


def test_a_block_that_became_zeros_is_not_padding():
    parts = frame_of([b"one", b"two"], method="ppm")
    for lost in range(2):
        data = FRAMES[0] + b"".join(bytes(len(part)) if index == lost else part for index, part in enumerate(parts))
        with pytest.raises(lexattr.LexattrError, match=r"out of place|damaged"):
            lexattr.decompress(data)
        losses = [data[piece.start : piece.end] for piece in lexattr.recover(data) if piece.error]
        assert losses == [bytes(len(parts[lost]))]


def test_a_live_stream_is_not_read_past_its_next_frame():
    source = io.BytesIO(FRAMES[3] + bytes(100) + FRAMES[3] * 9)
    with lexattr.open(source) as file:
        assert (file.read(6), source.tell()) == (b"endend", 100 + 2 * len(FRAMES[3]))


def test_a_decompressor_leaves_it_in_unused_data():
    decompressor = lexattr.Decompressor()
    assert decompressor.decompress(FRAMES[3] + bytes(3) + b"next") == b"end"
    assert decompressor.unused_data == b"\0\0\0next"


def test_lxa(tmp_path):
    data = padded(1000)
    for options, output in [("-d", CONTENT), ("-t", b""), ("--recover", CONTENT)]:
        result = run([*LXA, options], data)
        assert (result.returncode, result.stdout, result.stderr) == (0, output, b"")
    assert run([*LXA, "-lq"], data).stdout.split()[:2] == [b"%d" % len(data), b"%d" % len(CONTENT)]


@pytest.mark.skipif(not shutil.which("tar") or not os.path.exists("/dev/stdout"), reason="needs tar")
def test_an_archive_that_tar_wrote_to_a_pipe(tmp_path):
    (tmp_path / "a.txt").write_bytes(TEXTS[0])
    archive = run(["tar", "--use-compress-program", " ".join(LXA), "-cf", "/dev/stdout", "a.txt"], cwd=tmp_path).stdout
    assert TEXTS[0] in lexattr.decompress(archive)
