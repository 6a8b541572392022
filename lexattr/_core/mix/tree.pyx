"""The binary tree whose decisions code a symbol."""

cimport cython
from libc.stdint cimport int32_t, int64_t, uint32_t
from libc.string cimport memcpy

from lexattr._core.common.runtime cimport Arena, bit_length
from lexattr._core.mix.limits cimport MAX_LEAVES

from lexattr._errors import LexattrError

cdef enum:
    TREELET = 16


# A leaf or a node, before it is numbered.
cdef struct Draft:
    int64_t weight  # The sum of its leaves'.
    uint32_t leaves  # 1 for a leaf.
    uint32_t[2] children  # A node's, as drafts.
    uint32_t group  # A leaf's.
    uint32_t first_rank  # Of its leaves.
    uint32_t depth  # 0 at the top.
    int32_t number  # A node's, or ~rank for a leaf.


cdef struct Keyed:
    int64_t key  # The least leaves a heap first.
    uint32_t draft  # It also breaks ties.


cdef struct Heap:
    Keyed* items  # A binary heap.
    size_t size  # How many are in use.


@cython.final
cdef class SymbolTree:
    def __init__(self, groups):
        cdef list fields = list(groups)
        cdef long long leaves = sum([size for _, _, size in fields])
        if not 0 < leaves <= MAX_LEAVES:
            raise LexattrError("an alphabet is empty or too large")
        self.allocate(len(fields), leaves)
        cdef Builder builder = Builder(leaves)
        cdef size_t group
        cdef long long word_class, last_class = 0
        for group in range(self.group_count):
            self.sizes[group] = fields[group][2]
            if self.sizes[group]:
                word_class = fields[group][0]
                if word_class != last_class:
                    builder.close_class()
                last_class = word_class
                builder.offer(&builder.members, builder.balanced(group, fields[group][1], self.sizes[group]))
        with nogil:
            builder.close_class()
            builder.huffman(&builder.classes)
            builder.rank_leaves(self)
            builder.number_nodes(self)

    cdef int allocate(self, size_t group_count, size_t leaves) except -1:
        self.arena = Arena()
        self.group_count = group_count
        self.node_count = leaves - 1
        self.nodes = <Node*>self.arena.allocate(self.node_count, sizeof(Node))
        self.sizes = <uint32_t*>self.arena.allocate(2 * group_count + leaves + 1, sizeof(uint32_t))
        self.first_ranks = self.sizes + group_count
        self.groups = self.first_ranks + group_count
        return 0

    cpdef SymbolTree copy(self):
        cdef SymbolTree twin = SymbolTree.__new__(SymbolTree)
        twin.allocate(self.group_count, self.node_count + 1)
        twin.root = self.root
        memcpy(twin.nodes, self.nodes, self.node_count * sizeof(Node))
        memcpy(twin.sizes, self.sizes, (2 * self.group_count + self.node_count + 2) * sizeof(uint32_t))
        return twin

    cdef void add_mass(self, uint32_t rank, uint32_t amount) noexcept nogil:
        cdef int32_t number = self.root
        cdef Node* node
        cdef int side
        while number >= 0:
            node = &self.nodes[number]
            side = rank >= node.split
            node.masses[side] += amount
            number = -1 if ends_at(node, side) else node.children[side]

    def fill(self, masses):
        cdef size_t group
        for group in range(min(self.group_count, <size_t>len(masses))):
            if self.sizes[group]:
                self.add_mass(self.first_ranks[group], masses[group])

    def first_masses(self):
        cdef list masses = self.leaf_masses()
        return [masses[self.first_ranks[group]] for group in range(self.group_count)]

    def leaf_masses(self):
        cdef list masses = [0] * <Py_ssize_t>(self.node_count + 2)
        cdef size_t number
        cdef int side
        for number in range(self.node_count):
            for side in range(2):
                if ends_at(&self.nodes[number], side):
                    masses[leaf_rank(&self.nodes[number], side)] = self.nodes[number].masses[side]
        return masses


