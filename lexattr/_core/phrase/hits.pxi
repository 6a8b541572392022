# Chooses the symbols that are named by their depth in their class's ring of recent symbols.

cdef enum:
    RING_BITS = 6
    RING = 1 << RING_BITS
    DEPTH_GROUPS = RING_BITS
    IS_HIT = 0x80
    FIRST_GUESS = 24


def choose_hits(Parse parse not None, size_t rounds, size_t least_share):
    if not parse.class_count or parse.hits != NULL:
        raise ValueError("hits are chosen once, after the classes")
    cdef Arena arena = Arena()
    cdef size_t symbols = parse.symbol_count, place
    cdef uint32_t* misses = <uint32_t*>arena.reserve(symbols, sizeof(uint32_t))
    cdef uint32_t[CLASSES * 8] tallies
    while parse.length % LANES or not parse.length:
        parse.text[parse.length] = GLUE
        parse.counts[GLUE] += 1
        parse.length += 1
    parse.hits = <uint8_t*>parse.arena.reserve(parse.length, 1)
    cdef uint8_t* hits = parse.hits
    if not rounds:
        memset(hits, 0, parse.length)
        return
    cdef uint32_t* uses = <uint32_t*>arena.reserve(symbols, sizeof(uint32_t))
    cdef uint64_t total = 0
    with nogil:
        memcpy(uses, parse.counts, symbols * sizeof(uint32_t))
        measure_depths(parse, <uint32_t*>arena.allocate(symbols, sizeof(uint32_t)))
        guess_hits(parse, misses, tallies)
        for _ in range(1, rounds):
            memcpy(parse.counts, misses, symbols * sizeof(uint32_t))
            weigh_hits(parse, misses, tallies)
        for place in range(CLASSES * 8):
            total += tallies[place]
        if 1000 * total < least_share * parse.length:
            memset(hits, 0, parse.length)
            memcpy(parse.counts, uses, symbols * sizeof(uint32_t))
        else:
            memcpy(parse.counts, misses, symbols * sizeof(uint32_t))
            for place in range(parse.length):
                hits[place] = hits[place] - IS_HIT if hits[place] >= IS_HIT else 0


cdef void measure_depths(Parse parse, uint32_t* last_turns) noexcept nogil:
    cdef uint32_t[CLASSES] turns
    cdef const uint32_t* text = parse.text
    cdef const uint8_t* left = parse.left
    cdef uint8_t* depths = parse.hits
    cdef size_t lane, place, share = parse.length // LANES
    cdef uint32_t symbol, turn, depth
    memset(turns, 0, sizeof(turns))
    for lane in range(LANES):
        # Each lane has its own rings, so what went before is out of reach.
        for place in range(CLASSES):
            turns[place] += RING
        for place in range(lane * share, (lane + 1) * share):
            symbol = text[place]
            turn = turns[left[symbol]]
            depth = turn - last_turns[symbol]
            turns[left[symbol]], last_turns[symbol] = turn + 1, turn
            depths[place] = depth & -<uint32_t>(depth < RING)


cdef void guess_hits(Parse parse, uint32_t* misses, uint32_t* tallies) noexcept nogil:
    """A hit is a symbol that comes back much sooner than its count leads one to expect."""
    cdef uint64_t[CLASSES] totals
    cdef const uint32_t* text = parse.text
    cdef const uint32_t* counts = parse.counts
    cdef const uint8_t* left = parse.left
    cdef uint8_t* depths = parse.hits
    cdef size_t place
    cdef uint32_t symbol, hit, depth
    memset(totals, 0, sizeof(totals))
    memset(tallies, 0, CLASSES * 8 * sizeof(uint32_t))
    memset(misses, 0, parse.symbol_count * sizeof(uint32_t))
    for place in range(parse.symbol_count):
        totals[left[place]] += counts[place]
    for place in range(parse.length):
        symbol, depth = text[place], depths[place]
        hit = <uint32_t>(depth != 0) & <uint32_t>(<uint64_t>counts[symbol] * depth * FIRST_GUESS < totals[left[symbol]])
        tallies[left[symbol] * 8 + bit_length(depth)] += hit
        misses[symbol] += 1 - hit
        depths[place] = depth + IS_HIT * hit


cdef void weigh_hits(Parse parse, uint32_t* misses, uint32_t* tallies) noexcept nogil:
    """A hit is a symbol whose depth, by the last round's counts, is more likely than the symbol itself."""
    cdef uint32_t[CLASSES * 8] earlier
    cdef const uint32_t* text = parse.text
    cdef const uint32_t* counts = parse.counts
    cdef const uint8_t* left = parse.left
    cdef uint8_t* depths = parse.hits
    cdef size_t place, group
    cdef uint32_t symbol, hit, depth
    cdef uint64_t doubled_count
    memcpy(earlier, tallies, sizeof(earlier))
    memset(tallies, 0, sizeof(earlier))
    memset(misses, 0, parse.symbol_count * sizeof(uint32_t))
    for place in range(parse.length):
        symbol, depth = text[place], depths[place] & (IS_HIT - 1)
        group = left[symbol] * 8 + bit_length(depth)
        # Nothing is tallied for depth 0, so that is never a hit.
        doubled_count = 2 * counts[symbol] - (depths[place] < IS_HIT)
        hit = 4 * <uint64_t>earlier[group] > doubled_count << bit_length(depth)
        tallies[group] += hit
        misses[symbol] += 1 - hit
        depths[place] = depth + IS_HIT * hit
