"""Finds what a block repeats from its window, or from itself, even where the repeat has been edited.

A block takes a small part of a second, so there is no checkpoint.
"""

cimport cython
from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t
from libc.stdlib cimport llabs
from libc.string cimport memcmp, memcpy

from lexattr._core.common.characters cimport SymbolView, copy_symbols, new_symbols
from lexattr._core.common.runtime cimport Arena, Buffer, Output, common_length, load64, prefetch

include "runs.pxi"

cdef enum:
    KEY_SIZE = 32
    ANCHOR_BITS = 6
    LEAST_SPACING = 16
    SMALL_EDIT = 32
    LARGE_EDIT = 1024
    SWITCH = 64
    # The most that is trimmed from each end of a copy.
    TRIM = 3
    MOST_ANCHORS = 256
    STRETCH = MOST_ANCHORS * LEAST_SPACING

cdef uint64_t GOLDEN = 0x9E3779B97F4A7C15ULL
cdef uint64_t[256] GEARS


cdef void fill_gears() noexcept:
    cdef uint64_t byte, gear
    for byte in range(256):
        gear = (byte + 1) * GOLDEN
        GEARS[byte] = (gear ^ gear >> 29) * GOLDEN


fill_gears()


cdef struct Entry:
    uint32_t tag  # Odd, or 0 if it is empty.
    uint32_t first
    uint32_t latest


