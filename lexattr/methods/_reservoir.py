"""Keeps a fair share of more training samples than fit in memory."""

from array import array
from collections.abc import Iterable, Iterator
from itertools import compress, groupby

from lexattr._support.losses import warn_of_loss

# A long sample is drawn from in slices, so that luck cannot drop a whole book.
_SLICE_SIZE = 1 << 14
# What Python takes to hold a slice, beside its bytes.
_OVERHEAD = 64
_MASK = (1 << 64) - 1
_TICKETS = _MASK + 1


class Reservoir:
    """Holds every sample, or else the slices with the lowest tickets that fit in `budget` bytes.

    A ticket is a hash of the slice's place, so the draw is the same everywhere, and follows no pattern in the input.
    Each slice is charged `overhead` more than its length, so that empty samples fill the budget too.
    """

    def __init__(self, budget: int, samples: Iterable[bytes] = (), *, overhead: int = _OVERHEAD) -> None:
        self._budget, self._overhead = budget, overhead
        self._slices: list[bytes] = []
        self._tickets = array("Q")
        self._owners = array("Q")  # The number of each slice's sample.
        self._size = 0
        self._first_refused = _TICKETS  # No ticket from this one up is kept, even if its slice would fit.
        self._samples_seen = self._slices_seen = self._bytes_seen = 0
        for sample in samples:
            self.add(sample)

    def add(self, sample: bytes) -> None:
        for start in range(0, len(sample) or 1, _SLICE_SIZE):
            if (ticket := _ticket(self._slices_seen)) < self._first_refused:
                self._slices.append(sample[start : start + _SLICE_SIZE])
                self._tickets.append(ticket)
                self._owners.append(self._samples_seen)
                self._size += len(self._slices[-1]) + self._overhead
                # With some slack, the sorting is seldom done.
                if 2 * self._size > 3 * self._budget:
                    self._trim()
            self._slices_seen += 1
        self._samples_seen += 1
        self._bytes_seen += len(sample)

    def in_order(self) -> list[bytes]:
        """Return what is left of each sample that was kept."""
        self._trim()
        slices = iter(self._slices)
        return [b"".join([next(slices) for _ in run]) for _, run in groupby(self._owners)]

    def numbers(self) -> list[int]:
        """Return the place in the input of each sample that `in_order` returns."""
        self._trim()
        return [owner for owner, _ in groupby(self._owners)]

    def shuffled(self) -> Iterator[bytes]:
        """Yield the slices in such an order that any number of the first are a fair share too."""
        self._trim()
        return map(self._slices.__getitem__, self._by_ticket())

    def warn_if_full(self, learner: str) -> None:
        """Say how much was dropped, if anything was."""
        self._trim()
        if self._first_refused < _TICKETS:
            dropped = self._samples_seen - sum(1 for _ in groupby(self._owners))
            kept = sum(map(len, self._slices))
            warn_of_draw(learner, self._budget, dropped, self._samples_seen, self._bytes_seen - kept, self._bytes_seen)

    def _by_ticket(self) -> list[int]:
        return sorted(range(len(self._tickets)), key=self._tickets.__getitem__)

    def _trim(self) -> None:
        if self._size <= self._budget:
            return
        ranking, kept = self._by_ticket(), bytearray([True]) * len(self._slices)
        while self._size > self._budget:
            last = ranking.pop()
            kept[last] = False
            self._size -= len(self._slices[last]) + self._overhead
        self._first_refused = self._tickets[last]
        self._slices = list(compress(self._slices, kept))
        self._tickets, self._owners = (array("Q", compress(column, kept)) for column in (self._tickets, self._owners))


def warn_of_draw(learner: str, budget: int, dropped: int, samples: int, dropped_bytes: int, size: int) -> None:
    warn_of_loss(
        f"{learner} trains on at most {budget / (1 << 20):g} MiB, so it dropped {dropped:,} of {samples:,} samples and "
        f"{dropped_bytes:,} of {size:,} bytes, at random from all over the input"
    )


def _ticket(place: int) -> int:
    """SplitMix64, which gives no two places the same ticket."""
    mixed = (place + 1) * 0x9E3779B97F4A7C15 & _MASK
    mixed = (mixed ^ mixed >> 30) * 0xBF58476D1CE4E5B9 & _MASK
    mixed = (mixed ^ mixed >> 27) * 0x94D049BB133111EB & _MASK
    return mixed ^ mixed >> 31
