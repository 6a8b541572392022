"""Notices a model that was trained on text that was read in another way: not cleaned, or cut into lines."""

import argparse
import warnings
from collections.abc import Iterable, Iterator

from lexattr._commands.lexattr.samples import Sample, read_samples
from lexattr._models.model import Model

# How many changed texts, and how many lines of each, are scored a second time, as they were saved.
_MOST_COMPARED = 50
# The bits by which they must be cheaper that way, for it to be no accident.
_CLEAR_GAIN = 8
# The same for each line end of a record, when its lines are scored one by one.
_CLEAR_GAIN_A_LINE = 4


class CleaningCheck:
    """Warns once if a model expects what cleaning takes out, or no line ends. Its file does not say which."""

    def __init__(self, models: Iterable[Model]) -> None:
        self._models = list(models)
        self._left = _MOST_COMPARED
        self._gain = 0.0
        self._line_ends = 0
        self._gain_by_line = 0.0

    def read(self, paths: Iterable[str], arguments: argparse.Namespace) -> Iterator[Sample]:
        """Yield the texts of the files, and check them on the way."""
        for path in paths:
            for sample in read_samples(path, arguments):
                self.see(sample)
                yield sample
            self.conclude()

    def see(self, sample: Sample) -> None:
        if self._left and sample.original is not None:
            self._left -= 1
            self._gain += self._bits(sample.text) - self._bits(sample.original)
        if self._line_ends < _MOST_COMPARED and sample.line is not None and not sample.by_line:
            self._compare_by_line(sample.text)

    def conclude(self) -> None:
        """Call it at the end of each file."""
        if self._gain > _CLEAR_GAIN:
            self._left, self._gain = 0, 0.0
            warnings.warn(
                "the model does better on this text before its spaces and accents are cleaned, so it was probably "
                "trained on such text; use --exact, or train it again",
                stacklevel=1,
            )

    def _compare_by_line(self, text: str) -> None:
        lines = [line for line in text.split("\n", _MOST_COMPARED)[:_MOST_COMPARED] if line]
        if len(lines) < 2 or not self._models:
            return
        self._line_ends += len(lines) - 1
        self._gain_by_line += self._bits("\n".join(lines)) - sum(map(self._bits, lines))
        if self._gain_by_line > _CLEAR_GAIN + _CLEAR_GAIN_A_LINE * self._line_ends:
            self._line_ends = _MOST_COMPARED
            warnings.warn(
                "the model does better on the lines of these records one by one, so it was probably trained on lines; "
                "use --by line",
                stacklevel=1,
            )

    def _bits(self, text: str) -> float:
        start = "\n".join(text.split("\n", _MOST_COMPARED)[:_MOST_COMPARED])
        return min((model.bits(start) for model in self._models), default=0.0)
