"""Codes the short lists of numbers that describe a block: its alphabets, counts and group sizes."""

from collections.abc import Sequence

from lexattr._reference.common.rangecoder import RangeCoder

_LONGEST = 27
_CONTEXTS = 4
_SLOWEST = 24


def code_numbers(coder: RangeCoder, numbers: Sequence[int]) -> list[int]:
    """Code numbers below 2**27, and return them. A decoder is given as many zeros.

    A number's bit length is coded in unary, learning as it goes, given the last length. Its other bits are raw.
    """
    # For each last length and each step: the probability that the length is greater, and the visits so far.
    cells = [[[1 << 15, 0] for _ in range(_LONGEST)] for _ in range(_CONTEXTS)]
    coded = []
    last = 0
    for number in numbers:
        length = 0
        while length < _LONGEST:
            cell = cells[last][length]
            longer = coder.code_bit(int(number >> length > 0), cell[0])
            cell[1] = min(cell[1] + 1, _SLOWEST)
            cell[0] += (65535 - cell[0]) // (cell[1] + 2) if longer else -(cell[0] // (cell[1] + 2))
            if not longer:
                break
            length += 1
        smallest = 1 << length >> 1
        coded.append(smallest + coder.code_uniform(number - smallest, smallest) if length else 0)
        last = min(length, _CONTEXTS - 1)
    return coded
