# A symbol model's memory, shared by mix_symbols, which owns it, and by each build of walk.pxi.

from libc.stdint cimport int32_t, uint8_t, uint16_t, uint32_t

from lexattr._core.mix.tree cimport Node
from lexattr._core.common.rangecoder cimport Coder


cdef enum:
    MAX_LANES = 32
    MAX_SELECTORS = 4
    MAX_ATTRACTORS = 32
    MAX_DIMENSIONS = 64
    LANE_GROUP = 8
    MAX_GROUPS = 4
    MAX_VECTOR_GROUPS = 8
    ROW_SIZE = 8
    EVIDENCE_BITS = 12
    HISTORY_STATES = 256
    HISTORY_SETS = 128
    SETS = 256
    MAX_LESSONS = 32
    LESSON_HEAD = 8
    LONGEST_LESSON = LESSON_HEAD + 3 * MAX_LANES
    TRAIL_ITEMS = LONGEST_LESSON * (MAX_LESSONS + 1)
    DEEP_RARITY = 7
    RUN_LEVELS = 40


# Where its features lie in an array whose first item is always 0, and the lane that it serves.
cdef struct Context:
    uint8_t[3] features
    uint8_t salt


# Eight lanes' constants. A lane reads entry base + ((key ^ node) & mask), plus its state if it is a history.
cdef struct LaneGroup:
    int32_t[2][LANE_GROUP] base  # At shallow nodes, and at deep ones.
    int32_t[LANE_GROUP] mask
    int32_t[LANE_GROUP] takes_balance
    int32_t[LANE_GROUP] takes_attraction
    int32_t[LANE_GROUP] takes_prior
    int32_t[LANE_GROUP] weight
    int32_t[LANE_GROUP] gain
    int32_t[LANE_GROUP] inertia
    int32_t[LANE_GROUP] most_evidence
    int32_t[LANE_GROUP] decay


# A decision that has yet to be learned from. Its lanes' offsets, entries and inputs follow it.
cdef struct Lesson:
    uint32_t number
    uint32_t history_set
    uint32_t node_set
    int32_t error


# The last symbol's lessons, with room for one more that is not kept.
cdef struct Trail:
    int32_t[TRAIL_ITEMS] lessons
    int32_t[MAX_DIMENSIONS] pull
    uint32_t[MAX_SELECTORS] sets
    uint32_t[MAX_ATTRACTORS] vectors
    size_t items


cdef struct Tables:
    LaneGroup[MAX_GROUPS] lanes
    Trail* trail
    Node* nodes
    int32_t* entries
    uint16_t* rows
    uint16_t* shortcuts  # After the rows: each level's misses and tries, then each shortcut's rank and run.
    int32_t* weights
    int32_t* vectors
    uint32_t* energies
    int32_t root
    uint32_t mass_step
    uint32_t symbols
    uint32_t prior_lane
    uint32_t attraction_lane
    uint32_t first_node_vector
    int width
    int histories
    int hashed
    int selectors
    int attractors
    int dimensions
    int row_shift
    int vector_shift
    int shortcut_shift
    int plain_rarity
    uint32_t shortcut_miss
    uint32_t leaves
    uint32_t logit_mask
    uint32_t rate
    uint32_t boost
    uint32_t halving
    int32_t tolerance
    uint32_t node_rate
    uint32_t attractor_rate
    Context shortcut_context
    Context[MAX_LANES] contexts  # The histories', then the hashed lanes'.
    Context[MAX_SELECTORS] selector_contexts
    Context[MAX_ATTRACTORS] attractor_contexts
    int32_t[MAX_ATTRACTORS] attractor_weights


cdef struct Visit:
    int32_t[MAX_LANES] keys
    uint32_t[MAX_LANES] rows  # Where each history's first row starts, then, once found, its own.
    uint16_t[MAX_LANES] checks
    uint32_t[MAX_SELECTORS] sets
    uint32_t[MAX_ATTRACTORS] vectors
    uint32_t excluded


ctypedef int (*Walk)(Tables* model, Coder* coder, Visit* visit, uint32_t rank, bint learning) except -1 nogil
