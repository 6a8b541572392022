"""What a linker learns about where words and sentences end, and the stream of sentences that it reads."""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import cast

import numpy as np

from lexattr._linking import lexicon
from lexattr._linking.discovery import discover_words
from lexattr._linking.sentences import Piece, Sentences, already_split, find_sentences, in_batches
from lexattr._linking.words import is_run
from lexattr._support.sections import join_sections, pack_numbers, split_sections, unpack_numbers

_SECTIONS = 2
# What a loaded splitter takes, once used, for each byte of its words and for each word.
_BYTE_MEMORY = 120
_WORD_MEMORY = 400


class Splitter:
    def __init__(self) -> None:
        self.lexicon = lexicon.Lexicon()

    def split(self, pieces: Iterable[Piece]) -> Iterator[Sentences]:
        """Yield the sentences in batches of bounded size. Offsets count through all the pieces that are text."""
        for sentences, is_text in _batches(pieces):
            yield self._with_runs_cut(sentences) if is_text else sentences

    def learn(self, pieces: Iterable[Piece]) -> Iterator[Sentences]:
        """The same, but learn from each batch first."""
        for sentences, is_text in _batches(pieces):
            runs = _runs(sentences)
            if runs and is_text:
                self.lexicon.add(discover_words(list(runs.values())))
            elif runs:
                uses = np.bincount(sentences.words)
                self.lexicon.add({word: int(uses[number]) for number, word in runs.items()})
            yield self._with_runs_cut(sentences) if is_text else sentences

    def _with_runs_cut(self, sentences: Sentences) -> Sentences:
        if not (runs := _runs(sentences)):
            return sentences
        return sentences.divided(dict(zip(runs, self.lexicon.cut(list(runs.values())), strict=True)))

    def add(self, other: Splitter) -> None:
        self.lexicon.add(other.lexicon.uses)

    def to_bytes(self) -> bytes:
        uses = self.lexicon.uses
        return join_sections(_pack_words(uses), pack_numbers(array("I", uses.values())))

    @classmethod
    def from_bytes(cls, data: bytes) -> Splitter:
        """Raise ValueError unless the data is whole and consistent."""
        splitter = cls()
        text, numbers = split_sections(data, _SECTIONS)
        words, uses = _unpack_words(text, lexicon.MOST_WORDS, lexicon.LONGEST_WORD), unpack_numbers("I", numbers)
        if len(words) != len(uses) or not all(uses) or not all(map(is_run, words)):
            raise ValueError("its words of unspaced text are not valid")
        splitter.lexicon.uses = dict(zip(words, uses, strict=True))
        return splitter

    @staticmethod
    def loading_memory(data: bytes) -> int:
        text, _ = split_sections(data, _SECTIONS)
        return 2 * len(data) + _BYTE_MEMORY * len(text) + _WORD_MEMORY * text.count(b"\n")


def _batches(pieces: Iterable[Piece]) -> Iterator[tuple[Sentences, bool]]:
    origin = 0
    for is_text, group in groupby(pieces, lambda piece: isinstance(piece, str)):
        if is_text:
            for text in in_batches(cast(Iterator[str], group)):
                yield find_sentences(text, origin), True
                origin += len(text)
        else:
            yield from ((sentences, False) for sentences in already_split(cast(Iterator[list[str]], group)))


def _runs(sentences: Sentences) -> dict[int, str]:
    return {number: form for number, form in enumerate(sentences.forms) if is_run(form)}


def _pack_words(words: Iterable[str]) -> bytes:
    return "\n".join([*words, ""]).encode()


def _unpack_words(data: bytes, most: int, longest: int) -> list[str]:
    *words, rest = data.decode().split("\n", most)
    if rest or len(set(words)) < len(words) or not all(0 < len(word) <= longest for word in words):
        raise ValueError("a list of words is not valid")
    return words
