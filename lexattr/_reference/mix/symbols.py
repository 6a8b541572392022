"""Predicts the symbols of one tree from their contexts, and codes them.

At each node, every lane looks up a logit, and a mixer adds them with weights that it learns. Each lane learns from
the error of its own prediction, not the mixer's: the mixer is then free to weigh it, even negatively.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from lexattr._errors import LexattrError
from lexattr._reference.common.rangecoder import RangeCoder
from lexattr._reference.mix.arithmetic import add_scaled, clamp, context_hash, dot, log2, miss, squash, wrap
from lexattr._reference.mix.attraction import AttractionVectors
from lexattr._reference.mix.limits import LANE_GROUP, SETS
from lexattr._reference.mix.plan import ATTRACTION, BALANCE, HASHED, HISTORY, LOCAL, PRIOR, Context, Plan, TableBits
from lexattr._reference.mix.shortcuts import Shortcuts
from lexattr._reference.mix.tree import Node, SymbolTree
from lexattr._support.copying import shallow_copy

# A row is the ranks of a context's last seven symbols, latest first and 0 where there is none, then a check.
_ROW_SIZE = 8
_RECENCY = (5, 3, 2, 2, 1, 1, 1)

# An entry is a logit with 15 fractional bits, above 12 bits of evidence.
_EVIDENCE_BITS = 12
# Short of what 20 bits hold, since several steps may be added to one entry at once.
_ENTRY_LIMIT = 15 << 15
# Each table of entries starts on a cache line.
_ENTRIES_A_LINE = 16
_HISTORY_STATES = 256
# From this rarity on, a node reads the second half of each history's table.
_DEEP_RARITY = 7

# The mixer's weights are a sum of sets: one for the histories that still apply, one for the node, one a selector.
_DEPTH_CLASSES = 8
_HISTORY_SETS = 16 * _DEPTH_CLASSES

_SELECTOR_SALT = 32
_SHORTCUT_SALT = 63
_ATTRACTOR_SALT = 64
_MOST_SYMBOLS = 1 << 30
_MAX_LESSONS = 32


class Lesson(NamedTuple):
    """A decision that has yet to be learned from, with what each lane read."""

    number: int
    sets: list[int]
    error: int
    offsets: list[int]
    entries: list[int]
    inputs: list[int]


@dataclass
class Visit:
    """Where one symbol's contexts lie in the tables, and what coding it has taught."""

    hashes: list[int] = field(default_factory=list)
    sets: list[int] = field(default_factory=list)
    vectors: list[int] = field(default_factory=list)
    excluded: int = 0  # A rank that the symbol is known not to have.
    rows: list[int] = field(default_factory=list)
    pull: list[int] = field(default_factory=list)
    lessons: list[Lesson] = field(default_factory=list)


