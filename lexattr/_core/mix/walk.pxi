# SymbolModel.code: one symbol's way down the tree. It is built once for each form of lanes.h.
#
# Every index is safe whatever the payload or a restored table holds: a node's number comes from the tree, a hashed
# offset is masked, and a history's state is below HISTORY_STATES because splits only narrow on the way down.

from cpython.pycapsule cimport PyCapsule_New
from libc.stdint cimport int32_t, uint16_t, uint32_t, uint64_t
from libc.stdlib cimport abs
from libc.string cimport memcpy

from lexattr._core.common.lanes cimport (
    LANES_NAME, Lanes, add, bit_and, bit_xor, first_four_unequal, gather, high_half, load, load_rows, maximum, minimum,
    product, quotient, scatter_add, shift_left, shift_right, splat, square, store, subtract, total, weigh_pairs
)
from lexattr._core.mix.arithmetic cimport LOGIT_LIMIT, annealed, clamp, context_hash, rough_log2, squash
from lexattr._core.mix.tables cimport (
    DEEP_RARITY, EVIDENCE_BITS, HISTORY_SETS, LANE_GROUP, LESSON_HEAD, LONGEST_LESSON, MAX_GROUPS, MAX_LESSONS,
    MAX_VECTOR_GROUPS, ROW_SIZE, SETS, LaneGroup, Lesson, Tables, Trail, Visit
)
from lexattr._core.mix.tree cimport Node, ends_at
from lexattr._core.common.rangecoder cimport Coder, code_bit
from lexattr._core.common.runtime cimport fail, prefetch

include "attraction.pxi"


