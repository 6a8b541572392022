# Codes the text's symbols with static tables: a class, a chunk of that class, and a place in the chunk.

cdef enum:
    CLASS_SLOT_BITS = 11
    CHUNK_SLOT_BITS = 10
    SYMBOL_SLOT_BITS = CLASS_SLOT_BITS + CHUNK_SLOT_BITS
    # A chunk grows until it has this share of its class, so all but the last few, which halve, are so many at most.
    CHUNK_SHARE = 48
    ONCE_CHUNK = DEPTH_GROUPS
    MOST_CHUNKS = 80
    RING_ENTRIES = CLASSES * LANES * RING
    LOOK_AHEAD = 24


cdef struct Chunk:
    Share share
    uint32_t start  # Its first place in the list of entries, or its least depth. A ONCE_CHUNK's moves on with each use.
    uint32_t mask  # 2**bits - 1.
    uint8_t in_ring  # Whether it is one of depths.
    uint8_t bits  # It has 2**bits places.
    uint8_t left  # Its class.
    uint8_t step  # 1 for a ONCE_CHUNK, and otherwise 0.


cdef struct SymbolTables:
    uint8_t class_slots[CLASSES][1 << CLASS_SLOT_BITS]
    uint8_t chunk_slots[CLASSES][1 << CHUNK_SLOT_BITS]
    Share class_shares[CLASSES][CLASSES]
    Chunk chunks[CLASSES][MOST_CHUNKS]
    uint8_t ring_heads[CLASSES * LANES]  # Where each ring's next symbol goes. The earlier ones follow it.
    uint32_t chunk_counts[CLASSES]
    uint32_t once_ends[CLASSES]
    bint has_rings  # If no depth can be named, the rings need not be kept.
    # The rings, then each class's symbols by falling bucket, then LANES * BATCH places that a damaged text may reach.
    uint32_t listed[1]


cdef struct Lanes:
    const uint8_t* words  # What refills their states.
    Bits bits  # Their places.
    uint64_t states[LANES]
    uint32_t latest[LANES]  # Each one's last entry.


cdef SymbolTables* code_tables(Coder* coder, Book book) except NULL nogil:
    cdef size_t size = sizeof(SymbolTables) + (RING_ENTRIES + book.symbol_count + LANES * BATCH) * sizeof(uint32_t)
    cdef SymbolTables* tables = <SymbolTables*>book.arena.reserve(size, 1)
    cdef uint32_t* counts = <uint32_t*>book.arena.allocate(CLASSES * (CLASSES + 8), sizeof(uint32_t))
    cdef uint64_t* weights = <uint64_t*>book.arena.reserve(CLASSES * (CLASSES + 8), sizeof(uint64_t))
    cdef const uint64_t* row
    cdef Table* levels = flat_tables(book.arena, 4 * LEVEL_CONTEXTS)
    cdef size_t classes = book.class_count, left, end = RING_ENTRIES, depths = CLASSES * CLASSES + 1
    if not coder.decoding:
        count_steps(book.parse, counts, counts + CLASSES * CLASSES)
    code_counts(coder, levels, counts, weights, classes, classes, CLASSES)
    code_counts(coder, levels + 2 * LEVEL_CONTEXTS, counts + depths, weights + depths, classes, DEPTH_GROUPS, 8)
    tables.has_rings = False
    for left in range(classes):
        row = weights + left * CLASSES
        share_out(row, classes, CLASS_SLOT_BITS, tables.class_shares[left], tables.class_slots[left])
        end = make_chunks(book, tables, left, weights + depths + 8 * left, end)
    memset(tables.ring_heads, 0, sizeof(tables.ring_heads))
    memset(tables.listed, 0, RING_ENTRIES * sizeof(uint32_t))
    memset(tables.listed + end, 0, LANES * BATCH * sizeof(uint32_t))
    return tables


