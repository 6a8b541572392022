# Codes the text's symbols, each in three steps of its lane: a class, a chunk of that class, and a place in the chunk.

cdef enum:
    LOOK_AHEAD = 24
    FAR_AHEAD = 40
    # If symbols are this short on average, few need more than a short copy, which crosses fewer cache lines.
    SHORT_SYMBOL = 7
    SHORT_COPY = 16
    RING_BITS = 6


cdef struct Address:  # How an encoder names a symbol that is no hit.
    uint16_t place  # In its chunk.
    uint8_t chunk
    uint8_t bits
    uint8_t left
    uint8_t right
    uint8_t padding[2]


cdef struct Slots:
    uint32_t classes[(CLASSES << CLASS_SLOT_BITS) + 8]
    uint32_t chunks[(CLASSES << CHUNK_SLOT_BITS) + 8]
    uint32_t ring_heads[CLASSES * LANES]  # Where each ring's next symbol goes, in the top bits, above its number.
    Source source


def write_symbols(NibbleCoder nibbles not None, Book book not None):
    book.check_coder(nibbles, book.symbol_count)
    cdef Parse parse = book.parse
    cdef Arena arena = book.arena
    cdef size_t room = 6 * parse.length + 4 * LANES
    cdef uint8_t* end = <uint8_t*>arena.reserve(room, 1) + room
    cdef uint8_t* start
    cdef Bits order = Bits(<uint8_t*>arena.reserve(3 * book.symbol_count + 16, 1), 0, 0)
    cdef Address* addresses = <Address*>arena.reserve(book.symbol_count, sizeof(Address))
    cdef SymbolTables* tables
    with nogil:
        tables = code_tables(&nibbles.coder, book)
        find_addresses(book, tables, addresses)
        write_once_order(book, arena, tables, addresses, &order)
        start = write_steps(parse, tables, addresses, end)
    return order.data[:(order.position + 7) >> 3], start[:end - start]


cdef void find_addresses(Book book, const SymbolTables* tables, Address* addresses) noexcept nogil:
    cdef size_t left, index, place, start, end
    cdef uint32_t number, chunk, bits
    cdef Address* address
    for left in range(book.class_count):
        for index in range(ONCE_CHUNK, tables.chunk_counts[left]):
            chunk = tables.chunks[left * MOST_CHUNKS + index]
            start, bits = chunk & ((1 << START_BITS) - 1), chunk >> START_BITS & PLACE_BITS_MASK
            end = start + (1 << bits)
            if index == ONCE_CHUNK:
                start, end = tables.once_starts[left], tables.once_ends[left]
            for place in range(end - start):
                number = tables.listed[start + place]
                address = &addresses[number]
                address.place, address.chunk, address.bits = place & ((1 << bits) - 1), index, bits
                address.left, address.right = left, book.entries[number]


cdef inline void prefetch_lane(Parse parse, size_t place) noexcept nogil:
    """The lanes are more than a processor follows by itself. Each needs a new cache line once in LANES turns."""
    prefetch(parse.text + place)
    prefetch(parse.hits + place)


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
        ends[left] = tables.once_starts[left]
    for turn in range(share):
        if turn + FAR_AHEAD < share:
            prefetch_lane(book.parse, turn % LANES * share + turn + FAR_AHEAD)
        for lane in range(LANES):
            number = text[lane * share + turn]
            left = addresses[number].left
            once = <uint32_t>(addresses[number].chunk == ONCE_CHUNK) & <uint32_t>(hits[lane * share + turn] == 0)
            wanted[ends[left] & -once] = number
            ends[left] += once
    for left in range(book.class_count):
        start = tables.once_starts[left]
        for place in range(start, ends[left]):
            other, count = start + book.places[wanted[place]], ends[left] - place
            width = bit_length(count) - 1
            write_bits(bits, other - place, width + (((other - place) & ((1 << width) - 1)) + (1 << width) < count))
            number = tables.listed[other] = tables.listed[place]
            book.places[number] = other - start
    return 0


cdef uint8_t* write_steps(
    Parse parse, const SymbolTables* tables, const Address* addresses, uint8_t* end
) noexcept nogil:
    cdef LaneWriter writer
    cdef Share[LANES] classes, chunks
    cdef const uint32_t* text = parse.text
    cdef const uint8_t* hits = parse.hits
    cdef Address[LANES] following
    cdef Address address
    cdef size_t share = parse.length // LANES, turn, lane, place, right
    cdef uint32_t depth, group
    start_writing(&writer, end)
    for lane in range(LANES):
        following[lane] = addresses[text[(lane + 1) * share - 1]]
    for turn in range(share, 0, -1):
        if turn > FAR_AHEAD:
            prefetch_lane(parse, turn % LANES * share + turn - FAR_AHEAD)
        for lane in range(LANES, 0, -1):
            place = (lane - 1) * share + turn - 1
            address, depth, right = following[lane - 1], hits[place], 0
            if turn > 1:
                following[lane - 1] = addresses[text[place - 1]]
                right = following[lane - 1].right
                prefetch(&addresses[text[place - min(turn - 1, <size_t>3)]])
            group = bit_length(depth | 1) - 1
            classes[lane - 1] = tables.class_shares[right][address.left]
            chunks[lane - 1] = tables.chunk_shares[address.left][choose(depth, group, address.chunk)]
            push_bits(
                &writer, lane - 1, choose(depth, depth ^ 1 << group, address.place), choose(depth, group, address.bits)
            )
        for lane in range(LANES, 0, -1):
            push_symbol(&writer, lane - 1, chunks[lane - 1], CHUNK_SLOT_BITS)
        for lane in range(LANES, 0, -1):
            push_symbol(&writer, lane - 1, classes[lane - 1], CLASS_SLOT_BITS)
    return finish_writing(&writer)


