"""Adds up the weights of a text's features, for all labels at once."""

cimport cython
from libc.stdint cimport int16_t, int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memset

from lexattr._core.common.characters cimport SymbolView
from lexattr._core.common.runtime cimport Arena, Buffer, fail, prefetch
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

cdef enum:
    # A value is at most 103 * 255 and a weight 1127, so this many products add up within 32 bits.
    BATCH = 64
    ROWS_AT_ONCE = 4
    # Rows are added in whole vectors, so a sum runs on into the next row, and those lanes are never read.
    LANES = 8

MAGNITUDES = [code + (code * code * code >> 11) for code in range(128)]


cdef struct Evidence:
    uint64_t norm
    uint64_t known
    uint64_t lettered


cdef struct Term:
    size_t start  # Of its row.
    int16_t value


cdef struct Span:
    const uint8_t* text
    size_t size
    size_t label


@cython.final
cdef class Scratch:
    """What one call needs for itself, since threads share the scorer."""

    cdef Tally tally
    cdef Buffer terms, buffer
    cdef int64_t* scores
    cdef int32_t* sums

    def __cinit__(self, size_t lanes):
        self.tally, self.terms, self.buffer = Tally(), Buffer(), Buffer()
        self.scores = <int64_t*>self.buffer.reserve(lanes * (sizeof(int64_t) + sizeof(int32_t)))
        self.sums = <int32_t*>(self.scores + lanes)


@cython.final
cdef class Scorer:
    cdef Arena arena
    cdef KeyTable table  # From a key to its row plus 1, above 8 bits of scale.
    cdef int16_t* weights
    cdef int16_t* biases
    cdef size_t width, lanes
    cdef uint8_t[<int>FAMILIES] unknown_scales

    def __cinit__(self, keys, bytes scales not None, bytes cells not None, list biases not None):
        cdef SymbolView view = SymbolView(keys)
        cdef const uint8_t* scale = scales
        cdef const uint8_t* pairs = cells
        cdef size_t size = len(cells), index, cell = 0
        cdef int16_t[256] by_code = MAGNITUDES + [-magnitude for magnitude in MAGNITUDES]
        cdef Slot* slot
        if <size_t>len(scales) != view.count + <int>FAMILIES or size % 2 or not biases or view.count >= MOST_ROWS:
            fail("the vocabulary's parts do not match")
        self.width = len(biases)
        self.lanes = (self.width + LANES - 1) // LANES * LANES
        self.arena, self.table = Arena(), KeyTable(view.count + view.count // 2)
        self.weights = <int16_t*>self.arena.allocate(view.count * self.width + self.lanes, sizeof(int16_t))
        self.biases = <int16_t*>self.arena.allocate(self.width, sizeof(int16_t))
        for index in range(self.width):
            self.biases[index] = biases[index]
        with nogil:
            for index in range(<size_t>FAMILIES):
                self.unknown_scales[index] = scale[view.count + index]
            for index in range(view.count):
                slot = find(self.table, view.data[index])
                if slot.value:
                    fail("a feature comes twice")
                slot[0] = Slot(view.data[index], <uint32_t>(index + 1) << 8 | scale[index])
            for index in range(0, size, 2):
                cell += pairs[index] + 1
                if cell > view.count * self.width:
                    fail("a weight belongs to no feature")
                self.weights[cell - 1] = by_code[pairs[index + 1]]

    def score(self, bytes text not None):
        cdef Scratch scratch = Scratch(self.lanes)
        cdef const uint8_t* data = text
        cdef size_t size = len(text)
        cdef Evidence evidence
        with nogil:
            self.add_up(scratch, data, size, &evidence)
        return [each for each in scratch.scores[:self.width]], evidence.norm, evidence.known, evidence.lettered

    def best_labels(self, list texts not None):
        cdef Scratch scratch = Scratch(self.lanes)
        cdef Buffer buffer = Buffer()
        cdef tuple held = tuple(texts)
        cdef size_t count = len(held), index, label
        cdef Span* spans = <Span*>buffer.reserve(count * sizeof(Span))
        cdef Evidence evidence
        cdef bytes text
        for index in range(count):
            text = held[index]
            spans[index] = Span(text, len(text), 0)
        with nogil:
            for index in range(count):
                self.add_up(scratch, spans[index].text, spans[index].size, &evidence)
                for label in range(self.width):
                    if scratch.scores[label] > scratch.scores[spans[index].label]:
                        spans[index].label = label
        return [spans[index].label for index in range(count)]

    cdef int add_up(self, Scratch scratch, const uint8_t* text, size_t size, Evidence* evidence) except -1 nogil:
        cdef size_t start = 0, count, label
        scratch.tally.read(text, size)
        cdef Term* terms = <Term*>scratch.terms.reserve((scratch.tally.count + ROWS_AT_ONCE) * sizeof(Term))
        count = self.look_up(scratch.tally, terms, evidence)
        while count % ROWS_AT_ONCE:
            terms[count] = Term(0, 0)
            count += 1
        for label in range(self.width):
            scratch.scores[label] = <int64_t>evidence.norm * self.biases[label]
        while start < count:
            add_rows(scratch.sums, self.weights, terms + start, min(count - start, <size_t>BATCH), self.lanes)
            for label in range(self.width):
                scratch.scores[label] += scratch.sums[label]
            scratch.tally.worked(self.lanes // LANES)
            start += BATCH
        return 0

    cdef size_t look_up(self, Tally tally, Term* terms, Evidence* evidence) noexcept nogil:
        """Write a term for each known feature, and return how many."""
        cdef const Feature* feature
        cdef uint64_t mass = 0, known = 0, lettered = 0, value
        cdef size_t found = 0, index
        cdef uint32_t entry
        for index in range(min(tally.count, <size_t>AHEAD)):
            prefetch(home(self.table, tally.features[index].key))
        for index in range(tally.count):
            feature = tally.features + index
            if index + AHEAD < tally.count:
                prefetch(home(self.table, feature[<int>AHEAD].key))
            entry, value = find(self.table, feature.key).value, tally.strengths[feature.count]
            value *= entry & 0xFF if entry else self.unknown_scales[feature.family]
            mass += value * value
            if entry:
                known += value * value
                lettered += value * value * feature.lettered
                terms[found] = Term(((entry >> 8) - 1) * self.width, <int16_t>value)
                prefetch(self.weights + terms[found].start)
                prefetch(self.weights + terms[found].start + self.width - 1)
                found += 1
        evidence[0] = Evidence(square_root(mass) + 1, known, lettered)
        return found


cdef void add_rows(int32_t* sums, const int16_t* weights, const Term* terms, size_t count, size_t lanes) noexcept nogil:
    """Written so that a compiler makes vector code of the inner loop."""
    cdef const Term* end = terms + count
    cdef Term a, b, c, d
    cdef size_t lane
    memset(sums, 0, lanes * sizeof(int32_t))
    while terms < end:
        a, b, c, d = terms[0], terms[1], terms[2], terms[3]
        for lane in range(lanes):
            sums[lane] += (
                a.value * weights[a.start + lane] + b.value * weights[b.start + lane]
                + c.value * weights[c.start + lane] + d.value * weights[d.start + lane]
            )
        terms += ROWS_AT_ONCE
