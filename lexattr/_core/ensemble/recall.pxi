# Lexical attraction by memory: a word brings back the words that it stood near before, and those of its stem.

from lexattr._core.common.runtime cimport choose


# As in the plan.
cdef struct Recall:
    uint32_t size, fade, smoothing, weight, occurrences, after, before, nearness, least_distance, most_bucket
    bint frequent


cdef struct Recalled:
    Aligner aligner
    int32_t[MAX_RECALLED + 8] ranks  # What is not wanted goes at MAX_RECALLED.
    int32_t[MAX_RECALLED + 8] strengths
    Recall plan
    uint32_t next  # Below `plan.size`.


cdef inline void add_recalled(Recalled* recalled, uint32_t rank, int32_t strength, bint wanted) noexcept nogil:
    """Whether a word is wanted cannot be predicted, so this has no branch."""
    cdef size_t at = choose(wanted, recalled.next, MAX_RECALLED), after = recalled.next + wanted
    recalled.ranks[at], recalled.strengths[at] = rank, strength
    recalled.next = 0 if after == recalled.plan.size else after


cdef inline void fade_recalled(Recalled* recalled) noexcept nogil:
    cdef Lanes fade = splat(recalled.plan.fade)
    cdef size_t at
    for at in range(0, recalled.plan.size, 8):
        store(recalled.strengths + at, shift_right(product(load(recalled.strengths + at), fade), 15))


cdef inline uint32_t weigh_recalled(const Recalled* recalled, int32_t split) noexcept nogil:
    cdef Lanes sums = splat(0), last = splat(split - 1), reached
    cdef size_t at
    for at in range(0, recalled.plan.size, 8):
        reached = shift_right(subtract(last, load(recalled.ranks + at)), 31)
        sums = add(sums, bit_and(reached, load(recalled.strengths + at)))
    return 2 * total(sums)
