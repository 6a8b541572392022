import io
import lzma
import os
import threading
from itertools import pairwise

import pytest
from helpers import prose
from hypothesis import given
from hypothesis import strategies as st
from stream_helpers import HANG_SECONDS, frame_of, use_small_blocks, wait_until

import lexattr
from lexattr import Compressor, Decompressor
from lexattr._support import cancel
from lexattr._support.threads import count_threads
from lexattr.methods._ppm import PPMCodec
from lexattr.methods._registry import choose_codec

TEXT = prose(30_000)


@given(st.lists(st.integers(0, len(TEXT)), max_size=6), st.integers(0, 4))
def test_neither_pieces_nor_threads_change_the_bytes(cuts, threads):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(PPMCodec, "block_size", lambda self, head: 4096 + sum(head) % 3000)
        compressor, cuts = Compressor(method="ppm", threads=threads), [0, *sorted(cuts), len(TEXT)]
        packed = b"".join(compressor.compress(TEXT[start:end]) for start, end in pairwise(cuts)) + compressor.flush()
        assert packed == lexattr.compress(TEXT, method="ppm")
    assert lexattr.decompress(packed, threads=threads) == TEXT


def test_a_block_flush_makes_everything_so_far_decodable():
    compressor, decompressor = Compressor(method="ppm"), Decompressor()
    assert compressor.last_mode == Compressor.FLUSH_FRAME
    for piece in (b"", TEXT[:100], b"", b"x", TEXT):
        assert compressor.compress(piece) == b""
        assert compressor.last_mode == Compressor.CONTINUE
        assert decompressor.decompress(compressor.flush(Compressor.FLUSH_BLOCK)) == piece
        assert (decompressor.needs_input, decompressor.eof) == (True, False)
    assert (decompressor.decompress(compressor.flush()), decompressor.eof) == (b"", True)


def test_a_compressor_starts_a_new_frame_after_each_flush():
    compressor = Compressor(method="ppm")
    for data in (TEXT, b"", b"again"):
        assert compressor.compress(data) + compressor.flush() == lexattr.compress(data, method="ppm")


@pytest.mark.parametrize("cap", [-1, 0, 99, 100, 101])
def test_the_decompressor_behaves_as_that_of_lzma(cap):
    def trace(decompressor, packed):
        states = [(decompressor.eof, decompressor.needs_input, decompressor.unused_data)]
        for data, limit in [(packed + b"rest", cap), (b"more", -1), (b"", -1)]:
            try:
                output = decompressor.decompress(data, max_length=limit)
            except EOFError:
                output = EOFError
            states.append((output, decompressor.eof, decompressor.needs_input, decompressor.unused_data))
        return states

    expected = trace(lzma.LZMADecompressor(), lzma.compress(TEXT[:100]))
    for blocks in ([TEXT[:100]], [TEXT[:99], TEXT[99:100], b""]):
        assert trace(Decompressor(), b"".join(frame_of(blocks, method="ppm"))) == expected


def test_a_cap_keeps_later_blocks_undecoded(monkeypatch):
    packed, decoded = b"".join(frame_of([TEXT[:500]] * 5, method="ppm")), []
    decode = PPMCodec.decode
    monkeypatch.setattr(PPMCodec, "decode", lambda *arguments: decoded.append(1) or decode(*arguments))
    assert (Decompressor().decompress(packed, 10), len(decoded)) == (TEXT[:10], 1)


def test_an_interrupted_object_refuses_to_go_on(monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    packed = lexattr.compress(TEXT, method="ppm")
    monkeypatch.setattr(PPMCodec, "encode", interrupt)
    monkeypatch.setattr(PPMCodec, "decode", interrupt)
    compressor, decompressor = Compressor(method="ppm"), Decompressor()
    for call in (lambda: compressor.compress(TEXT, Compressor.FLUSH_BLOCK), lambda: decompressor.decompress(packed)):
        with pytest.raises(KeyboardInterrupt):
            call()
        with pytest.raises(ValueError, match="an earlier call was interrupted"):
            call()


def meet_in(monkeypatch, name, parties):
    """Make the codec's method wait until that many calls are under way, and record how many ever were."""
    barrier, running, counts, original = threading.Barrier(parties), set(), [], getattr(PPMCodec, name)

    def method(*arguments):
        running.add(threading.get_ident())
        counts.append(len(running))
        barrier.wait(HANG_SECONDS)
        result = original(*arguments)
        running.remove(threading.get_ident())
        return result

    monkeypatch.setattr(PPMCodec, name, method)
    return counts


def test_blocks_are_coded_at_once_within_threads_and_memlimit(monkeypatch):
    use_small_blocks(monkeypatch, "ppm", 5000)
    counts = meet_in(monkeypatch, "encode", 3)
    packed = lexattr.compress(TEXT, method="ppm", threads=3)
    assert max(counts) == 3
    block = choose_codec("ppm").memory(5000)
    for memlimit, expected in [(None, 3), (3 * block - 1, 2), (block, 1)]:
        with monkeypatch.context() as patch:
            counts = meet_in(patch, "decode", expected)
            assert lexattr.decompress(packed, threads=3, memlimit=memlimit) == TEXT
        assert max(counts) == expected


def test_looking_ahead_is_bounded(monkeypatch):
    parts = frame_of([TEXT[:500]] * 9, method="ppm")
    source = io.BytesIO(b"".join(parts))
    with lexattr.open(source, threads=3) as file:
        file.read(1)
        assert source.tell() == len(b"".join(parts[:3]))
    use_small_blocks(monkeypatch, "ppm", 500)
    output = Compressor(method="ppm", threads=3).compress(TEXT[:500] * 8 + b".")
    assert output == b"".join(parts[:6])


def test_closing_a_file_stops_its_threads(monkeypatch):
    packed, decode = b"".join(frame_of([TEXT[:500], TEXT[:600]], method="ppm")), PPMCodec.decode
    stopped = []

    def endless_second_block(self, payload, size):
        try:
            if size == 600:
                wait_until(cancel.checkpoint)
        except cancel.Cancelled:
            stopped.append(size)
            raise
        return decode(self, payload, size)

    monkeypatch.setattr(PPMCodec, "decode", endless_second_block)
    with lexattr.open(io.BytesIO(packed), threads=2) as file:
        assert file.read(5) == TEXT[:5]
    assert stopped == [600]


def test_work_goes_on_when_no_thread_can_start(monkeypatch):
    def refuse(self):
        raise RuntimeError("can't start new thread")

    use_small_blocks(monkeypatch, "ppm", 5000)
    monkeypatch.setattr(threading.Thread, "start", refuse)
    assert lexattr.decompress(lexattr.compress(TEXT, method="ppm", threads=4), threads=4) == TEXT


@pytest.mark.skipif(not hasattr(os, "sched_getaffinity"), reason="Linux only")
def test_zero_threads_means_the_cores_that_may_be_used(monkeypatch):
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: {0, 5, 9})
    assert (count_threads(0), count_threads(7)) == (3, 7)
