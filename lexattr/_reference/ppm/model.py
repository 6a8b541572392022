"""Prediction by partial matching, over any alphabet of integers.

A symbol is coded in the longest context that has seen it, after an escape from each longer one. A context lists its
symbols in order of arrival, and the escape comes last. Every symbol of a context is also in its suffix, the context
that is one symbol shorter.
"""

from __future__ import annotations

from array import array
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice

from lexattr._errors import LexattrError, check_choice, check_integer
from lexattr._reference.common.rangecoder import RangeCoder
from lexattr._support.cancel import checkpoint

MAX_ORDER = 16
MAX_ALPHABET = 1 << 24
MAX_EXCLUDED = 1024
MAX_EXCESS = 1 << 24
MAX_MEMORY = 1 << 30

# Memory is charged as the compiled kernel spends it, so that both restart at the same symbol.
_CELL_BYTES = 16
_CONTEXT_CELLS = 2
_LONGEST_SCAN = 64

_PAGE_BITS = 8


@dataclass(slots=True, eq=False)
class _Entry:
    weight: int
    # The context that holds after this symbol.
    successor: _Context


@dataclass(slots=True, eq=False)
class _Context:
    order: int
    suffix: _Context | None
    entries: dict[int, _Entry] = field(default_factory=dict)


