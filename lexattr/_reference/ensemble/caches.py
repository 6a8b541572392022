"""Counts of the recent symbols on each side of each node, which fade at several speeds."""

from lexattr._reference.ensemble.arithmetic import halved, tally_logit
from lexattr._reference.ensemble.plan import Caches
from lexattr._reference.mix.tree import SymbolTree

_ONE = 1 << 16


class NodeCaches:
    """A node's counts fade only when it is visited, by as much as they have missed."""

    def __init__(self, plan: Caches, tree: SymbolTree) -> None:
        self._plan = plan
        self._tree = tree
        self._counts = [[[0, 0] for _ in plan.half_lives] for _ in tree.nodes]
        self._times = [0] * len(tree.nodes)

    def fade(self, number: int, now: int) -> None:
        for sides, bits in zip(self._counts[number], self._plan.half_lives, strict=True):
            steps = (now << 7 >> bits) - (self._times[number] << 7 >> bits)
            sides[:] = [halved(count, steps) for count in sides]
        self._times[number] = now

    def logits(self, number: int, prior: int) -> list[int]:
        rarity = self._tree.nodes[number].rarity
        return [tally_logit(left, right, self._plan.smoothing, rarity, prior) for left, right in self._counts[number]]

    def add(self, number: int, side: int) -> None:
        for sides in self._counts[number]:
            sides[side] += _ONE

    def forget(self, rank: int, last: int, last_side: int) -> None:
        """Take a leaf that is used up out of the counts above it. `last` is its parent."""
        own = [sides[last_side] for sides in self._counts[last]]
        number = self._tree.root
        while number >= 0:
            node = self._tree.nodes[number]
            side = int(rank >= node.split)
            for sides, count in zip(self._counts[number], own, strict=True):
                sides[side] = max(sides[side] - count, 0)
            number = node.children[side]
