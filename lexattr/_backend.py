"""Chooses between the compiled kernels and their pure Python reference.

Callers write `_backend.ppm.Name` at the point of use. Each kernel is imported when first asked for.
"""

import importlib
import os
import warnings
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from lexattr._core import characters as characters
    from lexattr._core import extension_description as extension_description
    from lexattr._core import extension_select as extension_select
    from lexattr._core import extension_text as extension_text
    from lexattr._core import extension_tree as extension_tree
    from lexattr._core import fixedpoint as fixedpoint
    from lexattr._core import grammar as grammar
    from lexattr._core import mix_characters as mix_characters
    from lexattr._core import mix_classes as mix_classes
    from lexattr._core import mix_features as mix_features
    from lexattr._core import mix_numbers as mix_numbers
    from lexattr._core import mix_snapshot as mix_snapshot
    from lexattr._core import mix_symbols as mix_symbols
    from lexattr._core import mix_tokens as mix_tokens
    from lexattr._core import mix_tree as mix_tree
    from lexattr._core import mix_words as mix_words
    from lexattr._core import pairs as pairs
    from lexattr._core import planar as planar
    from lexattr._core import ppm as ppm
    from lexattr._core import projective as projective
    from lexattr._core import rangecoder as rangecoder
    from lexattr._core import successors as successors
    from lexattr._core import terms as terms
    from lexattr._core import wordtree as wordtree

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
