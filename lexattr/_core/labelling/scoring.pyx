"""Adds up the weights of a text's features, for all labels at once."""

cimport cython
from libc.stdint cimport int16_t, int32_t, int64_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memset

from lexattr._core.common.characters cimport SymbolView
from lexattr._core.common.columns cimport Rows, row_size, row_start
from lexattr._core.common.runtime cimport Arena, Buffer, choose, fail, prefetch
from lexattr._core.labelling.features cimport (
    AHEAD,
    FAMILIES,
    MOST_ROWS,
    Feature,
    Keys,
    KeyTable,
    Slot,
    Tally,
    find,
    home,
    square_root,
)


cdef extern from "products.h" nogil:
    ctypedef struct Pair "lx_pair":
        pass

    Pair pair_of "lx_pair_of"(int16_t x, int16_t y) noexcept
    void add_products "lx_add_products"(
        int32_t* sums, Pair first, const int16_t* a, const int16_t* b, Pair second, const int16_t* c, const int16_t* d
    ) noexcept


cdef enum:
    # A value is at most 103 * 255 and a weight 1127, so this many products add up within 32 bits.
    BATCH = 64
    ROWS_AT_ONCE = 4
    # Rows are added in whole vectors, so a sum runs on into the next row, and those lanes are never read.
    LANES = 8
    LANES_A_LINE = 32
    FETCHED_LANES = 128

MAGNITUDES = [code + (code * code * code >> 11) for code in range(128)]


cdef struct Evidence:
    uint64_t norm
    uint64_t known
    uint64_t lettered


