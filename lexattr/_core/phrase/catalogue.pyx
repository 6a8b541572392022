"""Codes a trained model's codebook, each field by a small mixture of its contexts."""

cimport cython
from libc.stdint cimport int16_t, int32_t, int64_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

from lexattr._core.common.rangecoder cimport Coder, RangeCoder, code_bit
from lexattr._core.common.runtime cimport Arena, bit_length, checkpoint, fail

from lexattr._reference.phrase import catalogue as reference
from lexattr._reference.phrase.codebook import Codebook, check_codebook, check_shape, shape_of

cdef enum:
    DROPPED, FIRST_LETTER, LETTER, ZERO, FLAGS, LEFT, RIGHT, LENGTH, TRANSITION, FIELDS

cdef enum:
    ORDERS = 4
    CAPITAL = 4
    SPACE = 32
    LONGEST_SYMBOL = 127
    MOST_VISITS = 127
    FIRST_WEIGHT = 1 << 14
    MOST_WEIGHT = 1 << 20
    MOST_ODDS = 4095

cdef uint64_t GOLDEN = 0x9E3779B97F4A7C15ULL
cdef int16_t[4096] STRETCH = reference.STRETCH
cdef uint16_t[2 * MOST_ODDS + 1] SQUASH
cdef int32_t[MOST_VISITS + 1] RATES
cdef uint8_t[MOST_VISITS + 1] LENGTHS


cdef void fill_tables() noexcept:
    cdef int odds, visits, chance = 0
    for odds in range(-MOST_ODDS, MOST_ODDS + 1):
        while chance < 4095 and STRETCH[chance] < odds:
            chance += 1
        SQUASH[odds + MOST_ODDS] = chance
    for visits in range(MOST_VISITS + 1):
        RATES[visits], LENGTHS[visits] = 65536 // (2 * visits + 3), bit_length(visits)


fill_tables()


cdef struct Cell:
    int16_t share  # Less a half, so that a new slot is all zeros.
    uint16_t visits


cdef struct Slot:
    uint32_t tag
    Cell cells[15]


cdef struct Text:  # With what the contexts need of each of its starts.
    size_t size
    uint8_t data[LONGEST_SYMBOL + 1]
    uint32_t tails[LONGEST_SYMBOL + 1]  # The last four bytes.
    uint32_t words[LONGEST_SYMBOL + 1]  # A hash of the last word,
    uint8_t word_starts[LONGEST_SYMBOL + 1]  # and where that starts.


cdef inline bint is_capital(uint8_t byte) noexcept nogil:
    return 65 <= byte <= 90


