"""Cuts text into words, each with its form: the separator before it, and its case."""

cimport cython
from libc.stdint cimport UINT32_MAX, uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memcmp, memcpy

from lexattr._core.common.characters cimport CHARACTER_ALPHABET, SymbolView, read_character, write_character
from lexattr._core.common.runtime cimport Arena, Buffer, checkpoint
from lexattr._core.mix.limits cimport LONGEST_WORD, MAX_SEPARATORS

import os

from lexattr._support import unicode_tables

cdef enum:
    LONGEST_NUMBER = 2
    FIRST_SLOTS = 64

# No result depends on the table's hash, so with a secret seed no text can be written to collide.
cdef uint64_t SEED = int.from_bytes(os.urandom(8), "little")

cdef bytes kinds = unicode_tables.kinds()
KINDS = kinds
for capital, small in unicode_tables.small_letters().items():
    TO_SMALL[<size_t>capital] = <uint16_t>((small - capital) & 0xFFFF)
    TO_CAPITAL[<size_t>small] = <uint16_t>((capital - small) & 0xFFFF)


# What `word_end` found.
cdef struct Scan:
    size_t end  # The position after the word.
    uint32_t hash  # Of its small letters.
    int case  # LOWER, CAPITAL or UPPER.
    bint cased  # Whether its first letter has two cases.


