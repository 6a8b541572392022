"""Turns the scores of a shared vocabulary into probabilities."""

from typing import NamedTuple

from lexattr._models.judges.judge import LEAST_TRUST, softmax

# The unit of the fractions below.
ONE = 1 << 24
# Scores that prove very sharp on held-out texts often owe that to sharing a source with the others. So this share of a
# probability comes from a sharpness of at most 10 bits to a score of 1. benchmarks/tuning/caution.py tries others.
CAUTION = 1 / 8
CAUTIOUS_SHARPNESS = 10 * ONE // 128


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
        factor, noise = self.trust(reading) / reading.norm / ONE, self.noise / ONE
        chances = softmax([factor * self.sharpness * score for score in reading.scores])
        if self.sharpness > CAUTIOUS_SHARPNESS:
            cautious = softmax([factor * CAUTIOUS_SHARPNESS * score for score in reading.scores])
            chances = [(1 - CAUTION) * bold + CAUTION * other for bold, other in zip(chances, cautious, strict=True)]
        return [(1 - noise) * chance + noise / len(chances) for chance in chances]
