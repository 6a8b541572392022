"""Looks up what is known of each word of a sentence, and of each pair of its words."""

cimport cython
from cpython.array cimport array, clone
from libc.stdint cimport int16_t, int64_t, uint32_t, uint64_t
from libc.string cimport memcpy

from lexattr._core.attraction.pairs cimport PairCounts, find, home
from lexattr._core.attraction.terms cimport LONGEST_SENTENCE, items_of
from lexattr._core.common.fixedpoint cimport LOG_BITS, log2_fixed
from lexattr._core.common.runtime cimport prefetch

from math import isqrt

cpdef enum:
    VALUE_BITS = 8
    REACH = 8

cdef array VALUES = array("h")


# The keys of its words, a word after a word.
cdef struct Sentence:
    const uint32_t* words
    int size
    int keys


# Where the next table's values go: into rows of this width, from this place in the first.
cdef struct Rows:
    int16_t* values
    size_t width


@cython.final
cdef class Table:
    cdef int key
    cdef int right_key  # A list has its one key here too.
    cdef size_t width
    cdef size_t size  # How many values of the key it has rows for.
    cdef array values

    def __cinit__(self, int key, int right_key, Py_ssize_t width, array values not None, bint is_grid):
        if values.typecode != "h" or width < 1:
            raise ValueError('a table must be rows in an array("h")')
        self.key, self.right_key, self.width, self.values = key, right_key, width, values
        self.size = isqrt(len(values) // width) if is_grid else len(values) // width

    cdef int check(self, Sentence sentence) except -1:
        cdef int word
        cdef const uint32_t* keys
        for word in range(sentence.size):
            keys = sentence.words + word * sentence.keys
            if max(keys[self.key], keys[self.right_key]) >= self.size:
                raise ValueError("a number is out of range")
        return 0

    cdef void of_words(self, Sentence sentence, Rows rows) noexcept:
        cdef const int16_t* values = <int16_t*>self.values.data.as_voidptr
        cdef int word
        cdef size_t row
        for word in range(sentence.size):
            row = sentence.words[word * sentence.keys + self.key]
            memcpy(rows.values + word * rows.width, values + row * self.width, self.width * sizeof(int16_t))

    cdef void of_pairs(self, Sentence sentence, Rows rows) noexcept:
        cdef const uint32_t* lefts = sentence.words + self.key
        cdef const uint32_t* rights = sentence.words + self.right_key
        cdef const int16_t* row
        cdef int i, j
        cdef size_t width = self.width
        for i in range(sentence.size):
            for j in range(i + 1, sentence.size):
                row = <int16_t*>self.values.data.as_voidptr
                row += (lefts[i * sentence.keys] * self.size + rights[j * sentence.keys]) * width
                copy_few(rows.values, row, width)
                rows.values += rows.width


@cython.final
cdef class Evidence:
    """The tables are not copied, and must not be changed."""

    cdef int keys
    cdef list lists, grids, counted
    cdef size_t word_width, pair_width

    def __cinit__(self, int keys, lists, grids, counted):
        self.keys, self.counted = keys, [tuple(table) for table in counted]
        used = [table[0] for table in lists] + [key for table in (*grids, *self.counted) for key in table[:2]]
        if keys < 1 or min(used, default=0) < 0 or max(used, default=0) >= keys:
            raise ValueError("a table's key is out of range")
        self.lists = [Table(table[0], *table, False) for table in lists]
        self.grids = [Table(*table, True) for table in grids]
        self.word_width = sum([(<Table>table).width for table in self.lists])
        self.pair_width = sum([(<Table>table).width for table in self.grids]) + len(self.counted)

    def look_up(self, array sentence not None):
        if len(sentence) % self.keys or not 0 < len(sentence) // self.keys <= <int>LONGEST_SENTENCE:
            raise ValueError(f"a sentence must have the keys of 1 to {<int>LONGEST_SENTENCE} words")
        cdef Sentence words = Sentence(items_of(sentence, <uint64_t>1 << 32), len(sentence) // self.keys, self.keys)
        cdef array of_words = clone(VALUES, words.size * self.word_width, False)
        cdef Py_ssize_t cells = words.size * (words.size - 1) // 2 * self.pair_width
        # An empty array's data is NULL, which memset must not be given.
        cdef array of_pairs = clone(VALUES, cells, cells > 0)
        cdef Rows rows = Rows(<int16_t*>of_words.data.as_voidptr, self.word_width)
        cdef Table table
        for table in self.lists:
            table.check(words)
            table.of_words(words, rows)
            rows.values += table.width
        rows = Rows(<int16_t*>of_pairs.data.as_voidptr, self.pair_width)
        for table in self.grids:
            table.check(words)
            if words.size > 1:
                table.of_pairs(words, rows)
                rows.values += table.width
        if words.size > 1:
            for left_key, right_key, counts in self.counted:
                attractions(<PairCounts?>counts, words, left_key, right_key, rows)
                rows.values += 1
        return of_words, of_pairs


cdef inline void copy_few(int16_t* target, const int16_t* source, size_t count) noexcept:
    """Copies of a fixed size are single instructions, where a loop would become a call."""
    if 4 <= count <= 8:
        memcpy(target, source, 8)
        memcpy(target + count - 4, source + count - 4, 8)
    elif count == 2:
        memcpy(target, source, 4)
    else:
        memcpy(target, source, count * sizeof(int16_t))


cdef void attractions(PairCounts counts, Sentence sentence, int left_key, int right_key, Rows rows) noexcept:
    cdef const uint32_t* lefts = sentence.words + left_key
    cdef const uint32_t* rights = sentence.words + right_key
    cdef int i, j, keys = sentence.keys
    if not counts.total:
        return
    cdef double scale = 512.0 / counts.total
    for i in range(sentence.size):
        if max(lefts[i * keys], rights[i * keys]) < counts.terms:
            prefetch(counts.totals + lefts[i * keys])
            prefetch(counts.totals + rights[i * keys])
        for j in range(i + 1, min(i + <int>REACH + 1, sentence.size)):
            prefetch(counts.counts.entries + home(counts.counts, lefts[i * keys], rights[j * keys]))
    for i in range(sentence.size):
        for j in range(i + 1, min(i + <int>REACH + 1, sentence.size)):
            rows.values[(j - i - 1) * rows.width] = attraction(counts, scale, lefts[i * keys], rights[j * keys])
        rows.values += (sentence.size - i - 1) * rows.width


cdef inline int16_t attraction(PairCounts counts, double scale, uint32_t left, uint32_t right) noexcept:
    if max(left, right) >= counts.terms:
        return 0
    cdef double expected = counts.totals[left].as_left * scale * counts.totals[right].as_right
    cdef uint64_t count = find(counts.counts, left, right).value
    cdef int64_t bits = log2_fixed(512 * count + 256) if count else 8 << <int>LOG_BITS
    bits -= log2_fixed(<uint64_t>min(expected, <double>(<uint64_t>1 << 62)) + 256)
    return <int16_t>(bits >> (<int>LOG_BITS - <int>VALUE_BITS + 1))
