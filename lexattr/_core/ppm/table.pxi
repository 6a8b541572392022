# One context's table of entries, for model.pyx, which includes this file.
#
# A short table is scanned. A long one is followed by a Fenwick tree of its weights and a hash table of its symbols.


cdef inline uint32_t find(const Cell* pool, uint32_t cell, uint32_t symbol) noexcept nogil:
    """Return the symbol's place in a context, or the context's size."""
    cdef uint32_t size = pool[cell].context.size, place = 0
    cdef const Entry* table = &pool[pool[cell].context.table].entry
    if size > LONGEST_SCAN:
        return look_up(table, size, symbol)
    while place < size and table[place].symbol != symbol:
        place += 1
    return place


cdef inline int code_by_scan(
    Coder* coder, const Context* context, const Entry* table, Exclusions excluded, uint32_t symbol
) except -1 nogil:
    """Code the symbol and return its place, or code an escape and return the context's size."""
    cdef uint32_t size = context.size, total = context.total, start = 0, place, goal, index
    cdef uint64_t mask = 0
    for index in range(excluded.count):
        place = excluded.entries[index].place
        mask |= <uint64_t>1 << place
        total -= table[place].weight
    if coder.decoding:
        goal = target(coder, total + size)
        if goal < total:
            place = 0
            while True:
                start += table[place].weight & (<uint32_t>(mask >> place & 1) - 1)
                if start > goal:
                    narrow(coder, start - table[place].weight, table[place].weight, total + size)
                    return place
                place += 1
    else:
        for place in range(size):
            if table[place].symbol == symbol:
                narrow(coder, start, table[place].weight, total + size)
                return place
            start += table[place].weight & (<uint32_t>(mask >> place & 1) - 1)
    narrow(coder, total, size, total + size)
    return size


cdef int code_by_index(
    Coder* coder, const Context* context, const Entry* table, Exclusions excluded, uint32_t symbol
) except -1 nogil:
    """As `code_by_scan`, in time that follows the number of exclusions and the logarithm of the size."""
    cdef uint32_t size = context.size, total = context.total, start = 0, place = size, goal, index, other
    cdef uint32_t capacity = capacity_for(size)
    if not coder.decoding:
        place = look_up(table, size, symbol)
        if place < size:
            start = sum_before(table, capacity, place)
    for index in range(excluded.count):
        other = excluded.entries[index].place
        total -= table[other].weight
        start -= table[other].weight & -<uint32_t>(other < place)
    if coder.decoding:
        goal = target(coder, total + size)
        if goal < total:
            place = descend(table, capacity, excluded, goal, &start)
    if place < size:
        narrow(coder, start, table[place].weight, total + size)
    else:
        narrow(coder, total, size, total + size)
    return place


cdef inline uint32_t growth_cells(uint32_t size) noexcept nogil:
    if size & (size - 1):
        return 0
    cdef uint32_t capacity = 2 * size
    return capacity if capacity <= LONGEST_SCAN else capacity + capacity // 4 * 3


# The index of a long table: `capacity` Fenwick sums, then twice as many hash slots, each 0 or a place plus one.

cdef inline uint32_t capacity_for(uint32_t size) noexcept nogil:
    return <uint32_t>1 << bit_length(size - 1)


cdef inline uint32_t* sums_of(const Entry* table, uint32_t capacity) noexcept nogil:
    return <uint32_t*>(table + capacity)


cdef inline uint32_t* slot_of(const Entry* table, uint32_t capacity, uint32_t symbol) noexcept nogil:
    """Return the slot that has the symbol, or the empty one that should. Half the slots at least are empty."""
    cdef uint32_t* slots = sums_of(table, capacity) + capacity
    cdef uint32_t slot = (symbol ^ HASH_SEED) * <uint32_t>0x9E3779B1U
    slot = (slot ^ slot >> 15) * <uint32_t>0x85EBCA6BU >> (32 - bit_length(capacity))
    while slots[slot] and table[slots[slot] - 1].symbol != symbol:
        slot = (slot + 1) & (2 * capacity - 1)
    return slots + slot


cdef inline uint32_t look_up(const Entry* table, uint32_t size, uint32_t symbol) noexcept nogil:
    cdef uint32_t found = slot_of(table, capacity_for(size), symbol)[0]
    return found - 1 if found else size


cdef void build_index(Entry* table, uint32_t capacity, uint32_t size) noexcept nogil:
    cdef uint32_t place
    memset(sums_of(table, capacity), 0, 3 * sizeof(uint32_t) * capacity)
    for place in range(size):
        add_to_index(table, capacity, place)


cdef void add_to_index(Entry* table, uint32_t capacity, uint32_t place) noexcept nogil:
    slot_of(table, capacity, table[place].symbol)[0] = place + 1
    add_to_sums(table, capacity, place, table[place].weight)


cdef inline void add_to_sums(Entry* table, uint32_t capacity, uint32_t place, uint32_t weight) noexcept nogil:
    cdef uint32_t* sums = sums_of(table, capacity)
    cdef uint32_t node = place + 1
    while node < capacity:
        sums[node] += weight
        node += node & -node


cdef inline uint32_t sum_before(const Entry* table, uint32_t capacity, uint32_t place) noexcept nogil:
    cdef const uint32_t* sums = sums_of(table, capacity)
    cdef uint32_t total = 0
    while place:
        total += sums[place]
        place &= place - 1
    return total


cdef uint32_t descend(
    const Entry* table, uint32_t capacity, Exclusions excluded, uint32_t goal, uint32_t* start
) noexcept nogil:
    """Return the place whose interval holds the goal, and set that interval's start. Excluded places have none."""
    cdef const uint32_t* sums = sums_of(table, capacity)
    # The exclusions not yet passed, side by side so that the compiler can vectorise their sum.
    cdef int32_t[EXCLUDED_LIMIT] places
    cdef uint32_t[EXCLUDED_LIMIT] weights
    cdef uint32_t place = 0, half = capacity // 2, passed = 0, left
    cdef size_t count = excluded.count, kept, index
    cdef int32_t middle
    for index in range(count):
        places[index] = excluded.entries[index].place
        weights[index] = table[places[index]].weight
    while half:
        middle = place + half
        left = sums[middle]
        for index in range(count):
            left -= weights[index] & -<uint32_t>(places[index] < middle)
        if passed + left <= goal:
            passed += left
            place = middle
            kept = 0
            for index in range(count):
                places[kept], weights[kept] = places[index], weights[index]
                kept += places[index] >= middle
            count = kept
        half //= 2
    start[0] = passed
    return place