@cython.final
cdef class Builder:
    """A tree of n leaves has 2n - 1 drafts, the last of them its top, and no heap holds more than n."""

    cdef Arena arena  # Owns the arrays.
    cdef Draft* drafts  # Children before their parents.
    cdef uint32_t count  # How many have been made.
    cdef Heap members  # The groups of the class in hand. Later, a treelet's frontier.
    cdef Heap classes  # The finished classes. Later, the roots of treelets to come.
    cdef uint32_t* partial  # The nodes of treelets that are not full, then those of the one in hand.

    def __cinit__(self, size_t leaves):
        self.arena = Arena()
        self.drafts = <Draft*>self.arena.allocate(2 * leaves, sizeof(Draft))
        self.members.items = <Keyed*>self.arena.allocate(leaves, sizeof(Keyed))
        self.classes.items = <Keyed*>self.arena.allocate(leaves, sizeof(Keyed))
        self.partial = <uint32_t*>self.arena.allocate(leaves, sizeof(uint32_t))

    cdef uint32_t join(self, uint32_t left, uint32_t right) noexcept nogil:
        cdef Draft* draft = &self.drafts[self.count]
        draft.weight = self.drafts[left].weight + self.drafts[right].weight
        draft.leaves = self.drafts[left].leaves + self.drafts[right].leaves
        draft.children[0] = left
        draft.children[1] = right
        self.count += 1
        return self.count - 1

    cdef uint32_t balanced(self, uint32_t group, int64_t weight, uint32_t size) noexcept nogil:
        cdef uint32_t left
        if size > 1:
            left = self.balanced(group, weight, size // 2)
            return self.join(left, self.balanced(group, weight, size - size // 2))
        self.drafts[self.count].weight = weight
        self.drafts[self.count].leaves = 1
        self.drafts[self.count].group = group
        self.count += 1
        return self.count - 1

    cdef void offer(self, Heap* heap, uint32_t draft) noexcept nogil:
        push(heap, self.drafts[draft].weight, draft)

    cdef uint32_t huffman(self, Heap* heap) noexcept nogil:
        cdef uint32_t left
        while heap.size > 1:
            left = pop(heap)
            self.offer(heap, self.join(left, pop(heap)))
        return pop(heap)

    cdef void close_class(self) noexcept nogil:
        if self.members.size:
            self.offer(&self.classes, self.huffman(&self.members))

    cdef void rank_leaves(self, SymbolTree tree) noexcept nogil:
        cdef Draft* draft
        cdef Draft* child
        cdef uint32_t rank
        cdef int index, side
        self.drafts[self.count - 1].first_rank = 1
        for index in range(<int>self.count - 1, -1, -1):
            draft = &self.drafts[index]
            rank = draft.first_rank
            if draft.leaves == 1:
                draft.number = ~<int32_t>rank
                tree.groups[rank] = draft.group
                tree.first_ranks[draft.group] = rank
                continue
            for side in range(2):
                child = &self.drafts[draft.children[side]]
                child.first_rank = rank
                child.depth = draft.depth + 1
                rank += child.leaves

    cdef void offer_node(self, Heap* heap, uint32_t draft) noexcept nogil:
        if self.drafts[draft].leaves > 1:
            push(heap, -self.drafts[draft].weight, draft)

    cdef void treelets(self) noexcept nogil:
        cdef Heap* roots = &self.classes
        cdef Heap* frontier = &self.members
        cdef uint32_t full = 0, waiting = 0, size, index, draft
        self.offer_node(roots, self.count - 1)
        while roots.size:
            self.offer_node(frontier, pop(roots))
            size = 0
            while frontier.size and size < TREELET:
                draft = self.partial[waiting + size] = pop(frontier)
                size += 1
                self.offer_node(frontier, self.drafts[draft].children[0])
                self.offer_node(frontier, self.drafts[draft].children[1])
            for index in range(frontier.size):
                self.offer_node(roots, frontier.items[index].draft)
            frontier.size = 0
            if size < TREELET:
                waiting += size
                continue
            for index in range(size):
                self.drafts[self.partial[waiting + index]].number = full + index
            full += size
        for index in range(waiting):
            self.drafts[self.partial[index]].number = full + index

    cdef void number_nodes(self, SymbolTree tree) noexcept nogil:
        cdef Draft* top = &self.drafts[self.count - 1]
        cdef Draft* draft
        cdef Node* node
        cdef uint32_t index
        cdef int side
        self.treelets()
        tree.root = top.number
        for index in range(self.count):
            draft = &self.drafts[index]
            if draft.leaves > 1:
                node = &tree.nodes[draft.number]
                node.split = self.drafts[draft.children[1]].first_rank
                node.rarity = bit_length(top.weight // max(draft.weight, 1))
                node.flags = min(draft.depth // 2, <uint32_t>DEPTH_CLASSES - 1) << 2
                for side in range(2):
                    node.children[side] = max(self.drafts[draft.children[side]].number, 0)
                    node.flags |= (self.drafts[draft.children[side]].leaves == 1) << side


cdef inline bint precedes(Keyed first, Keyed second) noexcept nogil:
    return first.key < second.key or (first.key == second.key and first.draft < second.draft)


cdef void push(Heap* heap, int64_t key, uint32_t draft) noexcept nogil:
    cdef Keyed item = Keyed(key, draft)
    cdef size_t hole = heap.size
    heap.size += 1
    while hole and precedes(item, heap.items[(hole - 1) // 2]):
        heap.items[hole] = heap.items[(hole - 1) // 2]
        hole = (hole - 1) // 2
    heap.items[hole] = item


cdef uint32_t pop(Heap* heap) noexcept nogil:
    cdef uint32_t least = heap.items[0].draft
    heap.size -= 1
    cdef Keyed item = heap.items[heap.size]
    cdef size_t hole = 0, child = 1
    while child < heap.size:
        child += child + 1 < heap.size and precedes(heap.items[child + 1], heap.items[child])
        if not precedes(heap.items[child], item):
            break
        heap.items[hole] = heap.items[child]
        hole, child = child, 2 * child + 1
    heap.items[hole] = item
    return least
