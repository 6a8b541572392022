"""Counts of ordered pairs of terms, and the attraction, or mutual information, that they imply."""

cimport cython
from cpython.array cimport array, clone
from libc.stdint cimport UINT32_MAX, int32_t, int64_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

from lexattr._core.common.fixedpoint cimport LOG_BITS, log2_fixed
from lexattr._core.common.runtime cimport Arena, Buffer, bit_length, checkpoint, prefetch
from lexattr._core.attraction.terms cimport LONGEST_SENTENCE, Numbers, items_of, new_array

import os

cdef enum:
    FIRST_BITS = 6
    CHECKPOINT_PAIRS = 1 << 21

# No result depends on where a pair lies, so a secret multiplier costs nothing, and no text can be written to collide.
cdef uint64_t MULTIPLIER = int.from_bytes(os.urandom(8), "little") | 1


@cython.final
cdef class PairTable:
    """What a dict keyed by pairs is to the reference. Open addressing, at most half full; values are not 0."""

    def __cinit__(self):
        self.multiplier = MULTIPLIER
        self.rebuild(FIRST_BITS, 1)

    cdef int rebuild(self, int bits, uint64_t lowest) except -1 nogil:
        """Move the values of `lowest` or more to 2**bits entries."""
        cdef Entry* old = self.entries
        cdef size_t index, old_entries = 0 if old == NULL else self.mask + 1
        with gil:
            arena = Arena()
            self.entries = <Entry*>arena.allocate(<size_t>1 << bits, sizeof(Entry))
            # The old entries live until this function returns.
            arena, self.arena = self.arena, arena
        self.mask, self.shift, self.size = (<size_t>1 << bits) - 1, 64 - bits, 0
        for index in range(old_entries):
            if old[index].value >= lowest:
                find(self, old[index].left, old[index].right)[0] = old[index]
                self.size += 1
        return 0

    cdef int insert(self, Entry* empty, Entry entry) except -1 nogil:
        if 2 * self.size > self.mask:
            self.rebuild(65 - self.shift, 1)
            empty = find(self, entry.left, entry.right)
        empty[0] = entry
        self.size += 1
        return 0

    cdef PairTable copy(self):
        cdef PairTable other = PairTable()
        other.rebuild(64 - self.shift, 1)
        memcpy(other.entries, self.entries, (self.mask + 1) * sizeof(Entry))
        other.size = self.size
        return other


