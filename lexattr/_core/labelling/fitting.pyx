"""Fits weights that shorten the code of the labels, by ascent on the duals of one text at a time."""

cimport cython
from cpython.array cimport array, clone
from libc.stdint cimport int16_t, int32_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memset

from lexattr._core.common.characters cimport SymbolView, new_symbols
from lexattr._core.common.runtime cimport Arena, Buffer, checkpoint, prefetch
from lexattr._core.labelling.features cimport (
    AHEAD,
    FAMILIES,
    MOST_ROWS,
    Feature,
    KeyTable,
    Slot,
    Tally,
    find,
    home,
    square_root,
)


cpdef enum:
    VALUE_BITS = 15
    SCORE_BITS = 10
    BIAS_VALUE = 6554


cdef enum:
    HALF = 16
    MOST_DUAL = (1 << 15) - 1
    # Rows are taken in whole vectors, which run on into the next row. Those lanes' sums are unused, and their steps 0.
    LANES = 8
    CHECKPOINT_CELLS = 1 << 25


cdef struct Example:
    size_t start  # Of its uses. The last of them is the bias.
    size_t count
    uint32_t label
    uint64_t[<int>FAMILIES] unknown


cdef struct Vector:
    const uint32_t* uses
    const int16_t* values
    size_t count


@cython.final
cdef class Examples:
    cdef Arena arena
    cdef Buffer buffer
    cdef Example* examples
    cdef uint32_t* uses  # A row, above 8 bits of strength.
    cdef size_t count, use_count, width, height
    cdef size_t work  # In cells, since the last checkpoint.

    def __cinit__(self, list texts not None, labels, size_t width, keys):
        cdef SymbolView label_view = SymbolView(labels), key_view = SymbolView(keys)
        cdef tuple held = tuple(texts)
        if len(labels) != len(held) or max(labels, default=0) >= width or key_view.count >= MOST_ROWS:
            raise ValueError("the labels or the keys do not fit")
        self.arena, self.buffer = Arena(), Buffer()
        self.count, self.width, self.height = len(held), width, key_view.count
        self.examples = <Example*>self.arena.allocate(self.count, sizeof(Example))
        cdef KeyTable rows = KeyTable(self.height)
        cdef Tally tally = Tally()
        cdef const uint8_t* data
        cdef size_t index, size
        cdef bytes text
        for index in range(self.height):
            find(rows.keys, key_view.data[index])[0] = Slot(key_view.data[index], <uint32_t>index + 1)
        for index in range(self.count):
            text = held[index]
            data, size = text, len(text)
            self.examples[index].label = label_view.data[index]
            with nogil:
                tally.read(data, size)
                self.append(self.examples + index, tally, rows)

    cdef int append(self, Example* example, Tally tally, KeyTable rows) except -1 nogil:
        cdef const Feature* feature
        cdef uint32_t row, strength
        cdef size_t index
        self.uses = <uint32_t*>self.buffer.reserve((self.use_count + tally.count + 1) * sizeof(uint32_t))
        example.start = self.use_count
        for index in range(tally.count):
            feature = tally.features + index
            if index + AHEAD < tally.count:
                prefetch(home(rows.keys, feature[<int>AHEAD].key))
            row, strength = find(rows.keys, feature.key).value, tally.strengths[feature.count]
            if row:
                self.uses[self.use_count] = (row - 1) << 8 | strength
                self.use_count += 1
            else:
                example.unknown[feature.family] += strength * strength
        self.uses[self.use_count] = <uint32_t>self.height << 8
        self.use_count += 1
        example.count = self.use_count - example.start
        return 0

    def spread(self, members):
        cdef SymbolView view = self.check(members, True)
        texts = new_symbols(self.height)
        cdef SymbolView counts = SymbolView(texts)
        cdef const Example* example
        cdef size_t index, use
        with nogil:
            for index in range(view.count):
                example = self.examples + view.data[index]
                for use in range(example.start, example.start + example.count - 1):
                    counts.data[self.uses[use] >> 8] += 1
                self.worked(example.count * LANES)
        return texts

    def fit(self, members, bytes scales not None, int stiffness, size_t passes):
        cdef SymbolView view = self.check(
            members, <size_t>len(scales) == self.height + <int>FAMILIES and 0 < stiffness < 1 << 16
        )
        cdef const uint8_t* scale = scales
        cdef Arena arena = Arena()
        cdef size_t width = self.width, cells = (self.height + 1) * width, index
        cdef size_t lanes = (width + LANES - 1) // LANES * LANES
        cdef int32_t* weights = <int32_t*>arena.allocate(cells + LANES, sizeof(int32_t))
        cdef int16_t* values = <int16_t*>arena.reserve(self.use_count, sizeof(int16_t))
        cdef int16_t* duals = <int16_t*>arena.allocate(self.count, width * sizeof(int16_t))
        cdef int32_t* sums = <int32_t*>arena.reserve(lanes, sizeof(int32_t))
        cdef int16_t* steps = <int16_t*>arena.allocate(lanes, sizeof(int16_t))
        cdef uint32_t* order = <uint32_t*>arena.reserve(view.count, sizeof(uint32_t))
        cdef uint64_t state = 0
        cdef const Example* example
        cdef Vector vector
        cdef array result = clone(array("h"), cells, False)
        with nogil:
            for index in range(view.count):
                order[index] = view.data[index]
                self.write_vector(self.examples + order[index], scale, values)
            for index in range(cells):
                weights[index] = 1 << (HALF - 1)
            for _ in range(passes):
                state = shuffle(order, view.count, state)
                for index in range(view.count):
                    example = self.examples + order[index]
                    vector = Vector(self.uses + example.start, values + example.start, example.count)
                    add_rows(sums, weights, width, lanes, vector)
                    if improve_duals(duals + order[index] * width, steps, sums, width, example.label, stiffness):
                        move_rows(steps, weights, width, lanes, vector)
                    self.worked((example.count + LANES) * lanes)
            for index in range(cells):
                result.data.as_shorts[index] = <int16_t>(weights[index] >> HALF)
        return result

    cdef SymbolView check(self, members, bint options_fit):
        cdef SymbolView view = SymbolView(members)
        if not options_fit or max(members, default=-1) >= self.count:
            raise ValueError("a member or an option is out of range")
        return view

    cdef int write_vector(self, const Example* example, const uint8_t* scales, int16_t* values) except -1 nogil:
        cdef size_t bias = example.start + example.count - 1, index
        cdef uint64_t mass = 0, inverse
        for index in range(example.start, bias):
            values[index] = <int16_t>((self.uses[index] & 0xFF) * scales[self.uses[index] >> 8])
            mass += values[index] * values[index]
        for index in range(<size_t>FAMILIES):
            mass += example.unknown[index] * scales[self.height + index] * scales[self.height + index]
        inverse = (<uint64_t>1 << (VALUE_BITS + 24)) // (square_root(mass) + 1)
        for index in range(example.start, bias):
            values[index] = <int16_t>(<uint64_t>values[index] * inverse >> 24)
        values[bias] = BIAS_VALUE
        return self.worked(example.count * LANES)

    cdef int worked(self, size_t cells) except -1 nogil:
        self.work += cells
        if self.work >= CHECKPOINT_CELLS:
            self.work = 0
            checkpoint()
        return 0


