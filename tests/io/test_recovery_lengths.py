"""A block that failed may claim any length. It must hide no sound block, nor give up a file that it stores."""

import random

import pytest
from helpers import prose
from stream_helpers import Pipe, flipped, frame_of, headers

import lexattr
from lexattr._frames.frame import BlockHeader

NOISE = random.Random(0).randbytes(2000)
TEXTS = [b"record %d" % number for number in range(30)]
FRAMES = b"".join(lexattr.compress(text, method="ppm") for text in TEXTS)
INNER = b"".join(frame_of([b"inner one", b"inner two"], method="ppm"))


def saved(data, **options):
    return [piece.data for piece in lexattr.recover(data, **options) if not piece.error]


def stored(content, last=True):
    """Return the parts of a frame whose first block is stored."""
    parts = frame_of([content] if last else [content, b"end"], method="ppm")
    assert headers(b"".join(parts))[0].stored
    return parts


def test_a_cut_block_followed_by_sound_frames():
    data = lexattr.compress(NOISE)[:16] + FRAMES
    loss, *pieces = lexattr.recover(Pipe(data))
    assert (loss.start, loss.end, [piece.data for piece in pieces]) == (0, 16, TEXTS)
    assert "before byte 2014 may be those of a file that was stored" in loss.error


@pytest.mark.parametrize("last", [True, False])
@pytest.mark.parametrize("tail", [b"", bytes(700), b"\xabLX\x22", b"\0\0\0" + FRAMES[:20]], ids=len)
def test_wherever_the_cut_makes_its_length_end(last, tail):
    block, frames = stored(NOISE[:300], last)[0], FRAMES[:200]
    expected = saved(frames + tail)
    assert len(expected) >= 10
    for cut in range(1, len(block)):
        assert saved(block[:cut] + frames + tail) == expected, cut


def test_several_cut_blocks_and_padding():
    block = stored(NOISE[:150])[0]
    one = FRAMES[:20]
    for cut in range(8, len(block)):
        assert saved(block[:cut] + one + block[:30] + one * 2 + bytes(9) + one * 3) == [TEXTS[0]] * 6, cut


@pytest.mark.parametrize("harm", [lambda block: block[:50], lambda block: block[:50] + block[900:]])
def test_a_block_that_lost_bytes_before_the_rest_of_its_frame(harm):
    parts = frame_of([NOISE, *TEXTS], method="ppm")
    assert saved(harm(parts[0]) + b"".join(parts[1:])) == TEXTS


def test_a_job_that_was_cut_and_run_again():
    parts = stored(NOISE, last=False)
    assert saved(parts[0][:99] + FRAMES + b"".join(parts)) == [*TEXTS, NOISE, b"end"]
    assert saved(parts[0][:99] + FRAMES + parts[1]) == [*TEXTS, b"end"]


@pytest.mark.parametrize("last", [True, False])
@pytest.mark.parametrize("coded", [True, False])
def test_a_wrong_length_that_passes_the_header_check(last, coded):
    frame = headers(FRAMES)[0].frame
    for size in range(1, len(FRAMES) + 20):
        assert saved(BlockHeader(frame, 0, size + coded, size, last).to_bytes() + b"lost" + FRAMES) == TEXTS, size


def test_a_cut_block_that_is_refused_before_it_is_read():
    model = lexattr.train([prose(200)], method="ppm")
    assert saved(lexattr.compress(NOISE, model=model)[:30] + FRAMES) == TEXTS
    assert saved(stored(NOISE)[0][:30] + FRAMES, memlimit=100) == TEXTS


@pytest.mark.parametrize("content", [NOISE + INNER, INNER + NOISE, NOISE + INNER * 2 + NOISE[:99]], ids=len)
@pytest.mark.parametrize("after", [b"", bytes(99), FRAMES, bytes(3) + FRAMES], ids=len)
def test_a_stored_file_in_a_last_block_that_was_changed(content, after):
    (block,) = stored(content)
    for bit in (8 * 1000, 8 * len(block) - 1):
        assert saved(flipped(block, bit) + after) == (TEXTS if FRAMES in after else [])


@pytest.mark.parametrize(
    "harm",
    [
        lambda block: flipped(block, 800),
        lambda block: block[:100] + block[200:],
        lambda block: block[:100] + b"inserted" + block[100:],
        lambda block: block[:-50],
        lambda block: block[:-50] + bytes(50),
    ],
)
def test_a_stored_file_in_a_block_whose_frame_goes_on(harm):
    # Its end is that of another inner file, which goes on in the next block.
    block, rest = stored(NOISE + INNER + stored(NOISE)[0][:200], last=False)
    assert saved(harm(block) + rest) == [b"end"]


def test_a_stored_file_in_a_block_that_was_only_refused():
    assert saved(stored(NOISE + INNER)[0] + b"junk" + FRAMES, memlimit=100) == TEXTS


def test_many_cut_blocks_are_not_each_searched_to_their_end(monkeypatch):
    from lexattr._io import recovery_window

    calls, parse = [], recovery_window.parse_header
    monkeypatch.setattr(recovery_window, "parse_header", lambda *given: calls.append(1) or parse(*given))
    assert saved(stored(NOISE)[0][:19] * 500 + FRAMES) == TEXTS
    assert len(calls) < 3 * 530
