"""Finds a word's rank by its spelling, without the GIL. The reference uses a dict."""

cimport cython
from libc.stdint cimport uint8_t, uint16_t
from libc.string cimport memcpy

from lexattr._core.common.runtime cimport Arena, bit_length

import os


@cython.final
cdef class RankTable:
    def __cinit__(self, dict ranks not None):
        """Spellings are shorter than 256 bytes, and ranks are from 1."""
        cdef bytes spelling
        cdef uint16_t rank
        cdef uint8_t tag, size
        cdef size_t start = 0
        cdef Slot* slot
        self.arena, self.seed = Arena(), int.from_bytes(os.urandom(8), "little")
        self.mask = (<size_t>2 << bit_length(len(ranks))) - 1
        self.slots = <Slot*>self.arena.allocate(self.mask + 1, sizeof(Slot))
        self.letters = <uint8_t*>self.arena.allocate(sum(map(len, ranks)), 1)
        for spelling, rank in ranks.items():
            size = len(spelling)
            slot = self.find(spelling, size, &tag)
            slot[0] = Slot(start, rank, size, tag)
            memcpy(self.letters + start, <const char*>spelling, size)
            start += size
