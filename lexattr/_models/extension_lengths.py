"""The code lengths that Ristad and Thomas give an extension model in their section 2.3.

They are formulas, in floating point, and decide nothing. The compressor's real code is in `extension.description`.
"""

import math
from collections import Counter
from collections.abc import Iterable
from typing import TYPE_CHECKING, NamedTuple

from lexattr import _backend

if TYPE_CHECKING:
    from lexattr._core.extension.tree import ContextTree


class Node(NamedTuple):
    """What `ContextTree.describe` returns."""

    parent: int
    label: int
    suffix: int
    total: int
    expansion: int
    extensions: dict[int, tuple[int, int]]


def description_length(tree: "ContextTree") -> dict[str, float]:
    """Return L(D), L(E|D), L(c|D,E) and L(T|model) of the training text, in bits."""
    nodes = [Node(*tree.describe(index)) for index in range(len(tree))]
    symbols = len(tree.alphabet)
    return {
        "dictionary": _dictionary_bits(nodes, symbols),
        "extensions": _extension_bits(nodes, symbols),
        "counts": _count_bits(nodes),
        "text": _text_bits(nodes),
    }


def _dictionary_bits(nodes: list[Node], symbols: int) -> float:
    children = Counter(node.parent for node in nodes[1:])
    branching = Counter(children[index] for index in range(len(nodes)))
    inner = len(children)
    inner_contexts = sum(1 for index in children if nodes[index].extensions)
    shape = _elias(inner) + _choose(inner + symbols - 1, symbols - 1)
    shape += _arrangements(branching.values()) - math.log2(len(nodes))
    labels = sum(count * _choose(symbols, degree) for degree, count in branching.items())
    marks = math.log2(inner + 1) + _choose(inner + inner_contexts - 1, inner_contexts - 1) if inner else 0
    return shape + labels + marks


def _extension_bits(nodes: list[Node], symbols: int) -> float:
    sizes = Counter(len(node.extensions) for node in nodes if node.extensions)
    subsets = sum(count * _choose(symbols, size) for size, count in sizes.items())
    return _choose(sizes.total() + symbols - 1, symbols - 1) + _arrangements(sizes.values()) + subsets


def _count_bits(nodes: list[Node]) -> float:
    dominated = Counter(node.suffix for node in nodes[1:] if node.extensions)
    return _elias(nodes[0].total) + sum(
        _choose(node.total + dominated[index], node.total) + _choose(node.total + len(node.extensions), node.total)
        for index, node in enumerate(nodes)
        if node.extensions
    )


def _text_bits(nodes: list[Node]) -> float:
    """The text is not needed: it costs what it does in the empty context, less each other context's benefit (7)."""
    one = _backend.extension.tree.ONE

    def bits(probability: int) -> float:
        return math.log2(one / max(probability, 1))

    def bits_in(node: Node, symbol: int) -> float:
        expansions = 0.0
        while symbol not in node.extensions:
            expansions += bits(node.expansion)
            node = nodes[node.suffix]
        return expansions + bits(node.extensions[symbol][1])

    length = sum(count * bits(probability) for count, probability in nodes[0].extensions.values())
    for node in nodes[1:]:
        rest = node.total
        for symbol, (count, probability) in node.extensions.items():
            length += count * (bits(probability) - bits_in(nodes[node.suffix], symbol))
            rest -= count
        length += rest * bits(node.expansion)
    return length


def _elias(number: int) -> int:
    return 2 * (number + 1).bit_length() - 1


def _choose(total: int, part: int) -> float:
    return _arrangements((part, total - part))


def _arrangements(counts: Iterable[int]) -> float:
    """Return log2 of the multinomial coefficient."""
    counts = list(counts)
    return (math.lgamma(sum(counts) + 1) - sum(math.lgamma(count + 1) for count in counts)) / math.log(2)
