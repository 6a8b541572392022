"""The numbers that tell the ensemble how to predict each kind of symbol.

Contexts are written apart by spaces, and the features of one are joined by "+". A `weight` is an input's weight in the
mixer at the start, out of 4096. `table_bits` is log2 of the most items that a table may have.
"""

from collections.abc import Collection
from typing import NamedTuple

from lexattr._reference.mix.limits import LANE_GROUP
from lexattr._reference.mix.plan import FULL_PULL, LONGEST_CONTEXT, Context

MAX_LANES = 32  # Of histories, and as many again of hashed contexts.
MAX_SELECTORS = 8
MAX_UNITS = 32
MAX_ATTRACTORS = 40
MAX_DIMENSIONS = 64
MAX_WINDOW = 7
MAX_TOPICS = 8
MAX_SPAN = 1024
MAX_RIVALS = 32
MAX_CACHES = 4
MAX_RECALLS = 4
MAX_RECALLED = 256
KIN = 4  # The most words of one stem that are kept.

_MOST_SHORTCUT_BITS = 16
_MOST_TRAIT_BITS = 16
_MOST_FACET_BITS = 15
_CONTEXT_LENGTHS = range(LONGEST_CONTEXT + 1)


class Lanes(NamedTuple):
    """Contexts that share `weight` equally. A logit moves by gain / (inertia + evidence) of its own error."""

    contexts: str = ""
    weight: int = 0
    gain: int = 0
    inertia: int = 1
    table_bits: int = 4


class Nodes(NamedTuple):
    """What each node learns with no context: a correction to the balance of its masses, and a logit that fades."""

    gain: int
    inertia: int
    recent_gain: int
    recent_decay: int  # Out of 128.
    recent_weight: int


class Mixer(NamedTuple):
    selectors: str  # Contexts that each choose a set of weights.
    rate: int  # Of a new set, out of 2**20.
    patience: int  # A set's rate is `rate` / sqrt(1 + its squared errors / patience). An error of one adds 1024.
    tolerance: int  # Nothing learns from a smaller error, out of 32768.
    units: int = 0  # In the hidden layer.
    unit_rate: int = 0
    output_rate: int = 0


class Targets(NamedTuple):
    """A vector for each word, which learns to tell the word that came from some rivals that did not."""

    span: int = 0  # They speak at nodes of at most this many leaves. With 0, there are none.
    weight: int = 0
    rivals: int = 0
    turnover: int = 0  # How many of the rivals are replaced at each word.
    rate: int = 0  # Of the vectors of endings and stems.
    own_rate: int = 0


class Pairs(NamedTuple):
    """A logit for each node and each of eight topics, with fields as in `Lanes`. With no gain, there are none."""

    weight: int = 0
    gain: int = 0
    inertia: int = 1


class Facets(NamedTuple):
    """At a common node, the node's vector has a further part for each value of one context."""

    contexts: str = "none"  # Just one.
    rarities: int = 0  # A node is common if its rarity is below this.
    rate: int = 0


class Attractors(NamedTuple):
    """Contexts with a learned vector each."""

    contexts: str = ""
    dimensions: int = 0
    weight: int = 0
    node_rate: int = 0
    attractor_rate: int = 0
    table_bits: int = 4
    window: tuple[int, ...] = ()  # The pull of word2, word3 and so on, out of 16384. They share their vectors.
    topics: tuple[int, ...] = ()  # The same for topic1, topic2 and so on.
    carry_rate: int = 0  # Of the matrix that carries the last pull into the next. With 0, nothing is carried.
    strength_rate: int = 0  # Of how strongly each attractor pulls in each dimension.
    steering_rate: int = 0  # Of the vectors by which the pull changes the mixer's weights.
    facets: Facets = Facets()
    others_share: int = 0  # How much of the other inputs' logit the vectors learn on top of, out of 32,
    pull_share: int = 0  # and how much of theirs the hashed contexts learn on top of.
    targets: Targets = Targets()  # Only words have these.
    pairs: Pairs = Pairs()


class Caches(NamedTuple):
    """Counts of the recent symbols."""

    half_lives: tuple[int, ...] = ()  # log2 of each, in symbols.
    smoothing: int = 0  # How much the prior counts beside them at the root, where one symbol counts 16.
    weight: int = 0


class Recall(NamedTuple):
    """The words that stood near the last words when those last occurred. With no reach, the words of their stems."""

    size: int  # How many are kept.
    fade: int  # What each keeps of its strength at each word, out of 32768.
    smoothing: int
    weight: int
    occurrences: int  # How many of a word's are looked at, or how many words of its stem.
    after: int = 0
    before: int = 0
    nearness: int = 0  # What a word keeps of its nearer neighbour's strength, out of 32768.
    least_distance: int = 0  # A later occurrence is passed over.
    most_bucket: int = 31  # A more frequent word recalls nothing.
    frequent: bool = True  # Whether words with a class to themselves are recalled.


