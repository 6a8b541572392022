cimport cython
from libc.stdint cimport uint64_t


cdef extern from "platform.h" nogil:
    int bit_length "lx_bit_length"(uint64_t value) noexcept
    void prefetch "lx_prefetch"(const void* address) noexcept


@cython.final
cdef class Arena:
    cdef void* newest  # The last block allocated, or NULL. Each starts with a link to the one before.

    cdef void* allocate(self, size_t count, size_t item_size) except NULL nogil


@cython.final
cdef class Buffer:
    cdef void* data  # NULL until the first `reserve`.
    cdef size_t capacity  # In bytes.

    cdef void* reserve(self, size_t size) except NULL nogil


cdef int checkpoint() except -1 nogil
cdef int fail(const char* reason) except -1 nogil
cdef int out_of_memory() except -1 nogil
