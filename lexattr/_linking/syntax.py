"""The "syntax" preset: a small network scores each link by what the counts say, and the likeliest tree is taken.

Nothing here names a word or a language. Only the network has seen a treebank: see benchmarks/tuning/fit_syntax.py.
"""

from array import array
from collections.abc import Sequence
from functools import cache
from importlib import resources
from typing import IO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lexattr import _backend
from lexattr._linking.language import Language, Rows

WEIGHTS_FILE = "weights.npz"
# Out of 256, what a link is worth if it is right but for its direction.
REVERSED_SHARE = 192


class Weights(NamedTuple):
    traits: list[str]  # The names of those that it was fitted to: of a word, and then of a pair.
    steps: list[int]
    layers: list[NDArray[np.int16]]

    @classmethod
    def read(cls, file: IO[bytes]) -> "Weights":
        with np.load(file) as arrays:
            layers = [arrays[f"arr_{index}"] for index in range(len(arrays) - 2)]
            return cls(arrays["traits"].tolist(), arrays["steps"].tolist(), layers)

    def write(self, file: IO[bytes]) -> None:
        np.savez_compressed(file, *self.layers, traits=self.traits, steps=self.steps)


@cache
def shipped_weights() -> Weights:
    with (resources.files(__package__) / WEIGHTS_FILE).open("rb") as file:
        return Weights.read(file)


class Judge:
    def __init__(self, weights: Weights) -> None:
        layers = [(len(layer), array("h", layer.astype(np.int16).tobytes())) for layer in weights.layers]
        self._network = _backend.linking.network.Network(layers, weights.steps)

    def find_heads(self, of_words: Rows, of_pairs: Rows) -> list[int]:
        chances = _backend.linking.chances.link_chances(self._network.scores(of_words, of_pairs))
        heads: list[int] = _backend.linking.chances.likeliest_heads(chances, REVERSED_SHARE)
        return heads


class Syntax:
    def __init__(self, language: Language, weights: Weights) -> None:
        if weights.traits != language.word_traits + language.pair_traits:
            raise ValueError("the network was fitted to other traits; fit it again")
        self.language, self._judge = language, Judge(weights)

    def find_heads(self, words: Sequence[str], places: Sequence[int], attraction: bool = True) -> list[int]:
        """Return the head of each word at `places`, counted among those words, and -1 for the root."""
        of_words, of_pairs = self.language.describe(words, places)
        if not attraction:
            of_words = _without_attraction(of_words, self.language.word_traits)
            of_pairs = _without_attraction(of_pairs, self.language.pair_traits)
        return self._judge.find_heads(of_words, of_pairs)


def is_attraction(traits: Sequence[str]) -> NDArray[np.bool_]:
    return np.array(["attraction" in name for name in traits])


def _without_attraction(rows: Rows, traits: Sequence[str]) -> Rows:
    return array("h", (np.array(rows, np.int16).reshape(-1, len(traits)) * ~is_attraction(traits)).tobytes())
