"""With several threads, a long block is kept ready, so that none waits for the caller or for a slow neighbour."""

import io
import os
import threading
import zlib

import pytest
from stream_helpers import HANG_SECONDS, use_small_blocks

import lexattr
from lexattr.methods._ppm import PPMCodec

SIZE = 70_000
DATA = b"".join(bytes([number]) * SIZE for number in range(6))


class Codec:
    """Codes a run of one byte as that byte. Blocks 0 and 2 each wait until the other has begun."""

    def __init__(self):
        self.running, self.most, self.meeting = set(), 0, threading.Barrier(2)

    def code(self, source, size):
        self.running.add(source[0])
        self.most = max(self.most, len(self.running))
        if self.meeting and source[0] in (0, 2):
            self.meeting.wait(HANG_SECONDS)
        self.running.remove(source[0])
        return source[:1] * size


@pytest.fixture
def codec(monkeypatch):
    codec = Codec()
    use_small_blocks(monkeypatch, "ppm", SIZE)
    monkeypatch.setattr(PPMCodec, "encode", lambda _, block: codec.code(block, 1))
    monkeypatch.setattr(PPMCodec, "decode", lambda _, payload, size: codec.code(payload, size))
    monkeypatch.setattr(PPMCodec, "memory", lambda _, size: size)
    return codec


def test_a_thread_that_ends_early_is_replaced_and_no_more_run(codec, monkeypatch):
    checkers, crc32 = set(), zlib.crc32
    monkeypatch.setattr(zlib, "crc32", lambda *given: checkers.add(threading.current_thread().name) or crc32(*given))
    packed = lexattr.compress(DATA, method="ppm", threads=2)
    assert lexattr.decompress(packed, threads=2) == DATA
    assert (codec.most, checkers) == (2, {"lexattr"})


@pytest.mark.parametrize(("threads", "memlimit", "blocks"), [(1, None, 1), (2, None, 3), (2, 3 * SIZE - 1, 2)])
def test_the_spare_block_counts_towards_memlimit(codec, threads, memlimit, blocks):
    codec.meeting = None
    packed = lexattr.compress(DATA, method="ppm")
    ends = [piece.end for piece in lexattr.recover(packed)]
    with lexattr.open(source := io.BytesIO(packed), threads=threads, memlimit=memlimit) as file:
        file.read(1)
        assert ends[blocks - 1] <= source.tell() < ends[blocks]
    assert not [thread for thread in threading.enumerate() if thread.name == "lexattr"]


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_forked_child_does_not_wait_for_threads_that_it_lacks(codec):
    codec.meeting = None
    with lexattr.open(io.BytesIO(lexattr.compress(DATA, method="ppm")), threads=2) as file:
        file.read(1)
        if not (child := os.fork()):
            try:
                os._exit(file.read() != DATA[1:])
            finally:
                os._exit(2)
    assert os.waitpid(child, 0)[1] == 0
