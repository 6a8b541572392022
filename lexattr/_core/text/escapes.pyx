"""Swaps characters with their escapes in JSON, XML and HTML.

A text has few different pieces, so what each became is remembered by its bytes, until a style changes.
"""

from libc.stdint cimport uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memchr, memcpy, memset

from lexattr._core.common.characters cimport is_character, read_wide, write_character
from lexattr._core.common.runtime cimport Arena, Output, bit_length, load64, store64, trailing_zeros, unlikely

from lexattr._support.escape_styles import MARKS, NAMES, SHORT_ESCAPES

include "chunks.pxi"
include "styles.pxi"


cdef enum:
    FIRST_LEAD = 0xC2
    # Runs and pieces are copied so many bytes at a time.
    STRIDE = 16
    # A chunk writes at most 8 bytes for each of its own, and two chunks more, so limits are checked between chunks.
    LONGEST_STEP = 10 * CHUNK


cdef struct Memo:
    uint64_t key  # The bytes of a piece that does not end in a NUL, those of a pair with its mark, or 0.
    uint8_t[STRIDE] text  # What it becomes. The last byte is how long that is.


cdef struct Outcome:
    size_t read
    size_t written
    bint changed_style


cdef struct Swap:
    bint follows  # Whether characters outside ASCII are swapped.
    bint restoring
    uint8_t[KINS] styles
    # The ASCII bytes that may start a piece.
    uint8_t[WIDE] openers
    size_t opener_count
    Memo* memos
    int memo_bits
    # The memos in use, each once.
    uint16_t* used
    size_t used_count


# By a piece's first byte, how long it is, or 0 if it may be an escape.
cdef uint8_t[256] piece_sizes = [
    0 if byte in b"\\&" else 1 + (byte >= 0xC0) + (byte >= 0xE0) + (byte >= 0xF0) for byte in range(256)
]
# By a pair's length, the top byte of its key, which no piece's key has. A pair of 8 bytes or more is never kept.
cdef uint64_t[CHUNK + 1] pair_marks = [(0xF0 + count if count < 8 else 0xFF) << 56 for count in range(CHUNK + 1)]


def count_escapes(bytes text not None):
    cdef const uint8_t* data = text
    cdef size_t size = len(text), at = 0, character, style
    cdef size_t[WIDE + 1][STYLES] counts
    cdef Piece piece
    memset(counts, 0, sizeof(counts))
    with nogil:
        while at < size:
            if data[at] == BACKSLASH or data[at] == AMPERSAND:
                piece = read_escape(data + at, size - at)
                while piece.styles:
                    counts[min(piece.character, <uint32_t>WIDE)][trailing_zeros(piece.styles)] += 1
                    piece.styles &= piece.styles - 1
            elif data[at] < WIDE:
                counts[data[at]][RAW] += is_mark[data[at]]
                piece.size = 1
            else:
                piece.size = read_wide(data + at, size - at, &piece.character)
                counts[WIDE][RAW] += piece.size > 1
            at += piece.size
    return {
        (character, style): counts[character][style]
        for character in range(WIDE + 1)
        for style in range(STYLES)
        if counts[character][style]
    }


cdef inline uint64_t find_openers(const Swap* swap, const uint8_t* text) noexcept nogil:
    """Return a bit for each byte of a chunk that may start a piece. Compilers make vectors of these loops."""
    cdef uint8_t[CHUNK] flags
    cdef uint8_t opener, follows = swap.follows
    cdef size_t at, index
    for at in range(CHUNK):
        flags[at] = (text[at] >= <uint8_t>FIRST_LEAD) & follows
    for index in range(swap.opener_count):
        opener = swap.openers[index]
        for at in range(CHUNK):
            flags[at] |= text[at] == opener
    return as_bits(flags)


cdef inline size_t likely_size(uint64_t eight) noexcept nogil:
    """Return how long an escape that starts with these bytes would be, or 0 if it is longer than they are."""
    if eight & 0xFF == BACKSLASH:
        return 6 if eight >> 8 & 0xFF == b"u" else 2
    cdef uint64_t ones = 0x0101010101010101ULL, others = eight ^ 0x3B * ones
    cdef uint64_t semicolons = (others - ones) & ~others & 0x80 * ones
    return 1 + (trailing_zeros(semicolons) >> 3) if semicolons else 0


