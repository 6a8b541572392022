cimport cython
from libc.stdint cimport uint8_t, uint32_t

from lexattr._core.common.runtime cimport Arena, Buffer


cdef struct Entry:
    uint32_t symbol  # A context's symbols are in order of arrival.
    uint32_t weight  # At least 1.
    uint32_t successor  # The cell of the context that holds after this symbol.
    uint32_t place  # Of the same symbol in the context's suffix.


cdef struct Context:
    uint32_t size  # Its entries.
    uint32_t total  # Of the weights.
    uint32_t table  # The cell of the first entry.
    uint32_t suffix  # The cell of the context one shorter. The root is its own.


# The unit of the pool, and of the memory budget.
cdef union Cell:
    Entry entry
    Context context


cdef struct Cursor:
    uint32_t context  # Its cell.
    int order  # Its length.


@cython.final
cdef class ContextModel:
    cdef uint32_t alphabet  # Every symbol is below this.
    cdef int order  # The longest context.
    cdef uint32_t increment  # What a symbol's weight gains: 1 for method C, 2 for D.
    cdef uint32_t max_excluded  # How many of an escaped context's symbols are ruled out of the next.
    cdef bint update_exclusion  # Whether contexts shorter than the one that had the symbol are left alone.
    cdef uint32_t max_excess  # A context's weights are halved when their total passes its size by more.
    cdef uint32_t max_cells  # The memory budget.
    cdef bint restart  # Whether a full model starts again, or only stops growing.
    cdef int page_levels  # The height of the binary tree over pages of the alphabet.

    cdef Arena arena  # Owns the large pool, and the record of symbols seen.
    cdef Buffer small_pool  # Owns the pool up to SMALL_POOL_CELLS.
    cdef Cell* pool  # It may move when a symbol is added.
    cdef uint32_t pool_cells  # How many there is room for.
    cdef uint32_t cells  # How many are in use.
    cdef uint32_t entries  # In all contexts.
    cdef uint32_t* seen_under  # How many symbols have been seen under each node of the tree of pages.
    cdef uint8_t* seen  # A bit for each symbol.
    cdef Cursor cursor  # The longest context of the next symbol.
