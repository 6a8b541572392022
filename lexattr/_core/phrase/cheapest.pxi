# Finds the cheapest way to spell a segment of a message in a model's symbols.

cdef enum:
    SEGMENT_SIZE = 1 << 16
    DISTANCE_BITS = 16
    SHORTEST_COPY = 4
    LONGEST_COPY = 1026
    SURE_COPY = 32
    MOST_HASH_BITS = 14
    STEM_PENALTY = 7
    LEAST_STEP = 5
    LETTER = 1
    SPACE = 32
    SLACK = 16
    CACHED_SLOTS = 1 << 17  # What is used of a trie with no more stays in the cache, and gains nothing by foresight.
    FORESIGHT = 64  # In bytes: one for each bit of a number.
    NOWHERE = SEGMENT_SIZE + 1

cdef enum:  # What a place between two bytes is.
    STOP = 1
    WORD_START = 2
    WORD_END = 4
    INSIDE = 8

cdef uint64_t EACH_BYTE = 0x0101010101010101ULL
cdef uint64_t[EDGE_SIZE] HEADS = [int.from_bytes(b"\xff" * (size + 1), "little") for size in range(8)]

cdef bytes kind_table = token_kinds()
cdef const uint8_t* KINDS = kind_table


# A step is one number, and the least is the best. From the top, it holds the cost so far with any penalty, the place
# where the last step ended, its rank among the steps from there, and its symbol's slot.
cdef enum:
    RANK_SHIFT = 23
    PLACE_SHIFT = RANK_SHIFT + 2
    COST_SHIFT = PLACE_SHIFT + 16
    COPY_RANK = 2


cdef struct Speller:  # What a search needs of a model.
    Trie trie
    uint32_t* codes  # Of the symbol in each slot.
    uint32_t* transitions  # By context and class: the code, above LENGTH_BITS of its length.
    uint8_t* costs  # Those lengths alone, which fit the nearest cache.
    size_t class_count
    uint32_t literals[256]  # Slots.
    uint32_t copies[4]


cdef struct Search:
    const Speller* speller
    uint8_t* text  # A copy, with SLACK zeros after it.
    uint8_t* marks  # For each place, and SLACK more.
    uint64_t* steps  # The best that ends at each place. At 0 is the slot of the last segment's last.
    uint64_t* reached  # A bit for each place.
    uint16_t* distances  # Of the copy from each place.
    uint32_t* seen  # The last place with each hash, plus one.
    uint32_t* ends  # Of the step from each place on the path.
    size_t size
    size_t before  # The size of the earlier segments.
    # The steps that are being offered start from this cost and place, and with these costs of a class.
    uint64_t origin
    const uint8_t* row


cdef inline uint32_t slot_of(uint64_t step) noexcept nogil:
    return step & ((1 << RANK_SHIFT) - 1)


cdef inline const Edge* edge_at(const Search* search, size_t place) noexcept nogil:
    """Return that of the step that ends here."""
    return &search.speller.trie.edges[slot_of(search.steps[place])]


cdef inline uint32_t distance_bits(size_t position) noexcept nogil:
    return min(bit_length(position - 1), <int>DISTANCE_BITS)


cdef inline uint32_t length_bits(size_t length) noexcept nogil:
    return 2 * bit_length(length - SHORTEST_COPY + 1) - 1


cdef inline uint64_t each_from(uint64_t ascii, uint64_t least) noexcept nogil:
    """Return 1 in each byte that is at least this. No byte may be above 127."""
    return (ascii + (128 - least) * EACH_BYTE) >> 7 & EACH_BYTE


cdef inline void mark_places(const uint8_t* text, size_t size, uint8_t* marks) noexcept nogil:
    """Mark eight characters at a time if they are ASCII. Zeros follow the text, and are no letters."""
    cdef size_t at = 0, step
    cdef uint32_t character
    cdef uint64_t eight, letters, spaces, after_letter = 0, after_space = 0, before, spaced
    while at <= size:
        eight, step = load64(text + at), 8
        if not eight & 128 * EACH_BYTE:
            letters = each_from(eight | 32 * EACH_BYTE, 97) & ~each_from(eight | 32 * EACH_BYTE, 123)
            spaces = each_from(eight, SPACE) & ~each_from(eight, SPACE + 1)
        else:
            step = read_wide(text + at, size - at, &character)
            letters, spaces = KINDS[character] == LETTER, character == SPACE
        before = letters << 8 | after_letter
        spaces &= before
        spaced = spaces << 8 | after_space
        eight = (EACH_BYTE ^ letters & (before | spaced)) | (letters & ~before) * WORD_START
        eight |= (before & ~letters) * WORD_END | (before & letters) * INSIDE
        if step == 8:
            after_letter, after_space = letters >> 56, spaces >> 56
        else:
            eight, after_letter, after_space = eight & 0xFF, letters, spaces
        store64(marks + at, eight)
        at += step
    store64(marks + size + 1, 0)


