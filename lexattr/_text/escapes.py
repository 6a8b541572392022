"""Tells which escapes a text is written with. The kernel swaps each with the character that it stands for."""

from collections.abc import Callable
from typing import NamedTuple

from lexattr import _backend
from lexattr._support.escape_styles import MARKS, NAMED, RAW, SHORT, STYLES, WIDE

# Fewer than one in so many bytes are not worth a pass over the text, nor fewer than so many their place in a header.
_RAREST = 2000
_FEWEST = 3
# A bare line feed or quote in JSON is part of its structure, which is as easy to predict when it is swapped.
_BARE_FOR_A_SHORT_ESCAPE = 4


class Escaping(NamedTuple):
    marks: tuple[tuple[int, int], ...] = ()  # Each ASCII character that is swapped, and its style.
    first_style: int | None = None  # What the other characters start in, if they are swapped.

    def swap(self, text: bytes, restoring: bool, limit: int) -> bytes | None:
        return _backend.text.escapes.swap_escapes(text, dict(self.marks), self.first_style, restoring, limit)


def choose(sample: bytes) -> Escaping:
    least = max(len(sample) // _RAREST, _FEWEST)
    if sum(sample.count(opener) for opener in (b"\\", b"&") if opener in sample) < least:
        return Escaping()
    counts = _backend.text.escapes.count_escapes(sample)

    def usual_escape(character: int) -> tuple[int, int]:
        """Return the commonest style, and its count."""
        return max(((style, counts.get((character, style), 0)) for style in range(1, STYLES)), key=lambda pair: pair[1])

    marks = []
    for mark in sorted({character for character, style in counts if style != RAW} - {WIDE}):
        style, count = usual_escape(mark)
        if count >= least and count * (_BARE_FOR_A_SHORT_ESCAPE if style == SHORT else 1) > counts.get((mark, RAW), 0):
            marks.append((mark, style))
    first_style, count = usual_escape(WIDE)
    if count < least:
        return Escaping(tuple(marks))
    # Each character with a name learns its style alone, and the others together, so this start is the cheapest.
    if _FEWEST * counts.get((WIDE, NAMED), 0) > count:
        first_style = NAMED
    elif counts.get((WIDE, RAW), 0) > count:
        first_style = RAW
    # A text that changes its style at every turn would come out with more escapes than it had.
    follows = Escaping((), first_style).swap(sample, False, len(sample) - least)
    return Escaping(tuple(marks), first_style if follows else None)


def code_escaping(code: Callable[[int, int], int], escaping: Escaping) -> Escaping:
    given = [(MARKS.index(mark), style) for mark, style in escaping.marks]
    count = code(len(given), len(MARKS))
    marks = [
        (MARKS[code(index, len(MARKS) - 1)], code(style, STYLES - 1)) for index, style in given or [(0, 0)] * count
    ]
    first_style = code(0 if escaping.first_style is None else 1 + escaping.first_style, 1 + NAMED)
    return Escaping(tuple(marks), first_style - 1 if first_style else None)
