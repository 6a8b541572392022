cimport cython
from libc.stdint cimport uint8_t, uint32_t

from lexattr._core.common.runtime cimport load32


cpdef enum:
    BYTE_ALPHABET = 0x100
    CHARACTER_ALPHABET = 0x110000


cdef enum:
    LONGEST_CHARACTER = 4
    STRAY_BYTES = 0xDC00  # Plus a byte that is in no well-formed character.


@cython.final
cdef class SymbolView:
    cdef Py_buffer buffer  # Held, so that the array cannot move.
    cdef uint32_t* data  # Its items.
    cdef size_t count  # How many.


cdef object new_symbols(size_t count)
cdef object copy_symbols(const uint32_t* data, size_t count)


cdef inline bint is_character(uint32_t symbol) noexcept nogil:
    return symbol < <uint32_t>CHARACTER_ALPHABET and not 0xD800 <= symbol <= 0xDFFF


cdef inline size_t encoded_length(uint32_t character) noexcept nogil:
    return 1 + (character >= 0x80) + (character >= 0x800) + (character >= 0x10000)


cdef inline size_t read_character(const uint8_t* text, size_t available, uint32_t* symbol) noexcept nogil:
    cdef uint32_t lead = text[0]
    if lead < 0x80:
        symbol[0] = lead
        return 1
    symbol[0] = STRAY_BYTES + lead
    cdef size_t length = 2 + (lead >= 0xE0) + (lead >= 0xF0), index
    if not 0xC0 <= lead < 0xF8 or length > available:
        return 1
    cdef uint32_t character = lead & (0x7F >> length)
    for index in range(1, length):
        if text[index] & 0xC0 != 0x80:
            return 1
        character = character << 6 | (text[index] & 0x3F)
    if not is_character(character) or encoded_length(character) != length:
        return 1
    symbol[0] = character
    return length


cdef inline size_t read_wide(const uint8_t* text, size_t available, uint32_t* character) noexcept nogil:
    """`read_character`, with short cuts for those of two and three bytes."""
    cdef uint32_t four, found
    if available >= 4:
        four = load32(text)
        if four & 0xC0E0 == 0x80C0 and four & 0x1E:
            character[0] = (four & 0x1F) << 6 | (four >> 8 & 0x3F)
            return 2
        found = (four & 0x0F) << 12 | (four >> 2 & 0xFC0) | (four >> 16 & 0x3F)
        if four & 0xC0C0F0 == 0x8080E0 and found >= 0x800 and found >> 11 != 0x1B:
            character[0] = found
            return 3
    return read_character(text, available, character)


cdef inline size_t write_character(uint32_t character, uint8_t* text) noexcept nogil:
    """Write a character of two bytes or more."""
    cdef size_t length = encoded_length(character), index
    for index in range(length - 1, 0, -1):
        text[index] = 0x80 | (character & 0x3F)
        character >>= 6
    text[0] = <uint8_t>(0xFF00 >> length | character)
    return length
