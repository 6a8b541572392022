# distutils: define_macros = LX_PORTABLE
"""The mix walk in plain C, which the vector forms are tested against."""

include "walk.pxi"
