"""Codes a block's list of copies, and puts them back."""

cimport cython
from libc.stdint cimport UINT32_MAX, int64_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.stdlib cimport llabs
from libc.string cimport memcpy

from lexattr._core.common.characters cimport SymbolView, copy_symbols, new_symbols
from lexattr._core.common.rangecoder cimport Coder, RangeCoder, code_bit
from lexattr._core.common.runtime cimport Buffer, Output, bit_length, copy_back, fail

include "runs.pxi"

cdef enum:
    LEAST = 24
    RECENT = 4
    NEAR = 1 << 12
    MODELLED_BITS = 3
    MOST_COUNT = 30
    GAP_CLASSES = 12

cdef enum:
    GAP, LENGTH, WHICH, DISTANCE, CHANGE

SHORTEST = LEAST


cdef struct Seen:
    uint16_t probability  # With its top bit flipped, so that zeroed memory is a half.
    uint16_t count


@cython.final
cdef class Numbers:
    cdef Coder* coder
    cdef Seen[CHANGE + GAP_CLASSES][32] lengths
    cdef Seen[CHANGE + GAP_CLASSES][32][1 << MODELLED_BITS] leads

    cdef int64_t code(self, int kind, uint64_t value) except -1 nogil:
        cdef int node = 1, shift, bits, bit
        cdef int64_t known = 1
        value += 1
        for shift in range(4, -1, -1):
            node = 2 * node + self.decide(&self.lengths[kind][node], bit_length(value) - 1 >> shift & 1)
        bits = node - 32
        for shift in range(bits - 1, -1, -1):
            bit = value >> shift & 1
            if known < 1 << MODELLED_BITS:
                known = 2 * known + self.decide(&self.leads[kind][bits][known], bit)
            else:
                known = 2 * known + code_bit(self.coder, bit, 0x8000)
        return known - 1

    cdef inline int decide(self, Seen* seen, int bit) except -1 nogil:
        cdef int probability = seen.probability ^ 0x8000
        bit = code_bit(self.coder, bit, probability)
        probability += (65536 - probability) // (seen.count + 2) if bit else -(probability // (seen.count + 2))
        seen[0] = Seen(probability ^ 0x8000, min(seen.count + 1, MOST_COUNT))
        return bit


def write_copies(copies):
    cdef SymbolView view = SymbolView(copies)
    cdef RangeCoder coder = RangeCoder()
    coder.code_number(view.count // 3)
    code_copies(coder, SymbolView(copy_symbols(view.data, view.count)), UINT32_MAX)
    return coder.finish()


def read_copies(bytes code not None, uint32_t size):
    cdef RangeCoder coder = RangeCoder(code)
    cdef size_t count = coder.code_number(0)
    if count > size // LEAST:
        fail("it has more copies than fit in it")
    copies = new_symbols(3 * count)
    return copies, size - code_copies(coder, SymbolView(copies), size)


cdef int64_t code_copies(RangeCoder coder, SymbolView copies, int64_t size) except -1:
    cdef Numbers numbers = Numbers()
    cdef int64_t[RECENT] recent = [0, 0, 0, 0]
    cdef int64_t end = 0, total = 0, gap = 0, length = LEAST, distance = 1, which, change, folded
    cdef uint32_t* copy
    cdef size_t index
    cdef int rank
    numbers.coder = &coder.state
    with nogil:
        for index in range(copies.count // 3):
            copy = copies.data + 3 * index
            if not coder.state.decoding:
                gap, length, distance = copy[0], copy[1], copy[2]
            gap, length = numbers.code(GAP, gap), numbers.code(LENGTH, length - LEAST) + LEAST
            which = 0
            while which < RECENT and not (recent[which] and llabs(distance - recent[which]) < NEAR):
                which += 1
            which = numbers.code(WHICH, which)
            if which < RECENT:
                change = distance - recent[which]
                folded = numbers.code(CHANGE + min(gap, GAP_CLASSES - 1), 2 * llabs(change) - (change > 0))
                distance = recent[which] + ((folded + 1) // 2 if folded & 1 else -(folded // 2))
            else:
                distance = numbers.code(DISTANCE, distance)
            for rank in range(min(which, RECENT - 1), 0, -1):
                recent[rank] = recent[rank - 1]
            recent[0] = distance
            end, total = end + gap + length, total + length
            if which > RECENT or end > size or not 0 < distance <= <int64_t>UINT32_MAX:
                fail("a copy lies outside it")
            copy[0], copy[1], copy[2] = gap, length, distance
    return total


def restore(runs, int64_t lowest, int64_t position, bytes rest not None, copies, uint32_t size):
    cdef Runs sources = Runs(runs, lowest)
    cdef SymbolView view = SymbolView(copies)
    cdef Output output = Output(size)
    cdef uint8_t* block = output.data
    cdef const uint8_t* unread = rest
    cdef int64_t left = len(rest), at = 0, gap, distance, end, source, step
    cdef const Run* run
    cdef size_t index
    with nogil:
        for index in range(view.count // 3):
            gap, distance = view.data[3 * index], view.data[3 * index + 2]
            end = at + gap + view.data[3 * index + 1]
            if gap > left or end > size or not 0 < distance <= position + at + gap - lowest:
                fail("a copy lies outside its window")
            memcpy(block + at, unread, gap)
            at, unread, left = at + gap, unread + gap, left - gap
            while at < min(end, distance):
                source = position + at - distance
                run = sources.around(source)
                if run == NULL:
                    with gil:
                        return None
                step = min(min(end, distance) - at, run.end - source)
                memcpy(block + at, run.data + (source - run.start), step)
                at += step
            if at < end:
                copy_back(block + at, distance, end - at, size - at)
                at = end
        if at + left != size:
            fail("its text is not as long as it says")
        memcpy(block + at, unread, left)
    return output.finish(size)
