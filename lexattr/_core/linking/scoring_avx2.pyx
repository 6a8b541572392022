"""The network in AVX2, which setup.py turns on for this file alone."""

include "scoring.pxi"