cdef inline Outcome swap_piece(Swap* swap, const uint8_t* text, size_t available, uint8_t* swapped) noexcept nogil:
    """Write what the piece here becomes, and follow its style."""
    cdef Piece piece
    cdef size_t kin, written
    cdef uint8_t style
    if text[0] == BACKSLASH or text[0] == AMPERSAND:
        piece = read_escape(text, available)
    else:
        piece.size, piece.styles = read_wide(text, available, &piece.character), 1 << RAW
        if piece.size == 1 and piece.character >= WIDE:
            piece.character = piece.styles = 0
    kin = kin_of(piece.character)
    style = swap.styles[kin]
    if piece.styles == 1 << RAW:
        written = write(piece.character, style, swapped)
        style = style if swap.restoring or written == piece.size else RAW
    elif piece.styles >> style & 1:
        written = write(piece.character, RAW, swapped)
        style = RAW if swap.restoring else style
    else:
        memcpy(swapped, text, piece.size)
        written, style = piece.size, trailing_zeros(piece.styles)
    cdef bint changed = swap.follows and kin >= WIDE and style != swap.styles[kin]
    if changed:
        swap.styles[kin] = style
        while swap.used_count:
            swap.used_count -= 1
            swap.memos[swap.used[swap.used_count]].key = 0
    return Outcome(piece.size, written, changed)


cdef inline void remember(Swap* swap, uint64_t key, const uint8_t* swapped, size_t written) noexcept nogil:
    cdef size_t slot = slot_for(key, swap.memo_bits)
    cdef Memo* memo = &swap.memos[slot]
    if not memo.key:
        swap.used[swap.used_count] = slot
        swap.used_count += 1
    memcpy(memo.text, swapped, STRIDE)
    memo.key, memo.text[STRIDE - 1] = key, written


cdef inline Outcome swap_by_memo(Swap* swap, const uint8_t* text, size_t available, uint8_t* swapped) noexcept nogil:
    """`swap_piece`, where a stride can be read and written."""
    cdef uint64_t key = load64(text)
    cdef size_t likely = piece_sizes[key & 0xFF] or likely_size(key)
    key &= first_bytes[likely]
    cdef const Memo* memo = &swap.memos[slot_for(key, swap.memo_bits)]
    if memo.key == key and key:
        memcpy(swapped, memo.text, STRIDE)
        return Outcome(likely, memo.text[STRIDE - 1], False)
    cdef Outcome outcome = swap_piece(swap, text, available, swapped)
    if outcome.read == likely and text[likely - 1] and not outcome.changed_style:
        remember(swap, key, swapped, outcome.written)
    return outcome


cdef inline Outcome swap_openers(Swap* swap, const uint8_t* text, size_t available, uint8_t* swapped) noexcept nogil:
    """Swap the pieces that start in this chunk, and copy the runs between them."""
    cdef uint64_t openers = find_openers(swap, text)
    cdef size_t at = 0, length = 0, start
    cdef Outcome outcome
    while openers:
        start, openers = trailing_zeros(openers), openers & (openers - 1)
        memcpy(swapped + length, text + at, STRIDE)
        if start - at > STRIDE:
            # It is inside the last piece.
            if start < at:
                continue
            memcpy(swapped + length, text + at, CHUNK)
        length += start - at
        outcome = swap_by_memo(swap, text + start, available - start, swapped + length)
        at, length = start + outcome.read, length + outcome.written
    if at >= CHUNK:
        return Outcome(at, length, False)
    memcpy(swapped + length, text + at, CHUNK)
    return Outcome(CHUNK, length + CHUNK - at, False)


cdef Outcome swap_pair(
    Swap* swap, const uint8_t* text, size_t available, uint8_t* swapped, uint64_t key
) noexcept nogil:
    """Swap two pieces, and remember them if they are the key's bytes, and neither could have been an escape."""
    cdef Outcome first = swap_by_memo(swap, text, available, swapped)
    cdef Outcome second = swap_by_memo(swap, text + first.read, available - first.read, swapped + first.written)
    cdef size_t read = first.read + second.read, written = first.written + second.written
    cdef bint plain = piece_sizes[text[0]] and piece_sizes[text[first.read]]
    cdef bint fits = read < 8 and key >> 56 == pair_marks[read] >> 56 and written < STRIDE
    if plain and fits and not first.changed_style and not second.changed_style:
        remember(swap, key, swapped, written)
    return Outcome(read, written, False)


