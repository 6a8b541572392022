cimport cython
from libc.stdint cimport int32_t, uint8_t, uint16_t, uint32_t

from lexattr._core.common.runtime cimport Arena


# A quarter of a cache line.
cdef struct Node:
    uint32_t[2] masses
    uint16_t[2] children  # A leaf has no number here: its rank is the split, less one on the left.
    uint16_t split
    uint8_t rarity
    uint8_t flags  # Bit 0 or 1 is set if that child is a leaf. The rest is the class of the node's depth.


@cython.final
cdef class Tree:
    cdef Arena arena
    cdef Node* nodes
    cdef int32_t root
    cdef size_t node_count
    cdef size_t group_count
    cdef uint32_t* sizes
    cdef uint32_t* first_ranks
    cdef uint32_t* groups

    cdef int allocate(self, size_t group_count, size_t leaves) except -1
    cpdef Tree copy(self)
    cdef void add_mass(self, uint32_t rank, uint32_t amount) noexcept nogil


cdef inline bint ends_at(const Node* node, int side) noexcept nogil:
    return node.flags >> side & 1
