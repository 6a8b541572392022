"""Finds a sequence's most frequent n-graphs, replaces them by non-terminals, and puts them back.

An n-graph is one number, 21 bits to a symbol, so that numbers and n-graphs sort alike.
"""

cimport cython
from libc.stdint cimport uint8_t, uint32_t, uint64_t
from libc.stdlib cimport qsort
from libc.string cimport memcpy, memset

from lexattr._core.common.characters cimport SymbolView, copy_symbols, new_symbols
from lexattr._core.common.runtime cimport Arena, Buffer, bit_length, checkpoint, fail

import os

from lexattr._errors import check_integer


cdef enum:
    SYMBOL_BITS = 21
    SYMBOL_LIMIT = 1 << SYMBOL_BITS
    FIRST_TABLE_BITS = 10
    CHECKPOINT_MASK = (1 << 21) - 1

MAX_SYMBOLS = SYMBOL_LIMIT

# No result depends on the hash. It is seeded so that no text can be built to collide.
cdef uint64_t HASH_SEED = int.from_bytes(os.urandom(8), "little")


cdef struct Slot:
    uint64_t graph  # The key.
    uint64_t value  # 0 in an empty slot.


@cython.final
cdef class GraphTable:
    """Maps n-graphs to numbers above 0. Half its slots at least are empty, so every search ends."""

    cdef Buffer storage  # Owns the slots.
    cdef Slot* slots  # Open addressing.
    cdef int bits  # log2 of the number of slots.
    cdef size_t used  # How many `count` has filled.

    def __cinit__(self, int bits):
        self.storage = Buffer()
        self.slots = <Slot*>self.storage.reserve(sizeof(Slot) << bits)
        self.bits = bits
        memset(self.slots, 0, sizeof(Slot) << bits)

    cdef inline Slot* slot_of(self, uint64_t graph) noexcept nogil:
        cdef uint64_t mixed = (graph ^ HASH_SEED) * <uint64_t>0x9E3779B97F4A7C15ULL
        cdef size_t index = (mixed ^ mixed >> 32) * <uint64_t>0xD6E8FEB86659FD93ULL >> (64 - self.bits)
        while self.slots[index].value and self.slots[index].graph != graph:
            index = (index + 1) & ((<size_t>1 << self.bits) - 1)
        return self.slots + index

    cdef inline int count(self, uint64_t graph) except -1 nogil:
        cdef Slot* slot = self.slot_of(graph)
        slot.value += 1
        if slot.value == 1:
            slot.graph = graph
            self.used += 1
            if self.used >> (self.bits - 1):
                self.grow()
        return 0

    cdef int grow(self) except -1 with gil:
        cdef GraphTable larger = GraphTable(self.bits + 1)
        cdef size_t index
        with nogil:
            for index in range(<size_t>1 << self.bits):
                if self.slots[index].value:
                    larger.slot_of(self.slots[index].graph)[0] = self.slots[index]
                pace(index)
        self.storage, self.slots, self.bits = larger.storage, larger.slots, larger.bits
        return 0


