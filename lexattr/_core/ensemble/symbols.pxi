# Predicts the symbols of one tree from their contexts, and codes them.

cimport cython

from lexattr._core.common.lanes cimport first_four_unequal, gather, load_rows, weigh_pairs
from lexattr._core.common.rangecoder cimport Coder, code_bit
from lexattr._core.common.runtime cimport fail
from lexattr._core.mix.arithmetic cimport rough_log2
from lexattr._core.mix.limits cimport SETS
from lexattr._core.mix.symbols cimport train_shortcut
from lexattr._core.mix.tables cimport RUN_LEVELS
from lexattr._core.mix.tree cimport DEPTH_CLASSES, depth_class, leaf_rank

from lexattr._reference.ensemble import plan as _plans

cdef enum:
    ROW_SIZE = 16
    ROW_PAIRS = ROW_SIZE // 2
    HISTORY_STATES = 256
    DEEP_RARITY = 7
    REHEARSED_RARITY = 3
    RECENT_LIMIT = 15 << 15
    HASHED_SALT = 32
    SELECTOR_SALT = 64
    FACET_SALT = 77
    PAIR_SALT = 78
    SHORTCUT_SALT = 79
    ATTRACTOR_SALT = 80
    TREELET = 16
    PAIRS_SHARE = 13
    OWN_SETS = 232
    MAX_GROUPS = MAX_LANES // LANE_GROUP


cdef struct Context:
    uint32_t salt
    uint8_t[3] features  # Indices of LAYOUT.


# The weights of one symbol's histories and recalls that lie at or right of a place.
cdef struct Weights:
    Lanes[MAX_GROUPS] histories
    uint32_t[MAX_RECALLS] recalls


cdef struct Walk:
    Lanes[MAX_GROUPS][ROW_PAIRS] ranks  # Two to a lane, latest first.
    Weights within  # From the start of the current subtree.
    Weights right  # From its split.
    Weights beyond  # From its end.
    uint32_t first, end  # Its ranks.


cdef struct Tables:
    Network network
    GatedVectors vectors
    WordVectors targets
    Pairs pairs
    Recalled[MAX_RECALLS] recalled
    int32_t[2 * MAX_LANES + LANE_GROUP] offsets  # Of each lane's entry at the current node.
    int32_t[2 * MAX_LANES + LANE_GROUP] read  # Those entries.
    int32_t[MAX_LANES + LANE_GROUP] keys  # The hashed contexts', then the pairs'.
    int32_t[MAX_LANES] state_tables  # Where each history's entries start.
    uint16_t* found[MAX_LANES]  # Each history's row.
    Context[MAX_LANES] history_contexts
    Context[MAX_LANES + LANE_GROUP] hashed_contexts
    Context[MAX_SELECTORS] selector_contexts
    Context[MAX_ATTRACTORS] attractor_contexts
    Context shortcut_context, facet_context
    Steering steering
    Caches caches
    Node* nodes  # The tree's.
    NodeState* states  # By node.
    uint16_t* rows
    uint16_t* shortcuts
    int32_t* entries  # The histories' tables, then the hashed logits.
    size_t histories, hashed, recalls
    int32_t root, row_shift, vector_shift, logit_mask, tolerance
    int32_t attraction_weight, others_share, pull_share
    int32_t history_gain, history_inertia, hashed_gain, hashed_inertia, node_gain, node_inertia
    int32_t recent_gain, recent_decay, shortcut_shift
    uint32_t shortcut_miss, symbols


