"""Predicts the symbols of one tree from their contexts, and codes them.

At each node, every input is a logit that has learned from its own error, and a network mixes them. It differs from the
model of `mix` in its longer histories, its further inputs and its network, and in that it always learns.
"""

from collections.abc import Mapping, Sequence

from lexattr._errors import LexattrError
from lexattr._reference.common.rangecoder import RangeCoder
from lexattr._reference.ensemble.arithmetic import EVIDENCE_BITS, INPUT_SHIFT, error_of, tally_logit, trained
from lexattr._reference.ensemble.attraction import GatedVectors
from lexattr._reference.ensemble.caches import NodeCaches
from lexattr._reference.ensemble.features import FEATURES
from lexattr._reference.ensemble.mixer import Network
from lexattr._reference.ensemble.pairs import pair_logit, train_pairs
from lexattr._reference.ensemble.plan import (
    MAX_CACHES,
    MAX_RECALLS,
    Plan,
    attractors_of,
    contexts_of,
    first_weights,
    has_far_inputs,
    pairs_of,
    table_bits,
)
from lexattr._reference.ensemble.recall import Recalled
from lexattr._reference.ensemble.steering import Steering
from lexattr._reference.ensemble.targets import WordVectors
from lexattr._reference.mix.arithmetic import LOGIT_LIMIT, clamp, context_hash, log2, rough_log2, squash
from lexattr._reference.mix.limits import LANE_GROUP, SETS
from lexattr._reference.mix.plan import Context
from lexattr._reference.mix.shortcuts import Shortcuts
from lexattr._reference.mix.tree import SymbolTree

# A row is the ranks of a context's last symbols, latest first and 0 where there is none, then a check.
_RECENCY = (8, 5, 3, 2, 2, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1)
_HISTORY_STATES = 256
# From this rarity on, a node reads the second half of each history's table.
_DEEP_RARITY = 7
# From this rarity on, a node learns from a new word's first occurrence.
_REHEARSED_RARITY = 3
_DEPTH_CLASSES = 8
_RECENT_LIMIT = 15 << 15
# The nodes below this number have a set of weights each. The others share one for each rarity.
_OWN_SETS = 232
# How much of the other inputs' logit the pairs learn on top of, out of 32.
_PAIRS_SHARE = 13

_HASHED_SALT = 32
_SELECTOR_SALT = 64
_FACET_SALT = 77
_PAIR_SALT = 78
_SHORTCUT_SALT = 79
_ATTRACTOR_SALT = 80