def most_frequent(symbols, n, count, bytes barred not None):
    check_integer("n", n, 2, 3)
    check_integer("count", count, 1, MAX_SYMBOLS)
    cdef SymbolView view = SymbolView(symbols)
    cdef GraphTable counts = GraphTable(FIRST_TABLE_BITS)
    cdef Buffer buffer = Buffer()
    cdef const uint8_t* is_barred = barred
    cdef size_t barred_size = len(barred), length = n, wanted = count, run = 0, index, found
    cdef Slot* ranked = <Slot*>buffer.reserve(2 * wanted * sizeof(Slot))
    cdef uint64_t graph = 0, mask = (<uint64_t>1 << SYMBOL_BITS * length) - 1
    cdef uint32_t symbol
    with nogil:
        for index in range(view.count):
            symbol = checked_symbol(view.data[index])
            graph = (graph << SYMBOL_BITS | symbol) & mask
            run = 0 if symbol < barred_size and is_barred[symbol] else run + 1
            if run >= length:
                counts.count(graph)
            pace(index)
        found = rank(counts, ranked, wanted)
    bodies = new_symbols(found * length)
    view = SymbolView(bodies)
    for index in range(found * length):
        graph = ranked[index // length].graph
        view.data[index] = graph >> SYMBOL_BITS * (length - 1 - index % length) & (SYMBOL_LIMIT - 1)
    return bodies


cdef size_t rank(GraphTable counts, Slot* ranked, size_t wanted) noexcept nogil:
    """Leave the best slots in `ranked`, which has room for twice `wanted`, and return how many there are."""
    cdef Slot worst = Slot(<uint64_t>-1, 2)
    cdef size_t found = 0, index
    for index in range(<size_t>1 << counts.bits):
        if compare(counts.slots + index, &worst) < 0:
            ranked[found] = counts.slots[index]
            found += 1
            if found == 2 * wanted:
                qsort(ranked, found, sizeof(Slot), compare)
                found = wanted
                worst = ranked[found - 1]
    qsort(ranked, found, sizeof(Slot), compare)
    return min(found, wanted)


cdef int compare(const void* left, const void* right) noexcept nogil:
    cdef const Slot* first = <const Slot*>left
    cdef const Slot* second = <const Slot*>right
    if first.value != second.value:
        return -1 if first.value > second.value else 1
    return (first.graph > second.graph) - (first.graph < second.graph)


@cython.final
cdef class Substitution:
    """One pass of rules. It never changes, so threads may share it."""

    cdef size_t n  # The symbols in a body: 2 or 3.
    cdef uint32_t first  # The first rule's non-terminal.
    cdef uint32_t rules  # How many.
    cdef GraphTable rule_for  # The rule's number, counted from 1.

    def __cinit__(self, bodies, n, first):
        cdef SymbolView view = checked_rules(bodies, n, first)
        cdef uint32_t rule
        cdef uint64_t graph
        self.n = n
        self.first = first
        self.rules = view.count // self.n
        # Most searches fail, and a sparse table ends those at the first slot.
        self.rule_for = GraphTable(bit_length(self.rules) + 3)
        for rule in range(self.rules):
            graph = graph_at(view.data + rule * self.n, self.n)
            self.rule_for.slot_of(graph)[0] = Slot(graph, rule + 1)

    def apply(self, symbols):
        cdef SymbolView view = SymbolView(symbols)
        output = new_symbols(view.count)
        cdef SymbolView written = SymbolView(output)
        cdef size_t position = 0, count = 0
        cdef uint64_t rule
        with nogil:
            while position < view.count:
                rule = 0
                if position + self.n <= view.count:
                    rule = self.rule_for.slot_of(graph_at(view.data + position, self.n)).value
                written.data[count] = self.first + rule - 1 if rule else checked_symbol(view.data[position])
                position += self.n if rule else 1
                pace(count)
                count += 1
        written = None
        del output[count:]
        return output

    def uses(self, symbols):
        cdef SymbolView view = SymbolView(symbols)
        cdef Arena arena = Arena()
        # The last count is of all the other symbols.
        cdef size_t* counts = <size_t*>arena.allocate(self.rules + 1, sizeof(size_t))
        cdef size_t index
        with nogil:
            for index in range(view.count):
                counts[min(view.data[index] - self.first, self.rules)] += 1
        return [counts[index] for index in range(self.rules)]


@cython.final
cdef class Expansion:
    """The rules of all passes. It never changes, so threads may share it."""

    cdef size_t n  # The symbols in a body: 2 or 3.
    cdef uint32_t first  # The first rule's non-terminal.
    cdef uint32_t rules  # How many.
    cdef Buffer storage  # Owns the bodies.
    cdef uint32_t* bodies  # End to end, in the order of their rules.

    def __cinit__(self, bodies, n, first):
        cdef SymbolView view = checked_rules(bodies, n, first)
        self.n = n
        self.first = first
        self.rules = view.count // self.n
        self.storage = Buffer()
        self.bodies = <uint32_t*>self.storage.reserve(view.count * sizeof(uint32_t))
        if view.count:
            memcpy(self.bodies, view.data, view.count * sizeof(uint32_t))

    def apply(self, symbols, size_t limit):
        cdef SymbolView view = SymbolView(symbols)
        cdef Buffer stack = Buffer(), storage = Buffer()
        # A body holds only earlier rules, so a descent meets each rule once at most.
        cdef uint32_t* pending = <uint32_t*>stack.reserve((self.rules * self.n + 1) * sizeof(uint32_t))
        cdef uint32_t* output = NULL
        cdef size_t count = 0, room = 0, depth, index, part
        cdef uint32_t rule
        with nogil:
            for index in range(view.count):
                pending[0] = view.data[index]
                depth = 1
                while depth:
                    depth -= 1
                    rule = pending[depth] - self.first
                    if rule < self.rules:
                        for part in range(self.n):
                            pending[depth + part] = self.bodies[(rule + 1) * self.n - 1 - part]
                        depth += self.n
                        continue
                    if count == room:
                        if count == limit:
                            fail("the text is longer than the limit")
                        room = min(limit, 2 * room + view.count)
                        output = <uint32_t*>storage.reserve(room * sizeof(uint32_t))
                    output[count] = pending[depth]
                    pace(count)
                    count += 1
        return copy_symbols(output, count)


cdef inline uint64_t graph_at(const uint32_t* symbols, size_t n) noexcept nogil:
    """Return the n-graph, or a number that is none if a symbol is out of range."""
    cdef uint64_t graph = <uint64_t>symbols[0] << SYMBOL_BITS | symbols[1]
    if (symbols[0] | symbols[1] | symbols[n - 1]) >= SYMBOL_LIMIT:
        return <uint64_t>-1
    return graph if n == 2 else graph << SYMBOL_BITS | symbols[2]


cdef inline int pace(size_t steps) except -1 nogil:
    if steps & CHECKPOINT_MASK == CHECKPOINT_MASK:
        checkpoint()
    return 0


cdef SymbolView checked_rules(bodies, n, first):
    cdef SymbolView view = SymbolView(bodies)
    check_integer("n", n, 2, 3)
    check_integer("first", first, 0, MAX_SYMBOLS - view.count // n)
    cdef size_t length = n, lowest = first, index
    if view.count % length:
        raise ValueError(f"each rule needs {n} symbols")
    for index in range(view.count):
        if view.data[index] >= lowest + index // length:
            fail("a rule of the grammar refers to itself or to a later one")
    return view


cdef inline int checked_symbol(uint32_t symbol) except -1 nogil:
    if symbol >= SYMBOL_LIMIT:
        with gil:
            raise ValueError(f"symbol {symbol} is outside an alphabet of {MAX_SYMBOLS}")
    return symbol
