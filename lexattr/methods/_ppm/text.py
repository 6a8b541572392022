"""Text coded by PPM, as blocks and as a trained model. The `ppm` and `grammar` methods differ only in spelling."""

from __future__ import annotations

import sys
from array import array
from collections.abc import Iterable
from itertools import accumulate
from typing import TYPE_CHECKING

from lexattr import _backend
from lexattr._errors import LexattrError
from lexattr._support.losses import warn_of_loss
from lexattr.methods._codec import BlockReport, finish_payload
from lexattr.methods._range_predictor import RangePredictor
from lexattr.methods._reservoir import Reservoir

if TYPE_CHECKING:
    from lexattr._core.common.rangecoder import RangeCoder
    from lexattr._core.ppm.model import ContextModel

# The fields that the setting bytes of both methods have.
ORDER_MASK = 0x1F
BY_CHARACTER = 0x40

# Both are part of the format. Training stops at half, so that a block has room to learn.
BLOCK_MEMORY = 1 << 28
TRAINING_MEMORY = BLOCK_MEMORY // 2
# How many bytes of samples are held, in case they do not all fit in the tables.
RESERVE = 1 << 26
# Tables with less room than this take hardly another context.
_LEAST_ROOM = 64

# An entry takes two cells for the context that it starts, and under seven of tables, outgrown ones included.
_MOST_BYTES_AN_ENTRY = 16 * (2 + 7)
# Tables that outgrow the kernel's first pool move to one as large as their budget.
_SMALL_POOL = 1 << 20
# The first pool, and the padding of the second.
_FIXED_MEMORY = 4 << 20
# Its record of which characters it has seen.
_ALPHABET_MEMORY = 1 << 18
# A decoded symbol, its expansion, and two copies of up to four bytes of text.
_BYTES_A_SYMBOL = 16
# A model's state starts with the memory that its tables take, so that loading allocates no more.
_SIZE_BYTES = 4
_EMPTY_TABLES = 32


class Spelling:
    """Turns text into the symbols that PPM codes, and back: one for each byte, or for each UTF-8 character."""

    def __init__(self, unit: str) -> None:
        self._utf8 = unit == "char"
        self.alphabet = (
            _backend.common.characters.CHARACTER_ALPHABET if self._utf8 else _backend.common.characters.BYTE_ALPHABET
        )

    def to_symbols(self, text: bytes) -> array[int]:
        symbols: array[int] = _backend.common.characters.to_symbols(text, self._utf8)
        return symbols

    def to_bytes(self, symbols: array[int], limit: int) -> bytes:
        """Raise LexattrError if the symbols stand for no text, or for more than `limit` bytes."""
        text: bytes = _backend.common.characters.to_bytes(symbols, self._utf8)
        if len(text) > limit:
            raise LexattrError("the text is longer than the limit")
        return text


class TextCoder:
    """Codes one block's symbols, starting from empty tables or from a copy of trained ones."""

    def __init__(self, spelling: Spelling, order: int, escape: str, trained: ContextModel | None = None) -> None:
        self._spelling = spelling
        self._order = order
        self._escape = escape
        self._trained = trained
        self._bytewise = spelling.alphabet == _backend.common.characters.BYTE_ALPHABET

    def finish_block(self, encoder: RangeCoder, symbols: array[int], size: int) -> BlockReport:
        """Code the symbols of a block of `size` bytes as the last part of its payload."""
        before = encoder.tell()
        if not self._bytewise:
            encoder.code_uniform(len(symbols), size + 1)
        self._model(size).encode(encoder, symbols)
        after = encoder.tell()
        payload = finish_payload(encoder)
        # The payload can end a little early, since the decoder reads zeros past it.
        return BlockReport(payload, len(symbols), {"text": max(min(after, 8 * len(payload)) - before, 0.0)})

    def read_block(self, decoder: RangeCoder, size: int) -> bytes:
        count = size if self._bytewise else decoder.code_uniform(0, size + 1)
        return self._spelling.to_bytes(self._model(size).decode(decoder, count), size)

    def memory(self, size: int) -> int:
        return self._table_memory(size) + _BYTES_A_SYMBOL * size + _FIXED_MEMORY + _ALPHABET_MEMORY

    def _table_memory(self, size: int) -> int:
        """Return BLOCK_MEMORY, or less if the block cannot fill it."""
        # When a trained table first doubles, it takes at most twice what it had.
        trained = 3 * self._trained.memory_used if self._trained else 0
        return min(BLOCK_MEMORY, trained + (size + 1) * (self._order + 1) * _MOST_BYTES_AN_ENTRY)

    def _model(self, size: int) -> ContextModel:
        alphabet, memory = self._spelling.alphabet, self._table_memory(size)
        if self._trained:
            model = self._trained.copy(memory)
            model.begin_after(alphabet)
        else:
            model = _backend.ppm.model.ContextModel(alphabet, self._order, self._escape, memory=memory)
        return model


