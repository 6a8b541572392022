"""Turns a caller's method, level, model and limits into the coder of a frame's blocks."""

import io
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple, TypeGuard

from lexattr._errors import BytesLike, LexattrError, check_integer
from lexattr._frames import chain, copies
from lexattr._frames.frame import COPIES, WINDOW_BITS, BlockHeader, FrameHeader
from lexattr._support.limits import MAX_BLOCK_SIZE
from lexattr.methods._codec import BlockCoder, Method, Predictor
from lexattr.methods._registry import NAMES, NUMBERS, choose_codec, default_method, stored_codec

DEFAULT_MEMLIMIT = 4 << 30
DEFAULT_WINDOW_BITS = 27
_MOST_IDS_SHOWN = 3
_MIX_RECIPES_OF_1_0 = 1, 2, 3


class Trained:
    """What frames need of a model."""

    __slots__ = ()
    _header: FrameHeader
    _predictor: Predictor

    if TYPE_CHECKING:

        def pack(self, message: bytes) -> bytes: ...

        def unpack(self, packed: BytesLike, *, max_output: int | None = None) -> bytes: ...


class Encoding(NamedTuple):
    """How to write a frame."""

    frame: FrameHeader
    block_size: Callable[[bytes], int]
    encode: Callable[[bytes], bytes]
    window_bits: int
    model: Trained | None = None

    @property
    def chain_recipe(self) -> int:
        """0 if flushed blocks are coded alone."""
        name = NAMES[self.frame.method]
        # A model of 1.0 goes on writing what 1.0 reads. That release would call a chain in such a frame damaged.
        return 0 if name == "mix" and self.frame.setting in _MIX_RECIPES_OF_1_0 else chain.RECIPE_OF_METHOD.get(name, 0)


def choose_encoding(method: str | Method | None, level: int, model: object, long: bool | int = False) -> Encoding:
    """A model brings its own method and level."""
    window_bits = choose_window_bits(long)
    if model is None:
        codec = choose_codec(default_method(level) if method is None else method, level)
        return Encoding(FrameHeader(NUMBERS[codec.name], codec.setting()), codec.block_size, codec.encode, window_bits)
    if not isinstance(model, Trained):
        raise _not_a_model(model, "; only reading takes several" if _is_collection(model) else "")
    check_integer("level", level, 1, 9)
    trained_for = NAMES[model._header.method]
    # "mix" was the default in 1.0, so programs pass it on beside any model.
    if method is not None and method != "mix" and (name := choose_codec(method).name) != trained_for:
        raise ValueError(f"method is {name}, but the model was trained for {trained_for}; leave method out")
    return Encoding(model._header, model._predictor.block_size, model._predictor.encode, window_bits, model)


def choose_window_bits(long: bool | int) -> int:
    if isinstance(long, bool):
        return DEFAULT_WINDOW_BITS if long else 0
    try:
        return check_integer("long", long, WINDOW_BITS[0], WINDOW_BITS[-1])
    except (TypeError, ValueError) as error:
        wanted = f"True, False, or the window's size as a power of two, from {WINDOW_BITS[0]} to {WINDOW_BITS[-1]}"
        raise type(error)(f"long must be {wanted}, not {long!r}") from None


def list_models(model: object) -> list[Trained]:
    """Return what a reader's `model` holds: it is None, a model, an iterable of models, or a mapping to them."""
    if isinstance(model, Mapping):
        model = model.values()
    models: list[Any] = [] if model is None else list(model) if _is_collection(model) else [model]
    for each in models:
        if not isinstance(each, Trained):
            raise _not_a_model(each)
    return models


def choose_memlimit(memlimit: int | None) -> int:
    return DEFAULT_MEMLIMIT if memlimit is None else check_integer("memlimit", memlimit, 0)


class Decoding:
    """Finds the coder of each block, and refuses a block that needs another model or too much memory."""

    def __init__(self, model: object, memlimit: int | None) -> None:
        self._models = {each._header.model_id: each for each in list_models(model)}
        self.memlimit = choose_memlimit(memlimit)
        self._last: tuple[FrameHeader, BlockCoder] | None = None

    def admit(self, header: BlockHeader) -> tuple[BlockCoder, int]:
        """Return the block's coder, and the memory that decoding it takes besides its frame's window."""
        coder = self._coder(header.frame)
        memory, window = _block_memory(header, coder), window_memory(header)
        if memory + window > self.memlimit:
            need = f"it needs {memory + window} bytes of memory, but memlimit is {self.memlimit}"
            growth = header.window + MAX_BLOCK_SIZE - window if header.window and not header.last else 0
            raise LexattrError(f"{need}; later blocks may need {growth} more, for their window" if growth else need)
        return coder, memory

    def model_of(self, frame: FrameHeader) -> Trained:
        if (model := self._models.get(frame.model_id)) is None:
            raise self._missing(frame.model_id.hex())
        if model._header != frame:
            raise LexattrError("its header is damaged: the method is not its model's")
        return model

    def _coder(self, frame: FrameHeader) -> BlockCoder:
        if (last := self._last) is None or last[0] != frame:
            coder = self.model_of(frame)._predictor if frame.model_id else stored_codec(frame.method, frame.setting)
            self._last = last = frame, coder
        return last[1]

    def _missing(self, model_id: str) -> LexattrError:
        need = f"it needs the model with id {model_id}"
        if not self._models:
            error = LexattrError(f"{need}, but no model was given")
        elif len(self._models) <= _MOST_IDS_SHOWN:
            error = LexattrError(f"wrong model: {need}, not {' or '.join(given.hex() for given in self._models)}")
        else:
            error = LexattrError(f"wrong model: {need}, which is none of the {len(self._models)} given")
        error.model_id = model_id
        return error


def window_memory(header: BlockHeader) -> int:
    """Return how much of its frame is held while a block is decoded. The oldest block is held whole."""
    return min(header.offset, header.window + MAX_BLOCK_SIZE) if header.window_bits else 0


def _block_memory(header: BlockHeader, coder: BlockCoder) -> int:
    if header.chained:
        message = coder.memory(header.size) if header.packed else 0
        return chain.memory(header.recipe, header.reach + header.size) + message
    if header.stored:
        return header.size
    return coder.memory(header.size) + (copies.memory(header.size) if header.coding == COPIES else 0)


def _is_collection(model: object) -> TypeGuard[Iterable[Any]]:
    """A model file's name, its bytes and the open file are iterable too."""
    return isinstance(model, Iterable) and not isinstance(model, str | bytes | bytearray | memoryview | io.IOBase)


def _not_a_model(value: object, hint: str = "") -> TypeError:
    return TypeError(f"model must be a Model, from lexattr.train or lexattr.load, not {type(value).__name__}{hint}")
