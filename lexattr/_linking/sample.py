"""The sentences that a linker holds, to learn again from its own links in them. They are saved only on request."""

from __future__ import annotations

from collections.abc import Iterator
from zlib import crc32

import numpy as np
from numpy.typing import NDArray

from lexattr._linking.sentences import Sentences, already_split

# A larger sample gave no better trees, and each word adds to the time of the first link.
DEFAULT_SAMPLE_WORDS = 150_000
MOST_SAMPLE_WORDS = 1 << 21

# In words and marks. The time to link a sentence grows with the cube of its length.
_SHORTEST, _LONGEST = 2, 60
_LONGEST_WORD = 64
_GOLDEN_RATIO = np.uint64(0x9E3779B97F4A7C15)
# What it takes to load a sample and to link it.
_BYTE_MEMORY = 24
_WORD_MEMORY = 1200


class Sample:
    """The distinct sentences with the lowest hashes, up to the one that brings them to `limit` words and marks.

    So it is drawn evenly from all the text, and the samples of shards add up to that of one training.
    """

    def __init__(self, limit: int) -> None:
        self.limit = limit
        # In the order of their hashes, with tabs between their words.
        self._lines: dict[int, str] = {}

    def __iter__(self) -> Iterator[list[str]]:
        return (line.split("\t") for line in self._lines.values())

    def __len__(self) -> int:
        return len(self._lines)

    def read(self, batch: Sentences) -> None:
        if not (self.limit and len(batch.words)):
            return
        forms, words, _, ends, *_ = batch
        lengths = np.diff(ends, prepend=0)
        starts = ends - lengths
        unfit = np.array([len(form) > _LONGEST_WORD or "\t" in form or "\n" in form for form in forms])
        fit = (lengths >= _SHORTEST) & (lengths <= _LONGEST) & ~np.logical_or.reduceat(unfit[words], starts)
        hashes, first = np.unique(_hashes(batch, starts, lengths)[fit], return_index=True)
        chosen = np.flatnonzero(fit)[first]
        chosen = chosen[: self._within_limit(lengths[chosen])]
        # Once the sample is full, most of a batch comes too late.
        if self._lines and self._lengths().sum() >= self.limit:
            chosen = chosen[: np.searchsorted(hashes, np.uint64(next(reversed(self._lines))))]
        spans = zip(hashes.tolist(), starts[chosen].tolist(), ends[chosen].tolist(), strict=False)
        self._take({key: "\t".join(map(forms.__getitem__, words[start:end].tolist())) for key, start, end in spans})

    def add(self, other: Sample) -> None:
        self._take(other._lines)

    def _take(self, lines: dict[int, str]) -> None:
        self._lines = dict(sorted((lines | self._lines).items()))
        self._lines = dict([*self._lines.items()][: self._within_limit(self._lengths())])

    def _lengths(self) -> NDArray[np.intp]:
        return np.array([line.count("\t") + 1 for line in self._lines.values()], np.intp)

    def _within_limit(self, lengths: NDArray[np.intp]) -> int:
        return int(np.searchsorted(np.cumsum(lengths) - lengths, self.limit))

    def to_bytes(self) -> bytes:
        return "\n".join([*self._lines.values(), ""]).encode(errors="surrogatepass")

    @classmethod
    def from_bytes(cls, data: bytes, limit: int) -> Sample:
        """Raise ValueError unless the data is a sample as `to_bytes` writes it."""
        sample = cls(limit)
        for batch in already_split(line.split("\t") for line in data.decode(errors="surrogatepass").split("\n")):
            sample.read(batch)
        if sample.to_bytes() != data:
            raise ValueError("its sample of sentences is not valid")
        return sample

    @staticmethod
    def loading_memory(data: bytes) -> int:
        return _BYTE_MEMORY * len(data) + _WORD_MEMORY * (data.count(b"\t") + data.count(b"\n"))


def _hashes(batch: Sentences, starts: NDArray[np.intp], lengths: NDArray[np.intp]) -> NDArray[np.uint64]:
    """Sum a hash of each word with its place. All of it wraps at 64 bits."""
    checksums = np.array([crc32(form.encode(errors="surrogatepass")) for form in batch.forms], np.uint64)
    places = np.arange(1, len(batch.words) + 1) - np.repeat(starts, lengths)
    mixed = (places.astype(np.uint64) << np.uint64(32) | checksums[batch.words]) * _GOLDEN_RATIO
    hashes: NDArray[np.uint64] = np.add.reduceat((mixed ^ mixed >> np.uint64(32)) * _GOLDEN_RATIO, starts)
    return hashes
