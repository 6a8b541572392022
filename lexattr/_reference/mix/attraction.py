"""Lexical attraction as a table of low rank: recent words pull the next one towards one side of each node."""

from __future__ import annotations

from collections.abc import Sequence

from lexattr._reference.mix.arithmetic import LOGIT_LIMIT, add_scaled, annealed, clamp, context_hash, dot, narrow, wrap
from lexattr._reference.mix.plan import Plan
from lexattr._support.copying import shallow_copy

_NODE_SALT = 128
_FIRST_ENERGY = 100
_MOST_ENERGY = 1 << 30


class AttractionVectors:
    """The attractors' vectors, then the nodes'. Each has its sum of squared errors, which slows its learning."""

    def __init__(self, plan: Plan, attractor_vectors: int, nodes: int) -> None:
        self._plan = plan
        self._first_node = attractor_vectors
        self.energies = [0] * (attractor_vectors + nodes if plan.dimensions else 0)
        self.vectors = [0] * (len(self.energies) * plan.dimensions)

    def copy(self) -> AttractionVectors:
        twin = shallow_copy(self)
        twin.energies, twin.vectors = self.energies.copy(), self.vectors.copy()
        return twin

    def find_pull(self, attractors: Sequence[int]) -> list[int]:
        """Return the weighted sum of the attractors' vectors, with 10 fractional bits."""
        total = [0] * self._plan.dimensions
        for index, attractor in zip(attractors, self._plan.attractors, strict=True):
            add_scaled(total, 0, [value >> 16 for value in self._vector(index)], attractor.weight)
        return [narrow(value >> 14) for value in total]

    def node_attraction(self, number: int, pull: list[int]) -> int:
        return clamp(dot(self._vector(self._first_node + number), pull), LOGIT_LIMIT)

    def train(self, attractors: Sequence[int], pull: list[int], errors: Sequence[tuple[int, int]]) -> None:
        """Learn from one symbol, given the number and the error of each node."""
        gradient = [0] * self._plan.dimensions
        for number, error in errors:
            self._train_node(self._first_node + number, pull, gradient, error)
        self._train_attractors(attractors, gradient)

    def _vector(self, index: int) -> list[int]:
        return self.vectors[index * self._plan.dimensions : (index + 1) * self._plan.dimensions]

    def _train_node(self, index: int, pull: list[int], gradient: list[int], error: int) -> None:
        start = index * self._plan.dimensions
        if not self.energies[index]:
            # Vectors that all start at zero would stay there.
            for at in range(start, start + self._plan.dimensions):
                self.vectors[at] = wrap(context_hash(_NODE_SALT, at) >> 32) >> 8
        add_scaled(gradient, 0, [value >> 16 for value in self._vector(index)], error)
        rate = annealed(self._plan.node_rate, self._add_energy(index, error * error >> 20))
        add_scaled(self.vectors, start, pull, error * rate >> 15)

    def _train_attractors(self, attractors: Sequence[int], gradient: list[int]) -> None:
        step = [narrow(value >> 13) for value in gradient]
        energy = (sum(value * value for value in step) & 0xFFFFFFFF) >> 14
        for index, (_, _, weight) in zip(attractors, self._plan.attractors, strict=True):
            rate = annealed(self._plan.attractor_rate, self._add_energy(index, energy * (weight * weight >> 16) >> 12))
            add_scaled(self.vectors, index * self._plan.dimensions, step, rate * weight >> 14)

    def _add_energy(self, index: int, amount: int) -> int:
        self.energies[index] = min(max(self.energies[index], _FIRST_ENERGY) + amount, _MOST_ENERGY)
        return self.energies[index]
