# Adds up a decision's inputs. A hidden layer, which also sees how much evidence each has, corrects the sum.

cdef enum:
    UNIT_SALT = 129
    FIRST_OUTPUT = 400 << 16
    MAX_INPUTS = 2 * MAX_LANES + 2 * LANE_GROUP
    MAX_HINTS = 2 * MAX_LANES + 2 * LANE_GROUP


cdef struct Network:
    Aligner aligner
    int32_t[MAX_INPUTS + MAX_HINTS] seen  # The caller writes the inputs here, then the hints.
    int16_t[MAX_INPUTS + MAX_HINTS] doubled  # The same for the units, with zeros up to `unit_width`.
    int32_t[MAX_INPUTS + MAX_UNITS] first
    int32_t[MAX_INPUTS + MAX_UNITS] base  # The first weights plus the selected sets.
    int32_t[MAX_INPUTS + MAX_UNITS] gradient
    int32_t[MAX_UNITS] outputs
    int32_t[MAX_UNITS] units
    uint32_t[MAX_SELECTORS] selected
    int32_t* sets
    int32_t* energies  # Of each set.
    int16_t* unit_weights
    size_t width, seen_count, unit_width, unit_count, set_size, selectors
    int32_t rate, patience, patience_bits, unit_rate, output_rate
    int32_t energy  # Of the last symbol's errors.
    bint taught  # Whether any decision has added to the gradient.


cdef int make_network(Network* net, Arena arena, plan, list first_weights, size_t sets, size_t hints) except -1:
    cdef size_t unit, at
    net.width, net.unit_count = len(first_weights), plan.units
    net.seen_count, net.set_size = net.width + hints, net.width + net.unit_count
    net.rate, net.unit_rate, net.output_rate = plan.rate, plan.unit_rate, plan.output_rate
    net.patience, net.patience_bits = plan.patience, (plan.patience * plan.patience).bit_length()
    for at in range(net.width):
        net.first[at] = first_weights[at] << 16
    net.sets = <int32_t*>arena.allocate(sets * net.set_size, sizeof(int32_t))
    net.energies = <int32_t*>arena.allocate(sets, sizeof(int32_t))
    net.unit_width = (net.seen_count + 15) // 16 * 16
    net.unit_weights = <int16_t*>arena.allocate(net.unit_count * net.unit_width, sizeof(int16_t))
    for unit in range(net.unit_count):
        net.outputs[unit] = FIRST_OUTPUT if unit & 1 else -FIRST_OUTPUT
        for at in range(net.seen_count):
            net.unit_weights[unit * net.unit_width + at] = (
                <int32_t>(context_hash(UNIT_SALT, <uint32_t>unit, <uint32_t>at, 0) >> 32) >> 20
            )
    return 0


cdef inline void start_network(Network* net, const uint32_t* selected) noexcept nogil:
    cdef size_t size = net.set_size, selectors = net.selectors, index, at
    cdef const int32_t* sets = net.sets
    cdef Lanes weights
    for at in range(0, size, 8):
        weights = load(net.first + at)
        for index in range(selectors):
            weights = add(weights, load(sets + selected[index] * size + at))
        store(net.base + at, weights)
        store(net.gradient + at, splat(0))
    for index in range(selectors):
        net.selected[index] = selected[index]
    net.energy, net.taught = 0, False


cdef inline int32_t mix(Network* net, size_t history_set, size_t node_set) noexcept nogil:
    cdef const int32_t* one = net.sets + history_set * net.set_size
    cdef const int32_t* other = net.sets + node_set * net.set_size
    cdef size_t width = net.width, at
    cdef Shorts values
    cdef Lanes sums = splat(0), weights, units
    for at in range(0, width, 8):
        weights = add(load(net.base + at), add(load(one + at), load(other + at)))
        sums = add(sums, product(load(net.seen + at), high_half(weights)))
    cdef int32_t logit = clamp(total(sums) >> 12, LOGIT_LIMIT)
    if not net.unit_count:
        return logit
    net.seen[net.seen_count - 1] = logit >> 1
    store(net.seen + net.seen_count, splat(0))
    for at in range(0, net.unit_width, 16):
        values = narrow(net.seen + at)
        store_shorts(net.doubled + at, plus(values, values))
    for at in range(0, net.unit_count, 8):
        weights = add(load(net.base + width + at), add(load(one + width + at), load(other + width + at)))
        units = eight_inners(net.unit_weights + at * net.unit_width, net.doubled, net.unit_width)
        units = add(shift_right(units, 15), shift_right(weights, 20))
        store(net.units + at, minimum(maximum(units, splat(0)), splat(LOGIT_LIMIT)))
    return clamp(logit + dot(net.outputs, net.units, net.unit_count), LOGIT_LIMIT)


cdef inline void train_network(Network* net, size_t history_set, size_t node_set, int32_t error) noexcept nogil:
    """The units' slopes overwrite the hints, so that they follow the inputs as the biases follow the weights."""
    cdef size_t size = net.set_size, unit, at
    cdef int32_t[MAX_UNITS] slopes
    cdef int32_t step, energy = error * error >> 20
    for unit in range(net.unit_count):
        slopes[unit] = net.outputs[unit] >> 16 if net.units[unit] else 0
        step = scaled(clamp(error * slopes[unit] >> 12, SHORT_LIMIT), net.unit_rate)
        if step:
            move(net.unit_weights + unit * net.unit_width, net.doubled, net.unit_width, step)
    add_scaled(net.outputs, net.units, net.unit_count, scaled(error, net.output_rate))
    for unit in range(net.unit_count):
        net.seen[net.width + unit] = slopes[unit]

    cdef int32_t* one = net.sets + history_set * size
    cdef int32_t* other = net.sets + node_set * size
    cdef Lanes one_step = splat(scaled(error, set_rate(net, history_set, energy)) & 0xFFFF)
    cdef Lanes other_step = splat(scaled(error, set_rate(net, node_set, energy)) & 0xFFFF)
    cdef Lanes errors = splat(error >> 2 & 0xFFFF), values
    for at in range(0, size, 8):
        values = load(net.seen + at)
        store(one + at, add(load(one + at), product(values, one_step)))
        store(other + at, add(load(other + at), product(values, other_step)))
        store(net.gradient + at, add(load(net.gradient + at), product(values, errors)))
    net.energy += energy
    net.taught = True


cdef inline void train_selected(Network* net) noexcept nogil:
    cdef size_t size = net.set_size, index, at
    cdef int32_t* weights
    cdef Lanes rate
    if not net.taught:
        return
    for at in range(0, size, 8):
        store(net.gradient + at, clamp_each(shift_right(load(net.gradient + at), 10), SHORT_LIMIT))
    for index in range(net.selectors):
        weights, rate = net.sets + net.selected[index] * size, splat(set_rate(net, net.selected[index], net.energy))
        for at in range(0, size, 8):
            store(weights + at, add(load(weights + at), shift_right(product(load(net.gradient + at), rate), 3)))


cdef inline int32_t set_rate(Network* net, size_t chosen, int32_t energy) noexcept nogil:
    net.energies[chosen] = min(net.energies[chosen] + energy, <int32_t>MOST_ENERGY)
    cdef uint64_t level = <uint64_t>net.patience + net.energies[chosen]
    return halved(net.rate, 32 * (bit_length(level * level) - net.patience_bits))
