cimport cython
from libc.stdint cimport uint8_t, uint16_t, uint32_t, uint64_t

from lexattr._core.common.runtime cimport Arena, Buffer


cpdef enum:
    END = 256
    NOVEL = 257
    SYMBOLS = 258
    MAX_ORDER = 32
    MAX_COUNT = 1 << 26
    MAX_SIZE = 1 << 23
    PRECISION = 31
    MIXTURE_WEIGHT = 4
    TOTAL_BITS = 24
    TOTAL = 1 << 24


cdef enum:
    # About a twentieth of a second of the cheapest steps.
    WORK_BETWEEN_CHECKPOINTS = 1 << 24


cdef struct Node:
    uint64_t expansion
    uint32_t first_extension
    uint32_t suffix
    uint32_t parent
    uint32_t sibling  # The next one, or 0. A first child follows its parent.
    uint32_t total
    uint16_t extension_count
    uint16_t label
    uint16_t distinct
    uint8_t depth
    uint8_t has_children


cdef struct Edge:
    uint32_t key
    uint32_t child


cdef struct Extension:
    uint32_t probability
    uint32_t count
    uint16_t symbol


# Some symbols, in rising order.
cdef struct Subset:
    uint32_t size
    uint16_t[<int>SYMBOLS] symbols


cdef struct Interval:
    uint32_t symbol
    uint32_t start
    uint32_t size


@cython.final
cdef class Tree:
    cdef Subset letters
    cdef readonly bint mixture
    cdef readonly size_t limit
    cdef readonly uint32_t height
    cdef Buffer node_buffer, extension_buffer
    cdef Arena arena
    cdef Node* nodes
    cdef Extension* extensions
    # A hash table, made by `finish`.
    cdef Edge* edges
    cdef uint32_t slot_shift, slot_mask
    cdef uint32_t node_count, extension_count
    cdef uint32_t[<int>MAX_ORDER + 1] path
    # Each is indexed by symbol, and points to the distribution of its depth or of an earlier one.
    cdef const uint32_t* shorter[<int>MAX_ORDER + 2]
    cdef uint32_t[<int>MAX_ORDER + 2][<int>SYMBOLS] distributions

    cdef uint32_t estimate(self, uint64_t count, uint64_t total, uint64_t distinct, uint64_t shorter) noexcept nogil
    cdef int add_node(
        self, uint32_t depth, uint32_t label, uint32_t total, uint32_t distinct, const Subset* chosen,
        const uint32_t* counts,
    ) except -1 nogil
    cdef void prune(self, uint32_t index) noexcept nogil
    cdef uint32_t find_context(self, const uint8_t* text, size_t position, bint anchored) noexcept nogil
    cdef int locate_interval(self, uint32_t context, uint32_t wanted, uint32_t target, Interval* found) except -1 nogil
    cdef uint32_t context_at(self, uint32_t index) noexcept nogil


cdef inline uint64_t one() noexcept nogil:
    return <uint64_t>1 << PRECISION
