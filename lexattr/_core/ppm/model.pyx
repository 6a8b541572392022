"""Prediction by partial matching, over any alphabet of integers.

Contexts and their tables of entries lie in one pool of cells, and name each other by cell number. An entry knows its
place in the context's suffix, so exclusion needs no search and nothing is sized by the alphabet but one bit a symbol.

No access is checked. All rests on what `append` keeps true, for damaged data and loaded tables too: a context's
symbols are distinct, each has a place in the suffix, and only contexts below the top order get longer successors.
"""

cimport cython
from libc.stdint cimport int32_t, uint8_t, uint32_t, uint64_t
from libc.string cimport memcpy, memset

from lexattr._core.common.characters cimport SymbolView, copy_symbols, new_symbols
from lexattr._core.common.rangecoder cimport Coder, RangeCoder, code_uniform, narrow, target, tell
from lexattr._core.common.runtime cimport Arena, Buffer, bit_length, checkpoint, fail, prefetch

import os

from lexattr._errors import check_choice, check_integer


cdef enum:
    ORDER_LIMIT = 16
    EXCLUDED_LIMIT = 1024

MAX_ORDER = ORDER_LIMIT
MAX_ALPHABET = 1 << 24
MAX_EXCLUDED = EXCLUDED_LIMIT
MAX_EXCESS = 1 << 24
MAX_MEMORY = 1 << 30

cdef enum:
    CONTEXT_CELLS = 2  # A context, and beside it a table of one entry.
    LONGEST_SCAN = 64  # The bits in a mask of exclusions.
    PAGE_BITS = 8
    ROOT = 0
    SMALL_POOL_CELLS = 1 << 16
    LONGEST_NUMBER = 4
    DECODED_AT_ONCE = 1 << 20

    # Effort is counted in exclusions, which can make one symbol a hundred times as slow as another.
    STEP_EFFORT = 32
    CHECKPOINT_EFFORT = 1 << 24

    LOOKAHEAD = 8
    HINT_BITS = 18
    SCOUTED_LENGTH = 1 << 18
    CELLS_A_LINE = 4

# No bitstream depends on the hash. It is seeded so that no text can be built to collide.
cdef uint32_t HASH_SEED = int.from_bytes(os.urandom(4), "little")


# How one symbol was found.
cdef struct Path:
    int order  # Of the context that had the symbol, or -1.
    uint32_t place  # Of the symbol in that context.
    uint32_t[ORDER_LIMIT + 1] contexts  # By order, from there up to the cursor's.


# The first entries of the last context escaped from.
cdef struct Exclusions:
    const Entry* entries
    uint32_t count


# Cells worth fetching.
cdef struct Hint:
    uint32_t context
    uint32_t table


cdef struct Scout:
    Hint[1 << HINT_BITS] hints  # By a hash of the last few symbols.
    uint32_t[LOOKAHEAD] upcoming  # The hint for each of the next symbols.
    uint64_t history  # Those symbols, before hashing.


# A visit to every context, shortest first, through a queue.
cdef struct Tour:
    Cursor cursor  # The one in hand.
    size_t visited  # How many have left the queue.
    size_t queued  # How many have joined it.
    size_t effort  # Since the last checkpoint.


# The bytes of a dump that are still to be read.
cdef struct Reader:
    const uint8_t* next
    const uint8_t* end


include "table.pxi"


