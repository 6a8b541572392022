# Codes streams of bytes with static tables: a segment at a time, each byte after the top bits of the one before.

cdef enum:
    # Fewer than phrases have: these tables stay in a near cache, and a short binary cannot pay for more states.
    BYTE_LANES = 16
    BYTE_OCTETS = BYTE_LANES // 8
    # Were it a power of two, the lanes would all compete for the same few places in a cache.
    SEGMENT = 33 << 10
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


cdef int start_stream(ByteTables* tables, Arena arena) except -1 nogil:
    tables.levels, tables.context_bits = flat_tables(arena, 2 * LEVEL_CONTEXTS + 1), -1
    return 0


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
    cdef int64_t cost, least = share * BYTE_LANES * 8 << COST_BITS, total
    cdef int bits
    memset(counts, 0, sizeof(tables.counts[0]))
    for lane in range(BYTE_LANES):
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
        count = tables.shares[place >> 8][place & 0xFF] >> 16
        if counts[place] and not count:
            return choice
        cost += <int64_t>counts[place] * PRICES[count << (STEP_BITS - BYTE_SLOT_BITS - PRICE_SHIFT)]
    return AS_BEFORE if cost < least else choice


cdef struct Segment:  # That an encoder has yet to give to the lanes.
    const uint8_t* data
    size_t share
    const Share* shares
    int context_bits


cdef tuple write_streams(NibbleCoder nibbles, uint8_t** streams, const size_t* sizes, size_t count):
    """Encode the tables, and return the lanes' stream and the stored segments. Each stream has BYTE_LANES to spare."""
    cdef Arena arena = Arena()
    cdef ByteTables* tables
    cdef size_t stream, index, total = 0, coded = 0, stored_size = 0, start, share, shares_size
    cdef uint32_t choice
    for stream in range(count):
        total += sizes[stream] + BYTE_LANES
    cdef Segment* segments = <Segment*>arena.reserve(total // SEGMENT + count, sizeof(Segment))
    cdef Output stored = Output(total)
    cdef uint8_t* end = <uint8_t*>arena.reserve(2 * total + 4 * BYTE_LANES, 1) + 2 * total + 4 * BYTE_LANES
    cdef uint8_t* first
    cdef Share* shares = NULL
    with nogil:
        tables = <ByteTables*>arena.reserve(1, sizeof(ByteTables))
        for stream in range(count):
            start_stream(tables, arena)
            memset(streams[stream] + sizes[stream], 0, BYTE_LANES)
            for index in range((sizes[stream] + SEGMENT - 1) // SEGMENT):
                start = index * SEGMENT
                share = (min(sizes[stream] - start, <size_t>SEGMENT) + BYTE_LANES - 1) // BYTE_LANES
                choice = code_byte_tables(&nibbles.coder, tables, choose_tables(tables, streams[stream] + start, share))
                if choice == AS_IT_IS:
                    memcpy(stored.data + stored_size, streams[stream] + start, share * BYTE_LANES)
                    stored_size += share * BYTE_LANES
                    continue
                if choice != AS_BEFORE:
                    shares_size = sizeof(tables.shares[0]) << tables.context_bits
                    shares = <Share*>memcpy(arena.reserve(shares_size, 1), tables.shares, shares_size)
                segments[coded] = Segment(streams[stream] + start, share, shares, tables.context_bits)
                coded += 1
        first = write_segments(segments, coded, end)
    return first[:end - first], stored.finish(stored_size)


cdef uint8_t* write_segments(const Segment* segments, size_t count, uint8_t* end) noexcept nogil:
    cdef LaneWriter writer
    cdef Segment segment
    cdef const uint8_t* byte
    cdef uint32_t[BYTE_LANES] places
    cdef size_t index, turn, lane
    start_writing(&writer, end)
    for index in range(count, 0, -1):
        segment = segments[index - 1]
        for turn in range(segment.share, 0, -1):
            byte = segment.data + turn - 1
            for lane in range(BYTE_LANES):
                places[lane] = ((byte - 1)[0] >> (8 - segment.context_bits) << 8 if turn > 1 else 0) | byte[0]
                byte += segment.share
            push_symbols(&writer, BYTE_OCTETS, segment.shares, places, BYTE_SLOT_BITS)
    return finish_writing(&writer, BYTE_OCTETS)


cdef int read_streams(
    NibbleCoder nibbles, Arena arena, bytes coded, bytes stored, uint8_t** streams, const size_t* sizes, size_t count
) except -1:
    """Give each stream its bytes, and COPY_SIZE more that may be read."""
    cdef ByteTables* tables = <ByteTables*>arena.reserve(1, sizeof(ByteTables))
    cdef Source* source = <Source*>arena.reserve(1, sizeof(Source))
    cdef const uint8_t* words = open_source(source, coded)
    cdef const uint8_t* plain = stored
    cdef size_t unread = len(stored), stream, index, start, share
    cdef uint32_t choice
    cdef LaneReader reader
    with nogil:
        start_reading(&reader, BYTE_OCTETS, source, words)
        for stream in range(count):
            start_stream(tables, arena)
            streams[stream] = <uint8_t*>arena.reserve(sizes[stream] + COPY_SIZE, 1)
            memset(streams[stream] + sizes[stream], 0, COPY_SIZE)
            for index in range((sizes[stream] + SEGMENT - 1) // SEGMENT):
                start = index * SEGMENT
                share = (min(sizes[stream] - start, <size_t>SEGMENT) + BYTE_LANES - 1) // BYTE_LANES
                choice = code_byte_tables(&nibbles.coder, tables, 0)
                if choice == AS_IT_IS:
                    if unread < share * BYTE_LANES:
                        fail("a stream is cut short")
                    memcpy(streams[stream] + start, plain, share * BYTE_LANES)
                    plain, unread = plain + share * BYTE_LANES, unread - share * BYTE_LANES
                elif choice > AS_IT_IS or tables.context_bits < 0:
                    fail("a segment has no tables")
                else:
                    read_segment(tables, source, &reader, streams[stream] + start, share)
        with_a_batch_ahead(source, reader.words)
    return 0


cdef int read_segment(
    const ByteTables* tables, Source* source, LaneReader* shared_reader, uint8_t* data, size_t share
) except -1 nogil:
    cdef LaneReader reader = shared_reader[0]
    cdef Octet[BYTE_OCTETS] contexts, symbols
    cdef Octet shifts = octets.all(8 - tables.context_bits)
    cdef uint32_t[BYTE_LANES] found
    cdef uint8_t* byte
    cdef size_t turn, part, lane
    for part in range(BYTE_OCTETS):
        contexts[part] = octets.all(0)
    for turn in range(share):
        if turn % BATCH == 0:
            reader.words = with_a_batch_ahead(source, reader.words)
        pop_symbols(&reader, BYTE_OCTETS, tables.slots, BYTE_SLOT_BITS, contexts, symbols)
        for part in range(BYTE_OCTETS):
            octets.store(found + 8 * part, symbols[part])
            contexts[part] = octets.right_each(symbols[part], shifts)
        byte = data + turn
        for lane in range(BYTE_LANES):
            byte[0] = (<Unmoved*>found)[lane]
            byte += share
    shared_reader[0] = reader
    return 0
