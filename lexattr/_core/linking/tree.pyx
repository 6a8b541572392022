"""Completes a sentence's tree with its punctuation, and lists its links."""

from libc.stdint cimport int32_t, uint32_t

from lexattr._core.attraction.pairs cimport SCORE_BITS, PairCounts
from lexattr._core.common.runtime cimport Arena

cpdef enum:
    MARK = -2

cdef enum:
    MARKS_IN_A_ROW = 4

cdef object new_tuple = tuple.__new__


# The shortest link found over a place.
cdef struct Over:
    Py_ssize_t length
    Py_ssize_t dependent


def with_marks(list heads not None):
    cdef Py_ssize_t word, place, head, marks = 0, size = len(heads)
    cdef Arena arena = Arena()
    cdef Py_ssize_t* given = checked(arena, heads, MARK)
    cdef Over* innermost = <Over*>arena.allocate(size + 1, sizeof(Over))
    cdef Py_ssize_t root = 0
    for word in range(size - 1, -1, -1):
        if given[word] == -1:
            root = word
    for place in range(size):
        innermost[place] = Over(size, root)
    for word in range(size):
        head = given[word]
        if head >= 0:
            for place in range(min(word, head) + 1, max(word, head)):
                if abs(word - head) < innermost[place].length:
                    innermost[place] = Over(abs(word - head), word)
    for place in range(size):
        marks = marks + 1 if given[place] == MARK else 0
        if marks:
            given[place] = -1 if place == root else place - 1 if marks > MARKS_IN_A_ROW else innermost[place].dependent
    return [given[place] for place in range(size)]


def links(list heads not None, list terms not None, PairCounts counts not None, kind):
    cdef Py_ssize_t word, size = len(heads)
    cdef Arena arena = Arena()
    cdef Py_ssize_t* given = checked(arena, heads, -1)
    cdef long long span
    cdef uint32_t[2] pair
    cdef int32_t[4] scores
    if len(terms) != size:
        raise ValueError("each word must have a head and a term")
    cdef list found = [], spans = [
        <long long>min(word, given[word]) * size + max(word, given[word]) for word in range(size) if given[word] >= 0
    ]
    spans.sort()
    for span in spans:
        pair[0], pair[1] = terms[span // size], terms[span % size]
        counts.score(pair, 2, scores)
        found.append(new_tuple(kind, (span // size, span % size, scores[1] / <double>(1 << <int>SCORE_BITS))))
    return found


cdef Py_ssize_t* checked(Arena arena, list heads, Py_ssize_t least) except NULL:
    cdef Py_ssize_t word, size = len(heads)
    cdef Py_ssize_t* given = <Py_ssize_t*>arena.allocate(size + 1, sizeof(Py_ssize_t))
    for word in range(size):
        given[word] = heads[word]
        if not least <= given[word] < size:
            raise ValueError("a head is out of range")
    return given
