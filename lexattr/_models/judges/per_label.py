"""One model for each label. A text gets the label whose model codes it in the fewest bits."""

import math
import string
import struct
from collections.abc import Iterable, Iterator, Mapping
from operator import itemgetter

from lexattr._models import modelfile
from lexattr._models.judges.judge import LEAST_TRUST, Judge, read_label, softmax
from lexattr._models.model import Model, Text, text_bytes
from lexattr._models.training import restore_model, train
from lexattr._reference.common.columns import Column
from lexattr._support.losses import losses_of
from lexattr.methods._codec import Method

# The sizes of a label and of its model's body, which follow in that order.
_ENTRY = struct.Struct("<IQ")

# From benchmarks/tuning/heat.py.
HEAT = 0.7
# The least share of letters in ordinary text. Every byte outside ASCII is taken for part of one.
_USUAL_LETTERS = 0.7
_NOT_LETTERS = bytes(byte for byte in range(128) if not chr(byte).isalpha())


class PerLabel(Judge):
    kind = modelfile.Kind.CLASSIFIER

    def __init__(self, models: Mapping[str, Model]) -> None:
        self.models = dict(models)
        self.labels = tuple(models)

    @classmethod
    def restore(cls, body: bytes) -> "PerLabel":
        return cls({label: restore_model(model) for label, model in _entries(body)})

    @staticmethod
    def memory(body: bytes) -> int:
        return sum(Model._memory(model) for _, model in _entries(body))

    def best(self, text: bytes) -> int:
        return self.ranking(text)[0][0]

    def best_of_rows(self, column: Column) -> list[int]:
        # A model reads all the rows in turn, while its tables are in the cache.
        by_label = [memoryview(model._coder.measure_rows(column)).cast("d") for model in self.models.values()]
        return [bits.index(min(bits)) for bits in zip(*by_label, strict=True)]

    def ranking(self, text: bytes) -> list[tuple[int, float]]:
        return sorted(enumerate(self._bits(text)), key=itemgetter(1))

    def probabilities(self, text: bytes) -> list[float]:
        return tempered(self._bits(text), text)

    def body(self) -> bytes:
        parts = []
        for label, model in self.models.items():
            name, body = text_bytes(label), model._body()
            parts += [_ENTRY.pack(len(name), len(body)), name, body]
        return b"".join(parts)

    def identity(self) -> object:
        return tuple(self.models.items())

    def _bits(self, text: bytes) -> list[float]:
        return [model.bits(text) for model in self.models.values()]


def tempered(bits: list[float], text: bytes, heat: float = HEAT) -> list[float]:
    """Return the labels' probabilities. No texts were held out to fit these, so the rule is fixed, and cautious.

    Models disagree by chance, and by more on a text with more bits. About digits and signs they say little.
    """
    visible = text.translate(None, string.whitespace.encode())
    letters = len(visible.translate(None, _NOT_LETTERS)) / (len(visible) or 1)
    trust = max(min(1.0, letters / _USUAL_LETTERS) ** 4, LEAST_TRUST)
    return softmax([-each * trust / max(1.0, heat * math.sqrt(min(bits))) for each in bits])


def train_each(samples: Mapping[str, Iterable[Text]], method: str | Method, level: int) -> dict[str, Model]:
    models = {}
    for label, texts in samples.items():
        try:
            with losses_of(f"label {label!r}"):
                models[label] = train(texts, method=method, level=level)
        except ValueError as error:
            if type(error) is not ValueError:
                raise
            raise ValueError(f"label {label!r}: {error}") from error
    return models


def _entries(body: bytes) -> Iterator[tuple[str, bytes]]:
    """Yield each label, and its model's body."""
    seen: set[str] = set()
    end = 0
    while end < len(body) or not seen:
        start = end + _ENTRY.size
        if start > len(body):
            raise modelfile.damaged("a label is cut short")
        name_size, model_size = _ENTRY.unpack_from(body, end)
        middle, end = start + name_size, start + name_size + model_size
        if end > len(body):
            raise modelfile.damaged("a label is cut short")
        yield read_label(body[start:middle], seen), body[middle:end]
