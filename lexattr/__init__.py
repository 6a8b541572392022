"""Compress, score and link natural-language text."""

import importlib as _importlib
import typing as _typing

from lexattr import methods
from lexattr._backend import backend
from lexattr._errors import LexattrError
from lexattr._io.analysis import Analysis, analyze
from lexattr._io.oneshot import compress, decompress
from lexattr._support import former_homes as _former_homes

__version__ = "1.1.0"

_former_homes.install()

# Imported on first use, so that a program that only compresses starts quickly.
_LAZY = {
    "Compressor": "_io.streams",
    "Decompressor": "_io.streams",
    "LexattrFile": "_io.file",
    "open": "_io.file",
    "Piece": "_io.recovery",
    "recover": "_io.recovery",
    "Model": "_models.model",
    "train": "_models.training",
    "ExtensionModel": "_models.extension_model",
    "Extensions": "_models.extension_model",
    "Classifier": "_models.classifier",
    "load": "_load",
    "Collocation": "_linking.linker",
    "Linker": "_linking.linker",
    "Link": "_linking.linkage",
    "Linkage": "_linking.linkage",
}

__all__ = [
    "Analysis",
    "Classifier",
    "Collocation",
    "Compressor",
    "Decompressor",
    "ExtensionModel",
    "Extensions",
    "LexattrError",
    "LexattrFile",
    "Link",
    "Linkage",
    "Linker",
    "Model",
    "Piece",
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
    from lexattr._io.file import LexattrFile, open
    from lexattr._io.recovery import Piece, recover
    from lexattr._io.streams import Compressor, Decompressor
    from lexattr._linking.linkage import Link, Linkage
    from lexattr._linking.linker import Collocation, Linker
    from lexattr._load import load
    from lexattr._models.classifier import Classifier
    from lexattr._models.extension_model import ExtensionModel, Extensions
    from lexattr._models.model import Model
    from lexattr._models.training import train
else:

    def __getattr__(name: str) -> object:
        if name not in _LAZY:
            raise AttributeError(f"module 'lexattr' has no attribute {name!r}")
        globals()[name] = getattr(_importlib.import_module(f"lexattr.{_LAZY[name]}"), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted({*globals(), *_LAZY})
