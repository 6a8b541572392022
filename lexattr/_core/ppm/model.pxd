cimport cython
from libc.stdint cimport uint8_t, uint32_t

from lexattr._core.common.rangecoder cimport Coder
from lexattr._core.common.runtime cimport Arena, Buffer


cdef struct Entry:
    uint32_t symbol
    uint32_t weight
    uint32_t successor
    uint32_t place  # Of the same symbol in the context's suffix.


cdef struct Context:
    uint32_t size
    uint32_t total  # Of the weights.
    uint32_t table
    uint32_t suffix


cdef union Cell:
    Entry entry
    Context context


cdef struct Cursor:
    uint32_t context
    int order


@cython.final
cdef class ContextModel:
    cdef uint32_t alphabet
    cdef int order
    cdef uint32_t increment
    cdef uint32_t max_excluded
    cdef bint update_exclusion
    cdef uint32_t max_excess
    cdef uint32_t max_cells
    cdef bint restart
    cdef int page_levels

    cdef Arena arena
    cdef Buffer small_pool
    cdef Cell* pool
    cdef uint32_t pool_cells
    cdef uint32_t cells
    cdef uint32_t entries
    cdef uint32_t* seen_under
    cdef uint8_t* seen
    cdef Cursor cursor


# Code one symbol and learn it. A decoder writes it to `symbol`. With no coder, only learn it.
# The result is a measure of the time taken. Calling `checkpoint` is left to the caller.
cdef int step(ContextModel model, Coder* coder, uint32_t* symbol) except -1 nogil
