# The records layout: a text as literals and copies, each coded by what the bytes around it led to before.

cdef enum:
    # The kinds of packet.
    LITERAL = 0
    REPEAT = 1  # And the next three: a copy at one of the last four distances.
    FAR = 5  # And the next six: a copy at a new distance, by the number of its bits over four.
    RECENT = 12  # A copy from where an earlier packet started, after the same two bytes.
    REPEATS = 4
    RECENT_DEPTH = 256
    LONG_SLOT = 15
    LONG_LENGTH = 192  # The least of that slot.
    PRICE_SHIFT = 3


cdef enum:
    KIND_SALT, LITERAL_SALT, DISTANCE_SALT, DEPTH_SALT, LENGTH_SALT, PACKET_SALTS


cdef struct History:
    uint32_t distances[REPEATS]  # The latest first.
    uint32_t kinds  # Two bits for each of the last two packets: a literal, one byte repeated, more, or another copy.


cdef struct Packet:
    uint32_t kind
    uint32_t length
    uint32_t distance
    uint32_t depth  # A RECENT copy's place in its ring.


cdef struct PacketTables:
    Table kinds[16]
    Table literals[256][17]
    Table distances[RECENT - FAR]
    Table depths
    Table lengths[16]
    Table length_bits[16]
    Table long_lengths[2]


cdef struct PacketModel:
    PacketTables* tables
    Hashed hashed
    uint32_t* rings  # For each hash of two bytes, where the last RECENT_DEPTH packets after them started.
    uint8_t* heads  # Where each ring's latest is. The earlier ones follow it.
    int ring_bits


# Pricing is a third way to walk a packet: it adds up the bits in the coder's state, and nothing learns.
ctypedef int32_t Pricing

ctypedef fused Use:
    Encoding
    Decoding
    Pricing

cdef uint16_t[(STEP_TOTAL >> PRICE_SHIFT) + 1] PRICES
cdef uint64_t priced_width
for priced_width in range((STEP_TOTAL >> PRICE_SHIFT) + 1):
    PRICES[priced_width] = (STEP_BITS << COST_BITS) - cost_of(
        min((priced_width << PRICE_SHIFT) + (1 << (PRICE_SHIFT - 1)), <uint64_t>STEP_TOTAL)
    )


