# A small network that scores every link of a sentence, in integer arithmetic. Each scoring_*.pyx builds it.

cimport cython
from cpython.array cimport array, clone
from libc.stdint cimport int16_t, int32_t
from libc.string cimport memcpy, memset

from lexattr._core.attraction.pairs cimport SCORE_BITS
from lexattr._core.attraction.terms cimport LONGEST_SENTENCE
from lexattr._core.common.runtime cimport Arena

from math import isqrt

from lexattr._core.attraction import planar
from lexattr._core.linking import evidence


cdef extern from "dense.h" nogil:
    const char* INSTRUCTIONS "LX_DENSE_NAME"
    void dense "lx_dense"(const int16_t* weights, const int16_t* inputs, size_t twos, int32_t* sums) noexcept


cpdef enum:
    MAX_VALUE = (1 << 13) - 1
    MAX_WEIGHT = (1 << 10) - 1
    MOST_INPUTS = 256

cdef enum:
    VALUE_BITS = 8
    WORDS = <int>LONGEST_SENTENCE
    # Outputs are found this many at a time, from inputs taken in twos. Both are padded with zero weights.
    GROUP = 16
    # Holds any layer's inputs, or its outputs, with their padding: `offer` has three for each input of `judge`.
    INPUT_ROOM = 256
    OUTPUT_ROOM = 3 * 256

NAME = INSTRUCTIONS.decode()

assert VALUE_BITS == evidence.VALUE_BITS
cdef int32_t MAX_SCORE = planar.MAX_SCORE
cdef array SCORES = array("i")


cdef struct Layer:
    int outputs
    int inputs
    int16_t* rows  # The weights as they were given.
    int16_t* weights  # And as `dense` takes them.
    int32_t* biases


