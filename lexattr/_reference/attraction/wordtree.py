"""Codes a linked text: each term given the one it hangs from, and then the gaps between the terms.

A text is one tree, as deep as the text is long, so nothing here recurses. Its root is its own parent.
"""

from array import array

from lexattr._errors import LexattrError
from lexattr._reference.attraction.pairs import MAX_TERMS
from lexattr._reference.attraction.successors import Successors, code_in_turn
from lexattr._reference.attraction.terms import PUNCTUATION, Numbers, Vocabulary, check_roles, read_character
from lexattr._reference.common.rangecoder import RangeCoder
from lexattr._support.cancel import checkpoint

# A term's link counts are one symbol: 256 times its backward links, plus its forward links.
LINK_BITS = 8
_FORWARD_MASK = (1 << LINK_BITS) - 1

# The contexts of terms. Term t predicts backward in 2t + 2, and forward in 2t + 3.
_ANY_TERM, _ROOT, _FIRST_LINKED = range(3)

# The contexts of gaps are these marks, above 10 bits for the term on each side.
_ANY_GAP = 0
_BETWEEN, _IN_DETAIL = 1 << 20, 1 << 21
_TIGHT, _QUOTED = 1 << 22, 1 << 23
_FIT_SHIFT = 24
_MARK_KINDS = 1013
_REMEMBERED_LINES = 4


def transmission_order(parents: Numbers) -> tuple[Numbers, Numbers]:
    """Return the terms' positions in the order sent, and their link counts in that order.

    Each term is sent before those that hang from it, which are taken from left to right.
    """
    children: list[list[int]] = [[] for _ in parents]
    for position, parent in enumerate(parents[1:], 1):
        if parent >= len(parents):
            raise ValueError("a number is out of range")
        children[parent].append(position)
    order, link_counts = array("I"), array("I")
    waiting = [0] if parents else []
    while waiting:
        position = waiting.pop()
        backward = sum(child < position for child in children[position])
        forward = len(children[position]) - backward
        if max(backward, forward) > _FORWARD_MASK:
            break
        order.append(position)
        link_counts.append(backward << LINK_BITS | forward)
        waiting += reversed(children[position])
    if len(order) != len(parents):
        raise ValueError("the parents do not form a tree of few enough links")
    return order, link_counts


def rebuild(link_counts: Numbers) -> tuple[Numbers, Numbers]:
    """Undo `transmission_order`: return the order, and the parents."""
    # Read backward, each term finds its children's subtrees on top of the stack, leftmost first.
    subtrees: list[tuple[int, int]] = []
    # Which term each hangs from, and how far to the right of it each lies.
    above, offsets = [0] * len(link_counts), [0] * len(link_counts)
    for sent in reversed(range(len(link_counts))):
        backward, forward = link_counts[sent] >> LINK_BITS, link_counts[sent] & _FORWARD_MASK
        if backward + forward > len(subtrees):
            raise LexattrError("the coded links do not form a tree")
        children = [subtrees.pop() for _ in range(backward + forward)]
        before = sum(size for _, size in children[:backward])
        start = -before
        for index, (child, size) in enumerate(children):
            start += index == backward
            above[child] = sent
            offsets[child] += start
            start += size
        offsets[sent] = before
        subtrees.append((sent, 1 + sum(size for _, size in children)))
    if len(subtrees) > 1:
        raise LexattrError("the coded links do not form a tree")
    order, parents = array("I", [0]) * len(link_counts), array("I", [0]) * len(link_counts)
    for sent in range(len(link_counts)):
        order[sent] = order[above[sent]] + offsets[sent]
        parents[order[sent]] = order[above[sent]]
    return order, parents


def count_terms(terms: Numbers, size: int) -> Numbers:
    """Return how often each of the numbers below `size` occurs."""
    counts = array("I", [0]) * size
    for term in terms:
        counts[term] += 1
    return counts


def code_terms(
    coder: RangeCoder,
    model: Successors,
    listed: Successors,
    terms: Numbers,
    order: Numbers,
    parents: Numbers,
    *,
    unigrams: bool,
    learn: bool,
    costs: "array[float] | None" = None,
) -> None:
    """Code the terms, which a decoder overwrites. With `unigrams`, the model also has a context of order zero.

    Each term's bits are added to its place in `costs`.
    """
    for position in order:
        checkpoint()
        before = coder.tell()
        parent, forward = parents[position], position > parents[position]
        linked = _ROOT if parent == position else _FIRST_LINKED + 2 * terms[parent] + forward
        term = code_in_turn(coder, model, [linked, _ANY_TERM][: 1 + unigrams], listed, learn, terms[position])
        if term >= MAX_TERMS:
            raise LexattrError("the coded data uses a term that it does not list")
        terms[position] = term
        # A pair seen from one end is evidence from the other end too.
        if learn and parent != position:
            model.add(_FIRST_LINKED + 2 * term + (not forward), terms[parent])
        if costs is not None:
            costs[position] += coder.tell() - before


def _kind(term: bytes, roles: bytes) -> int:
    """Words are told apart by the role of their first character, and marks by the mark."""
    code = read_character(term, 0)[0]
    return roles[code] if roles[code] < PUNCTUATION else PUNCTUATION + code % _MARK_KINDS


def _width(text: bytes) -> int:
    return sum(byte & 0xC0 != 0x80 for byte in text)


def _fit(room: int) -> int:
    return sum(room >= step for step in (-2, 0, 2, 5, 10))


def code_gaps(
    coder: RangeCoder,
    model: Successors,
    listed: Successors,
    gaps: Numbers,
    terms: Numbers,
    words: Vocabulary,
    spaces: Vocabulary,
    roles: bytes,
    *,
    limit: int,
    learn: bool,
    costs: "array[float] | None" = None,
) -> None:
    """Code the gaps, which a decoder overwrites. Raise LexattrError once the text passes `limit` bytes.

    A gap is predicted by the terms on either side, by whether a quotation is open and the last gap was empty, and by
    whether the next term would fit on a line as long as the longest of the last few.
    """
    check_roles(roles)
    lines = [0] * _REMEMBERED_LINES
    size = column = left = marks = 0
    for position in range(len(gaps)):
        checkpoint()
        before = coder.tell()
        term = words.spelling(terms[position]) if position < len(terms) else b""
        right = _kind(term, roles) if term else 0
        between = _BETWEEN | left << 10 | right
        detail = between | _IN_DETAIL | marks | _fit(max(lines) - column - 1 - _width(term)) << _FIT_SHIFT
        gaps[position] = code_in_turn(coder, model, [detail, between, _ANY_GAP], listed, learn, gaps[position])
        gap = spaces.spelling(gaps[position])
        size += len(gap) + len(term)
        if size > limit:
            raise LexattrError("the coded text is longer than the limit")
        if b"\n" in gap:
            lines, column = [*lines[1:], column], 0
        column += _width(gap.rpartition(b"\n")[2]) + _width(term)
        quoted = 0 if gap.count(b"\n") > 1 else marks & _QUOTED
        marks = (quoted ^ (_QUOTED if term == b'"' else 0)) | (0 if gap else _TIGHT)
        left = right
        if costs is not None:
            costs[position] += coder.tell() - before
