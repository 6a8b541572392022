cimport cython
from cpython.ref cimport PyObject
from libc.stdint cimport uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memcpy


cdef extern from "platform.h" nogil:
    int bit_length "lx_bit_length"(uint64_t value) noexcept
    int trailing_zeros "lx_trailing_zeros"(uint64_t value) noexcept
    uint64_t choose "lx_choose"(uint64_t condition, uint64_t if_set, uint64_t otherwise) noexcept
    uint32_t load32 "lx_load32"(const uint8_t* source) noexcept
    uint64_t load64 "lx_load64"(const uint8_t* source) noexcept
    void store16 "lx_store16"(uint8_t* target, uint16_t value) noexcept
    void store32 "lx_store32"(uint8_t* target, uint32_t value) noexcept
    void store64 "lx_store64"(uint8_t* target, uint64_t value) noexcept
    void prefetch "lx_prefetch"(const void* address) noexcept


cdef extern from *:
    bint unlikely(bint condition) noexcept nogil  # Cython's own macro.


@cython.final
cdef class Arena:
    cdef void* newest  # The last block allocated, or NULL. Each starts with a link to the one before.
    cdef bint slabs  # Whether small arrays share huge pages.
    cdef char* slab  # What is left of the last such page,
    cdef size_t slab_room  # and how much that is.

    cdef void* allocate(self, size_t count, size_t item_size) except NULL nogil
    cdef void* reserve(self, size_t count, size_t item_size) except NULL nogil
    cdef void* take(self, size_t count, size_t item_size, bint zeroed) except NULL nogil
    cdef char* new_block(self, size_t size, bint zeroed) except NULL nogil


@cython.final
cdef class Buffer:
    cdef void* data  # NULL until the first `reserve`.
    cdef size_t capacity  # In bytes.

    cdef void* reserve(self, size_t size) except NULL nogil


@cython.final
cdef class Output:
    cdef PyObject* result  # The only reference to a bytes object, or NULL once it is handed over.
    cdef uint8_t* data  # Its bytes.

    cdef int resize(self, size_t room) except -1
    cdef bytes finish(self, size_t size)


cdef int checkpoint() except -1 nogil
cdef int fail(const char* reason) except -1 nogil
cdef int out_of_memory() except -1 nogil


cdef inline size_t common_length(const uint8_t* one, const uint8_t* other, size_t most) noexcept nogil:
    cdef size_t length = 0
    cdef uint64_t difference
    while length + 8 <= most:
        difference = load64(one + length) ^ load64(other + length)
        if difference:
            return length + (trailing_zeros(difference) >> 3)
        length += 8
    while length < most and one[length] == other[length]:
        length += 1
    return length


cdef inline void copy_back(uint8_t* to, size_t distance, size_t length, size_t room) noexcept nogil:
    """Repeat the `distance` bytes before `to` for `length` bytes. It may write more, but not more than `room`."""
    cdef size_t done = 0, step
    cdef const uint8_t* source = to - distance
    if distance >= 16 and length + 16 <= room:
        while done < length:
            memcpy(to + done, source + done, 16)
            done += 16
    elif length <= 16:
        for done in range(length):
            to[done] = source[done]
    else:
        while done < length:
            step = min(distance + done, length - done)
            memcpy(to + done, source, step)
            done += step
