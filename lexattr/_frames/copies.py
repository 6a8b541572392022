"""The payload of a block with copies: their list, and then the method's code for the rest."""

from array import array
from collections.abc import Callable
from typing import NamedTuple

from lexattr import _backend
from lexattr._errors import LexattrError
from lexattr._frames.frame import is_worth_coding
from lexattr.methods._codec import BlockCoder

_LENGTH_SIZE = 3


class Cut(NamedTuple):
    """A block without what it repeats. The kernel says what the numbers of the copies are."""

    rest: bytes
    copies: "array[int]"


def encode(cut: Cut, encode_rest: Callable[[bytes], bytes]) -> bytes:
    listed, code = _backend.dependent.copies.write_copies(cut.copies), cut.rest and encode_rest(cut.rest)
    rest = code if is_worth_coding(cut.rest, code) else cut.rest
    return b"".join([len(listed).to_bytes(_LENGTH_SIZE, "little"), listed, rest])


def decode(payload: bytes, size: int, coder: BlockCoder) -> Cut:
    """It needs no other block, so any thread may do it."""
    rest_at = _LENGTH_SIZE + int.from_bytes(payload[:_LENGTH_SIZE], "little")
    copies, rest_size = _backend.dependent.copies.read_copies(payload[_LENGTH_SIZE:rest_at], size)
    code = payload[rest_at:]
    if rest_at > len(payload) or len(code) > rest_size or (rest_size and not code):
        raise LexattrError("its copies do not fit its payload")
    return Cut(code if len(code) == rest_size else coder.decode(code, rest_size), copies)


def memory(size: int) -> int:
    """Besides the method's: the list, the code of the rest, and the block."""
    return 3 * size
