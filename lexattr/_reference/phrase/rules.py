"""Finds the rules: in each pass, the pairs of neighbours whose attraction beyond their classes pays for a rule."""

from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from lexattr._reference.common.fixedpoint import LOG_BITS, log2_fixed
from lexattr._reference.phrase.limits import MOST_RULES
from lexattr._reference.phrase.parse import COST_BITS, HEIGHTS, Parse
from lexattr._support.cancel import checkpoint

LONGEST_PHRASE = 255

_SMALL_COUNTS = 4096
_LOG2_E = 24204406  # In units of 2**-LOG_BITS.


@dataclass
class _Candidate:
    profit: int
    count: int  # Of the pair.
    uses: int = 0  # How many of those no better neighbour overlaps.


def x_log_x(count: int) -> int:
    return count * log2_fixed(count)


def _fall(count: int, removed: int) -> int:
    """How far x log x falls. For a small share of a large count, its slope is more exact than the difference."""
    if count >= _SMALL_COUNTS and count > 32 * removed:
        return removed * (log2_fixed(count - removed // 2) + _LOG2_E)
    return x_log_x(count) - x_log_x(count - removed)


class RuleFinder:
    def __init__(self, parse: Parse) -> None:
        self._parse = parse
        self._rules: dict[tuple[int, int], int] = {}
        # How many more bytes the rules' texts may take, which bounds a decoder's memory.
        self._text_room = parse.size
        self._pairs = parse.count_neighbours()
        self._row_totals = Counter(parse.right[symbol] for symbol in parse.text[:-1])
        self._column_totals = Counter(parse.left[symbol] for symbol in parse.text[1:])

    def run_pass(self, least_profit: int) -> int:
        """Make rules of the pairs whose profit is above this, and return by how many symbols the text shrank."""
        checkpoint()
        least_profit <<= LOG_BITS - COST_BITS
        places = self._deal()
        candidates = self._nominate(places, least_profit)
        spots = self._settle_overlaps({place: pair for place, pair in places.items() if pair in candidates}, candidates)
        self._adopt(candidates, least_profit)
        return self._rewrite(spots)

    def _deal(self) -> dict[int, tuple[int, int]]:
        """Return the pair at each place. In a run of one symbol, only every other pair can become a rule."""
        places: dict[int, tuple[int, int]] = {}
        for place, pair in enumerate(pairwise(self._parse.text)):
            if pair[0] != pair[1] or places.get(place - 1) != pair:
                places[place] = pair
        return places

    def _profit_of(self, first: int, second: int, count: int) -> int:
        """The fall in the code length of the class model, were every use of the pair one symbol."""
        counts, row, column = self._parse.counts, self._parse.right[first], self._parse.left[second]
        members = _fall(counts[first], count) + _fall(counts[second] - count * (first == second), count)
        classes = _fall(self._row_totals[row], count) + _fall(self._column_totals[column], count)
        return x_log_x(count) - members - _fall(self._pairs[row, column], count) + classes

    def _nominate(self, places: dict[int, tuple[int, int]], least_profit: int) -> dict[tuple[int, int], _Candidate]:
        """Return the candidates by their first parts, and then by where each comes for the second time."""
        counts: Counter[tuple[int, int]] = Counter()
        repeats, candidates = [], {}
        for pair in places.values():
            counts[pair] += 1
            if counts[pair] == 2:
                repeats.append(pair)
        for pair in sorted(repeats, key=lambda pair: pair[0]):
            profit = self._profit_of(*pair, counts[pair])
            # A pair that has a rule from an earlier pass has nothing more to pay.
            if profit > (0 if pair in self._rules else least_profit) and self._fits(pair):
                candidates[pair] = _Candidate(profit, counts[pair])
        return candidates

    def _fits(self, pair: tuple[int, int]) -> bool:
        size = sum(len(self._parse.pieces[part].text) for part in pair)
        return size < LONGEST_PHRASE and max(self._parse.heights[part] for part in pair) < HEIGHTS - 1

    def _settle_overlaps(
        self, spots: dict[int, tuple[int, int]], candidates: dict[tuple[int, int], _Candidate]
    ) -> dict[int, tuple[int, int]]:
        """Of two candidates that overlap, keep the more profitable."""
        kept: dict[int, tuple[int, int]] = {}
        for place, pair in spots.items():
            rival = candidates[spots.get(place + 1, pair)]
            if place - 1 not in kept and candidates[pair].profit >= rival.profit:
                kept[place] = pair
                candidates[pair].uses += 1
        return kept

    def _adopt(self, candidates: dict[tuple[int, int], _Candidate], least_profit: int) -> None:
        """Make rules of the candidates that still pay, and take their uses from the counts."""
        parse = self._parse
        for (first, second), candidate in candidates.items():
            pays = candidate.uses >= 2 and candidate.profit // candidate.count * candidate.uses > least_profit
            if pays and (first, second) not in self._rules:
                self._add_rule(first, second)
            if (first, second) in self._rules:
                row, column = parse.right[first], parse.left[second]
                parse.counts[self._rules[first, second]] += candidate.uses
                parse.counts[first] -= candidate.uses
                parse.counts[second] -= candidate.uses
                self._pairs[row, column] -= candidate.uses
                self._row_totals[row] -= candidate.uses
                self._column_totals[column] -= candidate.uses

    def _add_rule(self, first: int, second: int) -> None:
        """A rule takes its first part's class on the left, and its second part's on the right."""
        parse = self._parse
        piece = parse.pieces[first].join(parse.pieces[second])
        if len(piece.text) > self._text_room or len(self._rules) == MOST_RULES:
            return
        self._text_room -= len(piece.text)
        self._rules[first, second] = parse.symbol_count
        parse.parts[parse.symbol_count] = first, second
        parse.pieces.append(piece)
        parse.heights.append(max(parse.heights[first], parse.heights[second]) + 1)
        parse.left.append(parse.left[first])
        parse.right.append(parse.right[second])

    def _rewrite(self, spots: dict[int, tuple[int, int]]) -> int:
        rules = {place: self._rules[pair] for place, pair in spots.items() if pair in self._rules}
        text = self._parse.text
        self._parse.text = [rules.get(place, symbol) for place, symbol in enumerate(text) if place - 1 not in rules]
        return len(rules)
