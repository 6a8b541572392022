"""How well a model predicts a text, for `score` and `filter`."""

from collections.abc import Iterable
from typing import NamedTuple

from lexattr._commands.lexattr.samples import Sample
from lexattr._models.model import Model, count_words, perplexity_of, text_bytes


class Score(NamedTuple):
    bits: float = 0.0
    characters: int = 0
    size: int = 0
    words: int = 0

    @property
    def perplexity(self) -> float:
        return perplexity_of(self.bits, self.words)


def measure(model: Model, sample: Sample) -> Score:
    if sample.by_line:
        return total(measure(model, part) for part in sample.parts())
    data = text_bytes(sample.text)
    return Score(model.bits(data), len(sample.text), len(data), count_words(data))


def total(scores: Iterable[Score]) -> Score:
    bits, characters, size, words = Score()
    for score in scores:
        bits += score.bits
        characters += score.characters
        size += score.size
        words += score.words
    return Score(bits, characters, size, words)
