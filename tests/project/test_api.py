"""Pins the public interface. A line may be added to these tables, but changing one breaks somebody's program."""

import dataclasses
import importlib
import inspect
import pkgutil
import re
from functools import cache

import pytest
from stream_helpers import ROOT

import lexattr

FUNCTIONS = {
    "lexattr": [
        "analyze(data, method='mix', *, level=6)",
        "compress(data, level=6, *, method=None, model=None, threads=1, long=False)",
        "decompress(data, *, model=None, max_output=None, memlimit=None, threads=1)",
        "load(path, *, memlimit=None)",
        "open(file, mode='rb', *, level=6, method=None, model=None, threads=1, memlimit=None, long=False, "
        "encoding=None, errors=None, newline=None)",
        "recover(source, *, model=None, memlimit=None)",
        "train(samples, *, method='mix', level=6)",
    ],
    "lexattr.grammar": [],
    "lexattr.integrations": [],
    "lexattr.integrations.datasets": ["register(*, model=None)"],
    "lexattr.integrations.fsspec": ["register(*, level=6, method=None, model=None, threads=1, long=False)"],
    "lexattr.integrations.numcodecs": [],
    "lexattr.integrations.sklearn": [],
    "lexattr.integrations.smart_open": ["register(*, level=6, method=None, model=None, threads=1, long=False)"],
    "lexattr.integrations.sqlite": ["register(connection, model=None, *, name='lexattr', memlimit=None)"],
    "lexattr.integrations.zarr": [],
    "lexattr.methods": [],
}
VALUES = {"lexattr": ["backend", "methods"]}

MODEL = (
    "bits(text) id method pack(message) parameters perplexity(text) save(path) surprisal(text) "
    "unpack(packed, *, max_output=None) bits_many(texts, *, threads=1) pack_many(messages, *, threads=1) "
    "unpack_many(packed, *, threads=1, max_output=None)"
)
# Each class's members. A class that has no signature here has no public constructor.
CLASSES = {
    "lexattr.Analysis": "bits bytes terms",
    "lexattr.Classifier(models)": """
        labels models predict(text) predict_many(texts, *, threads=1) probabilities(text) rank(text) save(path)
        train(samples, *, method='mix', level=6)""",
    "lexattr.Collocation": "bits count left right",
    "lexattr.Compressor(level=6, *, method=None, model=None, threads=1, long=False)": """
        CONTINUE FLUSH_BLOCK FLUSH_FRAME compress(data, mode=0) flush(mode=2) last_mode""",
    "lexattr.Decompressor(*, model=None, memlimit=None)": "decompress(data, max_length=-1) eof needs_input unused_data",
    "lexattr.ExtensionModel": f"""
        {MODEL} description_length() distribution(history) extensions(history, *, at_start=False)""",
    "lexattr.Extensions": "at_start context negative positive",
    "lexattr.LexattrError": "model_id",
    "lexattr.LexattrFile(file, mode='r', *, level=6, method=None, model=None, threads=1, memlimit=None, "
    "long=False)": """
        FLUSH_BLOCK FLUSH_FRAME close() closed fileno() flush(mode=1) mode name peek(size=-1) read(size=-1)
        read1(size=-1) readable() readinto(buffer) readinto1(buffer) readline(size=-1) seek(offset, whence=0)
        seekable() tell() writable() write(data)""",
    "lexattr.Link": "bits left right",
    "lexattr.Linkage": "heads links offsets spaces text to_conllu() to_svg() words",
    "lexattr.Linker": """
        attraction(left, right) collocations(n=20) keeps_sentences learn(texts) link(text) link_words(words)
        merge(*others) preset save(path)
        train(texts, *, preset='syntax', max_pairs=16777215, sample_words=150000, keep_sentences=False)
        without_sentences()""",
    "lexattr.Model": MODEL,
    "lexattr.Piece": "data end error model_id offset start",
    "lexattr.grammar.Rule(parts)": "parts text",
    "lexattr.grammar.TextGrammar(passes, unit='char')": """
        expand(symbols) hierarchy(text) learn(text, *, n=2, rules=100, passes=1) passes rewrite(text) rules unit""",
    "lexattr.integrations.numcodecs.Lexattr(level=6, method='mix', options=None)": """
        codec_id decode(buf, out=None) encode(buf)""",
    "lexattr.integrations.sklearn.LexattrClassifier(method='phrase', level=6, threads=1)": """
        fit(X, y) predict(X) predict_proba(X) predict_log_proba(X)""",
    "lexattr.integrations.zarr.LexattrCodec(level=6, method='mix', options=None)": """
        compute_encoded_size(input_byte_length, chunk_spec) from_dict(data) is_fixed_size level method options
        to_dict()""",
    "lexattr.methods.Attraction(linker='exact', penalty=0.0, max_links=None, *, counting='adaptive', passes=1, "
    "unigrams='static')": "counting linker max_links passes penalty unigrams",
    "lexattr.methods.Extension(max_order=10, min_count=8, cost='mdl', *, estimator='C', symbols='any')": """
        cost estimator max_order min_count symbols""",
    "lexattr.methods.Grammar(n=2, rules=100, passes=1, order=4, unit='byte')": "n order passes rules unit",
    "lexattr.methods.Mix(level=None)": "level",
    "lexattr.methods.PPM(order=5, escape='D', unit='byte')": "escape order unit",
    "lexattr.methods.Phrase(level=None)": "level",
}


