# An rANS coder with static tables, whose states take each step together and share one stream of words.
#
# A caller says how many octets of lanes it uses, as a constant that the compiler builds into each loop.

cdef enum:
    LANE_BITS = 5
    LANES = 1 << LANE_BITS
    OCTETS = LANES // 8
    WORD_BITS = 16
    # A slot of a decoder's table holds its symbol, its place among that symbol's slots, and how many those are.
    OFFSET_SHIFT = 8
    WIDTH_SHIFT = 20
    # A decoder looks where it is in its stream only after so many turns, each of three steps at most.
    BATCH = 64
    BATCH_BYTES = 3 * 2 * LANES * BATCH + 16


ctypedef volatile uint32_t Unmoved  # Read from memory, which takes fewer instructions than picking it out of a vector.

cdef uint32_t[LANES] LANE_NUMBERS = list(range(LANES))


cdef struct LaneWriter:  # It takes the steps last first, and so writes backwards.
    Octet states[OCTETS]
    uint8_t* start


cdef struct LaneReader:
    Octet states[OCTETS]
    const uint8_t* words


cdef struct Source:
    const uint8_t* end
    bint moved  # Whether the stream's last bytes are in `tail`, where zeros follow them.
    uint8_t tail[2 * BATCH_BYTES]


cdef inline Octet lane_numbers(size_t part) noexcept nogil:
    return octets.load(LANE_NUMBERS + 8 * part)


cdef inline void start_writing(LaneWriter* writer, uint8_t* end) noexcept nogil:
    """There must be room before `end` for two bytes a step, and for the states."""
    cdef size_t part
    writer.start = end
    for part in range(OCTETS):
        writer.states[part] = octets.all(1 << WORD_BITS)


cdef inline Octet with_room(LaneWriter* writer, size_t part, Octet widths, Octet bits) noexcept nogil:
    """Return eight states, each less its low word if its step would not fit otherwise."""
    cdef uint32_t[8] states, shed
    cdef size_t lane
    cdef Octet top = octets.right_each(octets.right(writer.states[part], 1), octets.minus(octets.all(31), bits))
    cdef Octet full = octets.right(octets.minus(octets.minus(widths, octets.all(1)), top), 31)
    octets.store(states, writer.states[part])
    octets.store(shed, octets.left(full, 1))
    for lane in range(8, 0, -1):
        store16(writer.start - 2, (<Unmoved*>states)[lane - 1])
        writer.start -= (<Unmoved*>shed)[lane - 1]
    return octets.right_each(writer.states[part], octets.left(full, 4))


cdef inline void push_symbols(
    LaneWriter* writer, size_t parts, const Share* shares, const uint32_t* places, int bits
) noexcept nogil:
    """Each lane's symbol has the share at its place."""
    cdef Octet share, widths, state, others
    cdef size_t part
    for part in range(parts, 0, -1):
        share = octets.look_up(shares, places + 8 * (part - 1))
        widths = octets.right(share, 16)
        state = with_room(writer, part - 1, widths, octets.all(bits))
        others = octets.times(octets.over(state, widths), octets.minus(octets.all(1 << bits), widths))
        writer.states[part - 1] = octets.add(octets.add(state, octets.both(share, octets.all(0xFFFF))), others)


cdef inline void push_bits(LaneWriter* writer, size_t part, Octet values, Octet counts) noexcept nogil:
    """Take a step with eight of the lanes. Each value is below 2**count, and each count is WORD_BITS at most."""
    writer.states[part] = octets.add(octets.left_each(with_room(writer, part, octets.all(1), counts), counts), values)


cdef inline uint8_t* finish_writing(LaneWriter* writer, size_t parts) noexcept nogil:
    cdef uint32_t[LANES] states
    cdef size_t lane, part
    for part in range(parts):
        octets.store(states + 8 * part, writer.states[part])
    writer.start -= 4 * 8 * parts
    for lane in range(8 * parts):
        store32(writer.start + 4 * lane, states[lane])
    return writer.start


cdef void fill_slots(const Share* shares, size_t count, uint32_t* slots) noexcept nogil:
    """Write a decoder's table, and up to eight numbers past its end."""
    cdef uint32_t symbol, place, width
    cdef Octet offsets = octets.left(lane_numbers(0), OFFSET_SHIFT), eight
    for symbol in range(count):
        width = shares[symbol] >> 16
        eight = octets.add(offsets, octets.all(width << WIDTH_SHIFT | symbol))
        octets.store(slots, eight)
        for place in range(8, width, 8):
            eight = octets.add(eight, octets.all(8 << OFFSET_SHIFT))
            octets.store(slots + place, eight)
        slots += width


cdef inline const uint8_t* open_source(Source* source, bytes stream) noexcept:
    cdef const uint8_t* words = stream
    source.end, source.moved = words + len(stream), False
    return words


cdef const uint8_t* with_a_batch_ahead(Source* source, const uint8_t* words) except NULL nogil:
    """Return where the same words are, with BATCH_BYTES or more that may be read."""
    if words > source.end:
        fail("a stream is cut short")
    cdef size_t rest = source.end - words
    if source.moved or rest >= BATCH_BYTES:
        return words
    memcpy(source.tail, words, rest)
    memset(source.tail + rest, 0, BATCH_BYTES)
    source.end, source.moved = source.tail + rest, True
    return source.tail


cdef inline int start_reading(LaneReader* reader, size_t parts, Source* source, const uint8_t* words) except -1 nogil:
    cdef uint32_t[LANES] states
    cdef size_t lane, part
    words = with_a_batch_ahead(source, words)
    for lane in range(8 * parts):
        states[lane] = load32(words + 4 * lane)
    for part in range(parts):
        reader.states[part] = octets.load(states + 8 * part)
    reader.words = words + 4 * 8 * parts
    return 0


cdef inline void pop_symbols(
    LaneReader* reader, size_t parts, const uint32_t* slots, int bits, const Octet* contexts, Octet* symbols
) noexcept nogil:
    """Each context has a table of 2**bits slots."""
    cdef uint32_t[LANES] places
    cdef Octet slot, offset, state
    cdef size_t part
    for part in range(parts):
        slot = octets.both(reader.states[part], octets.all((1 << bits) - 1))
        octets.store(places + 8 * part, octets.add(octets.left(contexts[part], bits), slot))
    for part in range(parts):
        slot = octets.look_up(slots, places + 8 * part)
        symbols[part] = octets.both(slot, octets.all((1 << OFFSET_SHIFT) - 1))
        offset = octets.right(octets.both(slot, octets.all((1 << WIDTH_SHIFT) - 1)), OFFSET_SHIFT)
        state = octets.times(octets.right(reader.states[part], bits), octets.right(slot, WIDTH_SHIFT))
        reader.states[part] = octets.refill(octets.add(state, offset), &reader.words)


cdef inline Octet pop_bits(LaneReader* reader, size_t part, Octet counts) noexcept nogil:
    """Take a step with eight of the lanes."""
    cdef Octet values = octets.lowest(reader.states[part], counts)
    reader.states[part] = octets.refill(octets.right_each(reader.states[part], counts), &reader.words)
    return values
