# Steps on vectors of 16-bit numbers. Each length is a multiple of 16, and each factor within SHORT_LIMIT.

from libc.stdint cimport int16_t

from lexattr._core.common.runtime cimport bit_length, prefetch


cdef extern from "shorts.h" nogil:
    ctypedef struct Shorts "lx_shorts":
        pass

    Shorts load_shorts "lx_shorts_load"(const int16_t* source) noexcept
    void store_shorts "lx_shorts_store"(int16_t* target, Shorts a) noexcept
    Shorts splat_shorts "lx_shorts_splat"(int16_t value) noexcept
    Shorts plus "lx_shorts_plus"(Shorts a, Shorts b) noexcept
    Shorts higher "lx_shorts_higher"(Shorts a, Shorts b) noexcept
    Shorts scale "lx_shorts_scale"(Shorts a, Shorts b) noexcept
    Lanes products "lx_shorts_products"(Shorts a, Shorts b) noexcept
    Shorts narrow "lx_shorts_narrow"(const int32_t* source) noexcept
    Lanes totals "lx_totals"(const Lanes* rows) noexcept


cdef inline void move(int16_t* vector, const int16_t* direction, size_t length, int32_t factor) noexcept nogil:
    cdef Shorts factors = splat_shorts(<int16_t>factor)
    cdef size_t at
    # The usual length gets a loop that the compiler unrolls.
    if length == MAX_DIMENSIONS:
        for at in range(0, MAX_DIMENSIONS, 16):
            move_sixteen(vector + at, direction + at, factors)
    else:
        for at in range(0, length, 16):
            move_sixteen(vector + at, direction + at, factors)


cdef inline void move_sixteen(int16_t* vector, const int16_t* direction, Shorts factors) noexcept nogil:
    store_shorts(vector, plus(load_shorts(vector), scale(load_shorts(direction), factors)))


cdef inline void copy_vector(int16_t* target, const int16_t* source, size_t length) noexcept nogil:
    cdef size_t at
    for at in range(0, length, 16):
        store_shorts(target + at, load_shorts(source + at))


cdef inline int32_t inner(const int16_t* first, const int16_t* second, size_t length) noexcept nogil:
    cdef Lanes sums = splat(0)
    cdef size_t at
    for at in range(0, length, 16):
        sums = add(sums, products(load_shorts(first + at), load_shorts(second + at)))
    return total(sums)


cdef inline Lanes eight_inners(const int16_t* rows, const int16_t* vector, size_t length) noexcept nogil:
    """Eight adjacent rows share each load of the vector."""
    cdef Lanes[8] sums
    cdef Shorts values
    cdef size_t row, at
    for row in range(8):
        sums[row] = splat(0)
    for at in range(0, length, 16):
        values = load_shorts(vector + at)
        for row in range(8):
            sums[row] = add(sums[row], products(load_shorts(rows + row * length + at), values))
    return totals(sums)


cdef inline void fetch_vector(const int16_t* vectors, size_t index, size_t length) noexcept nogil:
    cdef size_t at
    for at in range(0, length, 32):
        prefetch(vectors + index * length + at)


cdef inline int32_t slowed(int32_t* energy, int32_t amount, uint64_t rate, uint64_t first, int power) noexcept nogil:
    energy[0] = min(energy[0] + amount, <int32_t>MOST_ENERGY)
    cdef uint64_t level = first + energy[0]
    return <int32_t>min(rate * POWERS[power * bit_length(level * level)] >> 30, <uint64_t>SHORT_LIMIT)
