# The attraction term of walk.pxi, which includes this file.

cdef enum:
    NODE_SALT = 128
    FIRST_ENERGY = 100
    MOST_ENERGY = 1 << 30


cdef inline int32_t* vector(const Tables* model, size_t index) noexcept nogil:
    return model.vectors + index * model.dimensions


cdef inline void find_pull(const Tables* model, const Visit* visit, Lanes* pull) noexcept nogil:
    cdef Lanes sums, values
    cdef int group, attractor
    for group in range(model.dimensions // LANE_GROUP):
        sums = splat(0)
        for attractor in range(model.attractors):
            values = high_half(load(vector(model, visit.vectors[attractor]) + group * LANE_GROUP))
            sums = add(sums, product(splat(model.attractor_weights[attractor]), values))
        pull[group] = shift_right(sums, 14)


cdef inline int32_t node_attraction(const Tables* model, uint32_t number, const Lanes* pull) noexcept nogil:
    cdef const int32_t* values = vector(model, model.first_node_vector + number)
    cdef Lanes sums = splat(0)
    cdef int group
    for group in range(model.dimensions // LANE_GROUP):
        sums = add(sums, product(pull[group], high_half(load(values + group * LANE_GROUP))))
    return clamp(total(sums) >> 12, LOGIT_LIMIT)


cdef inline void train_attraction(Tables* model) noexcept nogil:
    cdef Lanes[MAX_VECTOR_GROUPS] gradient
    cdef const Lesson* lesson = &model.trail.lessons[0]
    cdef const Lesson* end = lesson + model.trail.lesson_count
    cdef uint32_t prior_lane = model.prior_lane, attraction_lane = model.attraction_lane
    cdef int32_t group, attracted
    for group in range(model.dimensions // LANE_GROUP):
        gradient[group] = splat(0)
    while lesson != end:
        attracted = squash(input_of(lesson, prior_lane) + input_of(lesson, attraction_lane))
        train_node(model, lesson.number, gradient, error_of(lesson.error >= 0, attracted))
        lesson += 1
    train_attractors(model, gradient)


cdef inline void train_node(Tables* model, size_t number, Lanes* gradient, int32_t error) noexcept nogil:
    cdef size_t index = model.first_node_vector + number
    cdef int32_t* values = vector(model, index)
    cdef int group
    if not model.energies[index]:
        seed_node(model, index)
    cdef Lanes step = factor(error * annealed(model.node_rate, add_energy(model, index, error * error >> 20)) >> 15)
    for group in range(model.dimensions // LANE_GROUP):
        gradient[group] = add(gradient[group], product(splat(error), high_half(load(values))))
        add_to(values, product(load(model.trail.pull + group * LANE_GROUP), step))
        values += LANE_GROUP


cdef void seed_node(Tables* model, size_t index) noexcept nogil:
    cdef size_t at
    for at in range(index * model.dimensions, (index + 1) * model.dimensions):
        model.vectors[at] = <int32_t>(context_hash(NODE_SALT, at, 0, 0) >> 32) >> 8


cdef inline void train_attractors(Tables* model, Lanes* steps) noexcept nogil:
    cdef Lanes squares = splat(0), rate
    cdef int group, attractor, groups = model.dimensions // LANE_GROUP
    cdef uint32_t index, weight, energy
    for group in range(groups):
        steps[group] = bit_and(shift_right(steps[group], 13), splat(0xFFFF))
        squares = add(squares, product(steps[group], steps[group]))
    cdef uint32_t shared = <uint32_t>total(squares) >> 14
    for attractor in range(model.attractors):
        index, weight = model.trail.vectors[attractor], model.attractor_weights[attractor]
        energy = add_energy(model, index, shared * (weight * weight >> 16) >> 12)
        rate = splat(annealed(model.attractor_rate, energy) * weight >> 14)
        for group in range(groups):
            add_to(vector(model, index) + group * LANE_GROUP, product(rate, steps[group]))


cdef inline uint32_t add_energy(Tables* model, size_t index, uint32_t amount) noexcept nogil:
    model.energies[index] = min(max(model.energies[index], <uint32_t>FIRST_ENERGY) + amount, <uint32_t>MOST_ENERGY)
    return model.energies[index]
