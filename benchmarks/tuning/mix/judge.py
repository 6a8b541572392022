"""Measures how much better one recipe is than another on some texts."""

import math
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from statistics import fmean

from benchmarks.tuning.mix.moves import PARTS
from lexattr._text import encodings
from lexattr.methods._mix import blocks
from lexattr.methods._mix.design import Part, Recipe

_TIMINGS = 3
# The masses alone decide, at almost no cost in time.
_IDLE = Part(plain_rarity=1)


class Judge:
    """`price` is the percentage of size that halving the time is worth."""

    def __init__(
        self,
        texts: Sequence[bytes],
        layout: int,
        price: float = 0,
        threads: int = 1,
        clock: Callable[[], float] = time.process_time,
    ) -> None:
        self._texts = [encodings.prepare(text)[:2] for text in texts]
        self._layout, self._price, self._threads, self._clock = layout, price, threads, clock
        self._bits: dict[tuple[object, ...], list[float]] = {}

    def gain(self, before: Recipe, after: Recipe, timed: bool = True) -> float:
        """Return the mean saving in size, in percent, less the price of any added time."""
        pairs = zip(self.sizes(before), self.sizes(after), strict=True)
        saving = 100 * fmean(math.log(old / new) for old, new in pairs)
        if not (timed and self._price):
            return saving
        # In turns, and the best of several, because a machine's speed drifts.
        timings = [(self._seconds(before), self._seconds(after)) for _ in range(_TIMINGS)]
        old, new = map(min, zip(*timings, strict=True))
        return saving - self._price * math.log2(new / old)

    def sizes(self, recipe: Recipe) -> list[float]:
        """Return each text's bits. No part's bits depend on another part, so only those not met before are run."""
        keys = {
            name: (name, getattr(recipe, name, None), recipe.most_clusters, recipe.rounds)
            for name in (*PARTS, "header")
        }
        new = [name for name, key in keys.items() if key not in self._bits]
        if new:
            reports = self._encode(recipe._replace(**{name: _IDLE for name in PARTS if name not in new}), metered=True)
            self._bits.update({keys[name]: [bits.get(name, 0) for bits in reports] for name in new})
        return [sum(bits) for bits in zip(*(self._bits[key] for key in keys.values()), strict=True)]

    def _seconds(self, recipe: Recipe) -> float:
        start = self._clock()
        self._encode(recipe, metered=False)
        return self._clock() - start

    def _encode(self, recipe: Recipe, metered: bool) -> list[dict[str, float]]:
        with ThreadPoolExecutor(self._threads) as pool:
            reports = pool.map(lambda text: blocks.encode_in_layout(*text, self._layout, recipe, metered), self._texts)
            return [report.bits for report in reports]
