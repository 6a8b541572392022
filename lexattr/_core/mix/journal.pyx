"""Lists what a copy of a model has learned, so that only those places need be copied again.

The reference has no twin of this, and copies everything. Each index here is one that the walk has used, or could have.
"""

cimport cython
from libc.stdint cimport int32_t, uint16_t, uint32_t
from libc.string cimport memcpy

from lexattr._core.common.runtime cimport Buffer
from lexattr._core.mix.limits cimport LANE_GROUP
from lexattr._core.mix.symbols cimport SymbolModel, find_shortcut, prepare
from lexattr._core.mix.tables cimport DEEP_RARITY, HISTORY_STATES, ROW_SIZE, RUN_LEVELS, LaneGroup, Tables, Visit
from lexattr._core.mix.tree cimport Node, ends_at

cdef enum:
    # Past one step for so many bytes of tables, coding has cost about as much as a new copy does.
    TABLE_BYTES_A_STEP = 2048


@cython.final
cdef class Journal:
    def __cinit__(self, models):
        cdef SymbolModel model
        cdef size_t size = 0
        for model in models:
            size += 2 * model.row_items + 4 * (model.entry_count + model.vector_count * model.tables.dimensions)
        self.buffer, self.room = Buffer(), size // TABLE_BYTES_A_STEP

    cdef int note(self, const Step* step) except -1 nogil:
        self.overflowed |= self.count == self.room
        if not self.overflowed:
            self.steps = <Step*>self.buffer.reserve((self.count + 1) * sizeof(Step))
            self.steps[self.count] = step[0]
            self.count += 1
        return 0

    cdef int note_word(self, int part, const Visit* visit, uint32_t rank, uint32_t word_hash) except -1 nogil:
        cdef Step step
        if self.overflowed:
            return 0
        step.visit, step.part, step.rank, step.shortcut, step.word_hash = visit[0], part, rank, 0, word_hash
        return self.note(&step)

    cdef int note_symbol(self, int part, const Tables* model, const uint32_t* features, uint32_t rank) except -1 nogil:
        cdef Step step
        if self.overflowed:
            return 0
        prepare(model, features, &step.visit)
        step.part, step.rank, step.word_hash = part, rank, 0
        step.shortcut = find_shortcut(model, features) - model.shortcuts
        return self.note(&step)

    cdef void rewind(self, uint32_t part, SymbolModel model, SymbolModel original) noexcept nogil:
        """The model is a copy of the original, which has not changed since."""
        cdef Tables* to = model.tables
        cdef const Tables* source = original.tables
        cdef size_t index, start
        cdef int lane
        for index in range(self.count):
            if self.steps[index].part == part:
                rewind_contexts(to, source, &self.steps[index])
                rewind_path(to, source, &self.steps[index])
        # These are small, whatever the model was trained on.
        for lane in range(to.histories):
            start = to.lanes[lane // LANE_GROUP].base[0][lane % LANE_GROUP]
            memcpy(to.entries + start, source.entries + start, 2 * HISTORY_STATES * sizeof(int32_t))
        memcpy(to.weights, source.weights, model.weight_count * sizeof(int32_t))
        memcpy(to.shortcuts, source.shortcuts, 2 * RUN_LEVELS * sizeof(uint16_t))
        to.trail[0], to.symbols = source.trail[0], source.symbols


cdef void rewind_contexts(Tables* to, const Tables* source, const Step* step) noexcept nogil:
    cdef size_t pair
    cdef int index
    for index in range(to.histories):
        pair = step.visit.rows[index] & ~<uint32_t>ROW_SIZE
        memcpy(to.rows + pair, source.rows + pair, 2 * ROW_SIZE * sizeof(uint16_t))
    for index in range(to.attractors):
        rewind_vector(to, source, step.visit.vectors[index])
    memcpy(to.shortcuts + step.shortcut, source.shortcuts + step.shortcut, 2 * sizeof(uint16_t))


cdef void rewind_path(Tables* to, const Tables* source, const Step* step) noexcept nogil:
    cdef int32_t number = to.root, offset
    cdef const Node* node
    cdef const LaneGroup* lanes
    cdef int lane, side
    while number >= 0:
        node = &source.nodes[number]
        to.nodes[number] = node[0]
        for lane in range(to.histories, to.width):
            lanes = &to.lanes[lane // LANE_GROUP]
            offset = (step.visit.keys[lane] ^ number) & lanes.mask[lane % LANE_GROUP]
            offset += lanes.base[node.rarity >= DEEP_RARITY][lane % LANE_GROUP]
            to.entries[offset] = source.entries[offset]
        if to.dimensions:
            rewind_vector(to, source, to.first_node_vector + number)
        side = step.rank >= node.split
        number = -1 if ends_at(node, side) else node.children[side]


cdef inline void rewind_vector(Tables* to, const Tables* source, size_t index) noexcept nogil:
    cdef size_t start = index * to.dimensions
    memcpy(to.vectors + start, source.vectors + start, to.dimensions * sizeof(int32_t))
    to.energies[index] = source.energies[index]
