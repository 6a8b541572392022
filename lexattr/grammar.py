"""The grammars that the `grammar` method builds, by themselves.

>>> grammar = TextGrammar.learn("the cat that sat on the mat", rules=2, passes=2)
>>> grammar.hierarchy("the hat")
'[[th]e] h[at]'
"""

from __future__ import annotations

from array import array
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Literal, TypeVar

from lexattr._errors import BytesLike, as_bytes, check_choice, check_integer
from lexattr.methods._grammar import Grammar
from lexattr.methods._grammar.rules import MAX_PASSES, MAX_RULES, Rules
from lexattr.methods._ppm.text import Spelling

__all__ = ["Rule", "TextGrammar"]

_Value = TypeVar("_Value")


@dataclass(frozen=True)
class Rule:
    """A non-terminal. Each of its parts is a character, a byte as `bytes`, or a rule of an earlier pass."""

    parts: tuple[Rule | str | bytes, ...]

    @property
    def text(self) -> str | bytes:
        """What the rule stands for."""
        return self._fold(lambda terminal: terminal, lambda pieces: pieces[0][:0].join(pieces))  # type: ignore[arg-type]

    def __str__(self) -> str:
        return self._fold(_show, lambda shown: f"[{''.join(shown)}]")

    def __repr__(self) -> str:
        return self._fold(repr, lambda shown: f"Rule(parts=({', '.join(shown)}{',' * (len(shown) == 1)}))")

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Rule):
            return NotImplemented
        pending: list[tuple[object, object]] = [(self, other)]
        while pending:
            ours, theirs = pending.pop()
            if not (isinstance(ours, Rule) and isinstance(theirs, Rule)):
                if ours != theirs:
                    return False
            elif len(ours.parts) != len(theirs.parts):
                return False
            elif ours is not theirs:
                pending += zip(ours.parts, theirs.parts, strict=True)
        return True

    def __hash__(self) -> int:
        return hash(tuple(self.parts))

    def __reduce__(self) -> tuple[type[Rule], tuple[object, ...]]:
        # The default nests deeper, which the last rule of 255 passes has no room for.
        return type(self), (self.parts,)

    def _fold(self, of_terminal: Callable[[str | bytes], _Value], of_rule: Callable[[list[_Value]], _Value]) -> _Value:
        """Build a value from the terminals up. Each pass can nest a rule deeper, so recursion would overflow."""
        parts, outer = iter(self.parts), []
        values: list[_Value] = []
        while True:
            for part in parts:
                if isinstance(part, Rule):
                    outer.append((parts, values))
                    parts, values = iter(part.parts), []
                    break
                values.append(of_terminal(part))
            else:
                value = of_rule(values)
                if not outer:
                    return value
                parts, values = outer.pop()
                values.append(value)


