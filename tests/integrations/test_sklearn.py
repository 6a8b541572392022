import pickle

import numpy as np
import pytest

pytest.importorskip("sklearn")

from sklearn.base import clone, is_classifier
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import Pipeline
from sklearn.preprocessing import FunctionTransformer
from sklearn.utils import estimator_checks

import lexattr
from lexattr.integrations.sklearn import LexattrClassifier

FORMS = {10: "Where is my {}?", 2: "Please cancel the {}", -1: "Thanks for the {}!"}
THINGS = ["card", "parcel", "refund", "order", "letter", "key"]
TEXTS = [form.format(thing) for thing in THINGS for form in FORMS.values()]
LABELS = list(FORMS) * len(THINGS)


def test_it_is_the_classifier_with_labels_of_any_kind():
    estimator = LexattrClassifier().fit(TEXTS, LABELS)
    samples = {str(label): [FORMS[label].format(thing) for thing in THINGS] for label in sorted(FORMS)}
    assert estimator.classifier_ == lexattr.Classifier.train(samples, method="phrase")
    for each in estimator, pickle.loads(pickle.dumps(estimator)):
        assert each.classes_.tolist() == [-1, 2, 10]
        assert (
            each.predict(TEXTS).tolist() == each.classes_[each.predict_proba(TEXTS).argmax(axis=1)].tolist() == LABELS
        )
    assert np.exp(estimator.predict_log_proba(TEXTS)) == pytest.approx(estimator.predict_proba(TEXTS))
    assert (estimator.predict([]).shape, estimator.predict_proba([]).shape) == ((0,), (0, 3))
    assert LexattrClassifier().fit(TEXTS, np.array(LABELS) > 0).predict(TEXTS[1:3]).tolist() == [True, False]


def test_pipelines_and_searches():
    pipeline = Pipeline([("upper", FunctionTransformer(np.char.upper)), ("label", LexattrClassifier())])
    assert is_classifier(clone(pipeline))
    assert cross_val_score(pipeline, TEXTS, LABELS, cv=2, error_score="raise").tolist() == [1, 1]
    grid = {"label__method": ["phrase", "ppm"]}
    search = GridSearchCV(pipeline, grid, cv=2, scoring="neg_log_loss", error_score="raise").fit(TEXTS, LABELS)
    assert len(set(search.cv_results_["mean_test_score"])) == 2
    assert search.predict(["where is it?"]).tolist() == [10]


def test_columns():
    pandas = pytest.importorskip("pandas")
    table = pandas.DataFrame({"text": TEXTS, "label": list(map(str, LABELS))}, index=range(len(TEXTS), 0, -1))
    for texts in table["text"], table[["text"]], np.array(TEXTS):
        assert LexattrClassifier(threads=2).fit(texts, table["label"]).score(texts, table["label"]) == 1
    arrow = pytest.importorskip("pyarrow").table({"text": TEXTS})
    assert LexattrClassifier().fit(arrow, LABELS).predict(arrow["text"]).tolist() == LABELS
    with pytest.raises(ValueError, match=r"one column of raw texts, but its shape is \(18, 2\)"):
        LexattrClassifier().fit(table, LABELS)


@pytest.mark.parametrize(
    ("texts", "labels", "error", "message"),
    [
        ("ab", [0, 1], TypeError, "X must be a sequence of texts, not str"),
        ({"a": "text", "b": "text"}, [0, 1], TypeError, "X must be a sequence of texts, not dict"),
        (["a", "b"], ["late", None], ValueError, r"y\[1\] is missing"),
        (["a", "b"], ["late", np.nan], ValueError, r"y\[1\] is missing"),
        (["a", "b"], np.ma.array([0, 1], mask=[0, 1]), ValueError, r"y\[1\] is missing"),
        (["a", None], [0, 1], TypeError, r"X\[1\] must be str"),
        (["a", "b"], [0], ValueError, "inconsistent numbers"),
        (["a", "b"], [0.5, 1.5], ValueError, "Unknown label type"),
    ],
)
def test_bad_input(texts, labels, error, message):
    with pytest.raises(error, match=message):
        LexattrClassifier().fit(texts, labels)


@pytest.mark.parametrize(
    "check", ["parameters_default_constructible", "no_attributes_set_in_init", "get_params_invariance", "set_params"]
)
def test_the_checks_of_scikit_learn_that_need_no_numbers(check):
    getattr(estimator_checks, f"check_{check}")("LexattrClassifier", LexattrClassifier())


def test_it_must_be_fitted():
    with pytest.raises(NotFittedError):
        LexattrClassifier().predict(["a"])
