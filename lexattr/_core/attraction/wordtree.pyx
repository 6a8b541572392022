"""Codes a linked text: each term given the one it hangs from, and then the gaps between the terms.

A text is one tree, as deep as the text is long, so nothing here recurses. Its root is its own parent.
"""

from cpython.array cimport array
from libc.stdint cimport int64_t, uint8_t, uint32_t, uint64_t

from lexattr._core.attraction.pairs cimport MAX_TERMS
from lexattr._core.common.rangecoder cimport Coder, RangeCoder, tell
from lexattr._core.common.runtime cimport Arena, checkpoint, fail
from lexattr._core.attraction.successors cimport Successors, add, code_in_turn
from lexattr._core.attraction.terms cimport (
    PUNCTUATION, Span, Vocabulary, check_roles, items_of, new_array, read_character
)

cpdef enum:
    LINK_BITS = 8

cdef enum:
    FORWARD_MASK = (1 << <int>LINK_BITS) - 1

    ANY_TERM = 0
    ROOT = 1
    FIRST_LINKED = 2

    ANY_GAP = 0
    BETWEEN = 1 << 20
    IN_DETAIL = 1 << 21
    TIGHT = 1 << 22
    QUOTED = 1 << 23
    FIT_SHIFT = 24
    MARK_KINDS = 1013
    REMEMBERED_LINES = 4

    CHECKPOINT_TERMS = 1 << 18


# One that waits for its parent.
cdef struct Subtree:
    uint32_t root  # Its place in the order of transmission.
    uint32_t size  # In terms.


def transmission_order(array parents not None):
    cdef size_t size = len(parents)
    cdef const uint32_t* parent_of = items_of(parents, size)
    cdef array order = new_array(size), link_counts = new_array(size)
    cdef Arena arena = Arena()
    # The root is no one's child, so 0 ends a list. Each other term is in one list, and so is pushed at most once.
    cdef uint32_t* last_child = <uint32_t*>arena.allocate(3 * size + 1, sizeof(uint32_t))
    cdef uint32_t* left_sibling = last_child + size
    cdef uint32_t* waiting = left_sibling + size
    cdef uint32_t position, child, backward, forward
    cdef size_t sent = 0, depth = size > 0
    with nogil:
        for position in range(1, size):
            left_sibling[position] = last_child[parent_of[position]]
            last_child[parent_of[position]] = position
        while depth:
            depth -= 1
            position = waiting[depth]
            child, backward, forward = last_child[position], 0, 0
            while child:
                backward += child < position
                forward += child > position
                waiting[depth] = child
                depth += 1
                child = left_sibling[child]
            if max(backward, forward) > FORWARD_MASK:
                break
            order.data.as_uints[sent] = position
            link_counts.data.as_uints[sent] = backward << LINK_BITS | forward
            sent += 1
    if sent != size:
        raise ValueError("the parents do not form a tree of few enough links")
    return order, link_counts


def rebuild(array link_counts not None):
    cdef size_t size = len(link_counts)
    cdef const uint32_t* counts = items_of(link_counts, <uint64_t>1 << 32)
    cdef array order = new_array(size), parents = new_array(size)
    cdef Arena arena = Arena()
    cdef Subtree* subtrees = <Subtree*>arena.allocate(size, sizeof(Subtree))
    cdef uint32_t* above = <uint32_t*>arena.allocate(size, sizeof(uint32_t))
    # Negative offsets wrap, and wrap back when added to a position. Each becomes its term's position in turn.
    cdef uint32_t* offsets = <uint32_t*>order.data.as_voidptr
    cdef uint32_t index, backward, forward, before, start, total
    cdef size_t sent, depth = 0
    cdef Subtree child
    with nogil:
        for sent in reversed(range(size)):
            backward, forward = counts[sent] >> LINK_BITS, counts[sent] & FORWARD_MASK
            if backward + forward > depth:
                fail("the coded links do not form a tree")
            before, total = 0, 1
            for index in range(backward):
                before += subtrees[depth - 1 - index].size
            start = 0 - before
            for index in range(backward + forward):
                depth -= 1
                child = subtrees[depth]
                start += index == backward
                above[child.root] = <uint32_t>sent
                offsets[child.root] += start
                start += child.size
                total += child.size
            offsets[sent] = before
            subtrees[depth] = Subtree(<uint32_t>sent, total)
            depth += 1
        if depth > 1:
            fail("the coded links do not form a tree")
        # The subtrees tile the text, so the positions are a permutation.
        for sent in range(size):
            if sent:
                offsets[sent] += offsets[above[sent]]
            parents.data.as_uints[offsets[sent]] = offsets[above[sent]]
    return order, parents


def count_terms(array terms not None, size_t size):
    cdef const uint32_t* items = items_of(terms, size)
    cdef array counts = new_array(size)
    cdef size_t index
    for index in range(<size_t>len(terms)):
        counts.data.as_uints[items[index]] += 1
    return counts