class ContextModel:
    """An adaptive model of the symbols below `alphabet`. Threads may share it only through the frozen methods.

    After an escape, the first `max_excluded` symbols of the context left behind are ruled out: full exclusion, with
    a bound on its cost. 0 turns it off. A context whose weights exceed one each by more than `max_excess` in all
    halves them. When a symbol does not fit in `memory` bytes, the model is emptied, or with `restart=False` keeps
    what it has.
    """

    def __init__(
        self,
        alphabet: int,
        order: int,
        escape: str = "D",
        *,
        max_excluded: int = MAX_EXCLUDED,
        update_exclusion: bool = True,
        max_excess: int = MAX_EXCESS,
        memory: int = 1 << 26,
        restart: bool = True,
    ) -> None:
        check_integer("alphabet", alphabet, 1, MAX_ALPHABET)
        check_integer("order", order, 0, MAX_ORDER)
        check_choice("escape", escape, ("C", "D"))
        check_integer("max_excluded", max_excluded, 0, MAX_EXCLUDED)
        check_integer("max_excess", max_excess, 2, MAX_EXCESS)
        check_integer("memory", memory, _CONTEXT_CELLS * _CELL_BYTES, MAX_MEMORY)
        self._alphabet = alphabet
        self._order = order
        # A symbol seen c times weighs c by method C and 2c - 1 by method D. The escape weighs 1 for each symbol.
        self._increment = 2 if escape == "D" else 1
        self._max_excluded = max_excluded
        self._update_exclusion = update_exclusion
        self._max_excess = max_excess
        self._max_cells = memory // _CELL_BYTES
        self._restart = restart
        self._page_levels = ((alphabet - 1) >> _PAGE_BITS).bit_length()
        self._clear()

    @property
    def parameters(self) -> int:
        """How many weights the model holds."""
        return self._entries

    @property
    def memory_used(self) -> int:
        return self._cells * _CELL_BYTES

    def code(self, coder: RangeCoder, symbol: int) -> int:
        """Code one symbol and learn it. A decoder ignores the argument. Return the symbol."""
        return self._step(coder, symbol)

    def encode(self, encoder: RangeCoder, symbols: array[int]) -> None:
        _check_direction(encoder, decoding=False)
        for symbol in symbols:
            self._step(encoder, symbol)

    def decode(self, decoder: RangeCoder, count: int) -> array[int]:
        _check_direction(decoder, decoding=True)
        return array("I", (self._step(decoder, 0) for _ in range(count)))

    def learn(self, symbols: array[int]) -> None:
        """Change the model as `encode` would."""
        for symbol in symbols:
            self._step(None, symbol)

    def begin_after(self, symbol: int) -> None:
        """Go on as though the text so far were this one symbol."""
        self._context = self._after(symbol)

    def encode_frozen(self, encoder: RangeCoder, symbols: array[int], end: int) -> None:
        """Code the symbols and then `end`, beginning after `end`, and learn nothing."""
        _check_direction(encoder, decoding=False)
        self._run_frozen(encoder, symbols, end)

    def score_frozen(self, symbols: array[int], end: int) -> list[float]:
        """Return the bits that `encode_frozen` spends on each symbol and on the end."""
        return self._run_frozen(RangeCoder(), symbols, end)

    def decode_frozen(self, decoder: RangeCoder, end: int, limit: int) -> array[int]:
        """Undo `encode_frozen`. Raise LexattrError if more than `limit` symbols come before `end`."""
        _check_direction(decoder, decoding=True)
        context, symbols = self._after(end), array("I")
        while True:
            symbol, context = self._step_frozen(decoder, context, 0)
            if symbol == end:
                return symbols
            if len(symbols) >= limit:
                raise LexattrError("the text is longer than the limit")
            symbols.append(symbol)

    def copy(self, memory: int) -> ContextModel:
        """Return a model that knows the same, is at the start of a text, and restarts when it fills `memory`."""
        check_integer("memory", memory, self.memory_used, MAX_MEMORY)
        twin = ContextModel(
            self._alphabet,
            self._order,
            "CD"[self._increment - 1],
            max_excluded=self._max_excluded,
            update_exclusion=self._update_exclusion,
            max_excess=self._max_excess,
            memory=memory,
        )
        twin.load(self.dump())
        return twin

    def dump(self) -> bytes:
        """Return the contexts, shortest first. A symbol is named by its place in the context's suffix."""
        numbers = []
        places: dict[_Context, dict[int, int]] = {}
        for context in self._contexts():
            places[context] = {symbol: place for place, symbol in enumerate(context.entries)}
            numbers.append(len(context.entries))
            for symbol, entry in context.entries.items():
                numbers += [places[context.suffix][symbol] if context.suffix else symbol, entry.weight - 1]
        return b"".join(map(_write_number, numbers))

    def load(self, state: bytes) -> None:
        """Replace what the model knows by a `dump`. Raise LexattrError unless that is whole and consistent."""
        self._clear()
        source = iter(state)
        symbols: dict[_Context, list[int]] = {}
        for context in self._contexts():
            choices = symbols[context.suffix] if context.suffix else range(self._alphabet)
            room = self._max_excess
            for _ in range(_read_number(source, len(choices) + 1)):
                symbol = choices[_read_number(source, len(choices))]
                excess = _read_number(source, room + 1)
                room -= excess
                if symbol in context.entries or not self._append(context, symbol, 1 + excess):
                    raise LexattrError("the PPM tables are damaged")
            symbols[context] = list(context.entries)
        if next(source, None) is not None:
            raise LexattrError("the PPM tables are damaged")

    def _run_frozen(self, encoder: RangeCoder, symbols: array[int], end: int) -> list[float]:
        context, costs = self._after(end), []
        for symbol in (*symbols, end):
            before = encoder.tell()
            _, context = self._step_frozen(encoder, context, symbol)
            costs.append(encoder.tell() - before)
        return costs

    def _contexts(self) -> Iterator[_Context]:
        queue = [self._root]
        for context in queue:
            checkpoint()
            yield context
            if context.order < self._order:
                queue += [entry.successor for entry in context.entries.values()]

    def _clear(self) -> None:
        self._root = self._context = _Context(0, None)
        self._cells = _CONTEXT_CELLS
        self._entries = 0
        # How many of the root's symbols lie under each node of a binary tree over pages. Node n has 2n and 2n + 1.
        self._seen_under: Counter[int] = Counter()

    def _after(self, symbol: int) -> _Context:
        self._check_symbol(symbol)
        return self._root.entries[symbol].successor if symbol in self._root.entries else self._root

    def _check_symbol(self, symbol: int) -> None:
        if not 0 <= symbol < self._alphabet:
            raise ValueError(f"symbol {symbol} is outside an alphabet of {self._alphabet}")

    def _step(self, coder: RangeCoder | None, symbol: int) -> int:
        symbol, found, escaped = self._predict(coder, self._context, symbol)
        self._update(symbol, found, escaped)
        return symbol

    def _step_frozen(self, coder: RangeCoder, context: _Context, symbol: int) -> tuple[int, _Context]:
        symbol, found, _ = self._predict(coder, context, symbol)
        return symbol, found.entries[symbol].successor if found else self._root

    def _predict(
        self, coder: RangeCoder | None, context: _Context | None, symbol: int
    ) -> tuple[int, _Context | None, list[_Context]]:
        """Code a symbol. Return it, the context that had it, and the longer ones that did not."""
        checkpoint()
        if not (coder and coder.decoding):
            self._check_symbol(symbol)
        escaped: list[_Context] = []
        while context:
            excluded = set(islice(escaped[-1].entries, self._max_excluded)) if escaped else set()
            # With nothing left to choose from, the escape is certain and is not coded.
            if len(excluded) < len(context.entries):
                coded = _code_in_context(coder, context, excluded, symbol)
                if coded is not None:
                    symbol = coded
                    break
            escaped.append(context)
            context = context.suffix
        if coder and not context:
            symbol = self._code_novel(coder, symbol)
        if escaped and symbol in escaped[-1].entries:
            raise LexattrError("the coded data escapes from a context that has its symbol")
        return symbol, context, escaped

    def _code_novel(self, coder: RangeCoder, symbol: int) -> int:
        """Code a symbol that no context has: its page of 256, then its rank among that page's unseen symbols.

        Pages that have had more symbols are likelier, since a text's characters come from few scripts.
        """
        if not self._max_excluded:
            return coder.code_uniform(symbol, self._alphabet)
        if len(self._root.entries) == self._alphabet:
            raise LexattrError("the coded data escapes from the whole alphabet")
        node = 1
        for level in reversed(range(self._page_levels)):
            left, right = self._page_weight(2 * node, level), self._page_weight(2 * node + 1, level)
            turn = coder.target(left + right) >= left if coder.decoding else symbol >> (_PAGE_BITS + level) & 1
            coder.narrow(left if turn else 0, right if turn else left, left + right)
            node = 2 * node + turn
        unseen = [candidate for candidate in self._span(node, 0) if candidate not in self._root.entries]
        return unseen[coder.code_uniform(0 if coder.decoding else unseen.index(symbol), len(unseen))]

    def _span(self, node: int, level: int) -> range:
        first = ((node << level) - (1 << self._page_levels)) << _PAGE_BITS
        return range(first, min(first + (1 << (_PAGE_BITS + level)), self._alphabet))

    def _page_weight(self, node: int, level: int) -> int:
        seen = self._seen_under[node]
        return 2 * seen + 1 if seen < len(self._span(node, level)) else 0

    def _update(self, symbol: int, found: _Context | None, escaped: list[_Context]) -> None:
        self._context = found.entries[symbol].successor if found else self._root
        while found:
            self._reward(found, symbol)
            found = None if self._update_exclusion else found.suffix
        for context in reversed(escaped):
            if not self._append(context, symbol, 1):
                if self._restart:
                    self._clear()
                return
            self._context = context.entries[symbol].successor

    def _reward(self, context: _Context, symbol: int) -> None:
        context.entries[symbol].weight += self._increment
        if sum(entry.weight - 1 for entry in context.entries.values()) > self._max_excess:
            for entry in context.entries.values():
                entry.weight = (entry.weight + 1) // 2

    def _append(self, context: _Context, symbol: int, weight: int) -> bool:
        """Add a symbol that the context's suffix has. Return False, and change nothing, if memory is full."""
        extends = context.order < self._order
        cells = _growth_cells(len(context.entries)) + (_CONTEXT_CELLS if extends else 0)
        if self._cells + cells > self._max_cells:
            return False
        self._cells += cells
        self._entries += 1
        shorter = context.suffix.entries[symbol].successor if context.suffix else self._root
        context.entries[symbol] = _Entry(weight, _Context(context.order + 1, shorter) if extends else shorter)
        if context is self._root:
            page = (1 << self._page_levels) + (symbol >> _PAGE_BITS)
            self._seen_under.update(page >> level for level in range(self._page_levels))
        return True


