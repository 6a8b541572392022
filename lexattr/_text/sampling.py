"""Quick looks at a block, to tell whether it is text."""

# Letters of any script, and the commonest marks between them.
PROSE = bytes([*range(0x41, 0x5B), *range(0x61, 0x7B), *range(0x80, 0x100), *b" \n.,'\""])

_SLICES = 8
_SLICE_SIZE = 1 << 13
_CONTROLS = bytes(set(range(0x20)) - set(b"\t\n\f\r\x1b"))


def sample_of(block: bytes) -> bytes:
    if len(block) <= _SLICES * _SLICE_SIZE:
        return block
    starts = (len(block) * index // _SLICES for index in range(_SLICES))
    return b"".join(block[start : start + _SLICE_SIZE] for start in starts)


def count_of(data: bytes, members: bytes) -> int:
    return len(data) - len(data.translate(None, members))


def is_binary(sample: bytes) -> bool:
    return 32 * count_of(sample, _CONTROLS) > len(sample)