# This and `move_rows` are written so that a compiler makes vector code of their inner loops.
cdef void add_rows(int32_t* sums, const int32_t* weights, size_t width, size_t lanes, Vector vector) noexcept nogil:
    cdef size_t index, lane
    cdef const int32_t* row
    cdef int16_t value
    memset(sums, 0, lanes * sizeof(int32_t))
    for index in range(vector.count):
        if index + AHEAD < vector.count:
            row = weights + (vector.uses[index + AHEAD] >> 8) * width
            prefetch(row)
            prefetch(row + width - 1)
        row, value = weights + (vector.uses[index] >> 8) * width, vector.values[index]
        for lane in range(lanes):
            sums[lane] += value * <int16_t>(row[lane] >> HALF)


cdef void move_rows(const int16_t* steps, int32_t* weights, size_t width, size_t lanes, Vector vector) noexcept nogil:
    cdef size_t index, lane
    cdef int32_t* row
    cdef int16_t value
    for index in range(vector.count):
        row, value = weights + (vector.uses[index] >> 8) * width, vector.values[index]
        for lane in range(lanes):
            row[lane] += value * steps[lane]


cdef bint improve_duals(int16_t* duals, int16_t* steps, const int32_t* sums, size_t width, size_t right, int stiffness
                        ) noexcept nogil:
    """Return whether any step is not 0."""
    cdef int32_t start = <int32_t>((2 << SCORE_BITS) // width) - (1 << SCORE_BITS)
    cdef int32_t gain = (1 << 20) // (256 + stiffness), score, sign, dual, moved = 0
    cdef size_t label
    for label in range(width):
        score, sign = start + (sums[label] >> (2 * VALUE_BITS - HALF)), 1 if label == right else -1
        dual = min(max((1 << SCORE_BITS) - sign * score + duals[label], 0) * gain >> 12, <int32_t>MOST_DUAL)
        steps[label] = <int16_t>(sign * (dual - duals[label]))
        duals[label] = <int16_t>dual
        moved |= steps[label]
    return moved != 0


cdef uint64_t shuffle(uint32_t* order, size_t count, uint64_t state) noexcept nogil:
    cdef size_t other
    while count > 1:
        state = state * 6364136223846793005ULL + 1442695040888963407ULL
        other = (state >> 32) * count >> 32
        count -= 1
        order[count], order[other] = order[other], order[count]
    return state
