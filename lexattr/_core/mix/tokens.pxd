cimport cython
from libc.stdint cimport uint8_t, uint16_t, uint32_t

from lexattr._core.common.runtime cimport Arena, Buffer


cdef enum:
    LONGEST_WORD = 48
    LONGEST_SPELLING = 4 * LONGEST_WORD
    MAX_SEPARATORS = 16
    LOWER = 0
    CAPITAL = 1
    UPPER = 2
    # A token is word << WORD_SHIFT | separator << SEPARATOR_SHIFT | case.
    WORD_SHIFT = 6
    SEPARATOR_SHIFT = 2


# As in lexattr._support.unicode_tables.
cdef enum Kind:
    LETTER = 1
    MARK = 2
    DIGIT = 3
    IDEOGRAPH = 4
    SPACE = 5


cdef struct Spelling:
    uint32_t start
    uint32_t size
    uint32_t count
    uint32_t hash


cdef const uint8_t* KINDS
# How far a letter's other case is, modulo 2**16, or 0.
cdef uint16_t[0x10000] TO_SMALL
cdef uint16_t[0x10000] TO_CAPITAL


@cython.final
cdef class Text:
    cdef Buffer token_buffer, word_buffer, letter_buffer
    cdef Arena table
    cdef uint32_t* tokens
    cdef Spelling* words
    cdef uint8_t* letters
    cdef uint32_t* slots
    cdef readonly size_t token_count
    cdef size_t word_count, letter_size, slot_count
    cdef uint32_t[MAX_SEPARATORS] separator_tally
    cdef uint32_t[3] case_tally
    cdef const uint8_t* separators[MAX_SEPARATORS]
    cdef size_t[MAX_SEPARATORS] separator_sizes
    cdef int separator_count

    cdef int split(self, const uint8_t* text, size_t size) except -1 nogil
    cdef int find_separator(self, const uint8_t* run, size_t size) noexcept nogil
    cdef int add(self, size_t size, uint32_t hash, int separator, int case, bint cased) except -1 nogil
    cdef int grow(self) except -1


cdef void apply_case(uint8_t* word, size_t size, int case) noexcept nogil


cdef inline uint32_t to_small(uint32_t character) noexcept nogil:
    return <uint16_t>(character + TO_SMALL[character]) if character < 0x10000 else character


cdef inline uint32_t to_capital(uint32_t character) noexcept nogil:
    return <uint16_t>(character + TO_CAPITAL[character]) if character < 0x10000 else character