cdef enum:
    ROW_PAIRS = 4
    ENTRY_LIMIT = 15 << 15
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
    cdef size_t groups = sizeof(shape.groups), history_groups = sizeof(shape.histories) - 1
    cdef size_t width = groups * LANE_GROUP, lesson_items = LESSON_HEAD + 3 * width
    cdef Lanes[MAX_GROUPS][ROW_PAIRS] histories
    cdef Lanes[MAX_GROUPS] within, beyond, right, chosen_weights
    cdef Lanes[MAX_VECTOR_GROUPS] pull
    # A model that is not learning may be shared, so it keeps no trail: each lesson overwrites the last.
    cdef int32_t[LONGEST_LESSON] scratch
    cdef Trail* trail = model.trail
    cdef int32_t* lesson = &trail.lessons[0] if learning else &scratch[0]
    cdef int32_t* last_lesson = lesson + MAX_LESSONS * lesson_items if learning else lesson
    cdef int32_t* kept
    cdef const LaneGroup* lanes
    cdef Node* node = &model.nodes[model.root]
    cdef Lanes offset, entry, inputs, weights, sums
    cdef size_t group, chosen, at, history_set, node_set, number = model.root
    cdef uint32_t[2] masses
    cdef int32_t attraction = 0, balance, probability, error
    cdef int bit, applying = 0

    # Learning from the last symbol now hides the time that this one's rows take to arrive.
    if learning:
        learn(shape, model)
    for group in range(groups):
        if group < history_groups:
            load_histories(model, visit, group * LANE_GROUP, histories[group])
            within[group], beyond[group] = weigh(histories[group], 1), splat(0)
        chosen_weights[group] = load(model.lanes[group].weight)
        for chosen in range(<size_t>model.selectors):
            at = visit.sets[chosen] * width + group * LANE_GROUP
            chosen_weights[group] = add(chosen_weights[group], load(model.weights + at))
    if model.dimensions:
        find_pull(model, visit, pull)

    while True:
        if history_groups:
            applying = first_four_unequal(within[0], beyond[0])
        if node.rarity >= model.plain_rarity and not applying:
            rank = walk_plainly(model, coder, node, visit.excluded, rank, learning)
            break
        for group in range(history_groups):
            right[group] = weigh(histories[group], node.split)
        if has_choice(node, visit.excluded, masses):
            balance = rough_log2(masses[1]) - rough_log2(masses[0])
            if model.dimensions:
                attraction = node_attraction(model, number, pull)
            history_set = (<Lesson*>lesson).history_set = (applying * 8 + (node.flags >> 2)) * width
            node_set = (<Lesson*>lesson).node_set = (HISTORY_SETS + min(number, <size_t>SETS - 1)) * width
            (<Lesson*>lesson).number = number
            sums = splat(0)
            for group in range(groups):
                lanes, at = &model.lanes[group], group * LANE_GROUP
                kept = lesson + LESSON_HEAD + at
                offset = bit_and(bit_xor(load(visit.keys + at), splat(number)), load(lanes.mask))
                offset = add(offset, load(lanes.base[node.rarity >= DEEP_RARITY]))
                if group < history_groups:
                    offset = add(offset, history_state(within[group], right[group], beyond[group]))
                store(kept, offset)
                entry = gather(model.entries, kept)
                inputs = add(
                    bit_and(splat(balance), load(lanes.takes_balance)),
                    bit_and(splat(attraction), load(lanes.takes_attraction)),
                )
                inputs = add(inputs, shift_right(entry, 19))
                store(kept + width, entry)
                store(kept + 2 * width, inputs)
                weights = add(load(model.weights + history_set + at), load(model.weights + node_set + at))
                sums = add(sums, product(inputs, high_half(add(weights, chosen_weights[group]))))
            probability = squash(total(sums) >> 12)
            bit = code_bit(coder, rank >= node.split, probability)
            error = (<Lesson*>lesson).error = ((bit << 16) - probability) >> 1
            lesson += lesson_items * ((abs(error) >= model.tolerance) & (lesson != last_lesson))
        else:
            bit = forced_bit(masses)

        if learning:
            node.masses[bit] += model.mass_step
        if ends_at(node, bit):
            rank = node.split - 1 + bit
            break
        for group in range(history_groups):
            within[group] = choose(splat(-bit), right[group], within[group])
            beyond[group] = choose(splat(-bit), beyond[group], right[group])
        number = node.children[bit]
        node = &model.nodes[number]

    if learning:
        trail.items = lesson - &trail.lessons[0]
        memcpy(trail.sets, visit.sets, sizeof(visit.sets))
        if model.dimensions:
            memcpy(trail.vectors, visit.vectors, sizeof(visit.vectors))
            for group in range(<size_t>model.dimensions // LANE_GROUP):
                store(trail.pull + group * LANE_GROUP, pull[group])
        model.symbols = min(model.symbols + 1, <uint32_t>MOST_SYMBOLS)
    return rank


cdef int walk_plainly(
    Tables* model, Coder* coder, Node* node, uint32_t excluded, uint32_t rank, bint learning
) except -1 nogil:
    cdef uint32_t[2] masses
    cdef int bit
    while True:
        prefetch(&model.nodes[node.children[0]])
        prefetch(&model.nodes[node.children[1]])
        if has_choice(node, excluded, masses):
            bit = code_bit(coder, rank >= node.split, squash(rough_log2(masses[1]) - rough_log2(masses[0])))
        else:
            bit = forced_bit(masses)
        if learning:
            node.masses[bit] += model.mass_step
        if ends_at(node, bit):
            return node.split - 1 + bit
        node = &model.nodes[node.children[bit]]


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


cdef inline void learn(Shape* shape, Tables* model) noexcept nogil:
    """No lesson reads an entry that another changed, so the processor overlaps them."""
    cdef size_t groups = sizeof(shape.groups), width = groups * LANE_GROUP, lesson_items = LESSON_HEAD + 3 * width
    cdef size_t start = 0, end = model.trail.items, group, chosen, at
    cdef int32_t* weights = model.weights
    cdef int32_t* entries = model.entries
    cdef int32_t* lessons = model.trail.lessons
    cdef int32_t* kept
    cdef Lesson lesson
    cdef int32_t rate = model.rate + model.boost * model.halving // (model.halving + model.symbols), prior
    cdef Lanes[MAX_GROUPS] all_steps
    cdef Lanes step, steps, inputs
    for group in range(groups):
        all_steps[group] = splat(0)
    while start < end:
        lesson, kept = (<Lesson*>(lessons + start))[0], lessons + start + LESSON_HEAD
        step = factor((lesson.error * rate + (1 << 14)) >> 15)
        prior = kept[2 * width + model.prior_lane]
        for group in range(groups):
            at = group * LANE_GROUP
            inputs = load(kept + 2 * width + at)
            steps = product(inputs, step)
            all_steps[group] = add(all_steps[group], steps)
            add_to(weights + lesson.history_set + at, steps)
            add_to(weights + lesson.node_set + at, steps)
            steps = lane_steps(&model.lanes[group], load(kept + width + at), inputs, prior, lesson.error >> 31)
            store(kept + width + at, steps)
        start += lesson_items
    start = LESSON_HEAD
    while start < end:
        for group in range(groups):
            scatter_add(entries, lessons + start + group * LANE_GROUP, lessons + start + width + group * LANE_GROUP)
        start += lesson_items
    for chosen in range(<size_t>model.selectors):
        for group in range(groups):
            add_to(weights + model.trail.sets[chosen] * width + group * LANE_GROUP, all_steps[group])
    if model.dimensions and end:
        train_attraction(model, lesson_items, LESSON_HEAD + 2 * width)


cdef inline uint32_t find_row(const uint16_t* rows, uint32_t first, uint16_t check) noexcept nogil:
    cdef const uint16_t* one = rows + first
    cdef const uint16_t* other = rows + (first ^ ROW_SIZE)
    cdef bint emptier = other[0] | <uint32_t>other[1] << 16 < one[0] | <uint32_t>one[1] << 16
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


cdef inline Lanes lane_steps(const LaneGroup* lanes, Lanes entry, Lanes logit, int32_t prior, int left) noexcept nogil:
    cdef Lanes went_left = splat(left)
    cdef Lanes error = miss(negate_if(went_left, add(logit, bit_and(splat(prior), load(lanes.takes_prior)))))
    cdef Lanes before = bit_and(entry, splat((1 << EVIDENCE_BITS) - 1))
    cdef Lanes evidence = minimum(add(before, shift_right(add(error, splat(512)), 10)), load(lanes.most_evidence))
    cdef Lanes step = quotient(product(error, load(lanes.gain)), add(load(lanes.inertia), evidence))
    step = subtract(negate_if(went_left, step), product(shift_right(entry, 19), load(lanes.decay)))
    cdef Lanes learned = shift_right(entry, EVIDENCE_BITS)
    step = maximum(minimum(step, subtract(splat(ENTRY_LIMIT), learned)), subtract(splat(-ENTRY_LIMIT), learned))
    return add(shift_left(step, EVIDENCE_BITS), subtract(evidence, before))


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
