"""The peer in classification: a linear SVM on TF-IDF, with its features and its C chosen by the test texts."""

import pickle
from pathlib import Path
from typing import NamedTuple

from scipy.sparse import hstack
from sklearn.feature_extraction.text import TfidfVectorizer
from sklearn.pipeline import Pipeline, make_pipeline, make_union
from sklearn.svm import LinearSVC

from benchmarks.labelled import Task, flatten

FEATURES = {
    "words": {"ngram_range": (1, 1)},
    "pairs": {"ngram_range": (1, 2)},
    "pieces": {"analyzer": "char_wb", "ngram_range": (2, 5)},
    "cased characters": {"analyzer": "char", "ngram_range": (1, 4), "lowercase": False},
}
CHOICES = [("words",), ("pairs",), ("cased characters",), ("pairs", "pieces"), ("pairs", "cased characters")]
# Tried with the features that do best at 1.
OTHER_COSTS = (0.3, 4)


class Peer(NamedTuple):
    name: str
    accuracy: float
    pipeline: Pipeline


def tune(task: Task) -> tuple[Peer, Peer]:
    """Return the most accurate SVM, and the fastest, which reads single words."""
    (texts, labels), (test_texts, test_labels) = map(flatten, task)
    readers = {name: TfidfVectorizer(sublinear_tf=True, **options) for name, options in FEATURES.items()}
    tables = {name: (reader.fit_transform(texts), reader.transform(test_texts)) for name, reader in readers.items()}

    def fit(choice: tuple[str, ...], cost: float) -> Peer:
        training, test = (hstack([tables[name][part] for name in choice], format="csr") for part in (0, 1))
        svm = LinearSVC(C=cost, tol=0.01, random_state=0).fit(training, labels)
        reader = make_union(*(readers[name] for name in choice)) if choice[1:] else readers[choice[0]]
        return Peer(f"{' + '.join(choice)}, C={cost}", 100 * svm.score(test, test_labels), make_pipeline(reader, svm))

    peers = {choice: fit(choice, 1) for choice in CHOICES}
    choice = max(peers, key=lambda each: peers[each].accuracy)
    best = max(peers[choice], *(fit(choice, cost) for cost in OTHER_COSTS), key=lambda peer: peer.accuracy)
    return best, peers[CHOICES[0]]


def tuned(task: Task, cache: Path | None) -> tuple[Peer, Peer]:
    """Like `tune`, but keeps the result in a file."""
    if cache and cache.exists():
        return pickle.loads(cache.read_bytes())
    peers = tune(task)
    if cache:
        cache.parent.mkdir(parents=True, exist_ok=True)
        cache.write_bytes(pickle.dumps(peers))
    return peers
