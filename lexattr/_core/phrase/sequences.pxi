# The bytes layout, for what is no text: runs of literals and copies, found greedily and sent as streams of bytes.

cdef enum:
    LITERALS, SHAPES, EXTRAS, DISTANCES, STREAMS


cdef enum:
    SHORTEST_COPY = 2
    # A shape holds a run and a length up to this. The rest is an extra.
    IN_SHAPE = 15
    LAST_DISTANCES = 3
    NOTED_PLACES = 2
    LAZY_LENGTH = 16
    PLACE_BITS = 25
    # What a copy is worth, in quarters of a bit: each byte, less a copy and each bit of its distance.
    LEAST_BYTE_WORTH = 22
    MOST_BYTE_WORTH = 32
    COPY_COST = 36
    DISTANCE_BIT_COST = 4
    # The search takes longer strides as its misses mount, and a copy makes up for some by what it is worth.
    PATIENCE_BITS = 6
    MOST_MISSES = 15 << PATIENCE_BITS
    MISSES_A_WORTH = 2


cdef struct Match:
    uint32_t length
    uint32_t distance
    int32_t worth  # Not above 0 for no match.


cdef struct Search:
    const uint8_t* text
    size_t size
    # By a hash of so many bytes: more of the hash, above the last place that had it.
    uint32_t* by_three
    uint32_t* by_four
    uint32_t* by_twelve
    int shift  # Leaves as many bits of a hash as the last two tables have. The first is half as large.
    int32_t byte_worth
    uint32_t distances[LAST_DISTANCES]


cdef struct Sequences:
    uint8_t* ends[STREAMS]
    Bits low_bits


cdef inline uint32_t exchange(uint32_t* table, uint64_t mixed, int shift, size_t at) noexcept nogil:
    """Note a place, and return how far back the last with its hash is, or 2**PLACE_BITS or more for none."""
    cdef uint32_t entry = <uint32_t>(mixed >> 32) << PLACE_BITS | at, earlier = table[mixed >> shift]
    table[mixed >> shift] = entry
    return entry - earlier


cdef inline uint32_t note_three(const Search* search, size_t at) noexcept nogil:
    return exchange(search.by_three, (load64(search.text + at) << 40) * GOLDEN, search.shift + 1, at)


cdef inline uint32_t note_four(const Search* search, size_t at) noexcept nogil:
    return exchange(search.by_four, (load64(search.text + at) << 32) * GOLDEN, search.shift, at)


cdef inline uint32_t note_twelve(const Search* search, size_t at) noexcept nogil:
    cdef uint64_t mixed = ((load64(search.text + at) * GOLDEN >> 17) + load32(search.text + at + 8)) * GOLDEN
    return exchange(search.by_twelve, mixed, search.shift, at)


cdef inline void note(const Search* search, size_t at) noexcept nogil:
    note_three(search, at)
    note_four(search, at)
    note_twelve(search, at)


cdef inline void weigh(const Search* search, Match* best, size_t at, size_t distance, int32_t cost) noexcept nogil:
    cdef const uint8_t* here = search.text + at
    cdef uint32_t length = trailing_zeros(load64(here) ^ load64(here - distance)) >> 3
    if length == 8:
        length += common_length(here - distance + 8, here + 8, search.size - at - 8)
    cdef int32_t worth = search.byte_worth * length - cost
    best.length = choose(worth > best.worth, length, best.length)
    best.distance = choose(worth > best.worth, distance, best.distance)
    best.worth = max(worth, best.worth)


cdef inline void weigh_new(const Search* search, Match* best, size_t at, uint32_t distance) noexcept nogil:
    if distance <= at:
        weigh(search, best, at, distance, COPY_COST + DISTANCE_BIT_COST * bit_length(distance + 7))


cdef inline Match best_at(const Search* search, size_t at) noexcept nogil:
    """Only places before this one have been noted, so no distance is 0."""
    cdef Match best = Match(0, 0, 0)
    cdef uint32_t three = note_three(search, at), four = note_four(search, at), twelve = note_twelve(search, at)
    cdef uint32_t longest = choose(twelve <= at, twelve, choose(four <= at, four, three))
    weigh(search, &best, at, search.distances[0], COPY_COST)
    weigh(search, &best, at, search.distances[1], COPY_COST + DISTANCE_BIT_COST)
    if longest <= at:
        weigh_new(search, &best, at, longest)
        weigh_new(search, &best, at, choose(three <= at, three, longest))
    return best


