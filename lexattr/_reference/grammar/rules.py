"""Finds a sequence's most frequent n-graphs, replaces them by non-terminals, and puts them back.

The bodies of a list of rules are one flat array, n symbols to a rule. The rules are the symbols from `first` up.
"""

from __future__ import annotations

import heapq
from array import array
from collections import Counter

from lexattr._errors import LexattrError, check_integer
from lexattr._support.cancel import checkpoint

MAX_SYMBOLS = 1 << 21


def most_frequent(symbols: array[int], n: int, count: int, barred: bytes) -> array[int]:
    """Return up to `count` n-graphs that occur twice or more, overlaps included: commonest first, then lowest.

    None holds a symbol whose byte in `barred` is set. Symbols past the end of `barred` are allowed.
    """
    check_integer("n", n, 2, 3)
    check_integer("count", count, 1, MAX_SYMBOLS)
    counts: Counter[tuple[int, ...]] = Counter()
    run = 0
    for end, symbol in enumerate(symbols, 1):
        checkpoint()
        _check_symbol(symbol)
        run = 0 if symbol < len(barred) and barred[symbol] else run + 1
        if run >= n:
            counts[tuple(symbols[end - n : end])] += 1
    ranked = heapq.nsmallest(count, ((-times, body) for body, times in counts.items() if times >= 2))
    return array("I", (symbol for _, body in ranked for symbol in body))


class Substitution:
    """One pass of rules. It never changes, so threads may share it."""

    def __init__(self, bodies: array[int], n: int, first: int) -> None:
        _check_rules(bodies, n, first)
        self._n = n
        self._rules = range(first, first + len(bodies) // n)
        # Of two rules with one body, the later is used.
        self._rule_for = dict(zip(_split(bodies, n), self._rules, strict=True))

    def apply(self, symbols: array[int]) -> array[int]:
        """Replace bodies from left to right, going on after each one replaced."""
        output = array("I")
        position = 0
        while position < len(symbols):
            checkpoint()
            _check_symbol(symbols[position])
            rule = self._rule_for.get(tuple(symbols[position : position + self._n]))
            output.append(symbols[position] if rule is None else rule)
            position += 1 if rule is None else self._n
        return output

    def uses(self, symbols: array[int]) -> list[int]:
        """Return how often each rule occurs in a result of `apply`."""
        counts = Counter(symbols)
        return [counts[rule] for rule in self._rules]


class Expansion:
    """The rules of all passes. It never changes, so threads may share it."""

    def __init__(self, bodies: array[int], n: int, first: int) -> None:
        _check_rules(bodies, n, first)
        self._body_of = dict(enumerate(_split(bodies, n), first))

    def apply(self, symbols: array[int], limit: int) -> array[int]:
        """Replace rules by their bodies until none is left. Raise LexattrError if that passes `limit` symbols."""
        output = array("I")
        pending = symbols[::-1]
        while pending:
            checkpoint()
            symbol = pending.pop()
            if symbol in self._body_of:
                pending.extend(reversed(self._body_of[symbol]))
            elif len(output) < limit:
                output.append(symbol)
            else:
                raise LexattrError("the text is longer than the limit")
        return output


def _split(bodies: array[int], n: int) -> list[tuple[int, ...]]:
    return [tuple(bodies[start : start + n]) for start in range(0, len(bodies), n)]


def _check_rules(bodies: array[int], n: int, first: int) -> None:
    check_integer("n", n, 2, 3)
    check_integer("first", first, 0, MAX_SYMBOLS - len(bodies) // n)
    if len(bodies) % n:
        raise ValueError(f"each rule needs {n} symbols")
    if any(symbol >= first + index // n for index, symbol in enumerate(bodies)):
        raise LexattrError("a rule of the grammar refers to itself or to a later one")


def _check_symbol(symbol: int) -> None:
    if symbol >= MAX_SYMBOLS:
        raise ValueError(f"symbol {symbol} is outside an alphabet of {MAX_SYMBOLS}")
