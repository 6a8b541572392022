# Reads the code of a message in steps, so that one loop can read it alone, and another can read many by turns.

cdef enum:
    END_BITS = 8
    COPY_SIZE = 32
    HELD_SIZE = 13
    UNSURE = 0x80
    # Ones follow a code. A step that starts within it takes under 72 bits of them, and the next looks at 64 and stops.
    PADDING = 24

cdef enum Outcome:
    GOES_ON, ENDS, LACKING, BAD_COPY


cdef struct Member:
    # A space and its text, so that one miss of the cache brings all. If they do not fit, their place in the pool.
    uint8_t text[HELD_SIZE]
    uint8_t size  # 0 for a copy.
    uint8_t edges
    uint8_t right


cdef struct Tables:  # What reading needs of a model.
    PrefixCode* context_codes
    uint8_t* classes  # Their members.
    PrefixCode* class_codes
    # By a code's first byte: its length, which with UNSURE is only the least, and above that a class.
    uint16_t* class_shortcuts
    uint8_t* member_shortcuts
    uint8_t* pool  # The members, then the longer texts, and COPY_SIZE bytes to spare.


cdef struct Stretch:  # Of a message's text.
    uint32_t source  # Its place in the pool, or the distance of a copy.
    uint16_t size
    uint8_t is_copy
    uint8_t space  # Whether one comes before a copy.


cdef struct Cursor:
    const uint8_t* code  # With PADDING.
    size_t position  # In bits.
    size_t at  # The size of the text so far.
    uint32_t place  # Of the member that has been found, and not yet taken.
    uint8_t context
    uint8_t ends_word


cdef inline Member* member_at(const Tables* tables, size_t place) noexcept nogil:
    return <Member*>tables.pool + place


cdef inline Cursor start_reading(uint8_t* room, const uint8_t* code, size_t size) noexcept nogil:
    memcpy(room, code, size)
    memset(room + size, 0xFF, PADDING)
    return Cursor(room, 0, 0, 0, 0, 0)


cdef inline uint64_t peek(const Cursor* cursor) noexcept nogil:
    """Return the next 57 bits or more, at the top."""
    return turned(load64(cursor.code + (cursor.position >> 3))) << (cursor.position & 7)


cdef inline Outcome find_member(const Tables* tables, Cursor* cursor) noexcept nogil:
    cdef uint64_t window = peek(cursor)
    cdef uint32_t shortcut = tables.class_shortcuts[cursor.context << 8 | window >> 56]
    cdef uint32_t first = <uint8_t>shortcut, own = shortcut >> LENGTH_BITS, second
    if unlikely(first & UNSURE):
        if first == UNSURE | NO_CODE:
            return ENDS
        first = length_at(&tables.context_codes[cursor.context], window, first - UNSURE)
        if first == NO_CODE:
            return ENDS
        own = tables.classes[place_at(&tables.context_codes[cursor.context], window, first)]
    window <<= first
    second = tables.member_shortcuts[own << 8 | window >> 56]
    if unlikely(second & UNSURE):
        second = length_at(&tables.class_codes[own], window, second - UNSURE)
        if second == NO_CODE:
            return LACKING
    cursor.place = place_at(&tables.class_codes[own], window, second)
    cursor.position += first + second
    return GOES_ON


cdef inline Outcome take_member(const Tables* tables, Cursor* cursor, Stretch* stretch) noexcept nogil:
    cdef const Member* member = member_at(tables, cursor.place)
    cdef uint32_t start = choose(member.size < HELD_SIZE, cursor.place * sizeof(Member), load32(member.text))
    cdef uint32_t space = cursor.ends_word & member.edges
    cursor.context, cursor.ends_word, cursor.at = member.right, member.edges >> 1, cursor.at + space + member.size
    stretch[0] = Stretch(start + 1 - space, space + member.size, False, space)
    return take_copy(cursor, stretch) if unlikely(not member.size) else GOES_ON


