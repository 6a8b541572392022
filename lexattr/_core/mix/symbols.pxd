cimport cython
from libc.stdint cimport uint16_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

from lexattr._core.mix.arithmetic cimport context_hash
from lexattr._core.mix.limits cimport LANE_GROUP, SETS
from lexattr._core.mix.tables cimport HISTORY_SETS, MAX_GROUPS, ROW_SIZE, RUN_LEVELS, Context, Tables, Visit, Walk
from lexattr._core.mix.tree cimport SymbolTree
from lexattr._core.common.rangecoder cimport Coder, code_bit
from lexattr._core.common.runtime cimport Arena, bit_length, prefetch


cdef enum:
    ENTRIES_A_LINE = 16  # Of cache. Each table of entries starts on one.
    LONGEST_RUN = 4095
    MOST_TRIES = 1 << 15


@cython.final
cdef class SymbolModel:
    cdef readonly SymbolTree tree  # Owns the nodes that `tables` points to.
    cdef Arena arena  # Owns `tables` and its arrays.
    cdef Tables* tables  # All that coding a symbol reads.
    cdef Walk code  # The build of walk.pxi that was chosen when it was made.
    cdef size_t entry_count  # The length of `tables.entries`.
    cdef size_t row_items  # That of `tables.rows`, with the shortcuts after them. A multiple of 8.
    cdef size_t weight_count  # That of `tables.weights`.
    cdef size_t vector_count  # That of `tables.energies`.

    cdef int allocate(self) except -1
    cpdef SymbolModel copy(self)
    cdef int lay_out_entries(self, plan) except -1


cdef inline uint64_t hashed(const Context* context, const uint32_t* features) noexcept nogil:
    return context_hash(
        context.salt, features[context.features[0]], features[context.features[1]], features[context.features[2]]
    )


cdef inline void prepare(const Tables* model, const uint32_t* features, Visit* visit) noexcept nogil:
    """Hash the contexts, and start fetching what they name."""
    cdef uint64_t value
    cdef int index, line
    visit.excluded = 0
    for index in range(model.histories):
        value = hashed(&model.contexts[index], features)
        visit.rows[index] = (value >> model.row_shift) * ROW_SIZE
        visit.checks[index] = <uint16_t>(value >> 24)
        prefetch(model.rows + visit.rows[index])
    # One memset of them all would be a slow string instruction.
    for index in range(MAX_GROUPS):
        if index * LANE_GROUP < model.width:
            memset(&visit.keys[index * LANE_GROUP], 0, sizeof(visit.keys) // MAX_GROUPS)
    for index in range(model.histories, model.histories + model.hashed):
        value = hashed(&model.contexts[index], features) >> 32
        visit.keys[model.contexts[index].salt] = <uint32_t>value
        prefetch(model.entries + ENTRIES_A_LINE + (value & model.logit_mask))
    for index in range(model.selectors):
        value = hashed(&model.selector_contexts[index], features)
        visit.sets[index] = HISTORY_SETS + SETS * (1 + index) + (value >> 56)
    for index in range(model.attractors):
        value = visit.vectors[index] = hashed(&model.attractor_contexts[index], features) >> model.vector_shift
        prefetch(model.energies + value)
        line = 0
        while line < model.dimensions:
            prefetch(model.vectors + value * model.dimensions + line)
            line += ENTRIES_A_LINE


cdef inline void remember(Tables* model, const Visit* visit, uint32_t rank) noexcept nogil:
    cdef uint16_t* row
    cdef uint32_t[3] kept
    cdef uint32_t found
    cdef int lane, pair
    for lane in range(model.histories):
        row = model.rows + visit.rows[lane]
        found = -<uint32_t>(row[ROW_SIZE - 1] == visit.checks[lane])
        for pair in range(3):
            memcpy(&kept[pair], row + 2 * pair, 4)
            kept[pair] &= found
        for pair in range(3):
            memcpy(row + 1 + 2 * pair, &kept[pair], 4)
        row[0] = rank
        row[ROW_SIZE - 1] = visit.checks[lane]


cdef inline uint16_t* find_shortcut(const Tables* model, const uint32_t* features) noexcept nogil:
    return model.shortcuts + 2 * (RUN_LEVELS + (hashed(&model.shortcut_context, features) >> model.shortcut_shift))


cdef inline int code_symbol(
    Tables* model, Walk code, Coder* coder, const uint32_t* features, uint32_t rank, bint learning
) except -1 nogil:
    cdef uint16_t* shortcut = NULL
    cdef uint16_t* level = NULL
    cdef uint32_t run, miss, guess = 0
    cdef Visit visit
    if model.shortcut_miss:
        shortcut = find_shortcut(model, features)
        run = shortcut[1]
        level = model.shortcuts + 2 * bit_length(run * run)
        miss = (2 * <uint32_t>level[0] + 1 << 15) // (level[1] + run + 1) + 1
        # A restored table may hold any rank.
        if miss < model.shortcut_miss and <uint32_t>shortcut[0] - 1 < model.leaves:
            guess = shortcut[0]
    if guess and not code_bit(coder, rank != guess, miss):
        rank = guess
    else:
        prepare(model, features, &visit)
        visit.excluded = guess
        rank = code(model, coder, &visit, rank, learning)
        if learning:
            remember(model, &visit, rank)
    if learning and shortcut:
        train_shortcut(shortcut, level, rank)
    return rank


cdef inline void train_shortcut(uint16_t* shortcut, uint16_t* level, uint32_t rank) noexcept nogil:
    level[0] += rank != shortcut[0]
    level[1] += 1
    if level[1] >= MOST_TRIES:
        level[0], level[1] = level[0] >> 1, level[1] >> 1
    if rank == shortcut[0]:
        shortcut[1] = min(shortcut[1] + 1, <int>LONGEST_RUN)
    else:
        shortcut[1] >>= 2
        if not shortcut[1]:
            shortcut[0] = rank