cdef inline void offer(Search* search, uint32_t slot, size_t end, uint64_t more, uint64_t rank) noexcept nogil:
    cdef const Edge* edge = &search.speller.trie.edges[slot]
    cdef uint64_t cost = search.row[edge.left] + edge.length + more
    cdef uint64_t step = search.origin + (cost << COST_SHIFT | rank << RANK_SHIFT | slot)
    search.steps[end] = choose(step < search.steps[end], step, search.steps[end])
    search.reached[end >> 6] |= <uint64_t>1 << (end & 63)


cdef inline size_t offer_symbols(Search* search, size_t start, uint32_t parent) noexcept nogil:
    """Offer each symbol that is found from `start` to a stop. Return where the shortest ends, or NOWHERE."""
    cdef const Trie* trie = &search.speller.trie
    cdef size_t[EDGE_SIZE] places
    cdef size_t bit, end, place, branch, shortest = NOWHERE
    cdef uint64_t marks, stops, text, wanted, likely, branching, stem
    cdef int64_t slot
    while True:
        # These have a byte for each size. In `wanted` and `likely`, that has a bit for each kind.
        text, marks = load64(search.text + start), load64(search.marks + start + 1)
        stops, branch = marks & EACH_BYTE, place_of(trie, text, parent * GOLDEN)
        branching = likely_kinds(trie, branch) >> BRANCH & (start + EDGE_SIZE < search.size)
        wanted, likely = stops & ~(marks >> 2) | stops << ENDS_WORD & (marks | marks >> 1), 0
        while stops:
            bit = trailing_zeros(stops)
            place = places[bit >> 3] = place_of(trie, text & HEADS[bit >> 3], parent * GOLDEN)
            likely |= likely_kinds(trie, place) << bit
            prefetch(trie.edges + ((place + (wanted >> bit + 1 & ENDS_WORD)) & trie.mask))
            stops &= stops - 1
        likely &= wanted
        while likely:
            bit = trailing_zeros(likely)
            likely &= likely - 1
            slot = find(trie, places[bit >> 3], text & HEADS[bit >> 3], key_of(parent, (bit >> 3) + 1, bit & 7))
            if slot >= 0:
                end, stem = start + (bit >> 3) + 1, marks >> bit >> 1 & bit >> 1 & 1
                offer(search, slot, end, STEM_PENALTY * stem, stem)
                shortest = min(shortest, end)
        start += EDGE_SIZE
        if not branching:
            return shortest
        slot = find(trie, branch, text, key_of(parent, EDGE_SIZE, BRANCH))
        if slot < 0:
            return shortest
        parent = ROOTS + slot


cdef inline size_t next_stop(const uint8_t* marks, size_t start, uint64_t mark) noexcept nogil:
    """There must be a later place with this mark. The segment's end is a STOP, and every word has a WORD_END."""
    cdef uint64_t found = load64(marks + start + 1) & EACH_BYTE * mark
    while unlikely(not found):
        start += 8
        found = load64(marks + start + 1) & EACH_BYTE * mark
    return start + 1 + (trailing_zeros(found) >> 3)


cdef inline void foresee_edge(const Trie* trie, size_t place, size_t kind) noexcept nogil:
    prefetch(trie.filter + (place >> 3))
    prefetch(trie.edges + ((place + kind) & trie.mask))


cdef inline size_t foresee_words(const Search* search, size_t start, size_t end) noexcept nogil:
    """Ask for the likeliest edges of the words that start in a stretch, so that misses overlap. Return its end."""
    cdef const Trie* trie = &search.speller.trie
    cdef uint64_t starts = 0, stops, text, salt
    cdef size_t at, branch
    for at in range(0, end - start, 8):
        starts |= ((load64(search.marks + start + at) >> 1 & EACH_BYTE) * 0x0102040810204080ULL >> 56) << at
    while starts:
        at, starts = start + trailing_zeros(starts), starts & starts - 1
        text, stops = load64(search.text + at), load64(search.marks + at + 1) & EACH_BYTE | <uint64_t>1 << 56
        foresee_edge(trie, place_of(trie, text & HEADS[trailing_zeros(stops) >> 3], GOLDEN), ENDS_WORD)
        branch = place_of(trie, text, GOLDEN)
        foresee_edge(trie, branch, BRANCH)
        # Most edges are in their first slot.
        salt, at = (ROOTS + ((branch + BRANCH) & trie.mask)) * GOLDEN, min(at + EDGE_SIZE, search.size)
        text, stops = load64(search.text + at), load64(search.marks + at + 1) & EACH_BYTE | <uint64_t>1 << 56
        foresee_edge(trie, place_of(trie, text & HEADS[trailing_zeros(stops) >> 3], salt), ENDS_WORD)
    return end


