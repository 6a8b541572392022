"""Trained models: packing short messages, and measuring text."""

import hashlib
import math
import sys
from collections.abc import Iterable, Iterator, Mapping
from numbers import Number
from typing import TYPE_CHECKING, Any, Protocol, TypeAlias, overload

from lexattr._errors import BytesLike, LexattrError, as_bytes, check_integer
from lexattr._frames.coders import Trained
from lexattr._frames.frame import MODEL_ID_SIZE, FrameHeader
from lexattr._models import many, modelfile
from lexattr._models.missing import is_missing
from lexattr._models.saved import Saved
from lexattr._support.public import public
from lexattr.methods._codec import Predictor
from lexattr.methods._registry import NAMES, stored_codec

if TYPE_CHECKING:
    from lexattr._reference.common.columns import RowCoder

Text: TypeAlias = "str | BytesLike"
# What a reader takes as its `model`.
Models: TypeAlias = "Model | Iterable[Model] | Mapping[Any, Model]"


class ArrowArray(Protocol):
    """A pyarrow Array or ChunkedArray, whether or not pyarrow is installed."""

    @property
    def null_count(self) -> int: ...


@public
class Model(Saved, Trained):
    """What a method learned from samples. Made by `train` or `load`; immutable, and safe to share between threads.

    Wherever it takes text, a `str` stands for its UTF-8 bytes, with lone surrogates as "surrogatepass" writes them.
    """

    __slots__ = ("_coder", "_header", "_predictor")
    _kind = modelfile.Kind.MODEL
    _coder: "RowCoder"

    def __init__(self, header: FrameHeader, predictor: Predictor) -> None:
        if not isinstance(predictor, Predictor):
            raise TypeError("a Model is made by lexattr.train or lexattr.load")
        object.__setattr__(self, "_header", header)
        object.__setattr__(self, "_predictor", predictor)
        object.__setattr__(self, "_coder", predictor.message_coder())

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
        return self._coder.pack(message if type(message) is bytes else text_bytes(message, "message"))

    def unpack(self, packed: BytesLike, *, max_output: int | None = None) -> bytes:
        """Undo `pack`. Raise LexattrError if the message is longer than `max_output` bytes.

        Bytes that this model did not pack give LexattrError or a meaningless message, which is never longer than
        64 KiB or 1024 times their length, whichever is more.
        """
        if type(packed) is not bytes:
            packed = _packed_bytes(packed, "packed")
        most = sys.maxsize if max_output is None else _most_output(max_output)
        try:
            return self._coder.unpack(packed, most)
        except LexattrError as error:
            raise LexattrError(f"cannot unpack the message: {error}") from None

    def bits(self, text: Text) -> float:
        """Return the bits that the coder spends on the text and its end, before rounding to whole bytes.

        `pack` may do better on a text that repeats itself. Here a repeat costs in full, so spam gains nothing.
        """
        return self._coder.bits(text_bytes(text))

    @overload
    def pack_many(self, messages: ArrowArray, *, threads: int = 1) -> Any: ...
    @overload
    def pack_many(self, messages: Iterable[Text], *, threads: int = 1) -> list[bytes]: ...
    @overload
    def pack_many(self, messages: Iterable["Text | None"], *, threads: int = 1) -> list[bytes | None]: ...
    def pack_many(self, messages: object, *, threads: int = 1) -> Any:
        """`pack` each message. An Arrow array gives an Arrow array, and any other iterable a list. None stays None."""
        return many.pack(self._coder, many.source_of(messages, "messages", text_bytes, takes_str=True), threads)

    @overload
    def unpack_many(self, packed: ArrowArray, *, threads: int = 1, max_output: int | None = None) -> Any: ...
    @overload
    def unpack_many(
        self, packed: Iterable[BytesLike], *, threads: int = 1, max_output: int | None = None
    ) -> list[bytes]: ...
    @overload
    def unpack_many(
        self, packed: Iterable["BytesLike | None"], *, threads: int = 1, max_output: int | None = None
    ) -> list[bytes | None]: ...
    def unpack_many(self, packed: object, *, threads: int = 1, max_output: int | None = None) -> Any:
        """Undo `pack_many`. `max_output` is for each message, and an error gives the index of the first that fails."""
        most = sys.maxsize if max_output is None else _most_output(max_output)
        return many.unpack(self._coder, many.source_of(packed, "packed", _packed_bytes, takes_str=False), threads, most)

    @overload
    def bits_many(self, texts: ArrowArray, *, threads: int = 1) -> Any: ...
    @overload
    def bits_many(self, texts: Iterable[Text], *, threads: int = 1) -> list[float]: ...
    @overload
    def bits_many(self, texts: Iterable["Text | None"], *, threads: int = 1) -> list[float | None]: ...
    def bits_many(self, texts: object, *, threads: int = 1) -> Any:
        """Return the `bits` of each text, as `pack_many` returns its messages."""
        return many.measure(self._coder, many.source_of(texts, "texts", text_bytes, takes_str=True), threads)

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
        codec = stored_codec(method, setting, of_model=True)
        try:
            return len(state) + codec.restore_memory(state)
        except LexattrError as error:
            raise modelfile.damaged(str(error)) from None

    def _restore(self, body: bytes) -> None:
        method, setting, state = _parse(body)
        codec = stored_codec(method, setting, of_model=True)
        try:
            predictor = codec.restore(state)
        except LexattrError as error:
            raise modelfile.damaged(str(error)) from None
        Model.__init__(self, header_of(method, setting, state), predictor)


def text_bytes(text: Text, name: str = "text") -> bytes:
    if isinstance(text, str):
        # JSON that was cut inside an emoji decodes to half of a surrogate pair.
        return text.encode("utf-8", "surrogatepass")
    if isinstance(text, bytes):
        return as_bytes(text)
    if is_missing(text):
        raise TypeError(f"{name} must be str or a bytes-like object, not {type(text).__name__}; drop missing values")
    if getattr(getattr(text, "dtype", None), "kind", None) in ("O", "S", "U"):
        raise TypeError(f"{name} must be one text, not an array of them; pass its items one at a time")
    # A numpy number is a buffer too.
    if not hasattr(text, "__float__") or isinstance(text, Iterable):
        try:
            return as_bytes(text)
        except TypeError:
            pass
    raise TypeError(f"{name} must be str or a bytes-like object, not {type(text).__name__}")


def _packed_bytes(packed: BytesLike, name: str) -> bytes:
    # A numpy number is a buffer too, and so are some marks of a missing value.
    if isinstance(packed, Number) or is_missing(packed):
        raise TypeError(f"{name} must be a bytes-like object, not {type(packed).__name__}")
    return as_bytes(packed, name)


def _most_output(max_output: int) -> int:
    return min(check_integer("max_output", max_output, 0), sys.maxsize)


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
