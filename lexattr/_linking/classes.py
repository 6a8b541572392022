"""Sorts words into classes by their neighbours. Classes attract each other too, and are seen far more often."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lexattr._linking.counts import BOUNDARY

CLASSES = 64
# All other words share the last class.
MOST_CLASSIFIED = 30_000

_ROUNDS = 8
_SMOOTHING = 0.1
# Sums of such fractions are exact, so no class depends on the order in which a matrix product adds them.
_LOG_STEP = 2.0**-12


class Classes(NamedTuple):
    """The matrices hold attractions in bits, with a row for the earlier word's class and a column for the later's."""

    of_term: NDArray[np.uint8]
    adjacent: NDArray[np.float64]
    apart: NDArray[np.float64]


def find_classes(pairs: NDArray[np.uint32], neighbours: NDArray[np.uint32], ranked: list[int], terms: int) -> Classes:
    """The tables have a row of left, right and count for each pair. `ranked` has terms, the most frequent first."""
    members = [BOUNDARY, *ranked[:MOST_CLASSIFIED]]
    ranks = np.full(terms + 1, len(members))
    ranks[members] = np.arange(len(members))
    of_term = _cluster(ranks[neighbours[:, 0]], ranks[neighbours[:, 1]], neighbours[:, 2], len(members) + 1)[ranks]

    def by_class(entries: NDArray[np.uint32]) -> NDArray[np.float64]:
        return _tally(of_term[entries[:, 0]], of_term[entries[:, 1]], entries[:, 2], CLASSES)

    touching = by_class(neighbours[(neighbours[:, :2] != BOUNDARY).all(axis=1)])
    return Classes(of_term, _attractions(by_class(neighbours)), _attractions(np.maximum(by_class(pairs) - touching, 0)))


def _cluster(
    left: NDArray[np.intp], right: NDArray[np.intp], times: NDArray[np.uint32], size: int
) -> NDArray[np.uint8]:
    """Each of the commonest words starts a class. Then every word moves to the class that best fits its neighbours."""
    classes = np.minimum(np.arange(size), CLASSES - 1).astype(np.uint8)
    for _ in range(_ROUNDS):
        classes[-1] = CLASSES - 1
        after, before = _tally(left, classes[right], times, size), _tally(right, classes[left], times, size)
        joint = np.eye(CLASSES)[classes].T @ after + _SMOOTHING
        classes = (after @ _log_shares(joint.T) + before @ _log_shares(joint)).argmax(axis=1).astype(np.uint8)
    classes[-1] = CLASSES - 1
    return classes


def _tally(
    rows: NDArray[np.integer], classes: NDArray[np.uint8], times: NDArray[np.uint32], size: int
) -> NDArray[np.float64]:
    cells = np.multiply(rows, CLASSES, dtype=np.intp)
    cells += classes
    return np.bincount(cells, times, size * CLASSES).astype(float, copy=False).reshape(size, CLASSES)


def _log_shares(counts: NDArray[np.float64]) -> NDArray[np.float64]:
    """Of each column."""
    logs: NDArray[np.float64] = np.rint(np.log2(counts / counts.sum(axis=0)) / _LOG_STEP) * _LOG_STEP
    return logs


def _attractions(counts: NDArray[np.float64]) -> NDArray[np.float64]:
    expected = np.outer(counts.sum(axis=1), counts.sum(axis=0)) / max(counts.sum(), 1)
    bits: NDArray[np.float64] = np.log2((counts + 1) / (expected + 1))
    return bits