@cython.final
cdef class TokenizedText:
    def __cinit__(self, pieces, separators):
        cdef bytes piece, separator
        cdef const uint8_t* text
        cdef size_t size
        cdef uint64_t total = 0
        cdef tuple kept = tuple(separators)
        for separator in kept[:MAX_SEPARATORS]:
            self.separators[self.separator_count] = separator
            self.separator_sizes[self.separator_count] = len(separator)
            self.separator_count += 1
        self.token_buffer, self.word_buffer, self.letter_buffer = Buffer(), Buffer(), Buffer()
        self.grow()
        for piece in pieces:
            text, size = piece, len(piece)
            total += size + 1
            if total > UINT32_MAX:
                raise ValueError("a text of 4 GiB or more cannot be coded in one piece")
            with nogil:
                self.split(text, size)

    @property
    def separator_counts(self):
        return [self.separator_tally[index] for index in range(self.separator_count)]

    @property
    def case_counts(self):
        return list(self.case_tally)

    def count_words(self):
        return self.word_count

    def spelling(self, size_t word):
        if word >= self.word_count:
            raise IndexError("there is no such word")
        return (<char*>self.letters + self.words[word].start)[:self.words[word].size]

    def count_letters(self, groups):
        cdef SymbolView view = SymbolView(groups)
        if view.count != self.word_count:
            raise ValueError("there must be a group for each word")
        cdef Arena arena = Arena()
        cdef size_t word, position, end, spelled = 0
        cdef uint32_t character, times, highest = 0
        for position in range(self.letter_size):
            highest = max(highest, <uint32_t>self.letters[position])
        cdef size_t alphabet = 0x80 if highest < 0x80 else 0x10000 if highest < 0xF0 else <size_t>CHARACTER_ALPHABET
        cdef uint32_t* counts = <uint32_t*>arena.allocate(alphabet, sizeof(uint32_t))
        with nogil:
            for word in range(self.word_count):
                times = 1 if view.data[word] else self.words[word].count
                spelled += times
                position = self.words[word].start
                end = position + self.words[word].size
                while position < end:
                    position += read_character(self.letters + position, end - position, &character)
                    counts[character] += times
        return spelled, {position: counts[position] for position in range(alphabet) if counts[position]}

    cdef int split(self, const uint8_t* text, size_t size) except -1 nogil:
        cdef size_t start = 0, end
        cdef int separator
        cdef Scan scan
        while start < size:
            separator = 0
            if is_blank(text[start]):
                end = start + 1
                while end < min(size, start + LONGEST_WORD) and is_blank(text[end]):
                    end += 1
                if end < size and not is_blank(text[end]):
                    separator = self.find_separator(text + start, end - start)
                    start = end if separator else start
            # The word is folded straight into the place where it stays if it is new.
            scan = word_end(text, start, size, self.letters + self.letter_size)
            self.add(scan.end - start, scan.hash, separator, scan.case, scan.cased)
            start = scan.end
        return self.add(0, 0, 0, LOWER, False)

    cdef int find_separator(self, const uint8_t* run, size_t size) noexcept nogil:
        cdef int index
        for index in range(1, self.separator_count):
            if self.separator_sizes[index] == size and same(self.separators[index], run, size):
                return index
        return 0

    cdef int add(self, size_t size, uint32_t hash, int separator, int case, bint cased) except -1 nogil:
        """Leaves room for one more word, and the table at most half full."""
        cdef const uint8_t* spelling = self.letters + self.letter_size
        cdef size_t slot = hash & (self.slot_count - 1)
        cdef Spelling* word
        while self.slots[slot]:
            word = &self.words[self.slots[slot] - 1]
            if word.hash == hash and word.size == size and memcmp(self.letters + word.start, spelling, size) == 0:
                break
            slot = (slot + 1) & (self.slot_count - 1)
        if not self.slots[slot]:
            self.words[self.word_count] = Spelling(self.letter_size, size, 0, hash)
            self.word_count += 1
            self.slots[slot] = self.word_count
            self.letter_size += size
            self.letters = <uint8_t*>self.letter_buffer.reserve(self.letter_size + LONGEST_SPELLING)
        cdef uint32_t number = self.slots[slot] - 1
        self.words[number].count += 1
        self.separator_tally[separator] += size != 0
        self.case_tally[case] += cased
        if self.token_count % 256 == 0:
            self.tokens = <uint32_t*>self.token_buffer.reserve((self.token_count + 256) * sizeof(uint32_t))
            if self.token_count and self.token_count % (1 << 19) == 0:
                checkpoint()
        self.tokens[self.token_count] = number << WORD_SHIFT | separator << SEPARATOR_SHIFT | case
        self.token_count += 1
        if 2 * self.word_count >= self.slot_count:
            with gil:
                self.grow()
        return 0

    cdef int grow(self) except -1:
        cdef size_t word, slot
        if self.word_count >> (32 - WORD_SHIFT):
            raise ValueError("a text of so many different words cannot be coded in one piece")
        self.slot_count = max(2 * self.slot_count, <size_t>FIRST_SLOTS)
        self.table = Arena()
        self.slots = <uint32_t*>self.table.allocate(self.slot_count, sizeof(uint32_t))
        self.words = <Spelling*>self.word_buffer.reserve(self.slot_count // 2 * sizeof(Spelling))
        self.letters = <uint8_t*>self.letter_buffer.reserve(self.letter_size + LONGEST_SPELLING)
        for word in range(self.word_count):
            slot = self.words[word].hash & (self.slot_count - 1)
            while self.slots[slot]:
                slot = (slot + 1) & (self.slot_count - 1)
            self.slots[slot] = word + 1
        return 0


cdef inline bint is_blank(uint32_t character) noexcept nogil:
    return character in (0x20, 0x09, 0x0D, 0x0A)


cdef inline bint same(const uint8_t* first, const uint8_t* second, size_t size) noexcept nogil:
    return first[0] == second[0] and (size == 1 or memcmp(first, second, size) == 0)


cdef inline uint64_t stir(uint64_t hash, uint32_t character) noexcept nogil:
    return (hash ^ character ^ hash >> 32) * 0x9E3779B97F4A7C15ULL


cdef inline Scan word_end(const uint8_t* text, size_t start, size_t size, uint8_t* folded) noexcept nogil:
    """Both cases of a letter have the same length, so `folded` gets as many bytes as the word has."""
    cdef uint32_t first, character, small
    cdef size_t end = start, length = read_character(text + start, size - start, &first)
    cdef int kind = KINDS[first], case = LOWER
    cdef int room = LONGEST_NUMBER if kind == DIGIT else 1 if kind == IDEOGRAPH else LONGEST_WORD
    cdef uint64_t hash = SEED
    cdef bint continues = True
    if to_small(first) != first:
        case = CAPITAL
        if start + length < size:
            read_character(text + start + length, size - start - length, &character)
            case += to_small(character) != character
    character = first
    while continues:
        small = to_small(character)
        if small < 0x80:
            folded[end - start] = small
        elif small == character:
            memcpy(folded + end - start, text + end, length)
        else:
            write_character(small, folded + end - start)
        hash = stir(hash, small)
        end += length
        room -= 1
        if kind == LETTER and case != UPPER:
            # The usual case, with no table to read.
            while room and end < size and 0x61 <= text[end] <= 0x7A:
                folded[end - start] = text[end]
                hash = stir(hash, text[end])
                end += 1
                room -= 1
        if end == size or not room:
            break
        length = read_character(text + end, size - end, &character)
        if kind == LETTER:
            continues = KINDS[character] in (LETTER, MARK) and character == (
                to_capital(character) if case == UPPER else to_small(character)
            )
        elif kind == DIGIT:
            continues = KINDS[character] == DIGIT
        else:
            continues = is_blank(character) if is_blank(first) else character == first
    return Scan(end, hash >> 32, case, to_capital(to_small(first)) != to_small(first))


cdef void apply_case(uint8_t* word, size_t size, int case) noexcept nogil:
    cdef size_t position = 0, length
    cdef uint32_t character, capital
    while position < size and (case == UPPER or not position):
        length = read_character(word + position, size - position, &character)
        capital = to_capital(character)
        if capital < 0x80:
            word[position] = capital
        elif capital != character:
            write_character(capital, word + position)
        position += length
