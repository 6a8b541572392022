"""Converts the forms that text is saved in: legacy encodings, line ends and escapes."""

from libc.stdint cimport uint8_t, uint32_t, uint64_t
from libc.string cimport memchr, memcpy

from lexattr._core.common.characters cimport read_wide, write_character
from lexattr._core.common.runtime cimport Arena, Output, fail, load64, trailing_zeros

cdef enum:
    CARRIAGE_RETURN = 0x0D
    LINE_FEED = 0x0A
    BACKSLASH = 0x5C
    FIRST_LEAD = 0x81
    FIRST_TRAIL = 0x40
    TRAILS = 0xFF - FIRST_TRAIL
    PAIRS = (0xFF - FIRST_LEAD) * TRAILS
    # Pairs of bytes become ideographs from here on, in order. Only their being ideographs matters.
    FIRST_PAIR = 0x3400
    # No turn of a loop writes more than seven plain bytes and a pair of escapes, so limits are checked between turns.
    LONGEST_STEP = 20


cdef inline bint eight_are_ascii(const uint8_t* text) noexcept nogil:
    return not load64(text) & 0x8080808080808080ULL


def widen(bytes block not None, str high_characters not None, bint pairs, size_t limit):
    if not all("\x80" <= character <= "\uffff" for character in high_characters):
        raise ValueError("each character must take two or three bytes")
    cdef uint32_t[128] characters = list(map(ord, high_characters))
    cdef const uint8_t* data = block
    cdef size_t size = len(block), at = 0, length = 0
    cdef Output output = Output(min(limit, 3 * size) + LONGEST_STEP)
    cdef uint8_t* text = output.data
    cdef uint32_t byte, pair
    with nogil:
        while at < size and length <= limit:
            byte = data[at]
            at += 1
            if byte < 0x80:
                text[length] = byte
                length += 1
            elif pairs and FIRST_LEAD <= byte < 0xFF and at < size and FIRST_TRAIL <= data[at] < 0xFF:
                pair = (byte - FIRST_LEAD) * TRAILS + data[at] - FIRST_TRAIL
                length += write_character(FIRST_PAIR + pair, text + length)
                at += 1
            else:
                length += write_character(characters[byte - 0x80], text + length)
    return output.finish(length) if length <= limit else None


def narrow(bytes text not None, str high_characters not None, bint pairs):
    cdef Arena arena = Arena()
    cdef uint8_t* bytes_of = <uint8_t*>arena.allocate(0x10000, 1)
    for index, high in enumerate(high_characters):
        bytes_of[ord(high) & 0xFFFF] = 0x80 + index
    cdef const uint8_t* data = text
    cdef size_t size = len(text), at = 0, length = 0
    cdef Output output = Output(size)
    cdef uint8_t* block = output.data
    cdef uint32_t character
    with nogil:
        # No step writes more than it reads.
        while at < size:
            if at + 8 <= size and eight_are_ascii(data + at):
                memcpy(block + length, data + at, 8)
                at, length = at + 8, length + 8
                continue
            at += read_wide(data + at, size - at, &character)
            if character < 0x80:
                block[length] = character
            elif pairs and character - FIRST_PAIR < PAIRS:
                block[length] = FIRST_LEAD + (character - FIRST_PAIR) // TRAILS
                length += 1
                block[length] = FIRST_TRAIL + (character - FIRST_PAIR) % TRAILS
            elif character < 0x10000 and bytes_of[character]:
                block[length] = bytes_of[character]
            else:
                fail("its text does not fit its encoding")
            length += 1
    return output.finish(length)