@cython.final
cdef class SymbolModel:
    cdef readonly SymbolTree tree  # Owns the nodes that `tables` points to.
    cdef Arena arena  # Owns `tables` and its arrays.
    cdef Tables* tables

    def __cinit__(self, SymbolTree tree not None, plan, symbols):
        plan.check(FEATURES)
        self.tree, self.arena = tree, Arena()
        cdef Tables* model = <Tables*>self.arena.allocate(1, sizeof(Tables))
        self.tables = model
        self.read_contexts(plan)
        self.read_rates(plan)
        bits = _plans.table_bits(plan, symbols)
        model.nodes, model.root = tree.nodes, tree.root
        model.row_shift, model.vector_shift = 64 - bits.rows, 64 - bits.vectors
        model.shortcut_shift, model.logit_mask = 64 - bits.shortcuts, (1 << bits.logits) - 1
        model.shortcuts = <uint16_t*>self.arena.allocate(RUN_LEVELS + (1 << bits.shortcuts), 2 * sizeof(uint16_t))
        model.states = <NodeState*>self.arena.allocate(tree.node_count, sizeof(NodeState))
        model.rows = <uint16_t*>self.arena.allocate(1 << bits.rows, ROW_SIZE * sizeof(uint16_t))
        model.entries = <int32_t*>self.arena.allocate(hashed_start(model) + model.logit_mask + 1, sizeof(int32_t))
        self.fill_state_tables(plan.history_prior)
        make_vectors(&model.vectors, self.arena, plan.attractors, bits, tree)
        make_word_vectors(&model.targets, self.arena, plan.attractors, bits.traits, tree)
        cdef size_t sets = SETS * (2 + model.network.selectors), hints = model.histories + model.hashed + LANE_GROUP
        make_network(&model.network, self.arena, plan.mixer, _plans.first_weights(plan), sets, hints)
        model.steering.vectors = <int16_t*>self.arena.allocate(
            model.network.set_size * model.vectors.dimensions, sizeof(int16_t)
        )

    cdef int read_contexts(self, plan) except -1:
        cdef Tables* model = self.tables
        model.histories = read_contexts(model.history_contexts, 0, plan.histories.contexts)
        model.hashed = read_contexts(model.hashed_contexts, HASHED_SALT, plan.hashed.contexts)
        model.network.selectors = read_contexts(model.selector_contexts, SELECTOR_SALT, plan.mixer.selectors)
        read_contexts(&model.shortcut_context, SHORTCUT_SALT, plan.shortcut.contexts)
        read_contexts(&model.facet_context, FACET_SALT, plan.attractors.facets.contexts)
        for role, context, pull in _plans.attractors_of(plan.attractors):
            read_context(&model.attractor_contexts[model.vectors.attractors], ATTRACTOR_SALT + role, context)
            model.vectors.pulls[model.vectors.attractors] = pull
            model.vectors.attractors += 1
        for context, pull in _plans.pairs_of(plan.attractors):
            read_context(&model.hashed_contexts[model.hashed + model.pairs.count], PAIR_SALT, context)
            model.pairs.pulls[model.pairs.count] = pull
            model.pairs.count += 1
        return 0

    cdef int read_rates(self, plan) except -1:
        cdef Tables* model = self.tables
        cdef size_t index
        model.tolerance, model.attraction_weight = plan.mixer.tolerance, plan.attractors.weight
        model.others_share, model.pull_share = plan.attractors.others_share, plan.attractors.pull_share
        model.pairs.weight, model.pairs.gain, model.pairs.inertia = plan.attractors.pairs
        model.shortcut_miss, model.steering.rate = plan.shortcut.miss, plan.attractors.steering_rate
        model.history_gain, model.history_inertia = plan.histories.gain, plan.histories.inertia
        model.hashed_gain, model.hashed_inertia = plan.hashed.gain, plan.hashed.inertia
        model.node_gain, model.node_inertia, model.recent_gain, model.recent_decay, _ = plan.nodes
        model.caches.count, model.caches.smoothing = len(plan.caches.half_lives), plan.caches.smoothing
        for index in range(model.caches.count):
            model.caches.half_lives[index] = plan.caches.half_lives[index]
        model.recalls = len(plan.recalls)
        for index in range(model.recalls):
            model.recalled[index].plan = plan.recalls[index]._asdict()
        return 0

    cdef void fill_state_tables(self, uint32_t prior) noexcept:
        cdef size_t at
        for at in range(self.tables.histories):
            self.tables.state_tables[at] = 2 * HISTORY_STATES * at
        for at in range(hashed_start(self.tables)):
            self.tables.entries[at] = (log2(4 * (at >> 4 & 15) + prior) - log2(4 * (at & 15) + prior)) * (
                1 << EVIDENCE_BITS + 3
            )


cdef int read_contexts(Context* contexts, uint32_t salt, str text) except -1:
    cdef list written = _plans.contexts_of(text)
    cdef size_t index
    for index in range(len(written)):
        read_context(&contexts[index], salt + index, written[index])
    return len(written)


cdef int read_context(Context* context, uint32_t salt, tuple names) except -1:
    cdef size_t index
    context.salt = salt
    for index in range(3):
        context.features[index] = LAYOUT.index(names[index] if index < len(names) else "none")
    return 0


