"""The terms in which recipes are written."""

from typing import NamedTuple

from lexattr._reference.mix.plan import (
    ATTRACTION,
    BALANCE,
    HASHED,
    HISTORY,
    LOCAL,
    PRIOR,
    Attractor,
    Context,
    Lane,
    Plan,
    TableBits,
)

_UNIT_WEIGHT = 4096
_MOST_EVIDENCE = 3071
_SHORTCUT_BITS = 16


class Rates(NamedTuple):
    """The constants of one part. Lanes of one kind share a weight equally; `_mix_plan` gives the units."""

    history_weight: int
    history_gain: int
    history_inertia: int
    history_prior: int
    hashed_weight: int
    hashed_gain: int
    hashed_inertia: int
    hashed_evidence: int
    prior_gain: int
    prior_inertia: int
    recent_weight: int
    recent_gain: int
    recent_decay: int
    mixer_rate: int
    mixer_boost: int
    mixer_halving: int
    tolerance: int
    plain_rarity: int
    shortcut_miss: int


class Attraction(NamedTuple):
    """Each context has a role of its own. The `window` words before the last share one, and fade with distance."""

    contexts: str
    dimensions: int
    weight: int
    node_rate: int
    attractor_rate: int
    window: int = 0
    window_weight: int = 0
    window_fade: int = 0  # Out of 256.


class Part(NamedTuple):
    """How one kind of symbol is predicted, and the largest tables that it may have."""

    plan: Plan
    most_bits: TableBits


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
    rounds: int
    trial_size: (
        int  # Up to this size both layouts are tried. Past it, a sample of this size decides, unless it is prose.
    )
    word_allowance: int  # How large, in percent of the other, the word layout of that sample may be and still win.


def part(
    rates: Rates,
    most_bits: tuple[int, int, int],
    *,
    histories: str = "",
    hashed: str = "",
    selectors: str = "",
    shortcut: str = "",
    attraction: Attraction | None = None,
    recent: bool = True,
    balance: bool = False,
) -> Part:
    """Contexts are written apart by spaces, and their features joined by "+"."""
    lanes = [
        *_lanes(HISTORY, histories, rates.history_weight, rates.history_gain, rates.history_inertia, _MOST_EVIDENCE),
        *_lanes(HASHED, hashed, rates.hashed_weight, rates.hashed_gain, rates.hashed_inertia, rates.hashed_evidence),
        Lane(PRIOR, (), _UNIT_WEIGHT, rates.prior_gain, rates.prior_inertia, _MOST_EVIDENCE),
    ]
    fading = Lane(LOCAL, (), rates.recent_weight, rates.recent_gain, 64, 0, rates.recent_decay)
    if recent:
        lanes.append(fading)
    if attraction:
        # Where the fading logit has no lane of its own, it shares this one.
        lanes.append(fading._replace(kind=ATTRACTION, weight=attraction.weight, gain=0 if recent else fading.gain))
    if balance:
        lanes.append(Lane(BALANCE, (), 0))
    mixing = rates.mixer_rate, rates.mixer_boost, rates.mixer_halving, rates.tolerance, rates.history_prior
    plan = Plan(tuple(lanes), _contexts(selectors), *mixing, rates.plain_rarity)
    if shortcut:
        plan = plan._replace(shortcut=_contexts(shortcut)[0], shortcut_miss=rates.shortcut_miss)
    return Part(
        _attracted(plan, attraction) if attraction else plan, TableBits(*most_bits, _SHORTCUT_BITS if shortcut else 2)
    )


def _contexts(text: str) -> tuple[Context, ...]:
    return tuple(tuple(context.split("+")) for context in text.split())


def _lanes(kind: int, text: str, weight: int, gain: int, inertia: int, most_evidence: int) -> list[Lane]:
    contexts = _contexts(text)
    return [Lane(kind, context, weight // len(contexts), gain, inertia, most_evidence) for context in contexts]


def _attracted(plan: Plan, attraction: Attraction) -> Plan:
    attractors = [Attractor(role, context, 1 << 14) for role, context in enumerate(_contexts(attraction.contexts), 1)]
    weight = attraction.window_weight
    for back in range(2, 2 + attraction.window):
        attractors.append(Attractor(0, (f"word{back}",), weight))
        weight = weight * attraction.window_fade >> 8
    return plan._replace(
        attractors=tuple(attractors),
        dimensions=attraction.dimensions,
        node_rate=attraction.node_rate,
        attractor_rate=attraction.attractor_rate,
    )
