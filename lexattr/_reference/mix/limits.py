"""The sizes that the kernels of mix share with the Python above them. All are part of the format."""

MAX_LEAVES = 65535  # Of a tree, so that a rank fits 16 bits.

MAX_LANES = 32
LANE_GROUP = 8  # Lanes, and the dimensions of a vector, are stored in whole groups of this many.
MAX_SELECTORS = 4
MAX_ATTRACTORS = 32
MAX_DIMENSIONS = 64
SETS = 256  # Of mixer weights, for the node and for each selector.

LONGEST_WORD = 48  # In characters. A separator is no longer.
MAX_SEPARATORS = 16
BLANKS = " \t\r\n"
CASES = 3

# A word's group is class * BUCKETS + bucket.
MAX_CLASSES = 256
BUCKETS = 32
SPARE = BUCKETS - 1  # The group in which a trained model places the words that it meets later.
