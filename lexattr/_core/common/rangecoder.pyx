"""A range coder that knows no model. The steps that models inline are in rangecoder.pxd."""

cimport cython
from libc.math cimport log2
from libc.stdint cimport UINT32_MAX, UINT64_MAX, uint32_t, uint64_t
from libc.stdlib cimport free

from lexattr._core.common.codeends cimport WINDOW_BYTES, finish, read, start_decoding, write
from lexattr._core.common.runtime cimport fail

cdef enum:
    WORD_BYTES = 4


@cython.final
cdef class RangeCoder:
    """An encoder, or, given a payload, a decoder."""

    def __cinit__(self, bytes payload=None):
        self.state.range = UINT64_MAX
        if payload is not None:
            self.payload = payload
            start_decoding(&self.state, payload, len(payload))

    def __dealloc__(self):
        if not self.state.decoding:
            free(self.state.data)

    @property
    def decoding(self):
        return self.state.decoding

    def target(self, long long total):
        check_interval(0, 1, total)
        return target(&self.state, total)

    def narrow(self, long long start, long long size, long long total):
        check_interval(start, size, total)
        narrow(&self.state, start, size, total)

    def code_bit(self, int bit, long long probability):
        check_interval(1, probability, 1 << PROBABILITY_BITS)
        check_interval(0, 1 if self.state.decoding else bit + 1, 2)
        return code_bit(&self.state, bit, probability)

    def code_uniform(self, long long value, long long total):
        check_interval(0 if self.state.decoding else value, 1, total)
        cdef uint32_t coded = <uint32_t>value
        code_uniform(&self.state, &coded, total)
        return coded

    def code_number(self, long long value):
        check_interval(0 if self.state.decoding else value, 1, UINT32_MAX)
        cdef uint32_t coded = <uint32_t>value
        code_number(&self.state, &coded)
        return coded

    def tell(self):
        return tell(&self.state)

    def finish(self):
        if self.state.decoding:
            raise ValueError("only an encoder can finish")
        cdef size_t size = finish(&self.state)
        return (<char*>self.state.data)[:size]


cdef int code_number(Coder* coder, uint32_t* value) except -1 nogil:
    cdef int length = 0
    cdef uint32_t longer
    while length < 31:
        longer = (value[0] + 1) >> (length + 1) > 0
        code_uniform(coder, &longer, 2)
        if not longer:
            break
        length += 1
    cdef uint32_t smallest = (<uint32_t>1 << length) - 1
    cdef uint32_t rest = value[0] - smallest
    code_uniform(coder, &rest, smallest + 1)
    value[0] = smallest + rest
    return 0


cdef double tell(const Coder* coder) noexcept nogil:
    return 8.0 * coder.position + 64 - log2(<double>coder.range)


cdef void carry(Coder* coder) noexcept nogil:
    # The interval never leaves [0, 1), so the carry stops inside the data.
    cdef size_t index = coder.position - 1
    while coder.data[index] == 0xFF:
        coder.data[index] = 0
        index -= 1
    coder.data[index] += 1


cdef int widen(Coder* coder) except -1 nogil:
    cdef uint64_t incoming = 0
    if coder.decoding:
        if coder.position + WORD_BYTES > coder.size:
            fail("the coded data ends too soon")
        incoming = read(coder, coder.position + WINDOW_BYTES, WORD_BYTES)
    else:
        write(coder, WORD_BYTES)
    coder.position += WORD_BYTES
    coder.low = coder.low << 32 | incoming
    coder.range <<= 32
    return 0


cdef int check_interval(long long start, long long size, long long total) except -1:
    if not 0 <= start < start + size <= total <= <long long>UINT32_MAX:
        raise ValueError(f"{size} counts from {start} do not fit a total of {total}")
    return 0
