"""Reads a text into its words, pairs, shapes and pieces, each known by a 32-bit key."""

cimport cython
from libc.stdint cimport uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memset

from lexattr._core.common.characters cimport copy_symbols, read_character
from lexattr._core.common.fixedpoint cimport LOG_BITS, log2_fixed
from lexattr._core.common.runtime cimport Arena, Buffer, bit_length, checkpoint, choose, prefetch

import os

from lexattr._support import unicode_tables

cdef enum:
    LONGEST_PIECE = 5
    MOST_COUNT = 255
    MOST_FEATURES = 1 << 22
    ROOM_A_BYTE = 8  # Far more than its features, so that few collide.
    FIRST_ROOM = 1 << 13
    CHECKPOINT_BYTES = 1 << 19
    BLANK = 32

cdef enum:
    SPACE, SIGN, DIGIT, LETTER, ALONE

cdef enum:
    NUMBER = 0x110000
    SMALL = 0x110001


cdef struct Entry:
    uint32_t key
    uint32_t family
    uint32_t left
    uint32_t right
    uint32_t uses
    uint32_t texts


# No result depends on where a key is put, so with a secret seed no text or file can be written to collide.
cdef uint64_t SPREAD = int.from_bytes(os.urandom(8), "little") | 1

cdef uint8_t[MOST_COUNT + 1] STRENGTHS
cdef uint16_t[0x10000] TO_SMALL  # What to add to a capital, modulo 2**16.


cdef bytes tabulate():
    """Fill in the tables, and return the role of each code point."""
    cdef size_t index
    for index in range(1, MOST_COUNT + 1):
        STRENGTHS[index] = <uint8_t>(16 + (11 * log2_fixed(index) >> LOG_BITS))
    for index, small in unicode_tables.small_letters().items():
        TO_SMALL[index] = (small - index) & 0xFFFF
    by_kind = bytearray([SIGN]) * 256
    by_kind[unicode_tables.LETTER] = by_kind[unicode_tables.MARK] = LETTER
    by_kind[unicode_tables.IDEOGRAPH] = by_kind[unicode_tables.SYMBOL] = ALONE
    by_kind[unicode_tables.SPACE], by_kind[unicode_tables.DIGIT] = SPACE, DIGIT
    roles = bytearray(unicode_tables.kinds().translate(by_kind))
    roles[:0x80] = roles[:0x80].replace(bytes([ALONE]), bytes([SIGN]))
    roles[0xDC80:0xDD00] = bytes([LETTER]) * 0x80
    return bytes(roles)


cdef bytes role_table = tabulate()
cdef const uint8_t* ROLES = role_table


@cython.final
cdef class KeyTable:
    """Maps keys to numbers other than 0."""

    def __cinit__(self, size_t room):
        self.keys.spread = SPREAD
        self.clear(room)

    cdef int clear(self, size_t room) except -1 nogil:
        cdef int bits = bit_length(2 * max(room, <size_t>1) - 1)
        if <size_t>1 << bits > self.capacity:
            self.capacity = 0
            with gil:
                self.arena = Arena()
            self.keys.slots = <Slot*>self.arena.reserve(<size_t>1 << bits, sizeof(Slot))
            self.capacity = <size_t>1 << bits
        memset(self.keys.slots, 0, sizeof(Slot) << bits)
        self.keys.mask, self.keys.shift, self.room = (<size_t>1 << bits) - 1, 64 - bits, <size_t>1 << (bits - 1)
        return 0


