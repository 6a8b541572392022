"""The binary tree whose decisions code a symbol.

Leaves come in groups, and groups in classes. The tree is Huffman's over the classes, Huffman's over the groups of a
class, and balanced within a group. Leaves are ranked from 1, left to right, so that one comparison with a node's
split says on which side a rank lies.
"""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from lexattr._errors import LexattrError
from lexattr._reference.mix.arithmetic import rough_log2
from lexattr._reference.mix.limits import MAX_LEAVES
from lexattr._support.copying import shallow_copy

# Nodes are numbered in treelets of this many, so that a path reads few cache lines of each table.
_TREELET = 16


@dataclass
class Node:
    """A child is a node's number, or ~rank for a leaf. A side's mass is how often its leaves are expected."""

    children: list[int]
    split: int
    depth: int
    rarity: int  # The bit length of how many symbols go by for each that visits it.
    masses: list[int] = field(default_factory=lambda: [0, 0])

    def balance(self) -> int:
        """Return the logit of going right, from the masses alone."""
        return rough_log2(self.masses[1]) - rough_log2(self.masses[0])

    def add_mass(self, side: int, amount: int) -> None:
        self.masses[side] = (self.masses[side] + amount) & 0xFFFFFFFF


@dataclass
class _Draft:
    weight: int
    leaves: int = 1
    children: tuple[int, ...] = ()
    group: int = 0
    first_rank: int = 0
    depth: int = 0


class SymbolTree:
    """Takes (class, weight of each leaf, number of leaves) for each group. A class's groups are adjacent."""

    def __init__(self, groups: Sequence[tuple[int, int, int]]) -> None:
        self.sizes = [size for _, _, size in groups]
        if not 0 < sum(self.sizes) <= MAX_LEAVES:
            raise LexattrError("an alphabet is empty or too large")
        self._drafts: list[_Draft] = []
        classes = []
        filled = [(group, *fields) for group, fields in enumerate(groups) if fields[2]]
        for _, members in itertools.groupby(filled, key=lambda member: member[1]):
            classes.append(self._huffman([self._balanced(group, weight, size) for group, _, weight, size in members]))
        top = self._huffman(classes)
        self._rank_leaves(top)
        self._number_nodes(top)
        del self._drafts

    def copy(self) -> SymbolTree:
        twin = shallow_copy(self)
        twin.nodes = [replace(node, masses=node.masses.copy()) for node in self.nodes]
        return twin

    def add_mass(self, rank: int, amount: int) -> None:
        """A leaf can be coded only while it has mass."""
        child = self.root
        while child >= 0:
            node = self.nodes[child]
            side = int(rank >= node.split)
            node.add_mass(side, amount)
            child = node.children[side]

    def fill(self, masses: Sequence[int]) -> None:
        """Add mass to the first leaf of each group, from the first group on."""
        for group, amount in enumerate(masses):
            if self.sizes[group]:
                self.add_mass(self.first_ranks[group], amount)

    def first_masses(self) -> list[int]:
        """Return the mass of each group's first leaf."""
        masses = self.leaf_masses()
        return [masses[rank] for rank in self.first_ranks]

    def leaf_masses(self) -> list[int]:
        """Return the mass of each rank. A lone leaf has none."""
        masses = [0] * len(self.groups)
        for node in self.nodes:
            for child, mass in zip(node.children, node.masses, strict=True):
                if child < 0:
                    masses[~child] = mass
        return masses

    def _join(self, left: int, right: int) -> int:
        sides = self._drafts[left], self._drafts[right]
        self._drafts.append(_Draft(sides[0].weight + sides[1].weight, sides[0].leaves + sides[1].leaves, (left, right)))
        return len(self._drafts) - 1

    def _balanced(self, group: int, weight: int, size: int) -> int:
        if size > 1:
            return self._join(self._balanced(group, weight, size // 2), self._balanced(group, weight, size - size // 2))
        self._drafts.append(_Draft(weight, group=group))
        return len(self._drafts) - 1

    def _huffman(self, subtrees: list[int]) -> int:
        heap = sorted((self._drafts[subtree].weight, subtree) for subtree in subtrees)
        while len(heap) > 1:
            joined = self._join(heapq.heappop(heap)[1], heapq.heappop(heap)[1])
            heapq.heappush(heap, (self._drafts[joined].weight, joined))
        return heap[0][1]

    def _rank_leaves(self, top: int) -> None:
        self.first_ranks = [0] * len(self.sizes)
        self.groups = [0] * (self._drafts[top].leaves + 1)
        self._drafts[top].first_rank = 1
        # Parents were made after their children, and a group's first leaf before its others.
        for draft in reversed(self._drafts):
            rank = draft.first_rank
            for child in map(self._drafts.__getitem__, draft.children):
                child.first_rank, child.depth = rank, draft.depth + 1
                rank += child.leaves
            if not draft.children:
                self.groups[rank] = draft.group
                self.first_ranks[draft.group] = rank

    def _treelets(self, top: int) -> list[int]:
        """Order the nodes: each treelet grows from the heaviest root left, by its heaviest child. Full ones lead."""
        full: list[int] = []
        partial: list[int] = []
        roots = [(-self._drafts[top].weight, top)] if self._drafts[top].children else []
        while roots:
            frontier = [heapq.heappop(roots)]
            treelet: list[int] = []
            while frontier and len(treelet) < _TREELET:
                treelet.append(heapq.heappop(frontier)[1])
                for child in self._drafts[treelet[-1]].children:
                    if self._drafts[child].children:
                        heapq.heappush(frontier, (-self._drafts[child].weight, child))
            for root in frontier:
                heapq.heappush(roots, root)
            (full if len(treelet) == _TREELET else partial).extend(treelet)
        return full + partial

    def _number_nodes(self, top: int) -> None:
        order = self._treelets(top)
        numbers = {index: ~draft.first_rank for index, draft in enumerate(self._drafts)}
        numbers.update((index, number) for number, index in enumerate(order))
        self.root = numbers[top]
        self.nodes = [
            Node(
                [numbers[child] for child in draft.children],
                self._drafts[draft.children[1]].first_rank,
                draft.depth,
                (self._drafts[top].weight // max(draft.weight, 1)).bit_length(),
            )
            for draft in map(self._drafts.__getitem__, order)
        ]
