# Decodes the text's symbols as entries of the pool, and then copies their texts.

cdef enum:
    LOOK_AHEAD = 24
    WRITE_AHEAD = 48
    # If symbols are this short on average, few need more than a short copy, which crosses fewer cache lines.
    SHORT_SYMBOL = 7
    SHORT_COPY = 16


cdef struct Slots:
    uint32_t classes[(CLASSES << CLASS_SLOT_BITS) + 8]
    uint32_t chunks[(CLASSES << CHUNK_SLOT_BITS) + 8]
    uint32_t ring_heads[CLASSES * LANES]  # Where each ring's next symbol goes, in the top bits, above its number.
    Source source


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
    cdef Octet chunk
    cdef uint32_t unlisted = 0
    cdef size_t part
    pop_symbols(reader, OCTETS, slots.classes, CLASS_SLOT_BITS, rights, classes)
    pop_symbols(reader, OCTETS, slots.chunks, CHUNK_SLOT_BITS, classes, indices)
    for part in range(OCTETS):
        octets.store(rings + 8 * part, octets.add(octets.left(classes[part], LANE_BITS), lane_numbers(part)))
        octets.store(places + 8 * part, octets.add(octets.left(classes[part], CHUNK_BITS), indices[part]))
    for part in range(OCTETS):
        chunk = octets.look_up(tables.chunks, places + 8 * part)
        unlisted |= octets.signs(chunk) << 8 * part
        octets.store(places + 8 * part, octets.add(starts_of(chunk), pop_bits(reader, part, place_bits_of(chunk))))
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
    start_reading(&reader, OCTETS, &slots.source, words)
    for part in range(OCTETS):
        rights[part] = octets.all(0)
    for turn in range(share):
        # These are more streams than a processor follows by itself. Each lane is asked for once in a cache line.
        prefetch(entries + turn % LANES * share + turn + WRITE_AHEAD)
        prefetch(entries + (turn + LANES // 2) % LANES * share + turn + WRITE_AHEAD)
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
