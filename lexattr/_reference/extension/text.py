"""The second part of the two-part code: a text, given an extension model."""

import math

from lexattr._errors import LexattrError
from lexattr._reference.common.rangecoder import RangeCoder
from lexattr._reference.extension.tree import END, NOVEL, SYMBOLS, TOTAL, TOTAL_BITS, ContextTree
from lexattr._support.cancel import checkpoint


class TextCoder:
    """Only reads its tree, so threads may share it."""

    def __init__(self, tree: ContextTree) -> None:
        self._tree = tree
        self._novel_bytes = sorted(set(range(END)) - set(tree.alphabet))

    def write(self, encoder: RangeCoder, text: bytes, ended: bool) -> None:
        """Code the text, and then its end if it is `ended`."""
        for position in range(len(text) + ended):
            checkpoint()
            self._code_symbol(encoder, text, position, text[position] if position < len(text) else END)

    def read(self, decoder: RangeCoder, limit: int, ended: bool) -> bytes:
        """Return a text that is `ended` within `limit` bytes, or else one of exactly that many."""
        text = bytearray()
        while ended or len(text) < limit:
            checkpoint()
            symbol = self._code_symbol(decoder, text, len(text), SYMBOLS)
            if symbol == END:
                if not ended:
                    raise LexattrError("the coded text ends too soon")
                break
            if len(text) == limit:
                raise LexattrError(f"the message is longer than the limit of {limit} bytes")
            text.append(symbol)
        return bytes(text)

    def costs(self, text: bytes) -> list[float]:
        """Return the bits of each byte, and of the end."""
        bits = []
        for position, symbol in enumerate([*text, END]):
            checkpoint()
            symbol, _, size = self._locate(text, position, symbol, TOTAL)
            bits.append(TOTAL_BITS - math.log2(size) + (math.log2(len(self._novel_bytes)) if symbol == NOVEL else 0))
        return bits

    def _code_symbol(self, coder: RangeCoder, text: bytes | bytearray, position: int, wanted: int) -> int:
        symbol, start, size = self._locate(text, position, wanted, coder.target(TOTAL) if coder.decoding else TOTAL)
        coder.narrow(start, size, TOTAL)
        if symbol != NOVEL:
            return symbol
        rank = 0 if coder.decoding else self._novel_bytes.index(wanted)
        return self._novel_bytes[coder.code_uniform(rank, len(self._novel_bytes))]

    def _locate(self, text: bytes | bytearray, position: int, wanted: int, target: int) -> tuple[int, int, int]:
        context = self._tree.find(text, position, True)
        return self._tree.locate(context, NOVEL if wanted in self._novel_bytes else wanted, target)
