cimport cython
from cpython.array cimport array
from libc.stdint cimport int32_t, uint32_t, uint64_t

from lexattr._core.common.runtime cimport Arena, Buffer


cpdef enum:
    SCORE_BITS = 12
    SIGNIFICANT_COUNT = 3
    MAX_TERMS = 1 << 30


cdef struct Entry:
    uint32_t left
    uint32_t right
    uint32_t value  # 0 in an empty entry.


cdef struct Totals:
    uint64_t as_left
    uint64_t as_right


cdef struct Sentences:
    const uint32_t* terms
    const uint32_t* ends
    size_t count


@cython.final
cdef class PairTable:
    cdef Arena arena
    cdef Entry* entries
    cdef size_t size
    cdef size_t mask
    cdef int shift
    cdef uint64_t multiplier

    cdef int rebuild(self, int bits, uint64_t lowest) except -1 nogil
    cdef int insert(self, Entry* empty, Entry entry) except -1 nogil
    cdef PairTable copy(self)


@cython.final
cdef class PairCounts:
    cdef readonly size_t capacity
    cdef readonly uint64_t total
    cdef PairTable counts
    cdef Buffer buffer
    cdef Totals* totals
    cdef size_t terms

    cdef void score(self, const uint32_t* sentence, int size, int32_t* scores) noexcept nogil
    cdef int observe(self, uint32_t left, uint32_t right) except -1 nogil
    cdef int forget(self, uint64_t count) except -1 nogil
    cdef int cover(self, size_t terms) except -1 nogil
    cdef int raise_count(self, uint32_t left, uint32_t right, uint32_t count) except -1 nogil


cdef Sentences check_sentences(array terms, array ends) except *


cdef inline size_t home(PairTable table, uint32_t left, uint32_t right) noexcept nogil:
    cdef uint64_t key = (<uint64_t>left << 32 | right) * 0x9E3779B97F4A7C15ULL
    return <size_t>((key ^ key >> 32) * table.multiplier >> table.shift)


cdef inline Entry* find(PairTable table, uint32_t left, uint32_t right) noexcept nogil:
    """Return the pair's entry, or the empty one where it belongs. The table is never full."""
    cdef size_t index = home(table, left, right)
    while table.entries[index].value and (table.entries[index].left != left or table.entries[index].right != right):
        index = (index + 1) & table.mask
    return table.entries + index
