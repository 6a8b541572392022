"""Predicts the symbols of one tree from their contexts, and codes them.

At each node, every lane looks up a logit, and a mixer adds them with weights that it learns. Each lane learns from
the error of its own prediction, not the mixer's: the mixer is then free to weigh it, even negatively.
"""

from __future__ import annotations

import copy
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from lexattr._errors import LexattrError
from lexattr._mix_plan import ATTRACTION, BALANCE, HASHED, HISTORY, LOCAL, PRIOR, Context, Plan, TableBits
from lexattr._reference.mix_math import LOGIT_LIMIT, annealed, clamp, context_hash, log2, miss, narrow, squash, wrap
from lexattr._reference.mix_tree import Tree
from lexattr._reference.rangecoder import RangeCoder

LANE_GROUP = 8

# A row is the ranks of a context's last seven symbols, latest first and 0 where there is none, then a check.
ROW_SIZE = 8
_RECENCY = (5, 3, 2, 2, 1, 1, 1)

# An entry is a logit with 15 fractional bits, above 12 bits of evidence.
_EVIDENCE_BITS = 12
_ENTRY_LIMIT = (1 << 19) - 1
_CACHE_LINE = 16
_HISTORY_STATES = 256

# The mixer's weights are a sum of sets: one for the histories that still apply, one for the node, one a selector.
_HISTORY_SETS = 128
_SETS = 256

_SELECTOR_SALT = 32
_ATTRACTOR_SALT = 64
_NODE_SALT = 128
_FIRST_ENERGY = 100
_MOST_ENERGY = 1 << 30
_MOST_SYMBOLS = 1 << 30


@dataclass
class Visit:
    """Where one symbol's contexts lie in the tables."""

    hashes: list[int]
    sets: list[int]
    vectors: list[int]
    rows: list[int] = field(default_factory=list)


