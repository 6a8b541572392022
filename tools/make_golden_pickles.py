"""Pickles one of everything public, into a new folder of tests/golden/pickles named for the installed release.

It uses public names alone. `expected.json` describes what was pickled.
"""

import dataclasses
import json
import pickle
import sys
from functools import partial
from pathlib import Path

import lexattr
from lexattr.grammar import TextGrammar
from lexattr.integrations import fsspec, numcodecs
from lexattr.methods import PPM, Attraction, Extension, Grammar, Mix, Phrase

PICKLES = Path(__file__).resolve().parents[1] / "tests" / "golden" / "pickles"
# The oldest and the newest. They differ in how they name classes and methods.
PROTOCOLS = (0, 5)
SAMPLES = ["The miller sat by the door.", "The cat sat by the miller.", "Zoë counted the goats twice."] * 4
# What stands for an object that is not a record, or for a record that has gained fields.
MEMBERS = {
    "Classifier": ["models"],
    "ExtensionModel": ["id", "method"],
    "Lexattr": ["level", "method", "options"],
    "LexattrError": ["args"],
    "Linkage": ["words", "links", "heads", "spaces"],
    "Linker": ["preset"],
    "Model": ["id", "method"],
    "Piece": ["start", "end", "data", "offset", "error"],
    "TextGrammar": ["passes", "unit"],
    "method": ["__self__", "__name__"],
    "partial": ["func", "keywords"],
}


def objects() -> dict[str, object]:
    model = lexattr.train(SAMPLES, method=PPM(order=2))
    extension_model = lexattr.train(SAMPLES, method=Extension(min_count=2))
    linker = lexattr.Linker.train(SAMPLES)
    linkage = linker.link(SAMPLES[0])[0]
    public = [getattr(lexattr, name) for name in lexattr.__all__]
    return {
        "analysis": lexattr.analyze(" ".join(SAMPLES).encode(), "ppm"),
        "classifier": lexattr.Classifier({"ppm": model, "extension": extension_model}),
        "collocations": linker.collocations(3),
        "error": lexattr.LexattrError("the data is cut short"),
        "extension-model": extension_model,
        "extensions": extension_model.extensions("th"),
        "grammar": TextGrammar.learn(" ".join(SAMPLES), rules=3, passes=2),
        "linkage": linkage,
        "linker": linker,
        "links": linkage.links,
        "model": model,
        "numcodecs": numcodecs.Lexattr(3, "ppm", {"order": 2}),
        "options": [Mix(9), PPM(3, "C"), Grammar(n=3), Extension(cost=4), Attraction(penalty=1.5)],
        "phrase-options": [Phrase(), Phrase(1)],
        "pieces": list(lexattr.recover(lexattr.compress(b"saved") + b"lost")),
        # What a task queue or a process pool is sent.
        "functions": [*filter(callable, public), fsspec.register, partial(lexattr.compress, level=9)],
        "methods": [
            *(model.pack, lexattr.Model.pack, lexattr.Model.save, lexattr.ExtensionModel.distribution),
            *(lexattr.Classifier.train, lexattr.Classifier.predict, lexattr.Linker.link, lexattr.Linkage.to_conllu),
            *(lexattr.Compressor.compress, lexattr.Decompressor.decompress, lexattr.LexattrFile.read),
        ],
    }


def describe(value: object) -> object:
    """Return what JSON can hold of a value's type and public content."""
    kind = type(value).__name__
    if kind in MEMBERS:
        names = MEMBERS[kind]
    elif isinstance(value, type) or kind == "function":
        return {"named": value.__name__}
    elif dataclasses.is_dataclass(value):
        names = [field.name for field in dataclasses.fields(value)]
    elif hasattr(value, "_fields"):
        names = value._fields
    elif hasattr(value, "items"):
        return [[describe(key), describe(item)] for key, item in value.items()]
    elif isinstance(value, list | tuple):
        return list(map(describe, value))
    else:
        return repr(value)
    return {"type": kind} | {name: describe(getattr(value, name)) for name in names}


def main() -> None:
    folder = PICKLES / lexattr.__version__
    if folder.exists():
        sys.exit(f"{folder} exists, and a release's golden files never change")
    made = objects()
    folder.mkdir(parents=True)
    for name, value in made.items():
        for protocol in PROTOCOLS:
            (folder / f"{name}.{protocol}.pickle").write_bytes(pickle.dumps(value, protocol))
    lines = ",\n".join(f"{json.dumps(name)}: {json.dumps(describe(value))}" for name, value in made.items())
    (folder / "expected.json").write_bytes(f"{{\n{lines}\n}}\n".encode())


if __name__ == "__main__":
    main()
