# distutils: define_macros = LX_PORTABLE
"""The phrase kernels in plain C, which the vector forms are tested against."""

include "kernel.pxi"
