"""Trained models: packing short messages, and measuring text."""

import hashlib
import math
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, TypeAlias, overload

from lexattr import _backend
from lexattr._errors import BytesLike, LexattrError, as_bytes, check_integer
from lexattr._frames.coders import Trained
from lexattr._frames.frame import MODEL_ID_SIZE, FrameHeader
from lexattr._models import modelfile
from lexattr._models.saved import Saved
from lexattr._support.public import public
from lexattr.methods._codec import Codec, Predictor
from lexattr.methods._registry import NAMES, TRAINABLE, stored_codec

if TYPE_CHECKING:
    from lexattr._core.common.rangecoder import RangeCoder

Text: TypeAlias = "str | BytesLike"
# What a reader takes as its `model`.
Models: TypeAlias = "Model | Iterable[Model] | Mapping[Any, Model]"

# A coded message keeps to the first 255 of 256 intervals, so this first byte is free to mark a stored one.
_STORED = 0xFF
_STORED_MARK = bytes([_STORED])

# Part of the format: n packed bytes hold a message of at most max(_ALWAYS_ALLOWED, _MOST_EXPANSION * n) bytes.
_ALWAYS_ALLOWED = 1 << 16
_MOST_EXPANSION = 1 << 10


@public
class Model(Saved, Trained):
    """What a method learned from samples. Made by `train` or `load`; immutable, and safe to share between threads.

    Wherever it takes text, a `str` stands for its UTF-8 bytes, with lone surrogates as "surrogatepass" writes them.
    """

    __slots__ = ("_coder_type", "_header", "_predictor")
    _kind = modelfile.Kind.MODEL
    _coder_type: "type[RangeCoder]"

    def __init__(self, header: FrameHeader, predictor: Predictor) -> None:
        if not isinstance(predictor, Predictor):
            raise TypeError("a Model is made by lexattr.train or lexattr.load")
        object.__setattr__(self, "_header", header)
        object.__setattr__(self, "_predictor", predictor)
        object.__setattr__(self, "_coder_type", _backend.common.rangecoder.RangeCoder)

    @property
    def id(self) -> str:
        """Sixteen hex digits that name this model in frames. The same training gives the same id everywhere."""
        return self._header.model_id.hex()

    @property
    def method(self) -> str:
        """The name of the method that was trained."""
        return NAMES[self._header.method]

    @property
    def parameters(self) -> int:
        """How many numbers were learned."""
        return self._predictor.parameters

    def pack(self, message: Text) -> bytes:
        """Compress one message, with no frame and no checksum. It grows by one byte at most."""
        if type(message) is not bytes:
            message = text_bytes(message, "message")
        encoder = self._coder_type()
        encoder.narrow(0, _STORED, 256)
        self._predictor.write_message(encoder, message)
        packed = encoder.finish()
        if write := self._predictor.other_writer(message):
            encoder = self._coder_type()
            encoder.narrow(0, _STORED, 256)
            write(encoder)
            packed = min(packed, encoder.finish(), key=len)
        size = len(message)
        if len(packed) > size:
            return _STORED_MARK + message
        if size > _ALWAYS_ALLOWED:
            # A decoder reads zeros past the end anyway, so these change nothing but its limit.
            return packed.ljust(-(-size // _MOST_EXPANSION), b"\0")
        return packed

    def unpack(self, packed: BytesLike, *, max_output: int | None = None) -> bytes:
        """Undo `pack`. Raise LexattrError if the message is longer than `max_output` bytes.

        Bytes that this model did not pack give LexattrError or a meaningless message, which is never longer than
        64 KiB or 1024 times their length, whichever is more.
        """
        if type(packed) is not bytes:
            packed = as_bytes(packed, "packed")
        limit = len(packed) * _MOST_EXPANSION
        if limit < _ALWAYS_ALLOWED:
            limit = _ALWAYS_ALLOWED
        if max_output is not None:
            limit = min(limit, check_integer("max_output", max_output, 0))
        if packed and packed[0] == _STORED:
            if len(packed) - 1 > limit:
                raise LexattrError(f"cannot unpack the message: it is longer than the limit of {limit} bytes")
            return packed[1:]
        decoder = self._coder_type(packed)
        decoder.narrow(0, _STORED, 256)
        try:
            return self._predictor.read_message(decoder, limit)
        except LexattrError as error:
            raise LexattrError(f"cannot unpack the message: {error}") from None

    def bits(self, text: Text) -> float:
        """Return the bits that the coder spends on the text and its end, before rounding to whole bytes.

        `pack` may do better on a text that repeats itself. Here a repeat costs in full, so spam gains nothing.
        """
        encoder = self._coder_type()
        self._predictor.write_message(encoder, text_bytes(text))
        return encoder.tell()

    def perplexity(self, text: Text) -> float:
        """Return 2 to the power of the bits for each word. White space parts words, and the text's end counts as one.

        It is infinite past 1023 bits a word, as for a long text in a script that has no spaces.
        """
        data = text_bytes(text)
        return perplexity_of(self.bits(data), count_words(data))

    @overload
    def surprisal(self, text: str) -> list[tuple[str, float]]: ...
    @overload
    def surprisal(self, text: BytesLike) -> list[tuple[bytes, float]]: ...
    def surprisal(self, text: Text) -> list[tuple[str, float]] | list[tuple[bytes, float]]:
        """Return (piece, bits) pairs. The pieces join to the text, and the bits add up to `bits(text)`.

        A piece is what the method codes in one step, widened to whole characters for a `str`. The last piece, and
        no other, is empty: its bits say that the text ends there.
        """
        data = text_bytes(text)
        pieces = _cut(data, self._predictor.message_costs(data), whole_characters=isinstance(text, str))
        if isinstance(text, str):
            return [(piece.decode(errors="surrogatepass"), bits) for piece, bits in pieces]
        return list(pieces)

    def __eq__(self, other: object) -> bool:
        return self._header == other._header if isinstance(other, Model) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._header)

    def __repr__(self) -> str:
        return f"<lexattr.Model {self.id}, method {self.method}>"

    def _body(self) -> bytes:
        return bytes([self._header.method, self._header.setting]) + self._predictor.dump()

    @classmethod
    def _memory(cls, body: bytes) -> int:
        method, setting, state = _parse(body)
        codec = _trained_codec(method, setting)
        try:
            return len(state) + codec.restore_memory(state)
        except LexattrError as error:
            raise modelfile.damaged(str(error)) from None

    def _restore(self, body: bytes) -> None:
        method, setting, state = _parse(body)
        codec = _trained_codec(method, setting)
        try:
            predictor = codec.restore(state)
        except LexattrError as error:
            raise modelfile.damaged(str(error)) from None
        Model.__init__(self, header_of(method, setting, state), predictor)


def _trained_codec(method: int, setting: int) -> Codec[Any]:
    codec = stored_codec(method, setting, of_model=True)
    if codec.name not in TRAINABLE:
        raise LexattrError(f"a model of the {codec.name} method: the file is damaged, or needs a newer lexattr")
    return codec


def text_bytes(text: Text, name: str = "text") -> bytes:
    if isinstance(text, str):
        # JSON that was cut inside an emoji decodes to half of a surrogate pair.
        return text.encode("utf-8", "surrogatepass")
    if not isinstance(text, bytes) and getattr(getattr(text, "dtype", None), "kind", None) in ("O", "S", "U"):
        raise TypeError(f"{name} must be one text, not an array of them; pass its items one at a time")
    # A numpy number is a buffer too, and a missing value in a column of texts is one.
    if not hasattr(text, "__float__") or isinstance(text, Iterable):
        try:
            return as_bytes(text)
        except TypeError:
            pass
    raise TypeError(f"{name} must be str or a bytes-like object, not {type(text).__name__}")


def count_words(data: bytes) -> int:
    """As KenLM counts them: between ASCII white space, and one more for the end."""
    return len(data.split()) + 1


def perplexity_of(bits: float, words: int) -> float:
    try:
        return math.pow(2, bits / words)
    except OverflowError:
        return math.inf


def _parse(body: bytes) -> tuple[int, int, bytes]:
    if len(body) < 2:
        raise modelfile.damaged("it names no method")
    return body[0], body[1], body[2:]


def header_of(method: int, setting: int, state: bytes) -> FrameHeader:
    """Return the header of a model's frames, which holds its id."""
    digest = hashlib.sha256(bytes([method, setting]))
    digest.update(state)
    return FrameHeader(method, setting, digest.digest()[:MODEL_ID_SIZE])


def _cut(data: bytes, costs: list[tuple[int, float]], whole_characters: bool) -> Iterator[tuple[bytes, float]]:
    """Yield a piece for each cost, joining one that is empty or ends inside a character to the next."""
    start, owed = 0, 0.0
    for end, bits in costs[:-1]:
        owed += bits
        inside_character = whole_characters and end < len(data) and data[end] & 0xC0 == 0x80
        if end > start and not inside_character:
            yield data[start:end], owed
            start, owed = end, 0.0
    if start < len(data):
        yield data[start:], owed
        owed = 0.0
    yield b"", owed + costs[-1][1]