@cython.final
cdef class Anchors:
    cdef Arena arena
    cdef Entry* table
    cdef int shift
    cdef uint64_t rolling

    def __cinit__(self, int table_bits):
        if not 1 <= table_bits <= 28:
            raise ValueError("table_bits is out of range")
        self.shift, self.arena = 64 - table_bits, Arena()
        self.table = <Entry*>self.arena.allocate(<size_t>1 << table_bits, sizeof(Entry))

    def add(self, bytes block not None, int64_t lowest, int64_t position):
        cdef const uint8_t* text = block
        cdef int64_t size = len(block), at = 0, end, last = 0, held
        cdef Buffer buffer = Buffer()
        cdef uint32_t* hits = <uint32_t*>buffer.reserve(3 * (size // LEAST_SPACING) * sizeof(uint32_t))
        cdef uint32_t[MOST_ANCHORS] places
        cdef uint64_t[MOST_ANCHORS] keys
        cdef uint64_t rolling = self.rolling
        cdef size_t count = 0, found, index
        cdef uint32_t now, tag
        cdef Entry* entry
        with nogil:
            while at < size:
                # A stretch's entries are fetched while the rest of it is hashed.
                found, end = 0, min(at + STRETCH, size)
                while at < end:
                    rolling, at = 4 * rolling + GEARS[text[at]], at + 1
                    if rolling >> (64 - ANCHOR_BITS) == 0 and at - last >= LEAST_SPACING:
                        places[found], keys[found], last = at, rolling * GOLDEN, at
                        prefetch(self.table + (keys[found] >> self.shift))
                        found += 1
                for index in range(found):
                    entry, tag = self.table + (keys[index] >> self.shift), <uint32_t>(keys[index] >> 8) | 1
                    now, held = <uint32_t>(position + places[index]), position + places[index] - lowest
                    if entry.tag != tag or <uint32_t>(now - entry.latest) > held:
                        entry.tag, entry.first = tag, now
                    else:
                        entry.first = entry.first if <uint32_t>(now - entry.first) <= held else entry.latest
                        hits[count], hits[count + 1] = places[index], now - entry.first
                        hits[count + 2] = now - entry.latest
                        count += 3
                    entry.latest = now
        self.rolling = rolling
        return copy_symbols(hits, count)


cdef struct Copy:
    int64_t start
    int64_t end
    int64_t distance


cdef inline int64_t length_of(Copy copy) noexcept nogil:
    return copy.end - copy.start


@cython.final
cdef class Search:
    cdef Runs sources
    cdef const uint8_t* block  # Held by `sources`.
    cdef int64_t position, size
    cdef bint wide
    cdef Buffer buffer
    cdef Copy* copies  # The first is an empty one, so that there is always a last.
    cdef size_t count

    def __cinit__(self, runs, int64_t lowest, int64_t position, bytes block not None, bint wide):
        self.sources, self.buffer = Runs([*runs, (position, block)], lowest), Buffer()
        self.position, self.block, self.size, self.wide = position, block, len(block), wide
        self.copies = <Copy*>self.buffer.reserve(sizeof(Copy))
        self.copies[0] = Copy(0, 0, 0)

    cdef inline int append(self, Copy copy) except -1 nogil:
        self.count += 1
        self.copies = <Copy*>self.buffer.reserve((self.count + 1) * sizeof(Copy))
        self.copies[self.count] = copy
        return 0

    cdef Copy around(self, int64_t at, int64_t distance) noexcept nogil:
        """`at` is from the end of the last copy to the end of the block."""
        cdef int64_t place = self.position + at - distance, start = at, end, first
        cdef const Run* run = self.sources.around(place)
        if run == NULL or not distance:
            return Copy(0, 0, 0)
        cdef const uint8_t* source = run.data + (place - run.start)
        end = at + common_length(self.block + at, source, min(self.size - at, run.end - place))
        first = max(self.copies[self.count].end, at - (place - run.start))
        while start > first and self.block[start - 1] == source[start - at - 1]:
            start -= 1
        if end - start < KEY_SIZE:
            return Copy(0, 0, 0)
        for _ in range(TRIM):
            start += self.splits_character(start)
            end -= end < self.size and self.splits_character(end)
        return Copy(start, end, distance)

    cdef Copy resumed(self) noexcept nogil:
        cdef int64_t end = self.copies[self.count].end, distance = self.copies[self.count].distance, gap, skip
        cdef int64_t place = self.position + end - distance
        cdef const Run* run = self.sources.around(place)
        if run == NULL:
            return Copy(0, 0, 0)
        cdef const uint8_t* source = run.data + (place - run.start)
        cdef const uint8_t* key
        for gap in range(min(SMALL_EDIT, self.size - end - KEY_SIZE) + 1):
            key = self.block + end + gap
            for skip in range(min(SMALL_EDIT, run.end - place - KEY_SIZE, distance + gap - 1) + 1):
                if load64(source + skip) == load64(key) and not memcmp(source + skip, key, KEY_SIZE):
                    return self.around(end + gap, distance + gap - skip)
        return Copy(0, 0, 0)

    cdef bint is_left_in(self, int64_t at) noexcept nogil:
        cdef size_t low = 0, high = self.count, middle
        while low < high:
            middle = (low + high + 1) // 2
            if self.copies[middle].start < at:
                low = middle
            else:
                high = middle - 1
        return at > self.copies[low].end

    cdef inline bint splits_character(self, int64_t at) noexcept nogil:
        return at & 1 if self.wide else self.block[at] & 0xC0 == 0x80


def cut(runs, int64_t lowest, int64_t position, bytes block not None, hits, bint wide, prices):
    cdef Search search = Search(runs, lowest, position, block, wide)
    cdef SymbolView view = SymbolView(hits)
    cdef const uint32_t* unused = view.data
    cdef const uint32_t* no_more = view.data + view.count // 3 * 3
    cdef int64_t[2][2] terms = [list(pair) for pair in prices]
    cdef int64_t earned = 0, price = 0, least = 0, at = 0, edit
    cdef size_t standing = 0, index
    cdef Copy resumed = Copy(0, 0, 0), best, copy, last
    cdef bint known
    with nogil:
        while True:
            last = search.copies[search.count]
            while unused < no_more and unused[0] < last.end + KEY_SIZE:
                unused += 3
            best, known = resumed, False
            if unused < no_more and (not length_of(resumed) or unused[0] <= resumed.end):
                at, known = min(unused[0], search.size), search.is_left_in(<int64_t>unused[0] - unused[2])
                for index in range(1, 2 + (unused[1] != unused[2])):
                    copy = search.around(at, unused[index])
                    if length_of(copy) > length_of(best) + SWITCH * (length_of(best) > 0):
                        best = copy
                unused += 3
                if not length_of(best):
                    continue
            elif not length_of(resumed):
                break
            edit = max(best.start - last.end, llabs(best.distance - last.distance))
            if not length_of(resumed) and (earned <= 0 or edit > LARGE_EDIT):
                if search.count > standing:
                    search.count = standing
                    best = search.around(at, best.distance)
                earned, price, least = 0, terms[known][0], terms[known][1]
            search.append(best)
            earned = min(earned + length_of(best) - price, least)
            standing = search.count if earned == least else standing
            resumed = search.resumed() if earned > 0 else Copy(0, 0, 0)
    return split(block, search.copies + 1, standing)


cdef tuple split(bytes block, const Copy* copies, size_t count):
    numbers = new_symbols(3 * count)
    if not count:
        return block, numbers, 0
    cdef const uint8_t* text = block
    cdef SymbolView view = SymbolView(numbers)
    cdef int64_t size = len(block), done = 0, kept = 0, reach = 0
    cdef Output rest = Output(size)
    cdef size_t index
    cdef Copy copy
    for index in range(count):
        copy = copies[index]
        memcpy(rest.data + kept, text + done, copy.start - done)
        view.data[3 * index], view.data[3 * index + 1] = copy.start - done, length_of(copy)
        view.data[3 * index + 2] = copy.distance
        kept, done, reach = kept + copy.start - done, copy.end, max(reach, copy.distance - copy.start)
    memcpy(rest.data + kept, text + done, size - done)
    return rest.finish(kept + size - done), numbers, reach
