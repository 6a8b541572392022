# Codes a stream of bytes with static tables: a segment at a time, each byte after the top bits of the one before.

cdef enum:
    SEGMENT = 1 << 15
    BYTE_SLOT_BITS = 12
    MOST_CONTEXT_BITS = 4
    # In place of a segment's number of context bits.
    AS_BEFORE = MOST_CONTEXT_BITS + 1
    AS_IT_IS = MOST_CONTEXT_BITS + 2
    # About what it costs to send a count, and one that is zero, in units of 2**-COST_BITS.
    COUNT_COST = 750
    ZERO_COST = 100


cdef struct ByteTables:
    uint8_t slots[1 << MOST_CONTEXT_BITS][1 << BYTE_SLOT_BITS]
    Share shares[1 << MOST_CONTEXT_BITS][256]
    uint64_t weights[256 << MOST_CONTEXT_BITS]
    uint32_t counts[MOST_CONTEXT_BITS + 1][256 << MOST_CONTEXT_BITS]  # An encoder's, by the number of context bits.
    Table* levels  # 2 * LEVEL_CONTEXTS of them, and then one for the choices.
    int context_bits  # -1 before the first tables.


cdef ByteTables* byte_tables(Arena arena) except NULL:
    cdef ByteTables* tables = <ByteTables*>arena.reserve(1, sizeof(ByteTables))
    tables.levels, tables.context_bits = flat_tables(arena, 2 * LEVEL_CONTEXTS + 1), -1
    return tables


cdef uint32_t code_byte_tables(Coder* coder, ByteTables* tables, uint32_t choice) noexcept nogil:
    cdef size_t row
    choice = code_nibble(coder, tables.levels + 2 * LEVEL_CONTEXTS, choice)
    if choice <= MOST_CONTEXT_BITS:
        tables.context_bits = choice
        code_counts(coder, tables.levels, tables.counts[choice], tables.weights, 1 << choice, 256, 256)
        for row in range(<size_t>1 << choice):
            share_out(tables.weights + 256 * row, 256, BYTE_SLOT_BITS, tables.shares[row], tables.slots[row])
    return choice


cdef uint32_t choose_tables(ByteTables* tables, const uint8_t* segment, size_t share) noexcept nogil:
    cdef uint32_t* counts = tables.counts[MOST_CONTEXT_BITS]
    cdef size_t lane, place, row, column
    cdef uint32_t last, choice = AS_IT_IS, count
    cdef int64_t cost, least = share * LANES * 8 << COST_BITS, total
    cdef int bits
    memset(counts, 0, sizeof(tables.counts[0]))
    for lane in range(LANES):
        last = 0
        for place in range(lane * share, (lane + 1) * share):
            counts[last >> (8 - MOST_CONTEXT_BITS) << 8 | segment[place]] += 1
            last = segment[place]
    for bits in range(MOST_CONTEXT_BITS, -1, -1):
        counts, cost = tables.counts[bits], 0
        for row in range(<size_t>1 << bits):
            total = 0
            for column in range(256):
                if bits < MOST_CONTEXT_BITS:
                    place = 512 * row + column
                    counts[256 * row + column] = tables.counts[bits + 1][place] + tables.counts[bits + 1][place + 256]
                count = counts[256 * row + column]
                total += count
                cost += (<int64_t>(COUNT_COST if count else ZERO_COST) << (LOG_BITS - COST_BITS)) - x_log_x(count)
            cost += x_log_x(total)
        if cost >> (LOG_BITS - COST_BITS) < least:
            choice, least = bits, cost >> (LOG_BITS - COST_BITS)
    if tables.context_bits < 0:
        return choice
    counts, cost = tables.counts[tables.context_bits], 0
    for place in range(<size_t>256 << tables.context_bits):
        count = tables.shares[place >> 8][place & 0xFF].width
        if counts[place] and not count:
            return choice
        cost += <int64_t>counts[place] * PRICES[count << (STEP_BITS - BYTE_SLOT_BITS - PRICE_SHIFT)]
    return AS_BEFORE if cost < least else choice


