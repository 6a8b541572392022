# Codes the rules, lowest first. Those of one height that start with one symbol are a family, and go together.

cdef enum:
    JOIN_AHEAD = 8


cdef struct FamilyTables:
    Table sizes[BUCKETS][4][2]
    Table buckets[2][BUCKETS][2]
    Table classes[17]
    Table seconds[CLASSES][2]
    Table heights[BUCKETS][7][2]


def code_rules(NibbleCoder nibbles not None, Book book not None):
    book.check_coder(nibbles, book.word_count)
    cdef FamilyTables* tables = <FamilyTables*>flat_tables(book.arena, sizeof(FamilyTables) // sizeof(Table))
    with nogil:
        if nibbles.coder.decoding:
            walk_families[Decoding](<Decoding>0, &nibbles.coder, book, tables)
        else:
            walk_families[Encoding](<Encoding>0, &nibbles.coder, book, tables)
    if book.known != book.symbol_count:
        fail("it has fewer rules than it says")


cdef inline uint32_t code_bucket(
    Coder* coder, Table* pages, const Hashed* hashed, uint64_t context, uint32_t bucket
) noexcept nogil:
    """Code a bucket with two tables. Only the first page has a hashed context."""
    cdef uint32_t symbol = code_hashed(coder, pages, hashed, context, min(bucket, <uint32_t>ESCAPE)), total = symbol
    while symbol == ESCAPE and total < BUCKETS:
        symbol = code_nibble(coder, pages + 1, min(bucket - total, <uint32_t>ESCAPE))
        total += symbol
    return min(total, <uint32_t>BUCKETS - 1)


cdef inline void code_next_height(Coder* coder, Table* pages, Book book, uint32_t number, uint32_t now) noexcept nogil:
    cdef uint32_t height = 0 if coder.decoding else book.next_height(number)
    height = code_small(coder, pages, height - now if height else 0, HEIGHTS - 1 - now)
    if height:
        book.wait(number, now + height)


cdef inline int join(Book book, uint32_t number, uint32_t first, uint32_t second) except -1 nogil:
    cdef const uint8_t* one = book.pool + (book.entries[first] >> CLASS_BITS)
    cdef const uint8_t* other = book.pool + (book.entries[second] >> CLASS_BITS)
    cdef uint8_t* text = book.pool + book.pool_size + ENTRY_HEAD
    cdef size_t middle = one[0] + implied_space(one[1], other[1]), size = middle + other[0]
    if size > LONGEST_PHRASE:
        fail("a phrase is too long")
    copy_text(text, one + ENTRY_HEAD, one[0] + 1)
    copy_text(text + middle, other + ENTRY_HEAD, other[0])
    return book.add_entry(number, size, one[1] & STARTS_WORD | other[1] & ENDS_WORD, book.entries[second] & CLASS_MASK)


cdef int join_rules(Book book, const uint32_t* firsts, size_t start) except -1 nogil:
    """Make the texts of the rules from `start` on, whose entries are their second parts until then.

    A whole height is joined at once, so that its parts can be asked for early.
    """
    cdef size_t number, coming
    for number in range(start, book.known):
        coming = book.entries[min(number + JOIN_AHEAD, book.known - 1)]
        prefetch(book.pool + (book.entries[coming] >> CLASS_BITS))
        join(book, number, firsts[number - book.word_count], book.entries[number])
    return 0


cdef int walk_families(Direction direction, Coder* shared_coder, Book book, FamilyTables* tables) except -1 nogil:
    cdef Coder coder = shared_coder[0]
    coder.decoding = Direction is Decoding
    cdef Hashed hashed = book.hashed
    cdef const Group* group
    cdef uint64_t context
    cdef uint32_t height, following, first, second = 0, number = 0, size, remaining, own, bucket, later
    cdef uint32_t second_class = 0, second_bucket = 0, place = 0, wanted = 0
    cdef size_t joined = book.word_count
    cdef uint32_t* firsts = NULL
    if Direction is Decoding:
        firsts = <uint32_t*>book.arena.reserve(book.symbol_count - book.word_count, sizeof(uint32_t))
    for height in range(1, HEIGHTS):
        following = book.first_waiting[height]
        while following:
            first = following - 1
            following, own, size = book.waiting[first], book.buckets[first], 0
            if Direction is Encoding:
                while book.parse.symbols[book.children[book.next_child[first] + size]].height == height:
                    size += 1
            size = 1 + code_large(&coder, tables.sizes[own][min(height, <uint32_t>4) - 1], size - 1)
            if Direction is Decoding:
                if size > book.symbol_count - book.known:
                    fail("it has more rules than it says")
            bucket, later = own, 0
            for remaining in range(size, 0, -1):
                if Direction is Encoding:
                    number = book.children[book.next_child[first]]
                    book.next_child[first] += 1
                    second, wanted = book.parse.symbols[number].second, book.buckets[number]
                    second_class, second_bucket, place = book.left[second], book.buckets[second], book.places[second]
                # A family's buckets fall, so after the first, each is predicted by the last.
                context = ((bit_length(remaining) * BUCKETS + bucket) * 2 + later) * SALTS + BUCKET_SALT
                bucket, later = code_bucket(&coder, tables.buckets[later][bucket], &hashed, context, wanted), 1
                context = (book.entries[first] & CLASS_MASK) * SALTS + SECOND_CLASS_SALT
                second_class = code_class(&coder, tables.classes, &hashed, context, second_class) & CLASS_MASK
                context = (second_class * 8 + min(bucket, <uint32_t>7)) * SALTS + SECOND_BUCKET_SALT
                second_bucket = code_bucket(&coder, tables.seconds[second_class], &hashed, context, second_bucket)
                group = &book.groups[second_class * BUCKETS + second_bucket]
                if Direction is Decoding:
                    if not group.size:
                        fail("a rule names a symbol that is not there")
                place = code_below(&coder, place, group.size)
                if Direction is Decoding:
                    number = book.known
                    firsts[number - book.word_count], book.entries[number] = first, group.members[place]
                book.enrol(number, book.left[first], bucket)
                code_next_height(&coder, tables.heights[bucket][0], book, number, height)
            code_next_height(&coder, tables.heights[own][min(bit_length(size), 6)], book, first, height)
        if Direction is Decoding:
            join_rules(book, firsts, joined)
            joined = book.known
        if book.known >> 18:
            checkpoint()
    shared_coder[0] = coder
    return 0
