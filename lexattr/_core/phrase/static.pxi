# What tables that are sent are made of: rounded counts, and shares of a power of two. And streams of plain bits.

cdef enum:
    LEVELS = 53
    ONE_USE = 128
    LEVEL_CONTEXTS = 64
    WIDEST_TABLE = 256
    # A decoder reads no further than this past a stream of bits before it looks where it is.
    BITS_SLACK = 32


ctypedef uint32_t Share  # How many slots a symbol has, above the 16 bits of its first slot.


cdef struct Bits:
    uint8_t* data  # With BITS_SLACK bytes of zeros to spare, when read. When written, with 8 bytes to spare.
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


cdef void share_out(const uint64_t* weights, size_t count, int bits, Share* shares) noexcept nogil:
    """Divide 2**bits slots among at most WIDEST_TABLE weights."""
    cdef int32_t[WIDEST_TABLE] widths
    cdef uint64_t total = 0
    cdef int32_t excess = -(1 << bits), taken
    cdef size_t index, widest, start = 0
    for index in range(count):
        total += weights[index]
    cdef int shift = max(bit_length(total) - 40, 0)
    total >>= shift
    for index in range(count):
        widths[index] = 0
        if weights[index]:
            widths[index] = max(((weights[index] >> shift << bits) + total // 2) // total, <uint64_t>1)
        excess += widths[index]
    while excess:
        widest = 0
        for index in range(count):
            if widths[index] > widths[widest]:
                widest = index
        taken = min(excess, (widths[widest] + 7) >> 3)
        widths[widest] -= taken
        excess -= taken
    for index in range(count):
        shares[index] = widths[index] << 16 | start
        start += widths[index]


cdef inline void write_bits(Bits* bits, uint64_t value, int count) noexcept nogil:
    """Write a value that is below 2**count."""
    cdef size_t used = bits.position & 7
    bits.pending |= value << used
    store64(bits.data + (bits.position >> 3), bits.pending)
    bits.pending >>= (used + count) & ~7
    bits.position += count


cdef inline uint32_t read_bits(Bits* bits, int count) noexcept nogil:
    cdef uint64_t value = load64(bits.data + (bits.position >> 3)) >> (bits.position & 7)
    bits.position += count
    return value & ((<uint64_t>1 << count) - 1)


cdef Bits open_bits(Arena arena, bytes stream) except *:
    cdef size_t size = len(stream)
    cdef uint8_t* copy = <uint8_t*>arena.reserve(size + BITS_SLACK, 1)
    memcpy(copy, <const char*>stream, size)
    memset(copy + size, 0, BITS_SLACK)
    return Bits(copy, 0, 0)
