"""Stands for the build of kernel.pxi that suits this processor."""

import importlib

from lexattr._core.common.runtime import VECTOR_PATHS


def use_vector_path(name: str) -> str:
    """Choose the build that later calls use, and return the name of its instruction set."""
    if name not in VECTOR_PATHS:
        raise ValueError(f"the vector path must be one of {VECTOR_PATHS}, not {name!r}")
    build = importlib.import_module(f"{__name__}_{name}")
    globals().update({key: value for key, value in vars(build).items() if not key.startswith("_")})
    return str(build.NAME)


use_vector_path(VECTOR_PATHS[0])
