"""Compressing and decompressing a piece at a time."""

import io
import operator
from collections import deque
from typing import TYPE_CHECKING, Final, NoReturn

from lexattr._errors import BytesLike, LexattrError, as_bytes, check_choice
from lexattr._frames.coders import Decoding, choose_encoding
from lexattr._frames.reader import Reader
from lexattr._frames.writer import Writer
from lexattr._io import shutdown
from lexattr._support.binary import InMemory
from lexattr._support.public import public
from lexattr._support.threads import Exclusive
from lexattr.methods._codec import Method

if TYPE_CHECKING:
    from lexattr._models.model import Model, Models

# The caller cannot tell how far such a call got, so going on would lose or repeat data.
_INTERRUPTED = "an earlier call was interrupted, so this object cannot continue"


class Uncopyable:
    def __reduce__(self) -> NoReturn:
        # A shallow copy would share its buffers with the original, and each would spoil the other's data.
        raise TypeError(f"a {type(self).__name__} cannot be copied or pickled")


@public
class Compressor(Uncopyable):
    """Writes frames from data that comes in pieces. The arguments are those of `compress`, and so is the result."""

    CONTINUE: Final = 0
    FLUSH_BLOCK: Final = 1
    FLUSH_FRAME: Final = 2

    def __init__(
        self,
        level: int = 6,
        *,
        method: str | Method | None = None,
        model: "Model | None" = None,
        threads: int = 1,
        long: bool | int = False,
    ) -> None:
        self._output: list[bytes] = []
        self._writer = Writer(choose_encoding(method, level, model, long), threads, self._output.append)
        shutdown.watch(self._writer)
        self._exclusively = Exclusive()
        self._last_mode: int = self.FLUSH_FRAME
        self._interrupted = False

    @property
    def last_mode(self) -> int:
        """The mode of the last call: FLUSH_FRAME at the start."""
        return self._last_mode

    def compress(self, data: BytesLike, mode: int = CONTINUE) -> bytes:
        """Take the data, and return any blocks that are finished. Then flush, if the mode says so."""
        check_choice("mode", mode, (self.CONTINUE, self.FLUSH_BLOCK, self.FLUSH_FRAME))
        return self._exclusively(self._compress, as_bytes(data), mode)

    def flush(self, mode: int = FLUSH_FRAME) -> bytes:
        """Return what is needed to decode all the data so far.

        FLUSH_FRAME ends the frame, and later data starts another. FLUSH_BLOCK leaves it open. Under mix and phrase,
        short blocks that are flushed one after another go on learning, so such a flush costs only a few bytes.
        """
        check_choice("mode", mode, (self.FLUSH_BLOCK, self.FLUSH_FRAME))
        return self._exclusively(self._compress, b"", mode)

    def _compress(self, data: bytes, mode: int) -> bytes:
        if self._interrupted:
            raise ValueError(_INTERRUPTED)
        self._interrupted = True
        self._writer.begin_frame()
        self._writer.write(data)
        if mode == self.FLUSH_BLOCK:
            self._writer.end_block()
        elif mode == self.FLUSH_FRAME:
            self._writer.end_frame()
        output = b"".join(self._output)
        self._output.clear()
        self._last_mode, self._interrupted = mode, False
        return output


@public
class Decompressor(Uncopyable):
    """Reads one frame that comes in pieces. Bytes are returned only after their block's checksum has matched."""

    def __init__(self, *, model: "Models | None" = None, memlimit: int | None = None) -> None:
        self._input = _Queue()
        self._output = _Queue()
        self._reader = Reader(self._input, Decoding(model, memlimit))
        self._exclusively = Exclusive()
        self._frame_ended = False
        self._unused_data = b""
        self._eof = False
        self._interrupted = False

    @property
    def eof(self) -> bool:
        """Whether the whole frame has been returned."""
        return self._eof

    @property
    def needs_input(self) -> bool:
        """False if `decompress(b"")` may return more."""
        return not (self._eof or self._output.size or self._input.size)

    @property
    def unused_data(self) -> bytes:
        """All that followed the frame, zeros too, once `eof` is true."""
        return self._unused_data

    def decompress(self, data: BytesLike, max_length: int = -1) -> bytes:
        """Take the data, and return what can be decoded: at most `max_length` bytes, unless that is negative.

        Raises LexattrError for bad data, and EOFError once `eof` is true. Data that stops short raises nothing:
        check `eof`.
        """
        return self._exclusively(self._decompress, as_bytes(data), operator.index(max_length))

    def _decompress(self, data: bytes, max_length: int) -> bytes:
        if self._eof:
            raise EOFError("already at the end of the frame")
        if self._interrupted:
            raise ValueError(_INTERRUPTED)
        self._interrupted = True
        self._input.append(data)
        # One byte past the cap is wanted, so that an end mark straight after it is seen.
        while not self._frame_ended and not 0 <= max_length < self._output.size:
            try:
                self._output.append(self._reader.read_block() or b"")
            except BlockingIOError:
                break
            except LexattrError:
                self._interrupted = False
                raise
            self._frame_ended = self._reader.place.frame is None
            # The reader would only find that out, by a costly exception for each flushed line.
            if not self._input.size:
                break
        output = self._output.take(max_length)
        if self._frame_ended and not self._output.size:
            self._unused_data, self._eof = self._input.take(-1), True
        self._interrupted = False
        return output


class _Queue(InMemory):
    """Bytes that wait their turn. It reads like a file that does not block."""

    def __init__(self) -> None:
        self.size = 0
        self._pieces: deque[tuple[io.BytesIO, int]] = deque()

    def append(self, data: bytes) -> None:
        if data:
            self._pieces.append((io.BytesIO(data), len(data)))
            self.size += len(data)

    def read(self, size: int) -> bytes | None:
        return self.take(size) or None

    def take(self, size: int) -> bytes:
        size = self.size if size < 0 else min(size, self.size)
        self.size -= size
        parts = []
        while size:
            piece, length = self._pieces[0]
            parts.append(piece.read(size))
            size -= len(parts[-1])
            if piece.tell() == length:
                self._pieces.popleft()
        return b"".join(parts)
