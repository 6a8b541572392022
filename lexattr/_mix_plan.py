"""The numbers that tell a mix kernel how to predict one kind of symbol."""

from typing import NamedTuple, TypeAlias

# The names of up to three features, which the kernel that walks the text defines.
Context: TypeAlias = tuple[str, ...]

MAX_LANES = 32
MAX_SELECTORS = 4
MAX_ATTRACTORS = 32
MAX_DIMENSIONS = 64

# What a lane, one input of the mixer, looks up at a node.
HISTORY = 0  # Where the last seven symbols that followed its context went.
HASHED = 1  # Its context's own logit for the node.
LOCAL = 2  # The node's logit, with no context.
PRIOR = 3  # The same, added to the balance of the node's masses. The three above are corrections to this one.
BALANCE = 4  # That balance alone.
ATTRACTION = 5  # The product of the node's vector with the sum of the attractors' vectors.


class Lane(NamedTuple):
    """A lane's logit moves by gain / (inertia + evidence) of its own error. Evidence is its errors so far."""

    kind: int
    context: Context
    weight: int  # In the mixer, at the start, out of 4096.
    gain: int = 0  # Below 512.
    inertia: int = 1
    most_evidence: int = 0  # Below 4096; an error of one adds 32.
    decay: int = 0  # The share of the logit that is forgotten at each step, out of 128.


class Attractor(NamedTuple):
    """A context with a learned vector. Attractors of one role share their vectors."""

    role: int
    context: Context
    weight: int  # Out of 16384.


class Plan(NamedTuple):
    """HISTORY lanes come first, and one lane is the PRIOR."""

    lanes: tuple[Lane, ...]
    selectors: tuple[Context, ...]  # Each picks a set of mixer weights.
    # The mixer's rate, out of 2**20, is rate + boost * halving / (halving + symbols so far), and below 32768.
    rate: int
    boost: int
    halving: int
    tolerance: int  # Nothing learns from a smaller error, out of 32768.
    history_prior: int  # What is added to each side of a history before any learning, where its latest counts 20.
    attractors: tuple[Attractor, ...] = ()
    dimensions: int = 0  # A multiple of 8.
    node_rate: int = 0
    attractor_rate: int = 0


class TableBits(NamedTuple):
    """log2 of the number of history rows, hashed logits and attractor vectors: at least 1, 4 and 1."""

    rows: int
    logits: int
    vectors: int
