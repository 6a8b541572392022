"""Takes long repeats out of a text, leaving a mark in the place of each, and puts them back."""

from libc.stdint cimport uint8_t, uint32_t, uint64_t
from libc.string cimport memchr, memcpy

from lexattr._core.common.characters cimport SymbolView, copy_symbols
from lexattr._core.common.runtime cimport (
    Arena, Buffer, Output, bit_length, common_length, copy_back, fail, load64, prefetch, trailing_zeros
)

cdef enum:
    MARK = 0xFF
    KEY_SIZE = 16
    STRETCH = 1024
    PLACE_BITS = 25
    TAG_SHIFT = PLACE_BITS + 2
    MOST_SEEN = 3
    LONGEST_TAIL = 3
    WIDE_WEIGHT = 4
    FIRST_WIDE_LEAD = 0xE4
    LINK_COST = 100
    MOST_CREDIT = 2000
    ENOUGH_CREDIT = 400
    NEAR = 256
    FAR = 2 * NEAR - 1
    TYPO = 4

cdef uint64_t GOLDEN = 0x9E3779B97F4A7C15ULL


cdef inline bint is_letter(uint8_t byte) noexcept nogil:
    return <uint8_t>((byte | 0x20) - 0x61) < 26


cdef inline bint splits_word(const uint8_t* text, size_t at) noexcept nogil:
    return is_letter(text[at]) and is_letter(text[at - 1])


cdef inline size_t weight_of(const uint8_t* text, size_t size) noexcept nogil:
    """In letters. A character of Chinese, Japanese or Korean says as much as several."""
    cdef size_t at, weight = 0
    for at in range(size):
        weight += (text[at] & 0xC0 != 0x80) + (WIDE_WEIGHT - 1) * (text[at] >= FIRST_WIDE_LEAD)
    return weight


cdef struct Cutting:
    const uint8_t* text
    size_t done  # How much of the text is in `rest`, or copied.
    uint8_t* rest
    size_t rest_size
    uint32_t* copies
    size_t count  # Of numbers in `copies`: a length and a step for each.
    # Of the last copy: its distance, where it would end if it could split a word, and its chain's credit.
    size_t last_distance
    size_t last_end
    size_t credit


cdef inline int add_copy(Cutting* cutting, Buffer buffer, size_t length, size_t step) except -1 nogil:
    cutting.copies = <uint32_t*>buffer.reserve((cutting.count + 2) * sizeof(uint32_t))
    cutting.copies[cutting.count], cutting.copies[cutting.count + 1] = length, step
    cutting.count += 2
    return 0


cdef int keep_to(Cutting* cutting, Buffer buffer, size_t end) except -1 nogil:
    """A mark that the text itself holds is a copy of no length."""
    cdef const uint8_t* found = cutting.text + cutting.done
    memcpy(cutting.rest + cutting.rest_size, found, end - cutting.done)
    cutting.rest_size += end - cutting.done
    cutting.done = end
    while True:
        found = <const uint8_t*>memchr(found, MARK, cutting.text + end - found)
        if found == NULL:
            return 0
        add_copy(cutting, buffer, 0, 0)
        found += 1


cdef size_t find_anchors(const uint8_t* text, size_t start, size_t end, int bits, uint32_t* anchors) noexcept nogil:
    """Sum eight places at once, each in its own byte. At least KEY_SIZE bytes of the text follow `end`."""
    cdef uint64_t ones = 0x0101010101010101ULL, low = 15 * ones, wanted = ((1 << bits) - 1) * ones, sums, found
    cdef size_t count = 0, offset, length
    cdef const uint8_t* here
    while start < end:
        found, offset, length = 0, 0, min(end - start, <size_t>64)
        while offset < length:
            here = text + start + offset
            sums = (load64(here) & low) + 3 * (load64(here + 1) & low) + 5 * (load64(here + 2) >> 1 & low)
            sums += 7 * (load64(here + 3) & low)
            found |= (~((sums & wanted) + 15 * ones) >> 4 & ones) * 0x0102040810204080ULL >> 56 << offset
            offset += 8
        found &= ~<uint64_t>0 >> (64 - length)
        while found:
            anchors[count] = start + trailing_zeros(found)
            count, found = count + 1, found & (found - 1)
        start += 64
    return count


