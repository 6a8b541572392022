cimport cython
from libc.stdint cimport uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memcmp

from lexattr._core.common.runtime cimport Arena


cdef struct Slot:
    uint32_t start  # Of the spelling, in `letters`.
    uint16_t rank  # 0 if the slot is empty.
    uint8_t size  # Of the spelling.
    uint8_t tag  # More of its hash, which spares most comparisons.


@cython.final
cdef class RankTable:
    cdef Arena arena  # Owns the arrays.
    cdef Slot* slots  # At most half full, so that a search ends.
    cdef uint8_t* letters  # The spellings, end to end.
    cdef size_t mask  # The number of slots, less one.
    cdef uint64_t seed  # No result depends on the hash, so with a secret seed no words can be chosen to collide.

    cdef inline Slot* find(self, const uint8_t* spelling, size_t size, uint8_t* tag) noexcept nogil:
        """Return the spelling's slot, or the empty one that it would take."""
        cdef uint64_t hash = self.seed
        cdef size_t index
        for index in range(size):
            hash = (hash ^ spelling[index] ^ hash >> 32) * 0x9E3779B97F4A7C15ULL
        tag[0] = hash >> 56
        cdef Slot* slot = &self.slots[hash >> 32 & self.mask]
        while slot.rank and not (
            slot.tag == tag[0] and slot.size == size and memcmp(self.letters + slot.start, spelling, size) == 0
        ):
            slot = &self.slots[(slot - self.slots + 1) & self.mask]
        return slot

    cdef inline uint16_t rank_of(self, const uint8_t* spelling, size_t size) noexcept nogil:
        cdef uint8_t tag
        return self.find(spelling, size, &tag).rank
