"""Logarithms in integers. A platform's own may differ in the last bit, and one bit can change a file."""

from libc.stdint cimport int32_t, int64_t, uint64_t

from lexattr._core.common.runtime cimport bit_length

cdef enum:
    TABLE_BITS = 10
    MANTISSA_BITS = 31
    STEP_BITS = MANTISSA_BITS - TABLE_BITS
    STEPS = 1 << TABLE_BITS


cdef int32_t log2_by_squaring(uint64_t mantissa) noexcept:
    cdef int32_t result = 0
    cdef int overflow
    for _ in range(<int>LOG_BITS):
        mantissa = mantissa * mantissa >> MANTISSA_BITS
        overflow = <int>(mantissa >> (MANTISSA_BITS + 1))
        mantissa >>= overflow
        result = result << 1 | overflow
    return result


cdef int32_t[STEPS + 1] TABLE
cdef uint64_t table_step
for table_step in range(<uint64_t>STEPS):
    TABLE[table_step] = log2_by_squaring((STEPS + table_step) << STEP_BITS)
TABLE[<int>STEPS] = 1 << LOG_BITS


cpdef int64_t log2_fixed(uint64_t value) noexcept nogil:
    if value == 0:
        return 0
    cdef int64_t exponent = bit_length(value) - 1
    cdef uint64_t fraction = value << (63 - exponent) << 1 >> (64 - MANTISSA_BITS)
    cdef uint64_t step = fraction >> STEP_BITS
    cdef int64_t rest = fraction & ((1 << STEP_BITS) - 1)
    return (exponent << LOG_BITS) + TABLE[step] + ((TABLE[step + 1] - TABLE[step]) * rest >> STEP_BITS)
