# A packed message's copies. A model does not learn from a message, so without them it would pay for every repeat.

cdef enum:
    CHANCE_OF_COPIES = 256
    SHORTEST_COPY = 8
    LEAST_SHARE = 16
    LONGEST_TRIM = 12
    KEY_SIZE = 8
    MOST_TABLE_BITS = 20
    BLANK = 32


cdef struct Copy:
    uint32_t start
    uint32_t end
    uint32_t distance


cdef inline Copy* add_copy(Buffer copies, size_t count) except NULL nogil:
    return <Copy*>copies.reserve((count + 1) * sizeof(Copy)) + count


cdef int64_t find_copies(const uint8_t* text, size_t size, Sink* scratch, Buffer copies) except -1 nogil:
    """Return how many are worth trying. The size is below 2**32."""
    cdef size_t at = 0, done = 0, count = 0, covered = 0, source, start, end, slot
    cdef size_t shortest = SHORTEST_COPY + bit_length(size)
    cdef int bits = min(bit_length(size) + 1, <int>MOST_TABLE_BITS)
    cdef uint32_t* places = <uint32_t*>memset(room_for(scratch, 4 << bits), 0, 4 << bits)
    # A key lies within the text, and a source is an earlier place.
    while at + KEY_SIZE <= size:
        if at % (1 << 22) == (1 << 22) - 1:
            checkpoint()
        slot = load64(text + at) * <uint64_t>0x9E3779B97F4A7C15ULL >> (64 - bits)
        source, places[slot] = places[slot], at
        if source < at and load64(text + source) == load64(text + at):
            start, end = at, at + common_length(text + source, text + at, size - at)
            while start > max(done, at - source) and text[start - 1] == text[start - 1 - (at - source)]:
                start -= 1
            if end - start >= shortest:
                add_copy(copies, count)[0] = whole_words(text, size, Copy(start, end, at - source))
                count, covered, at, done = count + 1, covered + (end - start), end, end
                continue
        at += 1
    return count if LEAST_SHARE * covered >= size else 0


cdef inline bint is_ascii_letter(uint8_t byte) noexcept nogil:
    return 97 <= byte | 32 <= 122


cdef Copy whole_words(const uint8_t* text, size_t size, Copy copy) noexcept nogil:
    cdef size_t at
    if copy.end < size and text[copy.end] != BLANK:
        at = copy.end
        while at > <size_t>copy.start + SHORTEST_COPY and at + LONGEST_TRIM > copy.end:
            at -= 1
            if text[at] == BLANK:
                copy.end = at
                break
    if is_ascii_letter(text[copy.start - 1]) and is_ascii_letter(text[copy.start]):
        for at in range(copy.start, min(<size_t>copy.start + LONGEST_TRIM, <size_t>copy.end - SHORTEST_COPY)):
            if text[at] == BLANK:
                copy.start = at
                break
    return copy


cdef inline int64_t coded_number(Coder* coder, uint32_t value) except -1 nogil:
    code_number(coder, &value)
    return value


cdef int64_t code_copies(Coder* coder, Buffer copies, size_t count, size_t limit) except -1 nogil:
    """Return how many there are. A decoder's are in order, within the limit, and copy from within the message."""
    cdef uint64_t index, start, end = 0
    cdef uint32_t distance
    cdef Copy given = Copy(0, 0, 0)
    count = 1 + coded_number(coder, count - 1)
    for index in range(count):
        if not coder.decoding:
            given = (<Copy*>copies.data)[index]
        # A message cannot start with a copy.
        end += end == 0
        start = end + coded_number(coder, given.start - end)
        end = start + SHORTEST_COPY + coded_number(coder, given.end - given.start - SHORTEST_COPY)
        if end > min(<uint64_t>limit, <uint64_t>UINT32_MAX):
            too_long(limit)
        distance = given.distance - 1
        code_uniform(coder, &distance, start)
        add_copy(copies, index)[0] = Copy(start, end, distance + 1)
    return count


cdef size_t cut_copies(
    const uint8_t* text, size_t size, const Copy* copies, size_t count, uint8_t* rest
) noexcept nogil:
    """Return the size of the rest."""
    cdef size_t index, done = 0, used = 0
    for index in range(count):
        memcpy(rest + used, text + done, copies[index].start - done)
        used, done = used + copies[index].start - done, copies[index].end
    memcpy(rest + used, text + done, size - done)
    return used + size - done


cdef int restore_copies(
    const uint8_t* rest, size_t rest_size, const Copy* copies, size_t count, size_t limit, Sink* output
) except -1 nogil:
    cdef size_t index, done = 0, size = rest_size
    for index in range(count):
        size += copies[index].end - copies[index].start
    if count and copies[count - 1].end > size:
        fail("a copy lies outside its text")
    if size > limit:
        too_long(limit)
    cdef uint8_t* text = room_for(output, size)
    for index in range(count):
        memcpy(text + done, rest, copies[index].start - done)
        rest, done = rest + (copies[index].start - done), copies[index].start
        copy_back(text + done, copies[index].distance, copies[index].end - done, size - done)
        done = copies[index].end
    memcpy(text + done, rest, size - done)
    output.size += size
    return 0