cdef void count_steps(Parse parse, uint32_t* pairs, uint32_t* depths) noexcept nogil:
    cdef const uint32_t* text = parse.text
    cdef const uint8_t* lefts = parse.left
    cdef const uint8_t* rights = parse.right
    cdef const uint8_t* hits = parse.hits
    cdef size_t lane, place, right, left, share = parse.length // LANES
    for lane in range(LANES):
        right = 0
        for place in range(lane * share, (lane + 1) * share):
            left = lefts[text[place]]
            pairs[right * CLASSES + left] += 1
            depths[left * 8 + bit_length(hits[place])] += 1
            right = rights[text[place]]


cdef size_t make_chunks(
    Book book, SymbolTables* tables, size_t left, const uint64_t* depths, size_t end
) noexcept nogil:
    """List a class's symbols from `end` on, cut them into chunks, and return where the list now ends."""
    cdef uint64_t[MOST_CHUNKS] weights
    cdef Share[MOST_CHUNKS] shares
    cdef uint32_t[BUCKETS] ends
    cdef const Group* groups = book.groups + left * BUCKETS
    cdef Chunk* chunks = tables.chunks[left]
    cdef size_t start = end, count = ONCE_CHUNK + 1, index, bucket, size
    cdef uint64_t total = 0
    memset(chunks, 0, MOST_CHUNKS * sizeof(Chunk))
    for index in range(DEPTH_GROUPS):
        chunks[index].start, chunks[index].bits, chunks[index].in_ring = 1 << index, index, True
        weights[index] = depths[index]
        total += depths[index]
    for bucket in range(BUCKETS - 1, 0, -1):
        if groups[bucket].size:
            memcpy(tables.listed + end, groups[bucket].members, groups[bucket].size * sizeof(uint32_t))
        end = ends[bucket] = end + groups[bucket].size
        total += groups[bucket].size * bucket_weight(bucket)
    cdef size_t once_start = ends[ONCE + 1]
    chunks[ONCE_CHUNK].start, chunks[ONCE_CHUNK].step = once_start, 1
    weights[ONCE_CHUNK], tables.once_ends[left] = groups[ONCE].size * ONE_USE, end
    bucket = BUCKETS - 1
    while start < once_start:
        while ends[bucket] <= start:
            bucket -= 1
        size = <size_t>1 << (bit_length(ends[bucket] - start) - 1)
        while start + 2 * size <= once_start:
            if weight_between(ends, bucket, start, start + size) * CHUNK_SHARE >= total:
                break
            size *= 2
        chunks[count].start, chunks[count].bits = start, bit_length(size) - 1
        weights[count] = weight_between(ends, bucket, start, start + size)
        start, count = start + size, count + 1
    share_out(weights, count, CHUNK_SLOT_BITS, shares, tables.chunk_slots[left])
    for index in range(count):
        chunks[index].share, chunks[index].mask = shares[index], (1 << chunks[index].bits) - 1
        chunks[index].left = left
        tables.has_rings |= index < DEPTH_GROUPS and shares[index].width > 0 and total > 0
    tables.chunk_counts[left] = count
    return end


cdef inline uint64_t weight_between(const uint32_t* ends, size_t bucket, size_t start, size_t end) noexcept nogil:
    cdef uint64_t weight = 0
    cdef size_t stop
    while start < end:
        stop = min(end, <size_t>ends[bucket])
        weight += (stop - start) * bucket_weight(bucket)
        start, bucket = stop, bucket - 1
    return weight


cdef struct Address:  # How an encoder names a symbol that is no hit.
    uint32_t place  # In its chunk.
    uint8_t chunk
    uint8_t bits
    uint8_t left
    uint8_t right


