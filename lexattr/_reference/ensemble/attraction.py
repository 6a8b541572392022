"""Lexical attraction by vectors: recent words pull the next one towards one side of each node."""

from collections.abc import Sequence

from lexattr._reference.ensemble.arithmetic import MOST_ENERGY, SHORT_LIMIT
from lexattr._reference.ensemble.plan import Attractors, attractors_of
from lexattr._reference.mix.arithmetic import LOGIT_LIMIT, add_scaled, annealed, clamp, context_hash, dot, wrap

_NODE_SALT = 128
_FIRST_ENERGY = 100
_PULL_LIMIT = 8 << 10
_OPEN_GATE = 1 << 9


class GatedVectors:
    """The attractors' vectors are added up, and the first half of that sum then scales the second.

    So two words can pull together as neither does alone. Sums and pulls have 10 fractional bits.
    """

    def __init__(self, plan: Attractors, vector_bits: int, nodes: int) -> None:
        self._plan = plan
        self._pulls = [pull for _, _, pull in attractors_of(plan)]
        self._first_node = 1 << vector_bits
        # A vector's energy is its sum of squared errors, which slows its learning.
        self._energies = [_FIRST_ENERGY] * (self._first_node + nodes)
        # Vectors that all started at zero would stay there.
        starts = [wrap(context_hash(_NODE_SALT, at) >> 32) >> 8 for at in range(nodes * plan.dimensions)]
        self._vectors = [0] * (self._first_node * plan.dimensions) + starts
        self._chosen: Sequence[int] = ()

    def start(self, chosen: Sequence[int]) -> None:
        """Find the pull on the next symbol, given the index of each attractor's vector."""
        self._chosen = chosen
        total = [0] * self._plan.dimensions
        for index, pull in zip(chosen, self._pulls, strict=True):
            add_scaled(total, 0, [value >> 16 for value in self._vector(index)], pull)
        sums = [clamp(value >> 14, _PULL_LIMIT) for value in total]
        half = len(sums) // 2
        self._gates, self._gated = [_OPEN_GATE + value for value in sums[:half]], sums[half:]
        products = zip(self._gates, self._gated, strict=True)
        self._pull = sums[:half] + [clamp(gate * value >> 10, _PULL_LIMIT) for gate, value in products]
        self._gradient = [0] * len(sums)

    def logit(self, number: int) -> int:
        return clamp(dot(self._vector(self._first_node + number), self._pull), LOGIT_LIMIT)

    def train_node(self, number: int, error: int) -> None:
        index = self._first_node + number
        add_scaled(self._gradient, 0, [value >> 16 for value in self._vector(index)], error)
        rate = annealed(self._plan.node_rate, self._add_energy(index, error * error >> 20))
        add_scaled(self._vectors, index * self._plan.dimensions, self._pull, error * rate >> 15)

    def train_attractors(self) -> None:
        """Learn from all the nodes of the last symbol."""
        if not self._chosen:
            return
        outer = [clamp(value >> 13, SHORT_LIMIT) for value in self._gradient]
        plain, through = outer[: len(outer) // 2], outer[len(outer) // 2 :]
        step = [own + (other * value >> 10) for own, other, value in zip(plain, through, self._gated, strict=True)]
        step += [other * gate >> 10 for other, gate in zip(through, self._gates, strict=True)]
        step = [clamp(value, SHORT_LIMIT) for value in step]
        energy = sum(value * value >> 8 for value in step) >> 6
        for index, pull in zip(self._chosen, self._pulls, strict=True):
            rate = annealed(self._plan.attractor_rate, self._add_energy(index, energy * (pull * pull >> 16) >> 12))
            add_scaled(self._vectors, index * self._plan.dimensions, step, rate * pull >> 14)

    def _vector(self, index: int) -> list[int]:
        return self._vectors[index * self._plan.dimensions : (index + 1) * self._plan.dimensions]

    def _add_energy(self, index: int, amount: int) -> int:
        self._energies[index] = min(self._energies[index] + amount, MOST_ENERGY)
        return self._energies[index]
