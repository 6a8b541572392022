cimport cython
from libc.stdint cimport uint8_t, uint16_t, uint32_t, uint64_t

from lexattr._core.common.runtime cimport Arena, Buffer


cpdef enum:
    WORD = 0
    CASED = 1
    PAIR = 2
    SHAPES = 3
    PIECE = 4
    FAMILIES = 5


cdef enum:
    MOST_ROWS = 1 << 24
    AHEAD = 12  # How many features early a slot or a row is fetched.
    MOST_WAITING = 512
    MOST_AT_ONCE = 8  # How many uses one token or character may write.


cdef struct Slot:
    uint32_t key
    uint32_t value  # 0 in a free slot.


cdef struct Feature:
    uint32_t key
    uint32_t left
    uint32_t right
    uint16_t count
    uint8_t family
    uint8_t lettered


cdef struct Keys:  # What a search needs of a table, to be held in registers.
    Slot* slots
    size_t mask  # One less than the number of slots.
    uint64_t spread  # Odd and secret.
    int shift


@cython.final
cdef class KeyTable:
    cdef Arena arena  # For its huge pages.
    cdef Keys keys
    cdef size_t capacity  # How many slots the arena has.
    cdef size_t room  # How many keys fit: half of the slots, so a search always ends.

    cdef int clear(self, size_t room) except -1 nogil


@cython.final
cdef class Tally:
    cdef KeyTable table  # From a key to its feature's place, plus 1.
    cdef Buffer buffer
    cdef Feature* features
    cdef size_t count
    cdef Feature uses[MOST_WAITING + MOST_AT_ONCE]  # Those that have been read, and are not yet counted.
    cdef size_t work  # In bytes, since the last checkpoint.
    cdef const uint8_t* strengths  # By count.

    cdef int read(self, const uint8_t* text, size_t size) except -1 nogil
    cdef int count_uses(self, size_t waiting) except -1 nogil
    cdef int make_room(self, size_t room) except -1 nogil
    cdef int worked(self, size_t work) except -1 nogil


cdef inline Slot* home(Keys keys, uint32_t key) noexcept nogil:
    return keys.slots + ((key ^ key >> 15) * keys.spread >> keys.shift)


cdef inline Slot* find(Keys keys, uint32_t key) noexcept nogil:
    """Return the key's slot, or the free one that it would take. Either ends the search by the same branch."""
    cdef Slot* slot = home(keys, key)
    while <uint64_t>slot.value * (slot.key ^ key):
        slot = keys.slots + ((slot + 1 - keys.slots) & keys.mask)
    return slot


cdef inline uint64_t square_root(uint64_t number) noexcept nogil:
    """Rounded down."""
    cdef uint64_t root = 0, bit = <uint64_t>1 << 31
    while bit:
        if (root | bit) * (root | bit) <= number:
            root |= bit
        bit >>= 1
    return root
