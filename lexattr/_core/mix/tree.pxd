cimport cython
from libc.stdint cimport int32_t, uint8_t, uint16_t, uint32_t

from lexattr._core.common.runtime cimport Arena


cdef enum:
    DEPTH_CLASSES = 8


# A quarter of a cache line.
cdef struct Node:
    uint32_t[2] masses  # How often the leaves on the left, and on the right, are expected.
    uint16_t[2] children  # A leaf has no number here: its rank is the split, less one on the left.
    uint16_t split  # The first rank on the right.
    uint8_t rarity  # The bit length of how many symbols go by for each that visits it.
    uint8_t flags  # Bit 0 or 1 is set if that child is a leaf. The rest is the class of the node's depth.


@cython.final
cdef class SymbolTree:
    cdef Arena arena  # Owns the arrays.
    cdef Node* nodes  # By number.
    cdef int32_t root  # Its number, or ~1 if the tree is one leaf.
    cdef size_t node_count  # One fewer than the leaves.
    cdef size_t group_count  # At least 1. Some may be empty.
    cdef uint32_t* sizes  # Each group's leaves.
    cdef uint32_t* first_ranks  # Each group's first, or 0 if it is empty.
    cdef uint32_t* groups  # Each rank's group. Rank 0 is no leaf.

    cdef int allocate(self, size_t group_count, size_t leaves) except -1
    cpdef SymbolTree copy(self)
    cdef void add_mass(self, uint32_t rank, uint32_t amount) noexcept nogil


cdef inline bint ends_at(const Node* node, int side) noexcept nogil:
    return node.flags >> side & 1


cdef inline int depth_class(const Node* node) noexcept nogil:
    return node.flags >> 2


cdef inline uint32_t leaf_rank(const Node* node, int side) noexcept nogil:
    return node.split - 1 + side
