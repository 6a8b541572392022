"""Decides, block by block, what each depends on. That part of coding is done in order, and the rest by any thread."""

from functools import partial

from lexattr import _backend
from lexattr._frames import copies
from lexattr._frames.chain import Chain
from lexattr._frames.coders import Encoding
from lexattr._frames.copies import Cut
from lexattr._frames.frame import (
    COPIES,
    LONGEST_CHAIN,
    LONGEST_CHAINED_BLOCK,
    BlockHeader,
    chained_coding,
    is_worth_coding,
    wrap,
)
from lexattr._frames.window import Window
from lexattr._support.limits import BLOCK_HEAD_SIZE, MAX_BLOCK_SIZE
from lexattr._support.threads import Task
from lexattr._text import utf16

# In bytes of text: the price of a copy, and the least that a series of them must earn. A repeat that the method
# can see for itself is nearly free, so it has to be much longer. `benchmarks.tuning.dependent` weighs them.
UNSEEN_PRICES = 64, 512
SEEN_PRICES = 128, 1024
# A chain that has taken this much starts again, which bounds what damage loses and what a seek decodes.
CHAIN_BUDGET = 1 << 17
_ANCHOR_BITS = 6


def stored_header(encoding: Encoding, offset: int, size: int, last: bool) -> BlockHeader:
    """A frame of one block has no use for a window."""
    return BlockHeader(encoding.frame, offset, size, size, last, encoding.window_bits if offset or not last else 0)


def code_alone(encoding: Encoding, header: BlockHeader, block: bytes) -> bytes:
    return _wrap_if_shorter(header, header, block, block and encoding.encode(block))


class Planner:
    """It serves one frame, from any block on. One whose call did not return must be dropped."""

    def __init__(self, encoding: Encoding) -> None:
        self._encoding = encoding
        self._search: _Search | None = None
        self._chain: Chain | None = None
        self._chain_cost = 0

    def plan(self, header: BlockHeader, block: bytes, flushed: bool) -> Task[bytes]:
        """Return the task that wraps the block, given the header that it would have if it were stored."""
        encoding, cut, reach = self._encoding, None, 0
        if encoding.window_bits and block:
            self._search = self._search or _Search(header)
            cut, reach = self._search.cut(header, block)
        short = flushed and encoding.chain_recipe and 0 < len(block) <= LONGEST_CHAINED_BLOCK
        if short and (chain := self._chain) and self._may_continue(chain, header):
            mostly_from_afar = cut and reach > chain.size and 2 * len(cut.rest) < len(block)
            if not mostly_from_afar:
                return Task.finished(self._code_in_chain(chain, header, block))
        self._chain, self._chain_cost = Chain(header.offset, block) if short else None, 0
        if cut:
            return Task(partial(_code_with_copies, encoding, header, block, cut, reach))
        return Task(partial(code_alone, encoding, header, block))

    def _may_continue(self, chain: Chain, header: BlockHeader) -> bool:
        # One flush before the end is no reason to give up the method.
        worth_starting = chain.blocks > 1 or not header.last
        return worth_starting and self._chain_cost < CHAIN_BUDGET and chain.size + header.size <= LONGEST_CHAIN

    def _code_in_chain(self, chain: Chain, header: BlockHeader, block: bytes) -> bytes:
        recipe, trained, packed = self._encoding.chain_recipe, self._encoding.model, False
        brief, reach, model = chain.blocks > 1 and not header.last, chain.size, chain.take_model(recipe)
        payload = model.encode(block)
        chain.add(block, model)
        if trained and len(message := trained.pack(block)) < len(payload):
            payload, packed = message, True
        # Only a brief header can say that a payload is empty. Decoders read zeros past the end.
        payload = payload if brief else payload or b"\0"
        if len(payload) >= len(block):
            payload, packed = block, False
        coding = chained_coding(recipe, packed)
        wrapped = wrap(
            header._replace(payload_size=len(payload), coding=coding, reach=reach, brief=brief), block, payload
        )
        self._chain_cost += len(wrapped)
        return wrapped


class _Search:
    def __init__(self, first: BlockHeader) -> None:
        covered = first.size if first.last else max(first.window, MAX_BLOCK_SIZE)
        self._anchors = _backend.dependent.search.Anchors(max((covered - 1).bit_length() - _ANCHOR_BITS, 8))
        self._window = Window()

    def cut(self, header: BlockHeader, block: bytes) -> tuple[Cut | None, int]:
        """Return the block without its repeats, if it has any, and how far back those reach."""
        offset, window = header.offset, self._window
        lowest, cut, reach = max(offset - header.window, 0), None, 0
        window.narrow(lowest, offset)
        if (hits := self._anchors.add(block, lowest, offset)) and len(block) >= sum(UNSEEN_PRICES):
            wide, prices = utf16.detect(block[:BLOCK_HEAD_SIZE]) is not None, (UNSEEN_PRICES, SEEN_PRICES)
            rest, found, reach = _backend.dependent.search.cut(window.runs, lowest, offset, block, hits, wide, prices)
            cut = Cut(rest, found) if found else None
        window.add(offset, block)
        return cut, reach


def _code_with_copies(encoding: Encoding, header: BlockHeader, block: bytes, cut: Cut, reach: int) -> bytes:
    coded = header._replace(coding=COPIES, reach=reach)
    return _wrap_if_shorter(header, coded, block, copies.encode(cut, encoding.encode))


def _wrap_if_shorter(stored: BlockHeader, coded: BlockHeader, block: bytes, payload: bytes) -> bytes:
    if is_worth_coding(block, payload):
        return wrap(coded._replace(payload_size=len(payload)), block, payload)
    return wrap(stored, block, block)
