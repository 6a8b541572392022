"""Lexical attraction by pairs: each recent topic word keeps a logit for each node, and they learn as one sum."""

from collections.abc import Sequence

from lexattr._reference.ensemble.arithmetic import SHORT_LIMIT, error_of, stepped
from lexattr._reference.ensemble.plan import Attractors
from lexattr._reference.mix.arithmetic import LOGIT_LIMIT, clamp


def pair_logit(plan: Attractors, entries: Sequence[int]) -> int:
    """A plan with no pairs has no entries."""
    return clamp(
        sum((entry >> 17) * pull for entry, pull in zip(entries, plan.topics, strict=False)) >> 16, LOGIT_LIMIT
    )


def train_pairs(plan: Attractors, entries: Sequence[int], logit: int, bit: int) -> list[int]:
    """Return the entries after each has learned from its share of the error of `logit`."""
    error = min(abs(error_of(bit, logit)), SHORT_LIMIT)
    return [
        stepped(entry, error * pull >> 14, bit, plan.pairs.gain, plan.pairs.inertia)
        for entry, pull in zip(entries, plan.topics, strict=False)
    ]
