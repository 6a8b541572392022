"""Cuts any bytes into terms, the gaps between them, and sentences."""

cimport cython
from cpython.array cimport array, clone
from cpython.bytes cimport PyBytes_FromStringAndSize
from libc.stdint cimport INT32_MAX, UINT32_MAX, uint8_t, uint32_t, uint64_t
from libc.string cimport memcmp, memcpy, memset

from lexattr._core.common.characters cimport CHARACTER_ALPHABET
from lexattr._core.common.runtime cimport Buffer, checkpoint, out_of_memory

import os

cdef enum:
    STRAY_BYTE = 0x61
    FIRST_BUCKETS = 64
    CHECKPOINT_TERMS = 1 << 20

cdef uint32_t[5] SMALLEST_OF_LENGTH = [0, 0, 0x80, 0x800, 0x10000]
cdef array NO_NUMBERS = array("I")
# No result depends on the hash, so a secret seed costs nothing, and no text can be written to collide.
cdef uint64_t SEED = int.from_bytes(os.urandom(8), "little")


@cython.final
cdef class Numbers:
    """A list of 32-bit numbers that grows without the GIL."""

    def __cinit__(self):
        self.buffer = Buffer()
        self.make_room(0)

    cdef int make_room(self, size_t size) except -1 nogil:
        if size > (<size_t>-1) // 8:
            out_of_memory()
        self.items = <uint32_t*>self.buffer.reserve(size * sizeof(uint32_t))
        self.capacity = self.buffer.capacity // sizeof(uint32_t)
        return 0

    cdef int resize(self, size_t size) except -1 nogil:
        """New items are zero."""
        if size > self.size:
            self.make_room(size)
            memset(self.items + self.size, 0, (size - self.size) * sizeof(uint32_t))
        self.size = size
        return 0

    cdef array to_array(self):
        cdef array result = new_array(self.size)
        if self.size:
            memcpy(result.data.as_voidptr, self.items, self.size * sizeof(uint32_t))
        return result


cdef uint32_t* items_of(array numbers, uint64_t bound) except? NULL:
    """Return the items of an array("I"), once each is known to be below the bound."""
    if numbers is None or numbers.typecode != "I":
        raise TypeError('expected an array("I")')
    cdef uint32_t* items = <uint32_t*>numbers.data.as_voidptr
    cdef uint32_t largest = 0
    cdef size_t index, size = len(numbers)
    for index in range(size):
        largest = max(largest, items[index])
    if size and largest >= bound:
        raise ValueError("a number is out of range")
    return items


cdef array new_array(size_t size):
    return clone(NO_NUMBERS, size, size > 0)


cdef inline uint32_t hash_of(Span spelling) noexcept nogil:
    cdef uint64_t state = SEED
    cdef size_t index
    for index in range(spelling.size):
        state = (state ^ state >> 32 ^ spelling.data[index]) * 0x9E3779B97F4A7C15ULL
    return <uint32_t>(state >> 32)


@cython.final
cdef class Vocabulary:
    """Numbers strings in the order first met. It may extend a base, which it never changes and which must not grow."""

    def __cinit__(self, Vocabulary base=None):
        if base is not None and base.base is not None:
            raise ValueError("a base cannot have a base")
        self.base = base
        self.first = self.size = 0 if base is None else base.size
        self.text = Buffer()
        self.text.reserve(0)
        self.bounds = Numbers()
        append(self.bounds, 0)
        self.buckets = Numbers()
        self.buckets.resize(2 * FIRST_BUCKETS)

    def __len__(self):
        return self.size

    def number(self, bytes spelling not None):
        cdef uint32_t number
        self.intern(Span(<const uint8_t*><char*>spelling, len(spelling)), &number)
        return number

    def spelling(self, long long number):
        if not 0 <= number < self.size:
            raise ValueError("a number is out of range")
        cdef Span spelling = self.span(<uint32_t>number)
        return (<const char*>spelling.data)[:spelling.size]

    cdef Bucket* find(self, Span spelling, uint32_t hashed) noexcept nogil:
        # The buckets are a power of two, and at most half full.
        cdef Bucket* buckets = <Bucket*>self.buckets.items
        cdef size_t mask = self.buckets.size // 2 - 1
        cdef size_t index = hashed & mask
        cdef Span known
        while buckets[index].place:
            if buckets[index].hash == hashed:
                known = self.span(self.first + buckets[index].place - 1)
                if known.size == spelling.size and memcmp(known.data, spelling.data, known.size) == 0:
                    break
            index = (index + 1) & mask
        return buckets + index

    cdef int grow(self) except -1 nogil:
        cdef size_t index
        cdef Span spelling
        cdef uint32_t hashed
        self.buckets.resize(2 * self.buckets.size)
        memset(self.buckets.items, 0, self.buckets.size * sizeof(uint32_t))
        for index in range(self.size - self.first):
            spelling = self.span(<uint32_t>(self.first + index))
            hashed = hash_of(spelling)
            self.find(spelling, hashed)[0] = Bucket(hashed, <uint32_t>index + 1)
        return 0

    cdef int intern(self, Span spelling, uint32_t* number) except -1 nogil:
        """The spelling must not lie in this vocabulary's own text, which may move."""
        cdef uint32_t hashed = hash_of(spelling)
        cdef Bucket* bucket
        if self.first:
            bucket = self.base.find(spelling, hashed)
            if 0 < bucket.place <= self.first:
                number[0] = bucket.place - 1
                return 0
        bucket = self.find(spelling, hashed)
        if bucket.place:
            number[0] = self.first + bucket.place - 1
            return 0
        cdef size_t used = self.bounds.items[self.bounds.size - 1]
        if spelling.size > UINT32_MAX - used or self.size == INT32_MAX // 2:
            out_of_memory()
        memcpy(<uint8_t*>self.text.reserve(used + spelling.size) + used, spelling.data, spelling.size)
        append(self.bounds, <uint32_t>(used + spelling.size))
        number[0] = self.size
        self.size += 1
        bucket[0] = Bucket(hashed, self.size - self.first)
        if self.size - self.first > self.buckets.size // 4:
            self.grow()
        return 0

    cdef Span span(self, uint32_t number) noexcept nogil:
        """The number must be below `size`."""
        if number < self.first:
            return self.base.span(number)
        cdef uint32_t* bounds = self.bounds.items + (number - self.first)
        return Span(<const uint8_t*>self.text.data + bounds[0], bounds[1] - bounds[0])