@cython.final
cdef class ContextModel:
    """An adaptive model of the symbols below `alphabet`. Threads may share it only through the frozen methods."""

    def __cinit__(
        self,
        alphabet,
        order,
        escape="D",
        *,
        max_excluded=MAX_EXCLUDED,
        bint update_exclusion=True,
        max_excess=MAX_EXCESS,
        memory=1 << 26,
        bint restart=True,
    ):
        check_integer("alphabet", alphabet, 1, MAX_ALPHABET)
        check_integer("order", order, 0, MAX_ORDER)
        check_choice("escape", escape, ("C", "D"))
        check_integer("max_excluded", max_excluded, 0, MAX_EXCLUDED)
        check_integer("max_excess", max_excess, 2, MAX_EXCESS)
        check_integer("memory", memory, CONTEXT_CELLS * sizeof(Cell), MAX_MEMORY)
        self.alphabet = alphabet
        self.order = order
        self.increment = 2 if escape == "D" else 1
        self.max_excluded = max_excluded
        self.update_exclusion = update_exclusion
        self.max_excess = max_excess
        self.max_cells = memory // sizeof(Cell)
        self.restart = restart
        self.page_levels = bit_length((self.alphabet - 1) >> PAGE_BITS)
        self.arena = Arena()
        self.small_pool = Buffer()
        self.seen_under = <uint32_t*>self.arena.allocate(page_tree_size(self), 1)
        self.seen = <uint8_t*>self.arena.allocate(seen_size(self), 1)
        grow_pool(self, CONTEXT_CELLS)
        clear(self)

    @property
    def parameters(self):
        return self.entries

    @property
    def memory_used(self):
        return self.cells * sizeof(Cell)

    def code(self, RangeCoder coder not None, long long symbol):
        cdef uint32_t coded = 0 if coder.state.decoding else checked_symbol(self, symbol)
        step(self, &coder.state, &coded)
        return coded

    def encode(self, RangeCoder encoder not None, symbols):
        check_direction(encoder, False)
        run(self, &encoder.state, SymbolView(symbols))

    def decode(self, RangeCoder decoder not None, size_t count):
        check_direction(decoder, True)
        symbols = new_symbols(0)
        # A false count must not by itself cause a large allocation.
        while count:
            piece = new_symbols(min(count, <size_t>DECODED_AT_ONCE))
            run(self, &decoder.state, SymbolView(piece))
            symbols += piece
            count -= len(piece)
        return symbols

    def learn(self, symbols):
        run(self, NULL, SymbolView(symbols))

    def begin_after(self, long long symbol):
        self.cursor = after(self, checked_symbol(self, symbol))

    def encode_frozen(self, RangeCoder encoder not None, symbols, long long end):
        check_direction(encoder, False)
        run_frozen(self, &encoder.state, SymbolView(symbols), checked_symbol(self, end), NULL)

    def score_frozen(self, symbols, long long end):
        cdef RangeCoder encoder = RangeCoder()
        cdef SymbolView view = SymbolView(symbols)
        cdef Arena arena = Arena()
        cdef double* costs = <double*>arena.allocate(view.count + 1, sizeof(double))
        run_frozen(self, &encoder.state, view, checked_symbol(self, end), costs)
        return [costs[index] for index in range(view.count + 1)]

    def decode_frozen(self, RangeCoder decoder not None, long long end, size_t limit):
        check_direction(decoder, True)
        cdef Cursor cursor = after(self, checked_symbol(self, end))
        cdef Buffer output = Buffer()
        cdef size_t count = 0, effort = 0
        cdef uint32_t symbol = 0
        with nogil:
            while True:
                pace(&effort, step_frozen(self, &decoder.state, &cursor, &symbol))
                if symbol == end:
                    break
                if count >= limit:
                    fail("the text is longer than the limit")
                (<uint32_t*>output.reserve((count + 1) * sizeof(uint32_t)))[count] = symbol
                count += 1
        return copy_symbols(<uint32_t*>output.data, count)

    def copy(self, memory):
        check_integer("memory", memory, self.memory_used, MAX_MEMORY)
        cdef ContextModel twin = ContextModel(
            self.alphabet,
            self.order,
            "D" if self.increment == 2 else "C",
            max_excluded=self.max_excluded,
            update_exclusion=self.update_exclusion,
            max_excess=self.max_excess,
            memory=memory,
        )
        with nogil:
            grow_pool(twin, self.cells)
            memcpy(twin.pool, self.pool, self.cells * sizeof(Cell))
            memcpy(twin.seen_under, self.seen_under, page_tree_size(self))
            memcpy(twin.seen, self.seen, seen_size(self))
        twin.cells = self.cells
        twin.entries = self.entries
        return twin

    def dump(self):
        cdef Buffer output = Buffer(), queue = Buffer()
        cdef size_t size = 0
        cdef Tour tour = Tour(Cursor(ROOT, 0), 0, 0, 0)
        cdef const Context* context
        cdef const Entry* entry
        cdef uint8_t* data
        cdef uint32_t place
        with nogil:
            while True:
                context = &self.pool[tour.cursor.context].context
                data = <uint8_t*>output.reserve(size + LONGEST_NUMBER * (1 + 2 * <size_t>context.size))
                size += write_number(data + size, context.size)
                for place in range(context.size):
                    entry = &self.pool[context.table + place].entry
                    size += write_number(data + size, entry.place if tour.cursor.order else entry.symbol)
                    size += write_number(data + size, entry.weight - 1)
                if not next_context(self, queue, &tour):
                    break
        return (<char*>data)[:size]

    def load(self, bytes state not None):
        cdef const uint8_t* data = state
        cdef Reader source = Reader(data, data + len(state))
        cdef Buffer queue = Buffer()
        cdef Tour tour = Tour(Cursor(ROOT, 0), 0, 0, 0)
        with nogil:
            clear(self)
            load_context(self, &source, tour.cursor)
            while next_context(self, queue, &tour):
                load_context(self, &source, tour.cursor)
            if source.next != source.end:
                fail("the PPM tables are damaged")