class TextGrammar:
    """Rules that replace runs of characters in `str`, or of bytes, in one pass or more. It never changes.

    `passes` gives the rules of each pass. All have two parts, or all three, and no two are equal.
    """

    def __init__(self, passes: Iterable[Iterable[Rule]], unit: Literal["byte", "char"] = "char") -> None:
        check_choice("unit", unit, ("byte", "char"))
        self._unit = unit
        self._passes = tuple(map(tuple, passes))
        self._rules = tuple(chain.from_iterable(self._passes))
        check_integer("the number of passes", len(self._passes), 0, MAX_PASSES)
        check_integer("the number of rules", len(self._rules), 0, MAX_RULES)
        if not all(isinstance(rule, Rule) for rule in self._rules):
            raise TypeError("passes must be sequences of Rule")
        lengths = {len(rule.parts) for rule in self._rules} or {2}
        if lengths not in ({2}, {3}):
            raise ValueError("the rules must all have two parts, or all three")
        if len(set(self._rules)) < len(self._rules):
            raise ValueError("no two rules may have the same parts")
        self._first: int = Spelling(unit).alphabet
        earlier: dict[Rule, int] = {}
        bodies = []
        for rules in self._passes:
            bodies.append(array("I", (self._number(part, earlier) for rule in rules for part in rule.parts)))
            earlier.update({rule: symbol for symbol, rule in enumerate(rules, self._first + len(earlier))})
        self._spelling = Rules(unit, lengths.pop(), bodies)

    @classmethod
    def learn(cls, text: str | BytesLike, *, n: int = 2, rules: int = 100, passes: int = 1) -> TextGrammar:
        """Return the grammar that compression with these options builds: over characters for `str`, else bytes."""
        options = Grammar(n, rules, passes, unit="char" if isinstance(text, str) else "byte")
        spelling, _ = Rules.learn(
            _terminals(text, options.unit), options.unit, options.n, options.rules, options.passes
        )
        found: list[Rule] = []
        by_pass = []
        for bodies in spelling.passes:
            parts = [_symbol(number, options.unit, spelling.terminals, found) for number in bodies]
            by_pass.append([Rule(tuple(parts[at : at + options.n])) for at in range(0, len(parts), options.n)])
            found += by_pass[-1]
        return cls(by_pass, options.unit)

    @property
    def unit(self) -> Literal["byte", "char"]:
        return self._unit

    @property
    def passes(self) -> tuple[tuple[Rule, ...], ...]:
        """The rules of each pass. Learned ones are in order of frequency."""
        return self._passes

    @property
    def rules(self) -> tuple[Rule, ...]:
        """The rules of all passes."""
        return self._rules

    def rewrite(self, text: str | BytesLike) -> list[Rule | str | bytes]:
        """Return any text as rules and single characters or bytes. Each pass replaces from left to right."""
        numbers = self._spelling.rewrite(_terminals(text, self._unit))
        symbols = {number: _symbol(number, self._unit, self._first, self._rules) for number in set(numbers)}
        return [symbols[number] for number in numbers]

    def expand(self, symbols: Iterable[Rule | str | bytes]) -> str | bytes:
        """Undo `rewrite`."""
        return Rule(("" if self._unit == "char" else b"", *symbols)).text

    def hierarchy(self, text: str | BytesLike) -> str:
        """Return the text with brackets around each use of a rule."""
        return "".join(map(_show, self.rewrite(text)))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, TextGrammar) and (self._passes, self._unit) == (other._passes, other._unit)

    def __hash__(self) -> int:
        return hash((self._passes, self._unit))

    def __reduce__(self) -> tuple[type[TextGrammar], tuple[object, ...]]:
        return type(self), (self._passes, self._unit)

    def __repr__(self) -> str:
        return f"<TextGrammar unit={self._unit!r} passes={len(self._passes)} rules={len(self._rules)}>"

    def _number(self, part: Rule | str | bytes, earlier: dict[Rule, int]) -> int:
        if isinstance(part, Rule) and part in earlier:
            return earlier[part]
        kind, name = (str, "character") if self._unit == "char" else (bytes, "byte")
        if isinstance(part, Rule) or not isinstance(part, kind) or len(part) != 1:
            raise ValueError(f"a rule's part must be one {name} or a rule of an earlier pass, not {part!r}")
        return ord(part)


def _terminals(text: str | BytesLike, unit: str) -> array[int]:
    if unit == "byte":
        return array("I", iter(as_bytes(text, "text")))  # type: ignore[arg-type]
    if not isinstance(text, str):
        raise TypeError(f"text must be str for a grammar of characters, not {type(text).__name__}; decode it first")
    return array("I", map(ord, text))


def _symbol(number: int, unit: str, first: int, rules: Sequence[Rule]) -> Rule | str | bytes:
    if number >= first:
        return rules[number - first]
    return chr(number) if unit == "char" else bytes([number])


def _show(symbol: Rule | str | bytes) -> str:
    return symbol.decode("ascii", "backslashreplace") if isinstance(symbol, bytes) else str(symbol)
