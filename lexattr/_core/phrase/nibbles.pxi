# An adaptive rANS coder of one symbol in sixteen. The same calls encode and decode.
#
# No step raises: a decoder reads zeros past its payload's end, and an encoder that runs out of memory says so when it
# finishes. Whatever the payload, a step returns a value in its stated range.

cdef enum:
    STEP_BITS = 15
    STEP_TOTAL = 1 << STEP_BITS
    LEAST_STATE_BITS = 31
    ESCAPE = 15
    # What a table shares out. Each symbol has one more.
    SHARED = STEP_TOTAL - 16
    VISITS = 64
    INHERITED_VISITS = 3
    TAG_MASK = 0x10000 - VISITS
    LONGEST_NUMBER = 27


cdef struct Table:
    uint16_t below[16]  # The share of the symbols below each. The first would be 0, so it holds the tag and the visits.


cdef struct Hashed:
    Table* tables  # 2**(64 - shift) of them
    int shift


cdef struct Pace:  # What a table's visits decide, each out of 2**16 and repeated across a row.
    uint16_t kept[16]  # How much of its shares outlives a lesson.
    uint16_t gained[16]  # What the lesson's symbol then gains, out of SHARED.
    uint16_t trust[16]  # Its weight when blended with a shorter context's table,
    uint16_t doubt[16]  # and the other's.


cdef struct Steps:
    uint32_t* taken  # An encoder's starts and widths, which it codes last first.
    size_t count
    size_t room
    bint short_of_memory


cdef struct Coder:  # A loop works on a copy, which can stay in registers.
    bint decoding
    uint64_t state  # A decoder's, like the next three.
    const uint8_t* payload
    size_t size
    size_t position
    Steps* steps


# A walk that takes a Direction is written once and compiled twice, so that neither copy asks which way it runs.
ctypedef uint8_t Encoding
ctypedef int16_t Decoding

ctypedef fused Direction:
    Encoding
    Decoding


cdef Pace[VISITS] PACES
cdef uint16_t[16][16] GAINERS  # For each symbol, all ones in the places above it, and in the first.
cdef uint16_t[16] ALL_BUT_FIRST
cdef uint16_t[16] RAMP
cdef uint16_t[2][16] NONE_OR_ALL


cdef void make_paces() noexcept:
    cdef int visits, place, symbol, rate, trust
    for place in range(16):
        RAMP[place] = place
        ALL_BUT_FIRST[place], NONE_OR_ALL[1][place] = 0xFFFF * (place > 0), 0xFFFF
        for symbol in range(16):
            GAINERS[symbol][place] = 0xFFFF * (place > symbol or place == 0)
        for visits in range(VISITS):
            rate = 10 * 0x10000 // (12 * visits + 26)
            trust = 0xFFFF * visits // (visits + 3)
            PACES[visits].kept[place] = 0x10000 - rate
            PACES[visits].gained[place] = SHARED * rate >> 16
            PACES[visits].trust[place] = trust
            PACES[visits].doubt[place] = 0xFFFF - trust
    # The same lesson counts the visit in the first place. Scaling by 0xFFFF takes one from any number but 0.
    for visits in range(VISITS):
        PACES[visits].kept[0], PACES[visits].gained[0] = 0xFFFF, 1 + (0 < visits < VISITS - 1)


make_paces()


cdef Table* flat_tables(Arena arena, size_t count) except NULL nogil:
    cdef Table* tables = <Table*>arena.reserve(count, sizeof(Table))
    cdef Table flat
    cdef size_t index
    for index in range(16):
        flat.below[index] = index * SHARED // 16
    for index in range(count):
        tables[index] = flat
    return tables


cdef int make_hashed(Hashed* hashed, Arena arena, int bits) except -1 nogil:
    hashed.tables = <Table*>arena.allocate(<size_t>1 << bits, sizeof(Table))
    hashed.shift = 64 - bits
    return 0


cdef void make_room(Steps* steps) noexcept nogil:
    cdef uint32_t* larger = <uint32_t*>realloc(steps.taken, 2 * steps.room * sizeof(uint32_t))
    if larger == NULL:
        steps.short_of_memory, steps.count = True, 0
    else:
        steps.taken, steps.room = larger, 2 * steps.room


cdef inline void take_step(Coder* coder, uint32_t start, uint32_t width) noexcept nogil:
    cdef uint64_t state
    if coder.decoding:
        state = width * (coder.state >> STEP_BITS) + (coder.state & (STEP_TOTAL - 1)) - start
        if state >> LEAST_STATE_BITS == 0:
            state <<= 32
            if coder.position + 4 <= coder.size:
                state |= load32(coder.payload + coder.position)
            coder.position += 4
        coder.state = state
        return
    if coder.steps.count == coder.steps.room:
        make_room(coder.steps)
    coder.steps.taken[coder.steps.count] = start << 16 | width
    coder.steps.count += 1


