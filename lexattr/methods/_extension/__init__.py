"""Ristad and Thomas's extension models, as a two-part code: the model, then the text."""

import sys
from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass
from typing import TYPE_CHECKING, Literal

from lexattr import _backend
from lexattr._errors import LexattrError, check_choice
from lexattr.methods._codec import BlockReport, Codec, Method, finish_payload
from lexattr.methods._range_predictor import RangePredictor

if TYPE_CHECKING:
    from lexattr._core.common.rangecoder import RangeCoder
    from lexattr._core.extension.selection import Selector
    from lexattr._core.extension.tree import ContextTree

# The setting byte is the estimator's place here.
_ESTIMATORS = ("C", "mixture")
_CHOICES = ("any", "seen", "all")
_MAX_COST = 10_000

# What a node can take, with spare room and its slots in the table of edges, and what a decoder needs besides.
_BYTES_PER_ENTRY = 112
_FIXED_MEMORY = 1 << 22
# The tables of the coder that reads a tree.
_DESCRIPTION_MEMORY = 1 << 19

# A few bytes can describe a vast tree, so a model's state starts with the tree's size.
_SIZE_BYTES = 4


@dataclass(frozen=True)
class Extension(Method):
    """Options for extension models, in which each context predicts only the symbols it is worth describing.

    max_order: the longest context, in bytes, from 0 to 32.
    min_count: a string must occur more often than this to be tried as a context.
    cost: the bits an extension must save. "mdl" is the length of its description. A small constant gives a larger
        model that predicts new text better.
    estimator: "C" estimates from a context's own counts, by Moffat's method C. "mixture" blends them with the shorter
        context's prediction.
    symbols: what a context may predict: "any" symbols, only those "seen" after it, or "all" together. The last is
        the nonmonotonic context model, in which a constant cost is that of a whole context.
    """

    __module__ = "lexattr.methods"

    max_order: int = 10
    min_count: int = 8
    cost: Literal["mdl"] | float = "mdl"
    _: KW_ONLY
    estimator: Literal["C", "mixture"] = "C"
    symbols: Literal["any", "seen", "all"] = "any"

    def __post_init__(self) -> None:
        self._settle_integer("max_order", 0, _backend.extension.tree.MAX_ORDER)
        self._settle_integer("min_count", 0, _backend.extension.tree.MAX_COUNT)
        costs = f"'mdl' or a number of bits from 0 to {_MAX_COST}"
        if not isinstance(self.cost, str):
            self._settle_bits("cost", costs, _MAX_COST)
        elif self.cost != "mdl":
            raise ValueError(f"cost must be {costs}, not {self.cost!r}")
        check_choice("estimator", self.estimator, _ESTIMATORS)
        check_choice("symbols", self.symbols, _CHOICES)


class ExtensionPredictor(RangePredictor):
    """A trained model. It does not adapt, so a block is coded as a message is, without the end."""

    def __init__(self, tree: "ContextTree") -> None:
        self.tree = tree
        self._text = _backend.extension.text.TextCoder(tree)

    def encode(self, block: bytes) -> bytes:
        encoder: RangeCoder = _backend.common.rangecoder.RangeCoder()
        self._text.write(encoder, block, False)
        return finish_payload(encoder)

    def decode(self, payload: bytes, size: int) -> bytes:
        block: bytes = self._text.read(_backend.common.rangecoder.RangeCoder(payload), size, False)
        return block

    def memory(self, size: int) -> int:
        return _text_memory(size)

    def dump(self) -> bytes:
        encoder: RangeCoder = _backend.common.rangecoder.RangeCoder()
        _backend.extension.description.TreeCoder(encoder).code(self.tree, self.tree.mixture, self.tree.size)
        return self.tree.size.to_bytes(_SIZE_BYTES, "little") + encoder.finish()

    def write_message(self, encoder: "RangeCoder", message: bytes) -> None:
        self._text.write(encoder, message, True)

    def read_message(self, decoder: "RangeCoder", limit: int) -> bytes:
        message: bytes = self._text.read(decoder, min(limit, sys.maxsize), True)
        return message

    def message_costs(self, message: bytes) -> list[tuple[int, float]]:
        return list(zip([*range(1, len(message) + 1), len(message)], self._text.costs(message), strict=True))

    @property
    def parameters(self) -> int:
        return self.tree.parameters


