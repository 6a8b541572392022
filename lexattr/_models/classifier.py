"""Classification by code length."""

import io
from collections.abc import Iterable, Mapping
from types import MappingProxyType
from typing import overload

from lexattr._models import many, modelfile
from lexattr._models.judges.judge import Judge
from lexattr._models.judges.per_label import PerLabel, train_each
from lexattr._models.judges.shared import Shared
from lexattr._models.model import Model, Text, text_bytes
from lexattr._models.saved import Saved
from lexattr._models.training import check_samples
from lexattr._support.public import public
from lexattr.methods._codec import Method
from lexattr.methods._registry import choose_codec


@public
class Classifier(Saved):
    """Gives a text the label with the shortest code.

    With `method="phrase"`, one vocabulary serves all labels. With any other, each label has a model, and the one that
    codes the text in the fewest bits wins. Make one with `Classifier.train`, `lexattr.load`, or from a mapping of
    labels to trained models.
    """

    __slots__ = ("_judge",)
    _judge: Judge

    def __init__(self, models: Mapping[str, Model]) -> None:
        _check_labels(models, "models")
        for label, model in models.items():
            if not isinstance(model, Model):
                raise TypeError(f"label {label!r} needs a Model, not {type(model).__name__}; see Classifier.train")
        object.__setattr__(self, "_judge", PerLabel(models))

    @classmethod
    def train(
        cls, samples: Mapping[str, Iterable[Text]], *, method: str | Method = "mix", level: int = 6
    ) -> "Classifier":
        """Learn from each label's samples, which are read once. Raise ValueError if a label has none.

        Try `method="phrase"` first: it is far faster and smaller than the default, and usually more accurate.
        """
        # Every mistake that can be found before the long work is.
        shared = choose_codec(method, level).name == "phrase"
        _check_labels(samples, "samples")
        for label, texts in samples.items():
            check_samples(texts, f"the samples of label {label!r}")
        if not shared:
            return cls(train_each(samples, method, level))
        # Only now, because it imports numpy.
        from lexattr._models.judges.learning import learn

        return cls._of(learn(samples))

    @property
    def labels(self) -> tuple[str, ...]:
        """In the order given."""
        return self._judge.labels

    @property
    def models(self) -> Mapping[str, Model]:
        """Each label's model, in the order given. Raise AttributeError for the phrase method, which has none."""
        if not isinstance(self._judge, PerLabel):
            raise AttributeError("a phrase classifier has one vocabulary, and no model for each label; see its labels")
        return MappingProxyType(self._judge.models)

    def predict(self, text: Text) -> str:
        """Return the best label. A tie goes to the one given first."""
        return self.labels[self._judge.best(text_bytes(text))]

    @overload
    def predict_many(self, texts: Iterable[Text], *, threads: int = 1) -> list[str]: ...
    @overload
    def predict_many(self, texts: Iterable["Text | None"], *, threads: int = 1) -> list[str | None]: ...
    def predict_many(self, texts: Iterable["Text | None"], *, threads: int = 1) -> list[str] | list[str | None]:
        """Return the best label of each text, and None for None. `threads=0` uses every core."""
        source = many.source_of(texts, "texts", text_bytes, takes_str=True)
        return many.label(self._judge.best_of_rows, self.labels, source, threads)

    def probabilities(self, text: Text) -> dict[str, float]:
        """Return how likely each label is, in the order of `labels`. Without evidence, all are about as likely."""
        return dict(zip(self.labels, self._judge.probabilities(text_bytes(text)), strict=True))

    def rank(self, text: Text) -> list[tuple[str, float]]:
        """Return every (label, margin), best first. A margin is how many more bits it needs than the best."""
        ranking = self._judge.ranking(text_bytes(text))
        return [(self.labels[label], bits - ranking[0][1]) for label, bits in ranking]

    def __eq__(self, other: object) -> bool:
        return self._judge.identity() == other._judge.identity() if isinstance(other, Classifier) else NotImplemented

    def __hash__(self) -> int:
        return hash(self._judge.identity())

    def __repr__(self) -> str:
        return f"<lexattr.Classifier of {', '.join(map(repr, self.labels))}>"

    @classmethod
    def _of(cls, judge: Judge) -> "Classifier":
        classifier = object.__new__(cls)
        object.__setattr__(classifier, "_judge", judge)
        return classifier

    @property
    def _kind(self) -> modelfile.Kind:  # type: ignore[override]
        return self._judge.kind

    def _body(self) -> bytes:
        return self._judge.body()

    @classmethod
    def _memory(cls, body: bytes) -> int:
        return PerLabel.memory(body)

    def _restore(self, body: bytes) -> None:
        object.__setattr__(self, "_judge", PerLabel.restore(body))

    def __setstate__(self, content: bytes) -> None:
        kind, body = modelfile.read(io.BytesIO(content))
        if kind not in (Shared.kind, PerLabel.kind):
            raise modelfile.damaged("it holds no Classifier")
        object.__setattr__(self, "_judge", Shared(body) if kind is Shared.kind else PerLabel.restore(body))


def _check_labels(mapping: object, name: str) -> None:
    if not isinstance(mapping, Mapping):
        raise TypeError(f"{name} must be a mapping with a key for each label, not {type(mapping).__name__}")
    if not mapping:
        raise ValueError("a classifier needs at least one label")
    for label in mapping:
        if not isinstance(label, str):
            raise TypeError(f"a label must be str, not {label!r}")
