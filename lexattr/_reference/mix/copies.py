"""Finds what a message repeats of itself."""

from lexattr._reference.common.matching import common_length, mixed, number_at
from lexattr._support.cancel import checkpoint

_KEY_SIZE = 8
_MOST_TABLE_BITS = 20


def find_copies(message: bytes, shortest: int) -> list[tuple[int, int, int]]:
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