cdef int make_packet_model(PacketModel* model, Arena arena, size_t size) except -1:
    if size >> 25:
        raise ValueError("the text is too long")
    model.tables = <PacketTables*>flat_tables(arena, sizeof(PacketTables) // sizeof(Table))
    make_hashed(&model.hashed, arena, min(bit_length(size | 0xFFF) - 3, 13 + (size >> 22 > 0)))
    model.ring_bits = min(bit_length(size | 0xFFF) - 8, 12)
    model.rings = <uint32_t*>arena.allocate(RECENT_DEPTH << model.ring_bits, sizeof(uint32_t))
    model.heads = <uint8_t*>arena.allocate(1 << model.ring_bits, 1)
    return 0


cdef inline History first_history() noexcept nogil:
    cdef History history
    history.distances[0], history.distances[1], history.distances[2], history.distances[3] = 1, 2, 3, 4
    history.kinds = 0
    return history


cdef inline void remember(History* history, const Packet* packet) noexcept nogil:
    cdef uint32_t moved = packet.kind - REPEAT
    history.kinds = history.kinds << 2 & 15
    if packet.kind == LITERAL:
        return
    history.kinds += 3 if packet.kind >= FAR else 1 + (packet.length > 1)
    history.distances[3] = choose(moved >= 3, history.distances[2], history.distances[3])
    history.distances[2] = choose(moved >= 2, history.distances[1], history.distances[2])
    history.distances[1] = choose(moved >= 1, history.distances[0], history.distances[1])
    history.distances[0] = packet.distance


cdef inline uint32_t two_before(const uint8_t* text, size_t at) noexcept nogil:
    return text[at - 2] << 8 | text[at - 1] if at > 1 else text[0] if at else 0


cdef inline size_t ring_of(const PacketModel* model, uint32_t pair) noexcept nogil:
    return (pair + 1) * GOLDEN >> (64 - model.ring_bits)


cdef inline size_t note_start(PacketModel* model, size_t ring, size_t at) noexcept nogil:
    """Return the place in the rings that was written."""
    model.heads[ring] -= 1
    ring = ring * RECENT_DEPTH + model.heads[ring]
    model.rings[ring] = at
    return ring


cdef inline uint32_t use_blended(
    Use use, Coder* coder, Table* near, const Hashed* hashed, uint64_t context, uint32_t symbol
) noexcept nogil:
    cdef uint32_t tag, visits
    cdef const Table* far
    cdef uint16_t[17] starts
    if Use is Pricing:
        far = look_up(hashed, context, &tag, &visits)
        store_bounds(starts, blend(load(near.below), load(far.below), visits))
        coder.state += PRICES[(starts[symbol + 1] - starts[symbol]) >> PRICE_SHIFT]
        return symbol
    else:
        return code_blended(coder, near, hashed, context, symbol)


cdef inline uint32_t use_bits(Use use, Coder* coder, uint32_t value, int count) noexcept nogil:
    if Use is Pricing:
        coder.state += count << COST_BITS
        return value & ((1 << count) - 1)
    else:
        return code_bits(coder, value, count)


cdef inline int walk_packet(
    Use use, Coder* coder, const PacketModel* model, const History* history, uint8_t* text, size_t at, Packet* packet
) noexcept nogil:
    """Code the packet that starts at `at`. A decoder writes a literal, and returns 1 for a copy from nowhere."""
    cdef PacketTables* tables = model.tables
    cdef const Hashed* hashed = &model.hashed
    cdef uint32_t pair = two_before(text, at), last = pair & 0xFF, distance = history.distances[0]
    cdef uint32_t expected = text[at - distance] if distance <= at else 0, high, low, slot, value, bits
    cdef uint64_t context = ((last << 8 | expected) << 2 | history.kinds & 3) * PACKET_SALTS + KIND_SALT
    # Just after a copy, the byte that it would have given says more than the last two do.
    cdef uint64_t spelling = choose(history.kinds, (1 + (history.kinds & 3 == 0)) << 16 | expected, pair) * 17
    cdef size_t ring
    if Use is Decoding:
        ring = ring_of(model, pair)
        prefetch(table_for(hashed, spelling * PACKET_SALTS + LITERAL_SALT))
        prefetch(model.rings + ring * RECENT_DEPTH + model.heads[ring])
    packet.kind = use_blended(use, coder, &tables.kinds[history.kinds], hashed, context, packet.kind)
    if packet.kind == LITERAL:
        value = 0 if Use is Decoding else text[at]
        context = spelling * PACKET_SALTS + LITERAL_SALT
        high = use_blended(use, coder, tables.literals[last], hashed, context, value >> 4)
        context += (1 + high) * PACKET_SALTS
        low = use_blended(use, coder, tables.literals[last] + 1 + high, hashed, context, value & 15)
        if Use is Decoding:
            text[at], packet.length = high << 4 | low, 1
        return 0

    if packet.kind < FAR:
        packet.distance = history.distances[packet.kind - REPEAT]
    elif packet.kind < RECENT:
        # The slot is the rest of the number of bits, and the two bits after the first.
        high = bit_length(packet.distance | 1) - 1
        slot = (high & 3) << 2 | <uint64_t>packet.distance << 2 >> high & 3
        context = (pair << 3 | (packet.kind - FAR)) * PACKET_SALTS + DISTANCE_SALT
        slot = use_blended(use, coder, &tables.distances[packet.kind - FAR], hashed, context, slot)
        high = (packet.kind - FAR) << 2 | slot >> 2
        low = use_bits(use, coder, packet.distance, high - min(high, <uint32_t>2))
        packet.distance = (4 | slot & 3) << high >> 2 | low
    elif packet.kind == RECENT:
        slot = use_blended(use, coder, &tables.depths, hashed, pair * PACKET_SALTS + DEPTH_SALT, slot_of(packet.depth))
        packet.depth = least_of(slot) + use_bits(use, coder, packet.depth, low_bits_of(slot))
        if Use is Decoding:
            packet.distance = at - model.rings[ring * RECENT_DEPTH + <uint8_t>(model.heads[ring] + packet.depth)]
    if Use is Decoding:
        if packet.kind > RECENT or packet.distance - 1 >= at:
            return 1

    # How far a copy goes depends on what it starts with.
    context = last << 1 | (packet.kind >= FAR)
    if packet.distance > 1:
        context |= (text[at - packet.distance] << 8 | text[at - packet.distance + 1]) << 9
    context = context * 16 * PACKET_SALTS + LENGTH_SALT
    value = packet.length - 1
    slot = min(slot_of(value), <uint32_t>LONG_SLOT)
    slot = use_blended(use, coder, &tables.lengths[packet.kind], hashed, context, slot)
    if slot == LONG_SLOT:
        if Use is Pricing:
            coder.state += (bit_length(value - LONG_LENGTH + 1) + 2) << COST_BITS
        else:
            value = LONG_LENGTH + code_large(coder, tables.long_lengths, value - LONG_LENGTH)
    elif slot < 4:
        value = slot
    else:
        bits = low_bits_of(slot)
        low = bits - min(bits, <uint32_t>4)
        high = (value & ((1 << bits) - 1)) >> low
        high = use_blended(use, coder, &tables.length_bits[slot], hashed, context + slot * PACKET_SALTS, high)
        value = least_of(slot) + (high << low) + (use_bits(use, coder, value, low) if low else 0)
    packet.length = value + 1
    return 0


def read_packets(NibbleCoder nibbles not None, size_t size):
    if not nibbles.coder.decoding:
        raise ValueError("reading needs a decoder")
    cdef Arena arena = Arena(size)
    cdef PacketModel model
    make_packet_model(&model, arena, size)
    cdef Output output = Output(size)
    with nogil:
        read_all_packets(&nibbles.coder, model, output.data, size)
    return output.finish(size)


cdef int read_all_packets(Coder* shared_coder, PacketModel model, uint8_t* text, size_t size) except -1 nogil:
    cdef Coder coder = shared_coder[0]
    coder.decoding = True
    cdef History history = first_history()
    cdef Packet packet = Packet(LITERAL, 1, 1, 0)
    cdef size_t at = 0, stop
    while at < size:
        stop = min(at + (1 << 20), size)
        while at < stop:
            if walk_packet[Decoding](<Decoding>0, &coder, &model, &history, text, at, &packet):
                fail("a copy starts outside its text")
            if packet.kind != LITERAL:
                if packet.length > size - at:
                    fail("its text is longer than it says")
                copy_back(text + at, packet.distance, packet.length, size - at)
            note_start(&model, ring_of(&model, two_before(text, at)), at)
            remember(&history, &packet)
            at += packet.length
        if coder.position > coder.size:
            fail("a stream is cut short")
        checkpoint()
    shared_coder[0] = coder
    return 0
