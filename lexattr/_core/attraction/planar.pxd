from cpython.array cimport array
from libc.stdint cimport INT32_MIN, int32_t


cdef int check_scores(array scores) except -1


cdef inline int32_t best_sum(const int32_t* first, const int32_t* second, int count) noexcept nogil:
    """Which sum is best is left to `find_sum`, so that this loop compiles to vector instructions."""
    cdef int32_t best = INT32_MIN
    cdef int index
    for index in range(count):
        best = max(best, first[index] + second[index])
    return best


cdef inline int find_sum(const int32_t* first, const int32_t* second, int32_t wanted) noexcept nogil:
    """The sum must be one that `best_sum` returned for these rows."""
    cdef int index = 0
    while first[index] + second[index] != wanted:
        index += 1
    return index