class ExtensionCodec(Codec[Extension]):
    name = "extension"
    options_type = Extension

    def setting(self) -> int:
        return _ESTIMATORS.index(self.options.estimator)

    @classmethod
    def from_setting(cls, setting: int) -> "ExtensionCodec":
        if setting >= len(_ESTIMATORS):
            raise LexattrError(f"unknown extension setting {setting}: the data is damaged, or needs a newer lexattr")
        return cls(Extension(estimator="mixture" if setting else "C"))

    def encode(self, block: bytes) -> bytes:
        return self.analyze(block).payload

    def analyze(self, block: bytes) -> BlockReport:
        limit = _size_limit(len(block))
        try:
            tree = self._selector([block]).select(self._mixture, limit)
        except LexattrError:
            # These options ask for a model far larger than the block.
            return BlockReport(b"", len(block), {})
        encoder = _backend.common.rangecoder.RangeCoder()
        description = _backend.extension.description.TreeCoder(encoder)
        description.code(tree, self._mixture, limit)
        bits = dict(zip(("dictionary", "extensions", "counts"), description.bits, strict=True))
        _backend.extension.text.TextCoder(tree).write(encoder, block, False)
        payload = encoder.finish()
        bits["text"] = max(0.0, 8 * len(payload) - sum(bits.values()))
        return BlockReport(payload, len(block), bits)

    def decode(self, payload: bytes, size: int) -> bytes:
        decoder = _backend.common.rangecoder.RangeCoder(payload)
        tree = _backend.extension.description.TreeCoder(decoder).code(None, self._mixture, _size_limit(size))
        block: bytes = _backend.extension.text.TextCoder(tree).read(decoder, size, False)
        return block

    def memory(self, size: int) -> int:
        return _BYTES_PER_ENTRY * _size_limit(size) + _text_memory(size)

    def train(self, samples: Iterable[bytes]) -> ExtensionPredictor:
        selector = self._selector(samples)
        most = _backend.extension.tree.MAX_SIZE
        try:
            return ExtensionPredictor(selector.select(self._mixture, most))
        except LexattrError:
            raise ValueError(
                f"the model would have over {most:,} nodes and extensions: raise cost or min_count, or lower max_order"
            ) from None

    def restore(self, state: bytes) -> ExtensionPredictor:
        size, decoder = _stated_size(state), _backend.common.rangecoder.RangeCoder(state[_SIZE_BYTES:])
        tree = _backend.extension.description.TreeCoder(decoder).code(None, self._mixture, size)
        if tree.size != size:
            raise LexattrError("the extension model is smaller than it claims")
        return ExtensionPredictor(tree)

    def restore_memory(self, state: bytes) -> int:
        tree = _BYTES_PER_ENTRY * _stated_size(state)
        # A large table of edges is padded, and the state is copied twice on its way into the decoder.
        return tree + min(tree, _FIXED_MEMORY) + _DESCRIPTION_MEMORY + 2 * len(state)

    @property
    def _mixture(self) -> bool:
        return self.options.estimator == "mixture"

    def _selector(self, samples: Iterable[bytes]) -> "Selector":
        options, kernel = self.options, _backend.extension.selection
        # Scaling by a power of two is exact, so every platform gets the same integer.
        cost = kernel.MDL if options.cost == "mdl" else round(options.cost * (1 << _backend.common.fixedpoint.LOG_BITS))
        choice = {"any": kernel.ANY, "seen": kernel.SEEN, "all": kernel.ALL}[options.symbols]
        selector: Selector = kernel.Selector(options.max_order, options.min_count, cost, choice)
        for sample in samples:
            if not selector.add(sample):
                most = _backend.extension.tree.MAX_COUNT >> 20
                raise ValueError(f"an extension model trains in memory, on less than {most} MiB of text")
        return selector


def _stated_size(state: bytes) -> int:
    size = int.from_bytes(state[:_SIZE_BYTES], "little")
    if len(state) < _SIZE_BYTES or size > _backend.extension.tree.MAX_SIZE:
        raise LexattrError("the size of the extension model is damaged")
    return size


def _size_limit(size: int) -> int:
    """Return the most nodes and extensions that a block's model may have."""
    return min(16 * size + (1 << 12), 1 << 22)


def _text_memory(size: int) -> int:
    # A buffer that grows by half, and its copy.
    return 3 * size + _FIXED_MEMORY


CODEC = ExtensionCodec
