# Finds the rules: in each pass, the pairs of neighbours whose attraction beyond their classes pays for a rule.
#
# Pairs are counted without hashing. Each symbol's successors are dealt into a pile, and each pile is tallied in an
# array that has a place for every symbol.

cdef enum:
    LONGEST_PHRASE = 255
    HEIGHTS = 32
    SMALL_COUNTS = 4096
    LOG2_E = 24204406  # In units of 2**-LOG_BITS.


cdef struct Candidate:
    int64_t profit
    uint32_t first
    uint32_t second
    uint32_t count  # Of the pair.
    uint32_t uses  # How many of those no better neighbour overlaps.
    uint32_t rule  # Its symbol, or 0 while it has none.


cdef struct Tally:
    uint32_t count  # Of this symbol in the pile being tallied.
    uint32_t candidate  # The pair's, or 0.
    uint32_t rule  # The pair's from an earlier pass, or 0.


cdef struct Spot:
    uint32_t place
    uint32_t candidate


cdef int64_t[SMALL_COUNTS] SMALL_X_LOG_X
cdef uint64_t small_count
for small_count in range(SMALL_COUNTS):
    SMALL_X_LOG_X[small_count] = small_count * log2_fixed(small_count)


cdef inline int64_t x_log_x(uint64_t count) noexcept nogil:
    return SMALL_X_LOG_X[count] if count < SMALL_COUNTS else count * log2_fixed(count)