cdef inline Row store_bounds(uint16_t* starts, Row shares) noexcept nogil:
    cdef Row bounds = add(both(shares, load(ALL_BUT_FIRST)), load(RAMP))
    store(starts, bounds)
    starts[16] = STEP_TOTAL
    return bounds


cdef inline Row blend(Row general, Row special, uint32_t visits) noexcept nogil:
    return add(scale(general, load(PACES[visits].doubt)), scale(special, load(PACES[visits].trust)))


cdef inline uint32_t pick(Coder* coder, Row shares, uint32_t symbol) noexcept nogil:
    cdef uint16_t[17] starts
    cdef Row bounds = store_bounds(starts, shares)
    if coder.decoding:
        symbol = first_above(bounds, coder.state & (STEP_TOTAL - 1)) - 1
    take_step(coder, starts[symbol], starts[symbol + 1] - starts[symbol])
    return symbol


cdef inline Row learned(Row shares, size_t symbol, size_t visits) noexcept nogil:
    return add(scale(shares, load(PACES[visits].kept)), both(load(GAINERS[symbol]), load(PACES[visits].gained)))


cdef inline uint32_t code_nibble(Coder* coder, Table* table, uint32_t symbol) noexcept nogil:
    cdef Row shares = load(table.below)
    symbol = pick(coder, shares, symbol)
    store(table.below, learned(shares, symbol, table.below[0]))
    return symbol


cdef inline Table* table_for(const Hashed* hashed, uint64_t context) noexcept nogil:
    return &hashed.tables[(context + 1) * GOLDEN >> hashed.shift]


cdef inline Table* look_up(const Hashed* hashed, uint64_t context, uint32_t* tag, uint32_t* visits) noexcept nogil:
    """A table that another context used last counts as never visited."""
    cdef Table* table = table_for(hashed, context)
    tag[0] = (context + 1) * GOLDEN >> 32 & TAG_MASK
    visits[0] = table.below[0] ^ tag[0]
    visits[0] &= -<uint32_t>(visits[0] < VISITS)
    return table


cdef inline uint32_t code_blended(
    Coder* coder, Table* near, const Hashed* hashed, uint64_t context, uint32_t symbol
) noexcept nogil:
    cdef uint32_t tag, visits
    cdef Table* far = look_up(hashed, context, &tag, &visits)
    cdef Row general = load(near.below), special = load(far.below)
    symbol = pick(coder, blend(general, special, visits), symbol)
    special = add(both(general, load(NONE_OR_ALL[visits == 0])), both(special, load(NONE_OR_ALL[visits != 0])))
    store(far.below, with_first(learned(special, symbol, visits), tag + visits + (visits < VISITS - 1)))
    store(near.below, learned(general, symbol, near.below[0]))
    return symbol


cdef inline uint32_t code_hashed(
    Coder* coder, Table* near, const Hashed* hashed, uint64_t context, uint32_t symbol
) noexcept nogil:
    cdef Table* far = table_for(hashed, context)
    cdef uint32_t tag = (context + 1) * GOLDEN >> 32 & TAG_MASK, visits = far.below[0] ^ tag
    cdef Row shares = load(far.below)
    if visits - 1 < VISITS - 1:
        symbol = pick(coder, shares, symbol)
    else:
        shares, visits = load(near.below), INHERITED_VISITS
        symbol = pick(coder, shares, symbol)
        store(near.below, learned(shares, symbol, near.below[0]))
        shares = with_first(shares, tag + visits)
    store(far.below, learned(shares, symbol, visits))
    return symbol


cdef inline uint32_t code_bits(Coder* coder, uint32_t value, int count) noexcept nogil:
    """Code the low `count` bits, 30 at most."""
    cdef uint32_t low = 0
    cdef int shift = 0
    if count > STEP_BITS:
        low = coder.state & (STEP_TOTAL - 1) if coder.decoding else value & (STEP_TOTAL - 1)
        take_step(coder, low, 1)
        value, count, shift = value >> STEP_BITS, count - STEP_BITS, STEP_BITS
    if coder.decoding:
        value = (coder.state & (STEP_TOTAL - 1)) >> (STEP_BITS - count)
    value &= (1 << count) - 1
    take_step(coder, value << (STEP_BITS - count), STEP_TOTAL >> count)
    return value << shift | low


cdef inline uint32_t code_below(Coder* coder, uint32_t value, uint32_t total) noexcept nogil:
    """Code one of `total` values in whole bits. Those that a longer code must tell apart differ by a power of two."""
    cdef int count = bit_length(total) - 1
    cdef uint32_t low = code_bits(coder, value, count)
    return low | code_bits(coder, value >> count, low + (1 << count) < total) << count


