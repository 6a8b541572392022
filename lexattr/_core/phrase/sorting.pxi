# A stable sort by 64-bit keys, where the reference calls `sorted`.

cdef enum:
    FEW_TO_SORT = 40


cdef struct Keyed:
    uint64_t key
    uint32_t item


cdef void sort_keyed(Keyed* items, Keyed* spare, size_t count) noexcept nogil:
    """Deal the items out by the first eight bits in which they differ, and sort each pile. `spare` is as long."""
    cdef size_t index, place, pile
    cdef Keyed moved
    if count <= FEW_TO_SORT:
        for index in range(1, count):
            moved, place = items[index], index
            while place and items[place - 1].key > moved.key:
                items[place] = items[place - 1]
                place -= 1
            items[place] = moved
        return
    cdef uint64_t differing = 0
    for index in range(count):
        differing |= items[index].key ^ items[0].key
    if not differing:
        return
    cdef int shift = max(bit_length(differing) - 8, 0)
    cdef uint32_t[257] ends
    memset(ends, 0, sizeof(ends))
    for index in range(count):
        ends[(items[index].key >> shift & 0xFF) + 1] += 1
    for pile in range(256):
        ends[pile + 1] += ends[pile]
    for index in range(count):
        pile = items[index].key >> shift & 0xFF
        spare[ends[pile]] = items[index]
        ends[pile] += 1
    memcpy(items, spare, count * sizeof(Keyed))
    place = 0
    for pile in range(256):
        if ends[pile] - place > 1:
            sort_keyed(items + place, spare, ends[pile] - place)
        place = ends[pile]
