# SymbolModel.code: one symbol's way down the tree. It is built once for each form of lanes.h.
#
# Every index is safe whatever the payload or a restored table holds: a node's number comes from the tree, a hashed
# offset is masked, and a history's state is below HISTORY_STATES because splits only narrow on the way down.

from cpython.pycapsule cimport PyCapsule_New
from libc.stdint cimport int32_t, uint16_t, uint32_t, uint64_t
from libc.stdlib cimport abs

from lexattr._core.lanes cimport (LANES_NAME, Lanes, add, bit_and, bit_xor, first_four_unequal, gather, high_half, load,
                                  load_rows, maximum, minimum, product, quotient, scatter, shift_left, shift_right,
                                  splat, square, store, subtract, total, weigh_pairs)
from lexattr._core.mix_math cimport LOGIT_LIMIT, annealed, clamp, context_hash, squash
from lexattr._core.mix_tables cimport (EVIDENCE_BITS, HISTORY_SETS, LANE_GROUP, MAX_GROUPS, MAX_LANES,
                                       MAX_SELECTORS, MAX_VECTOR_GROUPS, ROW_SIZE, SETS, LaneGroup, Tables, Visit)
from lexattr._core.mix_tree cimport Node, add_node_mass
from lexattr._core.rangecoder cimport Coder, code_bit
from lexattr._core.runtime cimport fail


cdef enum:
    ROW_PAIRS = 4
    ENTRY_LIMIT = (1 << 19) - 1
    NODE_SALT = 128
    FIRST_ENERGY = 100
    MOST_ENERGY = 1 << 30
    MOST_SYMBOLS = 1 << 30


# The number of lane groups, as a type's size, so that the compiler unrolls the loops and keeps lanes in registers.
cdef struct One:
    char[1] groups
cdef struct Two:
    char[2] groups
cdef struct Three:
    char[3] groups
cdef struct Four:
    char[4] groups

ctypedef fused Width:
    One
    Two
    Three
    Four


cdef struct Attraction:
    Lanes[MAX_VECTOR_GROUPS] pull
    Lanes[MAX_VECTOR_GROUPS] gradient


cdef uint16_t[ROW_SIZE] EMPTY_ROW


cdef int code(Tables* model, Coder* coder, Visit* visit, uint32_t rank, bint learning) except -1 nogil:
    if model.width == LANE_GROUP:
        return walk(<One*>NULL, model, coder, visit, rank, learning)
    if model.width == 2 * LANE_GROUP:
        return walk(<Two*>NULL, model, coder, visit, rank, learning)
    if model.width == 3 * LANE_GROUP:
        return walk(<Three*>NULL, model, coder, visit, rank, learning)
    return walk(<Four*>NULL, model, coder, visit, rank, learning)


