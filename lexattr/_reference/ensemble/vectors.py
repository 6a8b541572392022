"""Steps on vectors of 16-bit numbers. A vector is never changed in place, so it can be shared."""

from collections.abc import Sequence
from dataclasses import dataclass
from operator import add, mul
from typing import TypeAlias

from lexattr._reference.ensemble.arithmetic import MOST_ENERGY, SHORT_LIMIT
from lexattr._reference.mix.arithmetic import POWERS, wrap

Vector: TypeAlias = Sequence[int]


def held(values: Vector) -> Vector:
    """Hold each within 16 bits."""
    if not values or (min(values) >= -SHORT_LIMIT - 1 and max(values) <= SHORT_LIMIT):
        return values
    return [max(-SHORT_LIMIT - 1, min(value, SHORT_LIMIT)) for value in values]


def added(first: Vector, second: Vector) -> Vector:
    return held(list(map(add, first, second)))


def scaled_each(vector: Vector, factors: Vector) -> Vector:
    """Multiply each by its own factor out of 32768, rounded."""
    return [value * factor + 16384 >> 15 for value, factor in zip(vector, factors, strict=True)]


def moved(vector: Vector, direction: Vector, factor: int) -> Vector:
    """Add `direction` times a factor out of 32768, rounded."""
    if not factor:
        return vector
    return held([value + (step * factor + 16384 >> 15) for value, step in zip(vector, direction, strict=True)])


def inner(first: Vector, second: Vector) -> int:
    return wrap(sum(map(mul, first, second)))


@dataclass
class Learner:
    """A vector, and the sum of its squared errors, which slows its learning."""

    vector: Vector
    energy: int = 0

    def slowed(self, amount: int, rate: int, first: int, power: int) -> int:
        """Add to the energy, and return about rate / (first + energy) ** (power / 64)."""
        self.energy = min(self.energy + amount, MOST_ENERGY)
        return min(rate * POWERS[power * ((first + self.energy) ** 2).bit_length()] >> 30, SHORT_LIMIT)
