"""Reads a text into its words, pairs, shapes and pieces, each known by a 32-bit key."""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from lexattr._reference.common.characters import to_symbols
from lexattr._reference.common.fixedpoint import LOG_BITS, log2_fixed
from lexattr._support import cancel, unicode_tables

FAMILIES = 5
WORD, CASED, PAIR, SHAPES, PIECE = range(FAMILIES)

LONGEST_PIECE = 5
MOST_COUNT = 255
# Bounds the memory for one text. Prose has fewer in 30 MB.
MOST_FEATURES = 1 << 22

# About 16 (1 + ln count): a feature says less each time that it comes again.
STRENGTHS = [0] + [16 + (11 * log2_fixed(count) >> LOG_BITS) for count in range(1, MOST_COUNT + 1)]

# The part that a character plays. An ideograph or an emoji is a word ALONE.
_SPACE, _SIGN, _DIGIT, _LETTER, _ALONE = range(5)
# The shapes of words. That of a sign is the sign, so these are past the last code point.
_NUMBER, _SMALL, _CAPITAL, _CAPITALS = range(0x110000, 0x110004)
_BLANK = ord(" ")


@dataclass
class Feature:
    family: int
    lettered: bool
    # The keys of a pair's words. The first word of a text follows 0.
    left: int = 0
    right: int = 0
    count: int = 0


def tally(text: bytes) -> dict[int, Feature]:
    """Return the text's features by key, in the order of their first use."""
    characters = [*to_symbols(text, True), _BLANK]
    features: dict[int, Feature] = {}
    for read in _words, _pieces:
        for key, feature in read(characters):
            if key in features or len(features) < MOST_FEATURES:
                first = features.setdefault(key, feature)
                first.count = min(first.count + 1, MOST_COUNT)
    return features


def census(texts: list[bytes], room: int) -> array[int]:
    """Return six numbers for each feature: its key, family, left, right, uses, and how many texts have it.

    Whenever there are more than `room` features, the rarest are forgotten until half of that is free.
    """
    entries: dict[int, list[int]] = {}
    for text in texts:
        cancel.checkpoint()
        for key, feature in tally(text).items():
            entry = entries.setdefault(key, [key, feature.family, feature.left, feature.right, 0, 0])
            entry[-2] += feature.count
            entry[-1] += 1
        if len(entries) > room:
            rarest = 0
            while len(entries) > room // 2:
                rarest += 1
                entries = {key: entry for key, entry in entries.items() if entry[-1] > rarest}
    return array("I", [number for entry in entries.values() for number in entry])


def _role(character: int) -> int:
    kind = unicode_tables.kinds()[character]
    # A stray byte is most likely a letter in some other encoding.
    if kind in (unicode_tables.LETTER, unicode_tables.MARK) or 0xDC80 <= character <= 0xDCFF:
        return _LETTER
    if kind == unicode_tables.IDEOGRAPH or (kind == unicode_tables.SYMBOL and character >= 0x80):
        return _ALONE
    return {unicode_tables.SPACE: _SPACE, unicode_tables.DIGIT: _DIGIT}.get(kind, _SIGN)


def _small(character: int) -> int:
    return unicode_tables.small_letters().get(character, character)


def _key(family: int, numbers: Iterable[int]) -> int:
    state = 0
    for number in (family, *numbers):
        state = (state + number + 1) * 0x9E3779B97F4A7C15 % (1 << 64)
    return state >> 32


def _tokens(characters: list[int]) -> Iterator[list[int]]:
    """Yield each run of letters and digits, and each other character but white space."""
    run: list[int] = []
    for character in characters:
        role = _role(character)
        if role in (_LETTER, _DIGIT):
            run.append(character)
            continue
        if run:
            yield run
            run = []
        if role != _SPACE:
            yield [character]


def _words(characters: list[int]) -> Iterator[tuple[int, Feature]]:
    shapes, left = [0, 0, 0], 0
    for token in _tokens(characters):
        shape = token[0]
        if _role(token[0]) != _SIGN:
            lettered = any(_role(character) >= _LETTER for character in token)
            capitals = sum(_small(character) != character for character in token)
            shape = _SMALL + min(capitals, 2) if lettered else _NUMBER
            right = _key(WORD, map(_small, token))
            yield right, Feature(WORD, lettered)
            if capitals:
                yield _key(CASED, token), Feature(CASED, True)
            yield _key(PAIR, [left, right]), Feature(PAIR, lettered, left, right)
            left = right
        shapes = [*shapes[1:], shape]
        yield _key(SHAPES, shapes), Feature(SHAPES, False)


def _pieces(characters: list[int]) -> Iterator[tuple[int, Feature]]:
    """A piece is cut from a run without white space, in small letters, with a blank on each side."""
    recent = [_BLANK]
    for character in characters:
        ends = _role(character) == _SPACE
        if ends and len(recent) == 1:
            continue
        recent = [*recent, _BLANK if ends else character][-LONGEST_PIECE:]
        for length in range(1 + ends, len(recent) + 1):
            lettered = any(_role(each) >= _LETTER for each in recent[-length:])
            yield _key(PIECE, map(_small, recent[-length:])), Feature(PIECE, lettered)
        if ends:
            recent = [_BLANK]