def imported(module):
    if module.startswith("lexattr.integrations."):
        library = module.rpartition(".")[2]
        pytest.importorskip(library, minversion="3" if library == "zarr" else None)
    return importlib.import_module(module)


def split(text):
    return re.findall(r"\w+(?:\(.*?\))?", text)


def locate(entry):
    """Return the module, the name and the constructor's parameters."""
    return re.fullmatch(r"([\w.]+)\.(\w+)(.*)", entry).groups()


def parameters(function):
    found = inspect.signature(function).parameters.values()
    return str(inspect.Signature([each.replace(annotation=each.empty) for each in found if each.name != "self"]))


def members(kind):
    """Those that lexattr defines, not those of another library's base class."""
    names = {name for base in kind.__mro__ if base.__module__.startswith("lexattr") for name in vars(base)}
    names |= {field.name for field in dataclasses.fields(kind)} if dataclasses.is_dataclass(kind) else set()
    # scikit-learn adds this one to every classifier.
    names -= {"set_score_request"}
    values = {name: getattr(kind, name, None) for name in names if not name.startswith("_")}
    return {name + parameters(value) if callable(value) else name for name, value in values.items()}


@cache
def reference():
    return (ROOT / "docs" / "api.md").read_text(encoding="utf-8")


def undocumented(entries):
    return [entry for entry in entries if not re.search(rf"[`.]{re.escape(entry)}`", reference())]


def test_modules():
    def public(package):
        yield package
        for found in pkgutil.iter_modules(imported(package).__path__, f"{package}."):
            if "._" not in found.name:
                yield from public(found.name) if found.ispkg else [found.name]

    assert set(public("lexattr")) == set(FUNCTIONS)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_names_and_functions(name):
    module = imported(name)
    values = {each: getattr(module, each) for each in getattr(module, "__all__", [])}
    found = [each + parameters(value) if inspect.isfunction(value) else each for each, value in values.items()]
    classes = [each for home, each, _ in map(locate, CLASSES) if home == name]
    assert sorted(found) == sorted(FUNCTIONS[name] + classes + VALUES.get(name, []))
    assert not undocumented(FUNCTIONS[name] + VALUES.get(name, []))


def test_the_packages_show_nothing_else():
    for package in lexattr, lexattr.methods:
        shown = {name for name in dir(package) if not name.startswith("_")}
        assert shown - {"grammar", "integrations"} == set(package.__all__)


@pytest.mark.parametrize("entry", CLASSES, ids=lambda entry: locate(entry)[1])
def test_classes(entry):
    module, name, constructor = locate(entry)
    kind, expected = getattr(imported(module), name), split(CLASSES[entry])
    assert members(kind) == set(expected)
    assert not constructor or parameters(kind) == constructor
    assert not undocumented([name + constructor, *([] if module == "lexattr.methods" else expected)])


def test_records():
    linker = lexattr.Linker.train(["The cat sat by the door. Dogs bark."] * 5)
    assert linker.link_words(["the", "cat"]).links[0]._fields == ("left", "right", "bits")
    assert linker.collocations(1)[0]._fields == ("left", "right", "count", "bits")
    assert members(type(next(lexattr.recover(b"")))) == {"start", "end", "data", "offset", "error", "model_id"}
    extensions = lexattr.train(["la la"], method="extension").extensions("l")
    assert members(type(extensions)) == {"context", "positive", "negative", "at_start"}


def test_modes():
    modes = lexattr.Compressor.CONTINUE, lexattr.Compressor.FLUSH_BLOCK, lexattr.Compressor.FLUSH_FRAME
    assert modes == (0, lexattr.LexattrFile.FLUSH_BLOCK, lexattr.LexattrFile.FLUSH_FRAME) == (0, 1, 2)
