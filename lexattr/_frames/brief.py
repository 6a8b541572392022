"""The header of a block that continues a chain: its two sizes and a flag, in as few bytes as hold them."""

from typing import NamedTuple


class _Form(NamedTuple):
    length: int
    prefix: int
    size_bits: int
    payload_bits: int


_SHORT, _MEDIUM, _LONG = _FORMS = _Form(2, 0b0, 8, 6), _Form(3, 0b11, 11, 10), _Form(5, 0b100, 18, 18)
# By the top three bits. The marker of a full header starts with 101.
_FORM_OF = (_SHORT, _SHORT, _SHORT, _SHORT, _LONG, None, _MEDIUM, _MEDIUM)

MIN_SIZE = _SHORT.length


def size_of(first_byte: int) -> int | None:
    """Return the size of the header that starts with this byte, if a brief one can."""
    form = _FORM_OF[first_byte >> 5]
    return form and form.length


def pack(size: int, payload_size: int, flag: bool) -> bytes:
    for length, prefix, size_bits, payload_bits in _FORMS:
        if not (size >> size_bits or payload_size >> payload_bits):
            return (((prefix << size_bits | size) << payload_bits | payload_size) << 1 | flag).to_bytes(length, "big")
    raise ValueError("the block is too long for a brief header")


def unpack(data: bytes) -> tuple[int, int, bool]:
    form, value = _FORM_OF[data[0] >> 5], int.from_bytes(data, "big")
    assert form
    size, payload_size = divmod(value >> 1, 1 << form.payload_bits)
    return size % (1 << form.size_bits), payload_size, bool(value & 1)
