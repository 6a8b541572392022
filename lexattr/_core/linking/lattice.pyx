"""Viterbi's algorithm: the cheapest way to cut a text into the strings of a trie."""

from cpython.array cimport array
from libc.stdint cimport uint32_t, uint64_t

from lexattr._core.attraction.terms cimport Numbers, append, items_of
from lexattr._core.common.runtime cimport Arena


# Every node is within these arrays. Each step to a parent shortens the string by one, and so ends at node 0.
cdef struct Trie:
    const uint32_t* parents
    const uint32_t* costs
    const uint32_t* lengths


def cheapest_path(array deepest not None, array parents not None, array costs not None):
    cdef size_t place = 0, size = len(deepest), nodes = len(parents)
    cdef Arena arena = Arena()
    cdef Trie trie
    trie.costs = items_of(costs, 1ULL << 32)
    trie.parents = items_of(parents, nodes)
    cdef const uint32_t* longest = items_of(deepest, nodes)
    if len(costs) != len(parents):
        raise ValueError("a number is out of range")
    trie.lengths = find_lengths(trie.parents, nodes, arena)
    cdef uint64_t* rest = <uint64_t*>arena.allocate(size + 1, sizeof(uint64_t))
    cdef uint32_t* first = <uint32_t*>arena.allocate(size + 1, sizeof(uint32_t))
    cdef Numbers path = Numbers()
    with nogil:
        if not fill(trie, longest, size, rest, first):
            raise ValueError("a string is empty, or runs past the end")
        while place < size:
            append(path, first[place])
            place += trie.lengths[first[place]]
    return path.to_array()


cdef bint fill(Trie trie, const uint32_t* deepest, size_t size, uint64_t* rest, uint32_t* first) noexcept nogil:
    cdef size_t place = size
    cdef uint32_t node
    cdef uint64_t cost
    while place:
        place -= 1
        node = deepest[place]
        if not 0 < trie.lengths[node] <= size - place:
            return False
        while node:
            cost = trie.costs[node] + rest[place + trie.lengths[node]]
            if not first[place] or cost <= rest[place]:
                rest[place], first[place] = cost, node
            node = trie.parents[node]
    return True


cdef uint32_t* find_lengths(const uint32_t* parents, size_t nodes, Arena arena) except NULL:
    cdef uint32_t* lengths = <uint32_t*>arena.allocate(nodes + 1, sizeof(uint32_t))
    cdef size_t node
    for node in range(1, nodes):
        if parents[node] >= node:
            raise ValueError("a node comes before its parent")
        lengths[node] = lengths[parents[node]] + 1
    return lengths