cdef bytes write_stream(NibbleCoder nibbles, uint8_t* data, size_t size):
    """`data` must have room for LANES bytes more. A byte costs at most 12 bits."""
    cdef Arena arena = Arena()
    cdef ByteTables* tables = byte_tables(arena)
    cdef size_t segment, start, share, turn, lane, place, length = 0, room = 2 * SEGMENT + 8 * LANES + 8
    cdef uint8_t* end = <uint8_t*>arena.reserve(room, 1) + room
    cdef uint8_t* first
    cdef Output output = Output(2 * size + (size // SEGMENT + 1) * 16 * LANES)
    cdef uint64_t[LANES] states
    cdef Share step
    cdef int shift
    with nogil:
        memset(data + size, 0, LANES)
        for segment in range((size + SEGMENT - 1) // SEGMENT):
            start = segment * SEGMENT
            share = (min(size - start, <size_t>SEGMENT) + LANES - 1) // LANES
            if code_byte_tables(&nibbles.coder, tables, choose_tables(tables, data + start, share)) == AS_IT_IS:
                memcpy(output.data + length, data + start, share * LANES)
                length += share * LANES
                continue
            first, shift = end, 8 - tables.context_bits
            for lane in range(LANES):
                states[lane] = <uint64_t>1 << LEAST_STATE_BITS
            for turn in range(share, 0, -1):
                for lane in range(LANES, 0, -1):
                    place = start + (lane - 1) * share + turn - 1
                    step = tables.shares[data[place - 1] >> shift if turn > 1 else 0][data[place]]
                    first = shed(&states[lane - 1], <uint64_t>step.width << (63 - BYTE_SLOT_BITS), first)
                    states[lane - 1] = pushed(states[lane - 1], step.start, step.width, BYTE_SLOT_BITS)
            first = write_states(states, first)
            memcpy(output.data + length, first, end - first)
            length += end - first
    return output.finish(length)


cdef inline uint32_t read_byte(
    const ByteTables* tables, const uint8_t** words, uint64_t* state, uint32_t context
) noexcept nogil:
    cdef uint32_t byte = tables.slots[context][state[0] & ((1 << BYTE_SLOT_BITS) - 1)]
    state[0] = refilled(popped(state[0], tables.shares[context][byte], BYTE_SLOT_BITS), words)
    return byte


cdef uint8_t* read_stream(NibbleCoder nibbles, Arena arena, bytes stream, size_t size) except NULL:
    """Return `size` bytes, and COPY_SIZE more that may be read."""
    cdef Arena scratch = Arena()
    cdef ByteTables* tables = byte_tables(scratch)
    cdef uint8_t* data = <uint8_t*>arena.reserve(size + COPY_SIZE, 1)
    cdef const uint8_t* words = padded(scratch, stream)
    cdef const uint8_t* end = words + len(stream)
    cdef size_t segment, start, share
    cdef uint32_t choice
    with nogil:
        memset(data + size, 0, COPY_SIZE)
        for segment in range((size + SEGMENT - 1) // SEGMENT):
            start = segment * SEGMENT
            share = (min(size - start, <size_t>SEGMENT) + LANES - 1) // LANES
            choice = code_byte_tables(&nibbles.coder, tables, 0)
            if choice == AS_IT_IS:
                if <size_t>(end - words) < share * LANES:
                    fail("a stream is cut short")
                memcpy(data + start, words, share * LANES)
                words += share * LANES
            elif choice > AS_IT_IS or tables.context_bits < 0:
                fail("a segment has no tables")
            else:
                words = read_segment(tables, words, end, data + start, share)
    return data


cdef const uint8_t* read_segment(
    const ByteTables* tables, const uint8_t* start, const uint8_t* end, uint8_t* data, size_t share
) except NULL nogil:
    cdef uint64_t[LANES] states
    read_states(states, &start, end)
    cdef const uint8_t* words = start
    cdef uint64_t x0 = states[0], x1 = states[1], x2 = states[2], x3 = states[3]
    cdef uint32_t b0 = 0, b1 = 0, b2 = 0, b3 = 0
    cdef size_t batch, turn
    cdef int shift = 8 - tables.context_bits
    for batch in range((share + BATCH - 1) // BATCH):
        for turn in range(batch * BATCH, min((batch + 1) * BATCH, share)):
            b0 = data[turn] = read_byte(tables, &words, &x0, b0 >> shift)
            b1 = data[share + turn] = read_byte(tables, &words, &x1, b1 >> shift)
            b2 = data[2 * share + turn] = read_byte(tables, &words, &x2, b2 >> shift)
            b3 = data[3 * share + turn] = read_byte(tables, &words, &x3, b3 >> shift)
        if words > end:
            fail("a stream is cut short")
    return words
