"""The default method: words predicted by a mixture of their contexts, one of them lexical attraction."""

from collections.abc import Iterable
from dataclasses import dataclass

from lexattr._errors import LexattrError
from lexattr._text import encodings
from lexattr.methods._codec import BlockReport, Codec, Method, Predictor
from lexattr.methods._mix import blocks, trained
from lexattr.methods._mix.recipes import RECIPE_OF_LEVEL, RECIPES


@dataclass(frozen=True)
class Mix(Method):
    """`level` runs from 1, the fastest, to 9, the smallest. If it is None, the call's own `level` applies."""

    __module__ = "lexattr.methods"

    level: int | None = None

    def __post_init__(self) -> None:
        if self.level is not None:
            self._settle_integer("level", 1, 9)


class MixCodec(Codec[Mix]):
    name = "mix"
    options_type = Mix

    def __init__(self, options: Mix, level: int = 6) -> None:
        super().__init__(options, level)
        self._number = RECIPE_OF_LEVEL[options.level or level]

    def setting(self) -> int:
        return self._number

    @classmethod
    def from_setting(cls, setting: int) -> "MixCodec":
        if setting not in RECIPES:
            raise LexattrError(f"unknown mix recipe {setting}: the data is damaged, or needs a newer lexattr")
        codec = cls(Mix())
        codec._number = setting
        return codec

    def block_size(self, head: bytes) -> int:
        return encodings.block_size(head)

    def encode(self, block: bytes) -> bytes:
        return blocks.encode(block, RECIPES[self._number]).payload

    def decode(self, payload: bytes, size: int) -> bytes:
        return blocks.decode(payload, size, RECIPES[self._number])

    def memory(self, size: int) -> int:
        return blocks.memory(size, RECIPES[self._number])

    def analyze(self, block: bytes) -> BlockReport:
        return blocks.encode(block, RECIPES[self._number], metered=True)

    def train(self, samples: Iterable[bytes]) -> Predictor:
        return self.restore(trained.train(samples, RECIPES[self._number]))

    def restore(self, state: bytes) -> Predictor:
        return trained.MixPredictor(state, RECIPES[self._number])

    def restore_memory(self, state: bytes) -> int:
        return trained.memory(state, RECIPES[self._number])


CODEC = MixCodec
