cimport cython
from cpython.array cimport array
from libc.stdint cimport int32_t, uint32_t, uint64_t

from lexattr._core.common.runtime cimport Arena, Buffer


cpdef enum:
    SCORE_BITS = 12
    SIGNIFICANT_COUNT = 3
    MAX_TERMS = 1 << 30


cdef struct Entry:
    uint32_t left  # With `right`, the key.
    uint32_t right
    uint32_t value  # 0 in an empty entry.


# How many of the pairs observed had one term on each side, forgotten pairs included.
cdef struct Totals:
    uint64_t as_left
    uint64_t as_right


# A text, once `check_sentences` has passed it.
cdef struct Sentences:
    const uint32_t* terms  # Each below MAX_TERMS.
    const uint32_t* ends  # Where each sentence ends, 1 to LONGEST_SENTENCE terms after the last.
    size_t count  # Of sentences.


@cython.final
cdef class PairTable:
    cdef Arena arena  # Owns the entries.
    cdef Entry* entries  # A power of two of them.
    cdef size_t size  # How many are in use.
    cdef size_t mask  # How many there are, less one.
    cdef int shift  # A hash of 64 bits, shifted by this, is an index.
    cdef uint64_t multiplier  # The hash's secret, here so that other modules can inline `home`.

    cdef int rebuild(self, int bits, uint64_t lowest) except -1 nogil
    cdef int insert(self, Entry* empty, Entry entry) except -1 nogil
    cdef PairTable copy(self)


@cython.final
cdef class PairCounts:
    cdef readonly size_t capacity  # The most pairs held.
    cdef readonly uint64_t total  # Of all the pairs observed.
    cdef PairTable counts  # Of the pairs not forgotten.
    cdef Buffer buffer  # Owns the totals.
    cdef Totals* totals  # By term.
    cdef size_t terms  # The length of `totals`.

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
