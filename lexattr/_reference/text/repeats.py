"""Takes long repeats out of a text, leaving a mark in the place of each, and puts them back.

Only anchors are looked up: the places whose four bytes have a certain hash, and so recur with them.

A copy with small edits is a chain of repeats at nearly one distance. Each further link is cheap, so it may be short.
That is why a distance is given as a step: a small move from the last distance, or `FAR` plus the distance itself.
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
_LONGEST_TAIL = 3
_WIDE_WEIGHT = 4
_FIRST_WIDE_LEAD = 0xE4
# A chain's credit is its bytes, less so many for each link: the lines of a log are better left to a model.
_LINK_COST = 100
_MOST_CREDIT = 2000
# With this much, it is taken up again by any repeat whose distance is this near.
_ENOUGH_CREDIT = 400
_NEAR = 256
FAR = 2 * _NEAR - 1
# An edit of up to this many bytes costs less by itself than with the word that it spoils.
_TYPO = 4


def cut_repeats(text: bytes, shortest: int, anchor_bits: int) -> tuple[bytes, array[int]]:
    """Return the text with a mark for each repeat of `shortest` letters or more, and the marks' lengths and steps.

    One place in about 2**anchor_bits is an anchor. A mark that the text itself holds is a copy of no length.
    """
    rest, copies, done = bytearray(), array("I"), 0

    def keep_to(end: int) -> None:
        rest.extend(text[done:end])
        copies.extend([0, 0] * text.count(MARK, done, end))

    shift = 64 - (len(text) >> anchor_bits | 0xFF).bit_length()
    # By a hash of the key at an anchor: more of that hash, how often it came back, and its last place.
    table: dict[int, tuple[int, int, int]] = {}
    # Of the last copy: its distance, where it would end if it could split a word, and its chain's credit.
    last_distance = last_end = credit = 0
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
            distance = at - source
            if tag != earlier_tag or at < done or not (span := _repeat(text, at, distance, done)):
                continue
            start, end = _whole_words(text, *span)
            move = distance - last_distance
            near = abs(move) < _NEAR
            if near and credit >= _ENOUGH_CREDIT and end > max(start, last_end):
                if span[0] <= last_end + _TYPO:
                    copies[-2] += last_end - done
                    start, done = max(span[0], last_end), last_end
            # What keeps coming back is better left to a model, unless it is much longer.
            elif end - start < 4 * (shortest << seen) and _weight_of(text[start:end]) < shortest << seen:
                continue
            keep_to(start)
            copies.extend([end - start, 2 * abs(move) - (move < 0) if near else FAR + distance])
            rest += MARK
            done, last_distance, last_end = end, distance, span[1]
            credit = min(max(near * credit + end - start - _LINK_COST, 0), _MOST_CREDIT)
        first = max(first + _STRETCH, done)
    keep_to(len(text))
    return bytes(rest), copies


def _repeat(text: bytes, at: int, distance: int, done: int) -> tuple[int, int] | None:
    """Return the start and end of the whole characters that repeat around this place, unless its key differs."""
    start, end = at, at + common_length(text, at - distance, at)
    if end - at < _KEY_SIZE:
        return None
    while start > max(done, distance) and text[start - 1] == text[start - 1 - distance]:
        start -= 1
    for _ in range(_LONGEST_TAIL):
        start += _splits_character(text, start)
        end -= _splits_character(text, end)
    return start, end


def _whole_words(text: bytes, start: int, end: int) -> tuple[int, int]:
    for _ in range(_KEY_SIZE // 2):
        start += start < end and text[start - 1 : start + 1].isalpha()
        end -= start < end < len(text) and text[end - 1 : end + 1].isalpha()
    return start, end


def _splits_character(text: bytes, at: int) -> bool:
    return at < len(text) and text[at] & 0xC0 == 0x80


def _weight_of(text: bytes) -> int:
    """In letters. A character of Chinese, Japanese or Korean says as much as several."""
    return sum(_WIDE_WEIGHT if byte >= _FIRST_WIDE_LEAD else byte & 0xC0 != 0x80 for byte in text)


def restore_repeats(rest: bytes, copies: array[int], size: int) -> bytes:
    """Undo `cut_repeats`. Raise LexattrError unless that gives `size` bytes."""
    *runs, last = rest.split(MARK, len(copies) // 2)
    if len(runs) < len(copies) // 2:
        raise LexattrError("a copy has no place in its text")
    text, distance = bytearray(), 0
    for run, length, step in zip(runs, copies[::2], copies[1::2], strict=True):
        if length:
            distance = step - FAR if step >= FAR else distance + (-(step + 1) if step % 2 else step) // 2
        text += run if length else run + MARK
        if len(text) + length > size or (length and not 0 < distance <= len(text)):
            raise LexattrError("a copy lies outside its text")
        if length:
            copy_back(text, distance, length)
    if len(text) + len(last) != size:
        raise LexattrError("its text is not as long as it says")
    return bytes(text + last)
