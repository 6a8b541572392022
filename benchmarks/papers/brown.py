"""The Brown corpus as Ristad and Thomas use it, and the n-grams that they compare with."""

import math
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from benchmarks.common import corpus

ALPHABET = bytes(sorted(set(bytes(range(32, 127)).lower())))


class Score(NamedTuple):
    parameters: int
    # Bits a character of the test text.
    entropy: float
    # Bits of the model and the training text, by the paper's formulas.
    total_length: float


@cache
def split() -> tuple[list[bytes], list[bytes]]:
    """Return the first 90% of each file, and the rest of each, in small letters and with newlines as spaces."""
    files = [path.read_bytes().lower().replace(b"\n", b" ") for path in sorted(corpus("brown").iterdir())]
    return [text[: len(text) * 9 // 10] for text in files], [text[len(text) * 9 // 10 :] for text in files]


def ngram_scores(max_order: int) -> Iterator[Score]:
    """Yield the score of the add-one n-gram with each length of context, from none."""
    pieces = [piece for pair in zip(*split(), strict=True) for piece in pair]
    text = np.frombuffer(b"".join(pieces), np.uint8)
    test = np.repeat(np.arange(len(pieces)) % 2 == 1, [len(piece) for piece in pieces])
    size = len(ALPHABET)
    # Equal strings get equal numbers: those before each position, and those that end with it.
    contexts = np.zeros(len(text), np.int64)
    for order in range(max_order + 1):
        grams = np.unique(contexts << 8 | text, return_inverse=True)[1]
        totals, counts = (np.bincount(strings[~test], minlength=len(text)) for strings in (contexts, grams))
        bits = np.log2((totals[contexts] + size) / (counts[grams] + 1))
        distinct_totals, repeats = np.unique(totals, return_counts=True)
        model_bits = sum(
            repeat * math.log2(math.comb(total + size - 1, size - 1))
            for total, repeat in zip(distinct_totals.tolist(), repeats.tolist(), strict=True)
        )
        yield Score(size**order * (size - 1), bits[test].mean(), model_bits + bits[~test].sum())
        contexts = np.roll(grams, 1)