cdef uint32_t read_character(const uint8_t* data, size_t available, size_t* length) noexcept nogil:
    """Return a code point, always below CHARACTER_ALPHABET. At least one byte must be available."""
    cdef uint32_t code = data[0]
    length[0] = 1
    if code < 0x80:
        return code
    cdef size_t index, size = 2 if code < 0xE0 else 3 if code < 0xF0 else 4
    if not 0xC0 <= code < 0xF8 or size > available:
        return STRAY_BYTE
    code &= 0x7F >> size
    for index in range(1, size):
        if data[index] & 0xC0 != 0x80:
            return STRAY_BYTE
        code = code << 6 | data[index] & 0x3F
    if not SMALLEST_OF_LENGTH[size] <= code < <uint32_t>CHARACTER_ALPHABET:
        return STRAY_BYTE
    length[0] = size
    return code


cdef inline size_t run_end(Span text, size_t position, const uint8_t* roles, int lowest, int highest) noexcept nogil:
    cdef size_t length
    while position < text.size:
        if not lowest <= roles[read_character(text.data + position, text.size - position, &length)] <= highest:
            break
        position += length
    return position


def split(bytes data not None, bytes roles not None, Vocabulary words not None, Vocabulary spaces not None):
    cdef const uint8_t* role_of = check_roles(roles)
    cdef Span text = Span(<const uint8_t*><char*>data, len(data))
    cdef Numbers terms = Numbers(), gaps = Numbers(), ends = Numbers()
    cdef size_t start, length, position = 0, sentence_start = 0
    cdef bint stopped = False
    cdef uint32_t number
    cdef int role
    if text.size > <size_t>INT32_MAX:
        raise ValueError("the text is too long to split at once")
    with nogil:
        while True:
            start = run_end(text, position, role_of, SPACE, SPACE)
            spaces.intern(Span(text.data + position, start - position), &number)
            append(gaps, number)
            if start == text.size:
                break
            role = role_of[read_character(text.data + start, text.size - start, &length)]
            if terms.size - sentence_start == LONGEST_SENTENCE or (stopped and (start > position or role == IDEOGRAPH)):
                sentence_start, stopped = terms.size, False
                append(ends, <uint32_t>sentence_start)
            stopped = role == STOP or (stopped and role == PUNCTUATION)
            position = run_end(text, start, role_of, LETTER, DIGIT) if role <= DIGIT else start + length
            words.intern(Span(text.data + start, position - start), &number)
            append(terms, number)
            if terms.size % CHECKPOINT_TERMS == 0:
                checkpoint()
        if terms.size:
            append(ends, <uint32_t>terms.size)
    return terms.to_array(), gaps.to_array(), ends.to_array()


def join(array terms not None, array gaps not None, Vocabulary words not None, Vocabulary spaces not None):
    if len(gaps) != len(terms) + 1:
        raise ValueError("there must be one more gap than terms")
    cdef const uint32_t* term_items = items_of(terms, words.size)
    cdef const uint32_t* gap_items = items_of(gaps, spaces.size)
    cdef size_t index, count = len(terms)
    cdef uint64_t size = spaces.span(gap_items[count]).size
    with nogil:
        for index in range(count):
            size += <uint64_t>spaces.span(gap_items[index]).size + words.span(term_items[index]).size
    if size > <uint64_t>INT32_MAX:
        raise MemoryError
    cdef bytes data = PyBytes_FromStringAndSize(NULL, <Py_ssize_t>size)
    cdef char* position = data
    with nogil:
        for index in range(count):
            position = write(write(position, spaces.span(gap_items[index])), words.span(term_items[index]))
        write(position, spaces.span(gap_items[count]))
    return data


cdef inline char* write(char* position, Span piece) noexcept nogil:
    memcpy(position, piece.data, piece.size)
    return position + piece.size


cdef const uint8_t* check_roles(bytes roles) except NULL:
    if len(roles) != CHARACTER_ALPHABET:
        raise ValueError("roles must cover every code point")
    return <const uint8_t*><char*>roles
