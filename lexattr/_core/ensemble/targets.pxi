# Lexical attraction on whole words: each has a vector, made from those of its endings, its stem and itself.

from libc.stdint cimport uint16_t

from lexattr._core.mix.features cimport Word

cdef enum:
    TRAITS = 5
    TRAIT_SALT = 130
    RIVAL_SALT = 135
    POOL = 1 << 16
    SCORE_LIMIT = 2047


cdef struct Target:
    uint32_t[TRAITS] traits  # The index of each one's vector. The last is the word's own.


cdef struct Lesson:
    Aligner aligner
    int16_t[MAX_DIMENSIONS] step
    int32_t energy
    uint32_t rank


cdef struct WordVectors:
    int16_t[MAX_RIVALS * MAX_DIMENSIONS] rival_vectors  # As they were when each took its seat.
    Lesson[MAX_RIVALS] lessons  # What each has to learn when it leaves.
    uint64_t[MAX_SPAN + 1] odds_before  # Running sums over the ranks from `first`, each weighed by its mass,
    uint64_t[MAX_SPAN + 1] mass_before  # and of those masses.
    uint16_t[MAX_RIVALS] drawn  # The ranks of those that come next.
    Target* targets  # By rank. Rank 0 is the last word that stayed out of the tree.
    uint32_t* masses  # By rank.
    int16_t* vectors  # By rank: the sum of its traits' when it was last refreshed. Seven more let eight be read.
    int16_t* trait_vectors
    int32_t* energies  # Theirs.
    uint16_t* pool  # The ranks of the last words, as a ring.
    size_t dimensions, ranks, span, rivals, turnover, seat
    uint32_t first  # 0 until the leaves of a subtree have been weighed for this symbol.
    uint32_t words, last, trait_bits
    int32_t rate, own_rate
    bint waiting  # Whether the last word has yet to be learned from.


cdef int make_word_vectors(WordVectors* model, Arena arena, plan, int trait_bits, SymbolTree tree) except -1:
    targets = plan.targets
    model.span, model.rivals, model.trait_bits = targets.span, targets.rivals, trait_bits
    model.turnover, model.rate, model.own_rate = targets.turnover, targets.rate, targets.own_rate
    model.dimensions, model.ranks = plan.dimensions, tree.node_count + 2
    if not model.span:
        return 0
    cdef size_t traits = (<size_t>1 << trait_bits) + model.ranks
    model.targets = <Target*>arena.allocate(model.ranks, sizeof(Target))
    model.masses = <uint32_t*>arena.allocate(model.ranks + 7, sizeof(uint32_t))
    model.vectors = <int16_t*>arena.allocate((model.ranks + 7) * model.dimensions, sizeof(int16_t))
    model.trait_vectors = <int16_t*>arena.allocate(traits * model.dimensions, sizeof(int16_t))
    model.energies = <int32_t*>arena.allocate(traits, sizeof(int32_t))
    model.pool = <uint16_t*>arena.allocate(POOL, sizeof(uint16_t))
    return 0


cdef inline void introduce(WordVectors* model, uint32_t rank, const Word* word, uint32_t mass) noexcept nogil:
    cdef uint32_t[TRAITS - 1] hashes = [word.last, word.ending, word.suffix, word.stem]
    cdef uint32_t* traits = model.targets[rank].traits
    cdef size_t index
    for index in range(TRAITS - 1):
        traits[index] = context_hash(TRAIT_SALT + index, hashes[index], 0, 0) >> (64 - model.trait_bits)
    traits[TRAITS - 1], model.masses[rank] = (1U << model.trait_bits) + rank, mass


cdef inline void meet(WordVectors* model, uint32_t rank, bint new) noexcept nogil:
    """The lesson waits for the next symbol, while these vectors arrive."""
    cdef size_t index
    model.masses[rank] -= not new
    model.pool[model.words % POOL] = model.last = rank
    model.words += 1
    fetch_traits(model, rank)
    cdef uint64_t filled = min(model.words, <uint32_t>POOL)
    for index in range(model.turnover):
        model.drawn[index] = model.pool[(context_hash(RIVAL_SALT, model.words, index, 0) >> 32) * filled >> 32]
        fetch_traits(model, model.drawn[index])
    model.waiting = True


cdef inline void fetch_traits(const WordVectors* model, size_t rank) noexcept nogil:
    cdef size_t trait
    for trait in range(TRAITS):
        fetch_vector(model.trait_vectors, model.targets[rank].traits[trait], model.dimensions)


cdef inline void train_targets(WordVectors* model, GatedVectors* attraction) noexcept nogil:
    cdef Lesson own
    cdef Lesson* lesson
    cdef size_t dimensions = model.dimensions, index
    model.first = 0
    if not model.waiting:
        return
    model.waiting = False
    start_lesson(&own, model.last)
    if dimensions == MAX_DIMENSIONS:
        hold_contest(model, attraction, &own, MAX_DIMENSIONS)
    else:
        hold_contest(model, attraction, &own, dimensions)
    learn_lesson(model, &own)
    for index in range(model.turnover):
        lesson = &model.lessons[model.seat]
        learn_lesson(model, lesson)
        start_lesson(lesson, model.drawn[index])
        copy_vector(model.rival_vectors + model.seat * dimensions, refresh(model, lesson.rank), dimensions)
        model.seat = 0 if model.seat + 1 == model.rivals else model.seat + 1
    if model.masses[model.words % model.ranks]:
        refresh(model, model.words % model.ranks)
    fetch_traits(model, (model.words + 1) % model.ranks)


