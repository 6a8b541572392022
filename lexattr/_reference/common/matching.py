"""Hashing, comparing and copying runs of bytes. The kernels take these from their runtime."""

_GOLDEN = 0x9E3779B97F4A7C15


def mixed(value: int) -> int:
    """Return 64 bits, of which the highest depend on all of the value's."""
    return value * _GOLDEN & 0xFFFFFFFFFFFFFFFF


def number_at(data: bytes, start: int, size: int) -> int:
    return int.from_bytes(data[start : start + size], "little")


def common_length(text: bytes, earlier: int, later: int) -> int:
    """Return how many bytes are the same from these two places on."""
    length = 0
    while later + length < len(text) and text[earlier + length] == text[later + length]:
        length += 1
    return length


def copy_back(text: bytearray, distance: int, length: int) -> None:
    """Add `length` bytes, each the same as the one `distance` before it."""
    start = len(text) - distance
    text += (text[start : start + length] * (length // distance + 1))[:length]