cdef inline int code_symbol(Tables* model, Coder* coder, const uint32_t* features, uint32_t rank) except -1 nogil:
    """A guess is 0, or a rank that the tree has led to."""
    cdef size_t slot = RUN_LEVELS + (hash_of(&model.shortcut_context, features) >> model.shortcut_shift)
    cdef uint16_t* shortcut = model.shortcuts + 2 * slot
    cdef uint32_t guess = shortcut[0], run = shortcut[1]
    cdef uint16_t* level = model.shortcuts + 2 * bit_length(run * run)
    cdef uint32_t chance = (2 * <uint32_t>level[0] + 1 << 15) // (level[1] + run + 1) + 1
    if guess and chance < model.shortcut_miss and not code_bit(coder, rank != guess, chance):
        rank = guess
    else:
        rank = code(model, coder, features, rank)
        remember(model, rank)
    train_shortcut(shortcut, level, rank)
    return rank


cdef int code(Tables* model, Coder* coder, const uint32_t* features, uint32_t rank) except -1 nogil:
    cdef Walk walk
    cdef size_t number = model.root
    cdef Node* node
    cdef NodeState* state
    cdef int bit
    if model.root < 0:
        return 1
    start_symbol(model, features)
    start_walk(model, &walk)
    while True:
        node, state = &model.nodes[number], &model.states[number]
        fetch_node(model, node.children[0])
        fetch_node(model, node.children[1])
        weigh_right(model, &walk, node.split)
        fade_caches(&model.caches, state, model.symbols)
        if node.masses[0] and node.masses[1]:
            bit = decide(model, coder, number, &walk, rank >= node.split)
        else:
            if not node.masses[0] | node.masses[1]:
                fail("it holds more symbols than it declares")
            bit = not node.masses[0]
        node.masses[bit] -= 1
        add_to_caches(&model.caches, state, bit)
        if ends_at(node, bit):
            break
        if bit:
            walk.within, walk.first = walk.right, node.split
        else:
            walk.beyond, walk.end = walk.right, node.split
        number = node.children[bit]
    if not node.masses[bit]:
        forget(model.nodes, model.states, model.root, leaf_rank(node, bit), state.counts[bit])
    model.symbols += 1
    return leaf_rank(node, bit)


cdef void place_leaf(Tables* model, uint32_t rank, uint32_t mass) noexcept nogil:
    """The tree has this leaf and the one for new words, so it has a node."""
    cdef size_t number = model.root
    cdef Node* node
    cdef int32_t prior
    cdef int side
    while True:
        node = &model.nodes[number]
        side = rank >= node.split
        node.masses[side] += mass
        fade_caches(&model.caches, &model.states[number], model.symbols)
        add_to_caches(&model.caches, &model.states[number], side)
        if node.rarity >= REHEARSED_RARITY:
            prior = prior_of(&model.states[number], rough_log2(node.masses[1] | 1) - rough_log2(node.masses[0] | 1))
            read_hashed(model, number)
            train_lanes(model, model.histories, model.hashed, prior, side, model.hashed_gain, model.hashed_inertia)
            learn_pairs(model, prior + sum_pairs(model), side)
        if ends_at(node, side):
            return
        number = node.children[side]


cdef inline void remember(Tables* model, uint32_t rank) noexcept nogil:
    """Two copies of 16 bytes, which overlap, are much quicker than a call of memmove."""
    cdef uint16_t[ROW_PAIRS] front, back
    cdef uint16_t* row
    cdef size_t lane
    if model.root < 0:
        return
    for lane in range(model.histories):
        row = model.found[lane]
        memcpy(front, row, sizeof(front))
        memcpy(back, row + ROW_PAIRS - 2, sizeof(back))
        memcpy(row + 1, front, sizeof(front))
        memcpy(row + ROW_PAIRS - 1, back, sizeof(back))
        row[0] = rank


cdef inline uint64_t hash_of(const Context* context, const uint32_t* features) noexcept nogil:
    return context_hash(
        context.salt, features[context.features[0]], features[context.features[1]], features[context.features[2]]
    )


