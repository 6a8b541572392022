"""Saves the undamaged blocks of a damaged stream."""

import io
import os
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from lexattr._errors import BytesLike, LexattrError, as_bytes
from lexattr._frames.coders import Decoding
from lexattr._frames.frame import CHECKSUM_SIZE, BlockHeader
from lexattr._frames.past import Past, begin
from lexattr._frames.scanner import TRUNCATED, Place
from lexattr._io.recovery_window import Window, confirmed_chain, confirmed_length
from lexattr._support.binary import Readable, open_binary
from lexattr._support.public import public

if TYPE_CHECKING:
    from lexattr._models.model import Models


@public
@dataclass(frozen=True)
class Piece:
    """Bytes `start` to `end` of a compressed stream: one block that was saved, or a loss.

    A saved block has `data`, which belongs at `offset` in the content of its frame, and `error` is None.
    A loss has no data, and `error` says why. It is empty where blocks are missing altogether.
    If it is for want of a model, `model_id` is that model's `id`.
    """

    start: int
    end: int
    data: bytes = b""
    offset: int | None = None
    error: str | None = None
    model_id: str | None = None


@public
def recover(
    source: "BytesLike | str | os.PathLike[str] | Readable",
    *,
    model: "Models | None" = None,
    memlimit: int | None = None,
) -> Iterator[Piece]:
    """Yield, in order, every block whose checksum matches, and every loss between them.

    A block that depends on a lost one is lost with it.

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
        yield from _recover(Window(file), decoding)


def _recover(window: Window, decoding: Decoding) -> Iterator[Piece]:
    # `place` follows the last good block. `loss` is what has gone wrong since, and does not know its end yet.
    place = Place()
    loss: Piece | None = None
    # Where a failed stored block claims to end, if nothing bears that out.
    doubtful_end = 0
    # The header of the block that ends at the window's start, and how far brief headers are known to be sound.
    previous, chain_end = None, 0
    decoder = _Decoder(decoding)
    while window.holds(1):
        position, header = window.position, None
        try:
            header, length = window.block_at(0, previous)
            block = decoder.decode(window, header, length)
        except LexattrError as error:
            if loss and error.model_id not in (None, loss.model_id):
                yield replace(loss, end=position)
                loss = _loss(position, error)
            loss = loss or _loss(place.position, error)
            # A stored block may hold another .lxa file, whose blocks are not this stream's.
            step = previous = None
            if header and header.chained and not header.last:
                chain_end = chain_end if position < chain_end else position + confirmed_chain(window, header, length)
                if position < chain_end:
                    window.skip(length)
                    previous = header
                    continue
            if header and header.stored and not (step := confirmed_length(window, header, length)):
                doubtful_end = position + length
            window.skip(step or 1)
            window.skip_to_marker()
            continue
        try:
            place.check_next(header)
        except LexattrError as error:
            loss = loss or _loss(place.position, error)
        if loss:
            doubt = f"; blocks before byte {doubtful_end} may be those of a file that was stored in the lost one"
            yield replace(loss, end=position, error=f"{loss.error}{doubt if position < doubtful_end else ''}")
        yield Piece(position, position + length, block, header.offset)
        window.skip(length)
        place, loss, doubtful_end = place._replace(position=position).after(header, length), None, 0
        previous = place.previous
        if header.last:
            window.skip_padding()
    if loss or place.frame or not window.position:
        yield replace(loss or _loss(place.position, LexattrError(TRUNCATED)), end=window.position)


class _Decoder:
    """Places blocks by their offsets, since it is not known how much was lost.

    If a loss hides that another frame has begun, a block may copy from the wrong one, and then fails its checksum.
    """

    def __init__(self, decoding: Decoding) -> None:
        self._decoding = decoding
        self._past = Past(decoding)

    def decode(self, window: Window, header: BlockHeader, length: int) -> bytes:
        coder, _ = self._decoding.admit(header)
        if not window.holds(length):
            raise LexattrError(TRUNCATED)
        payload = window.peek(length - header.body_size, header.payload_size)
        begun = begin(header, payload, window.peek(length - CHECKSUM_SIZE, CHECKSUM_SIZE), coder)
        # A header that passed its check by chance must not cost the window.
        past = self._past.copy()
        past.make_room(header.offset, header)
        block = past.finish(header.offset, header, begun)
        self._past = past
        return block


def _loss(start: int, error: LexattrError) -> Piece:
    return Piece(start, start, error=str(error), model_id=error.model_id)
