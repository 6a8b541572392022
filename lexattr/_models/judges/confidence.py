"""Turns the scores of a shared vocabulary into probabilities."""

from typing import NamedTuple

from lexattr._models.judges.judge import LEAST_TRUST, softmax

# The unit of the fractions below.
ONE = 1 << 24


class Reading(NamedTuple):
    """What `Scorer.score` returns."""

    scores: list[int]
    norm: int
    known: int
    lettered: int

    def familiarity(self, letterless: int) -> float:
        """Return how much of the text is evidence, from 0 to 1."""
        return (self.known if letterless else self.lettered) / self.norm**2


class Confidence(NamedTuple):
    # The bits that one unit of weight stands for, over ONE.
    sharpness: int
    # The share of texts whose label has nothing to do with their words, over ONE.
    noise: int
    # A text is trusted less if its familiarity, over ONE, or its norm is below these.
    familiar: int
    substantial: int
    # 1 if features without a letter are evidence too.
    letterless: int

    def trust(self, reading: Reading) -> float:
        familiar = min(1.0, reading.familiarity(self.letterless) * ONE / self.familiar)
        return max(familiar * familiar * min(1.0, reading.norm / self.substantial), LEAST_TRUST)

    def probabilities(self, reading: Reading) -> list[float]:
        factor, noise = self.sharpness / ONE * self.trust(reading) / reading.norm, self.noise / ONE
        chances = softmax([factor * score for score in reading.scores])
        return [(1 - noise) * chance + noise / len(chances) for chance in chances]
