"""Byte strings and arrays of numbers, laid end to end in the same way on every platform."""

from __future__ import annotations

import sys
from array import array

_LENGTH_SIZE = 8


def join_sections(*sections: bytes) -> bytes:
    return b"".join(part for section in sections for part in (section_head(len(section)), section))


def section_head(size: int) -> bytes:
    """Return what comes before a section of this size."""
    return size.to_bytes(_LENGTH_SIZE, "little")


def split_sections(data: bytes, count: int) -> list[bytes]:
    """Undo `join_sections`. Raise ValueError unless the data is exactly `count` sections."""
    sections, end = [], 0
    for _ in range(count):
        start = end + _LENGTH_SIZE
        end = start + int.from_bytes(data[end:start], "little")
        sections.append(data[start:end])
    if end != len(data):
        raise ValueError("the sections do not match their lengths")
    return sections


def pack_numbers(numbers: array[int]) -> bytes:
    """Return every number's lowest byte, then every number's next, and so on. That deflates well."""
    data, width = numbers.tobytes(), numbers.itemsize
    return b"".join(data[offset::width] for offset in _byte_offsets(width))


def unpack_numbers(typecode: str, data: bytes) -> array[int]:
    numbers = array(typecode)
    count, extra = divmod(len(data), numbers.itemsize)
    if extra:
        raise ValueError("a section ends inside a number")
    native = bytearray(len(data))
    for plane, offset in enumerate(_byte_offsets(numbers.itemsize)):
        native[offset :: numbers.itemsize] = data[plane * count : (plane + 1) * count]
    numbers.frombytes(native)
    return numbers


def _byte_offsets(width: int) -> range:
    return range(width) if sys.byteorder == "little" else range(width)[::-1]