cdef inline Outcome swap_characters(
    Swap* swap, const uint8_t* text, size_t available, uint8_t* swapped, bint in_pairs
) noexcept nogil:
    """Swap each character of this chunk as a piece, up to and with the first piece that is none."""
    cdef uint64_t ends = find_ends(text), key
    cdef size_t at = 0, length = 0, end
    cdef const Memo* memos = swap.memos
    cdef const Memo* memo
    cdef int bits = swap.memo_bits
    cdef Outcome outcome
    ends &= ends - in_pairs
    if not ends:
        return swap_by_memo(swap, text, available, swapped)
    while ends:
        end, ends = trailing_zeros(ends) + 1, ends & (ends - 1)
        ends &= ends - in_pairs
        key = load64(text + at) & first_bytes[end - at] | in_pairs * pair_marks[end - at]
        memo = &memos[slot_for(key, bits)]
        if unlikely(memo.key != key or not (in_pairs or key)):
            if in_pairs:
                outcome = swap_pair(swap, text + at, available - at, swapped + length, key)
            else:
                outcome = swap_by_memo(swap, text + at, available - at, swapped + length)
            at, length = at + outcome.read, length + outcome.written
            if at != end:
                break
        else:
            memcpy(swapped + length, memo.text, STRIDE)
            at, length = end, length + memo.text[STRIDE - 1]
    return Outcome(at, length, False)


cdef inline bint starts_narrow(const uint8_t* text) noexcept nogil:
    """Whether none of eight bytes leads three or four. Only such alphabets have few enough pairs to remember."""
    cdef uint64_t eight = load64(text)
    return not eight & eight << 1 & eight << 2 & 0x8080808080808080ULL


cdef size_t swap_all(Swap* swap, const uint8_t* text, size_t size, uint8_t* swapped, size_t limit) noexcept nogil:
    """Return the length, or more than the limit."""
    cdef size_t at = 0, length = 0
    cdef Outcome outcome
    # A run may start anywhere in a chunk, and a whole chunk is read from there.
    while at + 2 * CHUNK <= size and length <= limit:
        if not swap.follows or not is_mostly_wide(text + at):
            outcome = swap_openers(swap, text + at, size - at, swapped + length)
        elif starts_narrow(text + at):
            outcome = swap_characters(swap, text + at, size - at, swapped + length, True)
        else:
            outcome = swap_characters(swap, text + at, size - at, swapped + length, False)
        at, length = at + outcome.read, length + outcome.written
    while at < size and length <= limit:
        if text[at] >= WIDE and swap.follows or memchr(swap.openers, text[at], swap.opener_count):
            outcome = swap_piece(swap, text + at, size - at, swapped + length)
            at, length = at + outcome.read, length + outcome.written
        else:
            swapped[length] = text[at]
            at, length = at + 1, length + 1
    return length


def swap_escapes(bytes text not None, marks, first_style, bint restoring, size_t limit):
    cdef Swap swap
    swap.follows, swap.restoring, swap.opener_count, swap.used_count = first_style is not None, restoring, 2, 0
    swap.openers[0], swap.openers[1] = BACKSLASH, AMPERSAND
    memset(swap.styles, RAW, WIDE)
    memset(swap.styles + WIDE, first_style or RAW, KINS - WIDE)
    for mark, style in dict(marks).items():
        if mark not in MARKS:
            raise ValueError(f"the character {mark} cannot be swapped")
        swap.styles[mark], swap.openers[swap.opener_count] = style, mark
        swap.opener_count += 1
    cdef const uint8_t* data = text
    cdef size_t size = len(text), length
    cdef int bits = min(bit_length(size >> 5 | 1), <int>MOST_MEMO_BITS)
    cdef Arena arena = Arena()
    swap.memos, swap.memo_bits = <Memo*>arena.allocate(1 << bits, sizeof(Memo)), bits
    swap.used = <uint16_t*>arena.reserve(1 << bits, sizeof(uint16_t))
    cdef Output output = Output(min(limit, 8 * size) + LONGEST_STEP)
    with nogil:
        length = swap_all(&swap, data, size, output.data, limit)
    return output.finish(length) if length <= limit else None
