"""Decodes a block in two steps: all that any thread can do, and then what needs the blocks before it."""

from typing import NamedTuple

from lexattr import _backend
from lexattr._errors import LexattrError, in_context
from lexattr._frames import copies
from lexattr._frames.chain import Chain
from lexattr._frames.coders import Decoding
from lexattr._frames.copies import Cut
from lexattr._frames.frame import COPIES, LONGEST_CHAINED_BLOCK, BlockHeader, verified
from lexattr._frames.window import Window
from lexattr.methods._codec import BlockCoder

DEPENDS_ON_LOSS = "it depends on a block that was lost"


class Begun(NamedTuple):
    """A block that depends on nothing is its `content`. Otherwise that is its cut, or in a chain its payload."""

    content: bytes | Cut
    checksum: bytes


def begin(header: BlockHeader, payload: bytes, checksum: bytes, coder: BlockCoder) -> Begun:
    if header.chained:
        return Begun(payload, checksum)
    try:
        if header.coding == COPIES:
            return Begun(copies.decode(payload, header.size, coder), checksum)
        block = payload if header.stored else coder.decode(payload, header.size)
    except LexattrError as error:
        raise _damaged(error) from None
    return Begun(verified(header, block, checksum), checksum)


class Past:
    """What later blocks may depend on, by position. A call that fails or is interrupted can be made again."""

    def __init__(self, decoding: Decoding) -> None:
        self.window = Window()
        self._decoding = decoding
        self._chain: Chain | None = None

    def copy(self) -> "Past":
        """Return one that can forget without this one doing so."""
        other = Past(self._decoding)
        other.window.runs, other._chain = list(self.window.runs), self._chain
        return other

    def first_lacking(self, position: int, header: BlockHeader) -> int:
        """Return where decoding has to start, if it is to reach this block. That is `position` if nothing lacks."""
        if not header.reach:
            return position
        if not header.chained:
            return min(self.window.first_lacking(position - header.reach), position)
        chain = self._chain_of(position, header)
        return min(chain.start + chain.size, position) if chain else position - header.reach

    def make_room(self, position: int, header: BlockHeader) -> None:
        """Forget what neither this block nor a later one can need."""
        if self.window.runs:
            self.window.narrow(position - min(header.window, header.offset), position)
        if not header.chained:
            self._chain = None

    def finish(self, position: int, header: BlockHeader, begun: Begun) -> bytes:
        """Return the block, after `make_room`."""
        if isinstance(begun.content, Cut):
            block = verified(header, self._restore(position, header, begun.content), begun.checksum)
        elif header.chained:
            block = self._continue_chain(position, header, begun.content, begun.checksum)
        else:
            block = begun.content
        if header.window and not header.last:
            self.window.add(position, block)
        if not (header.chained or header.last) and header.size <= LONGEST_CHAINED_BLOCK:
            self._chain = Chain(position, block)
        return block

    def _restore(self, position: int, header: BlockHeader, cut: Cut) -> bytes:
        restore = _backend.dependent.copies.restore
        try:
            block = restore(self.window.runs, position - header.reach, position, cut.rest, cut.copies, header.size)
        except LexattrError as error:
            raise _damaged(error) from None
        if block is None:
            raise LexattrError(DEPENDS_ON_LOSS)
        return block

    def _chain_of(self, position: int, header: BlockHeader) -> Chain | None:
        return self._chain if self._chain and self._chain.start == position - header.reach else None

    def _continue_chain(self, position: int, header: BlockHeader, payload: bytes, checksum: bytes) -> bytes:
        chain = self._chain_of(position, header)
        if chain and chain.size > header.reach:
            return verified(header, chain.part(header.reach, header.size), checksum)
        chain = chain if chain and chain.size == header.reach else None
        if header.stored or header.packed:
            block = verified(header, payload if header.stored else self._unpack(header, payload), checksum)
            if chain:
                (model := chain.take_model(header.recipe)).encode(block)
                chain.add(block, model)
            return block
        if not chain:
            raise LexattrError(DEPENDS_ON_LOSS)
        model = chain.take_model(header.recipe)
        try:
            block = model.decode(payload, header.size)
        except LexattrError as error:
            raise _damaged(error) from None
        chain.add(verified(header, block, checksum), model)
        return block

    def _unpack(self, header: BlockHeader, payload: bytes) -> bytes:
        model = self._decoding.model_of(header.frame)
        try:
            return model.unpack(payload, max_output=header.size)
        except LexattrError as error:
            raise _damaged(error) from None


def _damaged(error: LexattrError) -> LexattrError:
    return in_context("it is damaged", error)
