"""The "syntax" preset: a small network scores each link by what the counts say, and the likeliest tree is taken.

Nothing here names a word or a language. Only the networks have seen a treebank: see benchmarks/tuning/fit_syntax.py.
"""

from array import array
from collections.abc import Sequence
from functools import cache
from importlib import resources
from typing import IO, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from lexattr import _backend
from lexattr._linking.language import Language, Rows
from lexattr._linking.link_counts import LinkCounts, within_limit
from lexattr._linking.sample import Sample

WEIGHTS_FILE = "weights.npz"
# Out of 256, what a link is worth if it is right but for its direction.
REVERSED_SHARE = 192


class Weights(NamedTuple):
    traits: list[str]  # The names of those that it was fitted to: of a word, and then of a pair.
    steps: list[int]
    layers: list[NDArray[np.int16]]


class Networks(NamedTuple):
    first: Weights  # Reads what was counted in a window.
    second: Weights  # Also reads what was relearned from the links of the first.

    @classmethod
    def read(cls, file: IO[bytes]) -> "Networks":
        with np.load(file) as arrays:

            def weights(name: str) -> Weights:
                layers = [arrays[key] for key in arrays if key.startswith(f"{name}_layer")]
                return Weights(arrays[f"{name}_traits"].tolist(), arrays[f"{name}_steps"].tolist(), layers)

            return cls(*map(weights, cls._fields))

    def write(self, file: IO[bytes]) -> None:
        arrays: dict[str, Any] = {}
        for name, (traits, steps, layers) in self._asdict().items():
            arrays |= {f"{name}_traits": traits, f"{name}_steps": steps}
            arrays |= {f"{name}_layer_{index}": layer for index, layer in enumerate(layers)}
        np.savez_compressed(file, **arrays)


@cache
def shipped_networks() -> Networks:
    with (resources.files(__package__) / WEIGHTS_FILE).open("rb") as file:
        return Networks.read(file)


class Judge:
    """A network, with the language whose traits it reads."""

    def __init__(self, language: Language, weights: Weights) -> None:
        if weights.traits != language.word_traits + language.pair_traits:
            raise ValueError("the network was fitted to other traits; fit it again")
        layers = [(len(layer), array("h", layer.astype(np.int16).tobytes())) for layer in weights.layers]
        self.language, self._network = language, _backend.linking.scoring.Network(layers, weights.steps)

    def find_heads(self, of_words: Rows, of_pairs: Rows) -> list[int]:
        heads: list[int] = _backend.linking.chances.likeliest_heads(self._chances(of_words, of_pairs), REVERSED_SHARE)
        return heads

    def count_links(self, sample: Sample) -> LinkCounts:
        return self.language.count_links(sample, self._chances)

    def _chances(self, of_words: Rows, of_pairs: Rows) -> Rows:
        chances: Rows = _backend.linking.chances.link_chances(self._network.scores(of_words, of_pairs))
        return chances


class Syntax:
    """With no links to learn from, as in a linker of 1.0, the first network does it all.

    link_counts: the sum of those that it inherited and those of the sample, if there are any.
    """

    def __init__(self, language: Language, sample: Sample, inherited: Sequence[LinkCounts], networks: Networks) -> None:
        self.first = self._last = Judge(language, networks.first)
        self.link_counts: LinkCounts | None = None
        if parts := within_limit([*inherited, self.first.count_links(sample)]):
            self.link_counts = language.relearner.add(parts)
            self._last = Judge(language.relearned(self.link_counts), networks.second)

    def find_heads(self, words: Sequence[str], places: Sequence[int], attraction: bool = True) -> list[int]:
        """Return the head of each word at `places`, counted among those words, and -1 for the root."""
        if attraction:
            return self._last.find_heads(*self._last.language.describe(words, places))
        # The second network has come to lean on attraction, and would make too weak a baseline.
        language = self.first.language
        of_words, of_pairs = language.describe(words, places)
        return self.first.find_heads(
            _without_attraction(of_words, language.word_traits), _without_attraction(of_pairs, language.pair_traits)
        )


def is_attraction(traits: Sequence[str]) -> NDArray[np.bool_]:
    return np.array(["attraction" in name for name in traits])


def _without_attraction(rows: Rows, traits: Sequence[str]) -> Rows:
    return array("h", (np.array(rows, np.int16).reshape(-1, len(traits)) * ~is_attraction(traits)).tobytes())
