"""How the attraction method's encoder chooses its links: count pairs over the whole text, then link it again."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, NamedTuple

from lexattr import _backend

if TYPE_CHECKING:
    from array import array

    from lexattr._core.attraction.pairs import PairCounts
    from lexattr._core.attraction.planar import Resolver
    from lexattr.methods._attraction.text import SplitText

MAX_PAIRS = (1 << 23) - 1
MAX_PASSES = 8


class Linking(NamedTuple):
    """The options in integers, as the kernels take them and a trained model keeps them."""

    exact: bool
    penalty: int
    max_links: int
    all_pairs: bool
    passes: int

    def count_pairs(self, start: Callable[[], PairCounts], texts: Callable[[], Iterable[SplitText]]) -> PairCounts:
        """Return the significant counts. Each pass adds a reading of `texts()` to counts from `start()`."""
        # As in the paper, neither the penalty nor the cap applies here.
        resolver = _backend.attraction.planar.Resolver(exact=False)
        known = learned = start()
        for done in range(1 if self.all_pairs else self.passes):
            if done:
                known, learned = learned, start()
            for text in texts():
                if self.all_pairs:
                    learned.add_within(text.terms, text.ends, _backend.attraction.terms.LONGEST_SENTENCE)
                else:
                    resolver.acquire(known, learned, text.terms, text.ends)
            learned.forget_below(_backend.attraction.pairs.SIGNIFICANT_COUNT)
        return learned

    def resolver(self) -> Resolver:
        resolver: Resolver = _backend.attraction.planar.Resolver(self.exact, self.penalty, self.max_links)
        return resolver

    def link(self, counts: PairCounts, text: SplitText) -> array[int]:
        """Return each term's parent."""
        return self.resolver().link(counts, text.terms, text.ends)

    def link_afresh(self, start: Callable[[], PairCounts], text: SplitText) -> array[int]:
        """Count the text's own pairs, and link it by them."""
        if self.penalty == _backend.attraction.planar.MAX_PENALTY or self.max_links == 2:
            parents: array[int] = _backend.attraction.planar.neighbours(len(text.terms))
            return parents
        return self.link(self.count_pairs(start, lambda: [text]), text)
