"""CRC-32. Most builds of zlib take it from tables, which would be a tenth of the time that phrase takes to read."""

from libc.stdint cimport uint8_t, uint32_t
from libc.string cimport memcpy

from lexattr._core.common.runtime cimport load32, store32

import zlib


cdef extern from "checksum.h" nogil:
    bint can_fold "lx_can_fold"() noexcept
    void fold "lx_fold"(uint8_t* sum, const uint8_t* pieces, size_t count) noexcept


cdef enum:
    PIECE = 64
    # Less is not worth releasing the GIL for.
    SHORTEST = 1 << 13


def crc32(data, uint32_t earlier=0):
    if type(data) is not bytes or len(data) < SHORTEST or not can_fold():
        return zlib.crc32(data, earlier)
    cdef const uint8_t* start = <bytes>data
    cdef size_t size = len(data), rest = size % PIECE
    cdef uint8_t[2 * PIECE] folded
    with nogil:
        memcpy(folded, start, PIECE)
        store32(folded, load32(folded) ^ ~earlier)
        fold(folded, start + PIECE, size // PIECE - 1)
        memcpy(folded + PIECE, start + size - rest, rest)
    return zlib.crc32(folded[:PIECE + rest], 0xFFFFFFFF)
