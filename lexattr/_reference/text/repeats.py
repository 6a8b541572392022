"""Takes long repeats out of a text, leaving a mark in the place of each, and puts them back.

Only anchors are looked up: the places whose four bytes have a certain hash, and so recur with them.
"""

from __future__ import annotations

from array import array

from lexattr._errors import LexattrError
from lexattr._reference.common.matching import common_length, copy_back, mixed, number_at
from lexattr._support.cancel import checkpoint

MARK = b"\xff"

_KEY_SIZE = 16
_STRETCH = 1024
_TAG_BITS = 5
_MOST_SEEN = 3
_WIDE_WEIGHT = 4
_FIRST_WIDE_LEAD = 0xE4


def cut_repeats(text: bytes, shortest: int, anchor_bits: int) -> tuple[bytes, array[int]]:
    """Return the text with a mark for each repeat of `shortest` letters or more, and the marks' lengths and distances.

    One place in about 2**anchor_bits is an anchor. A mark that the text itself holds is a copy of no length.
    """
    rest, copies, done = bytearray(), array("I"), 0

    def keep_to(end: int) -> None:
        rest.extend(text[done:end])
        copies.extend([0, 0] * text.count(MARK, done, end))

    shift = 64 - (len(text) >> anchor_bits | 0xFF).bit_length()
    # By a hash of the key at an anchor: more of that hash, how often it came back, and its last place.
    table: dict[int, tuple[int, int, int]] = {}
    first = 1
    while first + _KEY_SIZE < len(text):
        checkpoint()
        for at in range(first, min(first + _STRETCH, len(text) - _KEY_SIZE)):
            if (text[at] + 3 * text[at + 1] + 5 * (text[at + 2] >> 1) + 7 * text[at + 3]) % (1 << anchor_bits):
                continue
            key = mixed((mixed(number_at(text, at, 8)) >> 17) + number_at(text, at + 8, 8))
            tag = (key >> 32) % (1 << _TAG_BITS)
            earlier_tag, seen, source = table.get(key >> shift, (None, 0, 0))
            table[key >> shift] = tag, min(seen + 1, _MOST_SEEN) if tag == earlier_tag else 0, at
            # What keeps coming back is better left to a model, unless it is much longer.
            if tag == earlier_tag and at >= done and (span := _repeat(text, at, at - source, done, shortest << seen)):
                keep_to(span[0])
                copies.extend([span[1] - span[0], at - source])
                rest += MARK
                done = span[1]
        first = max(first + _STRETCH, done)
    keep_to(len(text))
    return bytes(rest), copies


def _repeat(text: bytes, at: int, distance: int, done: int, least: int) -> tuple[int, int] | None:
    """Return the start and end of the whole words that repeat around this place, if they are enough."""
    start, end = at, at + common_length(text, at - distance, at)
    if end - at < _KEY_SIZE:
        return None
    while start > max(done, distance) and text[start - 1] == text[start - 1 - distance]:
        start -= 1
    for _ in range(_KEY_SIZE // 2):
        start += _splits_word(text, start)
        end -= end < len(text) and _splits_word(text, end)
    return (start, end) if end - start >= 4 * least or _weight_of(text[start:end]) >= least else None


def _splits_word(text: bytes, at: int) -> bool:
    return text[at] & 0xC0 == 0x80 or text[at - 1 : at + 1].isalpha()


def _weight_of(text: bytes) -> int:
    """In letters. A character of Chinese, Japanese or Korean says as much as several."""
    return sum(_WIDE_WEIGHT if byte >= _FIRST_WIDE_LEAD else byte & 0xC0 != 0x80 for byte in text)


def restore_repeats(rest: bytes, copies: array[int], size: int) -> bytes:
    """Undo `cut_repeats`. Raise LexattrError unless that gives `size` bytes."""
    *runs, last = rest.split(MARK, len(copies) // 2)
    if len(runs) < len(copies) // 2:
        raise LexattrError("a copy has no place in its text")
    text = bytearray()
    for run, length, distance in zip(runs, copies[::2], copies[1::2], strict=True):
        text += run if length else run + MARK
        if len(text) + length > size or (length and not 0 < distance <= len(text)):
            raise LexattrError("a copy lies outside its text")
        if length:
            copy_back(text, distance, length)
    if len(text) + len(last) != size:
        raise LexattrError("its text is not as long as it says")
    return bytes(text + last)
