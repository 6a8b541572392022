"""The `grammar` method of Teahan and Aljehane: frequent n-graphs become non-terminals, and PPMD codes the result."""

from array import array
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from lexattr import _backend
from lexattr._errors import LexattrError, check_choice, check_integer
from lexattr.methods._codec import BlockReport, Codec, Method, Predictor
from lexattr.methods._grammar.rules import MAX_PASSES, MAX_RULES, RULE_MEMORY, Rules, read_rule_counts
from lexattr.methods._grammar.spool import spooled
from lexattr.methods._ppm.text import BY_CHARACTER, ORDER_MASK, Spelling, TextCoder, TextPredictor

if TYPE_CHECKING:
    from lexattr._core.common.rangecoder import RangeCoder

_TRIGRAPHS = 0x20

_ESCAPE = "D"
_LENGTH_BYTES = 4
# A rule's body, its share of a substitution's sparse table, and the pool of the model that decodes it, which takes all
# of RULE_MEMORY at about 5,500 rules.
_MOST_BYTES_A_RULE = 2560


@dataclass(frozen=True)
class Grammar(Method):
    """In each of `passes`, replace the `rules` most frequent runs of `n` symbols. Then code with PPMD of `order`."""

    __module__ = "lexattr.methods"

    n: int = 2
    rules: int = 100
    passes: int = 1
    order: int = 4
    unit: Literal["byte", "char"] = "byte"

    def __post_init__(self) -> None:
        self._settle_integer("n", 2, 3)
        self._settle_integer("rules", 1, MAX_RULES)
        self._settle_integer("passes", 1, MAX_PASSES)
        check_integer("rules times passes", self.rules * self.passes, 1, MAX_RULES)
        self._settle_integer("order", 0, _backend.ppm.model.MAX_ORDER)
        check_choice("unit", self.unit, ("byte", "char"))


class GrammarPredictor(TextPredictor):
    """A grammar learned once, and tables trained on text that it rewrote."""

    def __init__(self, rules: Rules, order: int, source: Iterable[bytes] | bytes) -> None:
        super().__init__(rules, order, _ESCAPE, source)
        self._rules = rules

    def dump(self) -> bytes:
        encoder = _backend.common.rangecoder.RangeCoder()
        self._rules.write(encoder)
        rules = encoder.finish()
        return len(rules).to_bytes(_LENGTH_BYTES, "little") + rules + super().dump()

    @property
    def parameters(self) -> int:
        return len(self._rules.bodies) + super().parameters


class GrammarCodec(Codec[Grammar]):
    name = "grammar"
    options_type = Grammar

    def setting(self) -> int:
        options = self.options
        return options.order | _TRIGRAPHS * (options.n == 3) | BY_CHARACTER * (options.unit == "char")

    @classmethod
    def from_setting(cls, setting: int) -> "GrammarCodec":
        order = setting & ORDER_MASK
        if order > _backend.ppm.model.MAX_ORDER or setting & ~(ORDER_MASK | _TRIGRAPHS | BY_CHARACTER):
            raise LexattrError(f"unknown grammar setting {setting}: the data is damaged, or needs a newer lexattr")
        return cls(
            Grammar(3 if setting & _TRIGRAPHS else 2, order=order, unit="char" if setting & BY_CHARACTER else "byte")
        )

    def analyze(self, block: bytes) -> BlockReport:
        rules, symbols = self._learn(block)
        encoder = _backend.common.rangecoder.RangeCoder()
        rules.write(encoder)
        rule_bits = encoder.tell()
        report = self._text_coder(rules).finish_block(encoder, symbols, len(block))
        return report._replace(bits={"rules": min(rule_bits, 8 * len(report.payload)), **report.bits})

    def encode(self, block: bytes) -> bytes:
        return self.analyze(block).payload

    def decode(self, payload: bytes, size: int) -> bytes:
        decoder = _backend.common.rangecoder.RangeCoder(payload)
        return self._text_coder(Rules.read(decoder, self.options.unit, self.options.n)).read_block(decoder, size)

    def memory(self, size: int) -> int:
        return RULE_MEMORY + self._text_coder(Spelling(self.options.unit)).memory(size)

    def train(self, samples: Iterable[bytes]) -> Predictor:
        with spooled(samples) as (share, all_samples):
            # No rule holds a line end, so none spans two samples.
            rules = self._learn(b"".join(sample + b"\n" for sample in share))[0]
            return GrammarPredictor(rules, self.options.order, all_samples)

    def restore(self, state: bytes) -> Predictor:
        decoder, tables = _split_state(state)
        return GrammarPredictor(Rules.read(decoder, self.options.unit, self.options.n), self.options.order, tables)

    def restore_memory(self, state: bytes) -> int:
        decoder, tables = _split_state(state)
        rules = min(_MOST_BYTES_A_RULE * sum(read_rule_counts(decoder)), 4 * RULE_MEMORY)
        return rules + TextPredictor.restore_memory(tables) + 2 * len(state)

    def _learn(self, text: bytes) -> tuple[Rules, "array[int]"]:
        options = self.options
        terminals = Spelling(options.unit).to_symbols(text)
        return Rules.learn(terminals, options.unit, options.n, options.rules, options.passes)

    def _text_coder(self, spelling: Spelling) -> TextCoder:
        return TextCoder(spelling, self.options.order, _ESCAPE)


def _split_state(state: bytes) -> tuple["RangeCoder", bytes]:
    """Return a decoder of the rules, and the PPM tables."""
    end = _LENGTH_BYTES + int.from_bytes(state[:_LENGTH_BYTES], "little")
    if end > len(state):
        raise LexattrError("the grammar is cut short")
    return _backend.common.rangecoder.RangeCoder(state[_LENGTH_BYTES:end]), state[end:]


CODEC = GrammarCodec
