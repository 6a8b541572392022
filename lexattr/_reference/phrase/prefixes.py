"""Canonical prefix codes, written as strings of 0 and 1."""

from collections.abc import Mapping

from lexattr._errors import LexattrError
from lexattr._reference.phrase.codebook import LONGEST_CODE


def binary(value: int, count: int) -> str:
    return format(value, f"0{count}b") if count else ""


class PrefixCode:
    """Shorter codes come first, and those of one length in their members' order. They must fit in `room`."""

    def __init__(self, lengths: Mapping[int, int], room: int) -> None:
        self.codes: dict[int, str] = {}
        used = 0
        for member in sorted(lengths, key=lengths.__getitem__):
            self.codes[member] = binary(used >> (LONGEST_CODE - lengths[member]), lengths[member])
            used += 1 << (LONGEST_CODE - lengths[member])
        if used > room:
            raise LexattrError("its codes are too short to tell apart")
        self._members = {code: member for member, code in self.codes.items()}

    def read(self, bits: str, position: int) -> tuple[int, int] | None:
        """Return the member whose code is there, and where that ends."""
        for end in range(position, position + LONGEST_CODE + 1):
            if bits[position:end] in self._members:
                return self._members[bits[position:end]], end
        return None
