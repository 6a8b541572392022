"""Chooses between the compiled kernels and their pure Python reference.

Callers write `_backend.ppm.Name` at the point of use. Each kernel is imported when first asked for.
"""

import importlib
import os
import warnings
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from lexattr._core import fixedpoint as fixedpoint
    from lexattr._core import rangecoder as rangecoder

_PACKAGES = {"compiled": "lexattr._core", "reference": "lexattr._reference"}
_imported: set[str] = set()


def _choose() -> str:
    if os.environ.get("LEXATTR_PURE_PYTHON", "") not in ("", "0"):
        return "reference"
    try:
        importlib.import_module("lexattr._core.rangecoder")
    except ImportError as error:
        warnings.warn(
            f"lexattr's compiled kernels are missing ({error}), so it is using its pure Python reference, which "
            "writes the same bytes hundreds of times more slowly. In a checkout, run `pip install -e .` to build "
            "them. Set LEXATTR_PURE_PYTHON=1 to use the reference without this warning.",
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


def __getattr__(kernel: str) -> Any:
    if kernel.startswith("_"):
        raise AttributeError(kernel)
    module = globals()[kernel] = importlib.import_module(f"{_PACKAGES[backend]}.{kernel}")
    _imported.add(kernel)
    return module
