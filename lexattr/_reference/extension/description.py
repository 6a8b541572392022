"""The first part of the two-part code: an extension model itself.

The paper prices a model with enumerative codes, under which all models of one shape cost the same. This code is
adaptive, and predicts each context's extensions and counts from the shorter context that the decoder already has.
"""

from collections import Counter, defaultdict

from lexattr._errors import LexattrError
from lexattr._reference.common.fixedpoint import LOG_BITS, log2_fixed
from lexattr._reference.common.rangecoder import PROBABILITY_BITS, RangeCoder
from lexattr._reference.extension.tree import END, MAX_COUNT, MAX_ORDER, NOVEL, ContextTree, Node
from lexattr._support.cancel import checkpoint

# What a number or a subset stands for. Each kind learns apart.
_BREADTH, _TOTAL, _REST, _REST_OF_MANY, _REST_DISTINCT, _COUNT, _CHILDREN, _WAYS, _LABELS, _EXTENSIONS = range(10)
# The parts of the description, whose bits are reported apart.
_DICTIONARY_PART, _EXTENSION_PART, _COUNT_PART = range(3)

_MAX_HINT = 15
_MAX_STEP = 3
_MAX_ODDS = 47
_MEMORY = 1023
# No decision about a number is free, so a short payload cannot describe a vast tree.
_NUMBER_FLOOR = 1 << 9
_PAIR_WEIGHT = 8


