# The coder's steps are inline, so that a model's loop and the coder compile into one function.
# They trust their arguments: 0 < size, start + size <= total, and 0 < probability < 2**16.

cimport cython
from libc.stdint cimport uint8_t, uint32_t, uint64_t


cdef enum:
    PROBABILITY_BITS = 16


cdef struct Coder:
    bint decoding  # Or else encoding.
    uint64_t range  # The width of the interval, at least 2**32 between steps.
    uint64_t low  # An encoder's start of the interval. A decoder's distance from that start to the payload's value.
    uint8_t* data  # The payload. An encoder owns it.
    size_t size  # The payload's length when decoding, the room allocated when encoding.
    size_t position  # How many bytes have left the window of 64 bits.


@cython.final
cdef class RangeCoder:
    cdef Coder state  # What kernels pass to the inline steps.
    cdef bytes payload  # Keeps a decoder's data alive.


cdef int widen(Coder* coder) except -1 nogil
cdef void carry(Coder* coder) noexcept nogil
cdef double tell(const Coder* coder) noexcept nogil
cdef int code_number(Coder* coder, uint32_t* value) except -1 nogil


cdef inline void raise_low(Coder* coder, uint64_t offset) noexcept nogil:
    coder.low += offset
    if coder.low < offset:
        carry(coder)


cdef inline int advance(Coder* coder, uint64_t offset, uint64_t width) except -1 nogil:
    if coder.decoding:
        coder.low -= offset
    else:
        raise_low(coder, offset)
    coder.range = width
    if width >> 32 == 0:
        widen(coder)
    return 0


cdef inline uint32_t target(const Coder* coder, uint32_t total) noexcept nogil:
    return <uint32_t>min(coder.low // (coder.range // total), <uint64_t>total - 1)


cdef inline int narrow(Coder* coder, uint32_t start, uint32_t size, uint32_t total) except -1 nogil:
    cdef uint64_t unit = coder.range // total
    return advance(coder, unit * start, unit * size)


cdef inline int code_bit(Coder* coder, int bit, uint32_t probability) except -1 nogil:
    cdef uint64_t bound = (coder.range >> PROBABILITY_BITS) * probability
    if coder.decoding:
        bit = coder.low < bound
    # No branch on the bit: a well-modelled one is the hardest kind to predict.
    cdef uint64_t if_zero = <uint64_t>bit - 1
    advance(coder, bound & if_zero, bound + ((coder.range - bound - bound) & if_zero))
    return bit


cdef inline int code_uniform(Coder* coder, uint32_t* value, uint32_t total) except -1 nogil:
    if coder.decoding:
        value[0] = target(coder, total)
    return narrow(coder, value[0], 1, total)
