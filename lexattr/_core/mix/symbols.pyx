"""Predicts the symbols of one tree from their contexts, and codes them.

This file lays out a model's tables. `prepare`, `remember` and `code_symbol` are inline in the .pxd, and `code` is
in walk.pxi.
"""

cimport cython
from cpython.pycapsule cimport PyCapsule_GetPointer
from libc.stdint cimport int32_t, uint16_t, uint32_t
from libc.string cimport memcpy

from lexattr._core.mix.arithmetic cimport log2
from lexattr._core.mix.limits cimport LANE_GROUP, MAX_ATTRACTORS, MAX_DIMENSIONS, MAX_LANES, MAX_SELECTORS, SETS
from lexattr._core.mix.tables cimport (
    EVIDENCE_BITS, HISTORY_SETS, HISTORY_STATES, ROW_SIZE, RUN_LEVELS, Context, LaneGroup, Tables, Trail, Walk
)
from lexattr._core.mix.tree cimport SymbolTree
from lexattr._core.common.runtime cimport Arena

import importlib

from lexattr._core.common.runtime import VECTOR_PATHS
from lexattr._reference.mix.plan import ATTRACTION, BALANCE, HASHED, HISTORY, LOCAL, PRIOR


cdef enum:
    SELECTOR_SALT = 32
    SHORTCUT_SALT = 63
    ATTRACTOR_SALT = 64


cdef Walk chosen_walk


def use_vector_path(name):
    """Choose the build that later models use, and return the name of its instruction set."""
    global chosen_walk
    if name not in VECTOR_PATHS:
        raise ValueError(f"the vector path must be one of {VECTOR_PATHS}, not {name!r}")
    module = importlib.import_module(f"lexattr._core.mix.walk_{name}")
    chosen_walk = <Walk>PyCapsule_GetPointer(module.WALK, "walk")
    return module.NAME


use_vector_path(VECTOR_PATHS[0])


