"""Ristad and Thomas's extension model: a tree of contexts, each of which predicts only some symbols.

Whoever builds a tree vouches for it: symbols are in the alphabet, siblings have rising labels, no depth passes
MAX_ORDER, a context's counts add up to at most its total, and `distinct` counts its successors.
"""

import os

cimport cython
from libc.stdint cimport uint8_t, uint32_t, uint64_t
from libc.string cimport memset

from lexattr._core.common.runtime cimport Arena, Buffer, bit_length, fail

ONE = one()

# Where an edge is kept decides no bitstream, so the hash can be one that a hostile model cannot aim at.
cdef uint64_t MULTIPLIER = int.from_bytes(os.urandom(8), "little") | 1


@cython.final
cdef class ContextTree:
    """Built depth first by `add`, from a root that has every symbol as an extension. Read-only after `finish`."""

    def __cinit__(self, list alphabet not None, bint mixture, size_t limit=MAX_SIZE):
        fill(&self.letters, alphabet)
        self.mixture = mixture
        self.limit = min(limit, <size_t>MAX_SIZE)
        self.node_buffer, self.extension_buffer, self.arena = Buffer(), Buffer(), Arena()
        for symbol in alphabet:
            self.distributions[0][symbol] = ONE // len(alphabet)
        self.shorter[0] = self.distributions[0]

    @property
    def alphabet(self):
        return [self.letters.symbols[rank] for rank in range(self.letters.size)]

    def __len__(self):
        return self.node_count

    @property
    def size(self):
        return self.node_count + self.extension_count

    cdef uint32_t estimate(self, uint64_t count, uint64_t total, uint64_t distinct, uint64_t shorter) noexcept nogil:
        cdef uint64_t weight, unseen
        if total == 0:
            return <uint32_t>shorter
        if self.mixture:
            weight = MIXTURE_WEIGHT * distinct
            return <uint32_t>((count * one() + weight * shorter) // (total + weight))
        # A symbol with no count is itself unseen, so the divisor is not zero.
        unseen = self.letters.size - distinct
        weight = min(distinct, unseen)
        return <uint32_t>(count * one() // (total + weight) if count else weight * one() // (unseen * (total + weight)))

    def add(self, uint32_t depth, uint32_t label, uint32_t total, uint32_t distinct, dict counts not None):
        cdef Subset chosen
        cdef uint32_t[<int>SYMBOLS] by_symbol
        if depth > (min(self.nodes[self.node_count - 1].depth + 1, <int>MAX_ORDER) if self.node_count else 0):
            raise IndexError("a node needs a parent")
        fill(&chosen, sorted(counts))
        for symbol, count in counts.items():
            by_symbol[symbol] = count
        return self.add_node(depth, label, total, distinct, &chosen, by_symbol)

    cdef int add_node(
        self, uint32_t depth, uint32_t label, uint32_t total, uint32_t distinct, const Subset* chosen,
        const uint32_t* counts,
    ) except -1 nogil:
        if self.node_count + 1 + self.extension_count + chosen.size > self.limit:
            fail("the extension model is too large")
        self.nodes = <Node*>self.node_buffer.reserve((self.node_count + 1) * sizeof(Node))
        self.extensions = <Extension*>self.extension_buffer.reserve(
            (self.extension_count + chosen.size) * sizeof(Extension)
        )
        cdef Node* node = self.nodes + self.node_count
        node.parent = self.path[depth - 1] if depth else 0
        node.label = label
        node.suffix = self.context_at(node.parent) if depth else 0
        node.total = total
        node.expansion = one()
        node.first_extension = self.extension_count
        node.extension_count = chosen.size
        node.distinct = distinct
        node.has_children = False
        node.sibling = 0
        node.depth = depth

        cdef const uint32_t* shorter = self.shorter[depth]
        cdef uint32_t* distribution = self.distributions[depth + 1]
        cdef Extension* own = self.extensions + self.extension_count
        cdef uint64_t spare = one(), others = 0
        cdef uint32_t rank, symbol
        if chosen.size:
            for rank in range(self.letters.size):
                others += shorter[self.letters.symbols[rank]] + 1
            for rank in range(chosen.size):
                symbol = own[rank].symbol = chosen.symbols[rank]
                own[rank].count = counts[symbol]
                own[rank].probability = self.estimate(counts[symbol], total, distinct, shorter[symbol])
                spare -= own[rank].probability
                others -= shorter[symbol] + 1
            node.expansion = spare * one() // others if others else 0
            # The product can wrap only for an extension, whose entry is replaced.
            for rank in range(self.letters.size):
                symbol = self.letters.symbols[rank]
                distribution[symbol] = <uint32_t>(node.expansion * (shorter[symbol] + 1) >> PRECISION)
            for rank in range(chosen.size):
                distribution[own[rank].symbol] = own[rank].probability
            shorter = distribution
        self.path[depth] = self.node_count
        self.shorter[depth + 1] = shorter
        self.node_count += 1
        self.extension_count += chosen.size
        return self.node_count - 1

    cdef void prune(self, uint32_t index) noexcept nogil:
        if index == self.node_count - 1 and not self.nodes[index].extension_count:
            self.node_count -= 1

    def finish(self):
        cdef int slot_bits = bit_length(3 * self.node_count)
        cdef Edge* edges = <Edge*>self.arena.allocate(<size_t>1 << slot_bits, sizeof(Edge))
        # The hash and the index of the newest node of each depth.
        cdef uint64_t[<int>MAX_ORDER + 1] hashes
        cdef uint32_t[<int>MAX_ORDER + 1] newest
        cdef uint32_t index, slot
        cdef Node* node
        self.slot_shift, self.slot_mask = 64 - slot_bits, (<uint32_t>1 << slot_bits) - 1
        hashes[0] = 0
        with nogil:
            for index in range(1, self.node_count):
                node = self.nodes + index
                self.height = max(self.height, <uint32_t>node.depth)
                if node.parent == index - 1:
                    self.nodes[node.parent].has_children = True
                else:
                    self.nodes[newest[node.depth]].sibling = index
                newest[node.depth] = index
                hashes[node.depth] = lengthen(hashes[node.depth - 1], node.label)
                slot = <uint32_t>(hashes[node.depth] >> self.slot_shift)
                while edges[slot].child:
                    slot = (slot + 1) & self.slot_mask
                edges[slot] = Edge(edge_key(node.parent, node.label), index)
        self.edges = edges

    @property
    def parameters(self):
        cdef uint32_t index, count = 0
        for index in range(self.node_count):
            count += min(<uint32_t>self.nodes[index].extension_count, self.letters.size - 1)
        return count

    def describe(self, uint32_t index):
        if index >= self.node_count:
            raise IndexError("no such node")
        cdef const Node* node = self.nodes + index
        cdef const Extension* own = self.extensions + node.first_extension
        extensions = {
            own[rank].symbol: (own[rank].count, own[rank].probability) for rank in range(node.extension_count)
        }
        return node.parent, node.label, node.suffix, node.total, node.expansion, extensions

    def find(self, bytes text not None, size_t position, bint anchored):
        if position > <size_t>len(text) or self.edges == NULL:
            raise IndexError("no such position")
        return self.find_context(text, position, anchored)

    cdef uint32_t find_context(self, const uint8_t* text, size_t position, bint anchored) noexcept nogil:
        """An edge's slot comes from the text, not from the edge before, so the cache misses of a search overlap."""
        cdef uint32_t index = 0, label, slot, key
        cdef uint64_t hashed = 0
        cdef size_t length
        for length in range(1, position + anchored + 1):
            label = text[position - length] if length <= position else <uint32_t>END
            hashed = lengthen(hashed, label)
            slot, key = <uint32_t>(hashed >> self.slot_shift), edge_key(index, label)
            # At most a third of the slots are used.
            while self.edges[slot].key != key:
                if not self.edges[slot].child:
                    return self.context_at(index)
                slot = (slot + 1) & self.slot_mask
            index = self.edges[slot].child
        return self.context_at(index)

    def locate(self, uint32_t context, uint32_t wanted, uint32_t target):
        cdef Interval found
        if context >= self.node_count:
            raise IndexError("no such node")
        self.locate_interval(context, wanted, target, &found)
        return found.symbol, found.start, found.size

    cdef int locate_interval(self, uint32_t context, uint32_t wanted, uint32_t target, Interval* found) except -1 nogil:
        """Return the number of steps taken."""
        cdef uint64_t scale = <uint64_t>(TOTAL - self.letters.size) << (PRECISION - TOTAL_BITS)
        cdef uint32_t start = 0, size, rank, symbol
        cdef int steps = 0
        cdef const Node* node
        cdef const Extension* own
        cdef uint8_t[<int>SYMBOLS] excluded
        memset(excluded, 0, sizeof(excluded))
        while True:
            node = self.nodes + context
            own = self.extensions + node.first_extension
            for rank in range(node.extension_count):
                symbol = own[rank].symbol
                # Unless the symbol is excluded, this is its probability, at most one, so nothing has wrapped.
                size = 1 + <uint32_t>(scale * own[rank].probability >> (2 * PRECISION - TOTAL_BITS))
                # An excluded symbol has failed the test below once, and with no size it fails again.
                size &= <uint32_t>excluded[symbol] - 1
                excluded[symbol] = True
                if symbol == wanted or start + size > target:
                    found[0] = Interval(symbol, start, size)
                    return steps + rank
                start += size
            if context == 0:
                fail("the coded data names no symbol")
            steps += node.extension_count
            scale = multiply(scale, node.expansion)
            context = node.suffix

    cdef uint32_t context_at(self, uint32_t index) noexcept nogil:
        return index if self.nodes[index].extension_count else self.nodes[index].suffix


cdef inline uint64_t lengthen(uint64_t hashed, uint32_t label) noexcept nogil:
    return ((hashed ^ hashed >> 32) + label + 1) * MULTIPLIER


cdef inline uint32_t edge_key(uint32_t parent, uint32_t label) noexcept nogil:
    """Never 0, which an empty slot has. An index has 23 bits."""
    return parent << 9 | (label + 1)


cdef inline uint64_t multiply(uint64_t left, uint64_t right) noexcept nogil:
    """Return left * right >> PRECISION, with no 128-bit product."""
    cdef uint64_t fraction = left & (one() - 1)
    return (left >> PRECISION) * right + fraction * (right >> PRECISION) + (
        fraction * (right & (one() - 1)) >> PRECISION
    )


cdef int fill(Subset* subset, list symbols) except -1:
    if symbols != sorted(set(symbols).intersection(range(<int>SYMBOLS))):
        raise ValueError("symbols must rise, from 0 to NOVEL")
    subset.size = len(symbols)
    for rank, symbol in enumerate(symbols):
        subset.symbols[rank] = symbol
    return 0
