"""The pull steers the mixer: each weight has a vector, whose product with the pull is added to it.

So an input is trusted as far as it has been right under pulls like this one, which no selector could list.
"""

from collections.abc import Sequence

from lexattr._reference.ensemble.arithmetic import scaled
from lexattr._reference.ensemble.attraction import GatedVectors
from lexattr._reference.ensemble.vectors import inner, moved

_STEERING_SHIFT = 1


class Steering:
    def __init__(self, rate: int, attraction: GatedVectors, weights: int) -> None:
        self._rate = rate
        self._attraction = attraction
        self._vectors = [attraction.zero] * weights

    def turns(self) -> list[int]:
        """Return what to add to each weight."""
        return [inner(vector, self._attraction.pull) >> _STEERING_SHIFT for vector in self._vectors]

    def train(self, gradient: Sequence[int]) -> None:
        """Learn from the weights' gradient over the last symbol, before the pull changes."""
        steps = zip(self._vectors, gradient, strict=True)
        self._vectors = [moved(vector, self._attraction.pull, scaled(slope, self._rate)) for vector, slope in steps]