cdef int walk(Width* _width, Tables* model, Coder* coder, Visit* visit, uint32_t rank, bint learning) except -1 nogil:
    cdef size_t groups = sizeof(Width), width = sizeof(Width) * LANE_GROUP
    cdef size_t history_groups = (model.histories + LANE_GROUP - 1) // LANE_GROUP, set_count = 2 + model.selectors
    cdef Lanes[MAX_GROUPS][ROW_PAIRS] histories
    cdef Lanes[MAX_GROUPS] within, beyond, right, entries, inputs
    cdef int32_t[MAX_LANES] offsets
    cdef int32_t* sets[2 + MAX_SELECTORS]
    cdef Attraction attraction
    cdef LaneGroup* lanes
    cdef Node* node
    cdef Lanes offset, weights, sums, step, taken
    cdef size_t group, chosen
    cdef int32_t number = model.root, logit = 0, probability, error, prior
    cdef int32_t rate = model.rate + <uint64_t>model.boost * model.halving // (model.halving + model.symbols)
    cdef int bit

    for group in range(groups):
        within[group] = beyond[group] = right[group] = splat(0)
        if group < history_groups:
            load_histories(model, visit, group * LANE_GROUP, histories[group])
            within[group] = weigh(histories[group], 1)
    for chosen in range(2, set_count):
        sets[chosen] = model.weights + visit.sets[chosen - 2] * width
    if model.dimensions:
        start_attraction(model, visit, &attraction)

    while number >= 0:
        node = &model.nodes[number]
        for group in range(groups):
            if group < history_groups:
                right[group] = weigh(histories[group], node.split)
        if node.live != 3:
            if not node.live:
                fail("it holds more symbols than it declares")
            bit = node.live >> 1
        else:
            if model.dimensions:
                logit = node_attraction(model, number, &attraction)
            sets[0] = model.weights + (first_four_unequal(within[0], beyond[0]) * 8 + node.depth_class) * width
            sets[1] = model.weights + (HISTORY_SETS + min(number, SETS - 1)) * width
            sums = splat(0)
            for group in range(groups):
                lanes = &model.lanes[group]
                offset = bit_and(bit_xor(load(visit.keys + group * LANE_GROUP), splat(number)), load(lanes.mask))
                offset = add(offset, load(lanes.base))
                if group < history_groups:
                    offset = add(offset, bit_and(splat(-node.deep), load(lanes.deep_offset)))
                    offset = add(offset, history_state(within[group], right[group], beyond[group]))
                store(offsets + group * LANE_GROUP, offset)
                entries[group] = gather(model.entries, offsets + group * LANE_GROUP)
                inputs[group] = add(
                    shift_right(entries[group], 19),
                    add(
                        bit_and(splat(node.balance), load(lanes.takes_balance)),
                        bit_and(splat(logit), load(lanes.takes_attraction)),
                    ),
                )
                weights = add(load(sets[0] + group * LANE_GROUP), load(sets[1] + group * LANE_GROUP))
                for chosen in range(2, set_count):
                    weights = add(weights, load(sets[chosen] + group * LANE_GROUP))
                sums = add(sums, product(inputs[group], high_half(add(weights, load(lanes.weight)))))
            probability = squash(total(sums) >> 12)
            bit = code_bit(coder, rank >= node.split, probability)

            error = ((bit << 16) - probability) >> 1
            if learning and abs(error) >= model.tolerance:
                step = factor((error * rate + (1 << 14)) >> 15)
                for chosen in range(set_count):
                    for group in range(groups):
                        add_to(sets[chosen] + group * LANE_GROUP, product(inputs[group], step))
                prior = (model.entries[model.prior_base + number] >> 19) + node.balance
                for group in range(groups):
                    scatter(
                        model.entries,
                        offsets + group * LANE_GROUP,
                        train_lanes(&model.lanes[group], entries[group], inputs[group], prior, bit),
                    )
                if model.dimensions:
                    train_node(model, number, &attraction, ((bit << 16) - squash(prior + logit)) >> 1)
        if learning:
            add_node_mass(node, bit, model.mass_step)
        taken = splat(-bit)
        for group in range(groups):
            if group < history_groups:
                within[group] = choose(taken, right[group], within[group])
                beyond[group] = choose(taken, beyond[group], right[group])
        number = node.children[bit]

    if learning:
        if model.dimensions:
            train_attractors(model, visit, &attraction)
        model.symbols = min(model.symbols + 1, <uint32_t>MOST_SYMBOLS)
    return ~number


cdef inline uint32_t find_row(const uint16_t* rows, uint32_t first, uint16_t check) noexcept nogil:
    cdef const uint16_t* one = rows + first
    cdef const uint16_t* other = rows + (first ^ ROW_SIZE)
    cdef bint emptier = (other[0] != 0) + (other[1] != 0) < (one[0] != 0) + (one[1] != 0)
    return first ^ ROW_SIZE * ((one[ROW_SIZE - 1] != check) & ((other[ROW_SIZE - 1] == check) | emptier))


cdef inline void load_histories(const Tables* model, Visit* visit, int first_lane, Lanes* pairs) noexcept nogil:
    # Whether a row is found cannot be predicted, so it picks a pointer instead of a branch.
    cdef const uint16_t* rows[LANE_GROUP]
    cdef const uint16_t* choices[2]
    cdef int lane
    choices[0] = EMPTY_ROW
    for lane in range(LANE_GROUP):
        rows[lane] = EMPTY_ROW
    for lane in range(first_lane, min(first_lane + LANE_GROUP, model.histories)):
        visit.rows[lane] = find_row(model.rows, visit.rows[lane], visit.checks[lane])
        choices[1] = model.rows + visit.rows[lane]
        rows[lane - first_lane] = choices[choices[1][ROW_SIZE - 1] == visit.checks[lane]]
    load_rows(rows, pairs)


cdef inline Lanes weigh(const Lanes* pairs, int split) noexcept nogil:
    return add(
        add(weigh_pairs(pairs[0], split, 5, 3), weigh_pairs(pairs[1], split, 2, 2)),
        add(weigh_pairs(pairs[2], split, 1, 1), weigh_pairs(pairs[3], split, 1, 0)),
    )


cdef inline Lanes history_state(Lanes within, Lanes right, Lanes beyond) noexcept nogil:
    return add(subtract(within, right), shift_left(subtract(right, beyond), 4))


cdef inline Lanes miss(Lanes logit) noexcept nogil:
    cdef Lanes negative = shift_right(logit, 31)
    cdef Lanes tail = maximum(subtract(splat(65535), product(negate_if(negative, logit), splat(14))), splat(0))
    return bit_xor(shift_right(square(square(square(tail))), 2), bit_and(negative, splat(32767)))