class Shortcut(NamedTuple):
    """One cheap decision in place of the tree, where a context nearly always leads to one symbol."""

    contexts: str = "none"  # Just one.
    miss: int = 0  # It is taken if a miss is less likely than this, out of 65536.


class Plan(NamedTuple):
    """How one kind of symbol is predicted."""

    histories: Lanes  # Sparse contexts. Each keeps the last fifteen symbols that followed it.
    history_prior: int  # The larger, the less a history is trusted before any learning.
    hashed: Lanes  # Dense contexts. Each keeps a logit for each node.
    nodes: Nodes
    mixer: Mixer
    attractors: Attractors = Attractors()
    caches: Caches = Caches()
    recalls: tuple[Recall, ...] = ()  # Only words have these,
    shortcut: Shortcut = Shortcut()  # and only the other parts this.

    def check(self, features: Collection[str]) -> None:
        """Raise ValueError unless it reads only these features, and the compiled kernel has room for it."""
        mixer, vectors, nodes = self.mixer, self.attractors, self.nodes
        attractors = len(attractors_of(vectors))
        lanes = self.histories, self.hashed
        singles = self.shortcut.contexts, vectors.facets.contexts
        written = [*(each.contexts for each in lanes), mixer.selectors, vectors.contexts, *singles]
        if unknown := {name for context in contexts_of(" ".join(written)) for name in context} - set(features):
            raise ValueError(f"{min(unknown)!r} is not a feature")
        gains = self.histories.gain, self.hashed.gain, nodes.gain, nodes.recent_gain, vectors.pairs.gain
        inertias = self.histories.inertia, self.hashed.inertia, nodes.inertia, vectors.pairs.inertia
        sizes = self.histories.table_bits, self.hashed.table_bits, vectors.table_bits
        rates = mixer.rate, mixer.unit_rate, mixer.output_rate
        targets = vectors.targets
        vector_rates = vectors.node_rate, vectors.attractor_rate, targets.rate, targets.own_rate, vectors.facets.rate
        smoothings = self.caches.smoothing, *(recall.smoothing for recall in self.recalls)
        allowed = [
            *(("the number of lanes", len(contexts_of(each.contexts)), _groups(MAX_LANES)) for each in lanes),
            ("the length of a context", max(map(len, contexts_of(" ".join(written))), default=0), _CONTEXT_LENGTHS),
            *(("gain", gain, range(512)) for gain in gains),
            *(("inertia", inertia, range(1, 1 << 16)) for inertia in inertias),
            *(("table_bits", bits, range(4, 27)) for bits in sizes),
            *(("weight", weight, range(1 << 15)) for weight in first_weights(self)),
            *(("a mixer's rate", rate, range(1 << 15)) for rate in rates),
            *(("a vector's rate", rate, range(1 << 20)) for rate in vector_rates),
            *(("a pull", pull, range(FULL_PULL + 1)) for pull in vectors.window + vectors.topics),
            *(("a share", share, range(33)) for share in (vectors.others_share, vectors.pull_share)),
            *(("a half-life", bits, range(14)) for bits in self.caches.half_lives),
            *(("smoothing", smoothing, range(1 << 16)) for smoothing in smoothings),
            ("history_prior", self.history_prior, range(1, 1 << 16)),
            ("recent_decay", nodes.recent_decay, range(65)),
            ("the number of selectors", len(contexts_of(mixer.selectors)), range(MAX_SELECTORS + 1)),
            ("patience", mixer.patience, range(1, 1 << 30)),
            ("tolerance", mixer.tolerance, range((1 << 15) + 1)),
            ("units", mixer.units, _groups(MAX_UNITS)),
            ("the number of attractors", attractors, range(MAX_ATTRACTORS + 1 if vectors.dimensions else 1)),
            ("the window's length", len(vectors.window), range(MAX_WINDOW + 1)),
            ("the number of topics", len(vectors.topics), range(MAX_TOPICS + 1)),
            ("the number of pairs", len(pairs_of(vectors)), _groups(MAX_TOPICS)),
            ("carry_rate", vectors.carry_rate, range(1 << 15)),
            ("strength_rate", vectors.strength_rate, range(1 << 15)),
            ("steering_rate", vectors.steering_rate, range(1 << 15)),
            ("the number of facets' contexts", len(contexts_of(vectors.facets.contexts)), range(1, 2)),
            ("the facets' rarities", vectors.facets.rarities, range(33)),
            ("span", targets.span, range(MAX_SPAN + 1 if vectors.dimensions else 1)),
            ("rivals", targets.rivals, _groups(MAX_RIVALS)),
            ("turnover", targets.turnover, range(min(targets.rivals, 1), targets.rivals + 1)),
            ("dimensions", vectors.dimensions, range(0, MAX_DIMENSIONS + 1, 2 * LANE_GROUP)),
            ("the number of shortcuts", len(contexts_of(self.shortcut.contexts)), range(1, 2)),
            ("a shortcut's miss", self.shortcut.miss, range(1 << 16)),
            ("the number of caches", len(self.caches.half_lives), range(MAX_CACHES + 1)),
            ("the number of recalls", len(self.recalls), range(MAX_RECALLS + 1)),
        ]
        for recall in self.recalls:
            reach = recall.after, recall.before, recall.least_distance, recall.most_bucket
            allowed += [
                ("a recall's size", recall.size, _groups(MAX_RECALLED)[1:]),
                ("occurrences", recall.occurrences, range(17 if recall.after or recall.before else KIN + 1)),
                *(("a fade", fade, range(1 << 15)) for fade in (recall.fade, recall.nearness)),
                *(("a recall's reach", value, range(256)) for value in reach),
            ]
        for name, value, values in allowed:
            if value not in values:
                steps = f" in steps of {values.step}" if values.step > 1 else ""
                raise ValueError(f"{name} must be from {values[0]} to {values[-1]}{steps}, not {value}")


