# Lexical attraction by vectors: recent words pull the next one towards one side of each node.

from lexattr._core.common.runtime cimport Arena, prefetch
from lexattr._core.mix.arithmetic cimport annealed, context_hash

cdef enum:
    NODE_SALT = 128
    FIRST_ENERGY = 100
    PULL_LIMIT = 8 << 10
    OPEN_GATE = 1 << 9


cdef struct GatedVectors:
    int32_t[MAX_DIMENSIONS] sums  # Of the attractors' vectors.
    int32_t[MAX_DIMENSIONS] pull  # The same, with the second half gated.
    int32_t[MAX_DIMENSIONS] gradient
    uint32_t[MAX_ATTRACTORS] chosen  # The index of each attractor's vector.
    int32_t[MAX_ATTRACTORS] pulls
    int32_t* vectors  # The attractors'.
    int32_t* energies  # Theirs, less FIRST_ENERGY.
    int32_t* node_vectors
    size_t attractors, dimensions
    int32_t node_rate, attractor_rate
    bint taught  # Whether any node has added to the gradient. If none has, nothing would change.


cdef int make_vectors(GatedVectors* model, Arena arena, plan, int vector_bits, size_t nodes) except -1:
    cdef size_t at
    model.dimensions, model.node_rate, model.attractor_rate = plan.dimensions, plan.node_rate, plan.attractor_rate
    model.vectors = <int32_t*>arena.allocate(model.dimensions << vector_bits, sizeof(int32_t))
    model.energies = <int32_t*>arena.allocate(<size_t>1 << vector_bits, sizeof(int32_t))
    model.node_vectors = <int32_t*>arena.allocate(model.dimensions * nodes, sizeof(int32_t))
    for at in range(model.dimensions * nodes):
        model.node_vectors[at] = <int32_t>(context_hash(NODE_SALT, <uint32_t>at, 0, 0) >> 32) >> 8
    return 0


cdef inline void fetch_vector(const int32_t* vectors, size_t index, size_t dimensions) noexcept nogil:
    cdef size_t at
    for at in range(0, dimensions, 16):
        prefetch(vectors + index * dimensions + at)


cdef inline void start_vectors(GatedVectors* model, const uint32_t* chosen) noexcept nogil:
    cdef size_t dimensions = model.dimensions, half = dimensions // 2, index, at
    cdef Lanes plain, gated
    clear(model.sums, dimensions)
    clear(model.gradient, dimensions)
    for index in range(model.attractors):
        model.chosen[index] = chosen[index]
        add_high_halves(model.sums, model.vectors + chosen[index] * dimensions, dimensions, model.pulls[index])
    for at in range(0, half, 8):
        plain = clamp_each(shift_right(load(model.sums + at), 14), PULL_LIMIT)
        gated = clamp_each(shift_right(load(model.sums + half + at), 14), PULL_LIMIT)
        store(model.sums + half + at, gated)
        store(model.pull + at, plain)
        store(model.pull + half + at, clamp_each(through_gate(gated, plain), PULL_LIMIT))
    model.taught = False


cdef inline Lanes through_gate(Lanes values, Lanes plain) noexcept nogil:
    return shift_right(times(values, add(plain, splat(OPEN_GATE))), 10)


cdef inline int32_t vector_logit(const GatedVectors* model, size_t number) noexcept nogil:
    return clamp(dot(model.node_vectors + number * model.dimensions, model.pull, model.dimensions), LOGIT_LIMIT)


cdef inline void train_node_vector(GatedVectors* model, size_t number, int32_t* energy, int32_t error) noexcept nogil:
    cdef int32_t* vector = model.node_vectors + number * model.dimensions
    cdef int32_t rate = annealed(model.node_rate, add_energy(energy, error * error >> 20))
    add_high_halves(model.gradient, vector, model.dimensions, error)
    add_scaled(vector, model.pull, model.dimensions, error * rate >> 15)
    model.taught = True


cdef inline void train_attractors(GatedVectors* model) noexcept nogil:
    cdef size_t dimensions = model.dimensions, half = dimensions // 2, index, at
    cdef int32_t[MAX_DIMENSIONS] step
    cdef Lanes plain, through, squares = splat(0)
    cdef int32_t pull, rate
    if not model.taught:
        return
    for at in range(0, half, 8):
        plain = clamp_each(shift_right(load(model.gradient + at), 13), SHORT_LIMIT)
        through = clamp_each(shift_right(load(model.gradient + half + at), 13), SHORT_LIMIT)
        plain = clamp_each(add(plain, shift_right(times(through, load(model.sums + half + at)), 10)), SHORT_LIMIT)
        through = clamp_each(through_gate(through, load(model.pull + at)), SHORT_LIMIT)
        store(step + at, plain)
        store(step + half + at, through)
        squares = add(squares, add(shift_right(times(plain, plain), 8), shift_right(times(through, through), 8)))
    cdef uint64_t energy = total(squares) >> 6
    for index in range(model.attractors):
        at, pull = model.chosen[index], model.pulls[index]
        rate = annealed(model.attractor_rate, add_energy(model.energies + at, energy * (pull * pull >> 16) >> 12))
        add_scaled(model.vectors + at * dimensions, step, dimensions, rate * pull >> 14)


cdef inline int32_t add_energy(int32_t* energy, uint64_t amount) noexcept nogil:
    energy[0] = min(energy[0] + <int32_t>amount, MOST_ENERGY - FIRST_ENERGY)
    return energy[0] + FIRST_ENERGY
