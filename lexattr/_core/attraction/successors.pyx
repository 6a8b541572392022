"""What has been seen in each context, for PPM with method C when contexts are chosen rather than preceding.

A symbol costs time in the logarithm of its context's size. Places in a context count from 1, as Fenwick trees do.
"""

cimport cython
from cpython.array cimport array
from libc.stdint cimport UINT32_MAX, uint32_t
from libc.string cimport memcpy

from lexattr._core.attraction.pairs cimport Entry, PairTable, find
from lexattr._core.common.rangecoder cimport Coder, RangeCoder, narrow, target
from lexattr._core.common.runtime cimport bit_length, checkpoint, fail
from lexattr._core.attraction.terms cimport Numbers, items_of, new_array

cpdef enum:
    MAX_CONTEXT_TOTAL = 1 << 30

cdef enum:
    CONTEXT_ITEMS = 4
    SLOT_ITEMS = 2
    # The symbols at later places are found through the index.
    SCANNED = 8
    # Slots, with those left behind by growth, number at most four times this, which fits 32 bits.
    MAX_CAPACITY = 1 << 28
    CHECKPOINT_ENTRIES = 1 << 20

# Paired with a context's name in the index, to give the context's own number.
cdef uint32_t ITSELF = UINT32_MAX


@cython.final
cdef class Successors:
    """Counts of symbols by context, both being any number below 2**32 - 1."""

    def __cinit__(self, size_t capacity):
        self.capacity = min(capacity, <size_t>MAX_CAPACITY)
        self.contexts, self.slots, self.index = Numbers(), Numbers(), PairTable()

    def __len__(self):
        return self.size

    def distinct(self, uint32_t context):
        cdef const Context* found = context_of(self, context)
        return found.size if found else 0

    def add(self, uint32_t context, uint32_t symbol, uint32_t count=1):
        self.absorb(array("I", [context, symbol, count]))

    def code(self, RangeCoder coder not None, uint32_t context, uint32_t symbol, bint closed=False):
        if symbol == ITSELF:
            raise ValueError("a number is out of range")
        return symbol if code(self, &coder.state, context, &symbol, closed) else None

    def entries(self):
        cdef array result = new_array(3 * self.size)
        cdef Entry* entry = <Entry*>result.data.as_voidptr
        cdef Context* context
        cdef Slot* slots
        cdef size_t number
        cdef uint32_t place
        with nogil:
            for number in range(self.contexts.size // CONTEXT_ITEMS):
                context = <Context*>self.contexts.items + number
                slots = slots_of(self, context)
                for place in range(1, context.size + 1):
                    entry[0] = Entry(context.name, slots[place - 1].symbol, count_at(slots, place))
                    entry += 1
        return result

    def absorb(self, array entries not None):
        cdef const Entry* incoming = <Entry*>items_of(entries, ITSELF)
        cdef size_t index, size = len(entries) // 3
        if len(entries) % 3:
            raise ValueError("a number is out of range")
        with nogil:
            for index in range(size):
                add(self, incoming[index].left, incoming[index].right, incoming[index].value)
                if (index + 1) % CHECKPOINT_ENTRIES == 0:
                    checkpoint()

    def copy(self):
        cdef Successors twin = Successors(self.capacity)
        twin.contexts.resize(self.contexts.size)
        twin.slots.resize(self.slots.size)
        memcpy(twin.contexts.items, self.contexts.items, self.contexts.size * sizeof(uint32_t))
        memcpy(twin.slots.items, self.slots.items, self.slots.size * sizeof(uint32_t))
        twin.index, twin.size = self.index.copy(), self.size
        return twin


cdef inline Context* context_of(Successors model, uint32_t name) noexcept nogil:
    cdef uint32_t number = find(model.index, name, ITSELF).value
    return <Context*>model.contexts.items + (number - 1) if number else NULL


cdef inline Slot* slots_of(Successors model, const Context* context) noexcept nogil:
    return <Slot*>model.slots.items + context.first


cdef inline uint32_t place_of(Successors model, const Context* context, uint32_t symbol) noexcept nogil:
    """Return 0 if the context does not have the symbol."""
    cdef const Slot* slots = slots_of(model, context)
    cdef uint32_t index
    for index in range(min(context.size, <uint32_t>SCANNED)):
        if slots[index].symbol == symbol:
            return index + 1
    return find(model.index, context.name, symbol).value if context.size > SCANNED else 0


cdef inline uint32_t sum_between(const Slot* slots, uint32_t after, uint32_t place) noexcept nogil:
    """Add the counts from `after + 1` to `place`. `after` must be `place` with some of its lowest bits cleared."""
    cdef uint32_t total = 0
    while place > after:
        total += slots[place - 1].sum
        place &= place - 1
    return total


cdef inline uint32_t count_at(const Slot* slots, uint32_t place) noexcept nogil:
    return slots[place - 1].sum - sum_between(slots, place & (place - 1), place - 1)


cdef int add(Successors model, uint32_t name, uint32_t symbol, uint32_t count) except -1 nogil:
    cdef Context* context = context_of(model, name)
    cdef uint32_t place = place_of(model, context, symbol) if context else 0
    cdef Slot* slots
    if not 0 < count <= <uint32_t>MAX_CONTEXT_TOTAL - (context.total if context else 0):
        return 0
    if place == 0:
        if model.size == model.capacity:
            return 0
        if context == NULL:
            context = open_context(model, name)
        place = open_slot(model, context, symbol)
    context.total += count
    slots = slots_of(model, context)
    while place <= context.size:
        slots[place - 1].sum += count
        place += place & (0 - place)
    return 0


cdef Context* open_context(Successors model, uint32_t name) except NULL nogil:
    cdef size_t number = model.contexts.size // CONTEXT_ITEMS
    model.contexts.resize(model.contexts.size + CONTEXT_ITEMS)
    model.index.insert(find(model.index, name, ITSELF), Entry(name, ITSELF, <uint32_t>number + 1))
    cdef Context* context = <Context*>model.contexts.items + number
    context.name = name
    return context


cdef uint32_t open_slot(Successors model, Context* context, uint32_t symbol) except 0 nogil:
    """Give the symbol the next place, with a count of zero."""
    cdef size_t end = model.slots.size
    cdef uint32_t place = context.size + 1
    if context.size & (context.size - 1) == 0:
        model.slots.resize(end + SLOT_ITEMS * <size_t>max(2 * context.size, <uint32_t>1))
        memcpy(model.slots.items + end, slots_of(model, context), context.size * sizeof(Slot))
        context.first = <uint32_t>(end // SLOT_ITEMS)
    if place > SCANNED:
        model.index.insert(find(model.index, context.name, symbol), Entry(context.name, symbol, place))
    cdef Slot* slots = slots_of(model, context)
    slots[place - 1] = Slot(symbol, sum_between(slots, place & (place - 1), place - 1))
    context.size = place
    model.size += 1
    return place


cdef inline uint32_t descend(const Slot* slots, uint32_t size, uint32_t count) noexcept nogil:
    """Return the place whose interval holds the count, which must be below the context's total."""
    cdef uint32_t place = 0, step = <uint32_t>1 << (bit_length(size) - 1)
    while step:
        if place + step <= size and slots[place + step - 1].sum <= count:
            place += step
            count -= slots[place - 1].sum
        step >>= 1
    return place + 1


cdef inline int code(Successors model, Coder* coder, uint32_t name, uint32_t* symbol, bint closed) except -1 nogil:
    """Return whether the context had the symbol."""
    cdef const Context* context = context_of(model, name)
    if context == NULL:
        return False
    cdef const Slot* slots = slots_of(model, context)
    cdef uint32_t place, count, escape = 0 if closed else context.size
    if coder.decoding:
        count = target(coder, context.total + escape)
        place = descend(slots, context.size, count) if count < context.total else 0
    else:
        place = place_of(model, context, symbol[0])
    if place:
        symbol[0] = slots[place - 1].symbol
        narrow(coder, sum_between(slots, 0, place - 1), count_at(slots, place), context.total + escape)
    elif escape:
        narrow(coder, context.total, escape, context.total + escape)
    return place != 0


cdef int code_in_turn(
    Coder* coder, Successors model, const uint32_t* names, int count, Successors listed, bint learn, uint32_t* symbol
) except -1 nogil:
    cdef int index, tried = 0
    cdef bint found = False
    while not found and tried < count:
        tried += 1
        found = code(model, coder, names[tried - 1], symbol, tried == count and listed.size == 0)
    if not found and not code(listed, coder, 0, symbol, True):
        fail("the coded data uses a term that it does not list")
    for index in range(tried if learn else 0):
        add(model, names[index], symbol[0], 1)
    return 0
