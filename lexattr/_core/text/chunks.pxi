# Finds where the characters of a chunk end, all at once, so that no turn of a loop over them waits for the last.

cdef enum:
    CHUNK = 64
    MOST_MEMO_BITS = 14


# By a count of bytes, the mask that keeps them of the eight that were loaded.
cdef uint64_t[CHUNK + 1] first_bytes = [int.from_bytes(b"\xff" * min(count, 8), "little") for count in range(CHUNK + 1)]


cdef inline uint64_t as_bits(const uint8_t* flags) noexcept nogil:
    cdef uint64_t bits = 0
    cdef size_t at
    for at in range(CHUNK // 8):
        bits |= load64(flags + 8 * at) * 0x0102040810204080ULL >> 56 << 8 * at
    return bits


cdef inline uint64_t find_ends(const uint8_t* text) noexcept nogil:
    """Return a bit for each byte that the next does not go on from. Compilers make vectors of the loop."""
    cdef uint8_t[CHUNK] flags
    cdef size_t at
    for at in range(CHUNK):
        flags[at] = text[at + 1] & 0xC0 != 0x80
    return as_bits(flags)


cdef inline bint is_mostly_wide(const uint8_t* text) noexcept nogil:
    """A guess from the next sixteen bytes, which decides only which loop runs."""
    return load64(text) & load64(text + 8) & 0x8080808080808080ULL != 0


cdef inline size_t slot_for(uint64_t key, int bits) noexcept nogil:
    return key * 0x9E3779B97F4A7C15ULL >> (64 - bits)
