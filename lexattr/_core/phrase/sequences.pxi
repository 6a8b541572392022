# The bytes layout, for what is no text: runs of literals and copies, found greedily and sent as streams of bytes.

cdef enum:
    LITERALS, SHAPES, EXTRAS, DISTANCES, STREAMS


cdef enum:
    SHORTEST_COPY = 2
    # A shape holds a run and a length up to this. The rest is an extra.
    IN_SHAPE = 15
    LAST_DISTANCES = 3
    WAYS = 4
    # What a copy is worth, in quarters of a bit: each byte, less a copy and each bit of its distance.
    BYTE_WORTH = 24
    COPY_COST = 36
    DISTANCE_BIT_COST = 4
    # Literals in a row after which the search takes longer strides.
    PATIENCE_BITS = 6


cdef struct Match:
    int32_t worth  # 0 for none.
    uint32_t length
    uint32_t distance


@cython.final
cdef class SequenceFinder:
    cdef bytes source
    cdef const uint8_t* text
    cdef size_t size
    cdef Arena arena
    cdef int bits
    cdef uint32_t* by_four  # By a hash of four bytes, the last WAYS places that had it, the latest first.
    cdef uint32_t* by_three  # The last place for three bytes,
    cdef uint32_t* by_eight  # and for eight.
    cdef size_t ways  # How many of the WAYS are tried.
    cdef uint32_t[LAST_DISTANCES] distances
    cdef uint8_t* streams[STREAMS]
    cdef size_t[STREAMS] sizes
    cdef Bits low_bits

    def __cinit__(self, bytes text not None, size_t ways):
        self.source, self.text, self.size, self.ways = text, text, len(text), ways
        if self.size >> 25 or not 0 < ways <= WAYS:
            raise ValueError("the text is too long, or the number of ways out of range")
        self.arena, self.bits = Arena(), min(bit_length(self.size | 0xFFF), 17)
        self.by_four = <uint32_t*>self.arena.allocate(WAYS << (self.bits - 3), sizeof(uint32_t))
        self.by_three = <uint32_t*>self.arena.allocate(1 << 12, sizeof(uint32_t))
        self.by_eight = <uint32_t*>self.arena.allocate(1 << self.bits, sizeof(uint32_t))
        # A copy covers two bytes or more, and has fewer than 32 low bits besides those of its extras.
        self.streams[LITERALS] = <uint8_t*>self.arena.reserve(self.size + LANES + COPY_SIZE, 1)
        for stream in (SHAPES, EXTRAS, DISTANCES):
            self.streams[<size_t>stream] = <uint8_t*>self.arena.reserve(self.size // 2 + LANES, 1)
        self.low_bits.data = <uint8_t*>self.arena.reserve(2 * self.size + 16, 1)
        self.distances[0], self.distances[1], self.distances[2] = 1, 2, 4
        with nogil:
            self.find()

    @property
    def count(self):
        return self.sizes[<size_t>LITERALS] + self.sizes[<size_t>SHAPES]

    def write(self, NibbleCoder nibbles not None):
        if nibbles.coder.decoding:
            raise ValueError("writing needs an encoder")
        cdef size_t stream
        for stream in range(DISTANCES):
            nibbles.code_number(self.sizes[stream], self.size)
        streams = [write_stream(nibbles, self.streams[stream], self.sizes[stream]) for stream in range(STREAMS)]
        return [*streams, self.low_bits.data[:(self.low_bits.position + 7) >> 3]]

    cdef inline void note(self, size_t at) noexcept nogil:
        cdef uint64_t eight = load64(self.text + at)
        cdef uint32_t* bucket = self.by_four + WAYS * ((eight << 32) * GOLDEN >> (67 - self.bits))
        bucket[3], bucket[2], bucket[1], bucket[0] = bucket[2], bucket[1], bucket[0], at
        self.by_three[(eight << 40) * GOLDEN >> 52] = self.by_eight[eight * GOLDEN >> (64 - self.bits)] = at

    cdef inline void weigh(self, Match* best, size_t at, size_t distance, int32_t cost) noexcept nogil:
        """Keep this copy if it is worth more than the best. Only its first eight bytes count, without a branch."""
        cdef uint32_t length = trailing_zeros(load64(self.text + at) ^ load64(self.text + at - distance)) >> 3
        if length == 8:
            length += common_length(self.text + at - distance + 8, self.text + at + 8, self.size - at - 8)
        cdef int32_t worth = BYTE_WORTH * length - cost
        best.length = choose(worth > best.worth, length, best.length)
        best.distance = choose(worth > best.worth, distance, best.distance)
        best.worth = max(worth, best.worth)

    cdef inline void weigh_new(self, Match* best, size_t at, size_t source) noexcept nogil:
        self.weigh(best, at, at - source, COPY_COST + DISTANCE_BIT_COST * bit_length(at - source + 7))

    cdef inline Match best_at(self, size_t at) noexcept nogil:
        """Only places before this one have been noted, and an empty slot names the first."""
        cdef Match best = Match(0, 0, 0)
        cdef uint64_t eight = load64(self.text + at)
        cdef const uint32_t* bucket = self.by_four + WAYS * ((eight << 32) * GOLDEN >> (67 - self.bits))
        cdef size_t index
        for index in range(min(self.ways, <size_t>LAST_DISTANCES)):
            self.weigh(&best, at, self.distances[index], COPY_COST + DISTANCE_BIT_COST * index)
        self.weigh_new(&best, at, self.by_three[(eight << 40) * GOLDEN >> 52])
        for index in range(self.ways):
            self.weigh_new(&best, at, bucket[index])
        self.weigh_new(&best, at, self.by_eight[eight * GOLDEN >> (64 - self.bits)])
        self.note(at)
        return best

    cdef int find(self) except -1 nogil:
        # The first distances reach back four bytes, and each place that is searched has eight ahead.
        cdef size_t at = 4, start = 0, place, end, noted, checked = 0
        cdef Match match, later
        while at + 9 <= self.size:
            match, noted = self.best_at(at), at + 1
            if not match.worth:
                at += 1 + ((at - start) >> PATIENCE_BITS)
                continue
            while match.length < 16 and at + 9 <= self.size:
                later, noted = self.best_at(at + 1), at + 2
                if later.worth <= match.worth:
                    break
                match, at = later, at + 1
            while at > start and at > match.distance and self.text[at - 1] == self.text[at - 1 - match.distance]:
                at, match.length = at - 1, match.length + 1
            self.add(start, at - start, match.length, match.distance)
            at = start = at + match.length
            end = min(at, self.size - 8)
            for place in range(noted if end < noted + 16 else end - 8, end):
                self.note(place)
            at = max(at, noted)
            if at - checked > 1 << 22:
                checked = at
                checkpoint()
        memcpy(self.streams[LITERALS] + self.sizes[<size_t>LITERALS], self.text + start, self.size - start)
        self.sizes[<size_t>LITERALS] += self.size - start
        return 0

    cdef inline void put(self, size_t stream, uint32_t byte) noexcept nogil:
        self.streams[stream][self.sizes[stream]] = byte
        self.sizes[stream] += 1

    cdef inline void put_number(self, size_t stream, uint32_t value, uint32_t first_code) noexcept nogil:
        cdef int count = bit_length(value | 8) - 4
        self.put(stream, first_code + 8 * count + (value >> count))
        write_bits(&self.low_bits, value & ((1 << count) - 1), count)

    cdef inline void add(self, size_t start, uint32_t run, uint32_t length, uint32_t distance) noexcept nogil:
        cdef size_t index = 0
        memcpy(self.streams[LITERALS] + self.sizes[<size_t>LITERALS], self.text + start, run)
        self.sizes[<size_t>LITERALS] += run
        length -= SHORTEST_COPY
        self.put(SHAPES, min(length, <uint32_t>IN_SHAPE) << 4 | min(run, <uint32_t>IN_SHAPE))
        if run >= IN_SHAPE:
            self.put_number(EXTRAS, run - IN_SHAPE, 0)
        if length >= IN_SHAPE:
            self.put_number(EXTRAS, length - IN_SHAPE, 0)
        while index < LAST_DISTANCES and self.distances[index] != distance:
            index += 1
        if index < LAST_DISTANCES:
            self.put(DISTANCES, index)
        else:
            self.put_number(DISTANCES, distance - 1, LAST_DISTANCES)
        move_to_front(self.distances, index, distance)


cdef inline void move_to_front(uint32_t* distances, size_t index, uint32_t distance) noexcept nogil:
    distances[2] = choose(index >= 2, distances[1], distances[2])
    distances[1] = choose(index >= 1, distances[0], distances[1])
    distances[0] = distance


cdef inline uint64_t read_number(Bits* bits, uint32_t code) noexcept nogil:
    """A code is a number's first four bits, and how many follow them: 30 at most."""
    cdef int count = (code >> 3) - (code > 7)
    return (<uint64_t>(code - 8 * count) << count) + read_bits(bits, count)


def read_sequences(NibbleCoder nibbles not None, streams, size_t size):
    if not nibbles.coder.decoding or len(streams) != STREAMS + 1 or size >> 25:
        raise ValueError("reading needs a decoder, five streams and a size in range")
    cdef Arena arena = Arena()
    cdef size_t stream
    cdef size_t[STREAMS] sizes
    cdef const uint8_t* data[STREAMS]
    for stream in range(DISTANCES):
        sizes[stream] = nibbles.code_number(0, size)
    sizes[<size_t>DISTANCES] = sizes[<size_t>SHAPES]
    for stream in range(STREAMS):
        data[stream] = read_stream(nibbles, arena, streams[stream], sizes[stream])
    cdef Bits bits = Bits(padded(arena, streams[STREAMS]), 0, 0)
    cdef size_t bit_count = 8 * len(streams[STREAMS])
    cdef Output output = Output(size)
    with nogil:
        play_sequences(data, sizes, bits, bit_count, output.data, size)
    return output.finish(size)


cdef int play_sequences(
    const uint8_t** streams, const size_t* sizes, Bits bits, size_t bit_count, uint8_t* text, size_t size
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
        distance = choose(code < LAST_DISTANCES, choose(code, choose(code & 1, distances[1], distances[2]), distances[0]), distance)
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
