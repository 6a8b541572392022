# Lexical attraction by vectors: recent words pull the next one towards one side of each node.

from libc.string cimport memcpy, memset

from lexattr._core.common.runtime cimport Arena
from lexattr._core.mix.arithmetic cimport context_hash
from lexattr._core.mix.tree cimport SymbolTree

cdef enum:
    NODE_SALT = 128
    BLANK_RARITY = 8
    NODE_ENERGY = 100
    NODE_POWER = 16
    FACET_ENERGY = 3000
    WORD_ENERGY = 1000
    WORD_POWER = 26
    OPEN_GATE = 1 << 11
    LEAST_LEVEL = 20000
    SCORE_SHIFT = 17


cdef struct GatedVectors:
    Aligner aligner
    int16_t[MAX_DIMENSIONS] sums  # Of the attractors' vectors.
    int16_t[MAX_DIMENSIONS] pull
    int16_t[MAX_DIMENSIONS] state  # The last symbol's pull.
    int16_t[MAX_DIMENSIONS] gradient
    int16_t[MAX_DIMENSIONS] joint  # The current node's vector with its facet.
    int16_t[MAX_ATTRACTORS][MAX_DIMENSIONS] strengths  # Never negative.
    uint32_t[MAX_ATTRACTORS] chosen  # The index of each attractor's vector.
    int32_t[MAX_ATTRACTORS] pulls
    int16_t* vectors  # The attractors'.
    int32_t* energies  # Theirs.
    int16_t* node_vectors
    int16_t* facets
    int32_t* facet_energies
    int16_t* carry  # A row for each dimension, of what it takes from the state.
    size_t attractors, dimensions
    int32_t node_rate, attractor_rate, carry_rate, strength_rate, facet_rate, shrink
    uint32_t facet_key, facet_mask
    int faceted  # A node has facets if its rarity is below this.
    bint taught  # Whether anything has added to the gradient. If not, nothing would change.


cdef int make_vectors(GatedVectors* model, Arena arena, plan, bits, SymbolTree tree) except -1:
    cdef size_t dimensions = plan.dimensions, vector_bits = bits.vectors, number, at
    model.dimensions, model.node_rate, model.attractor_rate = dimensions, plan.node_rate, plan.attractor_rate
    model.carry_rate, model.strength_rate = plan.carry_rate, plan.strength_rate
    model.faceted, model.facet_rate, model.facet_mask = plan.facets.rarities, plan.facets.rate, (1 << bits.facets) - 1
    for number in range(model.attractors):
        for at in range(dimensions):
            model.strengths[number][at] = model.pulls[number] >> 1
    model.facets = <int16_t*>arena.allocate(dimensions * (model.facet_mask + 1), sizeof(int16_t))
    model.facet_energies = <int32_t*>arena.allocate(model.facet_mask + 1, sizeof(int32_t))
    model.carry = <int16_t*>arena.allocate(dimensions * dimensions, sizeof(int16_t))
    model.vectors = <int16_t*>arena.allocate(dimensions << vector_bits, sizeof(int16_t))
    model.energies = <int32_t*>arena.allocate(<size_t>1 << vector_bits, sizeof(int32_t))
    model.node_vectors = <int16_t*>arena.allocate(dimensions * tree.node_count, sizeof(int16_t))
    for number in range(tree.node_count):
        if tree.nodes[number].rarity < BLANK_RARITY:
            for at in range(number * dimensions, (number + 1) * dimensions):
                model.node_vectors[at] = <int32_t>(context_hash(NODE_SALT, <uint32_t>at, 0, 0) >> 32) >> 21
    return 0


