from libc.stdint cimport int64_t, uint64_t


cpdef enum:
    LOG_BITS = 24


cpdef int64_t log2_fixed(uint64_t value) noexcept nogil
