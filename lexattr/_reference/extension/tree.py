"""Ristad and Thomas's extension model: a tree of contexts, each of which predicts only some symbols.

A symbol takes its probability from the longest context that has it as an extension, times the expansion factor of
every longer context. Equation numbers are the paper's.
"""

from dataclasses import dataclass, field

from lexattr._errors import LexattrError

# The symbols are the bytes, the end of a sample (which also precedes its start), and any byte not in the alphabet.
END = 256
NOVEL = 257
SYMBOLS = 258

MAX_ORDER = 32
MAX_COUNT = 1 << 26
# A tree's size is its nodes plus its extensions.
MAX_SIZE = 1 << 23

# Probabilities and expansion factors have this many fractional bits.
PRECISION = 31
ONE = 1 << PRECISION
# In a mixture, each distinct successor of a context lends this many counts to the shorter context.
MIXTURE_WEIGHT = 4

# The coder's counts add up to at most TOTAL.
TOTAL_BITS = 24
TOTAL = 1 << TOTAL_BITS


@dataclass
class Node:
    """A string: its label, then its parent's string. It is a context if it has extensions."""

    parent: int
    label: int
    # The longest context that is a proper suffix of the string. The root is its own parent and suffix.
    suffix: int
    total: int
    expansion: int = ONE
    # Each extension's count and probability, in the order of the symbols.
    extensions: dict[int, tuple[int, int]] = field(default_factory=dict)
    distinct: int = 0
    children: dict[int, int] = field(default_factory=dict)


class ContextTree:
    """Built depth first by `add`, from a root that has every symbol as an extension. Read-only after `finish`."""

    def __init__(self, alphabet: list[int], mixture: bool, limit: int = MAX_SIZE) -> None:
        self.alphabet = alphabet
        self.mixture = mixture
        self.limit = min(limit, MAX_SIZE)
        self.height = 0
        self.nodes: list[Node] = []
        self.extension_count = 0
        # The way from the root to the newest node, and the distribution that holds before each step of it.
        self.path: list[int] = []
        self.shorter = [dict.fromkeys(alphabet, ONE // len(alphabet))]

    def __len__(self) -> int:
        return len(self.nodes)

    @property
    def size(self) -> int:
        return len(self.nodes) + self.extension_count

    def estimate(self, count: int, total: int, distinct: int, shorter: int) -> int:
        """Return the probability of a symbol that made `count` of a context's `total` successors."""
        if total == 0:
            return shorter
        if self.mixture:
            weight = MIXTURE_WEIGHT * distinct
            return (count * ONE + weight * shorter) // (total + weight)
        # Equation (5).
        unseen = len(self.alphabet) - distinct
        weight = min(distinct, unseen)
        return count * ONE // (total + weight) if count else weight * ONE // (unseen * (total + weight))

    def add(self, depth: int, label: int, total: int, distinct: int, counts: dict[int, int]) -> int:
        """Add a child to the newest node of the depth above, with these extensions, and return its index."""
        if self.size + 1 + len(counts) > self.limit:
            raise LexattrError("the extension model is too large")
        parent = self.path[depth - 1] if depth else 0
        node = Node(parent, label, self.context_at(parent) if depth else 0, total, distinct=distinct)
        distribution = shorter = self.shorter[depth]
        if counts:
            own = {symbol: self.estimate(counts[symbol], total, distinct, shorter[symbol]) for symbol in sorted(counts)}
            # Equation (3). Rounding the shorter context's probabilities up keeps every sum at or below one.
            others = sum(shorter[symbol] + 1 for symbol in self.alphabet if symbol not in own)
            node.expansion = (ONE - sum(own.values())) * ONE // others if others else 0
            node.extensions = {symbol: (counts[symbol], probability) for symbol, probability in own.items()}
            distribution = {symbol: node.expansion * (shorter[symbol] + 1) >> PRECISION for symbol in shorter} | own
        self.path[depth:] = [len(self.nodes)]
        self.shorter[depth + 1 :] = [distribution]
        self.nodes.append(node)
        self.extension_count += len(counts)
        return len(self.nodes) - 1

    def prune(self, index: int) -> None:
        """Remove a node, once its children have been added, if it neither is a context nor leads to one."""
        if index == len(self.nodes) - 1 and not self.nodes[index].extensions:
            self.nodes.pop()

    def finish(self) -> None:
        """Link each node to its children."""
        depths = [0]
        for index, node in enumerate(self.nodes[1:], 1):
            self.nodes[node.parent].children[node.label] = index
            depths.append(depths[node.parent] + 1)
        self.height = max(depths)

    @property
    def parameters(self) -> int:
        """A context that has every symbol has one probability that the others imply."""
        return sum(min(len(node.extensions), len(self.alphabet) - 1) for node in self.nodes)

    def describe(self, index: int) -> tuple[int, int, int, int, int, dict[int, tuple[int, int]]]:
        """Return a node's parent, label, suffix, total, expansion factor and extensions."""
        node = self.nodes[index]
        return node.parent, node.label, node.suffix, node.total, node.expansion, dict(node.extensions)

    def find(self, text: bytes | bytearray, position: int, anchored: bool) -> int:
        """Return the longest context that ends at the position. An anchored text starts where a sample does."""
        index = 0
        for earlier in range(position - 1, -2 if anchored else -1, -1):
            label = text[earlier] if earlier >= 0 else END
            if label not in self.nodes[index].children:
                break
            index = self.nodes[index].children[label]
        return self.context_at(index)

    def locate(self, context: int, wanted: int, target: int) -> tuple[int, int, int]:
        """Return the symbol, start and size of the interval that is the wanted symbol's or holds the target.

        This is equation (2), unrolled. The expansion factors already make the sum one, so the walk needs no total and
        stops at the symbol, most often in the first context. Each symbol is given one count more than its share.
        """
        scale = (TOTAL - len(self.alphabet)) << (PRECISION - TOTAL_BITS)
        start = 0
        excluded = set()
        while True:
            node = self.nodes[context]
            for symbol, (_, probability) in node.extensions.items():
                if symbol not in excluded:
                    excluded.add(symbol)
                    size = 1 + (scale * probability >> (2 * PRECISION - TOTAL_BITS))
                    if symbol == wanted or start + size > target:
                        return symbol, start, size
                    start += size
            if context == 0:
                raise LexattrError("the coded data names no symbol")
            scale = scale * node.expansion >> PRECISION
            context = node.suffix

    def context_at(self, index: int) -> int:
        return index if self.nodes[index].extensions else self.nodes[index].suffix