class Ensemble(NamedTuple):
    """A plan for each part of a text, in the order of `PARTS`, and one for the words of Chinese and Japanese."""

    words: Plan
    spelling: Plan
    separators: Plan
    case: Plan
    counts: Plan
    classes: Plan
    ideographs: Plan


class TableBits(NamedTuple):
    """log2 of the count of history rows, hashed logits, vectors of attractors, traits and facets, and shortcuts."""

    rows: int
    logits: int
    vectors: int
    traits: int
    facets: int
    shortcuts: int


def contexts_of(text: str) -> list[Context]:
    return [tuple(context.split("+")) for context in text.split()]


def attractors_of(attractors: Attractors) -> list[tuple[int, Context, int]]:
    """Return each one's role, context and pull. Those of one role share their vectors."""
    own = [(role, context, FULL_PULL) for role, context in enumerate(contexts_of(attractors.contexts), 2)]
    window = [(0, (f"word{back}",), pull) for back, pull in enumerate(attractors.window, 2)]
    return [*own, *window, *((1, context, pull) for context, pull in _topics_of(attractors))]


def pairs_of(attractors: Attractors) -> list[tuple[Context, int]]:
    """Return each one's context and pull."""
    return _topics_of(attractors) if attractors.pairs.gain else []


def has_far_inputs(plan: Plan) -> bool:
    """Return whether it has the group of inputs for the recalls, the targets and the pairs."""
    return bool(plan.recalls or plan.attractors.targets.span or pairs_of(plan.attractors))


def first_weights(plan: Plan) -> list[int]:
    """Return each input's weight: the lanes, the prior, the recent logit, the balance, the vectors, and the rest."""
    counts = [(lanes.weight, len(contexts_of(lanes.contexts))) for lanes in (plan.histories, plan.hashed)]
    weights = [weight // count for weight, count in counts for _ in range(count)]
    weights += [1 << 12, plan.nodes.recent_weight, 0, plan.attractors.weight, *[plan.caches.weight] * MAX_CACHES]
    weights += [recall.weight for recall in plan.recalls]
    if has_far_inputs(plan):
        weights += [0] * (MAX_RECALLS - len(plan.recalls)) + [
            plan.attractors.targets.weight,
            plan.attractors.pairs.weight,
        ]
    return weights + [0] * (-len(weights) % LANE_GROUP)


def table_bits(plan: Plan, symbols: int) -> TableBits:
    """Size the tables to the number of symbols that they will see."""
    histories, hashed = (len(contexts_of(lanes.contexts)) for lanes in (plan.histories, plan.hashed))
    # Most symbols take a shortcut, where there is one.
    walks = symbols // 16 if plan.shortcut.miss else symbols
    return TableBits(
        min((walks * histories * 3 // 8 | 8).bit_length(), plan.histories.table_bits),
        min((walks * hashed * 3 | 8).bit_length(), plan.hashed.table_bits),
        min((symbols * len(attractors_of(plan.attractors)) // 64 | 8).bit_length(), plan.attractors.table_bits),
        min((symbols // 8 | 8).bit_length(), _MOST_TRAIT_BITS),
        min((walks // 4 | 8).bit_length(), _MOST_FACET_BITS) if plan.attractors.facets.rarities else 0,
        min((symbols | 8).bit_length(), _MOST_SHORTCUT_BITS),
    )


def _topics_of(attractors: Attractors) -> list[tuple[Context, int]]:
    return [((f"topic{back}",), pull) for back, pull in enumerate(attractors.topics, 1)]


def _groups(most: int) -> range:
    return range(0, most + 1, LANE_GROUP)