cdef inline void start_symbol(Tables* model, const uint32_t* features) noexcept nogil:
    cdef uint64_t[MAX_LANES] hashes
    cdef uint32_t[MAX_SELECTORS] selected
    cdef uint32_t[MAX_ATTRACTORS] chosen
    cdef size_t index
    for index in range(model.histories):
        hashes[index] = hash_of(&model.history_contexts[index], features)
        prefetch(model.rows + (hashes[index] >> model.row_shift) * ROW_SIZE)
    for index in range(model.network.selectors):
        selected[index] = SETS * (2 + index) + (hash_of(&model.selector_contexts[index], features) >> 56)
    train_selected(&model.network)
    for index in range(model.vectors.attractors):
        chosen[index] = hash_of(&model.attractor_contexts[index], features) >> model.vector_shift
        fetch_vector(model.vectors.vectors, chosen[index], model.vectors.dimensions)
        prefetch(model.vectors.energies + chosen[index])
    train_steering(&model.steering, &model.network, &model.vectors)
    train_targets(&model.targets, &model.vectors)
    for index in range(model.hashed + model.pairs.count):
        model.keys[index] = <int32_t>(hash_of(&model.hashed_contexts[index], features) >> 32)
    fetch_hashed(model, model.root)
    model.vectors.facet_key = hash_of(&model.facet_context, features) >> 32
    fetch_facet(&model.vectors, model.root)
    train_attractors(&model.vectors)
    for index in range(model.histories):
        model.found[index] = claim_row(model, hashes[index])
    start_network(&model.network, selected)
    start_vectors(&model.vectors, chosen)
    steer(&model.steering, &model.network, &model.vectors)


# Histories and recalls.

cdef inline uint16_t* claim_row(Tables* model, uint64_t hashed) noexcept nogil:
    """Whether a row is found cannot be predicted, so this has no branch."""
    cdef size_t first = hashed >> model.row_shift, at
    cdef uint16_t check = <uint16_t>(hashed >> 16)
    cdef uint16_t* one = model.rows + first * ROW_SIZE
    cdef uint16_t* other = model.rows + (first ^ 1) * ROW_SIZE
    cdef bint emptier = other[0] | <uint32_t>other[1] << 16 < one[0] | <uint32_t>one[1] << 16
    first ^= (one[ROW_SIZE - 1] != check) & ((other[ROW_SIZE - 1] == check) | emptier)
    cdef uint16_t* row = model.rows + first * ROW_SIZE
    cdef uint16_t kept = -(row[ROW_SIZE - 1] == check)
    for at in range(ROW_SIZE):
        row[at] &= kept
    row[ROW_SIZE - 1] = check
    return row


