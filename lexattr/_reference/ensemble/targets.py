"""Lexical attraction on whole words: each has a vector, made from those of its endings, its stem and itself.

So a word that has occurred once is already drawn to the places where words like it stand.
"""

from collections import defaultdict
from dataclasses import dataclass

from lexattr._reference.ensemble.arithmetic import SHORT_LIMIT
from lexattr._reference.ensemble.attraction import SCORE_SHIFT, WORD_ENERGY, WORD_POWER, GatedVectors
from lexattr._reference.ensemble.plan import Targets
from lexattr._reference.ensemble.vectors import Learner, Vector, added, inner, moved
from lexattr._reference.mix.arithmetic import LOGIT_LIMIT, POWERS, clamp, context_hash, log2
from lexattr._reference.mix.features import Word

_TRAITS = 5
_TRAIT_SALT = 130
_RIVAL_SALT = 135
_POOL = 1 << 16
_SCORE_LIMIT = 2047


@dataclass
class _Lesson:
    """A word in the contest, with its vector as it was when it entered, and what it has to learn when it leaves."""

    rank: int
    vector: Vector
    step: Vector
    energy: int = 0


class WordVectors:
    """Each word that comes learns to score higher than some rivals, which are drawn from the last words.

    A rival stays for several words and then learns once, which saves most of the traffic with memory.
    Rank 0 stands for the last word that stayed out of the tree.
    """

    def __init__(self, plan: Targets, attraction: GatedVectors, trait_bits: int, ranks: int) -> None:
        self._plan = plan
        self._attraction = attraction
        self._trait_bits = trait_bits
        self._learners: dict[int, Learner] = defaultdict(lambda: Learner(attraction.zero))
        self._traits = [[0] * _TRAITS] * ranks
        self._masses = [0] * ranks
        self._vectors = [attraction.zero] * ranks
        self._rivals = [self._start_lesson(0) for _ in range(plan.rivals)]
        self._pool: dict[int, int] = {}
        self._weights: dict[int, int] = {}
        self._words = self._seat = 0

    def introduce(self, rank: int, word: Word, mass: int) -> None:
        hashes = enumerate((word.last, word.ending, word.suffix, word.stem), _TRAIT_SALT)
        shared = [context_hash(salt, hashed) >> (64 - self._trait_bits) for salt, hashed in hashes]
        self._traits[rank], self._masses[rank] = [*shared, (1 << self._trait_bits) + rank], mass

    def meet(self, rank: int, new: bool) -> None:
        """Learn that this word came after the last pull."""
        self._masses[rank] -= not new
        self._pool[self._words % _POOL] = rank
        self._words += 1
        self._weights.clear()
        own = self._start_lesson(rank)
        odds = [self._odds_of(lesson.vector) for lesson in (own, *self._rivals)]
        share = (SHORT_LIMIT << 32) // sum(odds)
        for lesson, each in zip((own, *self._rivals), odds, strict=True):
            self._add_to_lesson(lesson, SHORT_LIMIT * (lesson is own) - (each * share >> 32))
        self._learn_lesson(own)
        for index in range(self._plan.turnover):
            self._learn_lesson(self._rivals[self._seat])
            drawn = self._pool[(context_hash(_RIVAL_SALT, self._words, index) >> 32) * len(self._pool) >> 32]
            self._rivals[self._seat] = self._start_lesson(drawn)
            self._seat = (self._seat + 1) % self._plan.rivals
        # A rare word's vector would otherwise fall behind those of its traits.
        if self._masses[self._words % len(self._masses)]:
            self._refresh(self._words % len(self._masses))

    def _start_lesson(self, rank: int) -> _Lesson:
        return _Lesson(rank, self._refresh(rank), self._attraction.zero)

    def _add_to_lesson(self, lesson: _Lesson, error: int) -> None:
        self._attraction.blame(lesson.vector, error)
        lesson.step = moved(lesson.step, self._attraction.pull, error)
        lesson.energy += error * error >> 20

    def _learn_lesson(self, lesson: _Lesson) -> None:
        rates = [self._plan.rate] * (_TRAITS - 1) + [self._plan.own_rate]
        for index, rate in zip(self._traits[lesson.rank], rates, strict=True):
            trait = self._learners[index]
            trait.vector = moved(trait.vector, lesson.step, trait.slowed(lesson.energy, rate, WORD_ENERGY, WORD_POWER))
        self._refresh(lesson.rank)

    def _refresh(self, rank: int) -> Vector:
        vector = self._attraction.zero
        for index in self._traits[rank]:
            vector = added(vector, self._learners[index].vector)
        self._vectors[rank] = vector
        return vector

    def _odds_of(self, vector: Vector) -> int:
        """Return 2 ** score, with 16 fractional bits."""
        score = clamp(inner(vector, self._attraction.pull) >> SCORE_SHIFT, _SCORE_LIMIT)
        return POWERS[(_SCORE_LIMIT - score) >> 1] >> 6

    def logit(self, first: int, split: int, end: int) -> int:
        """Return how much better the words from `split` on score than those before it, on average over their masses."""
        if end - first > self._plan.span:
            return 0
        sides = range(first, split), range(split, end)
        masses = [sum(self._masses[rank] for rank in side) for side in sides]
        if not all(masses):
            return 0
        left, right = (sum(map(self._weigh_leaf, side)) // mass for side, mass in zip(sides, masses, strict=True))
        return clamp((log2(right) - log2(left)) >> 4, LOGIT_LIMIT)

    def _weigh_leaf(self, rank: int) -> int:
        if rank not in self._weights:
            self._weights[rank] = self._masses[rank] and self._masses[rank] * self._odds_of(self._vectors[rank])
        return self._weights[rank]