cdef int consider(
    Cutting* cutting, Buffer buffer, size_t size, size_t at, size_t distance, size_t least
) except -1 nogil:
    """Cut out what repeats around this place, if it is enough."""
    cdef const uint8_t* text = cutting.text
    cdef size_t first = at, last = at + common_length(text + at - distance, text + at, size - at)
    if last - at < KEY_SIZE:
        return 0
    while first > max(cutting.done, distance) and text[first - 1] == text[first - 1 - distance]:
        first -= 1
    for _ in range(LONGEST_TAIL):
        first += text[first] & 0xC0 == 0x80
        last -= last < size and text[last] & 0xC0 == 0x80
    cdef size_t start = first, end = last
    for _ in range(KEY_SIZE // 2):
        start += start < end and splits_word(text, start)
        end -= start < end < size and splits_word(text, end)
    cdef size_t move = max(distance, cutting.last_distance) - min(distance, cutting.last_distance)
    cdef bint near = move < NEAR
    if near and cutting.credit >= ENOUGH_CREDIT and end > max(start, cutting.last_end):
        if first <= cutting.last_end + TYPO:
            # Credit comes from a copy, and nothing has been kept since.
            cutting.copies[cutting.count - 2] += cutting.last_end - cutting.done
            start, cutting.done = max(first, cutting.last_end), cutting.last_end
    elif end - start < 4 * least and weight_of(text + start, end - start) < least:
        return 0
    keep_to(cutting, buffer, start)
    add_copy(cutting, buffer, end - start, 2 * move - (distance < cutting.last_distance) if near else FAR + distance)
    cutting.rest[cutting.rest_size] = MARK
    cutting.rest_size += 1
    cutting.done, cutting.last_distance, cutting.last_end = end, distance, last
    cdef size_t earned = near * cutting.credit + end - start
    cutting.credit = min(max(earned, <size_t>LINK_COST) - LINK_COST, <size_t>MOST_CREDIT)
    return 0


def cut_repeats(bytes data not None, size_t shortest, int anchor_bits):
    cdef const uint8_t* text = data
    cdef size_t size = len(data), first = 1, at, count, index, distance
    if size >> PLACE_BITS or not shortest or not 0 < anchor_bits <= 4:
        raise ValueError("the text is too long, or an option out of range")
    cdef Arena arena = Arena()
    cdef Buffer buffer = Buffer()
    cdef Output output = Output(size)
    cdef Cutting cutting = Cutting(text, 0, output.data, 0, NULL, 0, 0, 0, 0)
    cdef int bits = bit_length(size >> anchor_bits | 0xFF)
    # By a hash of the key at an anchor: more of that hash, how often it came back, and its last place. 0 is empty.
    cdef uint32_t* table = <uint32_t*>arena.allocate(<size_t>1 << bits, sizeof(uint32_t))
    cdef uint32_t[STRETCH] anchors
    cdef uint64_t[STRETCH] hashes
    cdef uint32_t earlier, entry, seen
    with nogil:
        while first + KEY_SIZE < size:
            count = find_anchors(text, first, min(first + STRETCH, size - KEY_SIZE), anchor_bits, anchors)
            for index in range(count):
                at = anchors[index]
                hashes[index] = ((load64(text + at) * GOLDEN >> 17) + load64(text + at + 8)) * GOLDEN
                prefetch(table + (hashes[index] >> (64 - bits)))
            for index in range(count):
                at = anchors[index]
                entry = <uint32_t>(hashes[index] >> 32) << TAG_SHIFT | at
                earlier, table[hashes[index] >> (64 - bits)] = table[hashes[index] >> (64 - bits)], entry
                if (earlier ^ entry) >> TAG_SHIFT or not earlier:
                    continue
                seen = earlier >> PLACE_BITS & MOST_SEEN
                table[hashes[index] >> (64 - bits)] += min(seen + 1, <uint32_t>MOST_SEEN) << PLACE_BITS
                if at >= cutting.done:
                    # What keeps coming back is better left to a model, unless it is much longer.
                    distance = at - (earlier & ((1 << PLACE_BITS) - 1))
                    consider(&cutting, buffer, size, at, distance, shortest << seen)
            first = max(first + STRETCH, cutting.done)
        keep_to(&cutting, buffer, size)
    return output.finish(cutting.rest_size), copy_symbols(cutting.copies, cutting.count)


def restore_repeats(bytes rest not None, copies, size_t size):
    cdef SymbolView view = SymbolView(copies)
    cdef const uint8_t* unread = rest
    cdef const uint8_t* end = unread + len(rest)
    cdef const uint8_t* mark
    cdef Output output = Output(size)
    cdef uint8_t* text = output.data
    cdef size_t at = 0, index, run, length, step, distance = 0
    with nogil:
        for index in range(view.count // 2):
            mark = <const uint8_t*>memchr(unread, MARK, end - unread)
            if mark == NULL:
                fail("a copy has no place in its text")
            length, step = view.data[2 * index], view.data[2 * index + 1]
            if length:
                # One that would be negative wraps, and is refused as too long.
                distance = step - FAR if step >= FAR else distance + (0 - (step + 1) // 2 if step % 2 else step // 2)
            run = mark - unread + (length == 0)
            if run + length > size - at or (length and distance - 1 >= at + run):
                fail("a copy lies outside its text")
            memcpy(text + at, unread, run)
            at, unread = at + run, mark + 1
            if length:
                copy_back(text + at, distance, length, size - at)
                at += length
        if <size_t>(end - unread) != size - at:
            fail("its text is not as long as it says")
        memcpy(text + at, unread, size - at)
    return output.finish(size)