class TreeCoder:
    """Codes one tree. Either way it builds a copy, from which the predictions come."""

    def __init__(self, coder: RangeCoder) -> None:
        self._coder = coder
        self._decisions: defaultdict[tuple[object, ...], list[int]] = defaultdict(lambda: [0, 0])
        self._label_pairs: Counter[tuple[int, int]] = Counter()
        self._spent = 0.0
        self.bits = [0.0, 0.0, 0.0]

    def code(self, source: ContextTree | None, mixture: bool, limit: int) -> ContextTree:
        """Code the source, which a decoder lacks, and return the copy. Raise LexattrError for an impossible tree."""
        self._source = source
        alphabet, present = [], 0
        for byte in range(END):
            present = self._code_decision(("alphabet", present), source is not None and byte in source.alphabet, 1)
            if present:
                alphabet.append(byte)
        self._tree = ContextTree(alphabet + ([END] if len(alphabet) == END else [END, NOVEL]), mixture, limit)
        self._height = self._coder.code_uniform(source.height if source else 0, MAX_ORDER + 1)
        self._code_node(0, NOVEL, MAX_COUNT)
        self._tree.finish()
        return self._tree

    def _code_node(self, depth: int, label: int, room: int) -> int:
        """Code a node and all below it. Return how many of the `room` occurrences left to it they are known to use."""
        checkpoint()
        self._charge(_DICTIONARY_PART)
        # The copy's nodes are numbered as the source's are.
        node = self._source.nodes[len(self._tree)] if self._source else Node(0, 0, 0, 0)
        alphabet, shorter = self._tree.alphabet, self._tree.shorter[depth]
        chosen = alphabet
        if depth:
            breadth = self._code_number(_BREADTH, depth, 1, len(node.extensions), len(alphabet))
            chosen = self._code_subset(_EXTENSIONS, breadth, {s: shorter[s] + 1 for s in alphabet}, [*node.extensions])
        self._charge(_EXTENSION_PART)
        total, distinct, counts = self._code_counts(node, chosen, depth, room) if chosen else (0, 0, {})
        self._charge(_COUNT_PART)
        self._tree.add(depth, label, total, distinct, counts)

        used = 0
        if depth < self._height and label != END:
            weights = {s: 1 + _PAIR_WEIGHT * self._label_pairs[label, s] for s in alphabet if s != NOVEL}
            kind, hint = (_CHILDREN, total.bit_length()) if chosen else (_WAYS, depth)
            size = self._code_number(kind, hint, 1, len(node.children), len(weights))
            labels = self._code_subset(_LABELS, size, weights, [*node.children])
            self._label_pairs.update((label, earlier) for earlier in labels)
            self._charge(_DICTIONARY_PART)
            for earlier in labels:
                used += self._code_node(depth + 1, earlier, (total if chosen else room) - used)
        if chosen:
            used = total
        if depth and not used:
            raise LexattrError("the extension model has a context that never occurred")
        return used

    def _code_counts(self, node: Node, chosen: list[int], depth: int, room: int) -> tuple[int, int, dict[int, int]]:
        """Code a context's total, the share and the number of the symbols it lacks, and each extension's count."""
        shorter = self._tree.shorter[depth]
        counts = {symbol: count for symbol, (count, _) in node.extensions.items()}
        total = self._code_number(_TOTAL, room.bit_length(), min(room, 32), node.total, room)
        lacking = len(self._tree.alphabet) - len(chosen)
        kind = _REST if len(chosen) == 1 else _REST_OF_MANY
        rest = node.total - sum(counts.values())
        rest = self._code_number(kind, total.bit_length(), total >> 2, rest, total if lacking else 0)
        distinct = 0
        if rest:
            more = node.distinct - sum(count > 0 for count in counts.values()) - 1
            distinct = 1 + self._code_number(_REST_DISTINCT, rest.bit_length(), 2, more, min(rest, lacking) - 1)
        left, weight_left = total - rest, sum(shorter[symbol] + 1 for symbol in chosen)
        for symbol in chosen[:-1]:
            expected = left * (shorter[symbol] + 1) // weight_left
            hint = left.bit_length() - expected.bit_length()
            counts[symbol] = self._code_number(_COUNT, hint, expected, counts.get(symbol, 0), left)
            left, weight_left = left - counts[symbol], weight_left - shorter[symbol] - 1
        counts[chosen[-1]] = left
        return total, distinct + sum(count > 0 for count in counts.values()), counts

    def _code_subset(self, kind: int, size: int, weights: dict[int, int], members: list[int]) -> list[int]:
        """Code which `size` of the weighted symbols are members, by asking of each in turn."""
        found: list[int] = []
        weight_left = sum(weights.values())
        for rank, (symbol, weight) in enumerate(weights.items()):
            missing = size - len(found)
            if missing == 0:
                break
            # The odds against, in half bits, if members were drawn by weight. Experience corrects them.
            odds = log2_fixed(4 * weight_left) - log2_fixed(missing * weight) >> (LOG_BITS - 1)
            situation = (kind, missing == 1, max(0, min(odds, _MAX_ODDS)))
            if missing == len(weights) - rank or self._code_decision(situation, symbol in members, 1):
                found.append(symbol)
            weight_left -= weight
        return found

    def _code_number(self, kind: int, hint: int, expected: int, value: int, most: int) -> int:
        """Code a value from 0 to `most`: its length, in steps from the expected value's, and then its digits."""
        hint, wanted, longest = min(hint, _MAX_HINT), value.bit_length(), most.bit_length()
        first = length = min(expected.bit_length(), longest)
        while length < longest and self._code_decision(
            (kind, hint, "longer", min(length - first, _MAX_STEP)), wanted > length, _NUMBER_FLOOR
        ):
            length += 1
        while 0 < length <= first and self._code_decision(
            (kind, hint, "shorter", min(first - length, _MAX_STEP)), wanted < length, _NUMBER_FLOOR
        ):
            length -= 1
        if length == 0:
            return 0
        smallest = 1 << (length - 1)
        if length == longest and most > smallest:
            # One symbol often has the whole of a count.
            if self._code_decision((kind, hint, "most"), value == most, _NUMBER_FLOOR):
                return most
            return smallest + self._coder.code_uniform(value - smallest, most - smallest)
        return smallest + self._coder.code_uniform(value - smallest, 1 if length == longest else smallest)

    def _code_decision(self, situation: tuple[object, ...], bit: int, floor: int) -> int:
        """Code a bit by how often each value has come in this situation."""
        seen = self._decisions[situation]
        probability = ((2 * seen[1] + 1) << PROBABILITY_BITS) // (2 * sum(seen) + 2)
        bit = self._coder.code_bit(int(bit), max(floor, min(probability, (1 << PROBABILITY_BITS) - floor)))
        seen[bit] += 1
        if sum(seen) > _MEMORY:
            seen[:] = seen[0] >> 1, seen[1] >> 1
        return bit

    def _charge(self, part: int) -> None:
        spent = self._coder.tell()
        self.bits[part] += spent - self._spent
        self._spent = spent