cdef struct Term:
    const int16_t* row
    int16_t value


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
        if <size_t>len(scales) != view.count + <int>FAMILIES or size % 2 or not biases or view.count >= MOST_ROWS:
            fail("the vocabulary's parts do not match")
        self.width = len(biases)
        self.lanes = (self.width + LANES - 1) // LANES * LANES
        self.arena, self.table = Arena(), KeyTable(view.count + view.count // 2)
        self.weights = <int16_t*>self.arena.allocate(view.count * self.width + self.lanes, sizeof(int16_t))
        self.biases = <int16_t*>self.arena.allocate(self.width, sizeof(int16_t))
        for index in range(self.width):
            self.biases[index] = biases[index]
        for index in range(<size_t>FAMILIES):
            self.unknown_scales[index] = scale[view.count + index]
        cdef Arena scratch = Arena()
        cdef uint32_t* rows = <uint32_t*>scratch.reserve(view.count, sizeof(uint32_t))
        with nogil:
            self.add_keys(view.data, scale, view.count, rows, <uint32_t*>scratch.reserve(view.count, sizeof(uint32_t)))
            for index in range(0, size, 2):
                cell += pairs[index] + 1
                if cell > view.count * self.width:
                    fail("a weight belongs to no feature")
                self.weights[rows[(cell - 1) // self.width] * self.width + (cell - 1) % self.width] = (
                    by_code[pairs[index + 1]]
                )

    cdef int add_keys(self, const uint32_t* keys, const uint8_t* scales, size_t count, uint32_t* rows, uint32_t* order
                      ) except -1 nogil:
        """Give out rows by scale. The commonest features so share the cache's lines, and take their first slots."""
        cdef uint32_t[257] starts
        cdef size_t index, row
        cdef Slot* slot
        memset(starts, 0, sizeof(starts))
        for index in range(count):
            starts[scales[index] + 1] += 1
        for index in range(256):
            starts[index + 1] += starts[index]
        for index in range(count):
            rows[index], order[starts[scales[index]]] = starts[scales[index]], index
            starts[scales[index]] += 1
        for row in range(count):
            index = order[row]
            slot = find(self.table.keys, keys[index])
            if slot.value:
                fail("a feature comes twice")
            slot[0] = Slot(keys[index], <uint32_t>(row + 1) << 8 | scales[index])
        return 0

    def score(self, bytes text not None):
        cdef Scratch scratch = Scratch(self.lanes)
        cdef const uint8_t* data = text
        cdef size_t size = len(text)
        cdef Evidence evidence
        with nogil:
            self.add_up(scratch, data, size, &evidence)
        return [each for each in scratch.scores[:self.width]], evidence.norm, evidence.known, evidence.lettered

    def best_labels(self, column):
        cdef Scratch scratch = Scratch(self.lanes)
        cdef Rows rows = Rows(column)
        cdef Buffer buffer = Buffer()
        cdef size_t* labels = <size_t*>buffer.reserve(rows.count * sizeof(size_t))
        cdef size_t index
        cdef Evidence evidence
        with nogil:
            for index in range(rows.count):
                self.add_up(scratch, row_start(rows, index), row_size(rows, index), &evidence)
                labels[index] = first_highest(scratch.scores, self.width)
        return [labels[index] for index in range(rows.count)]

    cdef int add_up(self, Scratch scratch, const uint8_t* text, size_t size, Evidence* evidence) except -1 nogil:
        cdef size_t start = 0, count, label
        scratch.tally.read(text, size)
        cdef Term* terms = <Term*>scratch.terms.reserve((scratch.tally.count + ROWS_AT_ONCE) * sizeof(Term))
        count = self.look_up(scratch.tally, terms, evidence)
        while count % ROWS_AT_ONCE:
            terms[count] = Term(self.weights, 0)
            count += 1
        for label in range(self.width):
            scratch.scores[label] = <int64_t>evidence.norm * self.biases[label]
        while start < count:
            add_rows(scratch.sums, terms + start, min(count - start, <size_t>BATCH), self.lanes)
            for label in range(self.width):
                scratch.scores[label] += scratch.sums[label]
            scratch.tally.worked(self.lanes // LANES)
            start += BATCH
        return 0

    cdef size_t look_up(self, Tally tally, Term* terms, Evidence* evidence) noexcept nogil:
        """Write a term for each known feature, and return how many. No branch waits on whether one is known."""
        cdef const Feature* features = tally.features
        cdef const Feature* feature
        cdef const int16_t* row
        cdef Keys keys = self.table.keys
        cdef uint64_t mass = 0, known = 0, lettered = 0, value, square
        cdef size_t found = 0, count = tally.count, width = self.width, index
        cdef uint32_t entry
        for index in range(min(count, <size_t>AHEAD)):
            prefetch(home(keys, features[index].key))
        for index in range(count):
            feature = features + index
            prefetch(home(keys, features[min(index + AHEAD, count - 1)].key))
            entry = find(keys, feature.key).value
            value = tally.strengths[feature.count] * choose(entry, entry & 0xFF, self.unknown_scales[feature.family])
            mass += value * value
            square = choose(entry, value * value, 0)
            known += square
            lettered += square * feature.lettered
            row = self.weights + choose(entry, (entry >> 8) - 1, 0) * width
            terms[found] = Term(row, <int16_t>value)
            found += entry != 0
            fetch_row(row, width)
        evidence[0] = Evidence(square_root(mass) + 1, known, lettered)
        return found


cdef inline void fetch_row(const int16_t* row, size_t width) noexcept nogil:
    """Past its first lines, the processor sees for itself that a row is being read."""
    cdef size_t lane = 0
    while lane < min(width, <size_t>FETCHED_LANES):
        prefetch(row + lane)
        lane += LANES_A_LINE
    prefetch(row + width - 1)


cdef void add_rows(int32_t* sums, const Term* terms, size_t count, size_t lanes) noexcept nogil:
    cdef const Term* end = terms + count
    cdef Term a, b, c, d
    cdef Pair first, second
    cdef size_t lane
    memset(sums, 0, lanes * sizeof(int32_t))
    while terms < end:
        a, b, c, d = terms[0], terms[1], terms[2], terms[3]
        first, second = pair_of(a.value, b.value), pair_of(c.value, d.value)
        lane = 0
        while lane < lanes:
            add_products(sums + lane, first, a.row + lane, b.row + lane, second, c.row + lane, d.row + lane)
            lane += LANES
        terms += ROWS_AT_ONCE


cdef inline size_t first_highest(const int64_t* scores, size_t width) noexcept nogil:
    cdef size_t best = 0, label
    cdef int64_t highest = scores[0]
    for label in range(1, width):
        best, highest = choose(scores[label] > highest, label, best), max(scores[label], highest)
    return best
