"""Keeps the private modules that pickles of 1.0 name importable. Each is a stand-in for a few public names."""

import sys
from types import ModuleType

# The names that each module had, and what they are called in `lexattr`.
_FORMER_HOMES = {
    "lexattr._analysis": {"analyze": "analyze"},
    "lexattr._classifier": {"Classifier": "Classifier"},
    "lexattr._extension_model": {"ExtensionModel": "ExtensionModel", "Extensions": "Extensions"},
    "lexattr._file": {"LexattrFile": "LexattrFile", "open": "open"},
    "lexattr._model": {"Model": "Model", "train": "train"},
    "lexattr._oneshot": {"compress": "compress", "decompress": "decompress"},
    "lexattr._recovery": {"Piece": "Piece", "recover": "recover"},
    "lexattr._saved": {"Saved": "Model"},
    "lexattr._streams": {"Compressor": "Compressor", "Decompressor": "Decompressor"},
}


class _FormerHome(ModuleType):
    def __getattr__(self, name: str) -> object:
        if name not in _FORMER_HOMES[self.__name__]:
            raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")
        return getattr(sys.modules["lexattr"], _FORMER_HOMES[self.__name__][name])


def install() -> None:
    """An import looks in `sys.modules` again once the parent package has run, so this is in time."""
    sys.modules.update({name: _FormerHome(name) for name in _FORMER_HOMES})
