"""Eisner's algorithm: the best tree of directed links that do not cross, and do not pass over the root."""

from cpython.array cimport array
from libc.stdint cimport int32_t

from lexattr._core.attraction.planar cimport best_sum, check_scores, find_sum
from lexattr._core.common.runtime cimport Arena
from lexattr._core.attraction.terms cimport LONGEST_SENTENCE

cdef enum:
    WORDS = <int>LONGEST_SENTENCE


# Square matrices, with a row for each head.
cdef struct Chart:
    int size  # In words.
    const int32_t* scores  # Of each link, and on the diagonal of each word as the root.
    int32_t* side  # The best score of a head with all the words from it to the column's.
    int32_t* side_to  # The transpose of `side`, so that both terms of each sum run along a row.
    int32_t* arch  # The best score of a link to the column's word, with all that lies under it.


def best_heads(array scores not None):
    cdef int size = check_scores(scores)
    cdef Arena arena = Arena()
    cdef int32_t* side = <int32_t*>arena.allocate(3 * size * size, sizeof(int32_t))
    cdef Chart chart = Chart(size, <int32_t*>scores.data.as_voidptr, side, side + size * size, side + 2 * size * size)
    cdef int[WORDS] heads
    with nogil:
        fill(chart)
        trace(chart, heads)
    return [heads[word] for word in range(size)]


cdef void fill(Chart chart) noexcept nogil:
    cdef int width, i, j, row_i, row_j
    cdef int32_t under, best
    for width in range(1, chart.size):
        for i in range(chart.size - width):
            j = i + width
            row_i, row_j = i * chart.size, j * chart.size
            under = best_sum(chart.side + row_i + i, chart.side + row_j + i + 1, width)
            chart.arch[row_i + j] = under + chart.scores[row_i + j]
            chart.arch[row_j + i] = under + chart.scores[row_j + i]
            best = best_sum(chart.arch + row_i + i + 1, chart.side_to + row_j + i + 1, width)
            chart.side[row_i + j] = chart.side_to[row_j + i] = best
            best = best_sum(chart.arch + row_j + i, chart.side_to + row_i + i, width)
            chart.side[row_j + i] = chart.side_to[row_i + j] = best


cdef inline int32_t as_root(Chart chart, int word) noexcept nogil:
    cdef int row = word * chart.size
    return chart.side[row] + chart.side[row + chart.size - 1] + chart.scores[row + word]


cdef void trace(Chart chart, int* heads) noexcept nogil:
    cdef int word, head, end, first, dependent, i, j, split, row, root = 0, depth = 2, size = chart.size
    cdef int[2 * WORDS] span_heads, span_ends  # Each link takes one span off, and puts three on.
    cdef int32_t under
    for word in range(size):
        if as_root(chart, word) > as_root(chart, root):
            root = word
    heads[root] = -1
    span_heads[0], span_ends[0] = root, 0
    span_heads[1], span_ends[1] = root, size - 1
    while depth:
        depth -= 1
        head, end = span_heads[depth], span_ends[depth]
        if head != end:
            row, first = head * size, head + 1 if head < end else end
            dependent = first + find_sum(
                chart.arch + row + first, chart.side_to + end * size + first, chart.side[row + end]
            )
            heads[dependent] = head
            i, j = min(head, dependent), max(head, dependent)
            under = chart.arch[row + dependent] - chart.scores[row + dependent]
            split = i + find_sum(chart.side + i * size + i, chart.side + j * size + i + 1, under)
            span_heads[depth], span_ends[depth] = i, split
            span_heads[depth + 1], span_ends[depth + 1] = j, split + 1
            span_heads[depth + 2], span_ends[depth + 2] = dependent, end
            depth += 3
