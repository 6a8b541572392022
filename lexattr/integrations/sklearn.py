"""A scikit-learn estimator that takes raw texts."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_consistent_length, check_is_fitted, column_or_1d

from lexattr._models.classifier import Classifier
from lexattr._models.missing import is_missing
from lexattr._models.model import Text, text_bytes
from lexattr._support.threads import count_threads
from lexattr.methods._codec import Method

__all__ = ["LexattrClassifier"]


class LexattrClassifier(ClassifierMixin, BaseEstimator):  # type: ignore[misc]
    """Stands in for a vectorizer and a classifier together. `X` is a sequence of texts, or a table of one column.

    After `fit`, `classifier_` is the `lexattr.Classifier`, whose labels are those of `classes_` as `str`.
    """

    def __init__(self, method: str | Method = "phrase", level: int = 6, threads: int = 1) -> None:
        self.method = method
        self.level = level
        self.threads = threads

    def fit(self, X: Iterable[Text], y: ArrayLike) -> "LexattrClassifier":
        count_threads(self.threads)
        texts, labels = _texts(X), column_or_1d(y, warn=True)
        check_consistent_length(texts, labels)
        # Among strings, numpy has made a NaN into "nan", and it has dropped any mask.
        given: list[object] = np.ma.asarray(y, dtype=object).ravel().tolist()
        if (row := next((row for row, label in enumerate(given) if is_missing(label)), None)) is not None:
            raise ValueError(f"y[{row}] is missing; drop the texts that have no label")
        check_classification_targets(labels)
        classes, numbers = np.unique(labels, return_inverse=True)
        groups: list[list[bytes]] = [[] for _ in classes]
        for text, number in zip(texts, numbers, strict=True):
            groups[number].append(text)
        samples = dict(zip(map(str, classes), groups, strict=True))
        self.classifier_ = Classifier.train(samples, method=self.method, level=self.level)
        self.classes_: NDArray[Any] = classes
        return self

    def predict(self, X: Iterable[Text]) -> NDArray[Any]:
        check_is_fitted(self)
        numbers = {label: number for number, label in enumerate(self.classifier_.labels)}
        labels = self.classifier_.predict_many(_texts(X), threads=self.threads)
        return self.classes_.take([numbers[label] for label in labels])

    def predict_proba(self, X: Iterable[Text]) -> NDArray[np.float64]:
        check_is_fitted(self)
        rows = [list(self.classifier_.probabilities(text).values()) for text in _texts(X)]
        return np.array(rows, np.float64).reshape(-1, len(self.classes_))

    def predict_log_proba(self, X: Iterable[Text]) -> NDArray[np.float64]:
        with np.errstate(divide="ignore"):
            return np.log(self.predict_proba(X))

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.string = tags.input_tags.one_d_array = True
        tags.input_tags.two_d_array = False
        return tags


def _texts(column: Any) -> list[bytes]:
    shape = getattr(column, "shape", ())
    if len(shape) > 1:
        if shape[1:] != (1,):
            raise ValueError(f"X must be one column of raw texts, but its shape is {shape}; no vectorizer is needed")
        column = np.asarray(column)[:, 0]
    elif hasattr(column, "to_pylist"):
        column = column.to_pylist()
    elif isinstance(column, str | bytes | Mapping) or not isinstance(column, Iterable):
        raise TypeError(f"X must be a sequence of texts, not {type(column).__name__}")
    return [text_bytes(text, f"X[{number}]") for number, text in enumerate(column)]
