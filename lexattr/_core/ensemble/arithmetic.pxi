# What the ensemble adds to the arithmetic of mix, and the steps on arrays that all its parts take.

from libc.stdint cimport int32_t, uint32_t, uint64_t

from lexattr._core.common.lanes cimport (
    Lanes, add, bit_and, bit_xor, high_half, load, maximum, minimum, product, quotient, shift_left, shift_right, splat,
    square, store, subtract, total
)
from lexattr._core.mix.arithmetic cimport LOGIT_LIMIT, POWERS, clamp, log2, squash

cdef enum:
    SHORT_LIMIT = 32767
    MOST_ENERGY = 1 << 30
    EVIDENCE_BITS = 12
    INPUT_SHIFT = EVIDENCE_BITS + 7
    ENTRY_LIMIT = 15 << 15
    MOST_EVIDENCE = 3071

# A struct that starts with one is aligned, so that no vector of its arrays lies across two cache lines.
ctypedef Lanes Aligner


cdef inline int32_t error_of(int32_t bit, int32_t logit) noexcept nogil:
    return ((bit << 16) - squash(logit)) >> 1


cdef inline uint32_t halved(uint64_t value, uint64_t steps) noexcept nogil:
    return <uint32_t>(value * POWERS[steps] >> 30) if steps <= 2048 else 0


cdef inline int32_t scaled(int32_t error, int32_t rate) noexcept nogil:
    return (error * rate + (1 << 14)) >> 15


cdef inline Lanes trained(Lanes entries, int32_t base, int bit, int32_t gain, int32_t inertia) noexcept nogil:
    cdef Lanes went_left = splat(bit - 1)
    cdef Lanes error = miss(negate_if(went_left, add(splat(base), shift_right(entries, INPUT_SHIFT))))
    return stepped(entries, error, bit, gain, inertia)


cdef inline Lanes stepped(Lanes entries, Lanes error, int bit, int32_t gain, int32_t inertia) noexcept nogil:
    cdef Lanes went_left = splat(bit - 1)
    cdef Lanes evidence = add(evidence_of(entries), shift_right(add(error, splat(512)), 10))
    evidence = minimum(evidence, splat(MOST_EVIDENCE))
    cdef Lanes step = negate_if(went_left, quotient(product(error, splat(gain)), add(splat(inertia), evidence)))
    cdef Lanes learned = clamp_each(add(shift_right(entries, EVIDENCE_BITS), step), ENTRY_LIMIT)
    return add(shift_left(learned, EVIDENCE_BITS), evidence)


cdef inline int32_t tally_logit(
    uint32_t left, uint32_t right, uint32_t smoothing, int rarity, int32_t prior
) noexcept nogil:
    if not left | right:
        return 0
    cdef uint64_t share = halved(smoothing << 12, 64 * rarity), probability = squash(prior)
    right += <uint32_t>(share * probability >> 16) + 1
    left += <uint32_t>(share * (65536 - probability) >> 16) + 1
    return clamp(((log2(right) - log2(left)) >> 4) - prior, LOGIT_LIMIT)


cdef inline Lanes miss(Lanes logit) noexcept nogil:
    cdef Lanes negative = shift_right(logit, 31)
    cdef Lanes tail = maximum(subtract(splat(65535), product(negate_if(negative, logit), splat(14))), splat(0))
    return bit_xor(shift_right(square(square(square(tail))), 2), bit_and(negative, splat(32767)))


cdef inline Lanes evidence_of(Lanes entries) noexcept nogil:
    return bit_and(entries, splat((1 << EVIDENCE_BITS) - 1))


cdef inline Lanes negate_if(Lanes mask, Lanes values) noexcept nogil:
    return subtract(bit_xor(values, mask), mask)


cdef inline Lanes clamp_each(Lanes values, int32_t limit) noexcept nogil:
    return maximum(minimum(values, splat(limit)), splat(-limit))


# Each array's length is a multiple of LANE_GROUP.

cdef inline int32_t dot(const int32_t* weights, const int32_t* inputs, size_t length) noexcept nogil:
    cdef Lanes sums = splat(0)
    cdef size_t at
    for at in range(0, length, 8):
        sums = add(sums, product(load(inputs + at), high_half(load(weights + at))))
    return total(sums) >> 12


cdef inline void add_scaled(int32_t* table, const int32_t* values, size_t length, int32_t factor) noexcept nogil:
    cdef Lanes factors = splat(factor & 0xFFFF)
    cdef size_t at
    for at in range(0, length, 8):
        store(table + at, add(load(table + at), product(load(values + at), factors)))