class SymbolModel:
    """Each symbol uses up one of its leaf's mass. `symbols` is about how many there will be."""

    def __init__(self, tree: SymbolTree, plan: Plan, symbols: int) -> None:
        plan.check(FEATURES)
        self.tree = tree
        self.plan = plan
        self._bits = table_bits(plan, symbols)
        self._histories, self._hashed = contexts_of(plan.histories.contexts), contexts_of(plan.hashed.contexts)
        self._selectors, self._attractors = contexts_of(plan.mixer.selectors), attractors_of(plan.attractors)
        self._rows = [(0,) * (len(_RECENCY) + 1)] * (1 << self._bits.rows)
        logs = [log2(4 * weight + plan.history_prior) for weight in range(16)]
        states = [(right - left) << (EVIDENCE_BITS + 3) for right in logs for left in logs]
        self._entries = states * 2 * len(self._histories) + [0] * (1 << self._bits.logits)
        self._corrections = [0] * len(tree.nodes)
        self._recent = [0] * len(tree.nodes)
        self._caches = NodeCaches(plan.caches, tree)
        self.recalled = [Recalled(recall) for recall in plan.recalls]
        self._vectors = GatedVectors(plan.attractors, self._bits.facets, tree)
        self.targets = WordVectors(plan.attractors.targets, self._vectors, self._bits.traits, len(tree.nodes) + 2)
        self._pairs = [context for context, _ in pairs_of(plan.attractors)]
        hints = len(self._histories) + len(self._hashed) + LANE_GROUP
        weights = first_weights(plan)
        self._network = Network(plan.mixer, weights, SETS * (2 + len(self._selectors)), hints)
        self._steering = Steering(plan.attractors.steering_rate, self._vectors, len(weights) + plan.mixer.units)
        self._shortcuts = Shortcuts(self._bits.shortcuts)
        self._symbols = 0

    def code_symbol(self, coder: RangeCoder, features: Mapping[str, int], rank: int) -> int:
        """Code a rank, by the shortcut if it has one, and remember it. Return it."""
        hashed = _hash(features, _SHORTCUT_SALT, contexts_of(self.plan.shortcut.contexts)[0])
        guess, chance = self._shortcuts.guess(hashed)
        if guess and chance < self.plan.shortcut.miss and not coder.code_bit(int(rank != guess), chance):
            rank = guess
        else:
            rank = self.code(coder, features, rank)
            self.remember(rank)
        self._shortcuts.train(hashed, rank)
        return rank

    def code(self, coder: RangeCoder, features: Mapping[str, int], rank: int) -> int:
        """Code a leaf's rank, and return it."""
        self._start(features)
        histories = [self._rows[row][:-1] for row in self._found]
        # Of each history and each recall, the weight that lies at or right of the current subtree, and right of it.
        within, beyond = self._weigh(histories, 1), [0] * (len(histories) + len(self.recalled))
        number, first, end = self.tree.root, 1, len(self.tree.nodes) + 2
        while number >= 0:
            node = self.tree.nodes[number]
            right = self._weigh(histories, node.split)
            self._caches.fade(number, self._symbols)
            if all(node.masses):
                sides = [(a - b, b - c) for a, b, c in zip(within, right, beyond, strict=True)]
                target = self.targets.logit(first, node.split, end)
                bit = self._decide(coder, number, sides, target, int(rank >= node.split))
            elif any(node.masses):
                bit = int(not node.masses[0])
            else:
                raise LexattrError("it holds more symbols than it declares")
            node.add_mass(bit, -1)
            self._caches.add(number, bit)
            if node.children[bit] < 0 and not node.masses[bit]:
                self._caches.forget(~node.children[bit], number, bit)
            within, beyond = (right, beyond) if bit else (within, right)
            first, end = (node.split, end) if bit else (first, node.split)
            number = node.children[bit]
        self._symbols += 1
        return ~number

    def place(self, rank: int, mass: int) -> None:
        """Give a new word its mass. The caches, hashed contexts and pairs learn it as the last symbol."""
        self.tree.add_mass(rank, mass)
        number, hashed, attractors = self.tree.root, self.plan.hashed, self.plan.attractors
        while number >= 0:
            node = self.tree.nodes[number]
            side = int(rank >= node.split)
            self._caches.fade(number, self._symbols)
            self._caches.add(number, side)
            if node.rarity >= _REHEARSED_RARITY:
                prior = self._prior(number, rough_log2(node.masses[1] | 1) - rough_log2(node.masses[0] | 1))
                offsets = self._hashed_offsets(number)
                entries = [self._entries[offset] for offset in offsets]
                entries, pairs = entries[: len(self._hashed)], entries[len(self._hashed) :]
                learned = [trained(entry, prior, side, hashed.gain, hashed.inertia) for entry in entries]
                learned += train_pairs(attractors, pairs, prior + pair_logit(attractors, pairs), side)
                self._write(offsets, learned)
            number = node.children[side]

    def remember(self, rank: int) -> None:
        """Add a rank to the history of each of the last symbol's contexts."""
        for row in self._found:
            *ranks, _, check = self._rows[row]
            self._rows[row] = (rank, *ranks, check)

    def _start(self, features: Mapping[str, int]) -> None:
        def hashes(salt: int, contexts: Sequence[Context]) -> list[int]:
            return [_hash(features, salt + index, context) for index, context in enumerate(contexts)]

        # Finishing with the last symbol now hides the time that this one's rows take to arrive.
        self._steering.train(self._network.train_selected())
        self._vectors.train_attractors()
        self._found = [self._claim_row(hashed) for hashed in hashes(0, self._histories)]
        self._keys = [hashed >> 32 for hashed in hashes(_HASHED_SALT, self._hashed)]
        self._keys += [_hash(features, _PAIR_SALT, context) >> 32 for context in self._pairs]
        shift = 64 - self._bits.vectors
        chosen = [_hash(features, _ATTRACTOR_SALT + role, context) >> shift for role, context, _ in self._attractors]
        self._vectors.start(chosen, hashes(_FACET_SALT, contexts_of(self.plan.attractors.facets.contexts))[0] >> 32)
        selected = enumerate(hashes(_SELECTOR_SALT, self._selectors), 2)
        self._network.start([SETS * index + (hashed >> 56) for index, hashed in selected], self._steering.turns())

    def _claim_row(self, hashed: int) -> int:
        """Return the one of a context's two rows that holds it, or else clear the emptier for it."""
        first, check = hashed >> (64 - self._bits.rows), hashed >> 16 & 0xFFFF
        for row in (first, first ^ 1):
            if self._rows[row][-1] == check:
                return row
        row = min(first, first ^ 1, key=lambda row: (self._rows[row][1], self._rows[row][0]))
        self._rows[row] = (*[0] * len(_RECENCY), check)
        return row

    def _weigh(self, histories: Sequence[Sequence[int]], split: int) -> list[int]:
        weights = [
            sum(weight for weight, rank in zip(_RECENCY, history, strict=True) if rank >= split)
            for history in histories
        ]
        return weights + [recalled.weigh(split) for recalled in self.recalled]

    def _hashed_offsets(self, number: int) -> list[int]:
        start, mask = 2 * _HISTORY_STATES * len(self._histories), (1 << self._bits.logits) - 1
        return [start + ((key ^ number) & mask) for key in self._keys]

    def _write(self, offsets: Sequence[int], entries: Sequence[int]) -> None:
        """Where two lanes share an offset, the later wins."""
        for offset, entry in zip(offsets, entries, strict=True):
            self._entries[offset] = entry

    def _prior(self, number: int, balance: int) -> int:
        return clamp(balance + (self._corrections[number] >> INPUT_SHIFT), LOGIT_LIMIT)

    def _decide(self, coder: RangeCoder, number: int, sides: list[tuple[int, int]], target: int, bit: int) -> int:
        """Code the decision at one node, given the weight on each side of each history and recall, and learn it."""
        plan, node, count = self.plan, self.tree.nodes[number], len(self._histories)
        balance = node.balance()
        prior, attraction = self._prior(number, balance), self._vectors.logit(number)
        offsets = [
            _HISTORY_STATES * (2 * lane + (node.rarity >= _DEEP_RARITY)) + (left + 1) // 2 + 16 * ((right + 1) // 2)
            for lane, (left, right) in enumerate(sides[:count])
        ] + self._hashed_offsets(number)
        entries = [self._entries[offset] for offset in offsets]
        entries, pairs = entries[: count + len(self._hashed)], entries[count + len(self._hashed) :]
        paired = pair_logit(plan.attractors, pairs)
        recalls = [
            tally_logit(left, right, recall.smoothing, node.rarity, prior)
            for recall, (left, right) in zip(plan.recalls, sides[count:], strict=True)
        ]
        inputs = [
            *(entry >> INPUT_SHIFT for entry in entries),
            *(prior, self._recent[number] >> 7, balance, attraction),
            *_padded(self._caches.logits(number, prior), MAX_CACHES),
            *(_padded([*_padded(recalls, MAX_RECALLS), target, paired], LANE_GROUP) if has_far_inputs(plan) else ()),
        ]
        seen = [left + right for left, right in sides[:count]]
        evidence = [entry % (1 << EVIDENCE_BITS) for entry in entries[count:]]
        hints = [448 * weight // (weight + 6) for weight in seen] + [512 * each // (each + 96) for each in evidence]
        hints += _padded([256, 32 * node.rarity, rough_log2(node.masses[0] | node.masses[1]) >> 3], LANE_GROUP - 1)
        applying = sum(1 << lane for lane, weight in enumerate(seen[:4]) if weight)
        node_set = number if number < _OWN_SETS else min(_OWN_SETS + node.rarity, SETS - 1)
        chosen = applying * _DEPTH_CLASSES + min(node.depth // 2, _DEPTH_CLASSES - 1), SETS + node_set

        logit = self._network.mix(chosen, inputs, hints)
        bit = coder.code_bit(bit, squash(logit))
        if abs(error := error_of(bit, logit)) < plan.mixer.tolerance:
            return bit

        self._network.train(error)
        # An input is given some of what the others know, so that it learns what those do not.
        attractors, histories, hashed = plan.attractors, plan.histories, plan.hashed
        pulled = prior + ((attraction + target) * attractors.pull_share >> 5)
        learned = [trained(entry, prior, bit, histories.gain, histories.inertia) for entry in entries[:count]]
        learned += [trained(entry, pulled, bit, hashed.gain, hashed.inertia) for entry in entries[count:]]
        base = _base_of(prior, logit, paired, attractors.pairs.weight, _PAIRS_SHARE)
        self._write(offsets, learned + train_pairs(attractors, pairs, base + paired, bit))
        self._train_node(number, balance, prior, bit)
        if attractors.dimensions:
            base = _base_of(prior, logit, attraction, attractors.weight, attractors.others_share)
            self._vectors.train_node(number, error_of(bit, base + attraction + (target >> 1)))
        return bit

    def _train_node(self, number: int, balance: int, prior: int, bit: int) -> None:
        nodes, recent = self.plan.nodes, self._recent[number]
        self._corrections[number] = trained(self._corrections[number], balance, bit, nodes.gain, nodes.inertia)
        step = error_of(bit, prior + (recent >> 7)) * nodes.recent_gain >> 6
        self._recent[number] = clamp(recent + step - (recent >> 7) * nodes.recent_decay, _RECENT_LIMIT)


def _base_of(prior: int, logit: int, own: int, weight: int, share: int) -> int:
    """Return the prior, plus a share out of 32 of what the other inputs have added to it."""
    return prior + (share * (logit - prior - (own * weight >> 12)) >> 5)


def _hash(features: Mapping[str, int], salt: int, context: Context) -> int:
    return context_hash(salt, *(features[name] for name in context))


def _padded(values: list[int], length: int) -> list[int]:
    return values + [0] * (length - len(values))
