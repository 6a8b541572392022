"""Chooses an extension model's contexts and extensions by the divergence heuristic: Refine and Extend."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from lexattr._reference.common.fixedpoint import log2_fixed
from lexattr._reference.extension.tree import END, MAX_COUNT, MAX_ORDER, NOVEL, ONE, ContextTree
from lexattr._support.cancel import checkpoint

# Which symbols a context may take: any, only those seen after it, or all together, as in a context model.
ANY, SEEN, ALL = range(3)
# In place of a constant cost.
MDL = -1


class Selector:
    """Collects samples, then selects one model of them. Costs and benefits are in the units of `log2_fixed`."""

    def __init__(self, max_order: int, min_count: int, cost: int, choice: int) -> None:
        self._max_order = min(max_order, MAX_ORDER)
        self._min_count = min_count
        self._cost = cost
        self._choice = choice
        self._text = [END]

    def add(self, sample: bytes) -> bool:
        """Take a sample, unless that would make more than MAX_COUNT symbols. Return whether it was taken."""
        if len(self._text) + len(sample) > MAX_COUNT:
            return False
        self._text += sample
        self._text.append(END)
        return True

    def select(self, mixture: bool, limit: int) -> ContextTree:
        """Return the model. Raise LexattrError if its size would pass the limit."""
        alphabet = sorted(set(self._text))
        self._tree = ContextTree(alphabet if len(alphabet) == NOVEL else [*alphabet, NOVEL], mixture, limit)
        self._refine(0, NOVEL, range(1, len(self._text)))
        self._tree.finish()
        return self._tree

    def _refine(self, depth: int, label: int, positions: Sequence[int]) -> None:
        """Consider the string that ends before each of the positions, then each string that it is a suffix of.

        The paper goes breadth first. An extension's profit depends on the string's suffixes alone, so depth first
        chooses the same ones, and needs no table of counts.
        """
        checkpoint()
        counts = Counter(self._text[position] for position in positions)
        total = len(positions)
        if depth == 0:
            chosen = self._tree.alphabet
        elif self._choice == ALL:
            chosen = self._extend_by_all(counts, total, depth)
        else:
            chosen = self._extend(counts, total, self._tree.shorter[depth])
        index = self._tree.add(depth, label, total, len(counts), {symbol: counts[symbol] for symbol in chosen})
        if depth < self._max_order and label != END:
            groups = defaultdict(list)
            for position in positions:
                groups[self._text[position - depth - 1]].append(position)
            for earlier in sorted(groups):
                if len(groups[earlier]) > self._min_count:
                    self._refine(depth + 1, earlier, groups[earlier])
        self._tree.prune(index)

    def _extend(self, counts: Counter[int], total: int, shorter: dict[int, int]) -> list[int]:
        """Take the most profitable symbol, for as long as there is one."""
        alphabet = self._tree.alphabet
        chosen: list[int] = []
        # What the symbols not yet chosen have: their count, and their probability here and in the shorter context.
        rest, spare, others = total, ONE, sum(shorter.values()) + len(alphabet)
        while len(chosen) < len(alphabet):
            candidates = [symbol for symbol in sorted(counts) if symbol not in chosen]
            unseen = [symbol for symbol in alphabet if symbol not in counts and symbol not in chosen]
            if unseen and self._choice == ANY:
                # Ruling out a symbol that never came helps the more, the more it was expected.
                candidates.append(max(unseen, key=shorter.__getitem__))
            best, best_probability = None, 0
            best_benefit = _gain(rest, spare, others) + self._extension_cost(len(chosen), total)
            for symbol in candidates:
                count, before = counts[symbol], shorter[symbol] + 1
                after = self._tree.estimate(count, total, len(counts), shorter[symbol])
                benefit = _gain(count, after, before) + _gain(rest - count, spare - after, others - before)
                if benefit > best_benefit:
                    best, best_probability, best_benefit = symbol, after, benefit
            if best is None:
                break
            chosen.append(best)
            rest, spare, others = rest - counts[best], spare - best_probability, others - shorter[best] - 1
        return chosen

    def _extend_by_all(self, counts: Counter[int], total: int, depth: int) -> list[int]:
        """Take every symbol or none. The cost is then a whole context's, and no term of it cancels."""
        tree = self._tree
        shorter = tree.shorter[depth]
        benefit = sum(
            _gain(count, tree.estimate(count, total, len(counts), shorter[symbol]), shorter[symbol] + 1)
            for symbol, count in counts.items()
        )
        cost = self._cost
        if cost == MDL:
            cost = log2_fixed(tree.extension_count // len(tree.alphabet))
            cost += log2_fixed(tree.nodes[tree.context_at(tree.path[depth - 1])].total)
            cost += sum(self._extension_cost(present, total) for present in range(len(tree.alphabet)))
        return tree.alphabet if benefit > cost else []

    def _extension_cost(self, present: int, total: int) -> int:
        """Return the cost of naming one more symbol, and of its count. The cost of the context itself cancels."""
        if self._cost != MDL:
            return self._cost
        absent = len(self._tree.alphabet) - present
        return log2_fixed(absent) + log2_fixed(total + present + 1) - 2 * log2_fixed(present + 1)


def _gain(count: int, after: int, before: int) -> int:
    """Return what `count` symbols save when their probability changes."""
    return count * (log2_fixed(after) - log2_fixed(before))
