"""Both kinds of classifier: a model for each label, and the phrase classifier."""

from functools import partial
from unittest import mock

import lexattr
from lexattr._models import modelfile
from lexattr._models.judges import learning

from .target import Target, load, nothing_refused
from .texts import SHORT_TEXT, TEXTS


def check_answers(classifier: "lexattr.Classifier", text: bytes) -> None:
    best, chances = classifier.predict(text), classifier.probabilities(text)
    assert classifier.rank(text)[0] == (best, 0)
    assert chances[best] == max(chances.values())
    assert abs(sum(chances.values()) - 1) < 1e-9


def phrase_classifier(data: bytes) -> "lexattr.Classifier":
    """Each line is a sample, and its length chooses its label."""
    samples: dict[str, list[bytes]] = {}
    for line in data.split(b"\n"):
        samples.setdefault("é" * (len(line) % 11), []).append(line)
    return lexattr.Classifier.train(samples, method="phrase")


def train_then_classify(data: bytes) -> None:
    """If the input's length is odd, there is no room for its rarest features."""
    room = 200 if len(data) % 2 else learning._CENSUS_ROOM
    with nothing_refused(), mock.patch.object(learning, "_CENSUS_ROOM", room):
        check_answers(phrase_classifier(data[: len(data) // 2]), data)


def load_classifier(kind: modelfile.Kind, body: bytes) -> None:
    """Whatever loads must also work."""
    classifier = load(kind, body)
    with nothing_refused():
        check_answers(classifier, SHORT_TEXT)


TARGETS = {
    "load": Target(
        partial(load_classifier, modelfile.Kind.CLASSIFIER),
        lambda: [
            lexattr.Classifier.train({"la": [b"la la"], "é": [b"cat"]}, method=name)._body()
            for name in ("ppm", "extension")
        ],
    ),
    "load-phrase": Target(
        partial(load_classifier, modelfile.Kind.PHRASE_CLASSIFIER),
        lambda: [phrase_classifier(text)._body() for text in (b"a\nby", TEXTS[1])],
    ),
    "train-phrase": Target(train_then_classify, lambda: [*TEXTS[:4], TEXTS[1] + b".", b"a b, " * 300]),
}
