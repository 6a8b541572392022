"""Stretches of the corpora, for the tuners' lists of texts."""

from collections.abc import Iterable
from typing import NamedTuple

from benchmarks.common import corpus


class Excerpt(NamedTuple):
    name: str
    size: int
    start: int = 0


def read(excerpts: Iterable[Excerpt]) -> list[bytes]:
    texts = []
    for name, size, start in excerpts:
        with corpus(name).open("rb") as file:
            file.seek(start)
            texts.append(file.read(size))
    return texts
