"""The terms in which recipes are written.

Contexts are written apart by spaces, and the features of one are joined by "+". Lanes of one kind share their `weight`
in the mixer equally, out of 4096. A lane's logit moves by gain / (inertia + evidence) of its own error. `table_bits` is
log2 of the most items that a table may have. `_reference/mix/plan.py` gives the other units and the ranges.
"""

from functools import lru_cache
from typing import NamedTuple

from lexattr._reference.ensemble.plan import Ensemble
from lexattr._reference.mix.plan import (
    ATTRACTION,
    BALANCE,
    FULL_PULL,
    HASHED,
    HISTORY,
    LOCAL,
    MOST_EVIDENCE,
    PRIOR,
    Attractor,
    Context,
    Lane,
    Plan,
    TableBits,
)

_UNIT_WEIGHT = 4096
_RECENT_INERTIA = 64
_SHORTCUT_BITS = 16
_UNREACHED_RARITY = 64


class Histories(NamedTuple):
    """Sparse contexts. Each keeps the last seven symbols that followed it."""

    contexts: str
    weight: int
    gain: int
    inertia: int
    prior: int  # The larger, the less a history is trusted before any learning.
    table_bits: int


class Hashed(NamedTuple):
    """Dense contexts. Each keeps a logit for each node."""

    contexts: str
    weight: int
    gain: int
    inertia: int
    table_bits: int
    most_evidence: int = MOST_EVIDENCE  # Lower, and the logits never stop adapting.


class Prior(NamedTuple):
    """Each node's correction to the balance of its masses."""

    gain: int
    inertia: int


class Recent(NamedTuple):
    """Each node's logit of the last few symbols, which fades."""

    gain: int
    decay: int
    weight: int | None = None  # With none, it has no lane of its own, and is added to the attraction.


class Window(NamedTuple):
    """The words before the last, as attractors that share their vectors."""

    words: int
    weight: int  # Of the nearest, out of 16384.
    fade: int  # What each keeps of the last one's weight, out of 256.


class Attractors(NamedTuple):
    """Lexical attraction. Each context has vectors of its own."""

    contexts: str
    dimensions: int
    weight: int
    node_rate: int
    attractor_rate: int
    table_bits: int
    window: Window | None = None


class Mixer(NamedTuple):
    rate: int
    boost: int  # Added to the rate at first.
    halving: int  # After this many symbols, half of the boost is left.
    tolerance: int  # Nothing learns from a smaller error, which saves time.
    selectors: str = ""  # Contexts that each choose a set of weights.


class Shortcut(NamedTuple):
    """One cheap decision in place of the tree, where a context nearly always leads to one symbol."""

    contexts: str  # Just one.
    miss: int  # It is taken if a miss is less likely than this, out of 65536.


class Part(NamedTuple):
    """How one kind of symbol is predicted. The groups are in the order of their lanes."""

    histories: Histories | None = None
    hashed: Hashed | None = None
    prior: Prior = Prior(gain=0, inertia=1)
    recent: Recent | None = None
    attractors: Attractors | None = None
    balance: bool = False  # Whether the balance of the masses also has a lane to itself.
    mixer: Mixer = Mixer(rate=0, boost=0, halving=1, tolerance=0)
    plain_rarity: int | None = None  # From nodes this rare on, the masses alone decide, which saves time.
    shortcut: Shortcut | None = None

    @property
    def plan(self) -> Plan:
        """The same, as the kernels take it. Raise ValueError if it is beyond them."""
        return _plan(self)

    @property
    def most_bits(self) -> TableBits:
        least = TableBits()
        return TableBits(
            self.histories.table_bits if self.histories else least.rows,
            self.hashed.table_bits if self.hashed else least.logits,
            self.attractors.table_bits if self.attractors else least.vectors,
            _SHORTCUT_BITS if self.shortcut else least.shortcuts,
        )


class Recipe(NamedTuple):
    words: Part
    spelling: Part
    separators: Part
    case: Part
    counts: Part
    classes: Part
    characters: Part
    # The rest are the encoder's choices, which a decoder does not need.
    most_clusters: int
    rounds: int  # Of moving each word to its best cluster.
    trial_size: int  # Up to this size both layouts are tried. Past it, a sample this long decides, unless it is prose.
    word_allowance: int  # How large, in percent of the other, the word layout of that sample may be and still win.
    # A decoder needs this one: whether a block's header can name every saved form, or only those of release 1.0.
    all_forms: bool = False
    # And this one. It takes the place of the first six parts in a block.
    ensemble: Ensemble | None = None


class ModelRecipe(NamedTuple):
    """What a trained model's setting means."""

    parts: Recipe  # Of the model itself.
    blocks: Recipe  # Of a block's header, and of a block that does better without the model.
    longest_survey: int  # In bytes, of the text that its header counts.
    copies: bool  # Whether a message may have them.


@lru_cache
def _plan(part: Part) -> Plan:
    mixer = part.mixer
    plan = Plan(
        lanes=tuple(_lanes(part)),
        selectors=_contexts(mixer.selectors),
        rate=mixer.rate,
        boost=mixer.boost,
        halving=mixer.halving,
        tolerance=mixer.tolerance,
        history_prior=part.histories.prior if part.histories else 0,
        plain_rarity=part.plain_rarity or _UNREACHED_RARITY,
    )
    if part.shortcut:
        (context,) = _contexts(part.shortcut.contexts)
        plan = plan._replace(shortcut=context, shortcut_miss=part.shortcut.miss)
    if attractors := part.attractors:
        plan = plan._replace(
            attractors=tuple(_attractors(attractors)),
            dimensions=attractors.dimensions,
            node_rate=attractors.node_rate,
            attractor_rate=attractors.attractor_rate,
        )
    plan.check()
    return plan


def _contexts(text: str) -> tuple[Context, ...]:
    return tuple(tuple(context.split("+")) for context in text.split())


def _lanes(part: Part) -> list[Lane]:
    lanes = []
    if part.histories:
        lanes += _context_lanes(HISTORY, part.histories, MOST_EVIDENCE)
    if part.hashed:
        lanes += _context_lanes(HASHED, part.hashed, part.hashed.most_evidence)
    lanes.append(Lane(PRIOR, (), _UNIT_WEIGHT, part.prior.gain, part.prior.inertia, MOST_EVIDENCE))
    gain, decay, weight = part.recent or Recent(gain=0, decay=0)
    if weight is not None:
        lanes.append(Lane(LOCAL, (), weight, gain, _RECENT_INERTIA, decay=decay))
    if part.attractors:
        shared_gain = gain if weight is None else 0
        lanes.append(Lane(ATTRACTION, (), part.attractors.weight, shared_gain, _RECENT_INERTIA, decay=decay))
    if part.balance:
        lanes.append(Lane(BALANCE, (), 0))
    return lanes


def _context_lanes(kind: int, group: Histories | Hashed, most_evidence: int) -> list[Lane]:
    contexts = _contexts(group.contexts)
    return [
        Lane(kind, each, group.weight // len(contexts), group.gain, group.inertia, most_evidence) for each in contexts
    ]


def _attractors(group: Attractors) -> list[Attractor]:
    attractors = [Attractor(role, context, FULL_PULL) for role, context in enumerate(_contexts(group.contexts), 1)]
    if group.window:
        weight = group.window.weight
        for back in range(2, 2 + group.window.words):
            attractors.append(Attractor(0, (f"word{back}",), weight))
            weight = weight * group.window.fade >> 8
    return attractors