def _code_in_context(coder: RangeCoder | None, context: _Context, excluded: set[int], symbol: int) -> int | None:
    """Code the symbol and return it, or code an escape and return None."""
    if coder is None:
        return symbol if symbol in context.entries else None
    weights = {candidate: entry.weight for candidate, entry in context.entries.items() if candidate not in excluded}
    escape = len(context.entries)
    total = sum(weights.values()) + escape
    target = coder.target(total) if coder.decoding else 0
    start = 0
    for candidate, weight in weights.items():
        if target < start + weight if coder.decoding else candidate == symbol:
            coder.narrow(start, weight, total)
            return candidate
        start += weight
    coder.narrow(start, escape, total)
    return None


def _growth_cells(size: int) -> int:
    """Return the charge for one more entry. A full table moves to one twice as long; a long one has an index."""
    if size & (size - 1):
        return 0
    capacity = 2 * size
    return capacity if capacity <= _LONGEST_SCAN else capacity + capacity // 4 * 3


def _check_direction(coder: RangeCoder, decoding: bool) -> None:
    if coder.decoding != decoding:
        raise ValueError("this needs a decoder" if decoding else "this needs an encoder")


def _write_number(value: int) -> bytes:
    """Seven bits a byte, lowest first. The top bit says that more follow."""
    return bytes([value]) if value < 0x80 else bytes([value & 0x7F | 0x80]) + _write_number(value >> 7)


def _read_number(source: Iterable[int], bound: int) -> int:
    value = 0
    for shift, byte in zip(range(0, 28, 7), source, strict=False):
        value |= (byte & 0x7F) << shift
        if byte < 0x80:
            if value < bound and (byte or not shift):
                return value
            break
    raise LexattrError("the PPM tables are damaged")