def swap_line_ends(bytes text not None, size_t limit):
    cdef const uint8_t* data = text
    cdef const uint8_t* found
    cdef size_t size = len(text), at = 0, length = 0, line, returns
    cdef Output output = Output(min(limit, 2 * size))
    with nogil:
        while at < size:
            found = <const uint8_t*>memchr(data + at, LINE_FEED, size - at)
            line, returns = size - at if found == NULL else found - (data + at), 0
            while returns < min(line, <size_t>2) and data[at + line - 1 - returns] == CARRIAGE_RETURN:
                returns += 1
            if length + line + (0 if found == NULL else 2 if returns == 0 else returns - 1) > limit:
                length = limit + 1
                break
            memcpy(output.data + length, data + at, line)
            at, length = at + line + 1, length + line
            if found != NULL:
                if returns == 0:
                    output.data[length] = CARRIAGE_RETURN
                length += (returns == 0) - (returns == 1) + 1
                output.data[length - 1] = LINE_FEED
    return output.finish(length) if length <= limit else None


cdef inline int read_escape(const uint8_t* text, size_t available, const int* values) noexcept nogil:
    """Return the unit that a \\uXXXX here stands for, or a negative number."""
    if available < 6 or text[0] != BACKSLASH or text[1] != b"u":
        return -1
    return values[text[2]] * 4096 | values[text[3]] * 256 | values[text[4]] * 16 | values[text[5]]


cdef inline size_t write_escape(uint32_t unit, uint8_t* text, const char* digits) noexcept nogil:
    text[0], text[1], text[2] = BACKSLASH, b"u", digits[unit >> 12]
    text[3], text[4], text[5] = digits[unit >> 8 & 15], digits[unit >> 4 & 15], digits[unit & 15]
    return 6


def swap_escapes(bytes text not None, bytes digits not None, bint line_feeds, size_t limit):
    cdef int[256] values = [digits.find(byte) for byte in range(256)]
    cdef const char* hexadecimal = digits
    cdef bint characters = len(digits) == 16
    cdef const uint8_t* data = text
    cdef size_t size = len(text), at = 0, length = 0, step
    cdef Output output = Output(min(limit, 3 * size) + LONGEST_STEP)
    cdef uint8_t* swapped = output.data
    cdef uint32_t character
    cdef int unit, low
    with nogil:
        while at < size and length <= limit:
            if at + 8 <= size:
                memcpy(swapped + length, data + at, 8)
                step = plain_bytes(load64(data + at))
                at, length = at + step, length + step
                if step == 8:
                    continue
            character, step = data[at], 1
            if character == BACKSLASH:
                unit = read_escape(data + at, size - at, values) if characters else -1
                low = read_escape(data + at + 6, size - at - 6, values) if unit >> 10 == 0x36 else -1
                if low >> 10 == 0x37:
                    at += 12
                    length += write_character(0x10000 + ((unit & 0x3FF) << 10 | low & 0x3FF), swapped + length)
                    continue
                if unit >= 0x80 and unit >> 11 != 0x1B:
                    at += 6
                    length += write_character(unit, swapped + length)
                    continue
                step = min(size - at, <size_t>2)
                if line_feeds and step == 2 and data[at + 1] == b"n":
                    swapped[length] = LINE_FEED
                    at, length = at + 2, length + 1
                    continue
            elif character == LINE_FEED and line_feeds:
                swapped[length], swapped[length + 1] = BACKSLASH, b"n"
                at, length = at + 1, length + 2
                continue
            elif character >= 0x80 and characters:
                step = read_wide(data + at, size - at, &character)
                if step > 1:
                    if step == 4:
                        length += write_escape(0xD7C0 + (character >> 10), swapped + length, hexadecimal)
                        character = 0xDC00 | character & 0x3FF
                    at += step
                    length += write_escape(character, swapped + length, hexadecimal)
                    continue
            swapped[length], swapped[length + 1] = data[at], data[at + step - 1]
            at, length = at + step, length + step
    return output.finish(length) if length <= limit else None


cdef inline size_t plain_bytes(uint64_t eight) noexcept nogil:
    """Return how many bytes come before the first that is a backslash, a line feed or not ASCII."""
    cdef uint64_t ones = 0x0101010101010101ULL
    # Below the first high byte, only a byte that is zero borrows.
    cdef uint64_t marked = eight | ((eight ^ BACKSLASH * ones) - ones) | ((eight ^ LINE_FEED * ones) - ones)
    return trailing_zeros(marked & 0x80 * ones) >> 3
