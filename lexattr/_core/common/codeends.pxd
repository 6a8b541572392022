# How a range code meets its bytes: at its start, as its window moves, and at its end.

from libc.stdint cimport UINT64_MAX, uint8_t, uint64_t
from libc.stdlib cimport realloc

from lexattr._core.common.rangecoder cimport Coder, raise_low
from lexattr._core.common.runtime cimport out_of_memory


cdef enum:
    WINDOW_BYTES = 8


cdef inline uint64_t read(const Coder* coder, size_t start, size_t count) noexcept nogil:
    cdef uint64_t value = 0
    cdef size_t index
    for index in range(start, start + count):
        value = value << 8 | (coder.data[index] if index < coder.size else 0)
    return value


cdef inline int write(Coder* coder, size_t count) except -1 nogil:
    """Put the window's leading bytes at the current position."""
    cdef size_t index
    cdef void* grown
    if coder.position + count > coder.size:
        grown = realloc(coder.data, 2 * coder.size + 256)
        if grown == NULL:
            out_of_memory()
        coder.data = <uint8_t*>grown
        coder.size = 2 * coder.size + 256
    for index in range(count):
        coder.data[coder.position + index] = <uint8_t>(coder.low >> (56 - 8 * index))
    return 0


cdef inline void start_decoding(Coder* coder, const uint8_t* payload, size_t size) noexcept nogil:
    coder[0] = Coder(True, UINT64_MAX, 0, <uint8_t*>payload, size, 0)
    coder.low = read(coder, 0, WINDOW_BYTES)


cdef inline Py_ssize_t finish(Coder* coder) except -1 nogil:
    """Return the size of an encoder's payload, which is the start of its data."""
    cdef uint64_t gap = 0
    cdef size_t kept
    for kept in range(<size_t>WINDOW_BYTES + 1):
        gap = (0 - coder.low) & (UINT64_MAX >> 8 * kept) if kept < WINDOW_BYTES else 0
        if gap < coder.range:
            break
    raise_low(coder, gap)
    write(coder, WINDOW_BYTES)
    return coder.position + kept
