"""Lets a module stand for one of a kernel's builds, which are named after it and their vector path."""

import importlib
import sys

from lexattr._core.common.runtime import VECTOR_PATHS


def adopt_build(module: str, path: str = VECTOR_PATHS[0]) -> str:
    """Choose the build that later calls use, and return the name of its instruction set."""
    if path not in VECTOR_PATHS:
        raise ValueError(f"the vector path must be one of {VECTOR_PATHS}, not {path!r}")
    build = importlib.import_module(f"{module}_{path}")
    vars(sys.modules[module]).update({key: value for key, value in vars(build).items() if not key.startswith("_")})
    return str(build.NAME)
