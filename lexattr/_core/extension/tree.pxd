cimport cython
from libc.stdint cimport uint8_t, uint16_t, uint32_t, uint64_t

from lexattr._core.common.runtime cimport Arena, Buffer


cpdef enum:
    END = 256
    NOVEL = 257
    SYMBOLS = 258
    MAX_ORDER = 32
    MAX_COUNT = 1 << 26
    MAX_SIZE = 1 << 23
    PRECISION = 31
    MIXTURE_WEIGHT = 4
    TOTAL_BITS = 24
    TOTAL = 1 << <int>TOTAL_BITS


cdef enum:
    # About a twentieth of a second of the cheapest steps.
    WORK_BETWEEN_CHECKPOINTS = 1 << 24


# A string: its label, then its parent's string. It is a context if it has extensions.
cdef struct Node:
    uint64_t expansion  # What scales the suffix's probabilities of the other symbols, with PRECISION bits.
    uint32_t first_extension  # Its place in the tree's extensions.
    uint32_t suffix  # The longest context that is a proper suffix of the string. The root is its own.
    uint32_t parent  # The root is its own.
    uint32_t sibling  # The next one, or 0. A first child follows its parent.
    uint32_t total  # How often the string occurred.
    uint16_t extension_count  # 0 unless it is a context.
    uint16_t label  # The string's earliest symbol.
    uint16_t distinct  # How many different symbols followed it.
    uint8_t depth  # The string's length.
    uint8_t has_children  # Set, like `sibling`, by `finish`.


cdef struct Edge:
    uint32_t key  # The parent and the label, from `edge_key`.
    uint32_t child  # 0 in an empty slot.


cdef struct Extension:
    uint32_t probability  # With PRECISION fractional bits.
    uint32_t count  # How often the symbol followed the context.
    uint16_t symbol  # A context's extensions are in rising order.


# Some symbols, in rising order.
cdef struct Subset:
    uint32_t size
    uint16_t[<int>SYMBOLS] symbols


# A symbol's share of TOTAL.
cdef struct Interval:
    uint32_t symbol
    uint32_t start
    uint32_t size


@cython.final
cdef class ContextTree:
    cdef Subset letters  # The alphabet.
    cdef readonly bint mixture  # The estimator, or else method C.
    cdef readonly size_t limit  # The most nodes and extensions together.
    cdef readonly uint32_t height  # The greatest depth, set by `finish`.
    cdef Buffer node_buffer, extension_buffer  # Own the nodes and the extensions.
    cdef Arena arena  # Owns the edges.
    cdef Node* nodes  # Depth first.
    cdef Extension* extensions  # In the order of their nodes.
    # A hash table, made by `finish`.
    cdef Edge* edges
    cdef uint32_t slot_shift, slot_mask  # Make a hash a slot of `edges`, and wrap a search.
    cdef uint32_t node_count, extension_count  # How many are in use.
    cdef uint32_t[<int>MAX_ORDER + 1] path  # The way from the root to the newest node.
    # Each is indexed by symbol, and points to the distribution of its depth or of an earlier one.
    cdef const uint32_t* shorter[<int>MAX_ORDER + 2]
    cdef uint32_t[<int>MAX_ORDER + 2][<int>SYMBOLS] distributions  # What `shorter` points into.

    cdef uint32_t estimate(self, uint64_t count, uint64_t total, uint64_t distinct, uint64_t shorter) noexcept nogil
    cdef int add_node(
        self, uint32_t depth, uint32_t label, uint32_t total, uint32_t distinct, const Subset* chosen,
        const uint32_t* counts,
    ) except -1 nogil
    cdef void prune(self, uint32_t index) noexcept nogil
    cdef uint32_t find_context(self, const uint8_t* text, size_t position, bint anchored) noexcept nogil
    cdef int locate_interval(self, uint32_t context, uint32_t wanted, uint32_t target, Interval* found) except -1 nogil
    cdef uint32_t context_at(self, uint32_t index) noexcept nogil


cdef inline uint64_t one() noexcept nogil:
    return <uint64_t>1 << PRECISION