class SymbolModel:
    """`mass_step` is added to a leaf's mass when it is coded: -1 to use up a known count, 1 to learn one."""

    def __init__(self, tree: SymbolTree, plan: Plan, features: Sequence[str], bits: TableBits, mass_step: int) -> None:
        self.tree = tree
        self._plan = plan
        self._bits = bits
        self._mass_step = mass_step
        self._histories = sum(lane.kind == HISTORY for lane in plan.lanes)
        self._width = -(-len(plan.lanes) // LANE_GROUP) * LANE_GROUP
        self.symbols = 0
        self._lay_out_entries()
        self.rows = [0] * (_ROW_SIZE << bits.rows)
        self.weights = [0] * ((_HISTORY_SETS + SETS * (1 + len(plan.selectors))) * self._width)
        self.attraction = AttractionVectors(plan, 1 << bits.vectors, len(tree.nodes))
        self.shortcuts = Shortcuts(bits.shortcuts)
        self._trail = Visit()

    def copy(self) -> SymbolModel:
        twin = shallow_copy(self)
        for table in ("tree", "entries", "rows", "weights", "attraction", "shortcuts"):
            setattr(twin, table, getattr(self, table).copy())
        return twin

    def _lay_out_entries(self) -> None:
        prior = self._plan.history_prior
        logs = [log2(4 * weight + prior) for weight in range(16)]
        history = [(right - left) << (_EVIDENCE_BITS + 3) for right in logs for left in logs]
        self.entries = [0] * (_ENTRIES_A_LINE + (1 << self._bits.logits))
        self._bases = []
        for lane in self._plan.lanes:
            # A BALANCE lane reads the first entry, which stays zero.
            base = _ENTRIES_A_LINE if lane.kind == HASHED else 0
            if lane.kind in (HISTORY, LOCAL, PRIOR, ATTRACTION):
                base = len(self.entries)
                local = [0] * (-(-len(self.tree.nodes) // _ENTRIES_A_LINE) * _ENTRIES_A_LINE)
                self.entries += 2 * history if lane.kind == HISTORY else local
            self._bases.append(base)

    def code_symbol(self, coder: RangeCoder, features: Mapping[str, int], rank: int, learning: bool) -> int:
        """Code a rank, by the shortcut if it has one, and return it."""
        hashed = _hash(features, _SHORTCUT_SALT, self._plan.shortcut)
        guess, chance = self.shortcuts.guess(hashed)
        if chance >= self._plan.shortcut_miss or guess > len(self.tree.nodes) + 1:
            guess = 0
        if guess and not coder.code_bit(int(rank != guess), chance):
            rank = guess
        else:
            visit = self.prepare(features)
            visit.excluded = guess
            rank = self.code(coder, visit, rank, learning)
            if learning:
                self.remember(visit, rank)
        if learning and self._plan.shortcut_miss:
            self.shortcuts.train(hashed, rank)
        return rank

    def prepare(self, features: Mapping[str, int]) -> Visit:
        plan = self._plan
        return Visit(
            [_hash(features, index, lane.context) for index, lane in enumerate(plan.lanes)],
            [
                _HISTORY_SETS + SETS * (1 + index) + (_hash(features, _SELECTOR_SALT + index, selector) >> 56)
                for index, selector in enumerate(plan.selectors)
            ],
            [
                _hash(features, _ATTRACTOR_SALT + role, context) >> (64 - self._bits.vectors)
                for role, context, _ in plan.attractors
            ],
        )

    def code(self, coder: RangeCoder, visit: Visit, rank: int, learning: bool) -> int:
        """Code a leaf's rank, and return it. Without `learning`, nothing in the model changes."""
        if not self.tree.nodes:
            return 1
        # Learning from the last symbol now hides the time that this one's rows take to arrive.
        if learning:
            self._learn(self._trail)
        visit.rows = [self._find_row(hashed) for hashed in visit.hashes[: self._histories]]
        visit.pull = self.attraction.find_pull(visit.vectors)
        histories = [self._history(start, hashed) for start, hashed in zip(visit.rows, visit.hashes, strict=False)]
        # Of each history, the weight that lies at or right of the current subtree, and right of it.
        within = [_weigh(history, 1) for history in histories]
        beyond = [0] * self._histories
        number, plain = self.tree.root, False
        while number >= 0:
            node = self.tree.nodes[number]
            right = [_weigh(history, node.split) for history in histories]
            states = [a - b + 16 * (b - c) for a, b, c in zip(within, right, beyond, strict=True)]
            plain = plain or (node.rarity >= self._plan.plain_rarity and not any(states[:4]))
            bit = _forced_bit(node, visit.excluded)
            if bit is None and plain:
                bit = coder.code_bit(int(rank >= node.split), squash(node.balance()))
            elif bit is None:
                bit = self._decide(coder, visit, number, states, int(rank >= node.split))
            if learning:
                node.add_mass(bit, self._mass_step)
            within, beyond = (right, beyond) if bit else (within, right)
            number = node.children[bit]
        if learning:
            self._trail = visit
            self.symbols = min(self.symbols + 1, _MOST_SYMBOLS)
        return ~number

    def remember(self, visit: Visit, rank: int) -> None:
        """Add a rank to the history of each context."""
        for start, hashed in zip(visit.rows, visit.hashes, strict=False):
            self.rows[start : start + _ROW_SIZE] = [rank, *self._history(start, hashed)[:-1], _check(hashed)]

    def _find_row(self, hashed: int) -> int:
        """Return the one of a context's two rows that holds it, or else the emptier: an empty place reads 0."""
        first = (hashed >> (64 - self._bits.rows)) * _ROW_SIZE
        second = first ^ _ROW_SIZE
        for start in (first, second):
            if self.rows[start + _ROW_SIZE - 1] == _check(hashed):
                return start
        return min(first, second, key=lambda start: (self.rows[start + 1], self.rows[start]))

    def _history(self, start: int, hashed: int) -> list[int]:
        *ranks, check = self.rows[start : start + _ROW_SIZE]
        return ranks if check == _check(hashed) else [0] * len(ranks)

    def _decide(self, coder: RangeCoder, visit: Visit, number: int, states: list[int], bit: int) -> int:
        """Code the decision at one node with every lane's help."""
        plan, node = self._plan, self.tree.nodes[number]
        balance = node.balance()
        addends = {PRIOR: balance, BALANCE: balance, ATTRACTION: self.attraction.node_attraction(number, visit.pull)}
        offsets = self._bases.copy()
        for index, lane in enumerate(plan.lanes):
            if lane.kind == HISTORY:
                offsets[index] += states[index] + _HISTORY_STATES * (node.rarity >= _DEEP_RARITY)
            elif lane.kind == HASHED:
                offsets[index] += (visit.hashes[index] >> 32 ^ number) & ((1 << self._bits.logits) - 1)
            elif lane.kind != BALANCE:
                offsets[index] += number
        entries = [self.entries[offset] for offset in offsets]
        inputs = [(entry >> 19) + addends.get(lane.kind, 0) for entry, lane in zip(entries, plan.lanes, strict=True)]

        applying = sum(1 << index for index, state in enumerate(states[:4]) if state)
        history_set = applying * _DEPTH_CLASSES + min(node.depth // 2, _DEPTH_CLASSES - 1)
        sets = [history_set, _HISTORY_SETS + min(number, SETS - 1), *visit.sets]
        weights = [
            wrap((lane.weight << 16) + sum(self.weights[chosen * self._width + index] for chosen in sets))
            for index, lane in enumerate(plan.lanes)
        ]
        probability = squash(dot(weights, inputs))
        bit = coder.code_bit(bit, probability)
        error = _error(bit, probability)
        if abs(error) >= plan.tolerance and len(visit.lessons) < _MAX_LESSONS:
            visit.lessons.append(Lesson(number, sets, error, offsets, entries, inputs))
        return bit

    def _learn(self, trail: Visit) -> None:
        plan = self._plan
        rate = plan.rate + plan.boost * plan.halving // (plan.halving + self.symbols)
        node_errors = []
        for lesson in trail.lessons:
            for chosen in lesson.sets:
                add_scaled(self.weights, chosen * self._width, lesson.inputs, (lesson.error * rate + (1 << 14)) >> 15)
            inputs = {lane.kind: logit for lane, logit in zip(plan.lanes, lesson.inputs, strict=True)}
            self._train_lanes(lesson, inputs[PRIOR])
            attracted = squash(inputs[PRIOR] + inputs.get(ATTRACTION, 0))
            node_errors.append((lesson.number, _error(lesson.error >= 0, attracted)))
        if plan.dimensions and node_errors:
            self.attraction.train(trail.vectors, trail.pull, node_errors)

    def _train_lanes(self, lesson: Lesson, prior: int) -> None:
        """A step is worked out from the entry as it was read, and added to the entry as it is now."""
        sign = 1 if lesson.error >= 0 else -1
        for lane, offset, entry, logit in zip(
            self._plan.lanes, lesson.offsets, lesson.entries, lesson.inputs, strict=True
        ):
            error = miss(sign * (logit if lane.kind == PRIOR else logit + prior))
            learned, evidence = divmod(entry, 1 << _EVIDENCE_BITS)
            evidence = min(evidence + ((error + 512) >> 10), lane.most_evidence)
            learned += sign * (error * lane.gain // (lane.inertia + evidence)) - (entry >> 19) * lane.decay
            trained = clamp(learned, _ENTRY_LIMIT) << _EVIDENCE_BITS | evidence
            self.entries[offset] = wrap(self.entries[offset] + trained - entry)


def _hash(features: Mapping[str, int], salt: int, context: Context) -> int:
    return context_hash(salt, *(features[name] for name in context))


def _check(hashed: int) -> int:
    return hashed >> 24 & 0xFFFF


def _weigh(history: list[int], split: int) -> int:
    return sum(weight for weight, rank in zip(_RECENCY, history, strict=True) if rank >= split)


def _forced_bit(node: Node, excluded: int) -> int | None:
    """Return the only side that the symbol can lie on, or None if it can lie on both."""
    left, right = (mass > 0 and child != ~excluded for mass, child in zip(node.masses, node.children, strict=True))
    if not left and not right:
        raise LexattrError("it holds more symbols than it declares")
    return None if left and right else int(right)


def _error(bit: int, probability: int) -> int:
    return ((bit << 16) - probability) >> 1