cdef inline size_t offer_copy(
    Search* search, size_t place, size_t start, uint32_t starts_word, int bits
) noexcept nogil:
    """Return the length of the copy that was offered, or 0."""
    if start + SHORTEST_COPY > search.size:
        return 0
    cdef const uint8_t* text = search.text
    cdef uint32_t* seen = &search.seen[load32(text + start) * GOLDEN >> (64 - bits)]
    cdef size_t source = seen[0] - (seen[0] != 0), known = seen[0]
    seen[0] = start + 1
    if (load32(text + source) != load32(text + start)) | (known == 0) | (source == start):
        return 0
    cdef size_t length = common_length(text + source, text + start, min(search.size - start, <size_t>LONGEST_COPY))
    while length >= SHORTEST_COPY and not search.marks[start + length] & STOP:
        length -= 1
    if length < SHORTEST_COPY:
        return 0
    cdef uint32_t slot = search.speller.copies[starts_word | search.marks[start + length] >> 1 & ENDS_WORD]
    offer(search, slot, start + length, length_bits(length) + distance_bits(search.before + start), COPY_RANK)
    search.distances[place] = start - source
    return length


cdef inline int lay_out_search(Search* search, Sink* scratch, const uint8_t* segment, int hash_bits) except -1 nogil:
    """One place more than the last counts as reached, at a cost that nothing is skipped for."""
    cdef size_t places = search.size + 2, words = places // 64 + 1
    search.steps = <uint64_t*>room_for(scratch, (places + SLACK) * (8 + 4 + 2 + 1 + 1) + 8 * words + (4 << hash_bits))
    search.reached = search.steps + places
    search.seen = <uint32_t*>(search.reached + words)
    search.ends = search.seen + (1 << hash_bits)
    search.distances = <uint16_t*>(search.ends + places)
    search.marks = <uint8_t*>(search.distances + places)
    search.text = <uint8_t*>memcpy(search.marks + search.size + SLACK, segment, search.size)
    memset(search.text + search.size, 0, SLACK)
    memset(search.steps, 0xFF, 8 * places)
    memset(search.reached, 0, 8 * words + (4 << hash_bits))
    search.reached[(places - 1) >> 6] = <uint64_t>1 << ((places - 1) & 63)
    mark_places(search.text, search.size, search.marks)
    return 0


cdef inline size_t next_reached(const uint64_t* reached, size_t place) noexcept nogil:
    """There must be one, here or later."""
    while unlikely(not reached[place >> 6] >> (place & 63)):
        place = (place | 63) + 1
    return place + trailing_zeros(reached[place >> 6] >> (place & 63))


cdef int find_path(Search* shared, Sink* scratch, const uint8_t* segment, bint copying) except -1 nogil:
    """Fill `ends`, from place 0 to the size. The path goes on from the last search's, if `before` is not 0."""
    cdef Search search = shared[0]  # Its own copy, which no store can be thought to change.
    cdef size_t place = 0, start, reach, end, inside
    cdef size_t foreseen = 0 if search.speller.trie.mask >= CACHED_SLOTS else search.size
    cdef int hash_bits = min(bit_length(search.size | 63), <int>MOST_HASH_BITS)
    cdef uint64_t cost, ends_word, starts_word
    cdef uint32_t first = slot_of(search.steps[<size_t>SEGMENT_SIZE]) if search.before else search.speller.trie.mask + 1
    lay_out_search(&search, scratch, segment, hash_bits)
    search.steps[0] = first
    cdef uint8_t* marks = search.marks
    cdef const Edge* last
    while place < search.size:
        if unlikely(min(place + FORESIGHT // 2, search.size) > foreseen):
            foreseen = max(foreseen, place)
            foreseen = foresee_words(&search, foreseen, min(foreseen + FORESIGHT, search.size))
        last = edge_at(&search, place)
        ends_word = last.key >> 1 & 1
        cost = (search.steps[place] >> COST_SHIFT) - STEM_PENALTY * (ends_word & marks[place] >> 3)
        search.origin = cost << COST_SHIFT | <uint64_t>place << PLACE_SHIFT
        search.row = search.speller.costs + last.right * search.speller.class_count
        start = place + (ends_word & (search.text[place] == SPACE) & marks[place + 1] >> 1)
        starts_word = marks[start] >> 1 & ((start - place) | (ends_word ^ 1))
        end = next_stop(marks, start, choose(marks[start] & WORD_START, WORD_END, STOP))
        reach = offer_symbols(&search, start, starts_word)
        if unlikely((reach != end) & marks[start] >> 1):
            for inside in range(start + 1, end):
                marks[inside] |= marks[inside] >> 3
            reach = offer_symbols(&search, start, starts_word)
        if reach == NOWHERE:
            offer(&search, search.speller.literals[search.text[place]], place + 1, 0, 0)
        reach = offer_copy(&search, place, start, starts_word, hash_bits) if copying else 0
        place = start + reach if reach >= SURE_COPY else next_reached(search.reached, place + 1)
        while True:
            end = next_reached(search.reached, place + 1)
            if (search.steps[place] >> COST_SHIFT) + LEAST_STEP <= search.steps[end] >> COST_SHIFT:
                break
            place = end
    while place:
        end, place = place, <uint16_t>(search.steps[place] >> PLACE_SHIFT)
        search.ends[place] = end
        prefetch(search.speller.codes + slot_of(search.steps[end]))
    shared[0] = search
    return 0