def write_symbols(NibbleCoder nibbles not None, Book book not None):
    book.check_coder(nibbles, book.symbol_count)
    cdef Parse parse = book.parse
    cdef Arena arena = book.arena
    cdef size_t length = parse.length, room = 3 * length + 8 * LANES + 8
    cdef uint8_t* end = <uint8_t*>arena.reserve(room, 1) + room
    cdef uint8_t* start
    cdef Bits bits = Bits(<uint8_t*>arena.reserve(3 * length + 16, 1), 0, 0)
    cdef Address* addresses = <Address*>arena.reserve(book.symbol_count, sizeof(Address))
    cdef SymbolTables* tables
    with nogil:
        tables = code_tables(&nibbles.coder, book)
        find_addresses(book, tables, addresses)
        write_once_order(book, arena, tables, addresses, &bits)
        write_places(parse, addresses, &bits)
        start = write_steps(parse, tables, addresses, end)
    return start[:end - start], bits.data[:(bits.position + 7) >> 3]


cdef void find_addresses(Book book, const SymbolTables* tables, Address* addresses) noexcept nogil:
    cdef size_t left, index, place, size
    cdef uint32_t number
    cdef const Chunk* chunk
    for left in range(book.class_count):
        for index in range(ONCE_CHUNK, tables.chunk_counts[left]):
            chunk = &tables.chunks[left][index]
            size = tables.once_ends[left] - chunk.start if chunk.step else <size_t>1 << chunk.bits
            for place in range(size):
                number = tables.listed[chunk.start + place]
                addresses[number] = Address(0 if chunk.step else place, index, chunk.bits, left, book.entries[number])


cdef int write_once_order(
    Book book, Arena arena, SymbolTables* tables, const Address* addresses, Bits* bits
) except -1 nogil:
    """Shuffle each class's symbols of one use into the order in which the lanes need them."""
    cdef uint32_t* wanted = <uint32_t*>arena.reserve(RING_ENTRIES + book.symbol_count, sizeof(uint32_t))
    cdef uint32_t[CLASSES] ends
    cdef const uint32_t* text = book.parse.text
    cdef const uint8_t* hits = book.parse.hits
    cdef size_t share = book.parse.length // LANES, turn, lane, left, start, place, other, count
    cdef uint32_t number, once
    cdef int width
    for left in range(book.class_count):
        ends[left] = tables.chunks[left][ONCE_CHUNK].start
    for turn in range(share):
        for lane in range(LANES):
            number = text[lane * share + turn]
            left = addresses[number].left
            once = <uint32_t>(addresses[number].chunk == ONCE_CHUNK) & <uint32_t>(hits[lane * share + turn] == 0)
            wanted[ends[left] & -once] = number
            ends[left] += once
    for left in range(book.class_count):
        start = tables.chunks[left][ONCE_CHUNK].start
        for place in range(start, ends[left]):
            other, count = start + book.places[wanted[place]], ends[left] - place
            width = bit_length(count) - 1
            write_bits(bits, other - place, width + (((other - place) & ((1 << width) - 1)) + (1 << width) < count))
            number = tables.listed[other] = tables.listed[place]
            book.places[number] = other - start
    return 0


cdef void write_places(Parse parse, const Address* addresses, Bits* shared_bits) noexcept nogil:
    cdef Bits bits = shared_bits[0]
    cdef const uint32_t* text = parse.text
    cdef const uint8_t* hits = parse.hits
    cdef const Address* address
    cdef size_t share = parse.length // LANES, turn, lane
    cdef uint32_t depth, width
    for turn in range(share):
        for lane in range(LANES):
            address, depth = &addresses[text[lane * share + turn]], hits[lane * share + turn]
            width = bit_length(depth | 1) - 1
            write_bits(&bits, choose(depth, depth ^ 1 << width, address.place), choose(depth, width, address.bits))
    shared_bits[0] = bits


