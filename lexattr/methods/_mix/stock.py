"""Keeps any number of samples, within a budget, to be read again in an order that has nothing of the input's."""

from collections import Counter
from collections.abc import Iterable, Iterator

from lexattr._support.piles import Piles
from lexattr.methods._reservoir import warn_of_draw

LONGEST_PIECE = 1 << 20
# Where a sample has line ends to cut at. `python -m benchmarks.tuning.pieces` tries others.
SHORTEST_PIECE = 1 << 9
# What a piece counts for beside its bytes, so that empty samples fill the budget too.
PIECE_OVERHEAD = 4
_PILE_BITS = 10


class Stock:
    """Deals pieces of samples out to piles, each a fair share. Past the budget, the last piles are given up."""

    def __init__(self, piles: Piles, samples: Iterable[bytes], budget: int) -> None:
        self._piles = piles
        self._sizes: Counter[int] = Counter()
        self._kept_piles = 1 << _PILE_BITS
        counts: Counter[int] = Counter()
        # Of samples, by the lowest pile that holds a piece.
        lowest_piles: Counter[int] = Counter()
        index = held = seen = 0
        for sample in samples:
            lowest = 1 << _PILE_BITS
            for piece in _cut(sample):
                pile = _golden(index) >> (32 - _PILE_BITS)
                index += 1
                # Only the first pile, which is never given up, can leave the stock over its budget.
                if pile < self._kept_piles and held <= budget:
                    piles.add(pile, piece)
                    self._sizes[pile] += len(piece)
                    counts[pile] += 1
                    held += len(piece) + PIECE_OVERHEAD
                    lowest = min(lowest, pile)
                while held > budget and self._kept_piles > 1:
                    self._kept_piles -= 1
                    held -= self._sizes.pop(self._kept_piles, 0) + PIECE_OVERHEAD * counts[self._kept_piles]
            lowest_piles[lowest] += 1
            seen += len(sample)
        if self._kept_piles < 1 << _PILE_BITS:
            dropped = sum(count for pile, count in lowest_piles.items() if pile >= self._kept_piles)
            warn_of_draw("the mix method", budget, dropped, lowest_piles.total(), seen - self._sizes.total(), seen)

    def pieces(self, size: int | None = None) -> Iterator[bytes]:
        """Yield them all, or a fair share that counts for at most `size` bytes."""
        for pile in sorted(self._sizes):
            for piece in self._piles.read(pile):
                if size is not None and (size := size - len(piece) - PIECE_OVERHEAD) < 0:
                    return
                yield piece

    def batches(self, size: int) -> Iterator[list[bytes]]:
        """Yield them all, in fair shares of about `size` bytes.

        A model leans to what it read last, so each batch is spread out too: a pile is in the order of the input.
        """
        batch: list[bytes] = []
        held = 0
        for piece in self.pieces():
            if held >= size:
                yield _spread(batch)
                batch, held = [], 0
            batch.append(piece)
            held += len(piece) + PIECE_OVERHEAD
        yield _spread(batch)


def _cut(sample: bytes) -> Iterator[bytes]:
    """A model leans to what it read last. After a page of wrapped lines, it would expect them in every text."""
    start = 0
    while True:
        last = start + LONGEST_PIECE
        end = sample.find(b"\n", start + SHORTEST_PIECE, min(last, max(len(sample) - SHORTEST_PIECE, 0))) + 1 or last
        yield sample[start:end]
        if end >= len(sample):
            return
        start = end


def _golden(index: int) -> int:
    """Steps of the golden ratio, out of 2**32, fall evenly whatever the period of the input."""
    return index * 0x9E3779B1 & 0xFFFFFFFF


def _spread(pieces: list[bytes]) -> list[bytes]:
    return [pieces[index] for index in sorted(range(len(pieces)), key=_golden)]