@cython.final
cdef class SymbolModel:
    def __init__(self, SymbolTree tree not None, plan, features, bits, int mass_step):
        if (
            len(plan.lanes) > MAX_LANES
            or len(plan.selectors) > MAX_SELECTORS
            or len(plan.attractors) > MAX_ATTRACTORS
            or plan.dimensions not in range(0, MAX_DIMENSIONS + 1, LANE_GROUP)
            or (plan.attractors and not plan.dimensions)
        ):
            raise ValueError("the plan is too large")
        self.tree = tree
        self.arena = Arena()
        cdef Tables* tables = <Tables*>self.arena.allocate(1, sizeof(Tables))
        self.tables = tables
        self.code = chosen_walk
        tables.root = tree.root
        tables.mass_step = mass_step
        tables.width = (len(plan.lanes) + LANE_GROUP - 1) // LANE_GROUP * LANE_GROUP
        tables.row_shift = 64 - bits.rows
        tables.vector_shift = 64 - bits.vectors
        tables.shortcut_shift = 64 - bits.shortcuts
        tables.shortcut_miss, tables.leaves = plan.shortcut_miss, tree.node_count + 1
        tables.plain_rarity = plan.plain_rarity
        tables.logit_mask = (1 << bits.logits) - 1
        tables.first_node_vector = 1 << bits.vectors
        tables.rate, tables.boost, tables.halving = plan.rate, plan.boost, plan.halving
        tables.tolerance = plan.tolerance
        tables.dimensions = plan.dimensions
        tables.node_rate, tables.attractor_rate = plan.node_rate, plan.attractor_rate
        read_contexts(tables, plan, features)
        if tables.histories > (LANE_GROUP if tables.width <= 2 * LANE_GROUP else 2 * LANE_GROUP):
            raise ValueError("the plan has too many histories")

        self.row_items = (ROW_SIZE << bits.rows) + 2 * (RUN_LEVELS + (1 << bits.shortcuts))
        self.weight_count = (HISTORY_SETS + SETS * (1 + tables.selectors)) * tables.width
        self.vector_count = tables.first_node_vector + tree.node_count if tables.dimensions else 0
        self.lay_out_entries(plan)

    cdef int allocate(self) except -1:
        cdef Tables* tables = self.tables
        tables.nodes = self.tree.nodes
        tables.entries = <int32_t*>self.arena.allocate(self.entry_count, sizeof(int32_t))
        tables.rows = <uint16_t*>self.arena.allocate(self.row_items, sizeof(uint16_t))
        tables.shortcuts = tables.rows + (<size_t>ROW_SIZE << (64 - tables.row_shift))
        tables.trail = <Trail*>self.arena.allocate(1, sizeof(Trail))
        tables.weights = <int32_t*>self.arena.allocate(self.weight_count, sizeof(int32_t))
        tables.energies = <uint32_t*>self.arena.allocate(self.vector_count, sizeof(uint32_t))
        tables.vectors = <int32_t*>self.arena.allocate(self.vector_count * tables.dimensions, sizeof(int32_t))
        return 0

    cpdef SymbolModel copy(self):
        cdef SymbolModel twin = SymbolModel.__new__(SymbolModel)
        twin.tree = self.tree.copy()
        twin.arena = Arena()
        twin.tables = <Tables*>twin.arena.allocate(1, sizeof(Tables))
        twin.tables[0] = self.tables[0]
        twin.code = self.code
        twin.entry_count, twin.row_items = self.entry_count, self.row_items
        twin.weight_count, twin.vector_count = self.weight_count, self.vector_count
        twin.allocate()
        cdef size_t vector_size = self.tables.dimensions * sizeof(int32_t)
        twin.tables.trail[0] = self.tables.trail[0]
        with nogil:
            memcpy(twin.tables.entries, self.tables.entries, self.entry_count * sizeof(int32_t))
            memcpy(twin.tables.rows, self.tables.rows, self.row_items * sizeof(uint16_t))
            memcpy(twin.tables.weights, self.tables.weights, self.weight_count * sizeof(int32_t))
            memcpy(twin.tables.energies, self.tables.energies, self.vector_count * sizeof(uint32_t))
            memcpy(twin.tables.vectors, self.tables.vectors, self.vector_count * vector_size)
        return twin

    cdef int lay_out_entries(self, plan) except -1:
        cdef Tables* tables = self.tables
        cdef size_t local_size = (self.tree.node_count + ENTRIES_A_LINE - 1) // ENTRIES_A_LINE * ENTRIES_A_LINE
        cdef LaneGroup* lanes
        cdef int index, at
        self.entry_count = ENTRIES_A_LINE + tables.logit_mask + 1
        # Lanes past the last read the first entry, which stays zero, and need only a divisor.
        for index in range(tables.width):
            tables.lanes[index // LANE_GROUP].inertia[index % LANE_GROUP] = 1
        for index, (kind, _, weight, gain, inertia, most_evidence, decay) in enumerate(plan.lanes):
            lanes, at = &tables.lanes[index // LANE_GROUP], index % LANE_GROUP
            lanes.weight[at] = weight << 16
            lanes.gain[at], lanes.inertia[at] = gain, inertia
            lanes.most_evidence[at], lanes.decay[at] = most_evidence, decay
            lanes.takes_balance[at] = -<int>(kind == PRIOR or kind == BALANCE)
            lanes.takes_attraction[at] = -<int>(kind == ATTRACTION)
            lanes.takes_prior[at] = -<int>(kind != PRIOR)
            if kind == HASHED:
                lanes.base[0][at], lanes.mask[at] = ENTRIES_A_LINE, tables.logit_mask
            elif kind == HISTORY:
                lanes.base[0][at] = self.entry_count
                self.entry_count += 2 * HISTORY_STATES
            elif kind in (LOCAL, PRIOR, ATTRACTION):
                lanes.base[0][at], lanes.mask[at] = self.entry_count, -1
                self.entry_count += local_size
            lanes.base[1][at] = lanes.base[0][at] + (HISTORY_STATES if kind == HISTORY else 0)
            if kind == PRIOR:
                tables.prior_lane = index
            elif kind == ATTRACTION:
                tables.attraction_lane = index
        self.allocate()

        cdef int32_t[16] logs
        cdef int32_t* history
        cdef uint32_t prior = plan.history_prior
        for index in range(16):
            logs[index] = log2(4 * index + prior)
        for index in range(tables.histories):
            history = tables.entries + tables.lanes[index // LANE_GROUP].base[0][index % LANE_GROUP]
            for at in range(2 * HISTORY_STATES):
                history[at] = (logs[at >> 4 & 15] - logs[at & 15]) * (1 << (EVIDENCE_BITS + 3))
        return 0


cdef int read_contexts(Tables* tables, plan, features) except -1:
    cdef int index
    for index, lane in enumerate(plan.lanes):
        if lane.kind == HISTORY or lane.kind == HASHED:
            tables.contexts[tables.histories + tables.hashed] = read_context(lane.context, index, features)
            tables.histories += lane.kind == HISTORY
            tables.hashed += lane.kind == HASHED
    tables.shortcut_context = read_context(plan.shortcut, SHORTCUT_SALT, features)
    tables.selectors = len(plan.selectors)
    for index, selector in enumerate(plan.selectors):
        tables.selector_contexts[index] = read_context(selector, SELECTOR_SALT + index, features)
    tables.attractors = len(plan.attractors)
    for index, (role, names, weight) in enumerate(plan.attractors):
        tables.attractor_contexts[index] = read_context(names, ATTRACTOR_SALT + role, features)
        tables.attractor_weights[index] = weight
    return 0


cdef Context read_context(names, int salt, features) except *:
    cdef Context context
    cdef int index
    for index in range(3):
        context.features[index] = 1 + features.index(names[index]) if index < len(names) else 0
    context.salt = salt
    return context
