# The sizes that the kernels of mix share. The reference says what each means.

cdef enum:
    MAX_LEAVES = 65535

    MAX_LANES = 32
    LANE_GROUP = 8
    MAX_SELECTORS = 4
    MAX_ATTRACTORS = 32
    MAX_DIMENSIONS = 64
    SETS = 256

    LONGEST_WORD = 48
    MAX_SEPARATORS = 16
    CASES = 3

    MAX_CLASSES = 256
    BUCKETS = 32
    SPARE = BUCKETS - 1
