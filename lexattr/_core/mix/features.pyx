"""What the word model knows of the text so far. The steps that it takes for each word are inline in the .pxd."""

from libc.stdint cimport uint8_t, uint32_t
from libc.string cimport memset

from lexattr._core.mix cimport tokens
from lexattr._core.common.characters cimport read_character
from lexattr._core.mix.arithmetic cimport combine

cdef enum:
    STEM_LENGTH = 5
    QUOTE = 1
    BRACKET = 2

cdef Values no_values
FEATURES = tuple(<object>no_values)[1:]


cdef void describe(Word* word, const uint8_t* spelling, size_t size, uint32_t word_class) noexcept nogil:
    cdef size_t position = 0
    cdef uint32_t letter, first = 0
    memset(word, 0, sizeof(Word))
    word.size = size
    while position < size:
        position += read_character(spelling + position, size - position, &letter)
        first = first if word.length else letter
        word.hash = combine(word.hash, letter)
        word.last, word.ending, word.suffix = letter, combine(word.last, letter), combine(word.ending, letter)
        if word.length < STEM_LENGTH:
            word.stem = word.hash
        word.length += 1
        word.last_line += 1
        if letter == 0x0A:
            word.kind, word.last_line = BREAK, 0
    if size and word.kind != BREAK:
        word.kind = kind_of(first)
    word.word_class = word_class or word.ending | FIRST_ENDING_CLASS
    word.cased = tokens.to_capital(first) != first

    cdef Py_UCS4 mark = first if word.kind >= FIRST_MARK else 0
    word.role = STOP if mark in ".?!。؟।" else COMMA if mark in ",，、،" else OTHER
    if word.kind in (LETTERS, IDEOGRAPH):
        word.role = PLAIN
    cdef bint opening = mark in "([“«「（", closing = mark in ")]”»」）"
    word.quotes_kept = 0 if word.kind == BREAK else QUOTE if opening or closing else QUOTE | BRACKET
    word.quotes_flipped = BRACKET if opening else QUOTE if mark == '"' else 0


cdef inline uint32_t kind_of(uint32_t first) noexcept nogil:
    cdef int kind = tokens.KINDS[first]
    if kind == tokens.LETTER:
        return LETTERS
    return DIGITS if kind == tokens.DIGIT else IDEOGRAPH if kind == tokens.IDEOGRAPH else FIRST_MARK + first
