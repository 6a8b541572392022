"""Learns a shared vocabulary: chooses its features, scales them, fits their weights, and keeps what is worth most.

Floats are only added, multiplied, divided and rooted here, one at a time, which every platform does alike.
"""

from __future__ import annotations

from array import array
from bisect import bisect_left
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from lexattr import _backend
from lexattr._models.judges.calibration import Calibration, calibrate
from lexattr._models.judges.confidence import Reading
from lexattr._models.judges.lessons import FOLDS, Lessons, gather
from lexattr._models.judges.shared import Shared, Vocabulary
from lexattr._models.model import Text

Numbers: TypeAlias = NDArray[Any]

MOST_LABELS = 4096
_CENSUS_ROOM = 1 << 22
_MOST_FEATURES = 1 << 19
_MOST_CELLS = 1 << 26
# Folds are held out until they have given the first of these many texts, and no more than the second are read.
_ENOUGH_HELD_OUT, _MOST_HELD_OUT = 300, 5000
_STIFFNESS_FACTOR = 4
# Among so few texts, the last that was fitted weighs too much unless there are more passes.
_FEW_TEXTS, _PASSES_FOR_FEW = 200, 20

# How many of the units that `fit` returns make one of a saved weight, and how many of those make a score of 1.
_STEP = 4
_UNITS = 512 // _STEP
_LONGEST_GAP = 255
_NEGATIVE = 128
_BYTES_A_FEATURE, _BYTES_A_WEIGHT = 5, 2
# The roots of the worths at which weights may be cut off: 16 to an octave.
_WORTHS = [(16 + step % 16) << step // 16 for step in range(32 * 16)]
_LN_2 = 0.6931471805599453


class Recipe(NamedTuple):
    """benchmarks/tuning/classifier.py tries other values."""

    # What a word, a cased word, a pair, a run of shapes and a piece are scaled by, beside their rarity.
    emphasis: tuple[int, ...] = (16, 4, 16, 8, 8)
    # The arguments of the kernel's `fit`. Held-out texts may change the stiffness.
    stiffness: int = 64
    passes: int = 5
    # For the keys, scales and weights in a file's body.
    most_bytes: int = 4_800_000


RECIPE = Recipe()


def learn(samples: Mapping[str, Iterable[Text]], recipe: Recipe = RECIPE) -> Shared:
    if len(samples) > MOST_LABELS:
        raise ValueError(f"the phrase classifier takes at most {MOST_LABELS:,} labels, not {len(samples):,}")
    lessons = gather(samples)
    learner = Learner(lessons, len(samples))
    if len(lessons.texts) < _FEW_TEXTS:
        recipe = recipe._replace(passes=_PASSES_FOR_FEW)
    # Clean labels do best with loose weights, and doubtful ones with stiff weights.
    fit, chosen = _try_out(learner, lessons, recipe), recipe
    for stiffness in recipe.stiffness // _STIFFNESS_FACTOR, recipe.stiffness * _STIFFNESS_FACTOR:
        other_fit = _try_out(learner, lessons, other := recipe._replace(stiffness=stiffness))
        if other_fit.cost < fit.cost:
            fit, chosen = other_fit, other
            break
    return Shared.of(list(samples), learner.learn(range(len(lessons.texts)), chosen), fit.confidence)


def _try_out(learner: Learner, lessons: Lessons, recipe: Recipe) -> Calibration:
    readings: list[Reading] = []
    labels: list[int] = []
    for fold in range(FOLDS):
        members = [number for number, turn in enumerate(lessons.folds) if turn != fold]
        # A copy of a text that is learned from would flatter the scores.
        learned = {lessons.texts[number] for number in members}
        held_out = [number for number, text in enumerate(lessons.texts) if text not in learned]
        if held_out:
            scorer = learner.learn(members, recipe).scorer()
            for number in held_out[:: -(-len(held_out) // _MOST_HELD_OUT)]:
                readings.append(Reading(*scorer.score(lessons.texts[number])))
                labels.append(lessons.labels[number])
        if len(readings) >= _ENOUGH_HELD_OUT:
            break
    return calibrate(readings, labels, _UNITS)


class Learner:
    """Reads the lessons once, to learn from any of them."""

    def __init__(self, lessons: Lessons, width: int) -> None:
        self._width = width
        self._keys, self._families = _choose_features(lessons.texts, min(_MOST_FEATURES, _MOST_CELLS // width))
        self._examples = _backend.labelling.fitting.Examples(lessons.texts, lessons.labels, width, _array(self._keys))

    def learn(self, numbers: Iterable[int], recipe: Recipe) -> Vocabulary:
        fitting, members = _backend.labelling.fitting, array("I", numbers)
        texts = np.array(self._examples.spread(members))
        # A feature counts for more the rarer it is. An unknown one is in no text.
        rarity, emphasis = _rarities(len(members)), np.array(recipe.emphasis)
        scales = np.rint(np.append(emphasis[self._families] * rarity[texts], emphasis * rarity[0]))
        scales = scales.clip(1, 255).astype(np.uint8)
        weights = np.frombuffer(
            self._examples.fit(members, scales.tobytes(), recipe.stiffness, recipe.passes), np.int16
        )
        weights = weights.reshape(-1, self._width)
        biases = np.rint(weights[-1] / _STEP * fitting.BIAS_VALUE / (1 << fitting.VALUE_BITS)).astype(int).tolist()
        reach = texts * np.square(scales[: len(texts)], dtype=np.float64)
        rows, codes = _most_useful(weights[:-1], reach, recipe.most_bytes)
        kept_scales = scales[rows].tobytes() + scales[len(texts) :].tobytes()
        return Vocabulary(_array(self._keys[rows]), kept_scales, _cells(codes), biases)


def _rarities(total: int) -> Numbers:
    """Return 1 + ln((total + 1) / (count + 1)), for every count of texts."""
    fixedpoint = _backend.common.fixedpoint
    logs = np.array([fixedpoint.log2_fixed(count + 1) for count in range(total + 1)]) / (1 << fixedpoint.LOG_BITS)
    rarities: Numbers = (logs[-1] - logs) * _LN_2 + 1
    return rarities


def _choose_features(texts: list[bytes], most: int) -> tuple[Numbers, Numbers]:
    """Return the keys, in order, and the families of those that most texts have. A pair's words must attract."""
    features = _backend.labelling.features
    entries = np.frombuffer(features.census(texts, _CENSUS_ROOM), np.uint32).reshape(-1, 6)
    keys, families, lefts, rights, uses, spread = entries.T
    words, pairs = np.flatnonzero(families == features.WORD), np.flatnonzero(families == features.PAIR)
    words = words[keys[words].argsort()]
    # With one more word, which is never used, for the keys that are not found.
    word_keys, word_uses = np.append(keys[words], 0), np.append(uses[words], 0).astype(np.int64)

    def uses_of(wanted: Numbers) -> Numbers:
        places = np.searchsorted(word_keys[:-1], wanted)
        found: Numbers = word_uses[places] * (word_keys[places] == wanted)
        return found

    wanted = np.ones(len(keys), bool)
    wanted[pairs] = uses[pairs].astype(np.int64) * word_uses.sum() > uses_of(lefts[pairs]) * uses_of(rights[pairs])
    chosen = np.flatnonzero(wanted)
    if len(chosen) > most:
        # Keys are hashes, so they break ties fairly.
        chosen = chosen[(spread[chosen].astype(np.int64) << 32 | keys[chosen]).argpartition(-most)[-most:]]
    chosen = chosen[keys[chosen].argsort()]
    return keys[chosen], families[chosen]


def _most_useful(weights: Numbers, reach: Numbers, most_bytes: int) -> tuple[Numbers, Numbers]:
    """Keep the weights that move scores most, within a size. Return the rows that have any, and their codes.

    A weight's worth is its square times its feature's `reach`.
    """
    sizes = np.abs(weights.clip(min=-32767))
    largest, root = sizes.max(axis=1), np.sqrt(reach)

    def floors(worth: float) -> Numbers:
        """Return the least size that each row keeps. One below half a step would be saved as 0."""
        least: Numbers = (worth / (root + 1)).clip(_STEP // 2 + 1, 32767).astype(np.int16)
        return least

    def fits(worth: float) -> bool:
        least = floors(worth)
        # A row's zeros may need weights of 0 to bridge them.
        row_size = _BYTES_A_FEATURE + _BYTES_A_WEIGHT * weights.shape[1] / (_LONGEST_GAP + 1)
        rows, cells = np.count_nonzero(largest >= least), np.count_nonzero(sizes >= least[:, None])
        return bool(rows * row_size + cells * _BYTES_A_WEIGHT <= most_bytes)

    least = floors(0 if fits(0) else _WORTHS[bisect_left(_WORTHS, True, key=fits)])
    rows = np.flatnonzero(largest >= least)
    sizes, steps = sizes[rows], _STEP * np.array(_backend.labelling.scoring.MAGNITUDES)
    code_of_size = np.searchsorted((steps[:-1] + steps[1:]) // 2, np.arange(1 << 15)).astype(np.uint8)
    codes = code_of_size[sizes] | (weights[rows] < 0) * np.uint8(_NEGATIVE)
    return rows, codes * (sizes >= least[rows, None])


def _cells(codes: Numbers) -> bytes:
    """Return each code that is not 0 after its gap. Codes of 0 bridge a gap too long for a byte."""
    places = np.flatnonzero(codes)
    bridges, gaps = np.divmod(np.diff(places, prepend=-1) - 1, _LONGEST_GAP + 1)
    cells = np.tile(np.array([_LONGEST_GAP, 0], np.uint8), (len(places) + bridges.sum(), 1))
    cells[(bridges + 1).cumsum() - 1] = np.stack([gaps, codes.ravel()[places]], axis=1)
    return cells.tobytes()


def _array(keys: Numbers) -> array[int]:
    return array("I", keys.tobytes())
