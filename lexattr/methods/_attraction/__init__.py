"""The `attraction` method: Bach and Witten's lexical attraction, made lossless."""

import math
from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass
from typing import Literal

from lexattr import _backend
from lexattr._errors import LexattrError, check_choice
from lexattr.methods._attraction.links import MAX_PAIRS, MAX_PASSES, Linking
from lexattr.methods._attraction.model import AttractionPredictor
from lexattr.methods._attraction.text import TextModel, decoding_memory
from lexattr.methods._codec import BlockReport, Codec, Method, Predictor

_UNIGRAMS = ("static", "adaptive")


@dataclass(frozen=True)
class Attraction(Method):
    """Link each sentence into a tree, and predict each term from the term it hangs from.

    linker: "exact" finds the tree of most attraction; "greedy" is Yuret's approximation.
    penalty: bits taken off each link between terms that are not neighbours. `math.inf` gives first-order word PPM.
    max_links: the most links that a term may have, from 2.
    counting: "adaptive" counts the pairs that the links so far suggest; "all" counts every pair in a sentence.
    passes: how often the pairs are counted, each time from the links that the last counts give.
    unigrams: "static" sends the terms' frequencies ahead, as the paper assumes; "adaptive" learns them, as a
        trained model always does.
    """

    __module__ = "lexattr.methods"

    linker: Literal["exact", "greedy"] = "exact"
    penalty: float = 0.0
    max_links: int | None = None
    _: KW_ONLY
    counting: Literal["adaptive", "all"] = "adaptive"
    passes: int = 1
    unigrams: Literal["static", "adaptive"] = "static"

    def __post_init__(self) -> None:
        check_choice("linker", self.linker, ("exact", "greedy"))
        self._settle_bits("penalty", "0 or more bits", math.inf)
        if self.max_links is not None:
            self._settle_integer("max_links", 2)
        check_choice("counting", self.counting, ("adaptive", "all"))
        self._settle_integer("passes", 1, MAX_PASSES)
        check_choice("unigrams", self.unigrams, _UNIGRAMS)


class AttractionCodec(Codec[Attraction]):
    name = "attraction"
    options_type = Attraction

    def setting(self) -> int:
        # The links are in the payload, so a decoder need not know how they were chosen.
        return _UNIGRAMS.index(self.options.unigrams)

    @classmethod
    def from_setting(cls, setting: int) -> "AttractionCodec":
        if setting >= len(_UNIGRAMS):
            raise LexattrError(f"unknown attraction setting {setting}: the data is damaged, or needs a newer lexattr")
        return cls(Attraction(unigrams="adaptive" if setting else "static"))

    def analyze(self, block: bytes) -> BlockReport:
        model, linking = self._new_model(), self._linking()
        text = model.split(block)
        parents = linking.link_afresh(lambda: _backend.attraction.pairs.PairCounts(MAX_PAIRS), text)
        return model.write_block(text, parents)

    def encode(self, block: bytes) -> bytes:
        return self.analyze(block).payload

    def decode(self, payload: bytes, size: int) -> bytes:
        return self._new_model().read(_backend.common.rangecoder.RangeCoder(payload), size, "block")

    def memory(self, size: int) -> int:
        return decoding_memory(size)

    def train(self, samples: Iterable[bytes]) -> Predictor:
        return AttractionPredictor.train(self._linking(), samples)

    def restore(self, state: bytes) -> Predictor:
        return AttractionPredictor.restore(state)

    def restore_memory(self, state: bytes) -> int:
        return AttractionPredictor.restore_memory(state)

    def _new_model(self) -> TextModel:
        return TextModel(static=self.options.unigrams == "static")

    def _linking(self) -> Linking:
        options = self.options
        unit, most_links = 1 << _backend.attraction.pairs.SCORE_BITS, _backend.attraction.terms.LONGEST_SENTENCE + 1
        # Scaling by a power of two is exact, so every platform rounds alike.
        penalty = round(min(options.penalty * unit, int(_backend.attraction.planar.MAX_PENALTY)))
        max_links = min(options.max_links or most_links, most_links)
        return Linking(options.linker == "exact", penalty, max_links, options.counting == "all", options.passes)


CODEC = AttractionCodec