cdef int run(ContextModel model, Coder* coder, SymbolView view) except -1:
    cdef size_t index, effort = 0
    cdef uint32_t symbol
    cdef bint decoding = coder != NULL and coder.decoding
    cdef Arena arena = Arena()
    cdef Scout* scout = NULL
    # Short contexts stay in the cache, and long ones seldom recur.
    if not decoding and 3 <= model.order <= 8 and view.count >= SCOUTED_LENGTH:
        scout = <Scout*>arena.allocate(1, sizeof(Scout))
    with nogil:
        for index in range(view.count):
            if scout != NULL and index + LOOKAHEAD < view.count:
                look_ahead(model, scout, index, view.data[index + LOOKAHEAD - 1])
            symbol = view.data[index]
            pace(&effort, step(model, coder, &symbol))
            if decoding:
                view.data[index] = symbol
    return 0


cdef inline void look_ahead(ContextModel model, Scout* scout, size_t index, uint32_t symbol) noexcept nogil:
    """Start fetching the cells that later symbols will need, which otherwise takes most of an encoder's time.

    A hint is where the model stood when the same few symbols last went by. A wrong one only wastes a fetch.
    """
    cdef Hint* hint = scout.hints + scout.upcoming[index % LOOKAHEAD]
    hint[0] = Hint(model.cursor.context, model.pool[model.cursor.context].context.table)
    hint = scout.hints + scout.upcoming[(index + LOOKAHEAD // 2) % LOOKAHEAD]
    prefetch(model.pool + hint.context)
    prefetch(model.pool + hint.table)
    prefetch(model.pool + hint.table + CELLS_A_LINE)
    # Each symbol is shifted out after about `order` more.
    scout.history = (scout.history << (63 // model.order + 1)) + symbol
    scout.upcoming[index % LOOKAHEAD] = scout.history * <uint64_t>0x9E3779B97F4A7C15ULL >> (64 - HINT_BITS)
    prefetch(scout.hints + scout.upcoming[index % LOOKAHEAD])


cdef int run_frozen(ContextModel model, Coder* coder, SymbolView view, uint32_t end, double* costs) except -1:
    cdef Cursor cursor = after(model, end)
    cdef size_t index, effort = 0
    cdef uint32_t symbol
    cdef double before = tell(coder)
    with nogil:
        for index in range(view.count + 1):
            symbol = view.data[index] if index < view.count else end
            pace(&effort, step_frozen(model, coder, &cursor, &symbol))
            if costs != NULL:
                costs[index] = tell(coder) - before
                before = tell(coder)
    return 0


cdef inline int pace(size_t* effort, size_t extra) except -1 nogil:
    effort[0] += STEP_EFFORT + extra
    if effort[0] >= CHECKPOINT_EFFORT:
        effort[0] = 0
        checkpoint()
    return 0


cdef int next_context(ContextModel model, Buffer queue, Tour* tour) except -1 nogil:
    """Move to the next context, shortest first. Return 0 after the last."""
    cdef uint32_t size = model.pool[tour.cursor.context].context.size, place
    cdef Cursor* waiting = <Cursor*>queue.reserve((tour.queued + size) * sizeof(Cursor))
    if tour.cursor.order < model.order:
        for place in range(size):
            waiting[tour.queued] = follow(model, tour.cursor, place)
            tour.queued += 1
    pace(&tour.effort, size)
    if tour.visited == tour.queued:
        return 0
    tour.cursor = waiting[tour.visited]
    tour.visited += 1
    return 1


cdef int load_context(ContextModel model, Reader* source, Cursor cursor) except -1 nogil:
    cdef Context suffix = model.pool[model.pool[cursor.context].context.suffix].context
    cdef uint32_t choices = suffix.size if cursor.order else model.alphabet
    cdef uint32_t room = model.max_excess, size, place, symbol, excess
    for size in range(<uint32_t>read_number(source, choices + 1)):
        place = read_number(source, choices)
        symbol = model.pool[suffix.table + place].entry.symbol if cursor.order else place
        excess = read_number(source, room + 1)
        room -= excess
        if find(model.pool, cursor.context, symbol) < size or not append(model, cursor, symbol, place, 1 + excess):
            fail("the PPM tables are damaged")
    return 0


cdef void clear(ContextModel model) noexcept nogil:
    if model.entries:
        memset(model.seen_under, 0, page_tree_size(model))
        memset(model.seen, 0, seen_size(model))
    model.pool[<int>ROOT].context = Context(0, 0, ROOT + 1, ROOT)
    model.cursor = Cursor(ROOT, 0)
    model.cells = CONTEXT_CELLS
    model.entries = 0


cdef inline size_t page_tree_size(ContextModel model) noexcept nogil:
    return (2 * sizeof(uint32_t)) << model.page_levels


cdef inline size_t seen_size(ContextModel model) noexcept nogil:
    return (model.alphabet + 7) // 8


cdef int grow_pool(ContextModel model, uint32_t cells) except -1 nogil:
    """Make room for this many cells, at most `max_cells`. The pool may move."""
    cdef Cell* pool
    if cells <= SMALL_POOL_CELLS:
        model.pool_cells = min(2 * cells, <uint32_t>SMALL_POOL_CELLS, model.max_cells)
        model.pool = <Cell*>model.small_pool.reserve(model.pool_cells * sizeof(Cell))
    else:
        # The system backs these pages only as they are used.
        pool = <Cell*>model.arena.allocate(model.max_cells, sizeof(Cell))
        memcpy(pool, model.pool, model.cells * sizeof(Cell))
        model.pool = pool
        model.pool_cells = model.max_cells
    return 0


cdef Cursor after(ContextModel model, uint32_t symbol) noexcept nogil:
    cdef uint32_t place = find(model.pool, ROOT, symbol)
    cdef Cursor root = Cursor(ROOT, 0)
    return follow(model, root, place) if place < model.pool[<int>ROOT].context.size else root


cdef inline Cursor follow(ContextModel model, Cursor cursor, uint32_t place) noexcept nogil:
    cdef uint32_t table = model.pool[cursor.context].context.table
    return Cursor(model.pool[table + place].entry.successor, min(cursor.order + 1, model.order))


cdef inline long long checked_symbol(ContextModel model, long long symbol) except -1 nogil:
    if not 0 <= symbol < model.alphabet:
        with gil:
            raise ValueError(f"symbol {symbol} is outside an alphabet of {model.alphabet}")
    return symbol


cdef int step(ContextModel model, Coder* coder, uint32_t* symbol) except -1 nogil:
    """Code a symbol and learn it, or with no coder only learn it. Return the effort that its escapes took."""
    cdef Path path
    cdef int effort = predict(model, coder, model.cursor, symbol, &path)
    update(model, symbol[0], &path)
    return effort


cdef int step_frozen(ContextModel model, Coder* coder, Cursor* cursor, uint32_t* symbol) except -1 nogil:
    cdef Path path
    cdef int effort = predict(model, coder, cursor[0], symbol, &path)
    cursor[0] = destination(model, &path)
    return effort


cdef inline Cursor destination(ContextModel model, const Path* path) noexcept nogil:
    if path.order < 0:
        return Cursor(ROOT, 0)
    return follow(model, Cursor(path.contexts[path.order], path.order), path.place)


cdef inline int predict(ContextModel model, Coder* coder, Cursor cursor, uint32_t* symbol, Path* path) except -1 nogil:
    """Code a symbol, and record the path to it. Return the effort that its escapes took."""
    cdef const Cell* pool = model.pool
    cdef const Context* context
    cdef Exclusions excluded = Exclusions(NULL, 0)
    cdef uint32_t place = 0, escaped_size = 0, effort = 0
    cdef bint decoding = coder != NULL and coder.decoding
    if not decoding:
        checked_symbol(model, symbol[0])
    while cursor.order >= 0:
        path.contexts[cursor.order] = cursor.context
        context = &pool[cursor.context].context
        prefetch(pool + context.suffix)
        prefetch(pool + context.table + context.size // 2)
        if excluded.count < context.size:
            if coder == NULL:
                place = find(pool, cursor.context, symbol[0])
            elif context.size <= LONGEST_SCAN:
                place = code_by_scan(coder, context, &pool[context.table].entry, excluded, symbol[0])
            else:
                place = code_by_index(coder, context, &pool[context.table].entry, excluded, symbol[0])
            if place < context.size:
                symbol[0] = pool[context.table + place].entry.symbol
                prefetch(pool + pool[context.table + place].entry.successor)
                break
        escaped_size = context.size
        excluded = Exclusions(&pool[context.table].entry, min(context.size, model.max_excluded))
        cursor = Cursor(context.suffix, cursor.order - 1)
        effort += STEP_EFFORT + excluded.count
    if cursor.order < 0 and coder != NULL:
        code_novel(model, coder, symbol)
    if decoding and excluded.count < escaped_size:
        if find(pool, path.contexts[cursor.order + 1], symbol[0]) < escaped_size:
            fail("the coded data escapes from a context that has its symbol")
    path.order = cursor.order
    path.place = place
    return effort


cdef int code_novel(ContextModel model, Coder* coder, uint32_t* symbol) except -1 nogil:
    if not model.max_excluded:
        return code_uniform(coder, symbol, model.alphabet)
    if model.pool[<int>ROOT].context.size == model.alphabet:
        fail("the coded data escapes from the whole alphabet")
    cdef uint32_t node = 1, left, right, turn
    cdef int level
    for level in range(model.page_levels - 1, -1, -1):
        left, right = page_weight(model, 2 * node, level), page_weight(model, 2 * node + 1, level)
        turn = target(coder, left + right) >= left if coder.decoding else symbol[0] >> (PAGE_BITS + level) & 1
        narrow(coder, left if turn else 0, right if turn else left, left + right)
        node = 2 * node + turn
    # A full page weighs nothing, so this one has an unseen symbol.
    cdef uint32_t[1 << PAGE_BITS] unseen
    cdef uint32_t first = span_start(model, node, 0), count = 0, rank = 0, candidate
    for candidate in range(first, first + span_size(model, node, 0)):
        if not model.seen[candidate >> 3] >> (candidate & 7) & 1:
            unseen[count] = candidate
            count += 1
            rank += candidate < symbol[0]
    code_uniform(coder, &rank, count)
    symbol[0] = unseen[rank]
    return 0


cdef inline uint32_t span_start(ContextModel model, uint32_t node, int level) noexcept nogil:
    return min(((node << level) - (<uint32_t>1 << model.page_levels)) << PAGE_BITS, model.alphabet)


cdef inline uint32_t span_size(ContextModel model, uint32_t node, int level) noexcept nogil:
    return span_start(model, node + 1, level) - span_start(model, node, level)


cdef inline uint32_t page_weight(ContextModel model, uint32_t node, int level) noexcept nogil:
    cdef uint32_t seen = model.seen_under[node]
    return 2 * seen + 1 if seen < span_size(model, node, level) else 0


cdef inline int update(ContextModel model, uint32_t symbol, const Path* path) except -1 nogil:
    cdef int order = path.order, longest = model.cursor.order
    cdef uint32_t place = path.place
    cdef Context* context
    cdef Cursor escaped
    model.cursor = destination(model, path)
    if order >= 0:
        context = &model.pool[path.contexts[order]].context
        reward(model, context, place)
        while order > 0 and not model.update_exclusion:
            place = model.pool[context.table + place].entry.place
            context = &model.pool[context.suffix].context
            reward(model, context, place)
            order -= 1
    place = path.place
    for order in range(path.order + 1, longest + 1):
        escaped = Cursor(path.contexts[order], order)
        if not append(model, escaped, symbol, place, 1):
            if model.restart:
                clear(model)
            return 0
        place = model.pool[escaped.context].context.size - 1
        model.cursor = follow(model, escaped, place)
    return 0


cdef inline void reward(ContextModel model, Context* context, uint32_t place) noexcept nogil:
    cdef Entry* table = &model.pool[context.table].entry
    table[place].weight += model.increment
    context.total += model.increment
    if context.size > LONGEST_SCAN:
        add_to_sums(table, capacity_for(context.size), place, model.increment)
    if context.total - context.size > model.max_excess:
        halve(context, table)


cdef void halve(Context* context, Entry* table) noexcept nogil:
    cdef uint32_t place
    context.total = 0
    for place in range(context.size):
        table[place].weight = (table[place].weight + 1) // 2
        context.total += table[place].weight
    if context.size > LONGEST_SCAN:
        build_index(table, capacity_for(context.size), context.size)


cdef inline int append(
    ContextModel model, Cursor cursor, uint32_t symbol, uint32_t place, uint32_t weight
) except -1 nogil:
    """Add the symbol that the suffix has at `place`. Return 0, and change nothing, if memory is full."""
    cdef bint extends = cursor.order < model.order
    cdef uint32_t size = model.pool[cursor.context].context.size
    cdef uint32_t growth = growth_cells(size)
    cdef uint32_t cells = model.cells + growth + (CONTEXT_CELLS if extends else 0)
    if cells > model.pool_cells:
        if cells > model.max_cells:
            return 0
        grow_pool(model, cells)
    cdef Cell* pool = model.pool
    cdef Context* context = &pool[cursor.context].context
    if growth:
        memcpy(pool + model.cells, pool + context.table, size * sizeof(Cell))
        context.table = model.cells
        if size >= LONGEST_SCAN:
            build_index(&pool[context.table].entry, 2 * size, size)
    cdef uint32_t shorter = ROOT, successor
    if cursor.order:
        shorter = pool[pool[context.suffix].context.table + place].entry.successor
    else:
        mark_seen(model, symbol)
    successor = cells - CONTEXT_CELLS if extends else shorter
    if extends:
        pool[successor].context = Context(0, 0, successor + 1, shorter)
    pool[context.table + size].entry = Entry(symbol, weight, successor, place)
    if size >= LONGEST_SCAN:
        add_to_index(&pool[context.table].entry, capacity_for(size + 1), size)
    context.size += 1
    context.total += weight
    model.cells = cells
    model.entries += 1
    return 1


cdef void mark_seen(ContextModel model, uint32_t symbol) noexcept nogil:
    cdef uint32_t page = (<uint32_t>1 << model.page_levels) + (symbol >> PAGE_BITS)
    cdef int level
    model.seen[symbol >> 3] |= 1 << (symbol & 7)
    for level in range(model.page_levels):
        model.seen_under[page >> level] += 1


cdef int check_direction(RangeCoder coder, bint decoding) except -1:
    if coder.state.decoding != decoding:
        raise ValueError("this needs a decoder" if decoding else "this needs an encoder")
    return 0


cdef inline size_t write_number(uint8_t* data, uint32_t value) noexcept nogil:
    cdef size_t size = 0
    while value >= 0x80:
        data[size] = <uint8_t>(value | 0x80)
        value >>= 7
        size += 1
    data[size] = <uint8_t>value
    return size + 1


cdef inline int read_number(Reader* source, uint32_t bound) except -1 nogil:
    cdef uint32_t value = 0, byte
    cdef int shift = 0
    while shift < 7 * LONGEST_NUMBER and source.next != source.end:
        byte = source.next[0]
        source.next += 1
        value |= (byte & 0x7F) << shift
        if byte < 0x80:
            if value < bound and (byte or not shift):
                return value
            break
        shift += 7
    return fail("the PPM tables are damaged")
