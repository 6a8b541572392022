"""A grammar of frequent n-graphs, as symbols: how it is learned, applied and coded."""

from __future__ import annotations

from array import array
from collections.abc import Sequence
from functools import cache, cached_property
from itertools import chain, islice
from typing import TYPE_CHECKING

from lexattr import _backend
from lexattr._errors import LexattrError
from lexattr._support import unicode_tables
from lexattr._support.cancel import checkpoint
from lexattr.methods._ppm.text import Spelling

if TYPE_CHECKING:
    from lexattr._core.common.rangecoder import RangeCoder
    from lexattr._core.grammar.rules import Substitution
    from lexattr._core.ppm.model import ContextModel

MAX_PASSES = 255
MAX_RULES = 1 << 16
# For the model that codes the rules, and part of the format. It also covers the rules once they are decoded.
RULE_MEMORY = 1 << 23

_BARRED_KINDS = (unicode_tables.SPACE, unicode_tables.PUNCTUATION, unicode_tables.SYMBOL)
_ASCII = 0x80


@cache
def _barred(unit: str) -> bytes:
    """Mark the symbols that no rule may hold. A byte above ASCII may be part of any character, so it is allowed."""
    kinds = unicode_tables.kinds() if unit == "char" else unicode_tables.kinds()[:_ASCII]
    return kinds.translate(bytes(kind in _BARRED_KINDS for kind in range(256)))


class Rules(Spelling):
    """Spells text with non-terminals, which are numbered on from the last terminal, pass after pass."""

    def __init__(self, unit: str, n: int, passes: Sequence[array[int]]) -> None:
        """Each pass is the bodies of its rules, end to end."""
        super().__init__(unit)
        self.n = n
        self.passes = passes
        self.terminals: int = self.alphabet
        self.bodies = array("I", chain.from_iterable(passes))
        self.alphabet += len(self.bodies) // n
        self._expansion = _backend.grammar.rules.Expansion(self.bodies, n, self.terminals)

    @classmethod
    def learn(cls, symbols: array[int], unit: str, n: int, rules: int, passes: int) -> tuple[Rules, array[int]]:
        """Return the grammar of a sequence of terminals, and the sequence rewritten by it."""
        first = Spelling(unit).alphabet
        learned = []
        for _ in range(passes):
            candidates = _backend.grammar.rules.most_frequent(symbols, n, rules, _barred(unit))
            bodies, symbols = _keep_useful(candidates, n, first, symbols)
            if not bodies:
                break
            learned.append(bodies)
            first += len(bodies) // n
        return cls(unit, n, learned), symbols

    def rewrite(self, symbols: array[int]) -> array[int]:
        for substitution in self._substitutions:
            checkpoint()
            symbols = substitution.apply(symbols)
        return symbols

    def to_symbols(self, text: bytes) -> array[int]:
        return self.rewrite(super().to_symbols(text))

    def to_bytes(self, symbols: array[int], limit: int) -> bytes:
        return super().to_bytes(self._expansion.apply(symbols, limit), limit)

    def write(self, encoder: RangeCoder) -> None:
        for bodies in self.passes:
            encoder.code_number(len(bodies) // self.n)
        encoder.code_number(0)
        _body_model(self.alphabet).encode(encoder, self.bodies)

    @classmethod
    def read(cls, decoder: RangeCoder, unit: str, n: int) -> Rules:
        counts = read_rule_counts(decoder)
        bodies = iter(_body_model(Spelling(unit).alphabet + sum(counts)).decode(decoder, n * sum(counts)))
        return cls(unit, n, [array("I", islice(bodies, n * count)) for count in counts])

    @cached_property
    def _substitutions(self) -> list[Substitution]:
        substitutions, first = [], self.terminals
        for bodies in self.passes:
            substitutions.append(_backend.grammar.rules.Substitution(bodies, self.n, first))
            first += len(bodies) // self.n
        return substitutions


def read_rule_counts(decoder: RangeCoder) -> list[int]:
    """Return the number of rules in each pass, which is the first thing that `Rules.write` codes."""
    counts: list[int] = []
    while count := decoder.code_number(0):
        counts.append(count)
        if len(counts) > MAX_PASSES or sum(counts) > MAX_RULES:
            raise LexattrError("the grammar has too many rules")
    return counts


def _keep_useful(bodies: array[int], n: int, first: int, symbols: array[int]) -> tuple[array[int], array[int]]:
    """Return the rules that are each used twice or more, and the symbols rewritten by them.

    A frequent n-graph can lose its occurrences to rules that overlap it, and dropping one rule changes what others get.
    """
    while True:
        checkpoint()
        substitution = _backend.grammar.rules.Substitution(bodies, n, first)
        rewritten = substitution.apply(symbols)
        uses = substitution.uses(rewritten)
        if all(count >= 2 for count in uses):
            return bodies, rewritten
        bodies = array("I", (symbol for index, symbol in enumerate(bodies) if uses[index // n] >= 2))


def _body_model(alphabet: int) -> ContextModel:
    model: ContextModel = _backend.ppm.model.ContextModel(alphabet, 0, "D", memory=RULE_MEMORY)
    return model