cdef inline Lanes train_lanes(const LaneGroup* lanes, Lanes entry, Lanes logit, int32_t prior, int bit) noexcept nogil:
    cdef Lanes went_left = splat(bit - 1)
    cdef Lanes error = miss(negate_if(went_left, add(logit, bit_and(splat(prior), load(lanes.takes_prior)))))
    cdef Lanes evidence = add(bit_and(entry, splat((1 << EVIDENCE_BITS) - 1)), shift_right(add(error, splat(512)), 10))
    evidence = minimum(evidence, load(lanes.most_evidence))
    cdef Lanes step = quotient(product(error, load(lanes.gain)), add(load(lanes.inertia), evidence))
    cdef Lanes learned = subtract(shift_right(entry, EVIDENCE_BITS), product(shift_right(entry, 19), load(lanes.decay)))
    learned = maximum(minimum(add(learned, negate_if(went_left, step)), splat(ENTRY_LIMIT)), splat(-ENTRY_LIMIT))
    return add(shift_left(learned, EVIDENCE_BITS), evidence)


cdef inline int32_t* vector(const Tables* model, size_t index) noexcept nogil:
    return model.vectors + index * model.dimensions


cdef inline void start_attraction(const Tables* model, const Visit* visit, Attraction* attraction) noexcept nogil:
    cdef Lanes pull, values
    cdef int group, attractor
    for group in range(model.dimensions // LANE_GROUP):
        pull = splat(0)
        for attractor in range(model.attractors):
            values = high_half(load(vector(model, visit.vectors[attractor]) + group * LANE_GROUP))
            pull = add(pull, product(splat(model.attractor_weights[attractor]), values))
        attraction.pull[group] = shift_right(pull, 14)
        attraction.gradient[group] = splat(0)


cdef inline int32_t node_attraction(const Tables* model, uint32_t number, const Attraction* attraction) noexcept nogil:
    cdef const int32_t* values = vector(model, model.first_node_vector + number)
    cdef Lanes sums = splat(0)
    cdef int group
    for group in range(model.dimensions // LANE_GROUP):
        sums = add(sums, product(attraction.pull[group], high_half(load(values + group * LANE_GROUP))))
    return clamp(total(sums) >> 12, LOGIT_LIMIT)


cdef inline void train_node(Tables* model, uint32_t number, Attraction* attraction, int32_t error) noexcept nogil:
    cdef size_t index = model.first_node_vector + number
    cdef int32_t* values = vector(model, index)
    cdef int group
    if not model.energies[index]:
        seed_node(model, index)
    cdef Lanes step = factor(error * annealed(model.node_rate, add_energy(model, index, error * error >> 20)) >> 15)
    for group in range(model.dimensions // LANE_GROUP):
        attraction.gradient[group] = add(attraction.gradient[group], product(splat(error), high_half(load(values))))
        add_to(values, product(attraction.pull[group], step))
        values += LANE_GROUP


cdef void seed_node(Tables* model, size_t index) noexcept nogil:
    cdef size_t at
    for at in range(index * model.dimensions, (index + 1) * model.dimensions):
        model.vectors[at] = <int32_t>(context_hash(NODE_SALT, at, 0, 0) >> 32) >> 8


cdef inline void train_attractors(Tables* model, const Visit* visit, Attraction* attraction) noexcept nogil:
    cdef Lanes* steps = attraction.gradient
    cdef Lanes squares = splat(0), rate
    cdef int group, attractor, groups = model.dimensions // LANE_GROUP
    cdef uint32_t index, weight, energy
    for group in range(groups):
        steps[group] = bit_and(shift_right(steps[group], 13), splat(0xFFFF))
        squares = add(squares, product(steps[group], steps[group]))
    cdef uint32_t shared = <uint32_t>total(squares) >> 14
    for attractor in range(model.attractors):
        index, weight = visit.vectors[attractor], model.attractor_weights[attractor]
        energy = add_energy(model, index, shared * (weight * weight >> 16) >> 12)
        rate = splat(annealed(model.attractor_rate, energy) * weight >> 14)
        for group in range(groups):
            add_to(vector(model, index) + group * LANE_GROUP, product(rate, steps[group]))


cdef inline uint32_t add_energy(Tables* model, size_t index, uint32_t amount) noexcept nogil:
    model.energies[index] = min(max(model.energies[index], <uint32_t>FIRST_ENERGY) + amount, <uint32_t>MOST_ENERGY)
    return model.energies[index]


cdef inline Lanes factor(int32_t value) noexcept nogil:
    return splat(value & 0xFFFF)


cdef inline void add_to(int32_t* values, Lanes amounts) noexcept nogil:
    store(values, add(load(values), amounts))


cdef inline Lanes negate_if(Lanes mask, Lanes values) noexcept nogil:
    return subtract(bit_xor(values, mask), mask)


cdef inline Lanes choose(Lanes mask, Lanes if_set, Lanes if_clear) noexcept nogil:
    return bit_xor(if_clear, bit_and(mask, bit_xor(if_set, if_clear)))


NAME = LANES_NAME.decode("ascii")
WALK = PyCapsule_New(<void*>code, "walk", NULL)
