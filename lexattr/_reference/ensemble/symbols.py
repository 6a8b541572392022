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
from lexattr._reference.ensemble.mixer import Network
from lexattr._reference.ensemble.plan import MAX_CACHES, Plan, attractors_of, contexts_of, first_weights, table_bits
from lexattr._reference.ensemble.recall import Recalled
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

_HASHED_SALT = 32
_SELECTOR_SALT = 64
_SHORTCUT_SALT = 79
_ATTRACTOR_SALT = 80


class SymbolModel:
    """Each symbol uses up one of its leaf's mass. `symbols` is about how many there will be."""

    def __init__(self, tree: SymbolTree, plan: Plan, symbols: int) -> None:
        plan.check()
        self.tree = tree
        self._plan = plan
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
        self._vectors = GatedVectors(plan.attractors, self._bits.vectors, len(tree.nodes))
        hints = len(self._histories) + len(self._hashed) + LANE_GROUP
        self._network = Network(plan.mixer, first_weights(plan), SETS * (2 + len(self._selectors)), hints)
        self._shortcuts = Shortcuts(self._bits.shortcuts)
        self._symbols = 0

    def code_symbol(self, coder: RangeCoder, features: Mapping[str, int], rank: int) -> int:
        """Code a rank, by the shortcut if it has one, and remember it. Return it."""
        hashed = _hash(features, _SHORTCUT_SALT, contexts_of(self._plan.shortcut.contexts)[0])
        guess, chance = self._shortcuts.guess(hashed)
        if guess and chance < self._plan.shortcut.miss and not coder.code_bit(int(rank != guess), chance):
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
        number = self.tree.root
        while number >= 0:
            node = self.tree.nodes[number]
            right = self._weigh(histories, node.split)
            self._caches.fade(number, self._symbols)
            if all(node.masses):
                sides = [(a - b, b - c) for a, b, c in zip(within, right, beyond, strict=True)]
                bit = self._decide(coder, number, sides, int(rank >= node.split))
            elif any(node.masses):
                bit = int(not node.masses[0])
            else:
                raise LexattrError("it holds more symbols than it declares")
            node.add_mass(bit, -1)
            self._caches.add(number, bit)
            if node.children[bit] < 0 and not node.masses[bit]:
                self._caches.forget(~node.children[bit], number, bit)
            within, beyond = (right, beyond) if bit else (within, right)
            number = node.children[bit]
        self._symbols += 1
        return ~number

    def place(self, rank: int, mass: int) -> None:
        """Give a new word its mass. The caches and hashed contexts learn it as if it had been the last symbol."""
        self.tree.add_mass(rank, mass)
        number, hashed = self.tree.root, self._plan.hashed
        while number >= 0:
            node = self.tree.nodes[number]
            side = int(rank >= node.split)
            self._caches.fade(number, self._symbols)
            self._caches.add(number, side)
            if node.rarity >= _REHEARSED_RARITY:
                prior = self._prior(number, rough_log2(node.masses[1] | 1) - rough_log2(node.masses[0] | 1))
                entries = [(offset, self._entries[offset]) for offset in self._hashed_offsets(number)]
                for offset, entry in entries:
                    self._entries[offset] = trained(entry, prior, side, hashed.gain, hashed.inertia)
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
        self._network.train_selected()
        self._vectors.train_attractors()
        self._found = [self._claim_row(hashed) for hashed in hashes(0, self._histories)]
        self._keys = [hashed >> 32 for hashed in hashes(_HASHED_SALT, self._hashed)]
        selected = enumerate(hashes(_SELECTOR_SALT, self._selectors), 2)
        self._network.start([SETS * index + (hashed >> 56) for index, hashed in selected])
        shift = 64 - self._bits.vectors
        self._vectors.start([_hash(features, _ATTRACTOR_SALT + role, of) >> shift for role, of, _ in self._attractors])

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

    def _prior(self, number: int, balance: int) -> int:
        return clamp(balance + (self._corrections[number] >> INPUT_SHIFT), LOGIT_LIMIT)

    def _decide(self, coder: RangeCoder, number: int, sides: list[tuple[int, int]], bit: int) -> int:
        """Code the decision at one node, given the weight on each side of each history and recall, and learn it."""
        plan, node, count = self._plan, self.tree.nodes[number], len(self._histories)
        balance = node.balance()
        prior, attraction = self._prior(number, balance), self._vectors.logit(number)
        offsets = [
            _HISTORY_STATES * (2 * lane + (node.rarity >= _DEEP_RARITY)) + (left + 1) // 2 + 16 * ((right + 1) // 2)
            for lane, (left, right) in enumerate(sides[:count])
        ] + self._hashed_offsets(number)
        entries = [self._entries[offset] for offset in offsets]
        recalls = [
            tally_logit(left, right, recall.smoothing, node.rarity, prior)
            for recall, (left, right) in zip(plan.recalls, sides[count:], strict=True)
        ]
        inputs = [
            *(entry >> INPUT_SHIFT for entry in entries),
            *(prior, self._recent[number] >> 7, balance, attraction),
            *_padded(self._caches.logits(number, prior), MAX_CACHES),
            *_padded(recalls, LANE_GROUP if recalls else 0),
        ]
        seen = [left + right for left, right in sides[:count]]
        evidence = [entry % (1 << EVIDENCE_BITS) for entry in entries[count:]]
        hints = [448 * weight // (weight + 6) for weight in seen] + [512 * each // (each + 96) for each in evidence]
        hints += _padded([256, 32 * node.rarity, rough_log2(node.masses[0] | node.masses[1]) >> 3], LANE_GROUP - 1)
        applying = sum(1 << lane for lane, weight in enumerate(seen[:4]) if weight)
        chosen = applying * _DEPTH_CLASSES + min(node.depth // 2, _DEPTH_CLASSES - 1), SETS + min(number, SETS - 1)

        logit = self._network.mix(chosen, inputs, hints)
        bit = coder.code_bit(bit, squash(logit))
        if abs(error := error_of(bit, logit)) >= plan.mixer.tolerance:
            self._network.train(error)
            for lane, (offset, entry) in enumerate(zip(offsets, entries, strict=True)):
                lanes = plan.histories if lane < count else plan.hashed
                self._entries[offset] = trained(entry, prior, bit, lanes.gain, lanes.inertia)
            self._train_node(number, balance, prior, bit)
            # The vectors are given some of what the other inputs know, so that they learn what those do not.
            others = logit - prior - (attraction * plan.attractors.weight >> 12)
            self._vectors.train_node(number, error_of(bit, prior + (13 * others >> 5) + attraction))
        return bit

    def _train_node(self, number: int, balance: int, prior: int, bit: int) -> None:
        nodes, recent = self._plan.nodes, self._recent[number]
        self._corrections[number] = trained(self._corrections[number], balance, bit, nodes.gain, nodes.inertia)
        step = error_of(bit, prior + (recent >> 7)) * nodes.recent_gain >> 6
        self._recent[number] = clamp(recent + step - (recent >> 7) * nodes.recent_decay, _RECENT_LIMIT)


def _hash(features: Mapping[str, int], salt: int, context: Context) -> int:
    return context_hash(salt, *(features[name] for name in context))


def _padded(values: list[int], length: int) -> list[int]:
    return values + [0] * (length - len(values))