@cython.final
cdef class PairCounts:
    """Holds at most `capacity` pairs. One more, and the rarest are forgotten, though the totals still count them.

    Both terms of every pair held are below `terms`, the length of `totals`.
    """

    def __cinit__(self, size_t capacity):
        self.capacity = capacity
        self.counts = PairTable()
        self.buffer = Buffer()

    def __len__(self):
        return self.counts.size

    def count(self, uint32_t left, uint32_t right):
        return find(self.counts, left, right).value

    def attraction(self, uint32_t left, uint32_t right):
        cdef uint32_t[2] sentence = [left, right]
        cdef int32_t[4] scores
        self.score(sentence, 2, scores)
        return scores[1]

    def attractions(self, array sentence not None):
        cdef int size = <int>len(sentence)
        cdef Sentences text = check_sentences(sentence, array("I", [len(sentence)]))
        cdef array scores = clone(array("i"), size * size, True)
        self.score(text.terms, size, <int32_t*>scores.data.as_voidptr)
        return scores

    cdef void score(self, const uint32_t* sentence, int size, int32_t* scores) noexcept nogil:
        """Fill the matrix above its diagonal. The size is at most LONGEST_SENTENCE."""
        cdef int64_t[<int>LONGEST_SENTENCE] as_right
        cdef int64_t row, log_total = log2_fixed(self.total)
        cdef uint32_t count
        cdef int i, j
        for j in range(size):
            as_right[j] = log2_fixed(self.totals[sentence[j]].as_right) if sentence[j] < self.terms else 0
        for i in range(size - 1):
            row = log_total - (log2_fixed(self.totals[sentence[i]].as_left) if sentence[i] < self.terms else 0)
            for j in range(i + 2, size):
                prefetch(self.counts.entries + home(self.counts, sentence[i + 1], sentence[j]))
            for j in range(i + 1, size):
                count = find(self.counts, sentence[i], sentence[j]).value
                scores[i * size + j] = 0 if count < SIGNIFICANT_COUNT else <int32_t>(
                    (log2_fixed(count) + row - as_right[j]) >> (<int>LOG_BITS - <int>SCORE_BITS)
                )

    def add(self, uint32_t left, uint32_t right):
        if max(left, right) >= MAX_TERMS:
            raise ValueError("a number is out of range")
        self.observe(left, right)

    cdef int observe(self, uint32_t left, uint32_t right) except -1 nogil:
        self.cover(<size_t>max(left, right) + 1)
        self.total += 1
        self.totals[left].as_left += 1
        self.totals[right].as_right += 1
        self.raise_count(left, right, 1)
        if self.total % CHECKPOINT_PAIRS == 0:
            checkpoint()
        return 0

    def add_within(self, array terms not None, array ends not None, size_t reach):
        cdef Sentences text = check_sentences(terms, ends)
        cdef size_t sentence, i, j, end = 0, start
        with nogil:
            for sentence in range(text.count):
                start, end = end, text.ends[sentence]
                for i in range(start, end):
                    for j in range(i + 5, min(i + reach + 5, end)):
                        prefetch(self.counts.entries + home(self.counts, text.terms[i + 4], text.terms[j]))
                    for j in range(i + 1, min(i + reach + 1, end)):
                        self.observe(text.terms[i], text.terms[j])

    def forget_below(self, uint64_t count):
        with nogil:
            self.forget(max(count, <uint64_t>1))

    cdef int forget(self, uint64_t count) except -1 nogil:
        cdef size_t index, kept = 0
        for index in range(self.counts.mask + 1):
            kept += self.counts.entries[index].value >= count
        return self.counts.rebuild(max(bit_length(kept) + 1, <int>FIRST_BITS), count)

    def tables(self):
        return entries_between(self, None, 0, self.terms, self.counts.size), self.term_totals()

    def term_totals(self):
        cdef array totals = clone(array("Q"), 2 * self.terms, False)
        if self.terms:
            memcpy(totals.data.as_voidptr, self.totals, self.terms * sizeof(Totals))
        return totals

    def slices(self, size_t size, array numbers=None):
        cdef const uint32_t* renumbered = check_numbers(self, numbers)
        cdef Numbers rows = Numbers()
        cdef size_t index, first = 0, held = 0, terms = self.terms if numbers is None else len(numbers)
        cdef uint32_t left
        rows.resize(terms)
        with nogil:
            for index in range(self.counts.mask + 1):
                left = self.counts.entries[index].left
                if self.counts.entries[index].value:
                    rows.items[renumbered[left] if renumbered else left] += 1
        for index in range(terms):
            held += rows.items[index]
            if held and (held >= size or index + 1 == terms):
                yield entries_between(self, numbers, first, index + 1, held)
                first, held = index + 1, 0

    def absorb(self, array entries not None, array totals not None):
        cdef const Entry* incoming = <Entry*>items_of(entries, <uint64_t>1 << 32)
        cdef size_t index, size = len(entries) // 3, terms = len(totals) // 2
        if totals.typecode != "Q":
            raise TypeError('expected an array("Q")')
        if len(entries) % 3 or len(totals) % 2 or self.total + sum(totals) >> 63:
            raise ValueError("the pair counts are inconsistent")
        for index in range(size):
            if incoming[index].value == 0 or max(incoming[index].left, incoming[index].right) >= terms:
                raise ValueError("the pair counts are inconsistent")
        cdef const Totals* more = <Totals*>totals.data.as_voidptr
        with nogil:
            self.cover(terms)
            for index in range(terms):
                self.total += more[index].as_left
                self.totals[index].as_left += more[index].as_left
                self.totals[index].as_right += more[index].as_right
            for index in range(size):
                self.raise_count(incoming[index].left, incoming[index].right, incoming[index].value)
                if (index + 1) % CHECKPOINT_PAIRS == 0:
                    checkpoint()

    cdef int cover(self, size_t terms) except -1 nogil:
        if terms > self.terms:
            self.totals = <Totals*>self.buffer.reserve(min(terms, (<size_t>-1) // sizeof(Totals)) * sizeof(Totals))
            memset(self.totals + self.terms, 0, (terms - self.terms) * sizeof(Totals))
            self.terms = terms
        return 0

    cdef int raise_count(self, uint32_t left, uint32_t right, uint32_t count) except -1 nogil:
        cdef Entry* entry = find(self.counts, left, right)
        cdef uint64_t threshold = 1
        if entry.value:
            entry.value += min(count, UINT32_MAX - entry.value)
            return 0
        self.counts.insert(entry, Entry(left, right, count))
        if self.counts.size > self.capacity:
            while self.counts.size > self.capacity // 2:
                threshold *= 2
                self.forget(threshold)
        return 0


cdef const uint32_t* check_numbers(PairCounts pairs, array numbers) except? NULL:
    """Return a new number for each term, all below the length of the array, or NULL if terms keep their own."""
    if numbers is None:
        return NULL
    if <size_t>len(numbers) < pairs.terms:
        raise ValueError("a term has no number")
    return items_of(numbers, len(numbers))


cdef array entries_between(PairCounts pairs, array numbers, size_t first, size_t end, size_t size):
    """Return in order the pairs whose left terms, once renumbered, lie in a range. There must be `size` of them."""
    cdef const uint32_t* renumbered = check_numbers(pairs, numbers)
    cdef array entries = new_array(3 * size)
    cdef Entry* ordered = <Entry*>entries.data.as_voidptr
    cdef Arena arena = Arena()
    cdef Entry* by_right = <Entry*>arena.allocate(size, sizeof(Entry))
    cdef Numbers starts = Numbers()
    cdef size_t index, found = 0, terms = pairs.terms if numbers is None else len(numbers)
    cdef Entry entry
    with nogil:
        for index in range(pairs.counts.mask + 1):
            entry = pairs.counts.entries[index]
            # Written whether wanted or not, which spares a branch that cannot be predicted.
            if found < size:
                # An empty entry's terms are 0, which has a number if there is any pair to find.
                if renumbered:
                    entry.left = renumbered[entry.left]
                ordered[found] = entry
                found += (entry.value != 0) & (entry.left - first < end - first)
        if renumbered:
            for index in range(found):
                ordered[index].right = renumbered[ordered[index].right]
        sort_by_term(ordered, found, False, by_right, starts, terms)
        checkpoint()
        sort_by_term(by_right, found, True, ordered, starts, terms)
    return entries


cdef int sort_by_term(
    const Entry* source, size_t size, bint by_left, Entry* target, Numbers starts, size_t terms
) except -1 nogil:
    """A stable counting sort."""
    cdef size_t index
    cdef uint32_t term
    starts.resize(0)
    starts.resize(terms + 1)
    for index in range(size):
        starts.items[(source[index].left if by_left else source[index].right) + 1] += 1
    for index in range(terms):
        starts.items[index + 1] += starts.items[index]
    for index in range(size):
        term = source[index].left if by_left else source[index].right
        target[starts.items[term]] = source[index]
        starts.items[term] += 1
    return 0


cdef Sentences check_sentences(array terms, array ends) except *:
    cdef Sentences text = Sentences(items_of(terms, MAX_TERMS), items_of(ends, <uint64_t>1 << 32), len(ends))
    cdef int64_t start = 0
    cdef size_t index
    for index in range(text.count):
        if not start < text.ends[index] <= start + <int>LONGEST_SENTENCE:
            start = -1
            break
        start = text.ends[index]
    if start != len(terms):
        raise ValueError(f"sentences must cover the terms, 1 to {<int>LONGEST_SENTENCE} at a time")
    return text