cdef inline int64_t fall(uint64_t count, uint64_t removed) noexcept nogil:
    """How far x log x falls. For a small share of a large count, its slope is more exact than the difference."""
    if count >= SMALL_COUNTS and count > 32 * removed:
        return removed * (log2_fixed(count - removed // 2) + LOG2_E)
    return x_log_x(count) - x_log_x(count - removed)


@cython.final
cdef class RuleFinder:
    cdef Parse parse
    cdef Arena arena
    cdef uint32_t[CLASSES * CLASSES] pairs  # How often each left class follows each right class,
    cdef uint32_t[CLASSES] row_totals  # and the sums of that grid.
    cdef uint32_t[CLASSES] column_totals
    cdef uint32_t* piles  # Each symbol's successors, and later their candidates.
    cdef Spot* spots  # Where in the text the candidates are.
    cdef Buffer start_buffer, cursor_buffer, tally_buffer, repeat_buffer, candidate_buffer
    cdef uint32_t* starts  # Of each symbol's pile.
    cdef uint32_t* cursors
    cdef Tally* tallies  # One more than there are symbols: the last is for what must not be counted.
    cdef uint32_t* repeats  # The successors that a pile holds more than once.
    cdef Candidate* candidates  # The first stands for none.
    cdef size_t candidate_count
    cdef size_t text_room  # How many more bytes the rules' texts may take, which bounds a decoder's memory.

    def __cinit__(self, Parse parse not None):
        if not parse.class_count or parse.hits != NULL or parse.symbol_count != parse.word_count:
            raise ValueError("rules are found once, after the classes and before the hits")
        self.parse, self.arena, self.text_room = parse, Arena(4 * parse.length), len(parse.source)
        self.start_buffer, self.cursor_buffer, self.tally_buffer = Buffer(), Buffer(), Buffer()
        self.repeat_buffer, self.candidate_buffer = Buffer(), Buffer()
        self.piles = <uint32_t*>self.arena.reserve(parse.length + 1, sizeof(uint32_t))
        self.spots = <Spot*>self.arena.reserve(parse.length + 1, sizeof(Spot))
        cdef size_t index
        with nogil:
            parse.count_neighbours(self.pairs)
        for index in range(CLASSES * CLASSES):
            self.row_totals[index // CLASSES] += self.pairs[index]
            self.column_totals[index % CLASSES] += self.pairs[index]

    def run_pass(self, int64_t least_profit):
        if self.parse.hits != NULL:
            raise ValueError("rules are found before the hits")
        cdef size_t spots, before = self.parse.length
        with nogil:
            least_profit <<= LOG_BITS - COST_BITS
            self.deal()
            self.nominate(least_profit)
            spots = self.settle_overlaps(self.locate())
            self.adopt(least_profit)
            self.rewrite(spots)
            checkpoint()
        return before - self.parse.length

    cdef int deal(self) except -1 nogil:
        cdef size_t symbols = self.parse.symbol_count, number, place, end = 0, length = self.parse.length
        cdef uint32_t count, symbol, successor, doubled = 0
        self.starts = <uint32_t*>self.start_buffer.reserve(symbols * sizeof(uint32_t))
        self.cursors = <uint32_t*>self.cursor_buffer.reserve(symbols * sizeof(uint32_t))
        cdef uint32_t* cursors = self.cursors
        cdef uint32_t* piles = self.piles
        cdef uint32_t* text = self.parse.text
        # Symbols that are used once share the last place, so that no pile of theirs has to be visited.
        for number in range(symbols):
            count = self.parse.counts[number]
            self.starts[number] = end if count > 1 else length
            end += count if count > 1 else 0
        memcpy(cursors, self.starts, symbols * sizeof(uint32_t))
        text[length] = symbols
        for place in range(length):
            symbol, successor = text[place], text[place + 1]
            # In a run of one symbol, only every other pair can become a rule.
            doubled = doubled ^ 1 if symbol == successor else 0
            piles[cursors[symbol]] = symbols if symbol == successor and not doubled else successor
            cursors[symbol] += 1
        piles[length] = 0
        return 0

    cdef inline int64_t profit_of(self, uint32_t first, uint32_t second, uint32_t count) noexcept nogil:
        """The fall in the code length of the class model, were every use of the pair one symbol."""
        cdef uint32_t row = self.parse.right[first], column = self.parse.left[second]
        cdef uint32_t second_count = self.parse.counts[second] - (count if first == second else 0)
        return (
            x_log_x(count) - fall(self.parse.counts[first], count) - fall(second_count, count)
            - fall(self.pairs[row * CLASSES + column], count)
            + fall(self.row_totals[row], count) + fall(self.column_totals[column], count)
        )

    cdef int nominate(self, int64_t least_profit) except -1 nogil:
        """Tally each pile, and put in each successor's place its pair's candidate."""
        cdef size_t symbols = self.parse.symbol_count, first, index, count, repeated
        self.tallies = <Tally*>self.tally_buffer.reserve((symbols + 1) * sizeof(Tally))
        self.repeats = <uint32_t*>self.repeat_buffer.reserve((symbols + 2) * sizeof(uint32_t))
        cdef Tally* tallies = self.tallies
        cdef Tally* tally
        cdef uint32_t* repeats = self.repeats
        cdef uint32_t* pile
        memset(tallies, 0, (symbols + 1) * sizeof(Tally))
        self.candidates = <Candidate*>self.candidate_buffer.reserve(sizeof(Candidate))
        memset(self.candidates, 0, sizeof(Candidate))
        self.candidate_count = 1
        for first in range(symbols):
            count = self.parse.counts[first]
            if count < 2:
                continue
            pile, repeated = self.piles + self.starts[first], 0
            for index in range(count):
                tally = &tallies[pile[index]]
                tally.count += 1
                repeats[repeated] = pile[index]
                repeated += tally.count == 2
            if repeated:
                self.judge(first, repeated, least_profit)
            for index in range(count):
                tally = &tallies[pile[index]]
                pile[index], tally.count = tally.candidate, 0
            for index in range(repeated):
                tallies[repeats[index]].candidate = 0
        return 0

    cdef int judge(self, uint32_t first, size_t repeated, int64_t least_profit) except -1 nogil:
        cdef const Symbol* symbols = self.parse.symbols
        cdef size_t index
        cdef uint32_t second, rule = symbols[first].child
        cdef Tally* tally
        cdef Candidate* candidate
        cdef int64_t profit
        self.candidates = <Candidate*>self.candidate_buffer.reserve(
            (self.candidate_count + repeated) * sizeof(Candidate)
        )
        while rule:
            self.tallies[symbols[rule].second].rule = rule
            rule = symbols[rule].sibling
        for index in range(repeated):
            second = self.repeats[index]
            if second == self.parse.symbol_count:
                continue
            tally = &self.tallies[second]
            profit = self.profit_of(first, second, tally.count)
            # What an earlier first part left in `rule` is told by its parts.
            rule = tally.rule if symbols[tally.rule].first == first else 0
            if profit > (0 if rule else least_profit) and self.fits(first, second):
                candidate = &self.candidates[self.candidate_count]
                candidate.profit, candidate.first, candidate.second = profit, first, second
                candidate.count, candidate.uses, candidate.rule = tally.count, 0, rule
                tally.candidate = self.candidate_count
                self.candidate_count += 1
        return 0

    cdef inline bint fits(self, uint32_t first, uint32_t second) noexcept nogil:
        cdef const Symbol* one = &self.parse.symbols[first]
        cdef const Symbol* other = &self.parse.symbols[second]
        return one.size + other.size < LONGEST_PHRASE and max(one.height, other.height) < HEIGHTS - 1

    cdef size_t locate(self) noexcept nogil:
        """Walk the text as it was dealt, to find each place's candidate. Return how many places have one."""
        cdef const uint32_t* text = self.parse.text
        cdef const uint32_t* piles = self.piles
        cdef uint32_t* cursors = self.starts
        cdef Spot* spots = self.spots
        cdef size_t place, count = 0
        cdef uint32_t symbol, candidate
        for place in range(self.parse.length):
            symbol = text[place]
            candidate = piles[cursors[symbol]]
            cursors[symbol] += 1
            spots[count].place, spots[count].candidate = place, candidate
            count += candidate != 0
        return count

    cdef size_t settle_overlaps(self, size_t count) noexcept nogil:
        """Of two candidates that overlap, keep the more profitable. Return how many spots are left."""
        cdef Spot* spots = self.spots
        cdef Candidate* candidates = self.candidates
        cdef Candidate* candidate
        cdef size_t index, kept = 0
        cdef uint32_t taken_to = 0, wins
        cdef Spot spot, following
        spots[count].place = spots[count].candidate = 0
        for index in range(count):
            spot, following = spots[index], spots[index + 1]
            candidate = &candidates[spot.candidate]
            wins = (spot.place >= taken_to) & (
                <uint32_t>(following.place != spot.place + 1)
                | <uint32_t>(candidate.profit >= candidates[following.candidate].profit)
            )
            candidate.uses += wins
            spots[kept] = spot
            kept += wins
            taken_to = spot.place + 2 * wins
        return kept

    cdef int adopt(self, int64_t least_profit) except -1 nogil:
        """Make rules of the candidates that still pay, and take their uses from the counts."""
        cdef size_t index
        cdef Candidate* candidate
        cdef uint32_t row, column
        cdef uint32_t* counts
        self.parse.make_room(self.parse.symbol_count + self.candidate_count)
        counts = self.parse.counts
        for index in range(1, self.candidate_count):
            candidate = &self.candidates[index]
            if not candidate.rule:
                if candidate.uses < 2 or candidate.profit // candidate.count * candidate.uses <= least_profit:
                    continue
                candidate.rule = self.add_rule(candidate.first, candidate.second)
                if not candidate.rule:
                    continue
            row, column = self.parse.right[candidate.first], self.parse.left[candidate.second]
            counts[candidate.rule] += candidate.uses
            counts[candidate.first] -= candidate.uses
            counts[candidate.second] -= candidate.uses
            self.pairs[row * CLASSES + column] -= candidate.uses
            self.row_totals[row] -= candidate.uses
            self.column_totals[column] -= candidate.uses
        return 0

    cdef uint32_t add_rule(self, uint32_t first, uint32_t second) noexcept nogil:
        """Return the new rule's symbol, or 0 if there is no room for it."""
        cdef uint32_t number = self.parse.symbol_count
        cdef Symbol* rule = &self.parse.symbols[number]
        cdef Symbol* one = &self.parse.symbols[first]
        cdef const Symbol* other = &self.parse.symbols[second]
        cdef size_t size = one.size + implied_space(one.edges, other.edges) + other.size
        if size > self.text_room or number - self.parse.word_count == MOST_RULES:
            return 0
        self.text_room -= size
        rule.first, rule.second, rule.size, rule.height = first, second, size, max(one.height, other.height) + 1
        rule.edges = one.edges & STARTS_WORD | other.edges & ENDS_WORD
        rule.sibling, one.child = one.child, number
        self.parse.left[number], self.parse.right[number] = self.parse.left[first], self.parse.right[second]
        self.parse.symbol_count += 1
        return number

    cdef void rewrite(self, size_t count) noexcept nogil:
        cdef uint32_t* text = self.parse.text
        cdef size_t index, place, length = 0
        cdef uint32_t rule, gone = 0xFFFFFFFFU
        for index in range(count):
            rule, place = self.candidates[self.spots[index].candidate].rule, self.spots[index].place
            if rule:
                text[place], text[place + 1] = rule, gone
        for place in range(self.parse.length):
            rule = text[place]
            text[length] = rule
            length += rule != gone
        self.parse.length = length
