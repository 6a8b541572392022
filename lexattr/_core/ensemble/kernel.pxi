# The whole ensemble, as one unit so that its steps are inlined. It is built once for each form of lanes.h.
#
# No access is checked. `Plan.check` holds a plan to the sizes below, a hashed offset is masked, and a node's number
# comes from the tree. words.pxi says how else a payload can reach an index.

from lexattr._core.common.lanes cimport LANES_NAME

cdef enum:
    MAX_LANES = 32
    MAX_SELECTORS = 8
    MAX_UNITS = 32
    MAX_ATTRACTORS = 40
    MAX_DIMENSIONS = 64
    MAX_SPAN = 1024
    MAX_RIVALS = 32
    MAX_CACHES = 4
    MAX_RECALLS = 4
    MAX_RECALLED = 256
    KIN = 4

include "arithmetic.pxi"
include "vectors.pxi"
include "caches.pxi"
include "recall.pxi"
include "attraction.pxi"
include "targets.pxi"
include "pairs.pxi"
include "mixer.pxi"
include "steering.pxi"
include "lexicon.pxi"
include "features.pxi"
include "symbols.pxi"
include "words.pxi"

NAME = LANES_NAME.decode("ascii")
