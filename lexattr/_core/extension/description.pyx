"""The first part of the two-part code: an extension model itself.

Every number is coded within its bounds and every subset within its set, so whatever tree a payload decodes to
is one that `ContextTree` can trust.
"""

cimport cython
from libc.stdint cimport int64_t, uint16_t, uint32_t, uint64_t
from libc.string cimport memset

from lexattr._core.extension.tree cimport (
    END, MAX_COUNT, MAX_ORDER, NOVEL, SYMBOLS, ContextTree, Extension, Node, Subset
)
from lexattr._core.common.fixedpoint cimport LOG_BITS, log2_fixed
from lexattr._core.common.rangecoder cimport PROBABILITY_BITS, Coder, RangeCoder, code_bit, code_uniform, tell
from lexattr._core.common.runtime cimport Arena, bit_length, checkpoint, fail


cdef enum:
    BREADTH, TOTAL, REST, REST_OF_MANY, REST_DISTINCT, COUNT, CHILDREN, WAYS, LABELS, EXTENSIONS, KINDS


cdef enum:
    DICTIONARY_PART, EXTENSION_PART, COUNT_PART, PARTS


cdef enum:
    MAX_HINT = 15
    MAX_STEP = 3
    MAX_ODDS = 47
    MEMORY = 1023
    NUMBER_FLOOR = 1 << 9
    PAIR_WEIGHT = 8
    NODES_BETWEEN_CHECKPOINTS = 1 << 13


cdef struct Decision:
    uint16_t[2] seen  # How often it was 0, and 1.


# About one kind of number's bit length, by the steps taken from the length expected.
cdef struct NumberDecisions:
    Decision[<int>MAX_STEP + 1] longer  # Is it longer still?
    Decision[<int>MAX_STEP + 1] shorter  # Is it shorter still?
    Decision most  # At the greatest length: is it the bound itself?


# What the source says of a node. A decoder's is blank.
cdef struct Facts:
    uint32_t total  # How often its string occurred.
    uint32_t distinct  # How many different symbols followed it.
    Subset chosen  # Its extensions.
    uint32_t[<int>SYMBOLS] counts  # Theirs, by symbol.


