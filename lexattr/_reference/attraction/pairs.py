"""Counts of ordered pairs of terms, and the attraction, or mutual information, that they imply."""

from array import array
from collections.abc import Iterator
from itertools import chain, groupby

from lexattr._reference.attraction.terms import LONGEST_SENTENCE, Numbers
from lexattr._reference.common.fixedpoint import LOG_BITS, log2_fixed
from lexattr._support.cancel import checkpoint

# Attraction is in units of 2**-12 bits.
SCORE_BITS = 12
# A pair seen less often has an attraction of zero.
SIGNIFICANT_COUNT = 3
MAX_COUNT = (1 << 32) - 1
MAX_TERMS = 1 << 30


class PairCounts:
    """Holds at most `capacity` pairs. One more, and the rarest are forgotten, though the totals still count them."""

    def __init__(self, capacity: int) -> None:
        self.capacity = capacity
        self.total = 0
        self._counts: dict[tuple[int, int], int] = {}
        self._as_left: list[int] = []
        self._as_right: list[int] = []

    def __len__(self) -> int:
        return len(self._counts)

    def count(self, left: int, right: int) -> int:
        return self._counts.get((left, right), 0)

    def attraction(self, left: int, right: int) -> int:
        count = self.count(left, right)
        if count < SIGNIFICANT_COUNT:
            return 0
        joint = log2_fixed(count) + log2_fixed(self.total)
        apart = log2_fixed(self._as_left[left]) + log2_fixed(self._as_right[right])
        return (joint - apart) >> (LOG_BITS - SCORE_BITS)

    def attractions(self, sentence: Numbers) -> Numbers:
        """Return a square matrix, row by row, with each pair's attraction above the diagonal and zeros elsewhere."""
        check_sentences(sentence, array("I", [len(sentence)]))
        words = list(enumerate(sentence))
        return array("i", [self.attraction(left, right) if i < j else 0 for i, left in words for j, right in words])

    def add(self, left: int, right: int) -> None:
        self._cover(max(left, right) + 1)
        self.total += 1
        self._as_left[left] += 1
        self._as_right[right] += 1
        self._raise_count(left, right, 1)

    def add_within(self, terms: Numbers, ends: Numbers, reach: int) -> None:
        """Count every pair that lies in one sentence, at most `reach` places apart."""
        check_sentences(terms, ends)
        for start, end in zip(chain([0], ends), ends, strict=False):
            for i in range(start, end):
                for j in range(i + 1, min(i + reach + 1, end)):
                    self.add(terms[i], terms[j])
            checkpoint()

    def forget_below(self, count: int) -> None:
        self._counts = {pair: seen for pair, seen in self._counts.items() if seen >= count}

    def tables(self) -> tuple[Numbers, Numbers]:
        """Return (left, right, count) for each pair, in order, and (as left, as right) totals for each term."""
        entries = (number for pair, count in sorted(self._counts.items()) for number in (*pair, count))
        return array("I", entries), self.term_totals()

    def term_totals(self) -> Numbers:
        return array("Q", chain(*zip(self._as_left, self._as_right, strict=True)))

    def slices(self, size: int, numbers: "Numbers | None" = None) -> Iterator[Numbers]:
        """Yield the entries of `tables` in parts. A part ends with the left term that brings it to `size` pairs.

        numbers: a new and different number for each term, by which the entries are then named and ordered.
        """
        new = range(len(self._as_left)) if numbers is None else numbers
        if len(new) < len(self._as_left):
            raise ValueError("a term has no number")
        if any(number >= len(new) for number in new):
            raise ValueError("a number is out of range")
        entries = sorted(((new[left], new[right]), count) for (left, right), count in self._counts.items())
        held = array("I")
        for _, row in groupby(entries, lambda entry: entry[0][0]):
            held.extend(number for pair, count in row for number in (*pair, count))
            if len(held) >= 3 * size:
                yield held
                held = array("I")
        if held:
            yield held

    def absorb(self, entries: Numbers, totals: Numbers) -> None:
        """Add what `tables` returned, with the entries in any order."""
        if len(entries) % 3 or len(totals) % 2 or self.total + sum(totals) >> 63:
            raise ValueError("the pair counts are inconsistent")
        triples = list(zip(entries[0::3], entries[1::3], entries[2::3], strict=True))
        if any(count == 0 or max(left, right) >= len(totals) // 2 for left, right, count in triples):
            raise ValueError("the pair counts are inconsistent")
        self._cover(len(totals) // 2)
        for term in range(len(totals) // 2):
            self.total += totals[2 * term]
            self._as_left[term] += totals[2 * term]
            self._as_right[term] += totals[2 * term + 1]
        for left, right, count in triples:
            self._raise_count(left, right, count)

    def _cover(self, terms: int) -> None:
        for totals in self._as_left, self._as_right:
            totals += [0] * (terms - len(totals))

    def _raise_count(self, left: int, right: int, count: int) -> None:
        self._counts[left, right] = min(self.count(left, right) + count, MAX_COUNT)
        if len(self) > self.capacity:
            threshold = 1
            while len(self) > self.capacity // 2:
                threshold *= 2
                self.forget_below(threshold)


def check_sentences(terms: Numbers, ends: Numbers) -> None:
    if max(terms, default=0) >= MAX_TERMS:
        raise ValueError("a number is out of range")
    lengths = [end - start for start, end in zip(chain([0], ends), ends, strict=False)]
    if sum(lengths) != len(terms) or not all(0 < length <= LONGEST_SENTENCE for length in lengths):
        raise ValueError(f"sentences must cover the terms, 1 to {LONGEST_SENTENCE} at a time")
