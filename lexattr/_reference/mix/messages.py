"""Codes messages with a trained model, which is only read."""

from collections.abc import Sequence

from lexattr._errors import LexattrError
from lexattr._reference.common.columns import STORED, RowCoder
from lexattr._reference.common.rangecoder import RangeCoder
from lexattr._reference.mix.copies import CHANCE_OF_COPIES, Copy, cut_copies, read_copies, restore_copies, write_copies
from lexattr._reference.mix.tokens import TokenizedText
from lexattr._reference.mix.words import WordModel


class MessageCoder(RowCoder):
    """The models of release 1.0 have no copies, nor the flag that announces them."""

    def __init__(self, model: WordModel, separators: Sequence[bytes], has_copies: bool) -> None:
        self._model, self._separators, self._has_copies = model, separators, has_copies

    def _encode(self, encoder: RangeCoder, copies: Sequence[Copy], rest: bytes) -> None:
        if self._has_copies:
            encoder.code_bit(bool(copies), CHANCE_OF_COPIES)
        if copies:
            write_copies(encoder, copies)
        self._model.encode(encoder, TokenizedText((rest,), self._separators), None, False)

    def bits(self, text: bytes) -> float:
        encoder = RangeCoder()
        self._encode(encoder, [], text)
        return encoder.tell()

    def _write_one_way(self, copies: Sequence[Copy], rest: bytes) -> bytes:
        encoder = RangeCoder()
        encoder.narrow(0, STORED, 256)
        self._encode(encoder, copies, rest)
        return encoder.finish()

    def _write(self, message: bytes) -> bytes:
        code = self._write_one_way([], message)
        if self._has_copies and (cut := cut_copies(message)):
            return min(code, self._write_one_way(*cut), key=len)
        return code

    def _read(self, code: bytes, limit: int) -> bytes:
        decoder = RangeCoder(code)
        decoder.narrow(0, STORED, 256)
        copies = read_copies(decoder, limit) if self._has_copies and decoder.code_bit(0, CHANCE_OF_COPIES) else []
        message = restore_copies(copies, self._model.decode(decoder, limit, False))
        if len(message) > limit:
            raise LexattrError(f"it is longer than the limit of {limit} bytes")
        return message
