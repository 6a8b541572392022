# Counts of the recent symbols on each side of each node, which fade at several speeds.

from lexattr._core.mix.tree cimport Node, ends_at


# All that is learned at one node but its vector, in one cache line.
cdef struct NodeState:
    uint32_t[2][MAX_CACHES] counts  # By side. The longest half-life keeps them below 2**31.
    uint32_t time  # When they last faded.
    int32_t correction  # An entry.
    int32_t recent
    int32_t energy  # Of its vector.
    int32_t[4] padding


cdef struct Caches:
    int count
    int[MAX_CACHES] half_lives
    uint32_t smoothing


cdef inline void fade_caches(const Caches* caches, NodeState* state, uint64_t now) noexcept nogil:
    cdef uint64_t steps
    cdef int cache
    for cache in range(caches.count):
        steps = (now << 7 >> caches.half_lives[cache]) - (<uint64_t>state.time << 7 >> caches.half_lives[cache])
        state.counts[0][cache] = halved(state.counts[0][cache], steps)
        state.counts[1][cache] = halved(state.counts[1][cache], steps)
    state.time = <uint32_t>now


cdef inline void cache_logits(
    const Caches* caches, const NodeState* state, int rarity, int32_t prior, int32_t* logits
) noexcept nogil:
    cdef int cache
    for cache in range(caches.count):
        logits[cache] = tally_logit(state.counts[0][cache], state.counts[1][cache], caches.smoothing, rarity, prior)


cdef inline void add_to_caches(const Caches* caches, NodeState* state, int side) noexcept nogil:
    cdef int cache
    for cache in range(caches.count):
        state.counts[side][cache] += 1 << 16


cdef void forget(
    const Node* nodes, NodeState* states, size_t number, uint32_t rank, const uint32_t* own
) noexcept nogil:
    """From the root down. `own` are the leaf's counts, which are the last to change."""
    cdef uint32_t* counts
    cdef int side, cache
    while True:
        side = rank >= nodes[number].split
        counts = states[number].counts[side]
        for cache in range(MAX_CACHES):
            counts[cache] -= min(counts[cache], own[cache])
        if ends_at(&nodes[number], side):
            return
        number = nodes[number].children[side]
