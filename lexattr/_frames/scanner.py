"""Walks over the blocks of a compressed stream, and checks that they follow one another. It decodes nothing."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from lexattr._errors import LexattrError
from lexattr._frames.frame import MARKER, WRONG_MAGIC, BlockHeader, FrameHeader, header_size, parse_header
from lexattr._support.binary import CHUNK_SIZE, Readable, is_seekable, read_some

TRUNCATED = "the data is cut short"


class Place(NamedTuple):
    """The start of a block: its number from 1, and the compressed and decoded bytes before it."""

    number: int = 1
    position: int = 0
    content: int = 0
    # The frame that is still open, if any, and how much it holds so far.
    frame: FrameHeader | None = None
    offset: int = 0

    def after(self, header: BlockHeader, length: int) -> "Place":
        frame, offset = (None, 0) if header.last else (header.frame, header.offset + header.size)
        return Place(self.number + 1, self.position + length, self.content + header.size, frame, offset)

    def check_next(self, header: BlockHeader) -> None:
        if self.frame and not header.offset:
            raise LexattrError("a new frame starts here, but the one before is cut short")
        if header.offset != self.offset or self.frame not in (None, header.frame):
            raise LexattrError("it is out of place: a block is missing, repeated or moved")

    @contextmanager
    def named_in_errors(self) -> Iterator[None]:
        try:
            yield
        except LexattrError as error:
            raise LexattrError(f"block {self.number}, at byte {self.position}: {error}") from None


class Scanner:
    """Reads no byte before it is needed. A call that fails or is interrupted leaves the place where it was."""

    def __init__(self, source: Readable) -> None:
        self.place = Place()
        self._source = source
        self._seekable = source if is_seekable(source) else None
        self._origin = self._seekable.tell() if self._seekable is not None else 0
        self._buffer = bytearray()
        self._header: BlockHeader | None = None
        self._header_size = 0

    @property
    def seekable(self) -> bool:
        return self._seekable is not None

    def header(self) -> BlockHeader | None:
        """Return the header at the current place, or None at a proper end of the stream."""
        if self._header is None:
            with self.place.named_in_errors():
                self._header = self._read_header()
        return self._header

    def body(self, header: BlockHeader) -> bytes:
        """Return the payload and checksum of the current block."""
        with self.place.named_in_errors():
            self._require(self._header_size + header.body_size)
        return bytes(memoryview(self._buffer)[self._header_size :])

    def advance(self, header: BlockHeader) -> None:
        """Go to the next block, passing over as much of this one as is unread."""
        length = self._header_size + header.body_size
        if self._seekable is not None and length - len(self._buffer) > CHUNK_SIZE:
            try:
                # A seek past the end succeeds, so the block's last byte is read.
                self._seekable.seek(self._origin + self.place.position + length - 1)
                if not self._source.read(1):
                    with self.place.named_in_errors():
                        raise LexattrError(TRUNCATED)
            except BaseException:
                self.go_to(self.place)
                raise
        elif len(self._buffer) < length:
            self.body(header)
        self.place, self._buffer, self._header = self.place.after(header, length), bytearray(), None

    def go_to(self, place: Place) -> None:
        if self._seekable is None:
            raise io.UnsupportedOperation("the underlying file cannot seek")
        self._seekable.seek(self._origin + place.position)
        self.place, self._buffer, self._header = place, bytearray(), None

    def _read_header(self) -> BlockHeader | None:
        while True:
            try:
                size = header_size(bytes(self._buffer))
            except LexattrError as error:
                raise self._no_header(str(error)) from None
            if len(self._buffer) >= size:
                break
            if self._read(size - len(self._buffer)):
                continue
            if not MARKER.startswith(self._buffer[: len(MARKER)]):
                raise self._no_header(WRONG_MAGIC)
            if self._buffer or self.place.frame:
                raise LexattrError(TRUNCATED)
            if not self.place.position:
                raise LexattrError("the data is empty, and even an empty text has a frame")
            return None
        header = parse_header(bytes(self._buffer[:size]))
        self.place.check_next(header)
        self._header_size = size
        return header

    def _no_header(self, reason: str) -> LexattrError:
        if self.place.frame:
            return LexattrError("its header is damaged")
        return LexattrError(f"trailing bytes after a frame: {reason}" if self.place.position else reason)

    def _require(self, size: int) -> None:
        while len(self._buffer) < size:
            if not self._read(size - len(self._buffer)):
                raise LexattrError(TRUNCATED)

    def _read(self, size: int) -> bool:
        # In pieces, so that memory follows the bytes that arrive, not the length that a header claims.
        chunk = read_some(self._source, min(size, CHUNK_SIZE))
        self._buffer += chunk
        return bool(chunk)
