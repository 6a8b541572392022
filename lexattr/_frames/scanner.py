"""Walks over the blocks of a compressed stream, and checks that they follow one another. It decodes nothing."""

import io
import re
from typing import NamedTuple

from lexattr._errors import LexattrError, in_context
from lexattr._frames.frame import (
    CHECKSUM_SIZE,
    CONTINUATION,
    LONGEST_CHAINED_BLOCK,
    MARKER,
    MIN_HEADER_SIZE,
    PADDING,
    WRONG_MAGIC,
    BlockHeader,
    FrameHeader,
    header_size,
    parse_header,
)
from lexattr._support.binary import CHUNK_SIZE, Joined, Readable, is_seekable, read_some, safe_read_size

TRUNCATED = "the data is cut short"
_PLAIN_START = re.compile(rb"[\t\n\r -~]{%d}" % MIN_HEADER_SIZE)


class Place(NamedTuple):
    """The start of a block: its number from 1, and the compressed and decoded bytes before it."""

    number: int = 1
    position: int = 0
    content: int = 0
    # The header of the block before, if its frame is still open.
    previous: BlockHeader | None = None

    @property
    def frame(self) -> FrameHeader | None:
        return self.previous.frame if self.previous else None

    @property
    def follows_frame(self) -> bool:
        return self.position > 0 and self.frame is None

    def after(self, header: BlockHeader, length: int) -> "Place":
        return Place(
            self.number + 1, self.position + length, self.content + header.size, None if header.last else header
        )

    def check_next(self, header: BlockHeader) -> None:
        if self.frame and not header.offset:
            raise LexattrError("a new frame starts here, but the one before is cut short")
        if not (_follows(header, self.previous) if self.previous else header.offset == 0):
            raise LexattrError("it is out of place: a block is missing, repeated or moved")

    def name_in(self, error: LexattrError) -> LexattrError:
        return in_context(f"block {self.number}, at byte {self.position}", error)


def _follows(header: BlockHeader, previous: BlockHeader) -> bool:
    if header.chained:
        reach = previous.size + (previous.reach if previous.chained else 0)
        if header.reach != reach or previous.size > LONGEST_CHAINED_BLOCK or previous.recipe not in (0, header.recipe):
            return False
    same_frame = header.frame == previous.frame and header.window_bits == previous.window_bits
    return same_frame and header.offset == previous.offset + previous.size


class _Parts:
    """As much of a block as has been read."""

    def __init__(self) -> None:
        self.header: BlockHeader | None = None
        self.header_bytes, self.payload, self.checksum = Joined(), Joined(), Joined()


