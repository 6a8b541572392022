"""The ensemble in AVX2, which setup.py turns on for this file alone."""

include "kernel.pxi"
