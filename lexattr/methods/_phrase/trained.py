"""A trained model: a codebook that never changes, with which messages and short blocks are spelled."""

from typing import TYPE_CHECKING

from lexattr import _backend
from lexattr._reference.common.columns import STORED
from lexattr._reference.phrase.codebook import Codebook, Shape, check_shape, shape_of
from lexattr._text import encodings
from lexattr.methods._codec import Predictor
from lexattr.methods._phrase import blocks
from lexattr.methods._phrase.recipes import Recipe

if TYPE_CHECKING:
    from lexattr._core.common.rangecoder import RangeCoder
    from lexattr._core.phrase.messages import MessageCoder

# No code of a message starts so. In a block, it says that the rest was coded without the model.
_ON_ITS_OWN = bytes([STORED])
# A block this long may do better on its own, and so may one of half that, unless the model leaves a third of it.
_LONG_BLOCK = 1 << 9
_BYTES_A_SYMBOL = 148
_BYTES_A_LETTER = 20
_BYTES_A_TRANSITION = 10
_BYTES_A_SLOT = 4 * 64
_FIXED_MEMORY = 5 << 20


class PhrasePredictor(Predictor):
    def __init__(self, state: bytes, recipe: Recipe) -> None:
        decoder = _backend.common.rangecoder.RangeCoder(state)
        book = _backend.phrase.catalogue.code_codebook(decoder, _read_shape(decoder), None)
        self._state, self._recipe = state, recipe
        self._coder = _backend.phrase.messages.MessageCoder(book)
        self._parameters = len(book.sizes) + len(book.transitions)

    def block_size(self, head: bytes) -> int:
        return encodings.block_size(head)

    def encode(self, block: bytes) -> bytes:
        packed = self._coder.pack(block)
        payloads = [] if packed.startswith(_ON_ITS_OWN) else [packed]
        wanted = len(block) >= (_LONG_BLOCK if 3 * len(packed) <= len(block) else _LONG_BLOCK // 2)
        if wanted and (alone := blocks.encode(block, self._recipe).payload):
            payloads.append(_ON_ITS_OWN + alone)
        return min(payloads, key=len, default=b"")

    def decode(self, payload: bytes, size: int) -> bytes:
        if payload.startswith(_ON_ITS_OWN):
            return blocks.decode(payload[1:], size)
        return self._coder.unpack(payload, size)

    def memory(self, size: int) -> int:
        return blocks.memory(size)

    def dump(self) -> bytes:
        return self._state

    def message_coder(self) -> "MessageCoder":
        return self._coder

    def message_costs(self, message: bytes) -> list[tuple[int, float]]:
        return self._coder.costs(message)

    @property
    def parameters(self) -> int:
        return self._parameters


def state_of(book: Codebook) -> bytes:
    encoder, shape = _backend.common.rangecoder.RangeCoder(), shape_of(book)
    for count in shape:
        encoder.code_number(count)
    _backend.phrase.catalogue.code_codebook(encoder, shape, book)
    return encoder.finish()


def memory(state: bytes) -> int:
    """Return the most bytes that restoring a state allocates."""
    shape = _read_shape(_backend.common.rangecoder.RangeCoder(state))
    book = _BYTES_A_SYMBOL * shape.symbols + _BYTES_A_LETTER * shape.text_size
    tables = _BYTES_A_TRANSITION * shape.classes * shape.contexts + (_BYTES_A_SLOT << shape.slot_bits)
    return book + tables + _FIXED_MEMORY


def _read_shape(decoder: "RangeCoder") -> Shape:
    check_shape(shape := Shape(*(decoder.code_number(0) for _ in Shape._fields)))
    return shape
