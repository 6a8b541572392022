"""Finds what a message repeats of itself."""

from libc.stdint cimport UINT32_MAX, uint8_t, uint32_t, uint64_t

from lexattr._core.common.runtime cimport Arena, bit_length, checkpoint, common_length, load64

cdef enum:
    KEY_SIZE = 8
    MOST_TABLE_BITS = 20


def find_copies(bytes message not None, size_t shortest):
    cdef const uint8_t* text = message
    cdef size_t size = len(message), at = 0, done = 0, source, start, end, slot
    if size > UINT32_MAX:
        raise ValueError("a text of 4 GiB or more cannot be coded in one piece")
    cdef int bits = min(bit_length(size) + 1, <int>MOST_TABLE_BITS)
    cdef Arena arena = Arena()
    cdef uint32_t* places = <uint32_t*>arena.allocate(1 << bits, sizeof(uint32_t))
    cdef list copies = []
    # A key lies within the text, and a source is an earlier place.
    with nogil:
        while at + KEY_SIZE <= size:
            if at % (1 << 22) == (1 << 22) - 1:
                checkpoint()
            slot = load64(text + at) * <uint64_t>0x9E3779B97F4A7C15ULL >> (64 - bits)
            source, places[slot] = places[slot], at
            if source < at and load64(text + source) == load64(text + at):
                start, end = at, at + common_length(text + source, text + at, size - at)
                while start > max(done, at - source) and text[start - 1] == text[start - 1 - (at - source)]:
                    start -= 1
                if end - start >= shortest:
                    with gil:
                        copies.append((start, end, at - source))
                    at = done = end
                    continue
            at += 1
    return copies
