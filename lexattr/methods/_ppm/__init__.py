"""The `ppm` method: prediction by partial matching over bytes or characters."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal

from lexattr import _backend
from lexattr._errors import LexattrError, check_choice
from lexattr.methods._codec import BlockReport, Codec, Method, Predictor
from lexattr.methods._ppm.text import BY_CHARACTER, ORDER_MASK, Spelling, TextCoder, TextPredictor

_ESCAPE_C = 0x20


@dataclass(frozen=True)
class PPM(Method):
    """Predict each byte, or each UTF-8 character, from up to `order` before it, with escape method C or D."""

    __module__ = "lexattr.methods"

    order: int = 5
    escape: Literal["C", "D"] = "D"
    unit: Literal["byte", "char"] = "byte"

    def __post_init__(self) -> None:
        self._settle_integer("order", 0, _backend.ppm.model.MAX_ORDER)
        check_choice("escape", self.escape, ("C", "D"))
        check_choice("unit", self.unit, ("byte", "char"))


class PPMCodec(Codec[PPM]):
    name = "ppm"
    options_type = PPM

    def setting(self) -> int:
        options = self.options
        return options.order | _ESCAPE_C * (options.escape == "C") | BY_CHARACTER * (options.unit == "char")

    @classmethod
    def from_setting(cls, setting: int) -> "PPMCodec":
        order = setting & ORDER_MASK
        if order > _backend.ppm.model.MAX_ORDER or setting & ~(ORDER_MASK | _ESCAPE_C | BY_CHARACTER):
            raise LexattrError(f"unknown ppm setting {setting}: the data is damaged, or needs a newer lexattr")
        return cls(PPM(order, "C" if setting & _ESCAPE_C else "D", "char" if setting & BY_CHARACTER else "byte"))

    def analyze(self, block: bytes) -> BlockReport:
        symbols = Spelling(self.options.unit).to_symbols(block)
        return self._text_coder().finish_block(_backend.common.rangecoder.RangeCoder(), symbols, len(block))

    def encode(self, block: bytes) -> bytes:
        return self.analyze(block).payload

    def decode(self, payload: bytes, size: int) -> bytes:
        return self._text_coder().read_block(_backend.common.rangecoder.RangeCoder(payload), size)

    def memory(self, size: int) -> int:
        return self._text_coder().memory(size)

    def train(self, samples: Iterable[bytes]) -> Predictor:
        return TextPredictor(Spelling(self.options.unit), self.options.order, self.options.escape, samples)

    def restore(self, state: bytes) -> Predictor:
        return TextPredictor(Spelling(self.options.unit), self.options.order, self.options.escape, state)

    def restore_memory(self, state: bytes) -> int:
        return TextPredictor.restore_memory(state)

    def _text_coder(self) -> TextCoder:
        return TextCoder(Spelling(self.options.unit), self.options.order, self.options.escape)


CODEC = PPMCodec
