# Canonical prefix codes, and streams of bits that fill each byte from its highest.

cdef enum:
    LONGEST_CODE = 24
    NO_CODE = LONGEST_CODE + 1
    LENGTH_BITS = 8


cdef struct Span:  # The codes of one length.
    uint32_t limit  # Where they end, out of 2**LONGEST_CODE.
    uint32_t offset  # Added to one of them, it gives its member's place.


cdef struct PrefixCode:
    Span spans[NO_CODE + 1]


cdef int lay_out(PrefixCode* code, const uint32_t* counts, uint32_t room, uint32_t place, uint32_t* firsts) except -1:
    """Make the code of so many members of each length, placed from `place`, and note each length's first code."""
    cdef uint64_t used = 0
    cdef uint32_t length
    for length in range(NO_CODE):
        firsts[length] = used >> (LONGEST_CODE - length)
        used += <uint64_t>counts[length] << (LONGEST_CODE - length)
        if used > room:
            fail("its codes are too short to tell apart")
        code.spans[length] = Span(used, place - firsts[length])
        place += counts[length]
    code.spans[<size_t>NO_CODE].limit = 1 << LONGEST_CODE
    return 0


cdef inline uint32_t length_at(const PrefixCode* code, uint64_t window, uint32_t least) noexcept nogil:
    """Return the length of the code at the top of the window, or NO_CODE."""
    while window >> (64 - LONGEST_CODE) >= code.spans[least].limit:
        least += 1
    return least


cdef inline uint32_t top_of(uint64_t window, uint32_t length) noexcept nogil:
    return window >> 1 >> (63 - length)


cdef inline uint32_t place_at(const PrefixCode* code, uint64_t window, uint32_t length) noexcept nogil:
    return top_of(window, length) + code.spans[length].offset


cdef inline uint64_t turned(uint64_t value) noexcept nogil:
    """Reverse the bytes. Compilers make one instruction of this."""
    value = value << 32 | value >> 32
    value = (value & 0x0000FFFF0000FFFFULL) << 16 | (value >> 16 & 0x0000FFFF0000FFFFULL)
    return (value & 0x00FF00FF00FF00FFULL) << 8 | (value >> 8 & 0x00FF00FF00FF00FFULL)


cdef struct BitWriter:
    uint64_t pending  # Its lowest `count` bits are not yet a whole byte.
    uint32_t count


cdef inline void put(BitWriter* writer, Sink* sink, uint64_t value, uint32_t count) noexcept nogil:
    """Write 1 to 56 bits. The sink must have room for eight bytes."""
    writer.pending = writer.pending << count | value
    writer.count += count
    store64(sink.data + sink.size, turned(writer.pending << (64 - writer.count)))
    sink.size += writer.count >> 3
    writer.count &= 7
