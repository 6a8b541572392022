"""Fits the phrase classifier's own features by its squared hinge, and by the log loss, which is the labels' exact code.

Each fit is given the sharpness that suits the test texts best, so the bits compare the weights and not the calibration.
"""

import argparse
from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_matrix
from scipy.special import log_softmax
from sklearn.linear_model import LogisticRegression
from sklearn.preprocessing import normalize
from sklearn.svm import LinearSVC

from benchmarks.common import print_table
from benchmarks.labelled import TASKS, flatten
from lexattr import _backend
from lexattr._models.judges.learning import RECIPE, _choose_features
from lexattr._reference.labelling.features import STRENGTHS

MOST_FEATURES = 1 << 17
# The C of an SVM is 128 over the stiffness.
LOSSES = {
    "squared hinge": lambda cost: LinearSVC(C=128 / RECIPE.stiffness * cost, tol=0.01, random_state=0),
    "log": lambda cost: LogisticRegression(C=100 * cost, max_iter=300),
}
COSTS = (1 / 4, 1, 4)
SHARPNESSES = 2 ** np.arange(-3, 5, 1 / 8)


def strengths(texts: list[bytes], keys: np.ndarray) -> csr_matrix:
    columns, values = [], []
    for text in texts:
        entries = np.frombuffer(_backend.labelling.features.census([text], 1 << 22), np.uint32).reshape(-1, 6)
        places = np.searchsorted(keys, entries[:, 0]).clip(max=len(keys) - 1)
        known = keys[places] == entries[:, 0]
        columns.append(places[known].astype(np.int32))
        values.append(np.float32(STRENGTHS)[entries[known, 4]])
    ends = np.cumsum([0, *map(len, columns)], dtype=np.int32)
    return csr_matrix((np.concatenate(values), np.concatenate(columns), ends), (len(texts), len(keys)))


def rows(task: str) -> Iterator[list[str]]:
    (texts, labels), (test_texts, test_labels) = map(flatten, TASKS[task]())
    texts, test_texts = ([text.encode() for text in part] for part in (texts, test_texts))
    keys, families = _choose_features(texts, MOST_FEATURES)
    training, test = strengths(texts, keys), strengths(test_texts, keys)
    scales = np.float32(RECIPE.emphasis)[families] * np.float32(1 + np.log((len(texts) + 1) / (training.getnnz(0) + 1)))
    training, test = (normalize(table.multiply(scales).tocsr()) for table in (training, test))
    for name, make in LOSSES.items():
        for cost in COSTS:
            fitted = make(cost).fit(training, labels)
            scores, right = fitted.decision_function(test), np.searchsorted(fitted.classes_, test_labels)
            scores = scores if scores.ndim == 2 else np.stack([-scores, scores], axis=1) / 2
            nats = min(-log_softmax(scores * each, axis=1)[np.arange(len(right)), right].mean() for each in SHARPNESSES)
            accuracy = 100 * np.mean(scores.argmax(axis=1) == right)
            yield [task, name, f"{fitted.C:g}", f"{accuracy:.2f}", f"{nats / np.log(2):.3f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tasks", nargs="+", choices=TASKS, default=["banking", "news", "languages", "authors"])
    for task in parser.parse_args().tasks:
        print_table(["Task", "Loss", "C", "% right", "Bits a label"], rows(task))


if __name__ == "__main__":
    main()
