# distutils: define_macros = LX_PORTABLE
"""The ensemble in plain C, which the vector forms are tested against."""

include "kernel.pxi"