class Scanner:
    """Reads no byte before it is needed, but in a long run of padding.

    A call that fails or is interrupted leaves the place at the same block.
    """

    def __init__(self, source: Readable) -> None:
        self.place = Place()
        self._source = source
        self._seekable = source if is_seekable(source) else None
        self._origin = self._seekable.tell() if self._seekable is not None else 0
        self._parts = _Parts()
        # What was read in search of the end of padding, and lies beyond it.
        self._surplus = io.BytesIO()

    @property
    def seekable(self) -> bool:
        return self._seekable is not None

    def header(self) -> BlockHeader | None:
        """Return the current block's header, or None at a proper end of the stream. The place moves past padding."""
        if self._parts.header is None:
            try:
                self._parts.header = self._read_header()
            except LexattrError as error:
                raise self.place.name_in(error) from None
            except BaseException as error:
                self._start_again(error)
                raise
        return self._parts.header

    def body(self, header: BlockHeader) -> tuple[bytes, bytes]:
        """Return the payload and the checksum of the current block."""
        parts = self._parts
        try:
            whole = self._fill(parts.payload, header.payload_size) and self._fill(parts.checksum, CHECKSUM_SIZE)
        except BaseException as error:
            self._start_again(error)
            raise
        if not whole:
            raise self.place.name_in(LexattrError(TRUNCATED))
        return parts.payload.getvalue(), parts.checksum.getvalue()

    def advance(self, header: BlockHeader) -> None:
        """Go to the next block, passing over as much of this one as is unread."""
        length = self._parts.header_bytes.tell() + header.body_size
        if self._seekable is not None and header.payload_size - self._parts.payload.tell() > CHUNK_SIZE:
            try:
                # A seek past the end succeeds, so the block's last byte is read.
                self._seek(self.place.position + length - 1)
                if not self._source.read(1):
                    raise self.place.name_in(LexattrError(TRUNCATED))
            except BaseException:
                self.go_to(self.place)
                raise
        elif self._parts.checksum.tell() < CHECKSUM_SIZE:
            self.body(header)
        self.place, self._parts = self.place.after(header, length), _Parts()

    def go_to(self, place: Place) -> None:
        parts = _Parts()
        self._seek(place.position)
        self.place, self._parts = place, parts

    def _start_again(self, error: BaseException) -> None:
        """A signal just after a read loses its bytes, and a sound block would then seem damaged."""
        if self.seekable and not isinstance(error, Exception):
            self.go_to(self.place)

    def _seek(self, position: int) -> None:
        if self._seekable is None:
            raise io.UnsupportedOperation("the underlying file cannot seek")
        self._surplus = io.BytesIO()
        self._seekable.seek(self._origin + position)

    def _read_header(self) -> BlockHeader | None:
        gathered, previous = self._parts.header_bytes, self.place.previous
        if self.place.follows_frame and not gathered.tell() and not self._pass_padding():
            return None
        while True:
            start = gathered.getvalue()
            try:
                size = header_size(start, previous)
            except LexattrError as error:
                raise self._no_header(str(error)) from None
            if len(start) >= size:
                break
            if chunk := self._read(size - len(start)):
                gathered.add(chunk)
            elif not (previous and previous.chained) and not MARKER.startswith(start[: len(MARKER)]):
                raise self._no_header(WRONG_MAGIC)
            elif start or self.place.frame:
                raise LexattrError(TRUNCATED)
            else:
                raise LexattrError("the data is empty, and even an empty text has a frame")
        header = parse_header(start, previous)
        if not header.brief:
            self.place.check_next(header)
        return header

    def _pass_padding(self) -> bool:
        """Return whether anything follows it."""
        start = self.place.position
        # Short reads at first, since a live stream may send nothing after its next frame.
        while chunk := bytes(self._read(MIN_HEADER_SIZE if self.place.position - start < CHUNK_SIZE else CHUNK_SIZE)):
            rest = chunk.lstrip(PADDING)
            if len(rest) < len(chunk):
                self.place = self.place._replace(position=self.place.position + len(chunk) - len(rest))
            if rest:
                self._parts.header_bytes.add(rest[:MIN_HEADER_SIZE])
                if len(rest) > MIN_HEADER_SIZE:
                    self._surplus = io.BytesIO(rest[MIN_HEADER_SIZE:])
                return True
        return False

    def _no_header(self, reason: str) -> LexattrError:
        if self.place.frame:
            # After the right magic number, the reason is a version that a later release may know.
            has_magic = self._parts.header_bytes.getvalue().startswith(CONTINUATION)
            return LexattrError(reason if has_magic else "its header is damaged")
        if self.place.position:
            return LexattrError(f"trailing bytes after a frame: {reason}")
        if reason == WRONG_MAGIC and _PLAIN_START.fullmatch(self._parts.header_bytes.getvalue()):
            return LexattrError(f"{reason}; it starts like plain text, so what saved it may not have compressed it")
        return LexattrError(reason)

    def _fill(self, part: Joined, size: int) -> bool:
        """Return False if the stream ends first."""
        while (missing := size - part.tell()) > 0:
            if not (chunk := self._read(safe_read_size(self._source, missing))):
                return False
            part.add(chunk)
        return True

    def _read(self, size: int) -> bytes:
        return self._surplus.read(size) or read_some(self._source, size)
