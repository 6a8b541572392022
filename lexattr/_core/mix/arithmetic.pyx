"""The tables behind the integer arithmetic of the mix model, which is inline in the .pxd."""

from libc.stdint cimport uint16_t, uint64_t

from lexattr._core.common.fixedpoint cimport LOG_BITS, log2_fixed


cdef void fill_tables() noexcept:
    cdef uint64_t power_step = 4271771996ULL  # 2 ** (-1 / 128), with 32 fractional bits.
    cdef uint64_t power = 1 << 30, likely
    cdef int index
    for index in range(4096):
        LOGS[index] = <uint16_t>(log2_fixed(index) >> (LOG_BITS - 12))
    for index in range(2049):
        POWERS[index] = power
        likely = min((1ULL << 46) // ((1 << 30) + power), <uint64_t>65535)
        PROBABILITIES[2048 - index] = 65536 - likely
        if index < 2048:
            PROBABILITIES[2048 + index] = likely
        power = power * power_step >> 32


fill_tables()
