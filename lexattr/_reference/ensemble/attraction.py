"""Lexical attraction by vectors: recent words pull the next one towards one side of each node."""

from collections import defaultdict
from collections.abc import Sequence

from lexattr._reference.ensemble.arithmetic import SHORT_LIMIT, halved, scaled
from lexattr._reference.ensemble.plan import Attractors, attractors_of
from lexattr._reference.ensemble.vectors import Learner, Vector, added, held, inner, moved, scaled_each
from lexattr._reference.mix.arithmetic import LOGIT_LIMIT, clamp, context_hash, log2, wrap
from lexattr._reference.mix.tree import SymbolTree

_NODE_SALT = 128
_BLANK_RARITY = 8  # From this rarity on, a node is visited too seldom to unlearn a random start.
_NODE_ENERGY = 100
_NODE_POWER = 16
_FACET_ENERGY = 3000
WORD_ENERGY = 1000
WORD_POWER = 26
_OPEN_GATE = 1 << 11
_LEAST_LEVEL = 20000  # So that a short sum gives a short pull.
SCORE_SHIFT = 17


class GatedVectors:
    """The attractors' vectors are added to what the last pull carries over, and one half of that sum scales the other.

    So two words can pull together as neither does alone. The result, shrunk to about a fixed length, is the pull.
    Vectors, gradients and strengths have 13 fractional bits, sums 11, pulls 12, and the rows of the carry 15.
    """

    def __init__(self, plan: Attractors, facet_bits: int, tree: SymbolTree) -> None:
        self._plan = plan
        self._tree = tree
        self._pulls = [pull for _, _, pull in attractors_of(plan)]
        self.zero = self.pull = self._gradient = held([0] * plan.dimensions)
        self._attractors: dict[int, Learner] = defaultdict(lambda: Learner(self.zero))
        self._strengths = [[pull >> 1] * plan.dimensions for pull in self._pulls]
        self._facets: dict[int, Learner] = defaultdict(lambda: Learner(self.zero))
        self._facet_mask = (1 << facet_bits) - 1
        self._carry = [self.zero] * plan.dimensions
        self._nodes = [
            Learner(self._random(number) if node.rarity < _BLANK_RARITY else self.zero)
            for number, node in enumerate(tree.nodes)
        ]
        self._taught = False

    def _random(self, number: int) -> Vector:
        """Vectors that all started at zero would stay there."""
        places = range(number * self._plan.dimensions, (number + 1) * self._plan.dimensions)
        return [wrap(context_hash(_NODE_SALT, at) >> 32) >> 21 for at in places]

    def start(self, chosen: Sequence[int], facet_key: int) -> None:
        """Find the pull on the next symbol, given the index of each attractor's vector."""
        dimensions, self._facet_key = self._plan.dimensions, facet_key
        if not dimensions:
            return
        self._chosen, self._state = [self._attractors[index] for index in chosen], self.pull
        sums = [inner(row, self._state) >> 16 for row in self._carry] if self._plan.carry_rate else self.zero
        for attractor, strengths in zip(self._chosen, self._strengths, strict=True):
            sums = added(sums, scaled_each(attractor.vector, strengths))
        self._gates, self._gated = [_OPEN_GATE + value for value in sums[: dimensions // 2]], sums[dimensions // 2 :]
        products = zip(self._gates, self._gated, strict=True)
        gated = [*sums[: dimensions // 2], *(clamp(gate * value >> 11, SHORT_LIMIT) for gate, value in products)]
        level = _LEAST_LEVEL + sum(value * value >> 6 for value in gated) // (dimensions // 8)
        self._shrink = halved(1 << 15, (log2(level) - (14 << 12)) >> 6)
        self.pull = [value * self._shrink >> 13 for value in gated]
        self._gradient, self._taught = self.zero, False

    def _facet_of(self, number: int) -> Learner | None:
        if self._tree.nodes[number].rarity >= self._plan.facets.rarities:
            return None
        return self._facets[(self._facet_key ^ number) & self._facet_mask]

    def _joint(self, number: int) -> Vector:
        vector, facet = self._nodes[number].vector, self._facet_of(number)
        return added(vector, facet.vector) if facet else vector

    def logit(self, number: int) -> int:
        return clamp(inner(self._joint(number), self.pull) >> SCORE_SHIFT, LOGIT_LIMIT)

    def blame(self, vector: Vector, error: int) -> None:
        """Note that the pull's product with this vector was too small by this error."""
        self._gradient, self._taught = moved(self._gradient, vector, error), True

    def train_node(self, number: int, error: int) -> None:
        node, error = self._nodes[number], clamp(error, SHORT_LIMIT)
        self.blame(self._joint(number), error)
        if facet := self._facet_of(number):
            rate = facet.slowed(error * error >> 20, self._plan.facets.rate, _FACET_ENERGY, _NODE_POWER)
            facet.vector = moved(facet.vector, self.pull, error * rate >> 15)
        rate = node.slowed(error * error >> 20, self._plan.node_rate, _NODE_ENERGY, _NODE_POWER)
        node.vector = moved(node.vector, self.pull, error * rate >> 15)

    def _train_strengths(self, step: Vector) -> None:
        """None falls below zero, so the attractors can learn from the step as it is."""
        factors = [scaled(value, self._plan.strength_rate) for value in step]
        for attractor, strengths in zip(self._chosen, self._strengths, strict=True):
            strengths[:] = (max(value, 0) for value in added(strengths, scaled_each(attractor.vector, factors)))

    def train_attractors(self) -> None:
        """Learn from all the blame for the last symbol."""
        if not self._taught:
            return
        step = self._step()
        rates = (scaled(value, self._plan.carry_rate) for value in step)
        self._carry = [moved(row, self._state, rate) for row, rate in zip(self._carry, rates, strict=True)]
        if self._plan.strength_rate:
            self._train_strengths(step)
        energy = sum(value * value >> 8 for value in step) >> 8
        for attractor, pull in zip(self._chosen, self._pulls, strict=True):
            amount = energy * (pull * pull >> 16) >> 12
            rate = attractor.slowed(amount, self._plan.attractor_rate, WORD_ENERGY, WORD_POWER)
            attractor.vector = moved(attractor.vector, step, rate * pull >> 14)

    def _step(self) -> Vector:
        """Return the gradient of the sums: back through the shrinking, then through the gates."""
        dimensions = self._plan.dimensions
        along = clamp((inner(self._gradient, self.pull) >> 13) * ((1 << 15) // dimensions) >> 12, SHORT_LIMIT)
        across = (slope - (value * along >> 11) for slope, value in zip(self._gradient, self.pull, strict=True))
        outer = [clamp(clamp(slope, SHORT_LIMIT) * self._shrink >> 14, SHORT_LIMIT) for slope in across]
        plain, through = outer[: dimensions // 2], outer[dimensions // 2 :]
        step = [own + (other * value >> 11) for own, other, value in zip(plain, through, self._gated, strict=True)]
        step += [other * gate >> 11 for other, gate in zip(through, self._gates, strict=True)]
        return [clamp(value, SHORT_LIMIT) for value in step]
