"""Trained models whose messages are range codes."""

from abc import abstractmethod
from typing import TYPE_CHECKING

from lexattr import _backend
from lexattr._reference.common.columns import STORED, RowCoder
from lexattr.methods._codec import Predictor

if TYPE_CHECKING:
    from lexattr._core.common.rangecoder import RangeCoder


class RangePredictor(Predictor):
    @abstractmethod
    def write_message(self, encoder: "RangeCoder", message: bytes) -> None:
        """Code any bytes, and their end."""

    @abstractmethod
    def read_message(self, decoder: "RangeCoder", limit: int) -> bytes:
        """Undo `write_message`. Raise LexattrError as soon as the message passes `limit` bytes."""

    def message_coder(self) -> RowCoder:
        return _RangeRows(self)


class _RangeRows(RowCoder):
    """A code keeps to the first 255 of 256 intervals, so it never starts as a stored message does."""

    def __init__(self, predictor: RangePredictor) -> None:
        self._predictor, self._coder_type = predictor, _backend.common.rangecoder.RangeCoder

    def _write(self, message: bytes) -> bytes:
        encoder = self._coder_type()
        encoder.narrow(0, STORED, 256)
        self._predictor.write_message(encoder, message)
        return encoder.finish()

    def _read(self, code: bytes, limit: int) -> bytes:
        decoder = self._coder_type(code)
        decoder.narrow(0, STORED, 256)
        return self._predictor.read_message(decoder, limit)

    def bits(self, text: bytes) -> float:
        encoder = self._coder_type()
        self._predictor.write_message(encoder, text)
        return encoder.tell()
