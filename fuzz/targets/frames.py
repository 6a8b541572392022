"""Whole streams, through every interface that reads them."""

import io
import zlib
from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import partial
from typing import Any
from unittest import mock

import lexattr
from lexattr import LexattrError, _backend
from lexattr._frames import frame
from lexattr._frames.coders import Decoding

from .options import models
from .target import MEMLIMIT, Target, join, split, unless_refused
from .texts import STORY, TEXTS

# Decoding takes time in proportion to the size that a header claims.
_LONGEST_BLOCK = 1 << 16


def read_frames(data: bytes) -> None:
    """Every interface must give one verdict."""
    options: dict[str, Any] = {"memlimit": MEMLIMIT, "model": models("phrase")[0]}
    with only_short_blocks():
        pieces = list(lexattr.recover(data, **options))
        whole = None if any(piece.error for piece in pieces) else b"".join(piece.data for piece in pieces)
        assert unless_refused(lambda: lexattr.decompress(data, threads=2, **options)) == whole
        assert unless_refused(lambda: _read_from(data, 0, options)) == whole
        # A seek checks nothing that it passes over.
        rest = unless_refused(lambda: _read_from(data, 2, options))
        decompressor = lexattr.Decompressor(**options)
        first = unless_refused(lambda: decompressor.decompress(data))
    if whole is not None:
        assert rest == whole[len(whole) * 2 // 3 :]
        assert decompressor.eof
        assert whole.startswith(first)


def _read_from(data: bytes, thirds: int, options: dict[str, Any]) -> bytes:
    with lexattr.open(io.BytesIO(data), **options) as file:
        if thirds:
            file.seek(file.seek(0, io.SEEK_END) * thirds // 3)
        return file.read()


def only_short_blocks() -> AbstractContextManager[object]:
    def admit_if_short(decoding: Decoding, header: frame.BlockHeader) -> object:
        if header.size > _LONGEST_BLOCK:
            raise LexattrError("it is too long to fuzz")
        return admit(decoding, header)

    admit = Decoding.admit
    return mock.patch.object(Decoding, "admit", admit_if_short)


def without_checks(function: Callable[..., Any], *arguments: object) -> Any:
    """Anyone can forge a checksum, but a fuzzer cannot."""
    with mock.patch.multiple(frame, _crc5=lambda _: 0, checksum_of=lambda *_: bytes(frame.CHECKSUM_SIZE)):
        return function(*arguments)


def take_checksum(data: bytes) -> None:
    start, size, text = split(data)
    content = (text * (size // max(len(text), 1) + 1))[:size]
    assert _backend.common.checksum.crc32(content, start) == zlib.crc32(content, start)


def frame_seeds() -> list[bytes]:
    compressor = lexattr.Compressor(method="ppm")
    blocks = b"".join(compressor.compress(text, compressor.FLUSH_BLOCK) for text in (TEXTS[0], b"x", TEXTS[2]))
    empty, text = (lexattr.compress(content, method="ppm") for content in (b"", TEXTS[1]))
    dependent = [flushed([*TEXTS[:3], b"x", TEXTS[1]]), flushed([STORY[:700].encode()] * 2, method="ppm", long=10)]
    dependent.append(flushed([*TEXTS[:2], b"The cat sat.", TEXTS[2][:9]], model=models("phrase")[0]))
    return [blocks + compressor.flush(), empty + text, text + bytes(9) + text + bytes(20), *dependent]


def flushed(blocks: list[bytes], **options: Any) -> bytes:
    compressor = lexattr.Compressor(2, **options)
    return b"".join(compressor.compress(block, compressor.FLUSH_BLOCK) for block in blocks) + compressor.flush()


TARGETS = {
    "read": Target(read_frames, frame_seeds),
    "forged": Target(partial(without_checks, read_frames), partial(without_checks, frame_seeds)),
    "checksum": Target(take_checksum, lambda: [join(7, size, TEXTS[2]) for size in (99, 9999)]),
}
