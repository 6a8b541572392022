# Lexical attraction by pairs: each recent topic word keeps a logit for each node, and they learn as one sum.

from libc.stdlib cimport abs

from lexattr._core.mix.limits cimport LANE_GROUP


cdef struct Pairs:
    Aligner aligner
    int32_t[LANE_GROUP] pulls
    int32_t gain, inertia, weight
    size_t count  # LANE_GROUP, or 0 if there are none.


cdef inline int32_t pair_logit(const Pairs* pairs, const int32_t* entries) noexcept nogil:
    return clamp(total(product(shift_right(load(entries), 17), load(pairs.pulls))) >> 16, LOGIT_LIMIT)


cdef inline void train_pairs(const Pairs* pairs, int32_t* entries, int32_t logit, int bit) noexcept nogil:
    cdef int32_t error = min(abs(error_of(bit, logit)), <int32_t>SHORT_LIMIT)
    cdef Lanes errors = shift_right(product(splat(error), load(pairs.pulls)), 14)
    store(entries, stepped(load(entries), errors, bit, pairs.gain, pairs.inertia))
