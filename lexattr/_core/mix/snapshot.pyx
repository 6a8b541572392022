"""A symbol model's tables as bytes, rounded to 16 bits a number, with the zeros left out."""

from libc.stdint cimport int32_t, int64_t, uint8_t, uint16_t, uint32_t

from lexattr._core.mix.symbols cimport SymbolModel
from lexattr._core.mix.tables cimport Tables
from lexattr._core.common.runtime cimport Arena, bit_length, fail


def dump(SymbolModel model not None):
    cdef const Tables* tables = model.tables
    cdef size_t count = rounded_count(model), size = 4, index
    cdef Arena arena = Arena()
    cdef uint16_t* numbers = <uint16_t*>arena.allocate(count + 8, sizeof(uint16_t))
    cdef uint8_t* state = <uint8_t*>arena.allocate(size + (model.row_items + count + 8) // 8 * 17, 1)
    cdef uint16_t* number = numbers
    cdef int64_t entry
    with nogil:
        for index in range(model.entry_count):
            entry = tables.entries[index]
            number[index] = <uint16_t>(min((entry + (1 << 19)) >> 20, 2047) * 16 + bit_length(entry & 0xFFF))
        number = round_halves(tables.weights, model.weight_count, number + model.entry_count)
        number = round_halves(tables.vectors, model.vector_count * tables.dimensions, number)
        for index in range(model.vector_count):
            number[index] = bit_length(tables.energies[index])
        for index in range(size):
            state[index] = <uint8_t>(tables.symbols >> 8 * index)
        size += pack(tables.rows, model.row_items, state + size)
        size += pack(numbers, count, state + size)
    return (<char*>state)[:size]


def restore(SymbolModel model not None, bytes state not None):
    cdef Tables* tables = model.tables
    cdef const uint8_t* data = state
    cdef size_t count = rounded_count(model), size = len(state), position = 4, index
    cdef Arena arena = Arena()
    cdef uint16_t* number = <uint16_t*>arena.allocate(count + 8, sizeof(uint16_t))
    with nogil:
        position = unpack(data, position, size, tables.rows, model.row_items)
        if unpack(data, position, size, number, count) != size:
            fail("a table has the wrong size")
        for index in range(4):
            tables.symbols |= <uint32_t>data[index] << 8 * index & 0x3FFFFFFF
        for index in range(1, model.entry_count):
            tables.entries[index] = <uint32_t>number[index] >> 4 << 20 | middle(min(number[index] & 15, 12))
        number = widen_halves(number + model.entry_count, model.weight_count, tables.weights)
        number = widen_halves(number, model.vector_count * tables.dimensions, tables.vectors)
        for index in range(model.vector_count):
            tables.energies[index] = middle(min(number[index], 30))
    return (size - 4 - (model.row_items + count + 7) // 8) // 2


cdef size_t rounded_count(SymbolModel model) noexcept:
    return model.entry_count + model.weight_count + model.vector_count * (model.tables.dimensions + 1)


cdef inline uint32_t middle(int length) noexcept nogil:
    return 3U << length >> 2


cdef uint16_t* round_halves(const int32_t* values, size_t count, uint16_t* numbers) noexcept nogil:
    cdef size_t index
    for index in range(count):
        numbers[index] = (<uint32_t>values[index] + (1U << 15)) >> 16
    return numbers + count


cdef uint16_t* widen_halves(uint16_t* numbers, size_t count, int32_t* values) noexcept nogil:
    cdef size_t index
    for index in range(count):
        values[index] = <uint32_t>numbers[index] << 16
    return numbers + count


cdef size_t pack(const uint16_t* numbers, size_t count, uint8_t* state) noexcept nogil:
    """Reads whole eights, and may write two bytes past the size that it returns, within 17 bytes for each eight."""
    cdef size_t size = 0, marks, start
    cdef int index
    for start in range(0, count, 8):
        marks = size
        state[marks] = 0
        size += 1
        for index in range(8):
            state[size] = <uint8_t>numbers[start + index]
            state[size + 1] = numbers[start + index] >> 8
            state[marks] |= (numbers[start + index] != 0) << index
            size += 2 * (numbers[start + index] != 0)
    return size


cdef size_t unpack(const uint8_t* state, size_t position, size_t size, uint16_t* numbers, size_t count) except 0 nogil:
    """Writes whole eights, into zeroed memory. Return the position after them."""
    cdef size_t start
    cdef unsigned marks
    cdef int index
    for start in range(0, count, 8):
        if position >= size:
            fail("a table has the wrong size")
        marks = state[position]
        position += 1
        if position + 16 <= size:
            # Far from the end, a read that is not needed is cheaper than a branch.
            for index in range(8):
                numbers[start + index] = (state[position] | state[position + 1] << 8) & -(marks >> index & 1)
                position += 2 * (marks >> index & 1)
            continue
        for index in range(8):
            if marks >> index & 1:
                if position + 2 > size:
                    fail("a table has the wrong size")
                numbers[start + index] = state[position] | state[position + 1] << 8
                position += 2
    return position
