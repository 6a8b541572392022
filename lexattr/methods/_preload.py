"""Imports ahead of time what coding would import on first use, since an interpreter that is exiting cannot."""

import codecs
import importlib
import pkgutil
from contextlib import suppress

from lexattr import _backend, _reference
from lexattr._text import utf16
from lexattr.methods._registry import NUMBERS, choose_codec


def import_all_methods() -> None:
    """All of them, with all their kernels, so that a method need not declare which others it falls back on."""
    for name in NUMBERS:
        choose_codec(name)
    # The reference's names, since some compiled modules are for other processors.
    for folder in pkgutil.iter_modules(_reference.__path__):
        for kernel in pkgutil.iter_modules(importlib.import_module(f"{_reference.__name__}.{folder.name}").__path__):
            # A few have no compiled twin.
            with suppress(ModuleNotFoundError):
                getattr(getattr(_backend, folder.name), kernel.name)
    for encoding in (utf16.LITTLE_ENDIAN, utf16.BIG_ENDIAN):
        codecs.lookup(encoding)