cdef uint8_t* write_steps(
    Parse parse, const SymbolTables* tables, const Address* addresses, uint8_t* start
) noexcept nogil:
    """A symbol adds less than 24 bits."""
    cdef uint64_t[LANES] states
    cdef const uint32_t* text = parse.text
    cdef const uint8_t* hits = parse.hits
    cdef const Address* address
    cdef size_t share = parse.length // LANES, turn, lane, place, right
    cdef Share first, second
    cdef uint64_t state
    for lane in range(LANES):
        states[lane] = <uint64_t>1 << LEAST_STATE_BITS
    for turn in range(share, 0, -1):
        for lane in range(LANES, 0, -1):
            place = (lane - 1) * share + turn - 1
            address, right = &addresses[text[place]], addresses[text[place - 1]].right if turn > 1 else 0
            first = tables.class_shares[right][address.left]
            second = tables.chunks[address.left][choose(hits[place], bit_length(hits[place]) - 1, address.chunk)].share
            state = states[lane - 1]
            start = shed(&state, <uint64_t>first.width * second.width << (63 - SYMBOL_SLOT_BITS), start)
            state = pushed(state, second.start, second.width, CHUNK_SLOT_BITS)
            states[lane - 1] = pushed(state, first.start, first.width, CLASS_SLOT_BITS)
    return write_states(states, start)


