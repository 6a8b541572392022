# The static tables of the text's symbols. Each class's symbols are cut into chunks, of a power of two in each.

cdef enum:
    CLASS_SLOT_BITS = 10
    CHUNK_SLOT_BITS = 9
    # A chunk grows until it has this share of its class, or 2**WORD_BITS symbols. The last few halve.
    # So there are at most 48, 32 and 17 of each kind, which with the first seven are fewer than MOST_CHUNKS.
    CHUNK_SHARE = 48
    CHUNK_BITS = 7
    MOST_CHUNKS = 1 << CHUNK_BITS
    # A class's first chunks are the groups of depths in its ring. This one is for its next symbol of one use.
    ONCE_CHUNK = DEPTH_GROUPS
    RING_ENTRIES = CLASSES * LANES * RING
    # A chunk is a number: its first place in the list, or else its least depth or 0 for ONCE_CHUNK; above that, the
    # bits of a place in it; and a top bit, if it is not in the list.
    START_BITS = 22
    PLACE_BITS_MASK = 31


cdef uint32_t UNLISTED = <uint32_t>1 << 31


cdef struct SymbolTables:
    Share class_shares[CLASSES][CLASSES]
    Share chunk_shares[CLASSES][MOST_CHUNKS]
    uint32_t chunks[CLASSES * MOST_CHUNKS]
    uint32_t chunk_counts[CLASSES]
    uint32_t once_starts[CLASSES]  # A decoder's move on with each use.
    uint32_t once_ends[CLASSES]
    bint has_rings  # If no depth can be named, the rings need not be kept.
    uint32_t* listed  # A decoder's rings, and then each class's symbols by falling bucket.


cdef SymbolTables* code_tables(Coder* coder, Book book) except NULL nogil:
    cdef SymbolTables* tables = <SymbolTables*>book.arena.reserve(1, sizeof(SymbolTables))
    cdef uint32_t* counts = <uint32_t*>book.arena.allocate(CLASSES * (CLASSES + 8), sizeof(uint32_t))
    cdef uint64_t* weights = <uint64_t*>book.arena.reserve(CLASSES * (CLASSES + 8), sizeof(uint64_t))
    cdef Table* levels = flat_tables(book.arena, 4 * LEVEL_CONTEXTS)
    cdef size_t classes = book.class_count, left, end = RING_ENTRIES, depths = CLASSES * CLASSES + 1
    if not coder.decoding:
        count_steps(book.parse, counts, counts + CLASSES * CLASSES)
    code_counts(coder, levels, counts, weights, classes, classes, CLASSES)
    code_counts(coder, levels + 2 * LEVEL_CONTEXTS, counts + depths, weights + depths, classes, DEPTH_GROUPS, 8)
    tables.listed = <uint32_t*>book.arena.reserve(RING_ENTRIES + book.symbol_count, sizeof(uint32_t))
    tables.has_rings = False
    for left in range(classes):
        share_out(weights + left * CLASSES, classes, CLASS_SLOT_BITS, tables.class_shares[left])
        end = make_chunks(book, tables, left, weights + depths + 8 * left, end)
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
    cdef uint32_t[BUCKETS] ends
    cdef const Group* groups = book.groups + left * BUCKETS
    cdef uint32_t* chunks = tables.chunks + left * MOST_CHUNKS
    cdef size_t start = end, count = ONCE_CHUNK + 1, index, bucket, size
    cdef uint64_t total = 0
    for index in range(DEPTH_GROUPS):
        chunks[index], weights[index] = UNLISTED | index << START_BITS | 1 << index, depths[index]
        total += depths[index]
    tables.has_rings |= total > 0
    for bucket in range(BUCKETS - 1, 0, -1):
        if groups[bucket].size:
            memcpy(tables.listed + end, groups[bucket].members, groups[bucket].size * sizeof(uint32_t))
        end = ends[bucket] = end + groups[bucket].size
        total += groups[bucket].size * bucket_weight(bucket)
    cdef size_t once_start = ends[ONCE + 1]
    tables.once_starts[left], tables.once_ends[left] = once_start, end
    # A class that has no symbol still needs a table. Whoever comes to it finds no symbol of one use, and fails.
    chunks[ONCE_CHUNK], weights[ONCE_CHUNK] = UNLISTED, groups[ONCE].size * ONE_USE if total else 1
    bucket = BUCKETS - 1
    while start < once_start:
        while ends[bucket] <= start:
            bucket -= 1
        size = <size_t>1 << min(bit_length(ends[bucket] - start) - 1, <int>WORD_BITS)
        while start + 2 * size <= once_start and not size >> WORD_BITS:
            if weight_between(ends, bucket, start, start + size) * CHUNK_SHARE >= total:
                break
            size *= 2
        chunks[count] = (bit_length(size) - 1) << START_BITS | start
        weights[count] = weight_between(ends, bucket, start, start + size)
        start, count = start + size, count + 1
    share_out(weights, count, CHUNK_SLOT_BITS, tables.chunk_shares[left])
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


cdef inline Octet starts_of(Octet chunks) noexcept nogil:
    return octets.both(chunks, octets.all((1 << START_BITS) - 1))


cdef inline Octet place_bits_of(Octet chunks) noexcept nogil:
    return octets.both(octets.right(chunks, START_BITS), octets.all(PLACE_BITS_MASK))
