"""Adds up a decision's inputs. A hidden layer, which also sees how much evidence each has, corrects the sum."""

from collections.abc import Sequence
from operator import add

from lexattr._reference.ensemble.arithmetic import MOST_ENERGY, SHORT_LIMIT, halved, scaled
from lexattr._reference.ensemble.plan import Mixer
from lexattr._reference.ensemble.vectors import Vector, held, inner, moved
from lexattr._reference.mix.arithmetic import LOGIT_LIMIT, add_scaled, clamp, context_hash, dot, wrap

_UNIT_SALT = 129
_FIRST_OUTPUT = 400 << 16


class Network:
    """A decision's weights are a sum of sets. A set has a weight for each input, then a bias for each hidden unit.

    Some sets are chosen once for a symbol, and learn once from all its decisions.
    """

    def __init__(self, plan: Mixer, first_weights: Sequence[int], sets: int, hints: int) -> None:
        self._plan = plan
        self._width = len(first_weights)
        self._first = [weight << 16 for weight in first_weights] + [0] * plan.units
        self._sets = [[0] * len(self._first) for _ in range(sets)]
        self._energies = [0] * sets
        seen = self._width + hints
        # They have 14 fractional bits, and meet what they see doubled.
        self._unit_weights: list[Vector] = [
            [wrap(context_hash(_UNIT_SALT, unit, at) >> 32) >> 20 for at in range(seen)] for unit in range(plan.units)
        ]
        self._outputs = [_FIRST_OUTPUT if unit & 1 else -_FIRST_OUTPUT for unit in range(plan.units)]
        self._selected: Sequence[int] = ()
        self._gradient = [0] * len(self._first)

    def start(self, selected: Sequence[int], turns: Sequence[int]) -> None:
        self._selected = selected
        self._base = self._sum(list(map(add, self._first, turns)), selected)
        self._gradient = [0] * len(self._first)
        self._energy = 0

    def mix(self, chosen: Sequence[int], inputs: list[int], hints: list[int]) -> int:
        """Return the logit. The hidden layer sees the inputs, all but one of its hints, and then the plain sum."""
        weights = self._sum(self._base, chosen)
        logit = clamp(dot(weights[: self._width], inputs), LOGIT_LIMIT)
        self._chosen, self._inputs = chosen, inputs
        self._doubled = held([2 * value for value in (*inputs, *hints, logit >> 1)])
        self._units = [
            min(max((inner(row, self._doubled) >> 15) + (bias >> 20), 0), LOGIT_LIMIT)
            for row, bias in zip(self._unit_weights, weights[self._width :], strict=True)
        ]
        return clamp(logit + dot(self._outputs, self._units), LOGIT_LIMIT)

    def train(self, error: int) -> None:
        slopes = [output >> 16 if unit else 0 for output, unit in zip(self._outputs, self._units, strict=True)]
        for unit, slope in enumerate(slopes):
            step = scaled(clamp(error * slope >> 12, SHORT_LIMIT), self._plan.unit_rate)
            self._unit_weights[unit] = moved(self._unit_weights[unit], self._doubled, step)
        add_scaled(self._outputs, 0, self._units, scaled(error, self._plan.output_rate))
        slopes, energy = self._inputs + slopes, error * error >> 20
        for chosen in self._chosen:
            add_scaled(self._sets[chosen], 0, slopes, scaled(error, self._rate(chosen, energy)))
        add_scaled(self._gradient, 0, slopes, error >> 2)
        self._energy += energy

    def train_selected(self) -> list[int]:
        """Learn from all the decisions of the last symbol, and return their gradient."""
        gradient = [clamp(value >> 10, SHORT_LIMIT) for value in self._gradient]
        for chosen in self._selected:
            rate = self._rate(chosen, self._energy)
            add_scaled(self._sets[chosen], 0, [slope * rate >> 3 for slope in gradient], 1)
        return gradient

    def _sum(self, weights: list[int], sets: Sequence[int]) -> list[int]:
        return [wrap(sum(column)) for column in zip(weights, *(self._sets[chosen] for chosen in sets), strict=True)]

    def _rate(self, chosen: int, energy: int) -> int:
        patience = self._plan.patience
        self._energies[chosen] = min(self._energies[chosen] + energy, MOST_ENERGY)
        level = patience + self._energies[chosen]
        return halved(self._plan.rate, 32 * ((level * level).bit_length() - (patience * patience).bit_length()))