@cython.final
cdef class Network:
    cdef Arena arena  # Owns the layers and the steps.
    cdef Layer* looks
    cdef int* steps
    cdef int depth  # How many there are of those two.
    cdef Layer read, offer, root, meet, judge
    cdef int word_width
    cdef int32_t[WORDS] scales

    def __cinit__(self, layers, steps):
        cdef int index
        if len(layers) != len(steps) + 5 or not all([0 < step <= WORDS for step in steps]):
            raise ValueError("the layers do not fit together")
        self.arena, self.depth = Arena(), len(steps)
        cdef Layer* made = <Layer*>self.arena.allocate(self.depth + 5, sizeof(Layer))
        self.steps = <int*>self.arena.allocate(self.depth + 1, sizeof(int))
        for index in range(self.depth):
            self.steps[index] = steps[index]
        for index in range(self.depth + 5):
            made[index] = new_layer(self.arena, layers[index][0], <array?>layers[index][1])
        self.read, self.looks, self.offer = made[0], made + 1, made[self.depth + 1]
        self.root, self.meet, self.judge = made[self.depth + 2], made[self.depth + 3], made[self.depth + 4]
        shapes = [(made[index].outputs, made[index].inputs) for index in range(self.depth + 5)]
        state, link = self.read.outputs, self.meet.outputs
        self.word_width = self.read.inputs - 2 * self.meet.inputs
        wanted = [(state, 3 * state)] * self.depth + [(3 * link, state), (1, state), shapes[self.depth + 3], (2, link)]
        if shapes[1:] != wanted or self.word_width < 1:
            raise ValueError("the layers do not fit together")
        for index in range(WORDS):
            self.scales[index] = isqrt((1 << 2 * VALUE_BITS) // max(index, 1))

    def scores(self, array of_words not None, array of_pairs not None):
        cdef int size = min(len(of_words) // self.word_width, <Py_ssize_t>WORDS)
        whole = len(of_words) == size * self.word_width and len(of_pairs) == size * (size - 1) // 2 * self.meet.inputs
        if not (of_words.typecode == of_pairs.typecode == "h" and whole and size):
            raise ValueError("the evidence does not fit the network")
        cdef array scores = clone(SCORES, size * size, False)
        cdef Arena arena = Arena()
        cdef int index, cells = size * self.read.outputs
        cdef int16_t* states = <int16_t*>arena.allocate(2 * cells, sizeof(int16_t))
        cdef int16_t* spare = states + cells
        cdef int32_t* offers = <int32_t*>arena.allocate(size * self.offer.outputs + GROUP, sizeof(int32_t))
        with nogil:
            self.start(<int16_t*>of_words.data.as_voidptr, <int16_t*>of_pairs.data.as_voidptr, size, states)
            for index in range(self.depth):
                look_around(self.looks[index], self.steps[index], states, size, spare)
                states, spare = spare, states
            self.score_words(states, size, offers, <int32_t*>scores.data.as_voidptr)
            self.score_pairs(<int16_t*>of_pairs.data.as_voidptr, offers, size, <int32_t*>scores.data.as_voidptr)
        return scores

    cdef void start(self, const int16_t* words, const int16_t* pairs, int size, int16_t* states) noexcept nogil:
        cdef int16_t[INPUT_ROOM] inputs
        cdef int32_t[OUTPUT_ROOM] sums
        cdef Py_ssize_t word, unit, width = self.meet.inputs, state = self.read.outputs
        cdef int16_t* before = &inputs[self.word_width]
        memset(inputs, 0, sizeof(inputs))
        for word in range(size):
            take(inputs, words + word * self.word_width, self.word_width)
            memcpy(before, before + width, width * sizeof(int16_t))
            if word + 1 < size:
                take(before + width, pairs, width)
                pairs += (size - word - 1) * width
            else:
                memset(before + width, 0, width * sizeof(int16_t))
            apply(self.read, inputs, sums)
            for unit in range(state):
                states[word * state + unit] = active(sums[unit])

    cdef void score_words(self, const int16_t* states, int size, int32_t* offers, int32_t* scores) noexcept nogil:
        """What a word offers as one passed over is summed with that of all the words before it."""
        cdef int16_t[INPUT_ROOM] inputs
        cdef Py_ssize_t word, unit, link = self.meet.outputs, state = self.read.outputs
        memset(inputs, 0, sizeof(inputs))
        for word in range(size):
            take(inputs, states + word * state, state)
            scores[word * size + word] = score(self.root, 0, inputs)
            apply(self.offer, inputs, offers)
            for unit in range(3 * link):
                offers[unit] = min(max(offers[unit], -<int32_t>MAX_VALUE), <int32_t>MAX_VALUE)
            if word:
                for unit in range(link):
                    offers[2 * link + unit] += offers[unit - link]
            offers += 3 * link

    cdef void score_pairs(self, const int16_t* pairs, const int32_t* offers, int size, int32_t* scores) noexcept nogil:
        cdef int16_t[INPUT_ROOM] inputs, hidden
        cdef int32_t[OUTPUT_ROOM] sums
        cdef const int32_t* left
        cdef const int32_t* right
        cdef int32_t between, scale
        cdef Py_ssize_t i, j, unit, link = self.meet.outputs
        memset(inputs, 0, sizeof(inputs))
        for i in range(size):
            for j in range(i + 1, size):
                left, right, scale = offers + 3 * link * i, offers + 3 * link * j, self.scales[j - i - 1]
                take(inputs, pairs, self.meet.inputs)
                pairs += self.meet.inputs
                apply(self.meet, inputs, sums)
                for unit in range(link):
                    between = (right[unit - link] - left[2 * link + unit]) * scale >> VALUE_BITS
                    hidden[unit] = active(sums[unit] + left[unit] + right[link + unit] + between)
                scores[i * size + j], scores[j * size + i] = score(self.judge, 0, hidden), score(self.judge, 1, hidden)


cdef void look_around(Layer look, int step, const int16_t* states, int size, int16_t* updated) noexcept nogil:
    cdef int16_t[INPUT_ROOM] inputs
    cdef int32_t[OUTPUT_ROOM] sums
    cdef Py_ssize_t word, part, other, unit, state = look.outputs
    for word in range(size):
        memset(inputs, 0, sizeof(inputs))
        for part in range(3):
            other = word + (part - 1) * step
            if 0 <= other < size:
                memcpy(&inputs[part * state], states + other * state, state * sizeof(int16_t))
        apply(look, inputs, sums)
        for unit in range(state):
            updated[word * state + unit] = active(states[word * state + unit] + active(sums[unit]))


cdef Layer new_layer(Arena arena, int outputs, array weights) except *:
    if weights.typecode != "h" or outputs < 1 or len(weights) % outputs or len(weights) // outputs < 2:
        raise ValueError('a layer must be rows in an array("h")')
    if len(weights) // outputs - 1 > MOST_INPUTS or max(max(weights), -min(weights)) > MAX_WEIGHT:
        raise ValueError("a layer is too wide, or a weight too large")
    cdef size_t row, column, inputs = len(weights) // outputs - 1, width = inputs + inputs % 2
    cdef Layer layer = Layer(outputs, inputs, NULL, NULL, NULL)
    layer.rows = <int16_t*>arena.allocate(len(weights), sizeof(int16_t))
    layer.weights = <int16_t*>arena.allocate((<size_t>outputs + GROUP) * width, sizeof(int16_t))
    layer.biases = <int32_t*>arena.allocate(outputs, sizeof(int32_t))
    memcpy(layer.rows, weights.data.as_voidptr, len(weights) * sizeof(int16_t))
    for row in range(<size_t>outputs):
        for column in range(inputs):
            layer.weights[(row - row % GROUP) * width + (column // 2 * GROUP + row % GROUP) * 2 + column % 2] = (
                layer.rows[row * (inputs + 1) + column]
            )
        layer.biases[row] = layer.rows[row * (inputs + 1) + inputs]
    return layer


cdef inline void apply(Layer layer, const int16_t* inputs, int32_t* sums) noexcept nogil:
    """Both arrays must have room for their padding."""
    cdef size_t group, row, twos = (layer.inputs + 1) // 2
    for group in range((<size_t>layer.outputs + GROUP - 1) // GROUP):
        dense(layer.weights + group * GROUP * 2 * twos, inputs, twos, sums + group * GROUP)
    for row in range(<size_t>layer.outputs):
        sums[row] = rounded(sums[row]) + layer.biases[row]


cdef inline int32_t score(Layer layer, size_t output, const int16_t* inputs) noexcept nogil:
    """Return one output of a layer, in the units of scores."""
    cdef const int16_t* row = layer.rows + output * (layer.inputs + 1)
    cdef int32_t total = 0
    cdef size_t column
    for column in range(<size_t>layer.inputs):
        total += row[column] * inputs[column]
    total = (rounded(total) + layer.biases[output]) * (1 << (<int>SCORE_BITS - VALUE_BITS))
    return min(max(total, -MAX_SCORE), MAX_SCORE)


cdef inline int32_t rounded(int32_t total) noexcept nogil:
    return (total + (1 << VALUE_BITS - 1)) >> VALUE_BITS


cdef inline void take(int16_t* inputs, const int16_t* values, int count) noexcept nogil:
    cdef int index
    for index in range(count):
        inputs[index] = min(max(values[index], <int16_t>-<int>MAX_VALUE), <int16_t>MAX_VALUE)


cdef inline int16_t active(int32_t value) noexcept nogil:
    return <int16_t>min(max(value, 0), <int32_t>MAX_VALUE)
