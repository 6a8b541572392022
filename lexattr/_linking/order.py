"""A few numbers that tell which way a language runs. Each that names a side has a twin for the other side."""

import numpy as np

from lexattr._linking.census import PADDING, SIDES, Census
from lexattr._linking.habits import stop_rates

# A word seen less often says too little about how it differs from the rest.
_STEADY = 15


def find_order(census: Census) -> dict[str, float]:
    """They are few, because a network that is given more learns to recognise the languages that it was fitted to."""
    found = {"share of function words": 6 * (census.mean(census.function_word) - 0.35)}
    function_words = census.seen * census.function_word
    stops = {side: census.mean(np.log2(stop_rates(census, side) + 0.01), function_words) for side in SIDES}
    choosy = {side: _choosiness(census, side) for side in SIDES}
    for side, other in SIDES, SIDES[::-1]:
        found[f"function words lean {side}"] = stops[other] - stops[side]
        found[f"heads on the {side}"] = 2 * (choosy[side] - choosy[other])
    trust = census.total / (census.total + PADDING)
    return {name: value * trust for name, value in found.items()} | {"doubt": 2 * (1 - trust)}


def _choosiness(census: Census, side: str) -> float:
    """How much content words differ in having another beside them. A modifier needs one on the side of its head."""
    content = (census.seen > 0) & ~census.function_word
    alone, steady = census.sum_beside(side, ~content), content & (census.seen >= _STEADY)
    usual = (alone[content].sum() + 1) / (census.seen[content].sum() + 2)
    rates = alone[steady] / census.seen[steady]
    beyond_chance = ((rates - usual) ** 2 - rates * (1 - rates) / (census.seen[steady] - 1)).sum()
    return float(np.log2((max(beyond_chance, 0) + 0.5) / max(usual * (1 - usual), 0.01)))
