# Codes a stream of bytes with static tables: a segment at a time, each byte after the top bits of the one before.

cdef enum:
    SEGMENT = 1 << 15
    BYTE_SLOT_BITS = 11
    MOST_CONTEXT_BITS = 4
    # In place of a segment's number of context bits.
    AS_BEFORE = MOST_CONTEXT_BITS + 1
    AS_IT_IS = MOST_CONTEXT_BITS + 2
    # About what it costs to send a count, and one that is zero, in units of 2**-COST_BITS.
    COUNT_COST = 750
    ZERO_COST = 100


cdef struct ByteTables:
    uint32_t slots[(1 << MOST_CONTEXT_BITS << BYTE_SLOT_BITS) + 8]  # A decoder's.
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
            share_out(tables.weights + 256 * row, 256, BYTE_SLOT_BITS, tables.shares[row])
            if coder.decoding:
                fill_slots(tables.shares[row], 256, tables.slots + (row << BYTE_SLOT_BITS))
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
    """`data` must have room for LANES bytes more."""
    cdef Arena arena = Arena()
    cdef ByteTables* tables = byte_tables(arena)
    cdef size_t segment, start, share, turn, lane, place, length = 0, room = 2 * SEGMENT + 4 * LANES
    cdef uint8_t* end = <uint8_t*>arena.reserve(room, 1) + room
    cdef uint8_t* first
    cdef Output output = Output(2 * size + (size // SEGMENT + 1) * 16 * LANES)
    cdef LaneWriter writer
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
            shift = 8 - tables.context_bits
            start_writing(&writer, end)
            for turn in range(share, 0, -1):
                for lane in range(LANES, 0, -1):
                    place = start + (lane - 1) * share + turn - 1
                    step = tables.shares[data[place - 1] >> shift if turn > 1 else 0][data[place]]
                    push_symbol(&writer, lane - 1, step, BYTE_SLOT_BITS)
            first = finish_writing(&writer)
            memcpy(output.data + length, first, end - first)
            length += end - first
    return output.finish(length)


cdef uint8_t* read_stream(NibbleCoder nibbles, Arena arena, bytes stream, size_t size) except NULL:
    """Return `size` bytes, and COPY_SIZE more that may be read."""
    cdef Arena scratch = Arena()
    cdef ByteTables* tables = byte_tables(scratch)
    cdef uint8_t* data = <uint8_t*>arena.reserve(size + COPY_SIZE, 1)
    cdef Source* source = <Source*>scratch.reserve(1, sizeof(Source))
    cdef const uint8_t* words = open_source(source, stream)
    cdef size_t segment, start, share
    cdef uint32_t choice
    with nogil:
        memset(data + size, 0, COPY_SIZE)
        for segment in range((size + SEGMENT - 1) // SEGMENT):
            start = segment * SEGMENT
            share = (min(size - start, <size_t>SEGMENT) + LANES - 1) // LANES
            choice = code_byte_tables(&nibbles.coder, tables, 0)
            if choice == AS_IT_IS:
                if <size_t>(source.end - words) < share * LANES:
                    fail("a stream is cut short")
                memcpy(data + start, words, share * LANES)
                words += share * LANES
            elif choice > AS_IT_IS or tables.context_bits < 0:
                fail("a segment has no tables")
            else:
                words = read_segment(tables, source, words, data + start, share)
    return data


cdef const uint8_t* read_segment(
    const ByteTables* tables, Source* source, const uint8_t* words, uint8_t* data, size_t share
) except NULL nogil:
    cdef LaneReader reader
    cdef Octet[OCTETS] contexts, symbols
    cdef Octet shifts = octets.all(8 - tables.context_bits)
    cdef uint32_t[LANES] found
    cdef size_t turn, part, lane
    start_reading(&reader, source, words)
    for part in range(OCTETS):
        contexts[part] = octets.all(0)
    for turn in range(share):
        if turn % BATCH == 0:
            reader.words = with_a_batch_ahead(source, reader.words)
        pop_symbols(&reader, tables.slots, BYTE_SLOT_BITS, contexts, symbols)
        for part in range(OCTETS):
            octets.store(found + 8 * part, symbols[part])
            contexts[part] = octets.right_each(symbols[part], shifts)
        for lane in range(LANES):
            data[lane * share + turn] = found[lane]
    return with_a_batch_ahead(source, reader.words)
