"""Finds how far a vocabulary's scores can be trusted, from texts that it did not learn from."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lexattr._models.judges.confidence import ONE, Confidence, Reading

# The bits that a score of 1 usually stands for, which hold when there are few texts, and the standard deviation
# of that guess in octaves.
_USUAL_SHARPNESS = 7
_SHARPNESS_OCTAVES = 0.5
_OCTAVES_TRIED = np.arange(-32, 25) / 8
_NOISES_TRIED = 2.0 ** -(np.arange(2, 33) / 2)
_SURE = 0.99
# A noise that leaves room for sure answers, and the nats a text that a higher one must save.
_QUIET = 2.0**-8
_CLEAR_GAIN = 0.02

# One text in this many is less familiar, or less substantial, than the ordinary ones.
_ODD = 50
_LEAST_FAMILIAR, _MOST_FAMILIAR = 1 / 16, 1 / 2
# If one text in this many has no letter, texts like it are part of the task.
_LETTERLESS = 20


class Calibration(NamedTuple):
    confidence: Confidence
    # The length of the labels' code, in nats.
    cost: float


def calibrate(readings: list[Reading], labels: list[int], units: int) -> Calibration:
    """Return the confidence that gives the labels of these texts their shortest code. A score of 1 is `units`."""
    usual = _USUAL_SHARPNESS / units
    if not readings:
        guess = Confidence(round(usual * ONE), round(_NOISES_TRIED[0] * ONE), round(_MOST_FAMILIAR / 2 * ONE), 1, 0)
        return Calibration(guess, 0.0)
    letterless = int(_LETTERLESS * sum(each.known > each.lettered == 0 for each in readings) > len(readings))
    familiar = sorted(each.familiarity(letterless) for each in readings)[len(readings) // _ODD]
    familiar = min(max(familiar, _LEAST_FAMILIAR), _MOST_FAMILIAR)
    substantial = sorted(each.norm for each in readings)[len(readings) // _ODD] // 2 + 1
    confidence = Confidence(0, 0, round(familiar * ONE), substantial, letterless)

    bits = np.array([each.scores for each in readings], np.float64)
    bits -= bits.max(axis=1, keepdims=True)
    bits *= np.array([[usual * confidence.trust(each) / each.norm] for each in readings])
    right = np.arange(len(labels)), labels

    def chances(row: int) -> NDArray[np.float64]:
        odds = np.exp2(bits * 2 ** _OCTAVES_TRIED[row])
        return np.asarray(odds / odds.sum(axis=1, keepdims=True))

    costs = np.empty((len(_OCTAVES_TRIED), len(_NOISES_TRIED)))
    for row, octaves in enumerate(_OCTAVES_TRIED):
        noisy = np.outer(chances(row)[right], 1 - _NOISES_TRIED) + _NOISES_TRIED / bits.shape[1]
        # One more text is supposed, which is noise, so that n texts never earn more certainty than about 1 - 1/n.
        costs[row] = -np.log(noisy).sum(axis=0) - np.log(_NOISES_TRIED) + (octaves / _SHARPNESS_OCTAVES) ** 2 / 2
    # Rounded, so that a platform's last bit cannot decide a tie.
    costs = costs.round(4)
    row, column = _least(costs, 1)
    # More noise rules out every sure answer, so it must shorten the code clearly, or those answers must prove wrong.
    quiet = _least(costs, max(_QUIET, 2 / len(labels)))
    sure = chances(quiet[0]).round(9) > _SURE
    if costs[quiet] <= costs.min() + _CLEAR_GAIN * len(labels) and sure[right].sum() >= _SURE * sure.sum():
        row, column = quiet
    sharpness, noise = usual * 2 ** _OCTAVES_TRIED[row], _NOISES_TRIED[column]
    return Calibration(confidence._replace(sharpness=round(sharpness * ONE), noise=round(noise * ONE)), costs.min())


def _least(costs: NDArray[np.float64], most_noise: float) -> tuple[int, int]:
    return divmod(int(np.where(most_noise >= _NOISES_TRIED, costs, np.inf).argmin()), len(_NOISES_TRIED))
