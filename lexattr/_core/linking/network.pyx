"""A small network that scores every link of a sentence, in integer arithmetic."""

include "network.pxi"

from importlib import import_module

from lexattr._core.common.runtime import VECTOR_PATHS

Network = import_module(f"{__name__}_avx2").CompiledNetwork if "avx2" in VECTOR_PATHS else CompiledNetwork
