"""Whole streams, through every interface that reads them."""

import io
from contextlib import suppress
from functools import partial
from typing import Any

import lexattr
from lexattr import LexattrError

from .target import MEMLIMIT, Target
from .texts import STORY, TEXTS


def read_frames(data: bytes) -> None:
    """Every interface must give one verdict."""
    pieces = list(lexattr.recover(data, memlimit=MEMLIMIT))
    whole = None if any(piece.error for piece in pieces) else b"".join(piece.data for piece in pieces)
    results = []
    for read in (partial(lexattr.decompress, data, memlimit=MEMLIMIT, threads=2), partial(_seek_then_read, data)):
        try:
            results.append(read())
        except LexattrError:
            results.append(None)
    assert results == [whole, whole]
    decompressor, first = lexattr.Decompressor(memlimit=MEMLIMIT), b""
    with suppress(LexattrError):
        first = decompressor.decompress(data)
    assert whole is None or (decompressor.eof and whole.startswith(first))


def _seek_then_read(data: bytes) -> bytes:
    with lexattr.open(io.BytesIO(data), memlimit=MEMLIMIT) as file:
        file.seek(file.seek(0, io.SEEK_END) // 2)
        file.read(1)
    # A seek passes over empty blocks without checking them.
    with lexattr.open(io.BytesIO(data), memlimit=MEMLIMIT) as file:
        return file.read()


def frame_seeds() -> list[bytes]:
    compressor = lexattr.Compressor(method="ppm")
    blocks = b"".join(compressor.compress(text, compressor.FLUSH_BLOCK) for text in (TEXTS[0], b"x", TEXTS[2]))
    empty, text = (lexattr.compress(content, method="ppm") for content in (b"", TEXTS[1]))
    dependent = [flushed([*TEXTS[:3], b"x", TEXTS[1]]), flushed([STORY[:700].encode()] * 2, method="ppm", long=10)]
    return [blocks + compressor.flush(), empty + text, text + bytes(9) + text + bytes(20), *dependent]


def flushed(blocks: list[bytes], **options: Any) -> bytes:
    compressor = lexattr.Compressor(2, **options)
    return b"".join(compressor.compress(block, compressor.FLUSH_BLOCK) for block in blocks) + compressor.flush()


TARGETS = {"read": Target(read_frames, frame_seeds)}
