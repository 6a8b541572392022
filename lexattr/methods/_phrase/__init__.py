"""The fast method: the encoder learns a block's classes and phrases, and the decoder only looks up and copies.

`recipes` says how hard the encoder looks, and `blocks` chooses a layout. Prose goes to `phrase_layout`, after a
`payload` has said how its text was saved.

A model is a codebook, which `training` fits from `candidates` and `trained` uses.
"""

from collections.abc import Iterable
from dataclasses import dataclass

from lexattr.methods._codec import BlockReport, Method, Predictor
from lexattr.methods._phrase import blocks, trained, training
from lexattr.methods._phrase.recipes import MODEL_RECIPES, RECIPE_OF_LEVEL, RECIPES
from lexattr.methods._recipe_codec import RecipeCodec


@dataclass(frozen=True)
class Phrase(Method):
    """Level 1 writes fastest, and levels 2 to 9 write less. If `level` is None, the call's own applies."""

    __module__ = "lexattr.methods"

    level: int | None = None

    def __post_init__(self) -> None:
        if self.level is not None:
            self._settle_integer("level", 1, 9)


class PhraseCodec(RecipeCodec[Phrase]):
    name = "phrase"
    options_type = Phrase
    recipes = RECIPES
    recipe_of_level = RECIPE_OF_LEVEL

    def __init__(self, options: Phrase, level: int = 6) -> None:
        super().__init__(options, options.level or level)

    def encode(self, block: bytes) -> bytes:
        return blocks.encode(block, RECIPES[self._number]).payload

    def decode(self, payload: bytes, size: int) -> bytes:
        return blocks.decode(payload, size)

    def memory(self, size: int) -> int:
        return blocks.memory(size)

    def analyze(self, block: bytes) -> BlockReport:
        return blocks.encode(block, RECIPES[self._number], metered=True)

    def train(self, samples: Iterable[bytes]) -> Predictor:
        return self.restore(trained.state_of(training.train(samples, MODEL_RECIPES[self._number])))

    def restore(self, state: bytes) -> Predictor:
        return trained.PhrasePredictor(state, RECIPES[self._number])

    def restore_memory(self, state: bytes) -> int:
        return trained.memory(state)


CODEC = PhraseCodec
