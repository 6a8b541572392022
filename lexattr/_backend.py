"""Chooses between the compiled kernels and their pure Python reference.

Callers write `_backend.ppm.model.Name` at the point of use. Each kernel is imported when first asked for.
"""

import importlib
import os
import warnings
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from lexattr._core import attraction as attraction
    from lexattr._core import common as common
    from lexattr._core import dependent as dependent
    from lexattr._core import ensemble as ensemble
    from lexattr._core import extension as extension
    from lexattr._core import grammar as grammar
    from lexattr._core import labelling as labelling
    from lexattr._core import linking as linking
    from lexattr._core import mix as mix
    from lexattr._core import phrase as phrase
    from lexattr._core import ppm as ppm
    from lexattr._core import text as text

_PACKAGES = {"compiled": "lexattr._core", "reference": "lexattr._reference"}
_imported: set[str] = set()


def _choose() -> str:
    if os.environ.get("LEXATTR_PURE_PYTHON", "") not in ("", "0"):
        return "reference"
    try:
        importlib.import_module("lexattr._core.common.rangecoder")
    except ImportError as error:
        warnings.warn(
            f"lexattr's compiled kernels are missing ({error}), so it is using its pure Python reference, which "
            "writes the same bytes hundreds of times more slowly. To build them, install lexattr again with a C "
            "compiler. Set LEXATTR_PURE_PYTHON=1 to use the reference without this warning.",
            RuntimeWarning,
            stacklevel=2,
        )
        return "reference"
    return "compiled"


backend = _choose()


def switch(name: str) -> None:
    """Use the other back end from now on. For tests and benchmarks: kernel objects do not cross over."""
    global backend
    backend = name
    while _imported:
        del globals()[_imported.pop()]


class _Folder:
    """One back end's folder of kernels."""

    def __init__(self, package: str) -> None:
        self._package = package

    def __getattr__(self, kernel: str) -> Any:
        if kernel.startswith("_"):
            raise AttributeError(kernel)
        module = vars(self)[kernel] = importlib.import_module(f"{self._package}.{kernel}")
        return module


if not TYPE_CHECKING:

    def __getattr__(name: str) -> _Folder:
        if name.startswith("_"):
            raise AttributeError(name)
        folder = globals()[name] = _Folder(f"{_PACKAGES[backend]}.{name}")
        _imported.add(name)
        return folder