cdef inline uint32_t code_small(Coder* coder, Table* pages, uint32_t value, uint32_t most) noexcept nogil:
    """Code a value of at most `most` in steps of 15, with two tables: one for the first step and one for the rest."""
    cdef uint32_t symbol = code_nibble(coder, pages, min(value, <uint32_t>ESCAPE)), total = symbol
    while symbol == ESCAPE and total <= most:
        symbol = code_nibble(coder, pages + 1, min(value - total, <uint32_t>ESCAPE))
        total += symbol
    return min(total, most)


cdef inline uint32_t code_large(Coder* coder, Table* pages, uint32_t value) noexcept nogil:
    """Code a value below 2**28 - 1 by its length and its bits."""
    cdef int count = code_small(coder, pages, bit_length(value + 1) - 1, LONGEST_NUMBER)
    return (1 << count) + code_bits(coder, value + 1, count) - 1


cdef inline uint32_t slot_of(uint32_t value) noexcept nogil:
    """Return a value's length and its second bit, as one number. Values below 4 are their own slots."""
    cdef int low_bits = bit_length(value | 2) - 2
    return 2 * low_bits + (value >> low_bits)


cdef inline int low_bits_of(uint32_t slot) noexcept nogil:
    return (slot >> 1) - (slot > 1)


cdef inline uint32_t least_of(uint32_t slot) noexcept nogil:
    return (slot - 2 * low_bits_of(slot)) << low_bits_of(slot)


@cython.final
cdef class NibbleCoder:
    cdef Coder coder
    cdef Steps steps
    cdef bytes payload
    cdef Arena arena
    cdef Table* numbers  # Two, for `code_number`.

    def __cinit__(self, bytes payload=None):
        self.arena = Arena()
        self.numbers = flat_tables(self.arena, 2)
        self.payload = payload
        self.coder.decoding = payload is not None
        if payload is None:
            self.coder.steps, self.steps.room = &self.steps, 512
            make_room(&self.steps)
            if self.steps.short_of_memory:
                out_of_memory()
            return
        self.coder.payload, self.coder.size, self.coder.position = payload, len(payload), 8
        if self.coder.size < 8:
            fail("a stream is cut short")
        self.coder.state = load64(self.coder.payload)
        # No later state is lower either, so a step of no bits changes nothing, and may be left out.
        if self.coder.state >> LEAST_STATE_BITS == 0:
            fail("a stream does not start as it should")

    def __dealloc__(self):
        free(self.steps.taken)

    def code_number(self, uint32_t value, uint32_t most):
        if value > most or most >> LONGEST_NUMBER:
            raise ValueError("the number is out of range")
        value = code_large(&self.coder, self.numbers, value)
        if value > most:
            fail("a count in its header is out of range")
        return value

    def code_copies(self, copies, size_t count):
        if self.coder.decoding:
            copies = new_symbols(2 * count)
        cdef SymbolView view = SymbolView(copies)
        cdef Table* tables = flat_tables(self.arena, 6)
        cdef uint32_t last = 0
        cdef size_t index
        if view.count != 2 * count:
            raise ValueError("each copy is a length and a distance")
        with nogil:
            for index in range(0, view.count, 2):
                view.data[index] = code_large(&self.coder, tables, view.data[index])
                if view.data[index]:
                    if not code_nibble(&self.coder, tables + 2, view.data[index + 1] == last):
                        last = code_large(&self.coder, tables + 4, view.data[index + 1])
                    view.data[index + 1] = last
        return copies

    def tell(self):
        cdef double bits = 0
        cdef size_t index
        for index in range(self.steps.count):
            bits += STEP_BITS - log2(self.steps.taken[index] & 0xFFFF)
        return bits

    def finish(self):
        if self.coder.decoding:
            if self.coder.position != self.coder.size or self.coder.state != <uint64_t>1 << LEAST_STATE_BITS:
                fail("a stream does not end where it should")
            return b""
        if self.steps.short_of_memory:
            out_of_memory()
        cdef size_t index, room = 2 * self.steps.count + 16
        cdef uint8_t* end = <uint8_t*>self.arena.reserve(room, 1) + room
        cdef uint8_t* start = end
        cdef uint64_t state = <uint64_t>1 << LEAST_STATE_BITS, width, full
        with nogil:
            # A step adds less than 16 bits to the state.
            for index in range(self.steps.count, 0, -1):
                width = self.steps.taken[index - 1] & 0xFFFF
                full = state >= width << (63 - STEP_BITS)
                store32(start - 4, <uint32_t>state)
                state, start = state >> 32 * full, start - 4 * full
                state += (self.steps.taken[index - 1] >> 16) + state // width * (STEP_TOTAL - width)
        store64(start - 8, state)
        return (start - 8)[:end - start + 8]
