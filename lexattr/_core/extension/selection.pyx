"""Chooses an extension model's contexts and extensions by the divergence heuristic: Refine and Extend."""

cimport cython
from libc.stdint cimport int64_t, uint8_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memset

from lexattr._core.extension.tree cimport (
    END,
    MAX_COUNT,
    MAX_ORDER,
    NOVEL,
    SYMBOLS,
    WORK_BETWEEN_CHECKPOINTS,
    Subset,
    ContextTree,
    one,
)
from lexattr._core.common.fixedpoint cimport log2_fixed
from lexattr._core.common.runtime cimport Arena, Buffer, checkpoint, prefetch


cpdef enum:
    ANY = 0
    SEEN = 1
    ALL = 2
    MDL = -1


cdef enum:
    # How many positions ahead the text is fetched.
    LOOKAHEAD = 24
    SLICE = 1 << 20


# The successors of one string.
cdef struct Tally:
    uint32_t total  # How often the string occurs.
    Subset seen  # The symbols that follow it.
    uint32_t[<int>SYMBOLS] counts  # By symbol.


@cython.final
cdef class Selector:
    """Collects samples, then selects one model of them. Costs and benefits are in the units of `log2_fixed`."""

    cdef uint32_t max_order, min_count  # A context is no longer than the one, and more frequent than the other.
    cdef int64_t cost  # What an extension must save, or MDL.
    cdef int choice  # ANY, SEEN or ALL.
    cdef Buffer buffer  # Owns the text.
    cdef uint16_t* text  # END, then each sample followed by END.
    cdef size_t size  # Of the text.
    cdef uint8_t[<int>SYMBOLS] present  # Whether the text has each symbol.
    cdef ContextTree tree  # The model being selected.
    cdef size_t work  # Steps since the last checkpoint.
    # Used up before `refine` recurses, so one of each serves every depth.
    cdef Tally tally
    cdef Subset chosen

    def __cinit__(self, uint32_t max_order, uint32_t min_count, int64_t cost, int choice):
        self.max_order = min(max_order, <uint32_t>MAX_ORDER)
        self.min_count = min_count
        self.cost = cost
        self.choice = choice
        self.buffer = Buffer()
        self.add(b"")

    def add(self, bytes sample not None):
        cdef const uint8_t* source = sample
        cdef size_t length = len(sample), index
        if self.size + length > MAX_COUNT:
            return False
        self.text = <uint16_t*>self.buffer.reserve((self.size + length + 1) * sizeof(uint16_t))
        cdef uint16_t* end = self.text + self.size
        cdef uint8_t* present = self.present
        for index in range(length):
            end[index] = source[index]
            present[source[index]] = True
        end[length] = END
        present[<int>END] = True
        self.size += length + 1
        return True

    def select(self, bint mixture, size_t limit):
        alphabet = [symbol for symbol in range(<int>NOVEL) if self.present[symbol]]
        self.tree = ContextTree(alphabet if len(alphabet) == NOVEL else [*alphabet, <int>NOVEL], mixture, limit)
        cdef Arena arena = Arena()
        cdef uint32_t total = <uint32_t>self.size - 1, index
        # The padding is for the prefetch, which reads past the end.
        cdef uint32_t* positions = <uint32_t*>arena.allocate(total + LOOKAHEAD, sizeof(uint32_t))
        cdef uint32_t* scratch = <uint32_t*>arena.allocate(total + LOOKAHEAD, sizeof(uint32_t))
        with nogil:
            for index in range(total):
                positions[index] = index + 1
            self.refine(0, NOVEL, positions, scratch, total)
        self.tree.finish()
        return self.tree

    cdef int refine(
        self, uint32_t depth, uint32_t label, uint32_t* positions, uint32_t* scratch, uint32_t total
    ) except -1 nogil:
        """One step of a radix sort of the positions by what precedes them. The two arrays swap at each depth."""
        cdef const Subset* letters = &self.tree.letters
        cdef const uint16_t* text = self.text
        cdef uint32_t* counts = self.tally.counts
        # The text starts with END, and no string is continued past one, so no position reaches before the text.
        cdef bint deeper = depth < self.max_order and label != END
        cdef size_t reach = depth + 1 if deeper else 0
        cdef uint32_t[<int>SYMBOLS] groups
        cdef uint32_t index, rank, symbol, size, start, part
        memset(counts, 0, sizeof(self.tally.counts))
        memset(groups, 0, sizeof(groups))
        for part in range(total // SLICE + 1):
            for index in range(part * SLICE, min(total, (part + 1) * SLICE)):
                prefetch(text + positions[index + LOOKAHEAD])
                counts[text[positions[index]]] += 1
                groups[text[positions[index] - reach]] += 1
            self.spend(min(total, <uint32_t>SLICE) + letters.size)
        self.tally.total = total
        size = 0
        for rank in range(letters.size):
            self.tally.seen.symbols[size] = letters.symbols[rank]
            size += counts[letters.symbols[rank]] != 0
        self.tally.seen.size = size

        if depth == 0:
            self.chosen = letters[0]
        elif self.choice == ALL:
            self.extend_by_all(&self.tally, depth, &self.chosen)
        else:
            self.extend(&self.tally, self.tree.shorter[depth], &self.chosen)
        cdef uint32_t node = self.tree.add_node(depth, label, total, size, &self.chosen, counts)

        if deeper:
            # Turn each group's size into its start. Sorting then turns that into its end.
            start = 0
            for rank in range(letters.size):
                symbol = letters.symbols[rank]
                groups[symbol], start = start, start + groups[symbol]
            for part in range(total // SLICE + 1):
                for index in range(part * SLICE, min(total, (part + 1) * SLICE)):
                    symbol = text[positions[index] - reach]
                    scratch[groups[symbol]] = positions[index]
                    groups[symbol] += 1
                self.spend(min(total, <uint32_t>SLICE))
            start = 0
            for rank in range(letters.size):
                symbol = letters.symbols[rank]
                if groups[symbol] - start > self.min_count:
                    self.refine(depth + 1, symbol, scratch + start, positions + start, groups[symbol] - start)
                start = groups[symbol]
        self.tree.prune(node)
        return 0

    cdef int extend(self, const Tally* tally, const uint32_t* shorter, Subset* chosen) except -1 nogil:
        cdef const Subset* letters = &self.tree.letters
        cdef uint8_t[<int>SYMBOLS] taken
        cdef uint32_t[<int>SYMBOLS] after
        cdef uint64_t rest = tally.total, spare = one(), others = letters.size, before
        cdef uint32_t rank, symbol, count, best, unseen, likeliest, size = 0
        cdef int64_t benefit, best_benefit
        memset(taken, 0, sizeof(taken))
        for rank in range(letters.size):
            others += shorter[letters.symbols[rank]]
        for rank in range(tally.seen.size):
            symbol = tally.seen.symbols[rank]
            after[symbol] = self.tree.estimate(tally.counts[symbol], tally.total, tally.seen.size, shorter[symbol])

        while size < letters.size:
            unseen, likeliest = SYMBOLS, 0
            if self.choice == ANY:
                for rank in range(letters.size):
                    symbol = letters.symbols[rank]
                    if shorter[symbol] >= likeliest and not tally.counts[symbol] and not taken[symbol]:
                        unseen, likeliest = symbol, shorter[symbol] + 1
                if likeliest:
                    after[unseen] = self.tree.estimate(0, tally.total, tally.seen.size, shorter[unseen])
            best = SYMBOLS
            best_benefit = gain(rest, spare, others) + self.extension_cost(size, tally.total)
            for rank in range(tally.seen.size + (likeliest != 0)):
                symbol = tally.seen.symbols[rank] if rank < tally.seen.size else unseen
                if not taken[symbol]:
                    count, before = tally.counts[symbol], shorter[symbol] + 1
                    benefit = (
                        gain(count, after[symbol], before) + gain(rest - count, spare - after[symbol], others - before)
                    )
                    if benefit > best_benefit:
                        best, best_benefit = symbol, benefit
            if best == SYMBOLS:
                break
            taken[best] = True
            size += 1
            rest, spare, others = rest - tally.counts[best], spare - after[best], others - shorter[best] - 1

        chosen.size = 0
        rank = 0
        while chosen.size < size:
            chosen.symbols[chosen.size] = letters.symbols[rank]
            chosen.size += taken[letters.symbols[rank]]
            rank += 1
        return self.spend((size + 1) * (letters.size + 4 * tally.seen.size))

    cdef int extend_by_all(self, const Tally* tally, uint32_t depth, Subset* chosen) except -1 nogil:
        cdef const uint32_t* shorter = self.tree.shorter[depth]
        cdef int64_t benefit = 0, cost = self.cost
        cdef uint32_t rank, symbol, count, present
        for rank in range(tally.seen.size):
            symbol = tally.seen.symbols[rank]
            count = tally.counts[symbol]
            benefit += gain(
                count, self.tree.estimate(count, tally.total, tally.seen.size, shorter[symbol]), shorter[symbol] + 1
            )
        if self.cost == MDL:
            cost = log2_fixed(self.tree.extension_count // self.tree.letters.size)
            cost += log2_fixed(self.tree.nodes[self.tree.context_at(self.tree.path[depth - 1])].total)
            for present in range(self.tree.letters.size):
                cost += self.extension_cost(present, tally.total)
        chosen.size = 0
        if benefit > cost:
            chosen[0] = self.tree.letters
        return self.spend(4 * self.tree.letters.size)

    cdef int64_t extension_cost(self, uint32_t present, uint32_t total) noexcept nogil:
        if self.cost != MDL:
            return self.cost
        cdef uint32_t absent = self.tree.letters.size - present
        return log2_fixed(absent) + log2_fixed(total + present + 1) - 2 * log2_fixed(present + 1)

    cdef inline int spend(self, size_t work) except -1 nogil:
        self.work += work
        if self.work > WORK_BETWEEN_CHECKPOINTS:
            self.work = 0
            checkpoint()
        return 0


cdef inline int64_t gain(uint64_t count, uint64_t after, uint64_t before) noexcept nogil:
    # A count is at most 2**26 and a logarithm below 2**30.
    return <int64_t>count * (log2_fixed(after) - log2_fixed(before))
