# Hard wraps, taken out of the text and coded by how many spaces lie between each and the margin.

cdef enum:
    LINE_FEED = 0x0A
    SPACE = 0x20
    NARROWEST = 46
    WIDEST = 130
    RAGGED = 22
    USUALLY_RAGGED = 14
    WRAP_CONTEXTS = 2 * 2 * 16 * 12


cdef inline size_t continuations(const uint8_t* text, size_t size) noexcept nogil:
    """Count the bytes that go on with a character, in less than a thousand."""
    cdef size_t count, at = 0
    cdef uint64_t eight, counts = 0
    while at + 8 <= size:
        eight = load64(text + at)
        counts += (eight & ~(eight << 1)) >> 7 & 0x0101010101010101ULL
        at += 8
    count = (counts + (counts >> 8) & 0x00FF00FF00FF00FFULL) * 0x0001000100010001ULL >> 48
    while at < size:
        count += text[at] & 0xC0 == 0x80
        at += 1
    return count


cdef inline size_t line_end(const uint8_t* text, size_t start, size_t end) noexcept nogil:
    cdef const uint8_t* found = <const uint8_t*>memchr(text + start, LINE_FEED, end - start)
    return end if found == NULL else found - text


def find_width(bytes text not None):
    cdef const uint8_t* data = text
    cdef size_t size = len(text), start = 0, end, width, length, best = 0, most = 0, covered
    cdef size_t[WIDEST + 1] filled
    memset(filled, 0, sizeof(filled))
    with nogil:
        while start < size:
            end = line_end(data, start, size)
            if end - start <= 3 * WIDEST:
                length = end - start - continuations(data + start, end - start)
                if length <= WIDEST:
                    filled[length] += end - start
            start = end + 1
    for width in range(NARROWEST, WIDEST + 1):
        covered = 0
        for length in range(width - USUALLY_RAGGED, width + 1):
            covered += filled[length]
        if covered > most:
            best, most = width, covered
    return best if 3 * most > size else 0


cdef inline size_t space_before(const uint8_t* text, size_t start, size_t end) noexcept nogil:
    """Return the place of the last space after `start` and before `end`, or else `start`."""
    cdef uint64_t eight, spaces
    while end > start + 8:
        eight = load64(text + end - 8) ^ 0x2020202020202020ULL
        spaces = ~(((eight & 0x7F7F7F7F7F7F7F7FULL) + 0x7F7F7F7F7F7F7F7FULL) | eight) & 0x8080808080808080ULL
        if spaces:
            return end - 9 + (bit_length(spaces) >> 3)
        end -= 8
    while end > start + 1:
        end -= 1
        if text[end] == SPACE:
            return end
    return start


cdef inline size_t soften(uint8_t* text, size_t size, size_t start, size_t least, size_t margin) noexcept nogil:
    """Make a space of the line's end if it is a wrap, and return which space before the margin that is, or 0."""
    cdef size_t wrap = line_end(text, start, margin), spaces = 0, place
    if wrap < least or wrap == margin or wrap + 1 == size or text[wrap - 1] <= SPACE or text[wrap + 1] <= SPACE:
        return 0
    for place in range(wrap + 1, line_end(text, wrap + 1, margin)):
        spaces += text[place] == SPACE
    if spaces >= ESCAPE:
        return 0
    text[wrap] = SPACE
    return spaces + 1


cdef int code_wraps(Coder* coder, Table* tables, uint8_t* text, size_t size, size_t width) except -1 nogil:
    cdef size_t start = 0, margin, least, end, last, earlier, spaces = 0, counted, extra, context
    cdef size_t seen = 0, wrapped = 0
    while start < size:
        margin, counted = min(start + width + 1, size), start
        # The width is in characters. Text of many stray bytes gets no more than four bytes for each.
        while counted < margin and margin - start <= 4 * width:
            extra = continuations(text + counted, margin - counted)
            counted, margin = margin, min(margin + extra, size)
        least = start + <uint32_t>((margin - start) * (width - RAGGED)) // <uint32_t>width
        if not coder.decoding:
            # A line feed that has served as a context must stay, or a decoder would not see it.
            spaces = soften(text, size, start, max(least, start + 1, seen), margin)
        end = line_end(text, start, margin)
        seen = end + (end < margin)
        if end <= least:
            start = seen
            continue
        last = space_before(text, start, end)
        earlier = space_before(text, start, last)
        context = ((2 * wrapped + (end < margin)) * 16 + min(end - last, <size_t>15)) * 12
        spaces = code_nibble(coder, tables + context + min(last - earlier, <size_t>11), spaces)
        if end == margin:
            wrapped = spaces != 0
        if not spaces:
            start = seen
            continue
        last = last if spaces == 1 else earlier
        for _ in range(2, spaces):
            last = space_before(text, start, last)
        if last < least or last == start:
            fail("a line is wrapped where it has no space")
        if coder.decoding:
            text[last] = LINE_FEED
        start = last + 1
    return 0


def unwrap(NibbleCoder coder not None, bytes text not None, size_t width):
    if coder.coder.decoding or not NARROWEST <= width <= WIDEST:
        raise ValueError("unwrapping needs an encoder and a width in range")
    cdef size_t size = len(text)
    cdef const uint8_t* data = text
    cdef Output output = Output(size)
    with nogil:
        memcpy(output.data, data, size)
        code_wraps(&coder.coder, flat_tables(coder.arena, WRAP_CONTEXTS), output.data, size, width)
    return output.finish(size)
