cimport cython
from libc.stdint cimport uint8_t, uint16_t, uint32_t

from lexattr._core.common.characters cimport LONGEST_CHARACTER
from lexattr._core.common.runtime cimport Arena, Buffer
from lexattr._core.mix.limits cimport CASES, LONGEST_WORD, MAX_SEPARATORS


cdef enum:
    LONGEST_SPELLING = LONGEST_CHARACTER * LONGEST_WORD  # In bytes.
    LOWER = 0
    CAPITAL = 1
    UPPER = 2
    # A token is word << WORD_SHIFT | separator << SEPARATOR_SHIFT | case.
    WORD_SHIFT = 6
    SEPARATOR_SHIFT = 2
    CASE_MASK = (1 << SEPARATOR_SHIFT) - 1


# As in lexattr._support.unicode_tables.
cdef enum Kind:
    LETTER = 1
    MARK = 2
    DIGIT = 3
    IDEOGRAPH = 4
    SPACE = 5


# One distinct word.
cdef struct Spelling:
    uint32_t start  # In the text's `letters`.
    uint32_t size  # In bytes, at most LONGEST_SPELLING.
    uint32_t count  # Its tokens.
    uint32_t hash  # For the text's own table. It differs from run to run.


cdef const uint8_t* KINDS
# How far a letter's other case is, modulo 2**16, or 0.
cdef uint16_t[0x10000] TO_SMALL
cdef uint16_t[0x10000] TO_CAPITAL


@cython.final
cdef class TokenizedText:
    cdef Buffer token_buffer, word_buffer, letter_buffer  # Own `tokens`, `words` and `letters`.
    cdef Arena table  # Owns the slots.
    cdef uint32_t* tokens  # Each a word's number, a separator and a case.
    cdef Spelling* words  # By number, which is the order of first appearance.
    cdef uint8_t* letters  # The words in small letters, end to end, with room for one more.
    cdef uint32_t* slots  # A hash table of words: each a number plus one, or 0.
    cdef readonly size_t token_count  # The empty word that ends each piece included.
    cdef size_t word_count, letter_size, slot_count  # The lengths of `words`, `letters` and `slots`.
    cdef uint32_t[MAX_SEPARATORS] separator_tally  # Before words that are not empty.
    cdef uint32_t[CASES] case_tally  # Of words whose first letter has a capital.
    cdef const uint8_t* separators[MAX_SEPARATORS]  # Borrowed, and valid only while the text is being made.
    cdef size_t[MAX_SEPARATORS] separator_sizes  # In bytes.
    cdef int separator_count  # At most MAX_SEPARATORS.

    cdef int split(self, const uint8_t* text, size_t size) except -1 nogil
    cdef int find_separator(self, const uint8_t* run, size_t size) noexcept nogil
    cdef int add(self, size_t size, uint32_t hash, int separator, int case, bint cased) except -1 nogil
    cdef int grow(self) except -1


cdef void apply_case(uint8_t* word, size_t size, int case) noexcept nogil


cdef inline uint32_t to_small(uint32_t character) noexcept nogil:
    return <uint16_t>(character + TO_SMALL[character]) if character < 0x10000 else character


cdef inline uint32_t to_capital(uint32_t character) noexcept nogil:
    return <uint16_t>(character + TO_CAPITAL[character]) if character < 0x10000 else character
