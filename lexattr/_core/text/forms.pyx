"""Converts the forms that text is saved in: legacy encodings, line ends, and the capitals of Turkish."""

from libc.stdint cimport uint8_t, uint16_t, uint32_t
from libc.string cimport memchr, memcpy

from lexattr._core.common.characters cimport read_wide, write_character
from lexattr._core.common.runtime cimport Arena, Output, fail, load32, load64, store32

cdef enum:
    CARRIAGE_RETURN = 0x0D
    LINE_FEED = 0x0A
    # One after a pair is taken with it, since Korean has too many for a branch to predict.
    SPACE = 0x20
    FIRST_LEAD = 0x81
    FIRST_TRAIL = 0x40
    TRAILS = 0xFF - FIRST_TRAIL
    # Pairs become ideographs from here on, in order. A model needs to know only the commonest marks.
    FIRST_PAIR = 0x3400
    # No turn of a loop writes more, so limits are checked between turns.
    LONGEST_STEP = 8
    # The first byte of İ, ı, Ĳ and ĳ, and the second of each.
    LATIN_LEAD = 0xC4
    DOTTED_CAPITAL = 0xB0
    DOTLESS = 0xB1
    CAPITAL_STAND_IN = 0xB2
    SMALL_STAND_IN = 0xB3

cdef str STOPS = "、。，「」？！（）《》\u3000"


cdef inline bint eight_are_ascii(const uint8_t* text) noexcept nogil:
    return not load64(text) & 0x8080808080808080ULL


cdef uint16_t* new_table(Arena arena, str singles, bytes leads, bytes stops, bint inverse) except NULL:
    """Return each code's character, or each character's code, or 0. A code is a byte, or a lead and a trail."""
    if len(singles) != 128 or not 0x80 <= min(map(ord, singles)) <= max(map(ord, singles)) <= 0xFFFF:
        raise ValueError("each of 128 characters must take two or three bytes")
    cdef uint16_t* table = <uint16_t*>arena.allocate(0x10000, sizeof(uint16_t))
    cdef uint8_t lead
    cdef uint16_t code, character, trail
    cdef size_t at
    for code, character in enumerate(map(ord, singles), 0x80):
        table[character if inverse else code] = code if inverse else character
    for lead in leads:
        for trail in range(TRAILS):
            code, character = lead << 8 | FIRST_TRAIL + trail, FIRST_PAIR + (lead - FIRST_LEAD) * TRAILS + trail
            table[character if inverse else code] = code if inverse else character
    for at, character in enumerate(map(ord, STOPS[:len(stops) // 2])):
        lead, trail = stops[2 * at], stops[2 * at + 1]
        if inverse:
            table[<uint16_t>(FIRST_PAIR + (lead - FIRST_LEAD) * TRAILS + trail - FIRST_TRAIL)] = 0
        table[character if inverse else lead << 8 | trail] = lead << 8 | trail if inverse else character
    return table


def widen(bytes block not None, str singles not None, bytes leads not None, bytes stops not None, size_t limit):
    cdef Arena arena = Arena()
    cdef const uint16_t* characters = new_table(arena, singles, leads, stops, False)
    cdef const uint8_t* data = block
    cdef size_t size = len(block), at = 0, length = 0
    cdef Output output = Output(min(limit, 3 * size) + LONGEST_STEP)
    cdef uint8_t* text = output.data
    cdef uint32_t byte, pair, spaced
    with nogil:
        while at < size and length <= limit:
            byte = data[at]
            at += 1
            if byte < 0x80:
                text[length] = byte
                length += 1
                continue
            pair = characters[byte << 8 | data[at]] if at < size else 0
            if pair:
                # A bytes object ends in a NUL, so the byte after the pair can be read.
                byte = data[at + 1]
                store32(text + length, 0x8080E0 | pair >> 12 | (pair << 2 & 0x3F00) | (pair & 0x3F) << 16 | byte << 24)
                spaced = byte == SPACE
                at, length = at + 1 + spaced, length + 3 + spaced
            else:
                length += write_character(characters[byte], text + length)
    return output.finish(length) if length <= limit else None


def narrow(bytes text not None, str singles not None, bytes leads not None, bytes stops not None, size_t limit):
    cdef Arena arena = Arena()
    cdef const uint16_t* codes = new_table(arena, singles, leads, stops, True)
    cdef const uint8_t* data = text
    cdef size_t size = len(text), at = 0, length = 0
    # No step writes more than it reads.
    cdef Output output = Output(min(limit, size) + LONGEST_STEP)
    cdef uint8_t* block = output.data
    cdef uint32_t character, code, four, spaced
    with nogil:
        while at < size and length <= limit:
            # A bytes object ends in a NUL, so the byte after a character can be read.
            while at + 3 <= size and length <= limit:
                four = load32(data + at)
                code = codes[(four & 0x0F) << 12 | (four >> 2 & 0xFC0) | (four >> 16 & 0x3F)]
                if four & 0xC0C0F0 != 0x8080E0 or code <= 0xFF:
                    break
                store32(block + length, code >> 8 | (code & 0xFF) << 8 | four >> 24 << 16)
                spaced = four >> 24 == SPACE
                at, length = at + 3 + spaced, length + 2 + spaced
            if at == size or length > limit:
                break
            if data[at] < 0x80:
                if at + 8 <= size and eight_are_ascii(data + at):
                    memcpy(block + length, data + at, 8)
                    at, length = at + 8, length + 8
                else:
                    block[length] = data[at]
                    at, length = at + 1, length + 1
                continue
            at += read_wide(data + at, size - at, &character)
            code = codes[character] if character <= 0xFFFF else 0
            if not code:
                fail("its text does not fit its encoding")
            block[length] = code
            length += 1
    return output.finish(length) if length <= limit else None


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


def swap_dotted_i(bytes text not None, bint restoring, size_t limit):
    cdef const uint8_t* data = text
    cdef size_t size = len(text), at = 0, length = 0
    cdef Output output = Output(min(limit, 2 * size) + LONGEST_STEP)
    cdef uint8_t* swapped = output.data
    # The three capitals go round, one way or the other: I, then these two.
    cdef uint8_t second = DOTTED_CAPITAL if restoring else CAPITAL_STAND_IN
    cdef uint8_t third = CAPITAL_STAND_IN if restoring else DOTTED_CAPITAL
    with nogil:
        while at < size and length <= limit:
            swapped[length] = data[at]
            if data[at] == b"I":
                swapped[length], swapped[length + 1] = LATIN_LEAD, second
                length += 1
            elif data[at] == LATIN_LEAD and at + 1 < size and DOTTED_CAPITAL <= data[at + 1] <= SMALL_STAND_IN:
                at += 1
                if data[at] == third:
                    swapped[length] = b"I"
                else:
                    length += 1
                    swapped[length] = third if data[at] == second else DOTLESS + SMALL_STAND_IN - data[at]
            at, length = at + 1, length + 1
    return output.finish(length) if length <= limit else None
