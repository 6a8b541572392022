"""A packed message's copies. A model does not learn from a message, so without them it would pay for every repeat."""

from collections.abc import Sequence
from typing import NamedTuple

from lexattr._errors import LexattrError
from lexattr._reference.common.matching import common_length, copy_back, mixed, number_at
from lexattr._reference.common.rangecoder import RangeCoder
from lexattr._support.cancel import checkpoint

# Part of the format: the chance, out of 65536, that a message has copies, and the length of the shortest.
CHANCE_OF_COPIES = 256
_SHORTEST_COPY = 8
# Trying copies takes as long again, so they must cover one part in this many of the message.
_LEAST_SHARE = 16
# How far an end of a copy moves, to spare the model a part of a word.
_LONGEST_TRIM = 12
_KEY_SIZE = 8
_MOST_TABLE_BITS = 20


class Copy(NamedTuple):
    gap: int  # The bytes between the last copy and this.
    length: int
    distance: int


def _find_copies(message: bytes, shortest: int) -> list[tuple[int, int, int]]:
    """Return the start, end and distance of each repeat of `shortest` bytes or more, in order. None overlap."""
    bits = min(len(message).bit_length() + 1, _MOST_TABLE_BITS)
    # By the hash of a key, the last place that had it.
    places: dict[int, int] = {}
    copies, at, done = [], 0, 0
    while at + _KEY_SIZE <= len(message):
        checkpoint()
        slot = mixed(number_at(message, at, _KEY_SIZE)) >> (64 - bits)
        source, places[slot] = places.get(slot, 0), at
        if source < at and (length := common_length(message, source, at)) >= _KEY_SIZE:
            start, end, distance = at, at + length, at - source
            while start > max(done, distance) and message[start - 1] == message[start - 1 - distance]:
                start -= 1
            if end - start >= shortest:
                copies.append((start, end, distance))
                at = done = end
                continue
        at += 1
    return copies


def cut_copies(message: bytes) -> tuple[list[Copy], bytes] | None:
    """Return the copies that are worth trying, and the rest of the message, or None if there are too few."""
    # A longer message has longer distances to pay for.
    found = _find_copies(message, _SHORTEST_COPY + len(message).bit_length())
    if not found or _LEAST_SHARE * sum(end - start for start, end, _ in found) < len(message):
        return None
    copies, rest, done = [], [], 0
    for start, end, distance in found:
        start, end = _whole_words(message, start, end)
        copies.append(Copy(start - done, end - start, distance))
        rest.append(message[done:start])
        done = end
    return copies, b"".join([*rest, message[done:]])


def write_copies(encoder: RangeCoder, copies: Sequence[Copy]) -> None:
    encoder.code_number(len(copies) - 1)
    end = 0
    for gap, length, distance in copies:
        encoder.code_number(gap - (not end))
        encoder.code_number(length - _SHORTEST_COPY)
        encoder.code_uniform(distance - 1, end + gap)
        end += gap + length


def read_copies(decoder: RangeCoder, limit: int) -> list[Copy]:
    """Raise LexattrError as soon as they reach past `limit` bytes."""
    copies, end = [], 0
    for _ in range(decoder.code_number(0) + 1):
        # A message cannot start with a copy.
        gap, length = decoder.code_number(0) + (not end), decoder.code_number(0) + _SHORTEST_COPY
        if end + gap + length > min(limit, (1 << 32) - 1):
            raise LexattrError(f"it is longer than the limit of {limit} bytes")
        copies.append(Copy(gap, length, 1 + decoder.code_uniform(0, end + gap)))
        end += gap + length
    return copies


def restore_copies(copies: Sequence[Copy], rest: bytes) -> bytes:
    message, used = bytearray(), 0
    for gap, length, distance in copies:
        if used + gap > len(rest):
            raise LexattrError("a copy lies outside its text")
        message += rest[used : used + gap]
        used += gap
        copy_back(message, distance, length)
    return bytes(message + rest[used:])


def _whole_words(message: bytes, start: int, end: int) -> tuple[int, int]:
    """A space is coded with the word after it, so a copy does best to start and to end before one."""
    if end < len(message) and message[end] != ord(" "):
        end = max(message.rfind(b" ", max(end - _LONGEST_TRIM, start + _SHORTEST_COPY), end), 0) or end
    if message[start - 1 : start + 1].isalpha():
        start = max(message.find(b" ", start, min(start + _LONGEST_TRIM, end - _SHORTEST_COPY)), start)
    return start, end
