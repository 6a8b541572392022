"""Fits a codebook to samples, by packing them again and again and counting what is used."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Sequence
from itertools import accumulate, compress, takewhile
from typing import TYPE_CHECKING

from lexattr import _backend
from lexattr._reference.phrase.codebook import CLASS_ROOM, CONTEXT_ROOM, MOST_SYMBOLS, MOST_TEXT, Codebook
from lexattr.methods._phrase.candidates import Candidate, find_candidates
from lexattr.methods._phrase.code_lengths import fit_lengths
from lexattr.methods._phrase.recipes import ONE_USE, ModelRecipe
from lexattr.methods._reservoir import Reservoir

if TYPE_CHECKING:
    from lexattr._reference.common.columns import Column

# The most bytes of samples that training learns from, counting a little more for each sample.
TRAINING_BUDGET = 1 << 24
_SAMPLE_OVERHEAD = 8
_START = "start"


def train(samples: Iterable[bytes], recipe: ModelRecipe) -> Codebook:
    reservoir = Reservoir(TRAINING_BUDGET, samples, overhead=_SAMPLE_OVERHEAD)
    reservoir.warn_if_full("the phrase method")
    return fit(find_candidates(kept := reservoir.in_order(), recipe), kept, recipe)


def fit(candidates: list[Candidate], samples: list[bytes], recipe: ModelRecipe) -> Codebook:
    """The samples hold no new word, though new text will. So they are also packed without their rare symbols."""
    column = _backend.common.columns.gather(samples, False, lambda sample, _: b"", 0)
    estimate = _Estimate(sorted(_within_limits(candidates), key=_catalogue_order), recipe)
    for _ in range(recipe.fitting_rounds):
        estimate.recount(column)
    return estimate.codebook(estimate.worth_keeping())


def _is_needed(candidate: Candidate) -> bool:
    return not candidate.text or (len(candidate.text) == 1 and not candidate.edges)


def _within_limits(candidates: list[Candidate]) -> list[Candidate]:
    ranked = sorted(candidates, key=lambda each: (not _is_needed(each), -each.uses))[:MOST_SYMBOLS]
    ends = takewhile(lambda end: end <= MOST_TEXT, accumulate(len(each.text) for each in ranked))
    return ranked[: len(list(ends))]


def _catalogue_order(candidate: Candidate) -> tuple[bool, int, bytes, bytes]:
    """Any order would do. In this one, a phrase comes after its words, and each text shares most with the last."""
    text = candidate.text
    return b" " in text, candidate.edges, text[:1].lower() + text[1:], text


def _numbered(names: Iterable[Hashable], first: Sequence[Hashable] = ()) -> tuple[bytes, int]:
    numbers = {name: number for number, name in enumerate(first)}
    return bytes(numbers.setdefault(name, len(numbers)) for name in names), len(numbers)


class _Estimate:
    """How often each candidate, and each class in each context, is expected, in parts of ONE_USE."""

    def __init__(self, candidates: list[Candidate], recipe: ModelRecipe) -> None:
        self._candidates, self._recipe = candidates, recipe
        self._left, self._classes = _numbered(each.left for each in candidates)
        self._right, self._contexts = _numbered((each.right for each in candidates), [_START])
        self._uses = [ONE_USE * each.uses for each in candidates]
        self._pairs = [0] * (self._contexts * self._classes)

    def recount(self, column: "Column") -> None:
        uses, pairs = [0] * len(self._uses), [0] * len(self._pairs)
        common = [not each.rare or _is_needed(each) for each in self._candidates]
        share = self._recipe.rare_share
        for chosen, weight in [([True] * len(common), share), (common, ONE_USE - share)]:
            counts, transitions = _backend.phrase.messages.MessageCoder(self.codebook(chosen)).tally(column)
            for number, count in zip(compress(range(len(uses)), chosen), counts, strict=True):
                uses[number] += weight * count
            pairs = [total + weight * count for total, count in zip(pairs, transitions, strict=True)]
        self._uses, self._pairs = uses, pairs

    def worth_keeping(self) -> list[bool]:
        """Words and characters that are seen only inside phrases will be needed alone too."""
        return [
            uses >= self._recipe.least_uses or _is_needed(each) or not (each.rare or each.spare)
            for each, uses in zip(self._candidates, self._uses, strict=True)
        ]

    def codebook(self, chosen: list[bool]) -> Codebook:
        candidates, left = list(compress(self._candidates, chosen)), bytes(compress(self._left, chosen))
        recipe = self._recipe
        members: defaultdict[int, list[int]] = defaultdict(list)
        for own, uses in zip(left, compress(self._uses, chosen), strict=True):
            # What was chosen for being common in the samples will be less so elsewhere.
            members[own].append(max(uses - recipe.discount, min(uses, recipe.rare_share), recipe.least_weight))
        lengths = {own: iter(fit_lengths(weights, CLASS_ROOM)) for own, weights in members.items()}
        return Codebook(
            b"".join(each.text for each in candidates),
            bytes(len(each.text) for each in candidates),
            bytes(each.edges for each in candidates),
            left,
            bytes(compress(self._right, chosen)),
            bytes(next(lengths[own]) for own in left),
            self._classes,
            self._transitions([sum(members[own]) + 1 for own in range(self._classes)]),
        )

    def _transitions(self, totals: list[int]) -> bytes:
        """A context leans on the classes' totals, the more so the more classes it has seen."""
        lengths, whole = [], sum(totals)
        for start in range(0, len(self._pairs), self._classes):
            row = self._pairs[start : start + self._classes]
            doubt = self._recipe.doubt * (1 + sum(map(bool, row)))
            lengths += fit_lengths(
                [count * whole + doubt * total for count, total in zip(row, totals, strict=True)], CONTEXT_ROOM
            )
        return bytes(lengths)
