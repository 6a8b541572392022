"""What has been seen in each context, for PPM with method C when contexts are chosen rather than preceding."""

from array import array
from collections.abc import Sequence

from lexattr._errors import LexattrError
from lexattr._reference.attraction.terms import Numbers
from lexattr._reference.common.rangecoder import RangeCoder

MAX_CONTEXT_TOTAL = 1 << 30


class Successors:
    """Counts of symbols by context, both being any number below 2**32 - 1.

    A context lists its symbols in order of arrival, and the escape comes last. With `capacity` counts held, no new
    one is begun; a context whose total would pass MAX_CONTEXT_TOTAL stays as it is.
    """

    def __init__(self, capacity: int) -> None:
        self._capacity = capacity
        self._size = 0
        self._contexts: dict[int, dict[int, int]] = {}

    def __len__(self) -> int:
        return self._size

    def distinct(self, context: int) -> int:
        """Return how many symbols the context has."""
        return len(self._contexts.get(context, ()))

    def add(self, context: int, symbol: int, count: int = 1) -> None:
        counts = self._contexts.get(context, {})
        new = symbol not in counts
        if count and sum(counts.values()) + count <= MAX_CONTEXT_TOTAL and self._size + new <= self._capacity:
            self._size += new
            counts[symbol] = counts.get(symbol, 0) + count
            self._contexts[context] = counts

    def code(self, coder: RangeCoder, context: int, symbol: int, closed: bool = False) -> int | None:
        """Code the symbol and return it, or an escape and return None. A closed context has no escape."""
        counts = self._contexts.get(context)
        if not counts:
            return None
        escape = 0 if closed else len(counts)
        total = sum(counts.values()) + escape
        target = coder.target(total) if coder.decoding else 0
        start = 0
        for candidate, count in counts.items():
            if target < start + count if coder.decoding else candidate == symbol:
                coder.narrow(start, count, total)
                return candidate
            start += count
        if escape:
            coder.narrow(start, escape, total)
        return None

    def entries(self) -> Numbers:
        """Return (context, symbol, count) for all that is held, in an order that `absorb` restores."""
        triples = ((context, *entry) for context, counts in self._contexts.items() for entry in counts.items())
        return array("I", (number for triple in triples for number in triple))

    def absorb(self, entries: Numbers) -> None:
        if len(entries) % 3 or max(entries, default=0) == 0xFFFFFFFF:
            raise ValueError("a number is out of range")
        for start in range(0, len(entries), 3):
            self.add(*entries[start : start + 3])

    def copy(self) -> "Successors":
        twin = Successors(self._capacity)
        twin.absorb(self.entries())
        return twin


def code_in_turn(
    coder: RangeCoder, model: Successors, contexts: Sequence[int], listed: Successors, learn: bool, symbol: int
) -> int:
    """Code a symbol in the first of the contexts that has it, or else in context 0 of `listed`.

    Only the contexts that were tried learn it. With nothing listed, the last of them needs no escape.
    """
    tried, coded = 0, None
    while coded is None and tried < len(contexts):
        tried += 1
        coded = model.code(coder, contexts[tried - 1], symbol, closed=tried == len(contexts) and not listed)
    if coded is None and (coded := listed.code(coder, 0, symbol, closed=True)) is None:
        raise LexattrError("the coded data uses a term that it does not list")
    for context in contexts[:tried] if learn else ():
        model.add(context, coded)
    return coded