cdef inline void start_walk(const Tables* model, Walk* walk) noexcept nogil:
    cdef const uint16_t* halves[LANE_GROUP]
    cdef size_t group, half, lane
    memset(&walk.beyond, 0, sizeof(Weights))
    walk.within = walk.right = walk.beyond
    walk.first, walk.end = 1, model.targets.ranks
    for group in range(model.histories // LANE_GROUP):
        for half in range(2):
            for lane in range(LANE_GROUP):
                halves[lane] = model.found[group * LANE_GROUP + lane] + half * ROW_PAIRS
            load_rows(halves, &walk.ranks[group][4 * half])
        walk.within.histories[group] = weigh(walk.ranks[group], 1)
    for lane in range(model.recalls):
        walk.within.recalls[lane] = weigh_recalled(&model.recalled[lane], 1)


cdef inline void weigh_right(const Tables* model, Walk* walk, int split) noexcept nogil:
    cdef size_t index
    for index in range(model.histories // LANE_GROUP):
        walk.right.histories[index] = weigh(walk.ranks[index], split)
    for index in range(model.recalls):
        walk.right.recalls[index] = walk.beyond.recalls[index]
        if walk.within.recalls[index] != walk.beyond.recalls[index]:
            walk.right.recalls[index] = weigh_recalled(&model.recalled[index], split)


cdef inline Lanes weigh(const Lanes* pairs, int split) noexcept nogil:
    cdef Lanes weights = add(weigh_pairs(pairs[0], split, 8, 5), weigh_pairs(pairs[1], split, 3, 2))
    weights = add(weights, add(weigh_pairs(pairs[2], split, 2, 1), weigh_pairs(pairs[7], split, 1, 0)))
    weights = add(weights, add(weigh_pairs(pairs[3], split, 1, 1), weigh_pairs(pairs[4], split, 1, 1)))
    return add(weights, add(weigh_pairs(pairs[5], split, 1, 1), weigh_pairs(pairs[6], split, 1, 1)))


# Lanes.

cdef inline size_t hashed_start(const Tables* model) noexcept nogil:
    return 2 * HISTORY_STATES * model.histories


cdef inline void fetch_hashed(const Tables* model, size_t number) noexcept nogil:
    cdef const int32_t* logits = model.entries + hashed_start(model)
    cdef size_t lane
    for lane in range(model.hashed + model.pairs.count):
        prefetch(logits + ((model.keys[lane] ^ number) & model.logit_mask))


cdef inline void read_hashed(Tables* model, size_t number) noexcept nogil:
    cdef Lanes start = splat(hashed_start(model)), mask = splat(model.logit_mask), numbers = splat(number)
    cdef size_t first = model.histories, at
    for at in range(0, model.hashed + model.pairs.count, 8):
        store(model.offsets + first + at, add(start, bit_and(bit_xor(load(model.keys + at), numbers), mask)))
        store(model.read + first + at, gather(model.entries, model.offsets + first + at))


cdef inline void read_histories(Tables* model, const Walk* walk, int rarity) noexcept nogil:
    """The weights add up to 30, and splits only narrow on the way down, so a state is below HISTORY_STATES."""
    cdef Lanes half = splat(HISTORY_STATES * (rarity >= DEEP_RARITY)), left, right, states
    cdef size_t group, at
    for group in range(model.histories // LANE_GROUP):
        at = group * LANE_GROUP
        left = subtract(walk.within.histories[group], walk.right.histories[group])
        right = subtract(walk.right.histories[group], walk.beyond.histories[group])
        states = add(shift_right(add(left, splat(1)), 1), shift_left(shift_right(add(right, splat(1)), 1), 4))
        store(model.offsets + at, add(add(load(model.state_tables + at), half), states))
        store(model.read + at, gather(model.entries, model.offsets + at))


cdef inline void train_lanes(
    Tables* model, size_t first, size_t count, int32_t prior, int bit, int32_t gain, int32_t inertia
) noexcept nogil:
    cdef size_t at
    for at in range(first, first + count, 8):
        store(model.read + at, trained(load(model.read + at), prior, bit, gain, inertia))
    write_lanes(model, first, count)


cdef inline int32_t sum_pairs(const Tables* model) noexcept nogil:
    return pair_logit(&model.pairs, model.read + model.histories + model.hashed) if model.pairs.count else 0


cdef inline void learn_pairs(Tables* model, int32_t logit, int bit) noexcept nogil:
    if model.pairs.count:
        train_pairs(&model.pairs, model.read + model.histories + model.hashed, logit, bit)
        write_lanes(model, model.histories + model.hashed, LANE_GROUP)


cdef inline void write_lanes(Tables* model, size_t first, size_t count) noexcept nogil:
    cdef int32_t* entries = model.entries
    cdef size_t at, lane
    for at in range(first, first + count, 8):
        for lane in range(LANE_GROUP):
            entries[<uint32_t>model.offsets[at + lane]] = model.read[at + lane]


# One decision.

cdef inline int32_t prior_of(const NodeState* state, int32_t balance) noexcept nogil:
    return clamp(balance + (state.correction >> INPUT_SHIFT), LOGIT_LIMIT)


cdef inline int decide(Tables* model, Coder* coder, size_t number, const Walk* walk, int bit) except -1 nogil:
    cdef const Node* node = &model.nodes[number]
    cdef NodeState* state = &model.states[number]
    cdef int32_t balance = rough_log2(node.masses[1]) - rough_log2(node.masses[0]), prior = prior_of(state, balance)
    cdef int32_t attraction = vector_logit(&model.vectors, number, node.rarity)
    cdef int32_t target = target_logit(&model.targets, model.vectors.pull, walk.first, node.split, walk.end)
    write_others(model, walk, node.rarity, state, prior, balance, attraction)
    read_histories(model, walk, node.rarity)
    read_hashed(model, number)
    cdef int32_t paired = sum_pairs(model)
    write_attracted(model, target, paired)
    cdef size_t at
    for at in range(0, model.histories + model.hashed, 8):
        store(model.network.seen + at, shift_right(load(model.read + at), INPUT_SHIFT))
    if model.network.unit_count:
        write_hints(model, walk, node)
    cdef int applying = first_four_unequal(walk.within.histories[0], walk.beyond.histories[0])
    cdef size_t history_set = applying * DEPTH_CLASSES + depth_class(node)
    cdef size_t node_set = SETS + (number if number < OWN_SETS else min(OWN_SETS + node.rarity, SETS - 1))

    cdef int32_t logit = mix(&model.network, history_set, node_set)
    bit = code_bit(coder, bit, squash(logit))
    # They arrive while this node learns.
    if not ends_at(node, bit) and number ^ node.children[bit] >= TREELET:
        fetch_hashed(model, node.children[bit])
    if node.rarity < model.vectors.faceted:
        fetch_facet(&model.vectors, node.children[bit])
    cdef int32_t error = error_of(bit, logit)
    if abs(error) < model.tolerance:
        return bit

    train_network(&model.network, history_set, node_set, error)
    cdef int32_t pulled = prior + ((attraction + target) * model.pull_share >> 5)
    train_lanes(model, 0, model.histories, prior, bit, model.history_gain, model.history_inertia)
    train_lanes(model, model.histories, model.hashed, pulled, bit, model.hashed_gain, model.hashed_inertia)
    learn_pairs(model, base_of(prior, logit, paired, model.pairs.weight, PAIRS_SHARE) + paired, bit)
    train_node(model, state, balance, prior, bit)
    cdef int32_t base = base_of(prior, logit, attraction, model.attraction_weight, model.others_share)
    if model.vectors.dimensions:
        error = error_of(bit, base + attraction + (target >> 1))
        train_node_vector(&model.vectors, number, node.rarity, &state.energy, error)
    return bit


cdef inline int32_t base_of(int32_t prior, int32_t logit, int32_t own, int32_t weight, int32_t share) noexcept nogil:
    return prior + (share * (logit - prior - (own * weight >> 12)) >> 5)


cdef inline void write_others(
    Tables* model, const Walk* walk, int rarity, const NodeState* state, int32_t prior, int32_t balance,
    int32_t attraction
) noexcept nogil:
    """The inputs that follow the lanes. The places that are not used stay zero."""
    cdef int32_t* inputs = model.network.seen + model.histories + model.hashed
    cdef uint32_t left, right
    cdef size_t index
    inputs[0], inputs[1], inputs[2], inputs[3] = prior, state.recent >> 7, balance, attraction
    cache_logits(&model.caches, state, rarity, prior, inputs + 4)
    for index in range(model.recalls):
        left = walk.within.recalls[index] - walk.right.recalls[index]
        right = walk.right.recalls[index] - walk.beyond.recalls[index]
        inputs[LANE_GROUP + index] = tally_logit(left, right, model.recalled[index].plan.smoothing, rarity, prior)


cdef inline void write_attracted(Tables* model, int32_t target, int32_t paired) noexcept nogil:
    """The inputs that follow the recalls."""
    cdef int32_t* inputs = model.network.seen + model.histories + model.hashed + LANE_GROUP + MAX_RECALLS
    if model.targets.span or model.pairs.count:
        inputs[0], inputs[1] = target, paired


cdef inline void write_hints(Tables* model, const Walk* walk, const Node* node) noexcept nogil:
    cdef int32_t* hints = model.network.seen + model.network.width
    cdef size_t lanes = model.histories + model.hashed, at
    cdef Lanes amounts
    for at in range(model.histories // LANE_GROUP):
        amounts = subtract(walk.within.histories[at], walk.beyond.histories[at])
        store(hints + at * LANE_GROUP, quotient(product(amounts, splat(448)), add(amounts, splat(6))))
    for at in range(model.histories, lanes, 8):
        amounts = evidence_of(load(model.read + at))
        store(hints + at, quotient(shift_left(amounts, 9), add(amounts, splat(96))))
    store(hints + lanes, splat(0))
    hints[lanes], hints[lanes + 1] = 256, 32 * node.rarity
    hints[lanes + 2] = (rough_log2(node.masses[0] | node.masses[1]) - rough_log2(1)) >> 3


cdef inline void fetch_node(const Tables* model, size_t number) noexcept nogil:
    prefetch(&model.nodes[number])
    prefetch(&model.states[number])
    fetch_vector(model.vectors.node_vectors, number, model.vectors.dimensions)


cdef inline void train_node(
    const Tables* model, NodeState* state, int32_t balance, int32_t prior, int bit
) noexcept nogil:
    cdef int32_t[LANE_GROUP] copies
    store(copies, trained(splat(state.correction), balance, bit, model.node_gain, model.node_inertia))
    state.correction = copies[0]
    cdef int32_t step = error_of(bit, prior + (state.recent >> 7)) * model.recent_gain >> 6
    state.recent = clamp(state.recent + step - (state.recent >> 7) * model.recent_decay, RECENT_LIMIT)
