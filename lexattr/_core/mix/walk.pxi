# SymbolModel.code and its steps: one symbol's way down the tree. It is built once for each form of lanes.h.
#
# Every index is safe whatever the payload or a restored table holds: a node's number comes from the tree, a hashed
# offset is masked, and a history's state is below HISTORY_STATES because splits only narrow on the way down.

from cpython.pycapsule cimport PyCapsule_New
from libc.stdint cimport int32_t, uint16_t, uint32_t
from libc.stdlib cimport abs
from libc.string cimport memcpy

from lexattr._core.common.lanes cimport (
    LANES_NAME, Lanes, add, bit_and, bit_xor, first_four_unequal, gather, high_half, load, load_rows, maximum, minimum,
    product, quotient, scatter_add, shift_left, shift_right, splat, square, store, subtract, total, weigh_pairs
)
from lexattr._core.common.rangecoder cimport Coder, code_bit
from lexattr._core.common.runtime cimport fail, prefetch
from lexattr._core.mix.arithmetic cimport LOGIT_LIMIT, annealed, clamp, context_hash, rough_log2, squash
from lexattr._core.mix.limits cimport LANE_GROUP, SETS
from lexattr._core.mix.tables cimport (
    DEEP_RARITY, EVIDENCE_BITS, HISTORY_SETS, MAX_GROUPS, MAX_LESSONS, MAX_VECTOR_GROUPS, ROW_SIZE, LaneGroup, Lesson,
    Reading, Tables, Trail, Visit, input_of
)
from lexattr._core.mix.tree cimport DEPTH_CLASSES, Node, depth_class, ends_at, leaf_rank

include "attraction.pxi"


cdef enum:
    ROW_PAIRS = ROW_SIZE // 2
    ENTRY_LIMIT = 15 << 15
    INPUT_SHIFT = EVIDENCE_BITS + 7  # An entry's logit has 15 fractional bits, and an input 8.
    MOST_SYMBOLS = 1 << 30


# How many groups of lanes there are, and one more than how many hold histories. As sizes of types these are
# constants, so the compiler unrolls the loops and keeps lanes in registers.
cdef struct Bare:
    char[1] groups
    char[1] histories
cdef struct One:
    char[1] groups
    char[2] histories
cdef struct Two:
    char[2] groups
    char[2] histories
cdef struct Three:
    char[3] groups
    char[3] histories
cdef struct Four:
    char[4] groups
    char[3] histories

ctypedef fused Shape:
    Bare
    One
    Two
    Three
    Four


# The histories of one symbol, a lane each. The weights are those of their ranks that lie at or right of a place.
cdef struct Histories:
    Lanes[MAX_GROUPS][ROW_PAIRS] ranks  # Two to a lane, latest first.
    Lanes[MAX_GROUPS] within  # From the start of the current subtree.
    Lanes[MAX_GROUPS] right  # From its split.
    Lanes[MAX_GROUPS] beyond  # From its end.


cdef uint16_t[ROW_SIZE] EMPTY_ROW


cdef int code(Tables* model, Coder* coder, Visit* visit, uint32_t rank, bint learning) except -1 nogil:
    if model.root < 0:
        return 1
    if model.width == LANE_GROUP:
        if model.histories:
            return walk(<One*>NULL, model, coder, visit, rank, learning)
        return walk(<Bare*>NULL, model, coder, visit, rank, learning)
    if model.width == 2 * LANE_GROUP:
        return walk(<Two*>NULL, model, coder, visit, rank, learning)
    if model.width == 3 * LANE_GROUP:
        return walk(<Three*>NULL, model, coder, visit, rank, learning)
    return walk(<Four*>NULL, model, coder, visit, rank, learning)


