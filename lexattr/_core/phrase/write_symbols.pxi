# Encodes the text's symbols, each in three steps of its lane: a class, a chunk of that class, and a place in the chunk.

cdef enum:
    # How many turns early a symbol's address is asked for, and the text that names it.
    ADDRESS_AHEAD = 2
    TEXT_AHEAD = 40


cdef struct Address:  # How an encoder names a symbol that is no hit.
    uint32_t name  # Its class, above its chunk, above the WORD_BITS of its place in that.
    uint32_t right


cdef struct Turn:
    uint32_t names[LANES]
    uint32_t rights[LANES]


# The chunk and the place that stand for each depth.
cdef uint32_t[RING] HIT_NAMES
cdef size_t hit_depth
for hit_depth in range(1, RING):
    HIT_NAMES[hit_depth] = (bit_length(hit_depth) - 1) << WORD_BITS | hit_depth - (1 << bit_length(hit_depth) >> 1)


def write_symbols(NibbleCoder nibbles not None, Book book not None):
    book.check_coder(nibbles, book.symbol_count)
    cdef Arena arena = book.arena
    cdef size_t room = 6 * book.parse.length + 4 * LANES
    cdef uint8_t* end = <uint8_t*>arena.reserve(room, 1) + room
    cdef uint8_t* start
    cdef Bits order = Bits(<uint8_t*>arena.reserve(3 * book.symbol_count + 16, 1), 0, 0)
    cdef Address* addresses = <Address*>arena.reserve(book.symbol_count, sizeof(Address))
    cdef uint32_t* wanted = <uint32_t*>arena.reserve(RING_ENTRIES + book.symbol_count, sizeof(uint32_t))
    cdef SymbolTables* tables
    with nogil:
        tables = code_tables(&nibbles.coder, book)
        find_addresses(book, tables, addresses)
        start = write_steps(book.parse, tables, addresses, wanted, end)
        write_once_order(book, tables, wanted, &order)
    return order.data[:(order.position + 7) >> 3], start[:end - start]


cdef void find_addresses(Book book, const SymbolTables* tables, Address* addresses) noexcept nogil:
    cdef size_t left, index, place, start, end
    cdef uint32_t number, chunk, size, name
    for left in range(book.class_count):
        for index in range(ONCE_CHUNK, tables.chunk_counts[left]):
            chunk, name = tables.chunks[left * MOST_CHUNKS + index], (left * MOST_CHUNKS + index) << WORD_BITS
            start, size = chunk & ((1 << START_BITS) - 1), 1 << (chunk >> START_BITS & PLACE_BITS_MASK)
            end = start + size
            if index == ONCE_CHUNK:
                start, end = tables.once_starts[left], tables.once_ends[left]
            for place in range(end - start):
                number = tables.listed[start + place]
                addresses[number] = Address(name | place & (size - 1), book.entries[number])


cdef inline void name_turn(
    Parse parse, const SymbolTables* tables, const Address* addresses, size_t turn, Turn* named
) noexcept nogil:
    """The lanes are more than a processor follows by itself, so one in each turn asks for its next cache line."""
    cdef size_t share = parse.length // LANES, lane, ahead = min(turn, <size_t>ADDRESS_AHEAD)
    cdef const uint32_t* symbol = parse.text + turn
    cdef const uint8_t* depth = parse.hits + turn
    cdef uint32_t name
    if turn >= TEXT_AHEAD:
        prefetch(symbol + turn % LANES * share - TEXT_AHEAD)
        prefetch(depth + turn % LANES * share - TEXT_AHEAD)
    for lane in range(LANES):
        prefetch(&addresses[(symbol - ahead)[0]])
        named.names[lane], named.rights[lane] = addresses[symbol[0]].name, addresses[symbol[0]].right
        symbol += share
    if tables.has_rings:
        for lane in range(LANES):
            name = named.names[lane] >> (CHUNK_BITS + WORD_BITS) << (CHUNK_BITS + WORD_BITS) | HIT_NAMES[depth[0]]
            named.names[lane] = choose(depth[0], name, named.names[lane])
            depth += share


cdef inline uint32_t push_turn(
    LaneWriter* writer, const SymbolTables* tables, const uint32_t* names, const uint32_t* rights
) noexcept nogil:
    """Return a bit for each lane whose symbol has one use."""
    cdef uint32_t[LANES] chunks, pairs
    cdef Octet name, chunk, left
    cdef uint32_t once = 0
    cdef size_t part, first
    for part in range(OCTETS, 0, -1):
        first = 8 * (part - 1)
        name = octets.load(names + first)
        left = octets.right(name, CHUNK_BITS + WORD_BITS)
        octets.store(chunks + first, octets.right(name, WORD_BITS))
        octets.store(pairs + first, octets.add(octets.left(octets.load(rights + first), CLASS_BITS), left))
        chunk = octets.look_up(tables.chunks, chunks + first)
        once |= octets.signs(octets.minus(starts_of(chunk), octets.all(1))) << first
        push_bits(writer, part - 1, octets.both(name, octets.all((1 << WORD_BITS) - 1)), place_bits_of(chunk))
    push_symbols(writer, OCTETS, <const Share*>tables.chunk_shares, chunks, CHUNK_SLOT_BITS)
    push_symbols(writer, OCTETS, <const Share*>tables.class_shares, pairs, CLASS_SLOT_BITS)
    return once


cdef uint8_t* write_steps(
    Parse parse, const SymbolTables* tables, const Address* addresses, uint32_t* wanted, uint8_t* end
) noexcept nogil:
    """Also list in `wanted` each class's symbols of one use, in the order in which the lanes need them."""
    cdef LaneWriter writer
    cdef Turn[2] turns
    cdef Turn* now
    cdef Turn* before
    cdef uint32_t[CLASSES] starts
    cdef size_t share = parse.length // LANES, turn, lane, left
    cdef uint32_t once
    memcpy(starts, tables.once_ends, sizeof(starts))
    start_writing(&writer, end)
    name_turn(parse, tables, addresses, share - 1, &turns[share % 2])
    for turn in range(share, 0, -1):
        now, before = &turns[turn % 2], &turns[1 - turn % 2]
        if turn > 1:
            name_turn(parse, tables, addresses, turn - 2, before)
        else:
            memset(before.rights, 0, sizeof(before.rights))
        once = push_turn(&writer, tables, now.names, before.rights)
        while once:
            lane = bit_length(once) - 1
            left, once = now.names[lane] >> (CHUNK_BITS + WORD_BITS), once ^ <uint32_t>1 << lane
            starts[left] -= 1
            wanted[starts[left]] = parse.text[lane * share + turn - 1]
    return finish_writing(&writer, OCTETS)


cdef void write_once_order(Book book, SymbolTables* tables, const uint32_t* wanted, Bits* bits) noexcept nogil:
    """Shuffle each class's symbols of one use into the order that is wanted."""
    cdef size_t left, start, place, other, count
    cdef uint32_t number
    cdef int width
    for left in range(book.class_count):
        start = tables.once_starts[left]
        for place in range(start, tables.once_ends[left]):
            other, count = start + book.places[wanted[place]], tables.once_ends[left] - place
            width = bit_length(count) - 1
            write_bits(bits, other - place, width + (((other - place) & ((1 << width) - 1)) + (1 << width) < count))
            number = tables.listed[other] = tables.listed[place]
            book.places[number] = other - start
