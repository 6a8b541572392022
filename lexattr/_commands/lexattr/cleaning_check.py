"""Notices a model that was trained on text that was not cleaned: by the library, with --exact, or by lexattr 1.0."""

import warnings
from collections.abc import Iterable, Iterator

from lexattr._commands.lexattr.samples import Sample
from lexattr._models.model import Model

# How many changed texts, and how many lines of each, are scored a second time, as they were saved.
_MOST_COMPARED = 50
# The bits by which they must be cheaper that way, for it to be no accident.
_CLEAR_GAIN = 8


class CleaningCheck:
    """Warns once if a model expects what cleaning takes out. Its file does not say how its samples were read."""

    def __init__(self, models: Iterable[Model]) -> None:
        self._models = list(models)
        self._left = _MOST_COMPARED
        self._gain = 0.0

    def watch(self, samples: Iterable[Sample]) -> Iterator[Sample]:
        for sample in samples:
            if self._left and sample.original is not None:
                self._left -= 1
                self._gain += self._bits(sample.text) - self._bits(sample.original)
            yield sample
        if self._gain > _CLEAR_GAIN:
            self._left, self._gain = 0, 0.0
            warnings.warn(
                "the model does better on this text before its spaces and accents are cleaned, so it was probably "
                "trained on such text; use --exact, or train it again",
                stacklevel=1,
            )

    def _bits(self, text: str) -> float:
        start = "\n".join(text.split("\n", _MOST_COMPARED)[:_MOST_COMPARED])
        return min(model.bits(start) for model in self._models)
