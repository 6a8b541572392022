"""Converts the forms that text is saved in: legacy encodings, line ends, and the capitals of Turkish."""

from libc.stdint cimport uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memchr, memcpy

from lexattr._core.common.characters cimport LONGEST_CHARACTER, read_wide, write_character
from lexattr._core.common.runtime cimport Arena, Output, bit_length, fail, load64, store16, store32, trailing_zeros

include "chunks.pxi"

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


cdef struct Narrowed:  # What a character became.
    uint32_t key  # Its bytes, or 0.
    uint16_t code  # Its first byte in the low half.
    uint16_t size


cdef inline bint eight_are_ascii(const uint8_t* text) noexcept nogil:
    return not load64(text) & 0x8080808080808080ULL


cdef uint16_t* new_table(Arena arena, str singles, bytes leads, bytes stops, bint inverse) except NULL:
    """Return each code's character, or each character's code, or 0. A code is a byte, or a lead and a trail."""
    if len(singles) != 128 or not "\x80" <= min(singles) <= max(singles) <= "\uffff":
        raise ValueError("each of 128 characters must take two or three bytes")
    cdef uint16_t* table = <uint16_t*>arena.allocate(0x10000, sizeof(uint16_t))
    cdef uint8_t lead
    cdef uint16_t code, trail
    cdef Py_UCS4 character
    cdef size_t at
    for code, character in enumerate(singles, 0x80):
        table[character if inverse else code] = code if inverse else character
    for lead in leads:
        for trail in range(TRAILS):
            code, character = lead << 8 | FIRST_TRAIL + trail, FIRST_PAIR + (lead - FIRST_LEAD) * TRAILS + trail
            table[character if inverse else code] = code if inverse else character
    for at, character in enumerate(STOPS[:len(stops) // 2]):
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
    cdef size_t size = len(text), at = 0, length = 0, read
    cdef int bits = min(bit_length(size >> 4 | 1), <int>MOST_MEMO_BITS)
    cdef Narrowed* memos = <Narrowed*>arena.allocate(1 << bits, sizeof(Narrowed))
    # No step writes more than it reads.
    cdef Output output = Output(min(limit, size) + CHUNK + LONGEST_STEP)
    cdef uint8_t* block = output.data
    cdef uint32_t character, code
    cdef Narrowed made
    with nogil:
        while at < size and length <= limit:
            if at + 2 * CHUNK <= size:
                if eight_are_ascii(data + at):
                    memcpy(block + length, data + at, 8)
                    at, length = at + 8, length + 8
                    continue
                read = narrow_known(memos, bits, data + at, block, &length)
                at += read
                if read > CHUNK - LONGEST_CHARACTER:
                    continue
            read = read_wide(data + at, size - at, &character)
            code = character if character < 0x80 else codes[character] if character <= 0xFFFF else 0
            if character and not code:
                fail("its text does not fit its encoding")
            made = Narrowed(0, code, 1) if code <= 0xFF else Narrowed(0, code >> 8 | (code & 0xFF) << 8, 2)
            store16(block + length, made.code)
            if at + 8 <= size:
                made.key = load64(data + at) & first_bytes[read]
                memos[slot_for(made.key, bits)] = made
            at, length = at + read, length + made.size
    return output.finish(length) if length <= limit else None


cdef inline size_t narrow_known(
    const Narrowed* memos, int bits, const uint8_t* text, uint8_t* block, size_t* length
) noexcept nogil:
    """Narrow this chunk's characters, up to the first that has no memo, and return how many bytes they took."""
    cdef uint64_t ends = find_ends(text), key
    cdef size_t at = 0, end, written = length[0]
    cdef const Narrowed* memo
    while ends:
        end = trailing_zeros(ends) + 1
        key = load64(text + at) & first_bytes[end - at]
        memo = &memos[slot_for(key, bits)]
        if memo.key != key or not key:
            break
        store16(block + written, memo.code)
        at, written, ends = end, written + memo.size, ends & (ends - 1)
    length[0] = written
    return at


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
