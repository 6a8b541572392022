"""Saves the undamaged blocks of a damaged stream."""

import io
import os
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from typing import TYPE_CHECKING

from lexattr._errors import BytesLike, LexattrError, as_bytes
from lexattr._frames.coders import Decoding
from lexattr._frames.frame import MARKER, MAX_HEADER_SIZE, header_size, parse_header, unwrap_block
from lexattr._frames.scanner import TRUNCATED, Place
from lexattr._support.binary import CHUNK_SIZE, Readable, open_binary, read_some
from lexattr._support.public import public

if TYPE_CHECKING:
    from lexattr._models.model import Model


@public
@dataclass(frozen=True)
class Piece:
    """Bytes `start` to `end` of a compressed stream: one block that was saved, or a loss.

    A saved block has `data`, which belongs at `offset` in the content of its frame, and `error` is None.
    A loss has no data, and `error` says why. It is empty where blocks are missing altogether.
    """

    start: int
    end: int
    data: bytes = b""
    offset: int | None = None
    error: str | None = None


@public
def recover(
    source: "BytesLike | str | os.PathLike[str] | Readable",
    *,
    model: "Model | None" = None,
    memlimit: int | None = None,
) -> Iterator[Piece]:
    """Yield, in order, every block whose checksum matches, and every loss between them.

    `source` is compressed bytes, a path, or a binary file, which need not be seekable.
    """
    if not isinstance(source, str | os.PathLike) and not hasattr(source, "read"):
        source = io.BytesIO(as_bytes(source, "source"))
    return _recover_file(source, Decoding(model, memlimit))


def _recover_file(source: object, decoding: Decoding) -> Iterator[Piece]:
    file, opened = open_binary(source, "rb")
    with ExitStack() as stack:
        if opened:
            stack.enter_context(file)
        yield from _recover(_Window(file), decoding)


def _recover(window: "_Window", decoding: Decoding) -> Iterator[Piece]:
    # `place` follows the last good block, and `loss` is the first error since.
    place, loss = Place(), None
    while start := window.peek(MAX_HEADER_SIZE):
        position, step = window.position, 1
        try:
            if (size := header_size(start)) > len(start):
                raise LexattrError(TRUNCATED)
            header = parse_header(start[:size])
            length = size + header.body_size
            # A stored block may hold another .lxa file, whose blocks are not this stream's.
            step = length if header.stored else 1
            coder, _ = decoding.admit(header)
            if len(body := window.peek(length)[size:]) < header.body_size:
                raise LexattrError(TRUNCATED)
            block = unwrap_block(header, body, coder)
        except LexattrError as error:
            loss = loss or str(error)
            window.skip(step)
            window.skip_to_marker()
            continue
        try:
            place.check_next(header)
        except LexattrError as error:
            loss = loss or str(error)
        if loss:
            yield Piece(place.position, position, error=loss)
        yield Piece(position, position + length, block, header.offset)
        window.skip(length)
        place, loss = place._replace(position=position).after(header, length), None
    if loss or place.frame or not window.position:
        yield Piece(place.position, window.position, error=loss or TRUNCATED)


class _Window:
    """Looks ahead in a file that is read only once."""

    def __init__(self, file: Readable) -> None:
        self.position = 0
        self._file = file
        self._buffer = bytearray()

    def peek(self, size: int) -> bytes:
        while len(self._buffer) < size and self._read():
            pass
        return bytes(self._buffer[:size])

    def skip(self, size: int) -> None:
        size = len(self.peek(size))
        del self._buffer[:size]
        self.position += size

    def skip_to_marker(self) -> None:
        while (found := self._buffer.find(MARKER)) < 0:
            self.skip(max(0, len(self._buffer) - len(MARKER) + 1))
            if not self._read():
                found = len(self._buffer)
                break
        self.skip(found)

    def _read(self) -> bool:
        chunk = read_some(self._file, CHUNK_SIZE)
        self._buffer += chunk
        return bool(chunk)