@cython.final
cdef class TreeCoder:
    """Codes one tree. Either way it builds a copy, from which the predictions come."""

    cdef RangeCoder owner  # Keeps `coder` alive.
    cdef Coder* coder
    cdef Decision[2] alphabet_decisions  # By whether the alphabet has the byte before.
    cdef NumberDecisions[<int>KINDS][<int>MAX_HINT + 1] number_decisions  # By kind and hint.
    cdef Decision[<int>KINDS][2][<int>MAX_ODDS + 1] subset_decisions  # By kind, one missing, and odds.
    cdef Arena arena  # Owns the rows of `label_pairs`.
    # A row for each label, of a count for each symbol of the alphabet.
    cdef uint32_t* label_pairs[<int>SYMBOLS]
    cdef double spent  # The coder's bits at the last `charge`.
    cdef readonly double[<int>PARTS] bits  # Of the dictionary, the extensions and the counts.
    cdef ContextTree source, tree  # An encoder's tree, or None, and the copy being built.
    cdef uint32_t height  # No node is deeper.

    def __cinit__(self, RangeCoder coder not None):
        self.owner = coder
        self.coder = &coder.state
        self.arena = Arena()

    def code(self, ContextTree source, bint mixture, size_t limit):
        if (source is None) != self.coder.decoding:
            raise ValueError("an encoder needs a source, and a decoder has none")
        self.source = source
        cdef int present = 0
        alphabet, known = [], set(source.alphabet if source else ())
        for byte in range(<int>END):
            present = self.code_decision(self.alphabet_decisions + present, byte in known, 1)
            if present:
                alphabet.append(byte)
        others = [<int>END] if len(alphabet) == END else [<int>END, <int>NOVEL]
        self.tree = ContextTree(alphabet + others, mixture, limit)
        for label in [*alphabet, <int>NOVEL]:
            self.label_pairs[label] = <uint32_t*>self.arena.allocate(self.tree.letters.size, sizeof(uint32_t))
        self.height = source.height if source else 0
        with nogil:
            code_uniform(self.coder, &self.height, MAX_ORDER + 1)
            self.code_node(0, NOVEL, MAX_COUNT)
        self.tree.finish()
        return self.tree

    cdef int code_node(self, uint32_t depth, uint32_t label, uint32_t room) except -1 nogil:
        cdef const Subset* letters = &self.tree.letters
        cdef const uint32_t* shorter = self.tree.shorter[depth]
        cdef uint64_t[<int>SYMBOLS] weights
        cdef Facts facts
        cdef Subset labels
        cdef uint32_t rank, size, place, used = 0
        if (self.tree.node_count + 1) % NODES_BETWEEN_CHECKPOINTS == 0:
            checkpoint()
        self.charge(DICTIONARY_PART)
        memset(&facts, 0, sizeof(facts))
        labels.size = 0
        if not self.coder.decoding:
            # The copy's nodes are numbered as the source's are.
            self.look_up(self.tree.node_count, &facts, &labels)
        if depth:
            for rank in range(letters.size):
                weights[rank] = shorter[letters.symbols[rank]] + 1
            size = self.code_number(BREADTH, depth, 1, facts.chosen.size, letters.size)
            self.code_subset(EXTENSIONS, size, weights, letters.size, &facts.chosen)
        else:
            facts.chosen = letters[0]
        self.charge(EXTENSION_PART)
        if facts.chosen.size:
            self.code_counts(&facts, depth, room)
        else:
            facts.total = facts.distinct = 0
        self.charge(COUNT_PART)
        self.tree.add_node(depth, label, facts.total, facts.distinct, &facts.chosen, facts.counts)

        cdef uint32_t choices = letters.size - (letters.symbols[letters.size - 1] == NOVEL)
        if depth < self.height and label != END:
            for rank in range(choices):
                weights[rank] = 1 + PAIR_WEIGHT * <uint64_t>self.label_pairs[label][rank]
            if facts.chosen.size:
                size = self.code_number(CHILDREN, bit_length(facts.total), 1, labels.size, choices)
                room = facts.total
            else:
                size = self.code_number(WAYS, depth, 1, labels.size, choices)
            self.code_subset(LABELS, size, weights, choices, &labels)
            rank = 0
            for place in range(size):
                while letters.symbols[rank] != labels.symbols[place]:
                    rank += 1
                self.label_pairs[label][rank] += 1
            self.charge(DICTIONARY_PART)
            for place in range(size):
                used += self.code_node(depth + 1, labels.symbols[place], room - used)
        if facts.chosen.size:
            used = facts.total
        if depth and not used:
            fail("the extension model has a context that never occurred")
        return used

    cdef int code_counts(self, Facts* facts, uint32_t depth, uint32_t room) except -1 nogil:
        cdef const uint32_t* shorter = self.tree.shorter[depth]
        cdef const Subset* chosen = &facts.chosen
        cdef uint32_t rest = facts.total, more = facts.distinct - 1, rank, symbol, expected, left
        cdef uint64_t weight_left = 0
        for rank in range(chosen.size):
            symbol = chosen.symbols[rank]
            rest -= facts.counts[symbol]
            more -= facts.counts[symbol] > 0
            weight_left += shorter[symbol] + 1
        cdef uint32_t total = self.code_number(TOTAL, bit_length(room), min(room, <uint32_t>32), facts.total, room)
        cdef uint32_t lacking = self.tree.letters.size - chosen.size, distinct = 0
        cdef int kind = REST if chosen.size == 1 else REST_OF_MANY
        rest = self.code_number(kind, bit_length(total), total >> 2, rest, total if lacking else 0)
        if rest:
            distinct = 1 + self.code_number(REST_DISTINCT, bit_length(rest), 2, more, min(rest, lacking) - 1)
        left = total - rest
        for rank in range(chosen.size - 1):
            symbol = chosen.symbols[rank]
            expected = <uint32_t>(<uint64_t>left * (shorter[symbol] + 1) // weight_left)
            facts.counts[symbol] = self.code_number(
                COUNT, bit_length(left) - bit_length(expected), expected, facts.counts[symbol], left
            )
            left, weight_left = left - facts.counts[symbol], weight_left - shorter[symbol] - 1
            distinct += facts.counts[symbol] > 0
        facts.counts[chosen.symbols[chosen.size - 1]] = left
        facts.total, facts.distinct = total, distinct + (left > 0)
        return 0

    cdef int code_subset(
        self, int kind, uint32_t size, const uint64_t* weights, uint32_t choices, Subset* members
    ) except -1 nogil:
        """The choices are the first symbols of the alphabet, and at least `size`. A decoder fills in the members."""
        cdef uint32_t found = 0, rank, missing, symbol
        cdef uint64_t weight_left = 0
        cdef int64_t odds
        for rank in range(choices):
            weight_left += weights[rank]
        for rank in range(choices):
            missing = size - found
            if missing == 0:
                break
            symbol = self.tree.letters.symbols[rank]
            odds = log2_fixed(4 * weight_left) - log2_fixed(missing * weights[rank])
            odds = min(max(odds, 0) >> (LOG_BITS - 1), <int64_t>MAX_ODDS)
            if missing == choices - rank or self.code_decision(
                &self.subset_decisions[kind][missing == 1][odds],
                found < members.size and members.symbols[found] == symbol,
                1,
            ):
                members.symbols[found] = symbol
                found += 1
            weight_left -= weights[rank]
        members.size = size
        return 0

    cdef int code_number(self, int kind, int hint, uint32_t expected, uint32_t value, uint32_t most) except -1 nogil:
        cdef NumberDecisions* decisions = &self.number_decisions[kind][min(hint, <int>MAX_HINT)]
        cdef int wanted = bit_length(value), longest = bit_length(most)
        cdef int first = min(bit_length(expected), longest), length = first
        while length < longest and self.code_decision(
            decisions.longer + min(length - first, <int>MAX_STEP), wanted > length, NUMBER_FLOOR
        ):
            length += 1
        while 0 < length <= first and self.code_decision(
            decisions.shorter + min(first - length, <int>MAX_STEP), wanted < length, NUMBER_FLOOR
        ):
            length -= 1
        if length == 0:
            return 0
        cdef uint32_t smallest = <uint32_t>1 << (length - 1), digits = value - smallest
        if length == longest and most > smallest:
            if self.code_decision(&decisions.most, value == most, NUMBER_FLOOR):
                return most
            code_uniform(self.coder, &digits, most - smallest)
        else:
            code_uniform(self.coder, &digits, 1 if length == longest else smallest)
        return smallest + digits

    cdef inline int code_decision(self, Decision* decision, bint bit, uint32_t floor) except -1 nogil:
        cdef uint32_t zeros = decision.seen[0], ones = decision.seen[1]
        cdef uint32_t probability = ((2 * ones + 1) << PROBABILITY_BITS) // (2 * (zeros + ones) + 2)
        cdef int coded = code_bit(self.coder, bit, max(floor, min(probability, (1 << PROBABILITY_BITS) - floor)))
        decision.seen[coded] += 1
        if zeros + ones + 1 > MEMORY:
            decision.seen[0] >>= 1
            decision.seen[1] >>= 1
        return coded

    cdef void charge(self, int part) noexcept nogil:
        cdef double spent = tell(self.coder)
        self.bits[part] += spent - self.spent
        self.spent = spent

    cdef void look_up(self, uint32_t index, Facts* facts, Subset* labels) noexcept nogil:
        cdef const Node* node = self.source.nodes + index
        cdef const Extension* own = self.source.extensions + node.first_extension
        cdef uint32_t rank, child = index + 1 if node.has_children else 0
        facts.total, facts.distinct = node.total, node.distinct
        facts.chosen.size = node.extension_count
        for rank in range(node.extension_count):
            facts.chosen.symbols[rank] = own[rank].symbol
            facts.counts[own[rank].symbol] = own[rank].count
        while child:
            labels.symbols[labels.size] = self.source.nodes[child].label
            labels.size += 1
            child = self.source.nodes[child].sibling