def read_symbols(
    NibbleCoder nibbles not None, Book book not None, bytes steps not None, bytes places not None, size_t length,
    size_t size, size_t width, NibbleCoder wraps
):
    book.check_coder(nibbles, book.symbol_count)
    if width and (wraps is None or not wraps.coder.decoding or not NARROWEST <= width <= WIDEST):
        raise ValueError("wrapping needs a decoder and a width in range")
    if length % LANES or length > most_symbols(size):
        fail("the counts in its header disagree")
    cdef Arena arena = book.arena
    cdef Lanes lanes
    lanes.words, lanes.bits = padded(arena, steps), Bits(padded(arena, places), 0, 0)
    cdef const uint8_t* steps_end = lanes.words + len(steps)
    cdef size_t bit_count = 8 * len(places)
    cdef uint32_t* entries = <uint32_t*>arena.reserve(length + LOOK_AHEAD, sizeof(uint32_t))
    cdef Output output = Output(size)
    cdef SymbolTables* tables
    with nogil:
        tables = code_tables(&nibbles.coder, book)
        read_once_order(book, tables, &lanes.bits, bit_count)
        read_steps(book, tables, &lanes, steps_end, bit_count, entries, length // LANES)
        memset(entries + length, 0, LOOK_AHEAD * sizeof(uint32_t))
        expand(book.pool, entries, length, output.data, size)
        if width:
            code_wraps(&wraps.coder, flat_tables(arena, WRAP_CONTEXTS), output.data, size, width)
    return output.finish(size)


cdef int read_once_order(Book book, SymbolTables* tables, Bits* shared_bits, size_t bit_count) except -1 nogil:
    """Shuffle the symbols of one use, and put each symbol's entry in its place in the list."""
    cdef Bits bits = shared_bits[0]
    cdef uint32_t* listed = tables.listed
    cdef size_t left, place, end = 0, other
    cdef int width
    for left in range(book.class_count):
        end = tables.once_ends[left]
        for place in range(tables.chunks[left][ONCE_CHUNK].start, end):
            width = bit_length(end - place) - 1
            other = read_bits(&bits, width)
            other |= read_bits(&bits, other + (1 << width) < end - place) << width
            listed[place], listed[place + other] = listed[place + other], listed[place]
            if bits.position > bit_count:
                fail("a stream is cut short")
    for place in range(RING_ENTRIES, end):
        listed[place] = book.entries[listed[place]]
    shared_bits[0] = bits
    return 0


cdef inline Chunk* read_chunk(SymbolTables* tables, uint64_t* state, size_t last) noexcept nogil:
    """Every slot names a class or a chunk that exists, and every entry a class that does."""
    cdef size_t right = last & CLASS_MASK
    cdef size_t left = tables.class_slots[right][state[0] & ((1 << CLASS_SLOT_BITS) - 1)]
    state[0] = popped(state[0], tables.class_shares[right][left], CLASS_SLOT_BITS)
    return &tables.chunks[left][tables.chunk_slots[left][state[0] & ((1 << CHUNK_SLOT_BITS) - 1)]]


cdef inline uint32_t read_entry(
    SymbolTables* tables, Lanes* lanes, size_t lane, uint64_t* state, Chunk* chunk, bint rings
) noexcept nogil:
    state[0] = refilled(popped(state[0], chunk.share, CHUNK_SLOT_BITS), &lanes.words)
    cdef size_t place = chunk.start + read_masked(&lanes.bits, chunk.bits, chunk.mask)
    chunk.start += chunk.step
    if not rings:
        return tables.listed[place]
    cdef size_t ring = chunk.left * LANES + lane, head = tables.ring_heads[ring]
    cdef uint32_t entry = tables.listed[choose(chunk.in_ring, ring * RING + ((head + place) & (RING - 1)), place)]
    tables.listed[ring * RING + head] = entry
    tables.ring_heads[ring] = (head - 1) & (RING - 1)
    return entry


cdef inline void read_batch(
    SymbolTables* tables, Lanes* shared_lanes, uint32_t* entries, size_t share, size_t turns, bint rings
) noexcept nogil:
    """The lanes take each of the two stages together, so that their waits for memory overlap."""
    cdef Lanes lanes = shared_lanes[0]
    cdef Chunk* chunks[LANES]
    cdef size_t lane
    for _ in range(turns):
        for lane in range(LANES):
            chunks[lane] = read_chunk(tables, &lanes.states[lane], lanes.latest[lane])
        for lane in range(LANES):
            lanes.latest[lane] = read_entry(tables, &lanes, lane, &lanes.states[lane], chunks[lane], rings)
            entries[lane * share] = lanes.latest[lane]
        entries += 1
    shared_lanes[0] = lanes


cdef int read_steps(
    Book book, SymbolTables* tables, Lanes* lanes, const uint8_t* steps_end, size_t bit_count, uint32_t* entries,
    size_t share
) except -1 nogil:
    cdef size_t done = 0, turns, left
    read_states(lanes.states, &lanes.words, steps_end)
    memset(lanes.latest, 0, sizeof(lanes.latest))
    while done < share:
        turns = min(share - done, <size_t>BATCH)
        if tables.has_rings:
            read_batch(tables, lanes, entries + done, share, turns, True)
        else:
            read_batch(tables, lanes, entries + done, share, turns, False)
        done += turns
        if lanes.words > steps_end or lanes.bits.position > bit_count:
            fail("a stream is cut short")
        for left in range(book.class_count):
            if tables.chunks[left][ONCE_CHUNK].start > tables.once_ends[left]:
                fail("a symbol is used more often than it says")
    return 0


cdef int expand(
    const uint8_t* pool, const uint32_t* entries, size_t length, uint8_t* text, size_t size
) except -1 nogil:
    cdef const uint8_t* entry
    cdef size_t index = 0, at = 0, space, count
    cdef uint32_t edges = 0
    while index < length and at + POOL_SLACK <= size:
        prefetch(pool + (entries[index + LOOK_AHEAD] >> CLASS_BITS))
        entry = pool + (entries[index] >> CLASS_BITS)
        count, space, edges = entry[0], implied_space(edges, entry[1]), entry[1]
        text[at] = SPACE
        copy_text(text + at + space, entry + ENTRY_HEAD, count)
        at, index = at + space + count, index + 1
    while index < length:
        entry = pool + (entries[index] >> CLASS_BITS)
        count, space, edges = entry[0], implied_space(edges, entry[1]), entry[1]
        if at + space + count > size:
            fail("its text is longer than it says")
        memset(text + at, SPACE, space)
        memcpy(text + at + space, entry + ENTRY_HEAD, count)
        at, index = at + space + count, index + 1
    if at != size:
        fail("its text is shorter than it says")
    return 0
