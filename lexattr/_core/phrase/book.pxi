# The phrasebook that a header holds: every symbol's text, its classes, and about how often it is used.
#
# An encoder's book uses its parse's numbers for the symbols, and a decoder's numbers them as they come. Both put
# them into groups in the same order, and a symbol is only ever named by its place in its group.

cdef enum:
    BUCKETS = 48
    ONCE = 1
    CLASS_MASK = CLASSES - 1
    CLASS_BITS = 6
    # An entry in the pool is a text's size, its edges, the text and a space. Texts are copied in steps of COPY_SIZE.
    ENTRY_HEAD = 2
    ENTRY_OVERHEAD = ENTRY_HEAD + 1
    COPY_SIZE = 32
    # A book with its tables and its text's symbols takes about this many times the size of its texts.
    SLAB_WORTH = 8
    POOL_SLACK = ENTRY_OVERHEAD + LONGEST_PHRASE + 2 * COPY_SIZE


cdef struct Group:
    uint32_t* members
    uint32_t size
    uint32_t room


cdef inline uint32_t bucket_of(uint32_t count) noexcept nogil:
    if count < 8:
        return count if count < 4 else 2 + count // 2
    return bit_length(count) + 2 if count < 64 else slot_of(count) - 3


cdef uint64_t[9] FIRST_BUCKET_WEIGHTS = [0, 128, 256, 384, 563, 826, 1370, 2790, 5630]


cdef inline uint64_t bucket_weight(uint32_t bucket) noexcept nogil:
    if bucket < 9:
        return FIRST_BUCKET_WEIGHTS[bucket]
    return <uint64_t>least_of(bucket + 3) * (155 if bucket & 1 else 147)