cdef int32_t worth_of_a_byte(const uint8_t* text, size_t size) noexcept nogil:
    """About a bit more than the entropy of a sample."""
    cdef uint32_t[256] counts
    cdef size_t index, stride = size >> 12 | 1, count = size // stride
    memset(counts, 0, sizeof(counts))
    for index in range(count):
        counts[text[index * stride]] += 1
    cdef int64_t bits = x_log_x(count)
    for index in range(256):
        bits -= x_log_x(counts[index])
    return max(LEAST_BYTE_WORTH, min(4 + (4 * bits // <int64_t>(count + 1) >> LOG_BITS), MOST_BYTE_WORTH))


cdef int find_sequences(Search search, Sequences* sequences) except -1 nogil:
    # The first distances reach back four bytes, and each place that is searched has twelve ahead.
    cdef const uint8_t* text = search.text
    cdef size_t at = 4, start = 0, place, noted, checked = 0, misses = 0
    cdef size_t last = search.size - min(search.size, <size_t>13)
    cdef Match match, later
    while at < last:
        match, noted = best_at(&search, at), at + 1
        if not match.worth:
            at, misses = at + 1 + (misses >> PATIENCE_BITS), misses + (misses < MOST_MISSES)
            continue
        misses -= min(misses, <size_t>MISSES_A_WORTH * match.worth)
        if match.length < LAZY_LENGTH:
            later, noted = best_at(&search, at + 1), at + 2
            if later.worth > match.worth:
                match, at = later, at + 1
        while at > start and at > match.distance and text[at - 1] == text[at - 1 - match.distance]:
            at, match.length = at - 1, match.length + 1
        add_sequence(sequences, search.distances, text + start, at - start, match.length, match.distance)
        start = at + match.length
        if noted < start < last:
            # Both ends of the copy are noted, which is all of a short one.
            for place in range(NOTED_PLACES):
                note(&search, min(noted + place, start - 1))
            for place in range(NOTED_PLACES, 0, -1):
                note(&search, max(start - place, noted))
        at = start
        if at - checked > 1 << 22:
            checked = at
            checkpoint()
    memcpy(sequences.ends[LITERALS], text + start, search.size - start)
    sequences.ends[LITERALS] += search.size - start
    return 0


cdef inline void put(Sequences* sequences, size_t stream, uint32_t byte) noexcept nogil:
    sequences.ends[stream][0] = byte
    sequences.ends[stream] += 1


cdef inline uint32_t write_number(Bits* bits, uint32_t value) noexcept nogil:
    """Write all but a number's first four bits, and return a code for those and for how many follow."""
    cdef int count = bit_length(value | 8) - 4
    write_bits(bits, value & ((1 << count) - 1), count)
    return 8 * count + (value >> count)


cdef inline void add_sequence(
    Sequences* sequences, uint32_t* distances, const uint8_t* literals, uint32_t run, uint32_t length, uint32_t distance
) noexcept nogil:
    """At least 13 bytes of the text follow the start of a copy."""
    if run <= 12:
        memcpy(sequences.ends[LITERALS], literals, 12)
    else:
        memcpy(sequences.ends[LITERALS], literals, run)
    sequences.ends[LITERALS] += run
    length -= SHORTEST_COPY
    put(sequences, SHAPES, min(length, <uint32_t>IN_SHAPE) << 4 | min(run, <uint32_t>IN_SHAPE))
    if run >= IN_SHAPE:
        put(sequences, EXTRAS, write_number(&sequences.low_bits, run - IN_SHAPE))
    if length >= IN_SHAPE:
        put(sequences, EXTRAS, write_number(&sequences.low_bits, length - IN_SHAPE))
    cdef uint32_t code = choose(distance == distances[1], 1, choose(distance == distances[2], 2, LAST_DISTANCES))
    code = choose(distance == distances[0], 0, code)
    put(sequences, DISTANCES, code + write_number(&sequences.low_bits, choose(code < LAST_DISTANCES, 0, distance - 1)))
    move_to_front(distances, code, distance)


def write_sequences(NibbleCoder nibbles not None, bytes text not None):
    cdef size_t size = len(text), stream
    if nibbles.coder.decoding or size >> PLACE_BITS:
        raise ValueError("writing needs an encoder and a size in range")
    cdef Arena arena = Arena(size)
    cdef Search search
    cdef Sequences sequences
    cdef uint8_t* starts[STREAMS]
    cdef size_t[STREAMS] sizes
    cdef int bits = min(bit_length(size | 0xFFF), 16)
    search.text, search.size, search.shift = text, size, 64 - bits
    search.by_three = <uint32_t*>arena.allocate(1 << (bits - 1), sizeof(uint32_t))
    search.by_four = <uint32_t*>arena.allocate(1 << bits, sizeof(uint32_t))
    search.by_twelve = <uint32_t*>arena.allocate(1 << bits, sizeof(uint32_t))
    search.distances[0], search.distances[1], search.distances[2] = 1, 2, 4
    # A copy covers two bytes or more, and has fewer than 32 low bits besides those of its extras.
    for stream in range(STREAMS):
        starts[stream] = <uint8_t*>arena.reserve((size if stream == LITERALS else size // 2) + 16, 1)
        sequences.ends[stream] = starts[stream]
    sequences.low_bits = Bits(<uint8_t*>arena.reserve(2 * size + 16, 1), 0, 0)
    with nogil:
        search.byte_worth = worth_of_a_byte(search.text, size)
        find_sequences(search, &sequences)
    for stream in range(STREAMS):
        sizes[stream] = sequences.ends[stream] - starts[stream]
    for stream in range(DISTANCES):
        nibbles.code_number(sizes[stream], size)
    coded, stored = write_streams(nibbles, starts, sizes, STREAMS)
    low_bits = sequences.low_bits.data[:(sequences.low_bits.position + 7) >> 3]
    return [coded, stored, low_bits], sizes[<size_t>LITERALS] + sizes[<size_t>SHAPES]


cdef inline void move_to_front(uint32_t* distances, size_t index, uint32_t distance) noexcept nogil:
    distances[2] = choose(index >= 2, distances[1], distances[2])
    distances[1] = choose(index >= 1, distances[0], distances[1])
    distances[0] = distance


cdef inline uint64_t read_number(Bits* bits, uint32_t code) noexcept nogil:
    """A code is a number's first four bits, and how many follow them: 30 at most."""
    cdef int count = (code >> 3) - (code > 7)
    return (<uint64_t>(code - 8 * count) << count) + read_bits(bits, count)


def read_sequences(
    NibbleCoder nibbles not None, bytes coded not None, bytes stored not None, bytes low not None, size_t size
):
    if not nibbles.coder.decoding or size >> 25:
        raise ValueError("reading needs a decoder and a size in range")
    cdef Arena arena = Arena(size)
    cdef size_t stream
    cdef size_t[STREAMS] sizes
    cdef uint8_t* data[STREAMS]
    for stream in range(DISTANCES):
        sizes[stream] = nibbles.code_number(0, size)
    sizes[<size_t>DISTANCES] = sizes[<size_t>SHAPES]
    read_streams(nibbles, arena, coded, stored, data, sizes, STREAMS)
    cdef Bits bits = open_bits(arena, low)
    cdef size_t bit_count = 8 * len(low)
    cdef Output output = Output(size)
    with nogil:
        play_sequences(data, sizes, bits, bit_count, output.data, size)
    return output.finish(size)


cdef int play_sequences(
    uint8_t** streams, const size_t* sizes, Bits bits, size_t bit_count, uint8_t* text, size_t size
) except -1 nogil:
    cdef const uint8_t* literals = streams[LITERALS]
    cdef const uint8_t* shapes = streams[SHAPES]
    cdef const uint8_t* extras = streams[EXTRAS]
    cdef const uint8_t* codes = streams[DISTANCES]
    cdef const uint8_t* extras_end = extras + sizes[<size_t>EXTRAS]
    cdef size_t index, at = 0, unread = sizes[<size_t>LITERALS]
    cdef uint64_t run, length, distance
    cdef uint32_t code
    cdef uint32_t[LAST_DISTANCES] distances
    distances[0], distances[1], distances[2] = 1, 2, 4
    for index in range(sizes[<size_t>SHAPES]):
        run, length, code = shapes[index] & 15, shapes[index] >> 4, codes[index]
        if run == IN_SHAPE:
            run += read_number(&bits, extras[0])
            extras += 1
        if length == IN_SHAPE:
            length += read_number(&bits, extras[0])
            extras += 1
        length += SHORTEST_COPY
        distance = 1 + read_number(&bits, choose(code < LAST_DISTANCES, 0, code - LAST_DISTANCES))
        distance = choose(code < LAST_DISTANCES, choose(code & 1, distances[1], distances[2]), distance)
        distance = choose(code, distance, distances[0])
        if extras > extras_end or bits.position > bit_count or run > unread:
            fail("a stream is cut short")
        if run + length > size - at or distance > at + run:
            fail("a copy lies outside its text")
        if run + COPY_SIZE <= size - at:
            copy_text(text + at, literals, run)
        else:
            memcpy(text + at, literals, run)
        at, literals, unread = at + run, literals + run, unread - run
        copy_back(text + at, distance, length, size - at)
        at += length
        move_to_front(distances, code, distance)
    if at + unread != size:
        fail("its text is not as long as it says")
    memcpy(text + at, literals, unread)
    return 0