cdef inline void start_lesson(Lesson* lesson, uint32_t rank) noexcept nogil:
    memset(lesson.step, 0, sizeof(lesson.step))
    lesson.energy, lesson.rank = 0, rank


cdef inline void hold_contest(
    WordVectors* model, GatedVectors* attraction, Lesson* own, size_t dimensions
) noexcept nogil:
    """With constant dimensions, the pull and the gradient stay in registers."""
    cdef Shorts[MAX_DIMENSIONS >> 4] pull, gradient
    cdef int32_t[MAX_RIVALS] odds
    cdef size_t rivals = model.rivals, index, at
    cdef const int16_t* vector = refresh(model, own.rank)
    cdef uint64_t own_odds = odds_of(inner(vector, attraction.pull, dimensions)), all_odds = own_odds
    for index in range(0, rivals, 8):
        store(odds + index, eight_inners(model.rival_vectors + index * dimensions, attraction.pull, dimensions))
    for index in range(rivals):
        odds[index] = odds_of(odds[index])
        all_odds += odds[index]
    cdef uint64_t share = (<uint64_t>SHORT_LIMIT << 32) // all_odds
    for at in range(MAX_DIMENSIONS >> 4):
        pull[at], gradient[at] = load_shorts(attraction.pull + 16 * at), load_shorts(attraction.gradient + 16 * at)
    add_to_lesson(own, vector, pull, gradient, dimensions, SHORT_LIMIT - <int32_t>(own_odds * share >> 32))
    for index in range(rivals):
        vector = model.rival_vectors + index * dimensions
        add_to_lesson(&model.lessons[index], vector, pull, gradient, dimensions, -<int32_t>(odds[index] * share >> 32))
    for at in range(dimensions // 16):
        store_shorts(attraction.gradient + 16 * at, gradient[at])
    attraction.taught = True


cdef inline void add_to_lesson(
    Lesson* lesson, const int16_t* vector, const Shorts* pull, Shorts* gradient, size_t dimensions, int32_t error
) noexcept nogil:
    cdef Shorts errors = splat_shorts(<int16_t>error)
    cdef size_t at
    for at in range(dimensions // 16):
        gradient[at] = plus(gradient[at], scale(load_shorts(vector + 16 * at), errors))
        store_shorts(lesson.step + 16 * at, plus(load_shorts(lesson.step + 16 * at), scale(pull[at], errors)))
    lesson.energy += error * error >> 20


cdef inline void learn_lesson(WordVectors* model, const Lesson* lesson) noexcept nogil:
    cdef size_t dimensions = model.dimensions, trait, at
    cdef int32_t rate
    for trait in range(TRAITS):
        at, rate = model.targets[lesson.rank].traits[trait], model.own_rate if trait == TRAITS - 1 else model.rate
        rate = slowed(model.energies + at, lesson.energy, rate, WORD_ENERGY, WORD_POWER)
        move(model.trait_vectors + at * dimensions, lesson.step, dimensions, rate)
    refresh(model, lesson.rank)


cdef inline const int16_t* refresh(WordVectors* model, size_t rank) noexcept nogil:
    cdef size_t dimensions = model.dimensions, trait, at
    cdef Target target = model.targets[rank]
    cdef const int16_t* trait_vectors = model.trait_vectors
    cdef int16_t* vector = model.vectors + rank * dimensions
    cdef Shorts sums
    for at in range(0, dimensions, 16):
        sums = splat_shorts(0)
        for trait in range(TRAITS):
            sums = plus(sums, load_shorts(trait_vectors + target.traits[trait] * dimensions + at))
        store_shorts(vector + at, sums)
    return vector


cdef inline uint32_t odds_of(int32_t score) noexcept nogil:
    return POWERS[(SCORE_LIMIT - clamp(score >> SCORE_SHIFT, SCORE_LIMIT)) >> 1] >> 6


cdef inline int32_t target_logit(
    WordVectors* model, const int16_t* pull, uint32_t first, uint32_t split, uint32_t end
) noexcept nogil:
    """Subtrees only narrow on the way down, so the first that is small enough holds all the later ones."""
    if end - first > model.span:
        return 0
    if not model.first:
        weigh_leaves(model, pull, first, end)
    cdef const uint64_t* odds = model.odds_before
    cdef const uint64_t* masses = model.mass_before
    first, split, end = first - model.first, split - model.first, end - model.first
    if masses[first] == masses[split] or masses[split] == masses[end]:
        return 0
    cdef uint32_t left = (odds[split] - odds[first]) // (masses[split] - masses[first])
    cdef uint32_t right = (odds[end] - odds[split]) // (masses[end] - masses[split])
    return clamp((log2(right) - log2(left)) >> 4, LOGIT_LIMIT)


cdef void weigh_leaves(WordVectors* model, const int16_t* pull, uint32_t first, uint32_t end) noexcept nogil:
    cdef int32_t[8] scores
    cdef const uint32_t* masses = model.masses + first
    cdef uint64_t odds = 0, mass = 0
    cdef size_t count = end - first, dimensions = model.dimensions, start, at
    cdef const int16_t* vectors = model.vectors + first * dimensions
    model.first = first
    for start in range(0, count, 8):
        # Leaves are given out in order, so whole runs have no word yet. Eight masses are too small to wrap.
        if not total(load(<const int32_t*>masses + start)):
            for at in range(start + 1, start + 9):
                model.odds_before[at], model.mass_before[at] = odds, mass
            continue
        store(scores, eight_inners(vectors + start * dimensions, pull, dimensions))
        for at in range(8):
            odds += <uint64_t>masses[start + at] * odds_of(scores[at])
            mass += masses[start + at]
            model.odds_before[start + at + 1], model.mass_before[start + at + 1] = odds, mass
