"""A block's long repeats, which are copied instead of modelled. A mark in the text stands for each."""

from array import array
from collections.abc import Sequence
from itertools import chain, compress
from typing import TYPE_CHECKING

from lexattr import _backend
from lexattr._errors import LexattrError
from lexattr._reference.text.repeats import FAR
from lexattr.methods._mix import parts

if TYPE_CHECKING:
    from lexattr._core.common.rangecoder import RangeCoder

# In letters. The models predict a shorter repeat for about what its distance would cost.
SHORTEST = 500
_ANCHOR_BITS = 4
# Less than this share of a text gains too little to be sure of.
_LEAST_REPEATED = 100
# A text has at most one copy in so many bytes, which bounds a decoder's memory.
BYTES_A_COPY = 32


def cut(text: bytes) -> tuple[bytes, Sequence[int]]:
    """Return the text with marks, and the length and step of each mark's copy."""
    rest, copies = _backend.text.repeats.cut_repeats(text, SHORTEST, _ANCHOR_BITS)
    pays = (len(text) - len(rest)) * _LEAST_REPEATED >= len(text) and len(copies) // 2 <= len(text) // BYTES_A_COPY
    return (rest, copies) if pays else (text, ())


def restore(rest: bytes, copies: Sequence[int], limit: int) -> bytes:
    size = len(rest) + sum(length - 1 for length in copies[::2] if length)
    if not 0 <= size <= limit:
        raise LexattrError(f"it is longer than the limit of {limit} bytes")
    return _backend.text.repeats.restore_repeats(rest, array("I", copies), size)


def code_copies(coder: "RangeCoder", copies: Sequence[int], limit: int) -> Sequence[int]:
    """A decoder's `copies` are ignored. One of no length has no step."""
    count = parts.code_bounded(coder, len(copies) // 2, limit // BYTES_A_COPY)
    lengths = parts.code_list(coder, copies[::2], count, limit)
    given = list(compress(copies[1::2], copies[::2]))
    steps = iter(parts.code_list(coder, given, count - lengths.count(0), limit + FAR))
    return array("I", chain.from_iterable((length, next(steps) if length else 0) for length in lengths))
