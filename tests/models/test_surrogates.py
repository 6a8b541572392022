"""Half of a surrogate pair, as `json.loads` returns it from text that was cut inside an emoji."""

import io
import json
import pickle

import pytest
from helpers import METHODS

import lexattr
from lexattr.grammar import TextGrammar
from lexattr.methods import PPM, Grammar

CUT = json.loads('"so happy \\ud83d"')
TEXTS = [CUT, "\ud83d", "\ude00 and on", "caf\udce9", "\ud83d" + "\ude00"]


def saved_and_loaded(trained):
    file = io.BytesIO()
    trained.save(file)
    return lexattr.load(io.BytesIO(file.getvalue()))


@pytest.mark.parametrize("method", [*METHODS, PPM(unit="char"), Grammar(unit="char")], ids=str)
def test_models(method, backend):
    model = lexattr.train(TEXTS * 2, method=method)
    assert model == lexattr.train([text.encode(errors="surrogatepass") for text in TEXTS * 2], method=method)
    for text in TEXTS:
        assert model.unpack(model.pack(text)).decode(errors="surrogatepass") == text
        pieces, bits = zip(*model.surprisal(text), strict=True)
        assert ("".join(pieces), sum(bits)) == (text, pytest.approx(model.bits(text), abs=0.01))


def test_an_extension_model_s_histories():
    model = lexattr.train([f"{CUT}!"] * 50, method="extension")
    assert next(iter(model.distribution(CUT))) == b"!"
    assert model.extensions(CUT) == model.extensions(b"so happy \xed\xa0\xbd")


def test_classifiers_and_their_labels():
    classifier = lexattr.Classifier.train({text: [text] * 9 for text in TEXTS}, method="ppm")
    for each in classifier, saved_and_loaded(classifier), pickle.loads(pickle.dumps(classifier)):
        assert [each.predict(text) for text in TEXTS] == TEXTS


@pytest.mark.parametrize("preset", ["syntax", "paper"])
def test_linkers(preset, backend):
    linker = saved_and_loaded(lexattr.Linker.train([*TEXTS, ["a\ud83d", "b"]] * 5, preset=preset))
    assert linker.attraction("a\ud83d", "b") > 0
    assert ("a\ud83d", "b") in [pair[:2] for pair in linker.collocations()]
    for linkage in linker.link(CUT)[0], linker.link_words(CUT.split()):
        assert linkage.text == CUT
        assert all(b"\\ud83d" in form.encode() for form in (str(linkage), linkage.to_conllu(), linkage.to_svg()))


@pytest.mark.parametrize("text", TEXTS, ids=ascii)
def test_grammars(text, backend):
    grammar = pickle.loads(pickle.dumps(TextGrammar.learn(f"{text}{text}x" * 5, passes=2)))
    symbols = grammar.rewrite(text * 2)
    assert len(symbols) < 2 * len(text)
    assert grammar.expand(symbols) == grammar.hierarchy(text * 2).translate({91: None, 93: None}) == text * 2