cdef inline void start_vectors(GatedVectors* model, const uint32_t* chosen) noexcept nogil:
    cdef size_t dimensions = model.dimensions, half = dimensions // 2, at
    cdef int32_t[MAX_DIMENSIONS] gated
    cdef int16_t* sums = model.sums
    cdef uint32_t squares = 0
    if not dimensions:
        return
    memset(sums, 0, sizeof(model.sums))
    if model.carry_rate:
        memcpy(model.state, model.pull, sizeof(model.state))
        for at in range(0, dimensions, 8):
            store(gated + at, shift_right(eight_inners(model.carry + at * dimensions, model.state, dimensions), 16))
        for at in range(0, dimensions, 16):
            store_shorts(sums + at, narrow(gated + at))
    memset(model.gradient, 0, sizeof(model.gradient))
    memcpy(model.chosen, chosen, model.attractors * sizeof(uint32_t))
    if dimensions == MAX_DIMENSIONS:
        add_attractors(model, MAX_DIMENSIONS)
    else:
        add_attractors(model, dimensions)
    for at in range(half):
        gated[at], gated[half + at] = sums[at], clamp((OPEN_GATE + sums[at]) * sums[half + at] >> 11, SHORT_LIMIT)
    for at in range(dimensions):
        squares += gated[at] * gated[at] >> 6
    cdef int32_t shrink = halved(1 << 15, (log2(LEAST_LEVEL + squares // (dimensions // 8)) - (14 << 12)) >> 6)
    for at in range(dimensions):
        model.pull[at] = gated[at] * shrink >> 13
    model.shrink, model.taught = shrink, False


cdef inline void add_attractors(GatedVectors* model, size_t dimensions) noexcept nogil:
    """With constant dimensions, the sums stay in registers."""
    cdef Shorts[MAX_DIMENSIONS >> 4] sums
    cdef const int16_t* vector
    cdef const int16_t* strengths
    cdef size_t index, at
    for at in range(dimensions // 16):
        sums[at] = load_shorts(model.sums + 16 * at)
    for index in range(model.attractors):
        vector, strengths = model.vectors + model.chosen[index] * dimensions, model.strengths[index]
        for at in range(dimensions // 16):
            sums[at] = plus(sums[at], scale(load_shorts(vector + 16 * at), load_shorts(strengths + 16 * at)))
    for at in range(dimensions // 16):
        store_shorts(model.sums + 16 * at, sums[at])


cdef inline size_t facet_of(const GatedVectors* model, size_t number) noexcept nogil:
    return (model.facet_key ^ number) & model.facet_mask


cdef inline void fetch_facet(const GatedVectors* model, size_t number) noexcept nogil:
    fetch_vector(model.facets, facet_of(model, number), model.dimensions)
    prefetch(model.facet_energies + facet_of(model, number))


cdef inline int32_t vector_logit(GatedVectors* model, size_t number, int rarity) noexcept nogil:
    cdef size_t dimensions = model.dimensions, at
    cdef const int16_t* vector = model.node_vectors + number * dimensions
    cdef const int16_t* facet = model.facets + facet_of(model, number) * dimensions
    if rarity < model.faceted:
        for at in range(0, dimensions, 16):
            store_shorts(model.joint + at, plus(load_shorts(vector + at), load_shorts(facet + at)))
        vector = model.joint
    return clamp(inner(vector, model.pull, dimensions) >> SCORE_SHIFT, LOGIT_LIMIT)


cdef inline void blame(GatedVectors* model, const int16_t* vector, int32_t error) noexcept nogil:
    move(model.gradient, vector, model.dimensions, error)
    model.taught = True


cdef inline void train_node_vector(
    GatedVectors* model, size_t number, int rarity, int32_t* energy, int32_t error
) noexcept nogil:
    cdef size_t facet = facet_of(model, number)
    cdef int16_t* vector = model.node_vectors + number * model.dimensions
    error = clamp(error, SHORT_LIMIT)
    cdef int32_t amount = error * error >> 20, rate
    if rarity < model.faceted:
        blame(model, model.joint, error)
        rate = slowed(model.facet_energies + facet, amount, model.facet_rate, FACET_ENERGY, NODE_POWER)
        move(model.facets + facet * model.dimensions, model.pull, model.dimensions, error * rate >> 15)
    else:
        blame(model, vector, error)
    rate = slowed(energy, amount, model.node_rate, NODE_ENERGY, NODE_POWER)
    move(vector, model.pull, model.dimensions, error * rate >> 15)


cdef inline void train_carry(GatedVectors* model, const int16_t* step) noexcept nogil:
    """Local copies, which the stores cannot change, stay in registers."""
    cdef size_t dimensions = model.dimensions, at
    cdef int16_t[MAX_DIMENSIONS] state, factors
    cdef int16_t* carry = model.carry
    memcpy(state, model.state, sizeof(state))
    for at in range(0, dimensions, 16):
        store_shorts(factors + at, scale(load_shorts(step + at), splat_shorts(model.carry_rate)))
    for at in range(dimensions):
        move(carry + at * dimensions, state, dimensions, factors[at])


cdef inline void train_strengths(GatedVectors* model, const int16_t* step, size_t dimensions) noexcept nogil:
    """With constant dimensions, the factors stay in registers."""
    cdef Shorts[MAX_DIMENSIONS >> 4] factors
    cdef const int16_t* vector
    cdef int16_t* strengths
    cdef Shorts learned
    cdef size_t index, at
    for at in range(dimensions // 16):
        factors[at] = scale(load_shorts(step + 16 * at), splat_shorts(model.strength_rate))
    for index in range(model.attractors):
        vector, strengths = model.vectors + model.chosen[index] * dimensions, model.strengths[index]
        for at in range(dimensions // 16):
            learned = plus(load_shorts(strengths + 16 * at), scale(load_shorts(vector + 16 * at), factors[at]))
            store_shorts(strengths + 16 * at, higher(learned, splat_shorts(0)))


cdef inline void train_attractors(GatedVectors* model) noexcept nogil:
    cdef size_t dimensions = model.dimensions, half = dimensions // 2, index, at
    cdef int32_t[MAX_DIMENSIONS] outer
    cdef int16_t[MAX_DIMENSIONS] step
    cdef int32_t pull, rate, shrink = model.shrink, squares = 0
    if not model.taught:
        return
    cdef int32_t along = inner(model.gradient, model.pull, dimensions) >> 13
    along = clamp(along * <int32_t>((1 << 15) // dimensions) >> 12, SHORT_LIMIT)
    for at in range(dimensions):
        outer[at] = clamp(model.gradient[at] - (model.pull[at] * along >> 11), SHORT_LIMIT)
        outer[at] = clamp(outer[at] * shrink >> 14, SHORT_LIMIT)
    for at in range(half):
        step[at] = clamp(outer[at] + (outer[half + at] * model.sums[half + at] >> 11), SHORT_LIMIT)
        step[half + at] = clamp(outer[half + at] * (OPEN_GATE + model.sums[at]) >> 11, SHORT_LIMIT)
        squares += (step[at] * step[at] >> 8) + (step[half + at] * step[half + at] >> 8)
    if model.carry_rate:
        train_carry(model, step)
    if model.strength_rate and dimensions == MAX_DIMENSIONS:
        train_strengths(model, step, MAX_DIMENSIONS)
    elif model.strength_rate:
        train_strengths(model, step, dimensions)
    cdef uint64_t energy = squares >> 8
    for index in range(model.attractors):
        at, pull = model.chosen[index], model.pulls[index]
        rate = slowed(
            model.energies + at, energy * (pull * pull >> 16) >> 12, model.attractor_rate, WORD_ENERGY, WORD_POWER
        )
        move(model.vectors + at * dimensions, step, dimensions, rate * pull >> 14)
