"""Codes messages with a trained model: each symbol is its class, given the last one's context, and its place there."""

cimport cython
from libc.stdint cimport UINT64_MAX, int64_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

from lexattr._core.common.characters cimport SymbolView, new_symbols, read_wide
from lexattr._core.common.columns cimport (
    ALWAYS_ALLOWED, Job, RowCoder, Rows, Sink, count_work, room_for, row_size, row_start, too_long
)
from lexattr._core.common.runtime cimport (
    Arena, bit_length, checkpoint, choose, common_length, copy_back, fail, load32, load64, prefetch, store32,
    store64, trailing_zeros, unlikely
)

import os

from lexattr._reference.phrase.codebook import check_codebook
from lexattr._reference.phrase.kinds import token_kinds


cdef uint64_t GOLDEN = 0x9E3779B97F4A7C15ULL

include "prefixes.pxi"
include "trie.pxi"
include "cheapest.pxi"
include "reading.pxi"

cdef enum:
    MOST_STEP_BYTES = 11
    LENGTHS_A_PASS = 3
    FETCHED_A_BYTE = 16
    BYTES_A_SYMBOL = 64  # About what all the tables take.


cdef struct Numbered:
    uint32_t start  # In the codebook's texts.
    uint32_t code


@cython.final
cdef class MessageCoder(RowCoder):
    cdef Arena arena
    cdef size_t symbol_count, context_count
    cdef Speller speller
    cdef uint32_t* numbers  # In the codebook, of the symbol in each slot of the trie.
    cdef Tables tables

    def __cinit__(self, book):
        # All that follows relies on this for its bounds.
        check_codebook(book)
        self.arena = Arena(BYTES_A_SYMBOL * len(book.sizes))
        self.symbol_count, self.speller.class_count = len(book.sizes), book.class_count
        self.context_count = len(book.transitions) // book.class_count
        self.add_contexts(book.transitions)
        self.add_symbols(book.texts, book.sizes, book.edges, book.left, book.right, book.lengths)
        self.add_shortcuts()

    cdef int add_contexts(self, const uint8_t* lengths) except -1:
        cdef Tables* tables = &self.tables
        cdef size_t classes = self.speller.class_count, context, cell, length
        cdef uint32_t[NO_CODE] counts, codes
        cdef PrefixCode* code
        tables.context_codes = <PrefixCode*>self.arena.allocate(self.context_count, sizeof(PrefixCode))
        tables.classes = <uint8_t*>self.arena.reserve(self.context_count, classes)
        self.speller.transitions = <uint32_t*>self.arena.reserve(self.context_count * classes, sizeof(uint32_t))
        self.speller.costs = <uint8_t*>self.arena.reserve(self.context_count, classes)
        memcpy(self.speller.costs, lengths, self.context_count * classes)
        for context in range(self.context_count):
            code = &tables.context_codes[context]
            memset(counts, 0, sizeof(counts))
            for cell in range(context * classes, (context + 1) * classes):
                counts[lengths[cell]] += 1
            lay_out(code, counts, 255 << (LONGEST_CODE - END_BITS), context * classes, codes)
            for cell in range(context * classes, (context + 1) * classes):
                length = lengths[cell]
                tables.classes[<uint32_t>(codes[length] + code.spans[length].offset)] = cell - context * classes
                self.speller.transitions[cell] = codes[length] << LENGTH_BITS | length
                codes[length] += 1
        return 0

    cdef int add_symbols(
        self, const uint8_t* texts, const uint8_t* sizes, const uint8_t* edges, const uint8_t* left,
        const uint8_t* right, const uint8_t* lengths
    ) except -1:
        cdef Tables* tables = &self.tables
        cdef size_t classes = self.speller.class_count, number, index, pooled, used = 0, edge_count = 0
        cdef Member* member
        cdef uint8_t* text
        cdef uint32_t* counts = <uint32_t*>self.arena.allocate(classes * NO_CODE, sizeof(uint32_t))
        cdef uint32_t* codes = <uint32_t*>self.arena.reserve(classes * NO_CODE, sizeof(uint32_t))
        cdef uint32_t place = 0
        cdef Edge* edge
        cdef Arena scratch = Arena()
        cdef Numbered* numbered = <Numbered*>scratch.reserve(self.symbol_count, sizeof(Numbered))
        cdef int64_t slot
        cdef Trie* trie = &self.speller.trie
        for number in range(self.symbol_count):
            counts[left[number] * NO_CODE + lengths[number]] += 1
            used += (1 + sizes[number]) * (sizes[number] >= HELD_SIZE)
            edge_count += ((sizes[number] | (sizes[number] == 0)) + EDGE_SIZE - 1) // EDGE_SIZE
        tables.class_codes = <PrefixCode*>self.arena.allocate(classes, sizeof(PrefixCode))
        for number in range(classes):
            index = number * NO_CODE
            lay_out(&tables.class_codes[number], counts + index, 1 << LONGEST_CODE, place, codes + index)
            for index in range(index, index + NO_CODE):
                place += counts[index]

        make_trie(trie, self.arena, edge_count)
        self.speller.codes = <uint32_t*>self.arena.reserve(trie.mask + 1, sizeof(uint32_t))
        self.numbers = <uint32_t*>self.arena.reserve(trie.mask + 1, sizeof(uint32_t))
        pooled = self.symbol_count * sizeof(Member)
        tables.pool, used = <uint8_t*>self.arena.allocate(pooled + used + COPY_SIZE, 1), 0
        for number in range(self.symbol_count):
            index = left[number] * NO_CODE + lengths[number]
            member = member_at(tables, codes[index] + tables.class_codes[left[number]].spans[lengths[number]].offset)
            member.size, member.edges, member.right, text = sizes[number], edges[number], right[number], member.text
            if member.size >= HELD_SIZE:
                store32(member.text, pooled)
                text, pooled = tables.pool + pooled, pooled + 1 + member.size
            text[0] = SPACE
            memcpy(text + 1, texts + used, member.size)
            numbered[number] = Numbered(used, codes[index])
            codes[index] += 1
            used += sizes[number]
        # The commonest go in first, so that they are found in their first slot. Of two alike, the earlier stands.
        for index in range(LONGEST_CODE // LENGTHS_A_PASS + 1):
            for number in range(self.symbol_count):
                if lengths[number] // LENGTHS_A_PASS == index:
                    slot = add_text(trie, texts + numbered[number].start, sizes[number], edges[number])
                    if slot < 0 or number < self.numbers[slot]:
                        slot = max(slot, ~slot)
                        self.speller.codes[slot], self.numbers[slot] = numbered[number].code, number
                        edge = &trie.edges[slot]
                        edge.left, edge.right, edge.length = left[number], right[number], lengths[number]
        for number in range(256):
            self.speller.literals[number] = self.required(number, key_of(0, 1, 0))
        for number in range(4):
            self.speller.copies[number] = self.required(0, key_of(number & STARTS_WORD, 0, number & ENDS_WORD))
        return 0

    cdef int add_shortcuts(self) except -1:
        cdef Tables* tables = &self.tables
        cdef const PrefixCode* code
        cdef uint64_t window
        cdef uint32_t index, length
        tables.class_shortcuts = <uint16_t*>self.arena.reserve(256 * self.context_count, sizeof(uint16_t))
        tables.member_shortcuts = <uint8_t*>self.arena.reserve(256, self.speller.class_count)
        for index in range(256 * self.context_count):
            code, window = &tables.context_codes[index >> 8], <uint64_t>index << 56
            length = length_at(code, window, 0)
            tables.class_shortcuts[index] = UNSURE | length
            if length <= 8:
                tables.class_shortcuts[index] = tables.classes[place_at(code, window, length)] << LENGTH_BITS | length
        for index in range(256 * self.speller.class_count):
            code, window = &tables.class_codes[index >> 8], <uint64_t>index << 56
            length = length_at(code, window, 0)
            tables.member_shortcuts[index] = UNSURE | length
            if length != NO_CODE and length == length_at(code, window | UINT64_MAX >> 8, length):
                tables.member_shortcuts[index] = length
        return 0

    cdef int64_t required(self, uint64_t text, uint32_t key) except -1:
        cdef const Trie* trie = &self.speller.trie
        cdef int64_t slot = find(trie, place_of(trie, text, (key >> PARENT_SHIFT) * GOLDEN), text, key)
        if slot < 0:
            fail("it lacks a byte or a copy")
        return slot

    cdef inline bint next_segment(
        self, Search* search, Job job, const uint8_t* text, size_t size, bint copying
    ) except -1 nogil:
        """Find the path through the next segment, if there is one. The search starts as zeros."""
        search.speller, search.before = &self.speller, search.before + search.size
        search.size = min(size - search.before, <size_t>SEGMENT_SIZE)
        if not search.size:
            return False
        if search.before:
            count_work(job, SEGMENT_SIZE)
        find_path(search, &job.scratch, text + search.before, copying)
        return True

    cdef inline uint32_t transition(self, const Search* search, size_t place) noexcept nogil:
        """Return that to the step from this place."""
        cdef size_t row = edge_at(search, place).right * self.speller.class_count
        return self.speller.transitions[row + edge_at(search, search.ends[place]).left]

    cdef int write(self, Job job, const uint8_t* message, size_t size) except -1 nogil:
        cdef BitWriter writer = BitWriter(0, 0)
        cdef Sink sink = job.output
        cdef Search search
        cdef const Edge* edge
        cdef size_t place, end, start
        cdef uint64_t code
        cdef uint32_t count
        search.before = search.size = 0
        while self.next_segment(&search, job, message, size, True):
            room_for(&job.output, MOST_STEP_BYTES * search.size + SLACK)
            sink, place = job.output, 0
            while place < search.size:
                end, code = search.ends[place], self.transition(&search, place)
                edge = edge_at(&search, end)
                count = <uint8_t>code + edge.length
                code = code >> LENGTH_BITS << edge.length | self.speller.codes[slot_of(search.steps[end])]
                put(&writer, &sink, code, count)
                if search.steps[end] >> RANK_SHIFT & COPY_RANK:
                    # A copy's parent is its STARTS_WORD.
                    start = place + (edge_at(&search, place).key >> 1 & edge.key >> PARENT_SHIFT)
                    count = distance_bits(search.before + start)
                    code = <uint64_t>(end - start - SHORTEST_COPY + 1) << count | (search.distances[place] - 1)
                    put(&writer, &sink, code, length_bits(end - start) + count)
                place = end
            job.output.size = sink.size
        if size:
            sink.data[sink.size] |= 0xFF >> writer.count
            job.output.size += writer.count != 0
        return 0

    cdef int read(self, Job job, const uint8_t* code, size_t size, size_t limit) except -1 nogil:
        cdef Tables tables = self.tables
        cdef Cursor cursor = start_reading(room_for(&job.scratch, size + PADDING), code, size)
        cdef uint8_t* text = room_for(&job.output, COPY_SIZE)
        cdef size_t at, room = job.output.room - job.output.size
        cdef Stretch stretch
        cdef Outcome outcome
        while True:
            outcome, at = find_member(&tables, &cursor), cursor.at
            if outcome == ENDS:
                break
            if outcome == LACKING:
                fail("it names a symbol that the model lacks")
            if take_member(&tables, &cursor, &stretch) == BAD_COPY:
                fail("a copy is out of range")
            if unlikely(cursor.at > limit):
                too_long(limit)
            if unlikely(cursor.at + COPY_SIZE > room):
                text = room_for(&job.output, cursor.at + COPY_SIZE)
                room = job.output.room - job.output.size
                checkpoint_if_long(at)
            write_stretch(text + at, tables.pool, stretch)
        if not ends_well(&cursor, size):
            fail("it does not end where it should")
        job.output.size += at
        return 0

    cdef int unpack_some(self, Job job, Rows rows, size_t most, int64_t* ends) except -1 nogil:
        cdef Group* group = <Group*>room_for(&job.group, sizeof(Group))
        if not job.row:
            self.fetch_shortcuts(FETCHED_A_BYTE * (rows.offsets[rows.count] - rows.offsets[0]))
        cdef size_t count = read_by_turns(&self.tables, group, rows, job.row), index
        cdef const uint8_t* pool = self.tables.pool
        cdef const Turn* turn
        cdef const Stretch* stretch
        cdef uint8_t* text
        for index in range(count):
            turn = group.turns + index
            if (
                turn.outcome == ENDS and ends_well(&turn.cursor, row_size(rows, job.row)) and rows.present[job.row]
                and turn.cursor.at <= min(most, <size_t>ALWAYS_ALLOWED)
            ):
                text = room_for(&job.output, turn.cursor.at + COPY_SIZE)
                stretch = turn.first
                while stretch != turn.next:
                    text = write_stretch(text, pool, stretch[0])
                    stretch += 1
                job.output.size += turn.cursor.at
                ends[job.row] = job.output.size
                job.row += 1
            else:
                RowCoder.unpack_some(self, job, rows, most, ends)
        return 0

    cdef void fetch_shortcuts(self, size_t most) noexcept nogil:
        """Tables that have left the cache come back far faster in order."""
        fetch(self.tables.class_shortcuts, 256 * self.context_count * sizeof(uint16_t), most)
        fetch(self.tables.member_shortcuts, 256 * self.speller.class_count, most)

    cdef double measure(self, Job job, const uint8_t* text, size_t size) except -1 nogil:
        cdef Search search
        cdef uint64_t bits = END_BITS
        search.before = search.size = 0
        while self.next_segment(&search, job, text, size, False):
            bits += search.steps[search.size] >> COST_SHIFT
        return bits

    def costs(self, bytes text not None):
        cdef Job job = Job()
        cdef Search search
        cdef size_t place, end
        cdef list costs = []
        search.before = search.size = 0
        while self.next_segment(&search, job, text, len(text), False):
            place = 0
            while place < search.size:
                end = search.ends[place]
                bits = <uint8_t>self.transition(&search, place) + edge_at(&search, end).length
                costs.append((search.before + end, float(bits)))
                place = end
        return [*costs, (len(text), float(END_BITS))]

    def tally(self, column):
        cdef Job job = Job()
        cdef Rows rows = Rows(column)
        counts, pairs = new_symbols(self.symbol_count), new_symbols(self.context_count * self.speller.class_count)
        cdef SymbolView count_view = SymbolView(counts), pair_view = SymbolView(pairs)
        cdef Search search
        cdef size_t index, place, row
        memset(count_view.data, 0, 4 * count_view.count)
        memset(pair_view.data, 0, 4 * pair_view.count)
        with nogil:
            for index in range(rows.count):
                search.before = search.size = 0
                while self.next_segment(&search, job, row_start(rows, index), row_size(rows, index), True):
                    place = 0
                    while place < search.size:
                        row, place = edge_at(&search, place).right * self.speller.class_count, search.ends[place]
                        count_view.data[self.numbers[slot_of(search.steps[place])]] += 1
                        pair_view.data[row + edge_at(&search, place).left] += 1
                count_work(job, row_size(rows, index))
        return counts, pairs


cdef inline void fetch(const void* table, size_t size, size_t most) noexcept nogil:
    cdef size_t at
    for at in range(0, size if size <= most else 0, 64):
        prefetch(<const char*>table + at)


cdef inline int checkpoint_if_long(size_t size) except -1 nogil:
    """Called as the output doubles, which takes far less time than writing it did."""
    return checkpoint() if size >> 22 else 0