cdef inline Outcome take_copy(Cursor* cursor, Stretch* stretch) noexcept nogil:
    cdef uint64_t window = peek(cursor)
    cdef uint32_t first = 2 * (64 - bit_length(window)) + 1
    if not cursor.at or first > length_bits(LONGEST_COPY):
        return BAD_COPY
    cdef uint32_t second = distance_bits(cursor.at), length = (window >> (64 - first)) + SHORTEST_COPY - 1
    stretch.source, stretch.size, stretch.is_copy = top_of(window << first, second) + 1, length, True
    if stretch.source > cursor.at:
        return BAD_COPY
    cursor.position, cursor.at = cursor.position + first + second, cursor.at + length
    return GOES_ON


cdef inline bint ends_well(const Cursor* cursor, size_t size) noexcept nogil:
    return (peek(cursor) >> (64 - END_BITS) == 0xFF) & ((cursor.position + 7) >> 3 == size)


cdef inline uint8_t* write_stretch(uint8_t* to, const uint8_t* pool, Stretch stretch) noexcept nogil:
    """Return where it ends. There must be room for COPY_SIZE bytes more."""
    if unlikely(stretch.is_copy):
        to[0] = SPACE
        to += stretch.space
        copy_back(to, stretch.source, stretch.size, stretch.size + COPY_SIZE)
    elif unlikely(stretch.size > COPY_SIZE):
        memcpy(to, pool + stretch.source, stretch.size)
    else:
        # The second half is read only if it is wanted, since it may be in another line.
        memcpy(to, pool + stretch.source, 16)
        memcpy(to + 16, pool + stretch.source + 16 * (stretch.size > 16), 16)
    return to + stretch.size


# A symbol's look-ups each wait for the last, and most miss the cache. So rows take turns, and ask ahead for them.

cdef enum:
    GROUP_ROWS = 64
    GROUP_BYTES = 1 << 12
    STRETCHES_A_BYTE = 2  # A row with more is read alone, as is one that is stored, long or damaged.
    LONGEST_IN_A_GROUP = 1 << 10


cdef struct Turn:
    Cursor cursor
    Stretch* first
    Stretch* next
    Stretch* end  # Of its room.
    Outcome outcome  # GOES_ON if it is to be read alone.


cdef struct Group:
    Turn turns[GROUP_ROWS]
    Turn* active[GROUP_ROWS]
    Stretch stretches[GROUP_BYTES * STRETCHES_A_BYTE]
    uint8_t codes[GROUP_BYTES + GROUP_ROWS * PADDING]


cdef size_t read_by_turns(const Tables* shared, Group* group, Rows rows, size_t first) noexcept nogil:
    """Return how many rows from the first now have a turn: one or more."""
    cdef Tables tables = shared[0]  # Its own copy, which no store can be thought to change.
    cdef Stretch* stretches = group.stretches
    cdef uint8_t* codes = group.codes
    cdef size_t count = 0, held = 0, active = 0, size, index, left
    cdef Turn* turn
    cdef Cursor cursor
    cdef Outcome outcome
    while count < min(rows.count - first, <size_t>GROUP_ROWS):
        turn, size = group.turns + count, row_size(rows, first + count)
        turn.outcome = GOES_ON
        if 0 < size <= LONGEST_IN_A_GROUP:
            held += size
            if held > GROUP_BYTES:
                break
            turn.cursor = start_reading(codes, row_start(rows, first + count), size)
            turn.first, turn.next, turn.end = stretches, stretches, stretches + STRETCHES_A_BYTE * size
            codes, stretches = codes + size + <int>PADDING, turn.end
            group.active[active] = turn
            active += 1
        count += 1
    left = 0
    for index in range(active):
        turn = group.active[left] = group.active[index]
        left += find_member(&tables, &turn.cursor) == GOES_ON
        prefetch(member_at(&tables, turn.cursor.place))
    while left:
        active, left = left, 0
        for index in range(active):
            turn = group.active[left] = group.active[index]
            cursor = turn.cursor
            outcome = take_member(&tables, &cursor, turn.next)
            prefetch(tables.pool + turn.next.source)
            if outcome == GOES_ON:
                outcome = find_member(&tables, &cursor)
            prefetch(member_at(&tables, cursor.place))
            turn.cursor, turn.next, turn.outcome = cursor, turn.next + 1, outcome
            left += (outcome == GOES_ON) & (turn.next != turn.end)
    return count
