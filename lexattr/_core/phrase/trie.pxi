# Finds symbols by their texts: a trie whose edges are up to eight bytes long, kept in one hash table.

cdef enum:
    STARTS_WORD = 1
    ENDS_WORD = 2
    BRANCH = 1  # In place of ENDS_WORD or 0, it marks an edge that leads to longer texts.
    EDGE_SIZE = 8
    PARENT_SHIFT = 6
    ROOTS = 2  # The parents 0 and STARTS_WORD. Any other is a branch's slot plus this.

# No result depends on the table's hash, so with a secret seed no model can be written to collide.
cdef uint64_t SEED = int.from_bytes(os.urandom(8), "little") | 1


cdef struct Edge:
    uint64_t text  # Padded with zeros.
    uint32_t key  # Its parent, its size and its kind.
    uint8_t left  # These are of the symbol that it ends.
    uint8_t right
    uint8_t length


cdef struct Trie:
    Edge* edges  # Never more than half full. An empty slot has the key 0, and one more such follows the last.
    uint8_t* filter  # A bit is set for each edge, so that most misses read no edge, and mislead no branch.
    uint64_t seed
    uint64_t mask
    uint64_t filter_mask


cdef int make_trie(Trie* trie, Arena arena, size_t edge_count) except -1:
    cdef size_t slots = 1 << bit_length(2 * edge_count)
    trie.seed, trie.mask, trie.filter_mask = SEED, slots - 1, 8 * slots - 1
    trie.filter = <uint8_t*>arena.allocate(slots + 4, 1)
    trie.edges = <Edge*>arena.allocate(slots + 1, sizeof(Edge))
    return 0


cdef inline uint32_t key_of(uint32_t parent, uint32_t size, uint32_t kind) noexcept nogil:
    return parent << PARENT_SHIFT | (size + 1) << 2 | kind


cdef inline size_t place_of(const Trie* trie, uint64_t text, uint64_t salt) noexcept nogil:
    """An edge's bit in the filter is here, plus its kind. The salt is its parent times GOLDEN."""
    return turned((text ^ salt) * trie.seed) & trie.filter_mask


cdef inline uint64_t likely_kinds(const Trie* trie, size_t place) noexcept nogil:
    """Return a bit for each kind of edge that may be there, and more above them."""
    return <uint8_t>(load32(trie.filter + (place >> 3)) >> (place & 7))


cdef inline int64_t find(const Trie* trie, size_t place, uint64_t text, uint32_t key) noexcept nogil:
    """Return the edge's slot, or else the complement of the empty one where it belongs."""
    cdef size_t slot = (place + (key & 3)) & trie.mask
    while unlikely((trie.edges[slot].text ^ text) | (trie.edges[slot].key ^ key) != 0):
        if not trie.edges[slot].key:
            return ~<int64_t>slot
        slot = (slot + 1) & trie.mask
    return slot


cdef int64_t add_edge(Trie* trie, const uint8_t* text, uint32_t parent, uint32_t size, uint32_t kind) noexcept nogil:
    """Return as `find` would have."""
    cdef uint8_t[EDGE_SIZE] padded
    memset(padded, 0, EDGE_SIZE)
    memcpy(padded, text, size)
    cdef size_t place = place_of(trie, load64(padded), parent * GOLDEN)
    cdef int64_t found = find(trie, place, load64(padded), key_of(parent, size, kind))
    trie.filter[(place + kind) >> 3] |= 1 << (place + kind & 7)
    if found < 0:
        trie.edges[~found].text, trie.edges[~found].key = load64(padded), key_of(parent, size, kind)
    return found


cdef int64_t add_text(Trie* trie, const uint8_t* text, size_t size, uint32_t edges) noexcept nogil:
    cdef uint32_t parent = edges & STARTS_WORD
    cdef int64_t found
    while size > EDGE_SIZE:
        found = add_edge(trie, text, parent, EDGE_SIZE, BRANCH)
        parent, text, size = ROOTS + max(found, ~found), text + EDGE_SIZE, size - EDGE_SIZE
    return add_edge(trie, text, parent, size, edges & ENDS_WORD)