class TextPredictor(RangePredictor):
    """Trained tables. The symbol after the spelling's alphabet ends each sample and each message."""

    def __init__(self, spelling: Spelling, order: int, escape: str, source: Iterable[bytes] | bytes) -> None:
        """The source is the samples to learn, or the `dump` of tables that learned them."""
        self._spelling = spelling
        self._end: int = spelling.alphabet
        self._order, self._escape = order, escape
        if isinstance(source, bytes):
            memory = _stated_memory(source)
            self._model = self._empty_tables(memory)
            self._model.load(source[_SIZE_BYTES:])
            if self._model.memory_used != memory:
                raise LexattrError("the PPM tables are smaller than they claim")
        else:
            self._train(source)
        self._blocks = TextCoder(spelling, order, escape, self._model)

    @staticmethod
    def restore_memory(state: bytes) -> int:
        """Return the most bytes that loading a `dump` allocates."""
        return _loading_memory(_stated_memory(state)) + len(state)

    def _empty_tables(self, memory: int) -> ContextModel:
        tables: ContextModel = _backend.ppm.model.ContextModel(
            self._end + 1, self._order, self._escape, memory=memory, restart=False
        )
        return tables

    def _is_full(self) -> bool:
        return self._model.memory_used + _LEAST_ROOM > TRAINING_MEMORY

    def _learn(self, sample: bytes) -> None:
        symbols = self._spelling.to_symbols(sample)
        symbols.append(self._end)
        self._model.begin_after(self._end)
        self._model.learn(symbols)

    def _train(self, samples: Iterable[bytes]) -> None:
        self._model, reservoir = self._empty_tables(TRAINING_MEMORY), Reservoir(RESERVE)
        for sample in samples:
            reservoir.add(sample)
            if not self._is_full():
                self._learn(sample)
        if self._is_full():
            # Full tables know only the contexts of the first samples, so start again with samples from all over.
            self._model = self._empty_tables(TRAINING_MEMORY)
            roomy = 0
            for piece in reservoir.shuffled():
                roomy += 0 if self._is_full() else len(piece)
                self._learn(piece)
            reservoir.warn_if_full("PPM that has filled its tables")
            if self._is_full():
                warn_of_loss(
                    f"the PPM tables were full after {roomy:,} bytes, drawn at random, so the other samples added no "
                    "contexts; a lower order needs less room"
                )
        # Give back the unused budget, which some systems count against a process.
        self._model = self._model.copy(self._model.memory_used)

    def dump(self) -> bytes:
        return self._model.memory_used.to_bytes(_SIZE_BYTES, "little") + self._model.dump()

    @property
    def parameters(self) -> int:
        return self._model.parameters

    def encode(self, block: bytes) -> bytes:
        encoder = _backend.common.rangecoder.RangeCoder()
        return self._blocks.finish_block(encoder, self._spelling.to_symbols(block), len(block)).payload

    def decode(self, payload: bytes, size: int) -> bytes:
        return self._blocks.read_block(_backend.common.rangecoder.RangeCoder(payload), size)

    def memory(self, size: int) -> int:
        return self._blocks.memory(size)

    def write_message(self, encoder: RangeCoder, message: bytes) -> None:
        self._model.encode_frozen(encoder, self._spelling.to_symbols(message), self._end)

    def read_message(self, decoder: RangeCoder, limit: int) -> bytes:
        limit = min(limit, sys.maxsize)
        return self._spelling.to_bytes(self._model.decode_frozen(decoder, self._end, limit), limit)

    def message_costs(self, message: bytes) -> list[tuple[int, float]]:
        symbols = self._spelling.to_symbols(message)
        widths = {symbol: len(self._spelling.to_bytes(array("I", [symbol]), len(message))) for symbol in set(symbols)}
        ends = [*accumulate(map(widths.__getitem__, symbols)), len(message)]
        return list(zip(ends, self._model.score_frozen(symbols, self._end), strict=True))


def pool_memory(dump_size: int, budget: int) -> int:
    """Return the most bytes that a kernel with this budget allocates to load a dump of this size."""
    tables = _most_table_memory(dump_size)
    return _loading_memory(tables if tables <= _SMALL_POOL else budget)


def _most_table_memory(dump_size: int) -> int:
    # An entry is two numbers, of a byte or more each.
    return (dump_size // 2 + 1) * _MOST_BYTES_AN_ENTRY


def _loading_memory(tables: int) -> int:
    """Add the pool that the tables outgrew, padding, and the queue of contexts still to read."""
    return tables + min(3 * tables, _FIXED_MEMORY) + tables // 2 + _ALPHABET_MEMORY


def _stated_memory(state: bytes) -> int:
    memory = int.from_bytes(state[:_SIZE_BYTES], "little")
    if not _EMPTY_TABLES <= memory <= min(TRAINING_MEMORY, _most_table_memory(len(state))):
        raise LexattrError("the size of the PPM tables is damaged")
    return memory
