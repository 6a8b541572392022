"""The `ppm` method: prediction by partial matching over bytes or characters."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import accumulate
from typing import TYPE_CHECKING, Literal

from lexattr import _backend
from lexattr._errors import LexattrError, check_choice, check_integer
from lexattr.methods._codec import BlockReport, Codec, Method, Predictor

if TYPE_CHECKING:
    from array import array

    from lexattr._core.ppm import ContextModel
    from lexattr._core.rangecoder import RangeCoder

MAX_ORDER = 16
# Both are part of the format. Training stops at half, so that a block has room to learn.
BLOCK_MEMORY = 1 << 28
TRAINING_MEMORY = BLOCK_MEMORY // 2

# An entry makes at most one context, and all the tables that a context outgrows hold under four cells an entry.
_MOST_BYTES_AN_ENTRY = 16 * (2 + 7)
# The kernel's first pool, its record of the symbols seen, and padding.
_FIXED_MEMORY = 5 << 20
# A decoded symbol, and two copies of up to four bytes of text.
_BYTES_A_SYMBOL = 12

_ORDER_MASK = 0x1F
_ESCAPE_C = 0x20
_CHARACTERS = 0x40


@dataclass(frozen=True)
class PPM(Method):
    """Predict each byte, or each UTF-8 character, from up to `order` before it, with escape method C or D."""

    order: int = 5
    escape: Literal["C", "D"] = "D"
    unit: Literal["byte", "char"] = "byte"

    def __post_init__(self) -> None:
        check_integer("order", self.order, 0, MAX_ORDER)
        check_choice("escape", self.escape, ("C", "D"))
        check_choice("unit", self.unit, ("byte", "char"))


class Spelling:
    """Turns text into the symbols that PPM codes, and back."""

    def __init__(self, unit: str) -> None:
        self.utf8 = unit == "char"
        self.alphabet: int = _backend.characters.CHARACTER_ALPHABET if self.utf8 else _backend.characters.BYTE_ALPHABET

    def to_symbols(self, text: bytes) -> array[int]:
        symbols: array[int] = _backend.characters.to_symbols(text, self.utf8)
        return symbols

    def to_bytes(self, symbols: array[int], limit: int) -> bytes:
        """Raise LexattrError if the symbols stand for no text, or for more than `limit` bytes."""
        text: bytes = _backend.characters.to_bytes(symbols, self.utf8)
        if len(text) > limit:
            raise LexattrError(f"the text is longer than the limit of {limit} bytes")
        return text

    def width(self, symbol: int) -> int:
        """Return how many bytes the symbol stands for."""
        return len(chr(symbol).encode("utf-8", "surrogateescape")) if self.utf8 else 1

    @property
    def bytewise(self) -> bool:
        """Whether every symbol is one byte."""
        return not self.utf8


def table_memory(order: int, size: int, primed: int = 0) -> int:
    """Return the memory to give the tables of a block. It is less than BLOCK_MEMORY only if they cannot fill it."""
    # A primed table that doubles costs at most twice what it had already.
    return min(BLOCK_MEMORY, 3 * primed + (size + 1) * (order + 1) * _MOST_BYTES_AN_ENTRY)


def decoder_memory(order: int, size: int, primed: int = 0) -> int:
    return table_memory(order, size, primed) + _BYTES_A_SYMBOL * size + _FIXED_MEMORY


def write_block(encoder: RangeCoder, model: ContextModel, spelling: Spelling, symbols: array[int], size: int) -> None:
    if not spelling.bytewise:
        encoder.code_uniform(len(symbols), size + 1)
    model.encode(encoder, symbols)


def read_block(decoder: RangeCoder, model: ContextModel, spelling: Spelling, size: int) -> bytes:
    count = size if spelling.bytewise else decoder.code_uniform(0, size + 1)
    return spelling.to_bytes(model.decode(decoder, count), size)


class PPMPredictor(Predictor):
    """Trained tables. One symbol past the spelling's alphabet ends each sample and each message."""

    def __init__(self, spelling: Spelling, order: int, escape: str) -> None:
        self._spelling = spelling
        self._order = order
        self._end = spelling.alphabet
        self._model: ContextModel = _backend.ppm.ContextModel(
            self._end + 1, order, escape, memory=TRAINING_MEMORY, restart=False
        )

    def learn(self, samples: Iterable[bytes]) -> None:
        """Only while the predictor is being made."""
        for sample in samples:
            symbols = self._spelling.to_symbols(sample)
            symbols.append(self._end)
            self._model.begin_after(self._end)
            self._model.learn(symbols)

    def load(self, state: bytes) -> None:
        """Only while the predictor is being made."""
        self._model.load(state)

    def dump(self) -> bytes:
        return self._model.dump()

    @property
    def parameters(self) -> int:
        return self._model.parameters

    def encode(self, block: bytes) -> bytes:
        encoder = _backend.rangecoder.RangeCoder()
        size = len(block)
        write_block(encoder, self._working_copy(size), self._spelling, self._spelling.to_symbols(block), size)
        return encoder.finish()

    def decode(self, payload: bytes, size: int) -> bytes:
        return read_block(_backend.rangecoder.RangeCoder(payload), self._working_copy(size), self._spelling, size)

    def memory(self, size: int) -> int:
        return decoder_memory(self._order, size, self._model.memory_used)

    def write_message(self, encoder: RangeCoder, message: bytes) -> None:
        self._model.encode_frozen(encoder, self._spelling.to_symbols(message), self._end)

    def read_message(self, decoder: RangeCoder, limit: int) -> bytes:
        return self._spelling.to_bytes(self._model.decode_frozen(decoder, self._end, limit), limit)

    def message_costs(self, message: bytes) -> list[tuple[int, float]]:
        symbols = self._spelling.to_symbols(message)
        ends = [*accumulate(map(self._spelling.width, symbols)), len(message)]
        return list(zip(ends, self._model.score_frozen(symbols, self._end), strict=True))

    def _working_copy(self, size: int) -> ContextModel:
        model = self._model.copy(table_memory(self._order, size, self._model.memory_used))
        model.begin_after(self._end)
        return model


