"""The numbers that tell a mix kernel how to predict one kind of symbol."""

from typing import NamedTuple, TypeAlias

# The names of up to three features, which the kernel that walks the text defines.
Context: TypeAlias = tuple[str, ...]

# What a lane, one input of the mixer, looks up at a node.
HISTORY = 0  # Where the last seven symbols that followed its context went.
HASHED = 1  # Its context's own logit for the node.
LOCAL = 2  # The node's logit, with no context.
PRIOR = 3  # The same, added to the balance of the node's masses. The three above are corrections to this one.
BALANCE = 4  # That balance alone.
ATTRACTION = 5  # The node's logit, added to the product of its vector with the sum of the attractors' vectors.


class Lane(NamedTuple):
    """A lane's logit moves by gain / (inertia + evidence) of its own error. Evidence is its errors so far."""

    kind: int
    context: Context
    weight: int  # In the mixer, at the start, out of 4096.
    gain: int = 0  # Below 512.
    inertia: int = 1
    most_evidence: int = 0  # Below 3072; an error of one adds 32.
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
    # boost * halving is below 2**32.
    rate: int
    boost: int
    halving: int
    tolerance: int  # Nothing learns from a smaller error, out of 32768.
    history_prior: int  # What is added to each side of a history before any learning, where its latest counts 20.
    # A node's rarity is the bit length of how many symbols go by for each that visits it. From this rarity on, the
    # masses alone decide, unless one of the first four histories still applies.
    plain_rarity: int
    # If this context has led to one symbol so steadily that a miss is less likely than `shortcut_miss` out of 65536,
    # one cheap decision says whether it does so again.
    shortcut: Context = ()
    shortcut_miss: int = 0
    attractors: tuple[Attractor, ...] = ()
    dimensions: int = 0  # A multiple of 8.
    node_rate: int = 0
    attractor_rate: int = 0


class TableBits(NamedTuple):
    """log2 of the number of history rows, hashed logits, attractor vectors and shortcuts: at least 1, 4, 1 and 2."""

    rows: int
    logits: int
    vectors: int
    shortcuts: int
