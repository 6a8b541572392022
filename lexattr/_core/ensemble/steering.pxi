# The pull steers the mixer: each weight has a vector, whose product with the pull is added to it.

cdef enum:
    STEERING_SHIFT = 1


cdef struct Steering:
    int16_t* vectors
    int32_t rate


cdef inline void steer(const Steering* steering, Network* net, const GatedVectors* attraction) noexcept nogil:
    cdef size_t dimensions = attraction.dimensions, at
    cdef Lanes turns
    if not steering.rate:
        return
    for at in range(0, net.set_size, 8):
        turns = eight_inners(steering.vectors + at * dimensions, attraction.pull, dimensions)
        store(net.base + at, add(load(net.base + at), shift_right(turns, STEERING_SHIFT)))


cdef inline void train_steering(Steering* steering, const Network* net, const GatedVectors* attraction) noexcept nogil:
    """After `train_selected`, which holds the gradient within 16 bits. A local copy of the pull stays in registers."""
    cdef size_t dimensions = attraction.dimensions, at
    cdef int16_t[MAX_DIMENSIONS] pull
    cdef int16_t* vectors = steering.vectors
    cdef int32_t rate = steering.rate
    if not rate or not net.taught:
        return
    memcpy(pull, attraction.pull, sizeof(pull))
    for at in range(net.set_size):
        move(vectors + at * dimensions, pull, dimensions, scaled(net.gradient[at], rate))