class PPMCodec(Codec[PPM]):
    name = "ppm"
    options_type = PPM

    def setting(self) -> int:
        options = self.options
        return options.order | _ESCAPE_C * (options.escape == "C") | _CHARACTERS * (options.unit == "char")

    @classmethod
    def from_setting(cls, setting: int) -> PPMCodec:
        order = setting & _ORDER_MASK
        if order > MAX_ORDER or setting & ~(_ORDER_MASK | _ESCAPE_C | _CHARACTERS):
            raise LexattrError(f"unknown ppm setting {setting}: the data is damaged, or needs a newer lexattr")
        return cls(PPM(order, "C" if setting & _ESCAPE_C else "D", "char" if setting & _CHARACTERS else "byte"))

    def analyze(self, block: bytes) -> BlockReport:
        spelling = Spelling(self.options.unit)
        symbols = spelling.to_symbols(block)
        encoder = _backend.rangecoder.RangeCoder()
        write_block(encoder, self._model(spelling, len(block)), spelling, symbols, len(block))
        bits = encoder.tell()
        payload = encoder.finish()
        return BlockReport(payload, len(symbols), {"text": min(bits, 8.0 * len(payload))})

    def encode(self, block: bytes) -> bytes:
        return self.analyze(block).payload

    def decode(self, payload: bytes, size: int) -> bytes:
        spelling = Spelling(self.options.unit)
        return read_block(_backend.rangecoder.RangeCoder(payload), self._model(spelling, size), spelling, size)

    def memory(self, size: int) -> int:
        return decoder_memory(self.options.order, size)

    def train(self, samples: Iterable[bytes]) -> Predictor:
        predictor = self._predictor()
        predictor.learn(samples)
        return predictor

    def restore(self, state: bytes) -> Predictor:
        predictor = self._predictor()
        predictor.load(state)
        return predictor

    def _predictor(self) -> PPMPredictor:
        return PPMPredictor(Spelling(self.options.unit), self.options.order, self.options.escape)

    def _model(self, spelling: Spelling, size: int) -> ContextModel:
        order = self.options.order
        model: ContextModel = _backend.ppm.ContextModel(
            spelling.alphabet, order, self.options.escape, memory=table_memory(order, size)
        )
        return model


CODEC = PPMCodec
