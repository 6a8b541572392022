# What codes with tables that are sent: rounded counts, shares of a power of two, interleaved states and plain bits.

cdef enum:
    LANES = 4
    LEVELS = 53
    ONE_USE = 128
    LEVEL_CONTEXTS = 64
    WIDEST_TABLE = 256
    # A decoder checks its places in its input only after so many rounds of the lanes, each step of which reads four
    # bytes at most from each stream.
    BATCH = 256
    BATCH_BYTES = 4 * LANES * BATCH + 8


cdef struct Share:
    uint16_t start
    uint16_t width


cdef struct Bits:
    uint8_t* data  # With BATCH_BYTES of zeros to spare, when read. When written, with 8 bytes to spare.
    size_t position  # In bits.
    uint64_t pending  # A writer's bits of its last, unfinished byte.


cdef inline uint32_t level_of(uint32_t count) noexcept nogil:
    return 1 + ((2 * log2_fixed(count) + (1 << (LOG_BITS - 1))) >> LOG_BITS) if count else 0


cdef inline uint64_t weight_of(uint32_t level) noexcept nogil:
    return <uint64_t>(ONE_USE if level & 1 else 181) << ((level - 1) >> 1) if level else 0


cdef void code_counts(
    Coder* coder, Table* tables, const uint32_t* counts, uint64_t* weights, size_t rows, size_t columns, size_t stride
) noexcept nogil:
    """Code a grid of counts by their levels, with 2 * LEVEL_CONTEXTS tables, and fill in their weights."""
    cdef int32_t[WIDEST_TABLE] above
    cdef int32_t before, level
    cdef size_t row, column, context
    memset(above, 0, sizeof(above))
    for row in range(rows):
        before = 0
        for column in range(columns):
            context = min((before + above[column] + 4) >> 3, LEVEL_CONTEXTS - 1)
            level = 0 if coder.decoding else level_of(counts[row * stride + column])
            level = code_small(coder, tables + 2 * context, level, LEVELS - 1)
            weights[row * stride + column] = weight_of(level)
            before += level - ((before + 2) >> 2)
            above[column] += level - ((above[column] + 2) >> 2)


cdef void share_out(const uint64_t* weights, size_t count, int bits, Share* shares, uint8_t* slots) noexcept nogil:
    """Divide 2**bits slots among at most WIDEST_TABLE weights, and say whose each is."""
    cdef uint64_t total = 0
    cdef int32_t excess = -(1 << bits), taken
    cdef size_t index, widest, start = 0
    for index in range(count):
        total += weights[index]
    cdef int shift = max(bit_length(total) - 40, 0)
    total >>= shift
    for index in range(count):
        shares[index].width = 0
        if weights[index]:
            shares[index].width = max(((weights[index] >> shift << bits) + total // 2) // total, <uint64_t>1)
        excess += shares[index].width
    while excess:
        widest = 0
        for index in range(count):
            if shares[index].width > shares[widest].width:
                widest = index
        taken = min(excess, (shares[widest].width + 7) >> 3)
        shares[widest].width -= taken
        excess -= taken
    for index in range(count):
        shares[index].start = start
        memset(slots + start, index, shares[index].width)
        start += shares[index].width


cdef inline uint64_t popped(uint64_t state, Share share, int bits) noexcept nogil:
    return share.width * (state >> bits) + (state & ((1 << bits) - 1)) - share.start


cdef inline uint64_t refilled(uint64_t state, const uint8_t** words) noexcept nogil:
    cdef uint64_t high = state >> LEAST_STATE_BITS
    state = choose(high, state, state << 32 | load32(words[0]))
    words[0] = <const uint8_t*>choose(high, <uintptr_t>words[0], <uintptr_t>(words[0] + 4))
    return state


cdef inline void write_bits(Bits* bits, uint64_t value, int count) noexcept nogil:
    """Write a value that is below 2**count."""
    cdef size_t used = bits.position & 7
    bits.pending |= value << used
    store64(bits.data + (bits.position >> 3), bits.pending)
    bits.pending >>= (used + count) & ~7
    bits.position += count


cdef inline uint32_t read_masked(Bits* bits, int count, uint32_t mask) noexcept nogil:
    cdef uint64_t value = load64(bits.data + (bits.position >> 3)) >> (bits.position & 7)
    bits.position += count
    return value & mask


cdef inline uint32_t read_bits(Bits* bits, int count) noexcept nogil:
    return read_masked(bits, count, (<uint64_t>1 << count) - 1)


cdef uint8_t* padded(Arena arena, bytes stream) except NULL:
    cdef size_t size = len(stream)
    cdef uint8_t* copy = <uint8_t*>arena.reserve(size + BATCH_BYTES, 1)
    memcpy(copy, <const char*>stream, size)
    memset(copy + size, 0, BATCH_BYTES)
    return copy


cdef inline int read_states(uint64_t* states, const uint8_t** words, const uint8_t* end) except -1 nogil:
    cdef size_t lane
    if end - words[0] < 8 * LANES:
        fail("a stream is cut short")
    for lane in range(LANES):
        states[lane] = load64(words[0] + 8 * lane)
    words[0] += 8 * LANES
    return 0


cdef uint8_t* write_states(const uint64_t* states, uint8_t* start) noexcept nogil:
    cdef size_t lane
    start -= 8 * LANES
    for lane in range(LANES):
        store64(start + 8 * lane, states[lane])
    return start
