# Every beginning of every word so far, with the latest word that began so.

from libc.stdint cimport uint8_t, uint16_t

from lexattr._core.mix.arithmetic cimport combine

cdef enum:
    MOST_WORDS = 63
    WHOLE = 4


cdef struct Beginning:
    uint32_t check
    uint32_t rest  # An index of `letters`, at or before the 0 that ends a word.
    uint32_t seen
    uint16_t group
    uint8_t words
    uint8_t marks  # The case, and WHOLE.


cdef struct Lexicon:
    Beginning* table
    int shift
    uint16_t* letters  # Its owner makes room.
    size_t letter_count


cdef inline void add_beginnings(
    Lexicon* lexicon, uint32_t start, bint new, uint32_t seen, uint32_t group, uint32_t case
) noexcept nogil:
    cdef uint32_t hashed = 0, rest = start
    cdef Beginning* beginning
    while lexicon.letters[rest]:
        hashed = combine(hashed, lexicon.letters[rest])
        rest += 1
        beginning = &lexicon.table[hashed >> lexicon.shift]
        if beginning.check != hashed:
            beginning.words = beginning.marks = 0
        beginning.check, beginning.rest, beginning.seen, beginning.group = hashed, rest, seen, group
        beginning.words = min(max(beginning.words + new, 1), <int>MOST_WORDS)
        beginning.marks = case | (beginning.marks & WHOLE if lexicon.letters[rest] else <int>WHOLE)


cdef inline const Beginning* find_beginning(
    const Lexicon* lexicon, const uint16_t* letters, size_t length
) noexcept nogil:
    cdef uint32_t hashed = 0
    cdef size_t at
    for at in range(length):
        hashed = combine(hashed, letters[at])
    cdef const Beginning* beginning = &lexicon.table[hashed >> lexicon.shift]
    return beginning if beginning.words and beginning.check == hashed else NULL
