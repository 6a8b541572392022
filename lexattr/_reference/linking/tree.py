"""Completes a sentence's tree with its punctuation, and lists its links."""

from typing import Any, TypeVar

from lexattr._reference.attraction.pairs import SCORE_BITS, PairCounts

# In place of a head, for a mark of punctuation.
MARK = -2
_MARKS_IN_A_ROW = 4

Link = TypeVar("Link", bound=tuple[Any, ...])


def with_marks(heads: list[int]) -> list[int]:
    """Hang each mark from the dependent of the innermost link over it, or else from the root. No link is crossed.

    In a long row of marks the later ones form a chain, or their arcs would stand one above another without limit.
    """
    _check(heads, MARK)
    root = heads.index(-1) if -1 in heads else 0
    innermost = [(len(heads), root)] * len(heads)
    for word, head in enumerate(heads):
        if head >= 0:
            for place in range(min(word, head) + 1, max(word, head)):
                innermost[place] = min(innermost[place], (abs(word - head), word))
    result, marks = [], 0
    for place, head in enumerate(heads):
        marks = marks + 1 if head == MARK else 0
        nearest = -1 if place == root else place - 1 if marks > _MARKS_IN_A_ROW else innermost[place][1]
        result.append(nearest if marks else head)
    return result


def links(heads: list[int], terms: list[int], counts: PairCounts, kind: type[Link]) -> list[Link]:
    """Return each link's left place, right place and attraction in bits, in order, as a kind of tuple."""
    _check(heads, -1)
    if len(terms) != len(heads):
        raise ValueError("each word must have a head and a term")
    spans = sorted((min(word, head), max(word, head)) for word, head in enumerate(heads) if head >= 0)
    return [tuple.__new__(kind, (i, j, counts.attraction(terms[i], terms[j]) / (1 << SCORE_BITS))) for i, j in spans]


def _check(heads: list[int], least: int) -> None:
    if not all(least <= head < len(heads) for head in heads):
        raise ValueError("a head is out of range")
