import io
import pickle
import struct

import pytest
from helpers import METHODS

import lexattr
from lexattr import Classifier, LexattrError
from lexattr._models import modelfile

SAMPLES = {
    "English": ["the cat sat on the mat", "where is the other house", "it is the end of the road"],
    "Deutsch": ["die Katze sitzt auf der Matte", "wo ist das andere Haus", "das ist das Ende der Straße"],
    "русский\n": ["кошка сидит на ковре", "где другой дом", "это конец дороги"],
}


@pytest.fixture(scope="module")
def classifier():
    return Classifier.train(SAMPLES, method="ppm")


@pytest.mark.parametrize("method", [method for method in METHODS if method != "phrase"])
def test_the_shortest_code_wins(method, backend):
    classifier = Classifier.train({label: iter(texts * 3) for label, texts in SAMPLES.items()}, method=method)
    texts = ["where is the cat", "wo ist die Katze", "где кошка".encode()]
    assert list(map(classifier.predict, texts)) == list(SAMPLES)
    bits = {label: model.bits(texts[1]) for label, model in classifier.models.items()}
    assert classifier.rank(texts[1]) == [(label, bits[label] - bits["Deutsch"]) for label in sorted(bits, key=bits.get)]


def test_a_tie_goes_to_the_first_label(classifier):
    twins = Classifier(dict.fromkeys("ba", classifier.models["English"]))
    assert twins.rank("text") == [("b", 0), ("a", 0)]
    assert twins != Classifier(dict.fromkeys("ab", classifier.models["English"]))


def test_saving_and_pickling(classifier, tmp_path):
    classifier.save(tmp_path / "languages.lxm")
    for revived in (lexattr.load(tmp_path / "languages.lxm"), pickle.loads(pickle.dumps(classifier))):
        assert (revived, hash(revived)) == (classifier, hash(classifier))
        assert revived.rank("das Haus") == classifier.rank("das Haus")


def test_it_cannot_be_changed(classifier):
    models = dict(classifier.models)
    built = Classifier(models)
    models.clear()
    assert built == classifier
    with pytest.raises(TypeError):
        built.models["new"] = None
    with pytest.raises(AttributeError, match="cannot be changed"):
        built.models = {}


def test_a_malformed_body_is_refused_despite_good_checksums():
    model = lexattr.train(["a"], method="ppm")

    def entry(label):
        return struct.pack("<IQ", len(label), len(model._body())) + label + model._body()

    def load(body):
        return lexattr.load(io.BytesIO(modelfile.wrap(modelfile.Kind.CLASSIFIER, body)))

    assert load(entry(b"a") + entry(b"")) == Classifier({"a": model, "": model})
    cuts = [entry(b"a")[:size] for size in range(len(entry(b"a")))]
    for body in [*cuts, entry(b"a") + b"\0", entry(b"a") * 2, entry(b"\xff")]:
        with pytest.raises(LexattrError, match="damaged"):
            load(body)


@pytest.mark.parametrize(
    ("samples", "error", "message"),
    [
        ([("a", ["text"])], TypeError, "must be a mapping"),
        ({}, ValueError, "at least one label"),
        ({1: ["text"]}, TypeError, "a label must be str, not 1"),
        ({"a": ["text"], "b": "text"}, TypeError, "the samples of label 'b' must be an iterable of texts"),
        ({"a": ["text"], "b": []}, ValueError, "label 'b': there are no samples"),
    ],
)
def test_bad_samples(samples, error, message):
    with pytest.raises(error, match=message):
        Classifier.train(samples, method="ppm")


def test_the_constructor_takes_models_not_samples():
    with pytest.raises(TypeError, match=r"see Classifier\.train"):
        Classifier(SAMPLES)