class SymbolModel:
    """`mass_step` is added to a leaf's mass when it is coded: -1 to use up a known count, 1 to learn one."""

    def __init__(self, tree: Tree, plan: Plan, features: Sequence[str], bits: TableBits, mass_step: int) -> None:
        self.tree = tree
        self._plan = plan
        self._bits = bits
        self._mass_step = mass_step
        self._histories = sum(lane.kind == HISTORY for lane in plan.lanes)
        self._width = -(-len(plan.lanes) // LANE_GROUP) * LANE_GROUP
        self.symbols = 0
        self._lay_out_entries()
        self.rows = [0] * (ROW_SIZE << bits.rows)
        self.weights = [0] * ((_HISTORY_SETS + _SETS * (1 + len(plan.selectors))) * self._width)
        # The attractors' vectors, then the nodes'. Each has its sum of squared errors, which slows its learning.
        self.energies = [0] * ((1 << bits.vectors) + len(tree.nodes) if plan.dimensions else 0)
        self.vectors = [0] * (len(self.energies) * plan.dimensions)

    def copy(self) -> SymbolModel:
        twin = copy.copy(self)
        for table in ("tree", "entries", "rows", "weights", "energies", "vectors"):
            setattr(twin, table, getattr(self, table).copy())
        return twin

    def _lay_out_entries(self) -> None:
        prior = self._plan.history_prior
        logs = [log2(4 * weight + prior) for weight in range(16)]
        history = [(right - left) << (_EVIDENCE_BITS + 3) for right in logs for left in logs]
        self.entries = [0] * (_CACHE_LINE + (1 << self._bits.logits))
        self._bases = []
        for lane in self._plan.lanes:
            # The other kinds of lane share the first entry, which stays zero.
            base = _CACHE_LINE if lane.kind == HASHED else 0
            if lane.kind in (HISTORY, LOCAL, PRIOR):
                base = len(self.entries)
                local = [0] * (-(-len(self.tree.nodes) // _CACHE_LINE) * _CACHE_LINE)
                self.entries += 2 * history if lane.kind == HISTORY else local
            self._bases.append(base)

    def prepare(self, features: Mapping[str, int]) -> Visit:
        def hashed(salt: int, context: Context) -> int:
            return context_hash(salt, *(features[name] for name in context))

        plan = self._plan
        return Visit(
            [hashed(index, lane.context) for index, lane in enumerate(plan.lanes)],
            [
                _HISTORY_SETS + _SETS * (1 + index) + (hashed(_SELECTOR_SALT + index, selector) >> 56)
                for index, selector in enumerate(plan.selectors)
            ],
            [
                hashed(_ATTRACTOR_SALT + role, context) >> (64 - self._bits.vectors)
                for role, context, _ in plan.attractors
            ],
        )

    def code(self, coder: RangeCoder, visit: Visit, rank: int, learning: bool) -> int:
        """Code a leaf's rank, and return it. Without `learning`, nothing in the model changes."""
        visit.rows = [self._find_row(hashed) for hashed in visit.hashes[: self._histories]]
        histories = [self._history(start, hashed) for start, hashed in zip(visit.rows, visit.hashes, strict=False)]
        # Of each history, the weight that lies at or right of the current subtree, and right of it.
        within = [_weigh(history, 1) for history in histories]
        beyond = [0] * self._histories
        pull = self._pull(visit)
        gradient = [0] * self._plan.dimensions
        number = self.tree.root
        while number >= 0:
            node = self.tree.nodes[number]
            right = [_weigh(history, node.split) for history in histories]
            if all(node.masses):
                states = [a - b + 16 * (b - c) for a, b, c in zip(within, right, beyond, strict=True)]
                bit = self._decide(coder, visit, number, states, pull, gradient, int(rank >= node.split), learning)
            elif any(node.masses):
                bit = int(node.masses[1] > 0)
            else:
                raise LexattrError("it holds more symbols than it declares")
            if learning:
                node.add_mass(bit, self._mass_step)
            within, beyond = (right, beyond) if bit else (within, right)
            number = node.children[bit]
        if learning:
            self._train_attractors(visit, gradient)
            self.symbols = min(self.symbols + 1, _MOST_SYMBOLS)
        return ~number

    def remember(self, visit: Visit, rank: int) -> None:
        """Add a rank to the history of each context."""
        for start, hashed in zip(visit.rows, visit.hashes, strict=False):
            self.rows[start : start + ROW_SIZE] = [rank, *self._history(start, hashed)[:-1], _check(hashed)]

    def _find_row(self, hashed: int) -> int:
        """Return the one of a context's two rows that holds it, or else the one with less to lose."""
        first = (hashed >> (64 - self._bits.rows)) * ROW_SIZE
        second = first ^ ROW_SIZE
        for start in (first, second):
            if self.rows[start + ROW_SIZE - 1] == _check(hashed):
                return start
        return min(first, second, key=lambda start: bool(self.rows[start]) + bool(self.rows[start + 1]))

    def _history(self, start: int, hashed: int) -> list[int]:
        *ranks, check = self.rows[start : start + ROW_SIZE]
        return ranks if check == _check(hashed) else [0] * len(ranks)

    def _decide(
        self,
        coder: RangeCoder,
        visit: Visit,
        number: int,
        states: list[int],
        pull: list[int],
        gradient: list[int],
        bit: int,
        learning: bool,
    ) -> int:
        """Code the decision at one node, and learn from it."""
        plan, node = self._plan, self.tree.nodes[number]
        node_vector = (1 << self._bits.vectors) + number
        attraction = clamp(_dot(self._vector(node_vector), pull), LOGIT_LIMIT)
        balance = node.balance()
        addends = {PRIOR: balance, BALANCE: balance, ATTRACTION: attraction}

        offsets, inputs, prior = [], [], 0
        for index, (lane, offset) in enumerate(zip(plan.lanes, self._bases, strict=True)):
            if lane.kind == HISTORY:
                offset += states[index] + _HISTORY_STATES * node.deep
            elif lane.kind == HASHED:
                offset += (visit.hashes[index] >> 32 ^ number) & ((1 << self._bits.logits) - 1)
            elif lane.kind in (LOCAL, PRIOR):
                offset += number
            offsets.append(offset)
            inputs.append((self.entries[offset] >> 19) + addends.get(lane.kind, 0))
            if lane.kind == PRIOR:
                prior = inputs[-1]

        applying = sum(1 << index for index, state in enumerate(states[:4]) if state)
        sets = [applying * 8 + min(node.depth // 2, 7), _HISTORY_SETS + min(number, _SETS - 1), *visit.sets]
        starts = [chosen * self._width for chosen in sets]
        weights = [
            wrap((lane.weight << 16) + sum(self.weights[start + index] for start in starts))
            for index, lane in enumerate(plan.lanes)
        ]
        probability = squash(_dot(weights, inputs))
        bit = coder.code_bit(bit, probability)

        error = ((bit << 16) - probability) >> 1
        if learning and abs(error) >= plan.tolerance:
            rate = plan.rate + plan.boost * plan.halving // (plan.halving + self.symbols)
            for start in starts:
                _add(self.weights, start, inputs, (error * rate + (1 << 14)) >> 15)
            self._train_lanes(offsets, inputs, prior, bit)
            if plan.dimensions:
                self._train_node(node_vector, pull, gradient, ((bit << 16) - squash(prior + attraction)) >> 1)
        return bit

    def _train_lanes(self, offsets: list[int], inputs: list[int], prior: int, bit: int) -> None:
        sign = 1 if bit else -1
        # All are read before any is written, since two lanes may have hashed to one entry.
        entries = [self.entries[offset] for offset in offsets]
        for lane, offset, entry, logit in zip(self._plan.lanes, offsets, entries, inputs, strict=True):
            error = miss(sign * (logit if lane.kind == PRIOR else logit + prior))
            learned, evidence = divmod(entry, 1 << _EVIDENCE_BITS)
            evidence = min(evidence + ((error + 512) >> 10), lane.most_evidence)
            learned += sign * (error * lane.gain // (lane.inertia + evidence)) - (entry >> 19) * lane.decay
            self.entries[offset] = clamp(learned, _ENTRY_LIMIT) << _EVIDENCE_BITS | evidence

    def _vector(self, index: int) -> list[int]:
        return self.vectors[index * self._plan.dimensions : (index + 1) * self._plan.dimensions]

    def _pull(self, visit: Visit) -> list[int]:
        """Return the weighted sum of the attractors' vectors, with 10 fractional bits."""
        total = [0] * self._plan.dimensions
        for index, attractor in zip(visit.vectors, self._plan.attractors, strict=True):
            _add(total, 0, [value >> 16 for value in self._vector(index)], attractor.weight)
        return [narrow(value >> 14) for value in total]

    def _train_node(self, index: int, pull: list[int], gradient: list[int], error: int) -> None:
        start = index * self._plan.dimensions
        if not self.energies[index]:
            # Vectors that all start at zero would stay there.
            for at in range(start, start + self._plan.dimensions):
                self.vectors[at] = wrap(context_hash(_NODE_SALT, at) >> 32) >> 8
        _add(gradient, 0, [value >> 16 for value in self._vector(index)], error)
        rate = annealed(self._plan.node_rate, self._add_energy(index, error * error >> 20))
        _add(self.vectors, start, pull, error * rate >> 15)

    def _train_attractors(self, visit: Visit, gradient: list[int]) -> None:
        step = [narrow(value >> 13) for value in gradient]
        energy = (sum(value * value for value in step) & 0xFFFFFFFF) >> 14
        for index, (_, _, weight) in zip(visit.vectors, self._plan.attractors, strict=True):
            rate = annealed(self._plan.attractor_rate, self._add_energy(index, energy * (weight * weight >> 16) >> 12))
            _add(self.vectors, index * self._plan.dimensions, step, rate * weight >> 14)

    def _add_energy(self, index: int, amount: int) -> int:
        self.energies[index] = min(max(self.energies[index], _FIRST_ENERGY) + amount, _MOST_ENERGY)
        return self.energies[index]


def _check(hashed: int) -> int:
    return hashed >> 24 & 0xFFFF


def _weigh(history: list[int], split: int) -> int:
    return sum(weight for weight, rank in zip(_RECENCY, history, strict=True) if rank >= split)


def _dot(weights: list[int], inputs: list[int]) -> int:
    """A weight's low 16 bits only gather small steps."""
    return wrap(sum((weight >> 16) * value for weight, value in zip(weights, inputs, strict=True))) >> 12


def _add(table: list[int], start: int, values: list[int], factor: int) -> None:
    for at, value in enumerate(values, start):
        table[at] = wrap(table[at] + value * factor)
