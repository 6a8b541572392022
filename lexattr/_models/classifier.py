"""Classification by code length."""

import struct
from collections.abc import Iterable, Iterator, Mapping
from operator import itemgetter
from types import MappingProxyType

from lexattr._models import modelfile
from lexattr._models.model import Model, Text, text_bytes
from lexattr._models.saved import Saved
from lexattr._models.training import check_samples, restore_model, train
from lexattr._support.losses import losses_of
from lexattr._support.public import public
from lexattr.methods._codec import Method
from lexattr.methods._registry import choose_trainer

# The sizes of a label and of its model's body, which follow in that order.
_ENTRY = struct.Struct("<IQ")


@public
class Classifier(Saved):
    """One model for each label. A text gets the label whose model codes it in the fewest bits.

    Make one with `Classifier.train`, `lexattr.load`, or from a mapping of labels to trained models.
    """

    __slots__ = ("_models",)
    _kind = modelfile.Kind.CLASSIFIER
    _models: dict[str, Model]

    def __init__(self, models: Mapping[str, Model]) -> None:
        _check_labels(models, "models")
        for label, model in models.items():
            if not isinstance(model, Model):
                raise TypeError(f"label {label!r} needs a Model, not {type(model).__name__}; see Classifier.train")
        object.__setattr__(self, "_models", dict(models))

    @classmethod
    def train(
        cls, samples: Mapping[str, Iterable[Text]], *, method: str | Method = "mix", level: int = 6
    ) -> "Classifier":
        """Train a model on each label's samples. Raise ValueError if a label has none."""
        # Every mistake that can be found before the long work is.
        choose_trainer(method, level)
        _check_labels(samples, "samples")
        for label, texts in samples.items():
            check_samples(texts, f"the samples of label {label!r}")
        models = {}
        for label, texts in samples.items():
            try:
                with losses_of(f"label {label!r}"):
                    models[label] = train(texts, method=method, level=level)
            except ValueError as error:
                if type(error) is not ValueError:
                    raise
                raise ValueError(f"label {label!r}: {error}") from error
        return cls(models)

    @property
    def models(self) -> Mapping[str, Model]:
        """Each label's model, in the order given."""
        return MappingProxyType(self._models)

    def predict(self, text: Text) -> str:
        """Return the best label. A tie goes to the one given first."""
        return self.rank(text)[0][0]

    def rank(self, text: Text) -> list[tuple[str, float]]:
        """Return every (label, margin), best first. A margin is how many more bits it needs than the best."""
        data = text_bytes(text)
        costs = sorted(((label, model.bits(data)) for label, model in self._models.items()), key=itemgetter(1))
        return [(label, bits - costs[0][1]) for label, bits in costs]

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Classifier):
            return NotImplemented
        return list(self._models.items()) == list(other._models.items())

    def __hash__(self) -> int:
        return hash(tuple(self._models.items()))

    def __repr__(self) -> str:
        return f"<lexattr.Classifier of {', '.join(map(repr, self._models))}>"

    def _body(self) -> bytes:
        parts = []
        for label, model in self._models.items():
            name, body = text_bytes(label), model._body()
            parts += [_ENTRY.pack(len(name), len(body)), name, body]
        return b"".join(parts)

    @classmethod
    def _memory(cls, body: bytes) -> int:
        return sum(Model._memory(model) for _, model in _entries(body))

    def _restore(self, body: bytes) -> None:
        Classifier.__init__(self, {label: restore_model(model) for label, model in _entries(body)})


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
        try:
            label = body[start:middle].decode(errors="surrogatepass")
        except UnicodeDecodeError:
            raise modelfile.damaged("a label is not UTF-8") from None
        if label in seen:
            raise modelfile.damaged(f"the label {label!r} comes twice")
        seen.add(label)
        yield label, body[middle:end]


def _check_labels(mapping: object, name: str) -> None:
    if not isinstance(mapping, Mapping):
        raise TypeError(f"{name} must be a mapping with a key for each label, not {type(mapping).__name__}")
    if not mapping:
        raise ValueError("a classifier needs at least one label")
    for label in mapping:
        if not isinstance(label, str):
            raise TypeError(f"a label must be str, not {label!r}")