@cython.final
cdef class Tally:
    """The features of the last text that was read, in the order of their first use."""

    def __cinit__(self):
        self.table, self.buffer, self.strengths = KeyTable(0), Buffer(), STRENGTHS

    cdef int read(self, const uint8_t* text, size_t size) except -1 nogil:
        self.count = 0
        self.make_room(min(ROOM_A_BYTE * (size + 1), <size_t>FIRST_ROOM))
        self.worked(LONGEST_PIECE)
        self.count_uses(read_words(self, text, size))
        return self.count_uses(read_pieces(self, text, size))

    cdef int count_uses(self, size_t waiting) except -1 nogil:
        """Return how many then wait: 0. No branch asks whether a feature is new, which no processor could predict."""
        while self.count + waiting >= self.table.room and self.table.room < MOST_FEATURES:
            self.make_room(2 * self.table.room)
        cdef Keys keys = self.table.keys
        cdef Feature* features = self.features
        cdef const Feature* use
        cdef Slot* slot
        cdef size_t count = self.count, index, place
        for index in range(waiting):
            use = self.uses + index
            slot = find(keys, use.key)
            if count == MOST_FEATURES and not slot.value:
                continue
            # There is room for one more than the most.
            features[count], place = use[0], choose(slot.value, slot.value, count + 1)
            features[place - 1].count += features[place - 1].count < MOST_COUNT
            slot[0], count = Slot(use.key, <uint32_t>place), max(count, place)
        self.count = count
        return 0

    cdef int make_room(self, size_t room) except -1 nogil:
        cdef size_t index
        self.table.clear(room)
        self.features = <Feature*>self.buffer.reserve((self.table.room + 1) * sizeof(Feature))
        for index in range(self.count):
            find(self.table.keys, self.features[index].key)[0] = Slot(self.features[index].key, <uint32_t>index + 1)
        return 0

    cdef int worked(self, size_t work) except -1 nogil:
        self.work += work
        if self.work >= CHECKPOINT_BYTES:
            self.work = 0
            checkpoint()
        return 0


cdef inline Feature use_of(uint64_t state, uint8_t family, bint lettered, uint32_t left=0, uint32_t right=0
                           ) noexcept nogil:
    return Feature(state >> 32, left, right, 0, family, lettered)