def code_terms(
    RangeCoder coder not None,
    Successors model not None,
    Successors listed not None,
    array terms not None,
    array order not None,
    array parents not None,
    *,
    bint unigrams,
    bint learn,
    array costs=None,
):
    cdef size_t sent, size = len(terms)
    if not len(order) == len(parents) == len(terms):
        raise ValueError("the order and the parents must be as long as the terms")
    cdef uint32_t* term_at = items_of(terms, MAX_TERMS)
    cdef const uint32_t* positions = items_of(order, size)
    cdef const uint32_t* parent_of = items_of(parents, size)
    cdef double* bits = costs_of(costs, size)
    cdef uint32_t[2] contexts = [ROOT, ANY_TERM]
    cdef uint32_t position, parent, forward
    with nogil:
        for sent in range(size):
            position = positions[sent]
            parent = parent_of[position]
            forward = position > parent
            charge(bits, position, &coder.state, -1)
            contexts[0] = ROOT if parent == position else FIRST_LINKED + 2 * term_at[parent] + forward
            code_in_turn(&coder.state, model, contexts, 1 + unigrams, listed, learn, term_at + position)
            if term_at[position] >= MAX_TERMS:
                fail("the coded data uses a term that it does not list")
            if learn and parent != position:
                add(model, FIRST_LINKED + 2 * term_at[position] + (not forward), term_at[parent], 1)
            charge(bits, position, &coder.state, 1)
            if (sent + 1) % CHECKPOINT_TERMS == 0:
                checkpoint()


cdef inline uint32_t kind(Span term, const uint8_t* roles) noexcept nogil:
    cdef size_t length
    cdef uint32_t code = read_character(term.data, term.size, &length)
    return roles[code] if roles[code] < PUNCTUATION else PUNCTUATION + code % MARK_KINDS


cdef inline int64_t width(Span text) noexcept nogil:
    cdef int64_t characters = 0
    cdef size_t index
    for index in range(text.size):
        characters += text.data[index] & 0xC0 != 0x80
    return characters


cdef inline uint32_t fit(int64_t room) noexcept nogil:
    return (room >= -2) + (room >= 0) + (room >= 2) + (room >= 5) + (room >= 10)


def code_gaps(
    RangeCoder coder not None,
    Successors model not None,
    Successors listed not None,
    array gaps not None,
    array terms not None,
    Vocabulary words not None,
    Vocabulary spaces not None,
    bytes roles not None,
    *,
    uint64_t limit,
    bint learn,
    array costs=None,
):
    cdef const uint8_t* role_of = check_roles(roles)
    cdef const uint32_t* term_at = items_of(terms, words.size)
    cdef uint32_t* gap_at = items_of(gaps, MAX_TERMS)
    cdef size_t position, index, breaks, gap_count = len(gaps), term_count = len(terms)
    cdef double* bits = costs_of(costs, gap_count)
    cdef int64_t[REMEMBERED_LINES] lines = [0, 0, 0, 0]
    cdef int64_t term_width, column = 0, longest = 0
    cdef uint64_t size = 0, line_count = 0
    cdef uint32_t right, left = 0, marks = 0
    cdef uint32_t[3] contexts = [0, 0, ANY_GAP]
    cdef Span term, gap
    with nogil:
        for position in range(gap_count):
            charge(bits, position, &coder.state, -1)
            term = words.span(term_at[position]) if position < term_count else Span(NULL, 0)
            right, term_width = kind(term, role_of) if term.size else 0, width(term)
            contexts[1] = BETWEEN | left << 10 | right
            contexts[0] = contexts[1] | IN_DETAIL | marks | fit(longest - column - 1 - term_width) << FIT_SHIFT
            code_in_turn(&coder.state, model, contexts, 3, listed, learn, gap_at + position)
            if gap_at[position] >= spaces.size:
                with gil:
                    raise ValueError("a number is out of range")
            gap = spaces.span(gap_at[position])
            size += <uint64_t>gap.size + term.size
            if size > limit:
                fail("the coded text is longer than the limit")
            breaks = 0
            for index in range(gap.size):
                breaks += gap.data[index] == c"\n"
            if breaks:
                lines[line_count % REMEMBERED_LINES] = column
                line_count += 1
                longest = max(lines[0], lines[1], lines[2], lines[3])
            for index in range(gap.size):
                column = 0 if gap.data[index] == c"\n" else column + (gap.data[index] & 0xC0 != 0x80)
            column += term_width
            marks = 0 if breaks > 1 else marks & QUOTED
            marks ^= QUOTED if term.size == 1 and term.data[0] == c'"' else 0
            marks |= 0 if gap.size else TIGHT
            left = right
            charge(bits, position, &coder.state, 1)
            if (position + 1) % CHECKPOINT_TERMS == 0:
                checkpoint()


cdef double* costs_of(array costs, size_t size) except? NULL:
    if costs is None:
        return NULL
    if costs.typecode != "d" or <size_t>len(costs) < size:
        raise ValueError('the costs must be an array("d") with room for every position')
    return costs.data.as_doubles


cdef inline void charge(double* bits, size_t position, const Coder* coder, int sign) noexcept nogil:
    if bits:
        bits[position] += sign * tell(coder)