def read_symbols(
    NibbleCoder nibbles not None, Book book not None, bytes order not None, bytes steps not None, size_t length,
    size_t size, size_t width, NibbleCoder wraps
):
    book.check_coder(nibbles, book.symbol_count)
    if width and (wraps is None or not wraps.coder.decoding or not NARROWEST <= width <= WIDEST):
        raise ValueError("wrapping needs a decoder and a width in range")
    if length % LANES or length > most_symbols(size):
        fail("the counts in its header disagree")
    cdef Arena arena = book.arena
    cdef Slots* slots = <Slots*>arena.reserve(1, sizeof(Slots))
    cdef const uint8_t* words = open_source(&slots.source, steps)
    cdef Bits bits = open_bits(arena, order)
    cdef size_t bit_count = 8 * len(order)
    cdef uint32_t* entries = <uint32_t*>arena.reserve(length + LOOK_AHEAD, sizeof(uint32_t))
    cdef Output output = Output(size)
    cdef SymbolTables* tables
    with nogil:
        tables = code_tables(&nibbles.coder, book)
        read_once_order(book, tables, bits, bit_count)
        make_slots(book.class_count, tables, slots)
        read_steps(tables, slots, words, entries, length // LANES)
        memset(entries + length, 0, LOOK_AHEAD * sizeof(uint32_t))
        if size <= SHORT_SYMBOL * length:
            expand(book.pool, entries, length, output.data, size, True)
        else:
            expand(book.pool, entries, length, output.data, size, False)
        if width:
            code_wraps(&wraps.coder, flat_tables(arena, WRAP_CONTEXTS), output.data, size, width)
    return output.finish(size)


cdef int read_once_order(Book book, SymbolTables* tables, Bits bits, size_t bit_count) except -1 nogil:
    """Shuffle the symbols of one use, and put each symbol's entry in its place in the list."""
    cdef uint32_t* listed = tables.listed
    cdef size_t left, place, end = 0, other
    cdef int width
    for left in range(book.class_count):
        end = tables.once_ends[left]
        for place in range(tables.once_starts[left], end):
            width = bit_length(end - place) - 1
            other = read_bits(&bits, width)
            other |= read_bits(&bits, other + (1 << width) < end - place) << width
            listed[place], listed[place + other] = listed[place + other], listed[place]
            if bits.position > bit_count:
                fail("a stream is cut short")
    for place in range(RING_ENTRIES, end):
        listed[place] = book.entries[listed[place]]
    return 0


cdef void make_slots(size_t classes, SymbolTables* tables, Slots* slots) noexcept nogil:
    cdef size_t left, ring
    for left in range(classes):
        fill_slots(tables.class_shares[left], classes, slots.classes + (left << CLASS_SLOT_BITS))
        fill_slots(tables.chunk_shares[left], tables.chunk_counts[left], slots.chunks + (left << CHUNK_SLOT_BITS))
    for ring in range(classes * LANES):
        slots.ring_heads[ring] = ring
    if tables.has_rings:
        memset(tables.listed, 0, classes * LANES * RING * sizeof(uint32_t))


cdef inline uint32_t read_places(
    LaneReader* reader, const SymbolTables* tables, const Slots* slots, const Octet* rights, uint32_t* rings,
    uint32_t* places
) noexcept nogil:
    """Take a turn, and return a bit for each lane whose chunk is not listed. Every slot names something that exists."""
    cdef Octet[OCTETS] classes, indices
    cdef Octet chunk, counts, start
    cdef uint32_t unlisted = 0
    cdef size_t part
    pop_symbols(reader, slots.classes, CLASS_SLOT_BITS, rights, classes)
    pop_symbols(reader, slots.chunks, CHUNK_SLOT_BITS, classes, indices)
    for part in range(OCTETS):
        octets.store(rings + 8 * part, octets.add(octets.left(classes[part], LANE_BITS), lane_numbers(part)))
        octets.store(places + 8 * part, octets.add(octets.left(classes[part], CHUNK_BITS), indices[part]))
    for part in range(OCTETS):
        chunk = octets.look_up(tables.chunks, places + 8 * part)
        unlisted |= octets.signs(chunk) << 8 * part
        counts = octets.both(octets.right(chunk, START_BITS), octets.all(PLACE_BITS_MASK))
        start = octets.both(chunk, octets.all((1 << START_BITS) - 1))
        octets.store(places + 8 * part, octets.add(start, pop_bits(reader, part, counts)))
    return unlisted


cdef inline uint32_t in_ring(uint32_t head) noexcept nogil:
    return head << RING_BITS | head >> (32 - RING_BITS)


cdef inline int find_unlisted(
    SymbolTables* tables, const Slots* slots, uint32_t unlisted, const uint32_t* rings, uint32_t* places
) except -1 nogil:
    """Turn each depth into a place in a ring, and each 0 into the place of the class's next symbol of one use."""
    cdef size_t lane, left, depth, hit
    while unlisted:
        lane, unlisted = trailing_zeros(unlisted), unlisted & (unlisted - 1)
        left, depth = rings[lane] // LANES, places[lane]
        hit = in_ring(slots.ring_heads[rings[lane]] - (depth << (32 - RING_BITS)))
        places[lane] = choose(depth, hit, tables.once_starts[left])
        tables.once_starts[left] += depth == 0
        if tables.once_starts[left] > tables.once_ends[left]:
            fail("a symbol is used more often than it says")
    return 0


cdef inline void keep_turn(
    SymbolTables* tables, Slots* slots, const Unmoved* rings, const Unmoved* found, uint32_t* entries, size_t share
) noexcept nogil:
    cdef uint32_t* listed = tables.listed
    cdef uint32_t entry, head
    cdef size_t lane, ring
    if tables.has_rings:
        for lane in range(LANES):
            entry, ring = found[lane], rings[lane]
            head = slots.ring_heads[ring]
            entries[0] = listed[in_ring(head)] = entry
            slots.ring_heads[ring] = head + (1 << (32 - RING_BITS))
            entries += share
    else:
        for lane in range(LANES):
            entries[0] = found[lane]
            entries += share


cdef int read_steps(
    SymbolTables* tables, Slots* slots, const uint8_t* words, uint32_t* entries, size_t share
) except -1 nogil:
    cdef LaneReader reader
    cdef Octet[OCTETS] rights
    cdef uint32_t[LANES] rings, places, found
    cdef uint32_t* listed = tables.listed
    cdef size_t turn, part
    start_reading(&reader, &slots.source, words)
    for part in range(OCTETS):
        rights[part] = octets.all(0)
    for turn in range(share):
        if turn % BATCH == 0:
            reader.words = with_a_batch_ahead(&slots.source, reader.words)
        find_unlisted(tables, slots, read_places(&reader, tables, slots, rights, rings, places), rings, places)
        for part in range(OCTETS):
            rights[part] = octets.look_up(listed, places + 8 * part)
            octets.store(found + 8 * part, rights[part])
            rights[part] = octets.both(rights[part], octets.all(CLASS_MASK))
        keep_turn(tables, slots, rings, found, entries + turn, share)
    with_a_batch_ahead(&slots.source, reader.words)
    return 0


cdef inline uint8_t* append(
    uint8_t* end, const uint8_t* pool, const uint32_t* entries, uint32_t* after_word, bint mostly_short
) noexcept nogil:
    """Each text is copied with the space that follows it in the pool, which stays only if it is implied."""
    cdef const uint8_t* entry = pool + (entries[0] >> CLASS_BITS)
    cdef size_t count = entry[0]
    prefetch(pool + (entries[LOOK_AHEAD] >> CLASS_BITS))
    end += after_word[0] & entry[1]
    after_word[0] = entry[1] // ENDS_WORD
    if mostly_short:
        memcpy(end, entry + ENTRY_HEAD, SHORT_COPY)
    if not mostly_short or unlikely(count >= SHORT_COPY):
        copy_text(end, entry + ENTRY_HEAD, count + 1)
    return end + count


cdef inline int expand(
    const uint8_t* pool, const uint32_t* entries, size_t length, uint8_t* text, size_t size, bint mostly_short
) except -1 nogil:
    cdef const uint8_t* entry
    cdef const uint32_t* last = entries + length
    cdef uint8_t* end = text
    cdef const uint8_t* safe = text + (size - min(size, <size_t>4 * POOL_SLACK))
    cdef size_t space, count
    cdef uint32_t after_word = 0
    while end < safe and entries < last:  # The length is a multiple of LANES.
        end = append(end, pool, entries, &after_word, mostly_short)
        end = append(end, pool, entries + 1, &after_word, mostly_short)
        end = append(end, pool, entries + 2, &after_word, mostly_short)
        end = append(end, pool, entries + 3, &after_word, mostly_short)
        entries += 4
    while entries < last:
        entry = pool + (entries[0] >> CLASS_BITS)
        count, space, after_word = entry[0], after_word & entry[1], entry[1] // ENDS_WORD
        if space + count > <size_t>(text + size - end):
            fail("its text is longer than it says")
        memset(end, SPACE, space)
        memcpy(end + space, entry + ENTRY_HEAD, count)
        end, entries = end + space + count, entries + 1
    if end != text + size:
        fail("its text is shorter than it says")
    return 0
