"""The options of each method. Pass one as `method=` in place of the method's name."""

import importlib as _importlib
import typing as _typing

__all__ = ["PPM", "Attraction", "Extension", "Grammar", "Mix", "Phrase"]

if _typing.TYPE_CHECKING:
    from lexattr.methods._attraction import Attraction
    from lexattr.methods._extension import Extension
    from lexattr.methods._grammar import Grammar
    from lexattr.methods._mix import Mix
    from lexattr.methods._phrase import Phrase
    from lexattr.methods._ppm import PPM
else:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'lexattr.methods' has no attribute {name!r}")
        return getattr(_importlib.import_module(f"lexattr.methods._{name.lower()}"), name)

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})
