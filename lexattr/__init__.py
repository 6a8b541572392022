"""Compress, score and link natural-language text."""

import importlib as _importlib
import typing as _typing

from lexattr import methods
from lexattr._analysis import Analysis, analyze
from lexattr._backend import backend
from lexattr._errors import LexattrError
from lexattr._oneshot import compress, decompress

__version__ = "1.0.0"

# Imported on first use, so that a program that only compresses starts quickly.
_LAZY = {
    "Compressor": "_streams",
    "Decompressor": "_streams",
    "LexattrFile": "_file",
    "open": "_file",
    "recover": "_recovery",
    "Model": "_model",
    "train": "_model",
    "ExtensionModel": "_extension_model",
    "Classifier": "_classifier",
    "load": "_load",
    "Linker": "_linking.linker",
    "Linkage": "_linking.linkage",
}

__all__ = [
    "Analysis",
    "Classifier",
    "Compressor",
    "Decompressor",
    "ExtensionModel",
    "LexattrError",
    "LexattrFile",
    "Linkage",
    "Linker",
    "Model",
    "analyze",
    "backend",
    "compress",
    "decompress",
    "load",
    "methods",
    "open",
    "recover",
    "train",
]

if _typing.TYPE_CHECKING:
    from lexattr._classifier import Classifier
    from lexattr._extension_model import ExtensionModel
    from lexattr._file import LexattrFile, open
    from lexattr._linking.linkage import Linkage
    from lexattr._linking.linker import Linker
    from lexattr._load import load
    from lexattr._model import Model, train
    from lexattr._recovery import recover
    from lexattr._streams import Compressor, Decompressor
else:

    def __getattr__(name: str) -> object:
        if name not in _LAZY:
            raise AttributeError(f"module 'lexattr' has no attribute {name!r}")
        globals()[name] = getattr(_importlib.import_module(f"lexattr.{_LAZY[name]}"), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted({*globals(), *_LAZY})
