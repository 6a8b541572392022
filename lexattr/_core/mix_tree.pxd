cimport cython
from libc.stdint cimport int16_t, int32_t, uint8_t, uint16_t, uint32_t

from lexattr._core.mix_math cimport log2
from lexattr._core.runtime cimport Arena


# Half a cache line.
cdef struct Node:
    int32_t[2] children
    uint32_t[2] masses
    int32_t[2] logs
    int16_t balance
    uint16_t split
    uint16_t deep
    uint8_t depth_class
    uint8_t live  # Bit 0 or 1 is set if that side has mass.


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


cdef inline void add_node_mass(Node* node, int side, uint32_t amount) noexcept nogil:
    node.masses[side] += amount
    node.logs[side] = log2(node.masses[side]) >> 4
    node.balance = node.logs[1] - node.logs[0]
    node.live = (node.masses[0] != 0) | (node.masses[1] != 0) << 1
