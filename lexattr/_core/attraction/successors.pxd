cimport cython
from libc.stdint cimport uint32_t

from lexattr._core.attraction.pairs cimport PairTable
from lexattr._core.common.rangecoder cimport Coder
from lexattr._core.attraction.terms cimport Numbers


cdef struct Context:
    uint32_t name
    uint32_t first  # Where its slots begin. It has room for the next power of two.
    uint32_t size
    uint32_t total


cdef struct Slot:
    uint32_t symbol
    uint32_t sum  # A node of the context's Fenwick tree of counts.


@cython.final
cdef class Successors:
    cdef size_t capacity
    cdef size_t size
    cdef Numbers contexts
    cdef Numbers slots
    cdef PairTable index


cdef int add(Successors model, uint32_t name, uint32_t symbol, uint32_t count) except -1 nogil
cdef int code_in_turn(
    Coder* coder, Successors model, const uint32_t* names, int count, Successors listed, bint learn, uint32_t* symbol
) except -1 nogil
