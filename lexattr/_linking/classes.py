"""Sorts words into classes by their neighbours. A class is seen far more often than any of its words."""

import numpy as np

from lexattr._linking.census import Floats, Groups, sum_by

CLASSES = 64

_ROUNDS = 8
_SMOOTHING = 0.1
# Sums of such fractions are exact, so no class depends on the order in which a matrix product adds them.
_LOG_STEP = 2.0**-12


def find_classes(left: Groups, right: Groups, times: Floats, size: int) -> Groups:
    """Each of the first words starts a class. Then every word moves to the class that best fits its neighbours."""
    classes = np.minimum(np.arange(size), CLASSES - 1)
    for _ in range(_ROUNDS):
        after, before = _tally(left, classes[right], times, size), _tally(right, classes[left], times, size)
        joint = np.eye(CLASSES)[classes].T @ after + _SMOOTHING
        fits = after @ _log_shares(joint.T) + before @ _log_shares(joint)
        # A word with no neighbours stays with the rare words.
        classes = np.where(fits.any(axis=1), fits.argmax(axis=1), CLASSES - 1)
    return classes


def _tally(rows: Groups, classes: Groups, times: Floats, size: int) -> Floats:
    return sum_by(rows * CLASSES + classes, times, size * CLASSES).reshape(size, CLASSES)


def _log_shares(counts: Floats) -> Floats:
    """Of each column."""
    logs: Floats = np.rint(np.log2(counts / counts.sum(axis=0)) / _LOG_STEP) * _LOG_STEP
    return logs
