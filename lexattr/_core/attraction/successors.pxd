cimport cython
from libc.stdint cimport uint32_t

from lexattr._core.attraction.pairs cimport PairTable
from lexattr._core.common.rangecoder cimport Coder
from lexattr._core.attraction.terms cimport Numbers


cdef struct Context:
    uint32_t name  # The caller's number for it.
    uint32_t first  # Where its slots begin. It has room for the next power of two.
    uint32_t size  # Its distinct symbols.
    uint32_t total  # Of their counts, at most MAX_CONTEXT_TOTAL.


cdef struct Slot:
    uint32_t symbol  # A context's symbols are in order of arrival.
    uint32_t sum  # A node of the context's Fenwick tree of counts.


@cython.final
cdef class Successors:
    cdef size_t capacity  # The most counts held.
    cdef size_t size  # The counts held, in all contexts.
    cdef Numbers contexts  # Read as an array of Context.
    cdef Numbers slots  # Read as an array of Slot.
    cdef PairTable index  # From (name, ITSELF) to a context's number plus one, and from (name, symbol) to a place.


cdef int add(Successors model, uint32_t name, uint32_t symbol, uint32_t count) except -1 nogil
cdef int code_in_turn(
    Coder* coder, Successors model, const uint32_t* names, int count, Successors listed, bint learn, uint32_t* symbol
) except -1 nogil
