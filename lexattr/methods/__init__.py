"""The options of each method. Pass one as `method=` in place of the method's name."""

import importlib as _importlib

_NAMES = ("Mix", "PPM", "Grammar", "Extension", "Attraction")


def __getattr__(name: str) -> object:
    if name not in _NAMES:
        raise AttributeError(f"module 'lexattr.methods' has no attribute {name!r}")
    return getattr(_importlib.import_module(f"lexattr.methods._{name.lower()}"), name)
