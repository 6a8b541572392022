"""Turns a caller's method, level, model and limits into the coder of a frame's blocks."""

from collections.abc import Callable
from typing import NamedTuple

from lexattr._errors import LexattrError, check_integer
from lexattr._frames.frame import BlockHeader, FrameHeader
from lexattr.methods._codec import BlockCoder, Method, Predictor
from lexattr.methods._registry import NAMES, NUMBERS, choose_codec, stored_codec

DEFAULT_MEMLIMIT = 4 << 30


class Trained:
    """What frames need of a model."""

    __slots__ = ()
    _header: FrameHeader
    _predictor: Predictor


class Encoding(NamedTuple):
    """How to write a frame."""

    frame: FrameHeader
    block_size: Callable[[bytes], int]
    encode: Callable[[bytes], bytes]


def choose_encoding(method: str | Method, level: int, model: Trained | None) -> Encoding:
    """A model brings its own method and level."""
    _check_model(model)
    if model is None:
        codec = choose_codec(method, level)
        return Encoding(FrameHeader(NUMBERS[codec.name], codec.setting()), codec.block_size, codec.encode)
    check_integer("level", level, 1, 9)
    trained_for = NAMES[model._header.method]
    # The default cannot be told from a choice.
    if method != "mix" and (name := choose_codec(method).name) != trained_for:
        raise ValueError(f"method is {name}, but the model was trained for {trained_for}; leave method out")
    return Encoding(model._header, model._predictor.block_size, model._predictor.encode)


def choose_memlimit(memlimit: int | None) -> int:
    return DEFAULT_MEMLIMIT if memlimit is None else check_integer("memlimit", memlimit, 0)


class Decoding:
    """Finds the coder of each block, and refuses a block that needs another model or too much memory."""

    def __init__(self, model: Trained | None, memlimit: int | None) -> None:
        _check_model(model)
        self.memlimit = choose_memlimit(memlimit)
        self._model = model

    def admit(self, header: BlockHeader) -> tuple[BlockCoder, int]:
        """Return the block's coder, and the memory that decoding it takes."""
        coder = self._coder(header.frame)
        memory = header.size if header.stored else coder.memory(header.size)
        if memory > self.memlimit:
            raise LexattrError(f"it needs {memory} bytes of memory, but memlimit is {self.memlimit}")
        return coder, memory

    def _coder(self, frame: FrameHeader) -> BlockCoder:
        if not frame.model_id:
            return stored_codec(frame.method, frame.setting)
        if self._model is None:
            raise LexattrError(f"it needs the model with id {frame.model_id.hex()}, but no model was given")
        if (given := self._model._header.model_id) != frame.model_id:
            raise LexattrError(f"wrong model: it needs the model with id {frame.model_id.hex()}, not {given.hex()}")
        if self._model._header != frame:
            raise LexattrError("its header is damaged: the method is not its model's")
        return self._model._predictor


def _check_model(model: object) -> None:
    if model is not None and not isinstance(model, Trained):
        raise TypeError(f"model must be a Model, from lexattr.train or lexattr.load, not {type(model).__name__}")
