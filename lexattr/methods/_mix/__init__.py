"""The default method: words predicted by a mixture of their contexts, one of them lexical attraction."""

from collections.abc import Iterable
from dataclasses import dataclass

from lexattr._errors import LexattrError
from lexattr.methods._codec import BlockReport, Method, Predictor
from lexattr.methods._mix import blocks, trained, training
from lexattr.methods._mix.recipes import MODEL_RECIPE_OF_LEVEL, MODEL_RECIPES, RECIPE_OF_LEVEL, RECIPES
from lexattr.methods._recipe_codec import RecipeCodec


@dataclass(frozen=True)
class Mix(Method):
    """`level` runs from 1, the fastest, to 9, the smallest. If it is None, the call's own `level` applies."""

    __module__ = "lexattr.methods"

    level: int | None = None

    def __post_init__(self) -> None:
        if self.level is not None:
            self._settle_integer("level", 1, 9)


class MixCodec(RecipeCodec[Mix]):
    name = "mix"
    options_type = Mix
    recipes = RECIPES
    recipe_of_level = RECIPE_OF_LEVEL

    def __init__(self, options: Mix, level: int = 6) -> None:
        super().__init__(options, options.level or level)
        self._model_number = MODEL_RECIPE_OF_LEVEL[options.level or level]

    def model_setting(self) -> int:
        return self._model_number

    @classmethod
    def from_model_setting(cls, setting: int) -> "MixCodec":
        if setting not in MODEL_RECIPES:
            raise LexattrError(f"unknown mix recipe {setting}: the model is damaged, or needs a newer lexattr")
        codec = cls(Mix())
        codec._model_number = setting
        return codec

    def encode(self, block: bytes) -> bytes:
        return blocks.encode(block, RECIPES[self._number]).payload

    def decode(self, payload: bytes, size: int) -> bytes:
        return blocks.decode(payload, size, RECIPES[self._number])

    def memory(self, size: int) -> int:
        return blocks.memory(size, RECIPES[self._number])

    def analyze(self, block: bytes) -> BlockReport:
        return blocks.encode(block, RECIPES[self._number], metered=True)

    def train(self, samples: Iterable[bytes]) -> Predictor:
        return self.restore(training.train(samples, MODEL_RECIPES[self._model_number]))

    def restore(self, state: bytes) -> Predictor:
        return trained.MixPredictor(state, MODEL_RECIPES[self._model_number])

    def restore_memory(self, state: bytes) -> int:
        return trained.memory(state, MODEL_RECIPES[self._model_number])


CODEC = MixCodec