cdef int walk(Shape* shape, Tables* model, Coder* coder, Visit* visit, uint32_t rank, bint learning) except -1 nogil:
    cdef Histories histories
    cdef Lanes[MAX_GROUPS] chosen_weights
    cdef Lanes[MAX_VECTOR_GROUPS] pull
    # A model that is not learning may be shared, so it keeps no trail: each lesson overwrites the last.
    cdef Lesson scratch
    cdef Lesson* lesson = &model.trail.lessons[0] if learning else &scratch
    cdef Lesson* last_lesson = lesson + MAX_LESSONS if learning else lesson
    cdef size_t number = model.root
    cdef Node* node = &model.nodes[number]
    cdef uint32_t[2] masses
    cdef int bit, applying

    # Learning from the last symbol now hides the time that this one's rows take to arrive.
    if learning:
        learn(shape, model)
    find_histories(shape, model, visit, &histories)
    add_selected_sets(shape, model, visit, chosen_weights)
    if model.dimensions:
        find_pull(model, visit, pull)

    while True:
        applying = first_four_unequal(histories.within[0], histories.beyond[0]) if history_groups(shape) else 0
        if node.rarity >= model.plain_rarity and not applying:
            rank = walk_plainly(model, coder, node, visit.excluded, rank, learning)
            break
        weigh_right(shape, &histories, node.split)
        if has_choice(node, visit.excluded, masses):
            choose_sets(lesson, number, node, applying)
            bit = decide(shape, model, coder, visit, node, masses, &histories, chosen_weights, pull, lesson, rank)
            lesson += (abs(lesson.error) >= model.tolerance) & (lesson != last_lesson)
        else:
            bit = forced_bit(masses)
        if learning:
            node.masses[bit] += model.mass_step
        if ends_at(node, bit):
            rank = leaf_rank(node, bit)
            break
        descend(shape, &histories, bit)
        number = node.children[bit]
        node = &model.nodes[number]

    if learning:
        keep_trail(model, visit, pull, lesson)
        model.symbols = min(model.symbols + 1, <uint32_t>MOST_SYMBOLS)
    return rank


cdef int walk_plainly(
    Tables* model, Coder* coder, Node* node, uint32_t excluded, uint32_t rank, bint learning
) except -1 nogil:
    """The rest of the way, by the masses alone."""
    cdef uint32_t[2] masses
    cdef int bit
    while True:
        prefetch(&model.nodes[node.children[0]])
        prefetch(&model.nodes[node.children[1]])
        if has_choice(node, excluded, masses):
            bit = code_bit(coder, rank >= node.split, squash(balance_of(masses)))
        else:
            bit = forced_bit(masses)
        if learning:
            node.masses[bit] += model.mass_step
        if ends_at(node, bit):
            return leaf_rank(node, bit)
        node = &model.nodes[node.children[bit]]


