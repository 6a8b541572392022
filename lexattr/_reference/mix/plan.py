"""The numbers that tell a mix kernel how to predict one kind of symbol."""

from typing import NamedTuple, TypeAlias

from lexattr._reference.mix.limits import LANE_GROUP, MAX_ATTRACTORS, MAX_DIMENSIONS, MAX_LANES, MAX_SELECTORS

# The names of some features, which the kernel that walks the text defines.
Context: TypeAlias = tuple[str, ...]
LONGEST_CONTEXT = 3

MOST_EVIDENCE = 3071
FULL_PULL = 1 << 14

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
    gain: int = 0
    inertia: int = 1
    most_evidence: int = 0  # An error of one adds 32.
    decay: int = 0  # The share of the logit that is forgotten at each step, out of 128.


class Attractor(NamedTuple):
    """A context with a learned vector. Attractors of one role share their vectors."""

    role: int
    context: Context
    weight: int  # Out of FULL_PULL.


class Plan(NamedTuple):
    """HISTORY lanes come first, and one lane is the PRIOR."""

    lanes: tuple[Lane, ...]
    selectors: tuple[Context, ...]  # Each picks a set of mixer weights.
    # The mixer's rate, out of 2**20, is rate + boost * halving / (halving + symbols so far).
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
    dimensions: int = 0
    node_rate: int = 0
    attractor_rate: int = 0

    def check(self) -> None:
        """Raise ValueError unless the compiled kernels' arrays and arithmetic have room for it."""
        histories = sum(lane.kind == HISTORY for lane in self.lanes)
        contexts = [self.shortcut, *self.selectors, *(each.context for each in self.lanes + self.attractors)]
        ranges = [
            ("the number of lanes", len(self.lanes), 1, MAX_LANES),
            ("the number of histories", histories, 0, LANE_GROUP * (1 + (len(self.lanes) > 2 * LANE_GROUP))),
            ("the number of selectors", len(self.selectors), 0, MAX_SELECTORS),
            ("the number of attractors", len(self.attractors), 0, MAX_ATTRACTORS),
            ("the length of a context", max(map(len, contexts)), 0, LONGEST_CONTEXT),
            ("dimensions", self.dimensions, LANE_GROUP if self.attractors else 0, MAX_DIMENSIONS),
            (f"dimensions % {LANE_GROUP}", self.dimensions % LANE_GROUP, 0, 0),
            ("rate + boost", self.rate + self.boost, 0, 32767),
            ("halving", self.halving, 1, 1 << 30),
            ("boost * halving", self.boost * self.halving, 0, (1 << 32) - 1),
            ("tolerance", self.tolerance, 0, 32768),
            ("history_prior", self.history_prior, 0, 65535),
            ("shortcut_miss", self.shortcut_miss, 0, 65535),
            ("node_rate", self.node_rate, 0, (1 << 20) - 1),
            ("attractor_rate", self.attractor_rate, 0, (1 << 20) - 1),
            *(("an attractor's weight", attractor.weight, 0, FULL_PULL) for attractor in self.attractors),
        ]
        for lane in self.lanes:
            ranges += [
                ("a lane's weight", lane.weight, -32768, 32767),
                ("gain", lane.gain, 0, 511),
                ("inertia", lane.inertia, 1, 65535),
                ("most_evidence", lane.most_evidence, 0, MOST_EVIDENCE),
                ("decay", lane.decay, 0, 64),
            ]
        for name, value, lowest, highest in ranges:
            if not lowest <= value <= highest:
                raise ValueError(f"{name} must be from {lowest} to {highest}, not {value}")


class TableBits(NamedTuple):
    """log2 of the count of history rows, hashed logits, attractor vectors and shortcuts. None is below its default."""

    rows: int = 1
    logits: int = 4
    vectors: int = 1
    shortcuts: int = 2
