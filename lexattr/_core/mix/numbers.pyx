"""Codes the short lists of numbers that describe a block: its alphabets, counts and group sizes."""

from libc.stdint cimport uint32_t

from lexattr._core.common.rangecoder cimport RangeCoder, code_bit, code_uniform

cdef enum:
    LONGEST = 27
    CONTEXTS = 4
    SLOWEST = 24


# One step of a unary length.
cdef struct Cell:
    uint32_t probability  # That the length is greater, out of 65536.
    uint32_t visits  # Up to SLOWEST.


def code_numbers(RangeCoder coder not None, numbers):
    cdef Cell[CONTEXTS][LONGEST] cells
    cdef Cell* cell
    cdef uint32_t number, smallest
    cdef int last, length, longer
    cdef list coded = []
    for last in range(CONTEXTS):
        for length in range(LONGEST):
            cells[last][length] = Cell(1 << 15, 0)
    last = 0
    for number in numbers:
        if number >> LONGEST:
            raise ValueError(f"{number} is too large to code")
        length = 0
        while length < LONGEST:
            cell = &cells[last][length]
            longer = code_bit(&coder.state, number >> length > 0, cell.probability)
            cell.visits = min(cell.visits + 1, <uint32_t>SLOWEST)
            if not longer:
                cell.probability -= cell.probability // (cell.visits + 2)
                break
            cell.probability += (65535 - cell.probability) // (cell.visits + 2)
            length += 1
        smallest = 1U << length >> 1
        number = number - smallest if length else 0
        if length:
            code_uniform(&coder.state, &number, smallest)
        coded.append(smallest + number)
        last = min(length, CONTEXTS - 1)
    return coded
