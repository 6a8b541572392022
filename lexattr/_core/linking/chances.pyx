"""The inside-outside algorithm: how likely each link is, over all the trees that `projective` chooses from."""

from cpython.array cimport array, clone
from libc.math cimport ldexp
from libc.stdint cimport INT32_MIN, int32_t

from lexattr._core.attraction.pairs cimport SCORE_BITS
from lexattr._core.attraction.planar cimport check_scores
from lexattr._core.common.runtime cimport Arena

from lexattr._core.linking.projective import best_heads

cpdef enum:
    CERTAIN = 1 << 16

cdef enum:
    BIT = 1 << <int>SCORE_BITS
    FAINTEST = 64

cdef double LIGHTEST = 1e-200

# A weight is the product of one from each.
cdef double[BIT] BY_FRACTION = [2.0 ** (-fraction / <double>BIT) for fraction in range(BIT)]
cdef double[FAINTEST + 1] BY_BITS = [ldexp(1, -bits) for bits in range(FAINTEST + 1)]


# Square matrices, with a row for each head. A name that ends in `_to` is a transpose, so that loops run along rows.
cdef struct Chart:
    int size  # In words.
    double* weight
    double* side
    double* side_to
    double* arch
    double* around_side
    double* around_side_to  # What is around a side is the sum of this and the last.
    double* around_arch


def link_chances(array scores not None):
    cdef int word, head, size = check_scores(scores), cells = size * size
    cdef Arena arena = Arena()
    cdef double* room = <double*>arena.allocate(7 * cells, sizeof(double))
    cdef Chart chart = Chart(
        size, room, room + cells, room + 2 * cells, room + 3 * cells, room + 4 * cells, room + 5 * cells,
        room + 6 * cells,
    )
    cdef array chances = clone(scores, cells, True)
    cdef double total
    with nogil:
        weigh(chart, <int32_t*>scores.data.as_voidptr)
        total = fill_inside(chart)
        if total >= LIGHTEST:
            fill_outside(chart)
            share(chart, total, <int32_t*>chances.data.as_voidptr)
    if total < LIGHTEST:
        for word, head in enumerate(best_heads(scores)):
            chances.data.as_ints[(word if head < 0 else head) * size + word] = CERTAIN
    return chances


cdef void weigh(Chart chart, const int32_t* scores) noexcept nogil:
    cdef int head, dependent, size = chart.size
    cdef int32_t top, below
    for dependent in range(size):
        top = INT32_MIN
        for head in range(size):
            top = max(top, scores[head * size + dependent])
        for head in range(size):
            below = min(top - scores[head * size + dependent], <int32_t>FAINTEST * BIT)
            chart.weight[head * size + dependent] = BY_BITS[below >> <int>SCORE_BITS] * BY_FRACTION[below & (BIT - 1)]


cdef double fill_inside(Chart chart) noexcept nogil:
    """Return the weight of all the trees."""
    cdef Py_ssize_t width, i, j, k, row_i, row_j, size = chart.size
    cdef double under, rightward, leftward, total = 0
    for i in range(size):
        chart.side[i * size + i] = chart.side_to[i * size + i] = 1
    for width in range(1, size):
        for i in range(size - width):
            j = i + width
            row_i, row_j = i * size, j * size
            under = rightward = leftward = 0
            for k in range(i, j):
                under += chart.side[row_i + k] * chart.side[row_j + k + 1]
            chart.arch[row_i + j] = under * chart.weight[row_i + j]
            chart.arch[row_j + i] = under * chart.weight[row_j + i]
            for k in range(i, j):
                rightward += chart.arch[row_i + k + 1] * chart.side_to[row_j + k + 1]
                leftward += chart.arch[row_j + k] * chart.side_to[row_i + k]
            chart.side[row_i + j] = chart.side_to[row_j + i] = rightward
            chart.side[row_j + i] = chart.side_to[row_i + j] = leftward
    for i in range(size):
        total += as_root(chart, i)
    return total


cdef inline double as_root(Chart chart, int word) noexcept nogil:
    cdef int row = word * chart.size
    return chart.side[row] * chart.side[row + chart.size - 1] * chart.weight[row + word]


cdef void fill_outside(Chart chart) noexcept nogil:
    cdef Py_ssize_t width, i, j, row_i, row_j, size = chart.size
    cdef double around
    for i in range(size):
        row_i = i * size
        chart.around_side[row_i] += chart.side[row_i + size - 1] * chart.weight[row_i + i]
        chart.around_side[row_i + size - 1] += chart.side[row_i] * chart.weight[row_i + i]
    for width in range(size - 1, 0, -1):
        for i in range(size - width):
            j = i + width
            row_i, row_j = i * size, j * size
            around = chart.around_side[row_i + j] + chart.around_side_to[row_j + i]
            add_scaled(chart.around_arch + row_i + i + 1, chart.side_to + row_j + i + 1, around, width)
            add_scaled(chart.around_side_to + row_j + i + 1, chart.arch + row_i + i + 1, around, width)
            around = chart.around_side[row_j + i] + chart.around_side_to[row_i + j]
            add_scaled(chart.around_arch + row_j + i, chart.side_to + row_i + i, around, width)
            add_scaled(chart.around_side_to + row_i + i, chart.arch + row_j + i, around, width)
            around = chart.around_arch[row_i + j] * chart.weight[row_i + j]
            around += chart.around_arch[row_j + i] * chart.weight[row_j + i]
            add_scaled(chart.around_side + row_i + i, chart.side + row_j + i + 1, around, width)
            add_scaled(chart.around_side + row_j + i + 1, chart.side + row_i + i, around, width)


cdef inline void add_scaled(double* sums, const double* values, double factor, size_t count) noexcept nogil:
    cdef size_t index
    for index in range(count):
        sums[index] += factor * values[index]


cdef void share(Chart chart, double total, int32_t* chances) noexcept nogil:
    cdef int word, cell
    for cell in range(chart.size * chart.size):
        chances[cell] = <int32_t>(chart.arch[cell] * chart.around_arch[cell] / total * <int>CERTAIN + 0.5)
    for word in range(chart.size):
        chances[word * chart.size + word] = <int32_t>(as_root(chart, word) / total * <int>CERTAIN + 0.5)


def likeliest_heads(array chances not None, int reversed_share):
    cdef int head, dependent, size = check_scores(chances)
    if not 0 <= reversed_share <= 256:
        raise ValueError("the share must be from 0 to 256")
    cdef array worth = clone(chances, size * size, False)
    cdef const int* given = chances.data.as_ints
    for head in range(size):
        for dependent in range(size):
            worth.data.as_ints[head * size + dependent] = given[head * size + dependent] + (head != dependent) * (
                given[dependent * size + head] * reversed_share >> 8
            )
    return best_heads(worth)
