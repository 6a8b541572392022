"""Draws linkages as arcs: down the side of the words for a terminal, and above them in SVG."""

from __future__ import annotations

import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Sequence
from html import escape
from itertools import accumulate
from typing import NamedTuple, Protocol

from lexattr._support.escapes import visible

_UP, _DOWN, _LEFT, _RIGHT = 1, 2, 4, 8
_BOX_LINES = " │││─┘┐┤─└┌├─┴┬┼"

_FONT_SIZE = 16
_LABEL_SIZE = 11
_MARGIN = 14
_WORD_GAP = 16
_NARROWEST_WORD = 26
_LEVEL_HEIGHT = 20
_FOOT_SPACING = 5
_CORNER = 12
_INK, _ATTRACTED, _INDIFFERENT, _PAPER = "#1c2430", "#1f63a8", "#8a93a0", "#ffffff"


class Drawable(Protocol):
    """What a drawing shows of a linkage."""

    @property
    def words(self) -> Sequence[str]: ...
    @property
    def links(self) -> Sequence[tuple[int, int, float]]: ...
    @property
    def heads(self) -> Sequence[int]: ...
    @property
    def text(self) -> str: ...


class _Arc(NamedTuple):
    left: int
    right: int
    bits: float
    level: int  # One more than that of the highest arc under it.


def _arcs(linkage: Drawable) -> list[_Arc]:
    arcs = []
    outermost: list[_Arc] = []
    for left, right, bits in sorted(linkage.links, key=lambda link: (link[1], -link[0])):
        level = 1
        while outermost and outermost[-1].left >= left:
            level = max(level, outermost.pop().level + 1)
        arcs.append(_Arc(left, right, bits, level))
        outermost.append(arcs[-1])
    return arcs


def bits_by_dependent(linkage: Drawable) -> dict[int, float]:
    return {left if linkage.heads[left] == right else right: bits for left, right, bits in linkage.links}


def to_text(linkage: Drawable) -> str:
    """A word a line, and last on it, so that no script's width or direction can bend an arc."""
    arcs, bits = _arcs(linkage), bits_by_dependent(linkage)
    width = 2 * max((arc.level for arc in arcs), default=0)
    cells = [bytearray(width) for _ in linkage.words]
    arrows = {}
    for left, right, _, level in arcs:
        column = width - 2 * level
        for row in range(left, right):
            cells[row][column] |= _DOWN
            cells[row + 1][column] |= _UP
        for row in left, right:
            cells[row][column] |= _RIGHT
            for across in range(column + 1, width):
                cells[row][across] |= _LEFT | _RIGHT
        arrows[left if linkage.heads[left] == right else right] = column + 1
    lines = []
    for row, word in enumerate(linkage.words):
        drawn = "".join(
            ">" if column == arrows.get(row) else _BOX_LINES[cell] for column, cell in enumerate(cells[row])
        )
        lines.append(f"{drawn} {_label(bits[row]) if row in bits else 'root':>5}  {visible(word)}")
    return "\n".join(lines)


def to_svg(linkages: Iterable[Drawable]) -> str:
    """Return one picture, with each sentence under the one before."""
    groups, width, height = [], 2.0 * _MARGIN, float(_MARGIN)
    for linkage in linkages:
        shapes, own_width, height = _sentence_shapes(linkage, height)
        groups.append(f"<g><title>{escape(visible(linkage.text))}</title>\n{shapes}</g>\n")
        width = max(width, own_width)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width:.0f}" height="{height:.0f}" '
        f'viewBox="0 0 {width:.0f} {height:.0f}" role="img" font-family="sans-serif" text-anchor="middle">\n'
        f'<rect width="100%" height="100%" rx="6" fill="{_PAPER}"/>\n{"".join(groups)}</svg>\n'
    )


def _sentence_shapes(linkage: Drawable, top: float) -> tuple[str, float, float]:
    """Return the shapes, their width, and where the next sentence may begin."""
    arcs, words = _arcs(linkage), [visible(word) for word in linkage.words]
    ground = top + _LABEL_SIZE + _LEVEL_HEIGHT * max((arc.level for arc in arcs), default=0)

    # Each word's arcs stand side by side, in the one order that keeps them from crossing.
    partners = defaultdict(list)
    for arc in arcs:
        partners[arc.left].append(arc.right)
        partners[arc.right].append(arc.left)
    widths = [
        max(_text_width(word), _NARROWEST_WORD, _FOOT_SPACING * len(partners[place]) + _WORD_GAP) + _WORD_GAP
        for place, word in enumerate(words)
    ]
    total = sum(widths) + 2 * _MARGIN
    sign = -1 if _runs_right_to_left(words) else 1
    centres = [
        total / 2 + sign * (_MARGIN + end - own / 2 - total / 2)
        for end, own in zip(accumulate(widths), widths, strict=True)
    ]
    feet = {}
    for place, others in partners.items():
        for rank, other in enumerate(sorted(others, key=lambda other: (other > place, -other))):
            feet[place, other] = centres[place] + sign * _FOOT_SPACING * (rank - (len(others) - 1) / 2)

    shapes = []
    for left, right, bits, level in arcs:
        head, dependent = (right, left) if linkage.heads[left] == right else (left, right)
        shapes.append(_arc_shapes(feet[head, dependent], feet[dependent, head], ground, level, bits))
    for word, centre, head in zip(words, centres, linkage.heads, strict=True):
        style = (' font-weight="bold"' if head < 0 else "") + (' direction="rtl"' if sign < 0 else "")
        shapes.append(
            f'<text x="{centre:.1f}" y="{ground + _FONT_SIZE + 3:.1f}" font-size="{_FONT_SIZE}" fill="{_INK}"{style}>'
            f"{escape(word)}</text>\n"
        )
    return "".join(shapes), total, ground + _FONT_SIZE + 6 + _MARGIN


def _arc_shapes(start: float, end: float, ground: float, level: int, bits: float) -> str:
    crest = ground - _LEVEL_HEIGHT * level
    turn = _CORNER if end > start else -_CORNER
    colour = _ATTRACTED if bits > 0 else _INDIFFERENT
    return (
        f'<path d="M{start:.1f} {ground:.1f}V{crest + _CORNER:.1f}q0 {-_CORNER} {turn} {-_CORNER}H{end - turn:.1f}'
        f'q{turn} 0 {turn} {_CORNER}V{ground - 5:.1f}" fill="none" stroke="{colour}" '
        f'stroke-width="{1 + min(max(bits, 0), 10) / 7:.1f}"/>'
        f'<path d="M{end:.1f} {ground + 1:.1f}l-3 -7h6z" fill="{colour}"/>'
        f'<text x="{(start + end) / 2:.1f}" y="{crest - 4:.1f}" font-size="{_LABEL_SIZE}" fill="{colour}">'
        f"{_label(bits)}</text>\n"
    )


def _label(bits: float) -> str:
    # Adding zero turns -0.0 into 0.0.
    return f"{round(bits, 1) + 0.0:.1f}"


def _text_width(word: str) -> float:
    """The viewer chooses the font, so this errs on the wide side."""
    return _FONT_SIZE * sum(map(_ems, word))


def _ems(character: str) -> float:
    if unicodedata.category(character) in ("Mn", "Me", "Cf"):
        return 0
    if unicodedata.east_asian_width(character) in "WF" or character in "mwMW@%—жмшщюЖМШЩЮ":
        return 1
    return 0.75 if character.isupper() else 0.62


def _runs_right_to_left(words: list[str]) -> bool:
    directions = [unicodedata.bidirectional(character) for word in words for character in word]
    return directions.count("R") + directions.count("AL") > directions.count("L")
