from libc.stdint cimport int32_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memcpy

from lexattr._core.common.runtime cimport bit_length


cdef enum:
    LOGIT_LIMIT = 4095
    STRIDE = 0x2F0B4C47


cdef uint16_t[4096] LOGS
cdef uint32_t[2049] POWERS
cdef uint16_t[4096] PROBABILITIES


cdef inline int32_t clamp(int32_t value, int32_t limit) noexcept nogil:
    return max(-limit, min(value, limit))


cdef inline int32_t log2(uint32_t value) noexcept nogil:
    cdef int dropped = bit_length(value | 0xFFF) - 12
    return LOGS[value >> dropped] + (dropped << 12)


cdef inline int32_t rough_log2(uint32_t value) noexcept nogil:
    # A double holds the value exactly, and its leading bits are the answer plus a constant, which callers subtract.
    cdef double number = value
    cdef uint64_t bits
    memcpy(&bits, &number, sizeof(bits))
    return <int32_t>(bits >> 44)


cdef inline int32_t squash(int32_t logit) noexcept nogil:
    # The test is quicker than the clamp, which is rarely needed.
    if <uint32_t>(logit + LOGIT_LIMIT) > 2 * LOGIT_LIMIT:
        return PROBABILITIES[0 if logit < 0 else 4095]
    return PROBABILITIES[<uint32_t>(logit + 4096) >> 1]


cdef inline int32_t annealed(uint64_t rate, uint64_t energy) noexcept nogil:
    # Energy is at most 2**30.
    return <int32_t>min(rate * POWERS[16 * bit_length(energy * energy)] >> 30, <uint64_t>32767)


cdef inline uint32_t combine(uint32_t first, uint32_t second) noexcept nogil:
    cdef uint32_t value = (first * <uint32_t>STRIDE + second + 1) * 0x9E3779B1U
    return value ^ value >> 15


cdef inline uint32_t roll(uint32_t window, uint32_t item, int shift) noexcept nogil:
    return window * (<uint32_t>STRIDE << shift) + item


cdef inline uint64_t context_hash(uint64_t salt, uint32_t first, uint32_t second, uint32_t third) noexcept nogil:
    cdef uint64_t value = (
        (salt << 32 | first) * 0x9E3779B97F4A7C15ULL + second * 0xC2B2AE3D27D4EB4FULL + third * 0xD6E8FEB86659FD93ULL
    )
    return (value ^ value >> 32) * 0xD6E8FEB86659FD93ULL