@cython.final
cdef class Book:
    cdef Parse parse  # None in a decoder.
    cdef Arena arena
    cdef size_t class_count, word_count, symbol_count
    cdef size_t known  # How many symbols have been coded.
    cdef uint8_t* left
    cdef uint8_t* buckets
    cdef uint32_t* entries  # Where each symbol is in the pool, above its right class. An encoder has only the class.
    cdef uint32_t* places  # An encoder's: where each symbol is in its group.
    cdef Group* groups  # By class and bucket.
    cdef uint32_t* spare_members  # A group that is full moves here, to twice the room.
    cdef uint8_t* pool  # A decoder's, with POOL_SLACK bytes past its room. Its first entry is an empty text.
    cdef size_t pool_size, pool_room
    cdef uint32_t* waiting  # For each symbol, the next whose next family has the same height, plus one,
    cdef uint32_t[HEIGHTS] first_waiting  # and the ends of those lists.
    cdef uint32_t[HEIGHTS] last_waiting
    cdef uint32_t* children  # An encoder's rules, by first part, height and falling bucket,
    cdef uint32_t* next_child  # and where each symbol's next one is there. The last is followed by 0.
    cdef Hashed hashed  # The tables of all longer contexts.

    def __cinit__(self, size_t class_count, size_t word_count, size_t rule_count, size_t size, Parse parse=None):
        if not (0 < class_count <= CLASSES and word_count <= MOST_WORDS and rule_count <= MOST_RULES) or size >> 26:
            raise ValueError("a count is out of range")
        cdef size_t count = word_count + rule_count
        self.parse, self.arena = parse, Arena(SLAB_WORTH * size)
        self.class_count, self.word_count, self.symbol_count = class_count, word_count, count
        self.left = <uint8_t*>self.arena.reserve(count, 1)
        self.buckets = <uint8_t*>self.arena.reserve(count, 1)
        self.entries = <uint32_t*>self.arena.reserve(count, sizeof(uint32_t))
        self.waiting = <uint32_t*>self.arena.reserve(count, sizeof(uint32_t))
        self.groups = <Group*>self.arena.allocate(CLASSES * BUCKETS, sizeof(Group))
        # A group of n members has had rooms of 4, 8, 16 and so on, which come to less than 4 * n + 4.
        self.spare_members = <uint32_t*>self.arena.reserve(4 * (count + CLASSES * BUCKETS), sizeof(uint32_t))
        make_hashed(&self.hashed, self.arena, min(bit_length(count | 0x7FF) - 1, 13))
        if parse is None:
            self.pool_room = size + ENTRY_OVERHEAD * (count + 1)
            if self.pool_room >> (32 - CLASS_BITS):
                raise ValueError("the text is too long")
            self.pool = <uint8_t*>self.arena.reserve(self.pool_room + POOL_SLACK, 1)
            memset(self.pool, 0, ENTRY_OVERHEAD)
            self.pool_size = ENTRY_OVERHEAD
        elif parse.hits == NULL or (class_count, word_count, count) != (
            parse.class_count, parse.word_count, parse.symbol_count
        ):
            raise ValueError("the parse is unfinished, or has other counts")
        else:
            with nogil:
                self.copy_parse()

    cdef int copy_parse(self) except -1 nogil:
        cdef size_t number, index, rules = self.symbol_count - self.word_count, end = 1
        cdef const Symbol* rule
        self.places = <uint32_t*>self.arena.reserve(self.symbol_count, sizeof(uint32_t))
        self.next_child = <uint32_t*>self.arena.allocate(self.symbol_count, sizeof(uint32_t))
        self.children = <uint32_t*>self.arena.allocate(2 * rules + 1, sizeof(uint32_t))
        cdef Keyed* order = <Keyed*>self.arena.reserve(2 * rules, sizeof(Keyed))
        for number in range(self.symbol_count):
            self.left[number], self.entries[number] = self.parse.left[number], self.parse.right[number]
            self.buckets[number] = bucket_of(self.parse.counts[number])
        for index in range(rules):
            number = order[index].item = self.word_count + index
            rule = &self.parse.symbols[number]
            order[index].key = <uint64_t>rule.first << 16 | rule.height << 8 | (BUCKETS - self.buckets[number])
        sort_keyed(order, order + rules, rules)
        for index in range(rules):
            number = order[index].key >> 16
            if not self.next_child[number]:
                end += index > 0
                self.next_child[number] = end
            self.children[end] = order[index].item
            end += 1
        return 0

    cdef inline void enrol(self, uint32_t number, uint32_t left, uint32_t bucket) noexcept nogil:
        cdef Group* group = &self.groups[left * BUCKETS + bucket]
        self.left[number], self.buckets[number] = left, bucket
        if group.size == group.room:
            if group.size:
                memcpy(self.spare_members, group.members, group.size * sizeof(uint32_t))
            group.members, group.room = self.spare_members, max(2 * group.room, <uint32_t>4)
            self.spare_members += group.room
        if self.places != NULL:
            self.places[number] = group.size
        group.members[group.size] = number
        group.size += 1
        self.known += 1

    cdef inline int add_entry(self, uint32_t number, size_t size, uint32_t edges, uint32_t right) except -1 nogil:
        """Keep the text that has just been written after the pool's end."""
        cdef uint8_t* entry = self.pool + self.pool_size
        self.entries[number] = self.pool_size << CLASS_BITS | right
        self.pool_size += ENTRY_OVERHEAD + size
        entry[0], entry[1], entry[ENTRY_HEAD + size] = size, edges, SPACE
        if self.pool_size > self.pool_room:
            fail("its phrases are longer than it says")
        return 0

    cdef inline uint32_t next_height(self, uint32_t number) noexcept nogil:
        """Return the height of the next rule that starts with an encoder's symbol, or 0."""
        return self.parse.symbols[self.children[self.next_child[number]]].height

    cdef inline void wait(self, uint32_t number, uint32_t height) noexcept nogil:
        self.waiting[number] = 0
        if self.first_waiting[height]:
            self.waiting[self.last_waiting[height]] = number + 1
        else:
            self.first_waiting[height] = number + 1
        self.last_waiting[height] = number

    cdef int check_coder(self, NibbleCoder coder, size_t known) except -1:
        if coder.coder.decoding != (self.parse is None) or self.known != known:
            raise ValueError("the coder runs the wrong way, or the book's parts are out of order")
        return 0


cdef inline void copy_text(uint8_t* to, const uint8_t* text, size_t size) noexcept nogil:
    """Copy at least `size` bytes. Both sides must have COPY_SIZE to spare, and `to` may start where the text ends."""
    cdef size_t at = COPY_SIZE
    octets.move(to, text)
    while unlikely(at < size):
        octets.move(to + at, text + at)
        at += COPY_SIZE


cdef enum:  # What keeps the hashed contexts of each kind apart.
    LETTER_SALT, CLASS_SALT, SECOND_CLASS_SALT, SECOND_BUCKET_SALT, BUCKET_SALT, SALTS


cdef inline uint32_t code_class(
    Coder* coder, Table* tables, const Hashed* hashed, uint64_t context, uint32_t value
) noexcept nogil:
    """Code a number below 256 with 17 tables."""
    cdef uint32_t high = code_hashed(coder, tables, hashed, 17 * context, value >> 4)
    return high << 4 | code_hashed(coder, tables + 1 + high, hashed, 17 * context + 1 + high, value & 15)
