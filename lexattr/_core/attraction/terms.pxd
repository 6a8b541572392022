cimport cython
from cpython.array cimport array
from libc.stdint cimport uint8_t, uint32_t, uint64_t

from lexattr._core.common.runtime cimport Buffer


cpdef enum:
    SPACE
    LETTER
    CAPITAL
    DIGIT
    IDEOGRAPH
    PUNCTUATION
    STOP
    LONGEST_SENTENCE = 160


# Bytes that something else owns.
cdef struct Span:
    const uint8_t* data
    size_t size


cdef struct Bucket:
    uint32_t hash  # Of the string, which spares most comparisons.
    uint32_t place  # One more than the string's index, or 0 in an empty bucket.


@cython.final
cdef class Numbers:
    cdef Buffer buffer  # Owns the items.
    cdef uint32_t* items  # They move as the list grows.
    cdef size_t size  # How many are in use.
    cdef size_t capacity  # How many there is room for.

    cdef int make_room(self, size_t size) except -1 nogil
    cdef int resize(self, size_t size) except -1 nogil
    cdef array to_array(self)


@cython.final
cdef class Vocabulary:
    cdef Vocabulary base  # Or None.
    cdef uint32_t first  # The number of its first own string, which is the base's size.
    cdef uint32_t size  # Its strings, the base's included.
    cdef Buffer text  # Its own strings, end to end.
    cdef Numbers bounds  # Where each of them starts in `text`, then where the last ends.
    cdef Numbers buckets  # Read as a hash table of Bucket.

    cdef Bucket* find(self, Span spelling, uint32_t hashed) noexcept nogil
    cdef int grow(self) except -1 nogil
    cdef int intern(self, Span spelling, uint32_t* number) except -1 nogil
    cdef Span span(self, uint32_t number) noexcept nogil


cdef uint32_t* items_of(array numbers, uint64_t bound) except? NULL
cdef array new_array(size_t size)
cdef uint32_t read_character(const uint8_t* data, size_t available, size_t* length) noexcept nogil
cdef const uint8_t* check_roles(bytes roles) except NULL


cdef inline int append(Numbers numbers, uint32_t value) except -1 nogil:
    if numbers.size == numbers.capacity:
        numbers.make_room(numbers.size + 1)
    numbers.items[numbers.size] = value
    numbers.size += 1
    return 0
