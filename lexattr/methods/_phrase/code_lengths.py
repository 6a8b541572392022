"""Turns weights into the lengths of prefix codes."""

from collections.abc import Sequence

from lexattr._reference.phrase.codebook import LONGEST_CODE


def fit_lengths(weights: Sequence[int], room: int) -> list[int]:
    """The weights are positive, and a code of n bits takes 2**(LONGEST_CODE - n) of the room.

    Huffman's method knows neither limit. So each share is rounded down to a power of two, and what that leaves goes
    to double the shares that were rounded most.
    """
    total, spare = sum(weights), room - len(weights)
    shares = [1 << (weight * spare // total + 1).bit_length() - 1 for weight in weights]
    spare, growing = room - sum(shares), list(range(len(weights)))
    while growing := [member for member in growing if shares[member] <= spare]:
        for member in sorted(growing, key=lambda member: -(weights[member] << LONGEST_CODE) // shares[member]):
            if shares[member] <= spare:
                spare -= shares[member]
                shares[member] *= 2
    return [LONGEST_CODE + 1 - share.bit_length() for share in shares]