@cython.final
cdef class Mixer:
    cdef Arena arena
    cdef Coder* coder  # The caller keeps its RangeCoder alive.
    cdef Slot* slots
    cdef int bits
    cdef int32_t weights[FIELDS][ORDERS][8]
    cdef uint64_t contexts[ORDERS]

    def __cinit__(self, RangeCoder coder, int bits):
        cdef size_t index
        self.arena, self.coder, self.bits = Arena(), &coder.state, bits
        self.slots = <Slot*>self.arena.allocate(<size_t>ORDERS << bits, sizeof(Slot))
        for index in range(sizeof(self.weights) // sizeof(int32_t)):
            (<int32_t*>self.weights)[index] = FIRST_WEIGHT

    cdef inline void given(self, uint64_t first, uint64_t second, uint64_t third, uint64_t fourth) noexcept nogil:
        self.contexts[0], self.contexts[1], self.contexts[2], self.contexts[3] = first, second, third, fourth

    cdef int nibble(self, int field, uint32_t value, uint32_t page) except -1 nogil:
        cdef Slot* slots[ORDERS]
        cdef int32_t* weights[ORDERS]
        cdef int32_t[ORDERS] inputs
        cdef Cell* cell
        cdef uint64_t key
        cdef int64_t odds
        cdef int32_t order, place, chance, bit, weight, node = 1
        for order in range(4):
            key = ((self.contexts[order] * 17 + page) * 16 + field) * GOLDEN
            slots[order] = self.slots + (<size_t>order << self.bits) + (key >> (64 - self.bits))
            if slots[order].tag != key >> 16 & 0xFFFFFF | 1:
                memset(slots[order], 0, sizeof(Slot))
                slots[order].tag = key >> 16 & 0xFFFFFF | 1
        for place in range(3, -1, -1):
            odds = 0
            for order in range(4):
                cell = &slots[order].cells[node - 1]
                weights[order] = &self.weights[field][order][LENGTHS[cell.visits]]
                inputs[order] = STRETCH[(cell.share + 32768) >> 4]
                odds += <int64_t>weights[order][0] * inputs[order]
            chance = SQUASH[max(min(odds >> 16, <int64_t>MOST_ODDS), -<int64_t>MOST_ODDS) + MOST_ODDS]
            bit = code_bit(self.coder, value >> place & 1, 16 * chance + 8)
            for order in range(4):
                weight = weights[order][0] + ((4095 * bit - chance) * inputs[order] + (1 << 12) >> 13)
                weights[order][0] = max(min(weight, <int32_t>MOST_WEIGHT), -<int32_t>MOST_WEIGHT)
                cell = &slots[order].cells[node - 1]
                cell.share += (65535 * bit - 32768 - cell.share) * RATES[cell.visits] >> 15
                cell.visits += cell.visits < MOST_VISITS
            node = 2 * node + bit
        return node - 16

    cdef int byte(self, int field, uint32_t value) except -1 nogil:
        cdef int high = self.nibble(field, value >> 4, 0)
        return high << 4 | self.nibble(field, value & 15, 1 + high)

    cdef int text(self, Text* text, size_t* dropped, const uint8_t* given, size_t given_size) except -1 nogil:
        """Replace the last text by the next, and return whether they are the same."""
        cdef size_t at = 0, size = text.size
        cdef uint64_t above, tail
        cdef int byte, field = FIRST_LETTER
        cdef bint same = True
        while at < min(size, given_size) and text.data[at] == given[at]:
            at += 1
        tail = text.tails[size] & 0xFFFFFF
        self.given(size, size << 8 | dropped[0], (size - text.word_starts[size]) << 8 | size, tail)
        dropped[0] = self.byte(DROPPED, size - at)
        if dropped[0] > size:
            fail("its symbols are inconsistent")
        at = size - dropped[0]
        above = text.data[at] if dropped[0] else 256
        while True:
            tail = text.tails[at]
            if field == FIRST_LETTER:
                self.given(above, above << 8 | tail & 0xFF, tail & 0xFFFF, above << 32 | text.words[at])
            else:
                self.given(tail & 0xFF, tail & 0xFFFF, tail, text.words[at])
            byte = self.byte(field, given[at] if at < given_size else 0)
            if byte == 0:
                self.given(0, 0, 0, 0)
                if self.nibble(ZERO, at < given_size, 0) == 0:
                    text.size = at
                    return same and at == size
            if at == LONGEST_SYMBOL:
                fail("its symbols are inconsistent")
            same = same and text.data[at] == byte
            text.data[at], text.tails[at + 1] = byte, tail << 8 | byte
            text.words[at + 1] = 0 if byte == SPACE else (text.words[at] + (byte | 32) + 1) * 0x2F0B4C47U
            text.word_starts[at + 1] = at + 1 if byte == SPACE else text.word_starts[at]
            field, at = LETTER, at + 1

    cdef int64_t symbols(self, uint8_t* texts, size_t room, uint8_t* columns, size_t count) except -1 nogil:
        """Code in place, and return the size of the texts. A decoder's columns start as zeros."""
        cdef uint8_t* sizes = columns
        cdef uint8_t* edges = columns + count
        cdef uint8_t* lefts = columns + 2 * count
        cdef uint8_t* rights = columns + 3 * count
        cdef uint8_t* lengths = columns + 4 * count
        cdef uint8_t[LONGEST_SYMBOL + 1] given
        cdef Text text
        cdef size_t number, at, used = 0, dropped = 0
        cdef uint64_t flags = 0, left = 0, length = 0, kind, state, ending, case
        cdef bint capital
        memset(&text, 0, sizeof(text))
        for number in range(count):
            given[0] = 0
            memcpy(given, texts + used, sizes[number])
            capital = is_capital(given[0])
            given[0] += 32 * capital
            kind = 2 * self.text(&text, &dropped, given, sizes[number])
            kind += text.word_starts[text.size] != 0
            if used + text.size > room:
                fail("its symbols are inconsistent")
            at, ending = 0, text.tails[text.size] & 0xFFFF
            while at < text.size and text.data[at] != SPACE:
                at += 1
            state = kind << 4 | flags
            self.given(state, state << 8 | text.size, state << 8 | left, state << 32 | text.words[at])
            flags = self.nibble(FLAGS, edges[number] | CAPITAL * capital, 0)
            state = kind << 4 | flags
            self.given(state, state << 8 | left, state << 16 | ending, flags << 32 | text.words[at])
            left = self.byte(LEFT, lefts[number])
            at = text.word_starts[text.size]
            case = flags & 7
            if kind & 1:
                case = <uint64_t>(at < text.size and is_capital(text.data[at])) << 2 | flags & 3
            self.given(state, state << 8 | left, state << 16 | ending, case << 32 | text.words[text.size])
            rights[number] = self.byte(RIGHT, rights[number])
            state = state << 8 | left
            self.given(left, state << 8 | text.size, state << 8 | length, state << 8 | rights[number])
            length = self.byte(LENGTH, lengths[number])
            sizes[number], edges[number], lefts[number], lengths[number] = text.size, flags & 3, left, length
            memcpy(texts + used, text.data, text.size)
            if flags & CAPITAL and text.size and 97 <= text.data[0] <= 122:
                texts[used] -= 32
            used += text.size
            if number % 4096 == 4095:
                checkpoint()
        return used

    cdef int transitions(self, uint8_t* lengths, size_t count, size_t classes) except -1 nogil:
        cdef size_t cell, before, above
        for cell in range(count):
            before, above = lengths[cell - 1] if cell else 0, lengths[cell - classes] if cell >= classes else 0
            self.given(cell % classes, cell // classes, before << 8 | above, cell % classes << 8 | above)
            lengths[cell] = self.byte(TRANSITION, lengths[cell])
        return 0


def code_codebook(RangeCoder coder not None, shape, book):
    check_shape(shape)
    cdef size_t count = shape.symbols, room = shape.text_size, classes = shape.classes, cells = classes * shape.contexts
    cdef bytearray fields
    if book is None:
        fields = bytearray(5 * count + cells + room)
    else:
        check_codebook(book)
        if shape != shape_of(book) or coder.state.decoding:
            raise ValueError("the book has another shape, or the coder runs the wrong way")
        fields = bytearray().join([book.sizes, book.edges, book.left, book.right, book.lengths])
        fields += book.transitions + book.texts
    cdef Mixer mixer = Mixer(coder, shape.slot_bits)
    cdef uint8_t* columns = fields
    cdef uint8_t* transitions = columns + 5 * count
    cdef uint8_t* texts = transitions + cells
    with nogil:
        room = mixer.symbols(texts, room, columns, count)
        mixer.transitions(transitions, cells, classes)
    five = [columns[index * count:(index + 1) * count] for index in range(5)]
    return Codebook(texts[:room], *five, classes, transitions[:cells])