def census(list texts not None, size_t room):
    cdef Tally tally = Tally()
    cdef KeyTable table = KeyTable(0)
    cdef Buffer buffer = Buffer()
    cdef Entry* entries = NULL
    cdef Feature* feature
    cdef Slot* slot
    cdef size_t count = 0, size, index
    cdef const uint8_t* data
    cdef bytes text
    for text in texts:
        data, size = text, len(text)
        with nogil:
            tally.read(data, size)
            entries = <Entry*>buffer.reserve((count + tally.count) * sizeof(Entry))
            if count + tally.count > table.room:
                list_entries(table, entries, count, count + tally.count)
            for index in range(tally.count):
                feature = tally.features + index
                if index + AHEAD < tally.count:
                    prefetch(home(table.keys, feature[<int>AHEAD].key))
                slot = find(table.keys, feature.key)
                if not slot.value:
                    entries[count] = Entry(feature.key, feature.family, feature.left, feature.right, 0, 0)
                    count += 1
                    slot[0] = Slot(feature.key, <uint32_t>count)
                entries[slot.value - 1].uses += feature.count
                entries[slot.value - 1].texts += 1
            if count > room:
                count = forget_rarest(entries, count, room // 2)
                list_entries(table, entries, count, table.room)
    return copy_symbols(<uint32_t*>entries, count * (sizeof(Entry) // sizeof(uint32_t)))


cdef int list_entries(KeyTable table, const Entry* entries, size_t count, size_t room) except -1 nogil:
    cdef size_t index
    table.clear(room)
    for index in range(count):
        find(table.keys, entries[index].key)[0] = Slot(entries[index].key, <uint32_t>index + 1)
    return 0


cdef size_t forget_rarest(Entry* entries, size_t count, size_t most) noexcept nogil:
    cdef size_t rarest = 0, kept, index
    while count > most:
        rarest, kept = rarest + 1, 0
        for index in range(count):
            entries[kept] = entries[index]
            kept += entries[index].texts > rarest
        count = kept
    return count


cdef inline uint32_t small(uint32_t character) noexcept nogil:
    return <uint16_t>(character + TO_SMALL[character]) if character < 0x10000 else character


cdef inline uint64_t absorb(uint64_t state, uint64_t number) noexcept nogil:
    return (state + number + 1) * 0x9E3779B97F4A7C15ULL


cdef inline size_t next_character(const uint8_t* text, size_t size, size_t position, uint32_t* character
                                  ) noexcept nogil:
    """Return its length. A blank follows the text."""
    if position < size:
        return read_character(text + position, size - position, character)
    character[0] = BLANK
    return 1


cdef Py_ssize_t read_words(Tally tally, const uint8_t* text, size_t size) except -1 nogil:
    """Return how many uses are still waiting."""
    cdef Feature* uses = tally.uses
    cdef size_t waiting = 0, position = 0, start, length, capitals
    cdef uint32_t character, shape, last = 0, second_last = 0, left = 0, right
    cdef uint64_t word, cased
    cdef uint8_t role
    cdef bint lettered
    while position < size:
        start = position
        position += next_character(text, size, position, &character)
        role, shape = ROLES[character], character
        if role == SPACE:
            continue
        if role != SIGN:
            word, cased, capitals, lettered = absorb(0, WORD), absorb(0, CASED), 0, False
            while True:
                word, cased = absorb(word, small(character)), absorb(cased, character)
                capitals += small(character) != character
                lettered |= role >= LETTER
                if role == ALONE:
                    break
                length = next_character(text, size, position, &character)
                role = ROLES[character]
                if role != LETTER and role != DIGIT:
                    break
                position += length
            shape = <uint32_t>(SMALL + min(capitals, <size_t>2)) if lettered else <uint32_t>NUMBER
            right = word >> 32
            uses[waiting], uses[waiting + 1] = use_of(word, WORD, lettered), use_of(cased, CASED, True)
            waiting += 1 + (capitals != 0)
            uses[waiting] = use_of(absorb(absorb(absorb(0, PAIR), left), right), PAIR, lettered, left, right)
            waiting += 1
            left = right
        uses[waiting] = use_of(absorb(absorb(absorb(absorb(0, SHAPES), second_last), last), shape), SHAPES, False)
        waiting += 1
        second_last, last = last, shape
        if waiting >= MOST_WAITING:
            waiting = tally.count_uses(waiting)
        tally.worked(position - start)
    return waiting


cdef Py_ssize_t read_pieces(Tally tally, const uint8_t* text, size_t size) except -1 nogil:
    """The same. Pieces of every length are written, and those that do not count are written over."""
    cdef Feature* uses = tally.uses
    # The states of the pieces that end here, by length.
    cdef uint64_t[LONGEST_PIECE + 1] states
    cdef size_t waiting = 0, position = 0, longest = 1, since_letter = LONGEST_PIECE, length
    cdef uint32_t character
    cdef size_t ends
    for length in range(LONGEST_PIECE + 1):
        states[length] = absorb(0, PIECE)
    states[1] = absorb(states[0], BLANK)
    while position <= size:
        position += next_character(text, size, position, &character)
        tally.worked(1)
        ends = ROLES[character] == SPACE
        if ends & (longest == 1):
            continue
        since_letter = choose(ROLES[character] >= LETTER, 0, since_letter + 1)
        character = choose(ends, BLANK, small(character))
        longest += longest < LONGEST_PIECE
        for length in range(LONGEST_PIECE, 0, -1):
            states[length] = absorb(states[length - 1], character)
        uses[waiting] = use_of(states[1], PIECE, since_letter < 1)
        waiting += 1 - ends
        for length in range(2, LONGEST_PIECE + 1):
            uses[waiting + length - 2] = use_of(states[length], PIECE, since_letter < length)
        waiting += longest - 1
        longest, since_letter = choose(ends, 1, longest), choose(ends, LONGEST_PIECE, since_letter)
        if waiting >= MOST_WAITING:
            waiting = tally.count_uses(waiting)
    return waiting
