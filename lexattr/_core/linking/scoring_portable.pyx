# distutils: define_macros = LX_PORTABLE
"""The network in plain C, which the vector forms are tested against."""

include "scoring.pxi"