cdef inline void keep_trail(Tables* model, const Visit* visit, const Lanes* pull, const Lesson* end) noexcept nogil:
    cdef Trail* trail = model.trail
    cdef size_t group
    trail.lesson_count = end - &trail.lessons[0]
    memcpy(trail.sets, visit.sets, sizeof(visit.sets))
    if model.dimensions:
        memcpy(trail.vectors, visit.vectors, sizeof(visit.vectors))
        for group in range(<size_t>model.dimensions // LANE_GROUP):
            store(trail.pull + group * LANE_GROUP, pull[group])


# Histories.

cdef inline uint32_t find_row(const uint16_t* rows, uint32_t first, uint16_t check) noexcept nogil:
    cdef const uint16_t* one = rows + first
    cdef const uint16_t* other = rows + (first ^ ROW_SIZE)
    cdef bint emptier = other[0] | <uint32_t>other[1] << 16 < one[0] | <uint32_t>one[1] << 16
    return first ^ ROW_SIZE * ((one[ROW_SIZE - 1] != check) & ((other[ROW_SIZE - 1] == check) | emptier))


cdef inline void find_histories(Shape* shape, const Tables* model, Visit* visit, Histories* histories) noexcept nogil:
    cdef size_t group
    for group in range(history_groups(shape)):
        load_histories(model, visit, group * LANE_GROUP, histories.ranks[group])
        histories.within[group], histories.beyond[group] = weigh(histories.ranks[group], 1), splat(0)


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


cdef inline void weigh_right(Shape* shape, Histories* histories, int split) noexcept nogil:
    cdef size_t group
    for group in range(history_groups(shape)):
        histories.right[group] = weigh(histories.ranks[group], split)


cdef inline Lanes states(const Histories* histories, size_t group) noexcept nogil:
    cdef Lanes right = histories.right[group]
    return add(subtract(histories.within[group], right), shift_left(subtract(right, histories.beyond[group]), 4))


cdef inline void descend(Shape* shape, Histories* histories, int bit) noexcept nogil:
    cdef size_t group
    for group in range(history_groups(shape)):
        histories.within[group] = choose(splat(-bit), histories.right[group], histories.within[group])
        histories.beyond[group] = choose(splat(-bit), histories.beyond[group], histories.right[group])


# One decision.

cdef inline void add_selected_sets(Shape* shape, const Tables* model, const Visit* visit, Lanes* sums) noexcept nogil:
    """The share of the mixer's weights that is the same at every node."""
    cdef size_t group, selector
    for group in range(groups(shape)):
        sums[group] = load(model.lanes[group].weight)
        for selector in range(<size_t>model.selectors):
            sums[group] = add(sums[group], load(weights_of(shape, model.weights, visit.sets[selector], group)))


cdef inline void choose_sets(Lesson* lesson, size_t number, const Node* node, int applying) noexcept nogil:
    lesson.number = number
    lesson.history_set = applying * DEPTH_CLASSES + depth_class(node)
    lesson.node_set = HISTORY_SETS + min(number, <size_t>SETS - 1)


cdef inline int decide(
    Shape* shape,
    const Tables* model,
    Coder* coder,
    const Visit* visit,
    const Node* node,
    const uint32_t* masses,
    const Histories* histories,
    const Lanes* chosen_weights,
    const Lanes* pull,
    Lesson* lesson,
    uint32_t rank,
) except -1 nogil:
    """Code the decision at one node with every lane's help, and fill in the lesson that `choose_sets` began."""
    cdef size_t number = lesson.number, history_set = lesson.history_set, node_set = lesson.node_set, group
    cdef int32_t balance = balance_of(masses)
    cdef int32_t attraction = node_attraction(model, number, pull) if model.dimensions else 0
    cdef Lanes offsets, inputs, weights, sums = splat(0)
    for group in range(groups(shape)):
        offsets = find_offsets(&model.lanes[group], visit.keys + group * LANE_GROUP, number, node)
        if group < history_groups(shape):
            offsets = add(offsets, states(histories, group))
        inputs = read_inputs(model, &model.lanes[group], offsets, balance, attraction, &lesson.readings[group])
        weights = add(
            load(weights_of(shape, model.weights, history_set, group)),
            load(weights_of(shape, model.weights, node_set, group)),
        )
        sums = add(sums, product(inputs, high_half(add(weights, chosen_weights[group]))))
    cdef int32_t probability = squash(total(sums) >> 12)
    cdef int bit = code_bit(coder, rank >= node.split, probability)
    lesson.error = error_of(bit, probability)
    return bit


cdef inline Lanes find_offsets(
    const LaneGroup* lanes, const int32_t* keys, size_t number, const Node* node
) noexcept nogil:
    cdef Lanes places = bit_and(bit_xor(load(keys), splat(number)), load(lanes.mask))
    return add(places, load(lanes.base[node.rarity >= DEEP_RARITY]))


cdef inline Lanes read_inputs(
    const Tables* model, const LaneGroup* lanes, Lanes offsets, int32_t balance, int32_t attraction, Reading* reading
) noexcept nogil:
    store(reading.offsets, offsets)
    cdef Lanes entries = gather(model.entries, reading.offsets)
    cdef Lanes addends = add(
        bit_and(splat(balance), load(lanes.takes_balance)), bit_and(splat(attraction), load(lanes.takes_attraction))
    )
    cdef Lanes inputs = add(addends, shift_right(entries, INPUT_SHIFT))
    store(reading.entries, entries)
    store(reading.inputs, inputs)
    return inputs


# Learning.

cdef inline void learn(Shape* shape, Tables* model) noexcept nogil:
    """No lesson reads an entry that another changed, so the processor overlaps them."""
    cdef int32_t* weights = model.weights
    cdef Trail* trail = model.trail
    cdef Lesson* lesson = &trail.lessons[0]
    cdef const Lesson* end = lesson + trail.lesson_count
    cdef size_t history_set, node_set, group, selector
    cdef uint32_t prior_lane = model.prior_lane
    cdef int32_t rate = model.rate + model.boost * model.halving // (model.halving + model.symbols), error, prior
    cdef Lanes[MAX_GROUPS] all_steps  # Every lesson has the same selectors, so their sets take one step.
    cdef Lanes step, steps
    for group in range(groups(shape)):
        all_steps[group] = splat(0)
    while lesson != end:
        history_set, node_set, error = lesson.history_set, lesson.node_set, lesson.error
        step, prior = factor((error * rate + (1 << 14)) >> 15), input_of(lesson, prior_lane)
        for group in range(groups(shape)):
            steps = product(load(lesson.readings[group].inputs), step)
            train_lanes(&model.lanes[group], &lesson.readings[group], prior, error)
            all_steps[group] = add(all_steps[group], steps)
            add_to(weights_of(shape, weights, history_set, group), steps)
            add_to(weights_of(shape, weights, node_set, group), steps)
        lesson += 1
    update_entries(shape, model.entries, trail.lessons, end)
    for selector in range(<size_t>model.selectors):
        for group in range(groups(shape)):
            add_to(weights_of(shape, weights, trail.sets[selector], group), all_steps[group])
    if model.dimensions and trail.lesson_count:
        train_attraction(model)


cdef inline void train_lanes(const LaneGroup* lanes, Reading* reading, int32_t prior, int32_t mixed) noexcept nogil:
    """Replace each entry that was read by the amount to add to it. `mixed` is the mixer's error."""
    cdef Lanes went_left = splat(mixed >> 31), entry = load(reading.entries)
    cdef Lanes logit = add(load(reading.inputs), bit_and(splat(prior), load(lanes.takes_prior)))
    cdef Lanes error = miss(negate_if(went_left, logit))
    cdef Lanes learned = shift_right(entry, EVIDENCE_BITS), before = bit_and(entry, splat((1 << EVIDENCE_BITS) - 1))
    cdef Lanes evidence = minimum(add(before, shift_right(add(error, splat(512)), 10)), load(lanes.most_evidence))
    cdef Lanes step = quotient(product(error, load(lanes.gain)), add(load(lanes.inertia), evidence))
    step = subtract(negate_if(went_left, step), product(shift_right(entry, INPUT_SHIFT), load(lanes.decay)))
    step = maximum(minimum(step, subtract(splat(ENTRY_LIMIT), learned)), subtract(splat(-ENTRY_LIMIT), learned))
    store(reading.entries, add(shift_left(step, EVIDENCE_BITS), subtract(evidence, before)))


cdef inline void update_entries(Shape* shape, int32_t* entries, const Lesson* lesson, const Lesson* end) noexcept nogil:
    cdef size_t group
    while lesson != end:
        for group in range(groups(shape)):
            scatter_add(entries, lesson.readings[group].offsets, lesson.readings[group].entries)
        lesson += 1


# The reference's small functions.

cdef inline Lanes weigh(const Lanes* pairs, int split) noexcept nogil:
    return add(
        add(weigh_pairs(pairs[0], split, 5, 3), weigh_pairs(pairs[1], split, 2, 2)),
        add(weigh_pairs(pairs[2], split, 1, 1), weigh_pairs(pairs[3], split, 1, 0)),
    )


cdef inline bint has_choice(const Node* node, uint32_t excluded, uint32_t* masses) noexcept nogil:
    masses[0], masses[1] = node.masses[0], node.masses[1]
    if excluded:
        masses[0] *= not (ends_at(node, 0) and node.split == excluded + 1)
        masses[1] *= not (ends_at(node, 1) and node.split == excluded)
    return masses[0] != 0 and masses[1] != 0


cdef inline int forced_bit(const uint32_t* masses) except -1 nogil:
    if not masses[0] | masses[1]:
        fail("it holds more symbols than it declares")
    return not masses[0]


cdef inline int32_t error_of(int32_t bit, int32_t probability) noexcept nogil:
    return ((bit << 16) - probability) >> 1


cdef inline int32_t balance_of(const uint32_t* masses) noexcept nogil:
    return rough_log2(masses[1]) - rough_log2(masses[0])


cdef inline Lanes miss(Lanes logit) noexcept nogil:
    cdef Lanes negative = shift_right(logit, 31)
    cdef Lanes tail = maximum(subtract(splat(65535), product(negate_if(negative, logit), splat(14))), splat(0))
    return bit_xor(shift_right(square(square(square(tail))), 2), bit_and(negative, splat(32767)))


# Shapes and vectors.

cdef inline size_t groups(Shape* shape) noexcept nogil:
    return sizeof(shape.groups)


cdef inline size_t history_groups(Shape* shape) noexcept nogil:
    return sizeof(shape.histories) - 1


cdef inline int32_t* weights_of(Shape* shape, int32_t* weights, size_t chosen_set, size_t group) noexcept nogil:
    return weights + (chosen_set * groups(shape) + group) * LANE_GROUP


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
