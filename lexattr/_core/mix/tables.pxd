# A symbol model's memory, shared by symbols.pyx, which owns it, and by each build of walk.pxi.

from libc.stdint cimport int32_t, uint8_t, uint16_t, uint32_t

from lexattr._core.common.rangecoder cimport Coder
from lexattr._core.mix.limits cimport LANE_GROUP, MAX_ATTRACTORS, MAX_DIMENSIONS, MAX_LANES, MAX_SELECTORS
from lexattr._core.mix.tree cimport DEPTH_CLASSES, Node


cdef enum:
    MAX_GROUPS = MAX_LANES // LANE_GROUP
    MAX_VECTOR_GROUPS = MAX_DIMENSIONS // LANE_GROUP
    ROW_SIZE = 8
    EVIDENCE_BITS = 12
    HISTORY_STATES = 256
    DEEP_RARITY = 7
    HISTORY_SETS = 16 * DEPTH_CLASSES
    MAX_LESSONS = 32
    RUN_LEVELS = 40


cdef struct Context:
    uint8_t[3] features  # Where they lie in an array whose first item is always 0.
    uint8_t salt  # For a lane's context, the lane's number.


# Eight lanes' constants. A lane reads entry base + ((key ^ node) & mask), plus its state if it is a history.
cdef struct LaneGroup:
    int32_t[2][LANE_GROUP] base  # At shallow nodes, and at deep ones.
    int32_t[LANE_GROUP] mask  # 0 if the node does not choose the entry.
    int32_t[LANE_GROUP] takes_balance  # All ones if the node's balance is added to its input, or else 0.
    int32_t[LANE_GROUP] takes_attraction  # The same for the node's attraction.
    int32_t[LANE_GROUP] takes_prior  # All ones if it learns as a correction to the prior lane.
    int32_t[LANE_GROUP] weight  # In the mixer, at the start, << 16.
    int32_t[LANE_GROUP] gain  # Its logit moves by gain / (inertia + evidence) of its error.
    int32_t[LANE_GROUP] inertia  # At least 1, in unused lanes too.
    int32_t[LANE_GROUP] most_evidence  # Where evidence stops growing.
    int32_t[LANE_GROUP] decay  # The share of its logit that each step forgets, out of 128.


# What eight lanes read at one node.
cdef struct Reading:
    int32_t[LANE_GROUP] offsets  # Into the model's entries.
    int32_t[LANE_GROUP] entries  # As they were then. Learning replaces each by the amount to add to it.
    int32_t[LANE_GROUP] inputs  # To the mixer.


# A decision that has yet to be learned from.
cdef struct Lesson:
    uint32_t number  # Of the node.
    uint32_t history_set  # The mixer's weights that the applying histories and the depth chose.
    uint32_t node_set  # Those that the node chose.
    int32_t error  # The mixer's, out of 32768. It is negative if the symbol went left.
    int32_t[4] padding  # So that no group of lanes straddles two cache lines.
    Reading[MAX_GROUPS] readings  # Only the model's own groups are touched.


# What the last symbol left to learn.
cdef struct Trail:
    Lesson[MAX_LESSONS + 1] lessons  # The extra one is written to, but never kept.
    int32_t[MAX_DIMENSIONS] pull  # The weighted sum of its attractors' vectors.
    uint32_t[MAX_SELECTORS] sets  # As in its Visit.
    uint32_t[MAX_ATTRACTORS] vectors  # As in its Visit.
    size_t lesson_count  # At most MAX_LESSONS.


cdef struct Tables:
    LaneGroup[MAX_GROUPS] lanes  # First, so that it starts on a cache line.

    # What is learned. The SymbolModel's arena owns it all, but for the tree's nodes.
    Trail* trail  # Untouched unless the model is learning.
    Node* nodes  # By number.
    int32_t* entries  # A line of zeros, the hashed lanes' shared table, then each other lane's own.
    uint16_t* rows  # Of histories: ROW_SIZE items each, the ranks and then a check.
    uint16_t* shortcuts  # After the rows: each level's misses and tries, then each shortcut's rank and run.
    int32_t* weights  # Sets of `width`: HISTORY_SETS, SETS for nodes, then SETS for each selector.
    int32_t* vectors  # Of `dimensions` items: the attractors', then the nodes'.
    uint32_t* energies  # Each vector's sum of squared errors, or 0 if it has never learned.
    uint32_t symbols  # How many it has learned, which slows the mixer.

    # The tree.
    int32_t root  # A node's number, or negative if the tree is one leaf.
    uint32_t leaves  # And so the highest rank.
    uint32_t mass_step  # Added to each mass on a symbol's path: 1, or -1 by wrapping.

    # How many there are of each.
    int width  # Lanes, rounded up to whole groups.
    int histories  # History lanes, which come first.
    int hashed  # Hashed lanes.
    int selectors
    int attractors
    int dimensions  # Whole groups, or 0 without attraction.

    # Where things lie.
    uint32_t prior_lane  # The number of the one PRIOR lane.
    uint32_t attraction_lane  # That of the ATTRACTION lane, if there is one.
    uint32_t first_node_vector  # The number of the attractors' vectors.
    uint32_t logit_mask  # The size of the hashed table, less one.
    int row_shift  # A hash of 64 bits, shifted by this, is a row.
    int vector_shift  # The same for an attractor's vector.
    int shortcut_shift  # The same for a shortcut.

    # From the Plan, which gives their units.
    uint32_t rate, boost, halving  # The mixer's rate is rate + boost * halving / (halving + symbols).
    int32_t tolerance  # A smaller error makes no lesson.
    int plain_rarity  # From this rarity on, the masses alone decide.
    uint32_t shortcut_miss  # A likelier miss rules the shortcut out. 0 if there is none.
    uint32_t node_rate, attractor_rate  # How fast each kind of vector learns.
    Context shortcut_context
    Context[MAX_LANES] contexts  # The histories', then the hashed lanes'.
    Context[MAX_SELECTORS] selector_contexts
    Context[MAX_ATTRACTORS] attractor_contexts
    int32_t[MAX_ATTRACTORS] attractor_weights  # Each one's share of the pull, out of 16384.


# Where one symbol's contexts lie in the tables.
cdef struct Visit:
    int32_t[MAX_LANES] keys  # The high half of a hashed lane's hash, and 0 for any other lane.
    uint32_t[MAX_LANES] rows  # Where each history's first row starts, then, once found, its own.
    uint16_t[MAX_LANES] checks  # What each history's row ends with, if it holds this context.
    uint32_t[MAX_SELECTORS] sets  # The set of weights that each selector chose.
    uint32_t[MAX_ATTRACTORS] vectors  # The vector that each attractor chose.
    uint32_t excluded  # A rank that the symbol is known not to have, or 0.


ctypedef int (*Walk)(Tables* model, Coder* coder, Visit* visit, uint32_t rank, bint learning) except -1 nogil


cdef inline int32_t input_of(const Lesson* lesson, uint32_t lane) noexcept nogil:
    return lesson.readings[lane // LANE_GROUP].inputs[lane % LANE_GROUP]
