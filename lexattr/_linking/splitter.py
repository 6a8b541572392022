"""What a linker learns about where words and sentences end, and the stream of sentences that it reads."""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import cast

import numpy as np

from lexattr._linking import lexicon, usage
from lexattr._linking.discovery import discover_words
from lexattr._linking.outline import Outline, find_outline
from lexattr._linking.sentences import OneSentence, Piece, Sentences, already_split, find_sentences, in_batches
from lexattr._linking.words import is_run
from lexattr._support.sections import join_sections, pack_numbers, split_sections, unpack_numbers

_SECTIONS = 4
# What a loaded splitter takes, once used: for each byte of it, for each byte of its lexicon, and for each word.
_COPIES = 10
_BYTE_MEMORY = 120
_WORD_MEMORY = 600


class Splitter:
    def __init__(self) -> None:
        self.lexicon = lexicon.Lexicon()
        self.usage = usage.Usage()

    def split(self, pieces: Iterable[Piece]) -> Iterator[Sentences]:
        """Yield the sentences in batches of bounded size. Offsets count through all the pieces that are text."""
        for batch, is_whole in _batches(pieces):
            if isinstance(batch, Outline):
                yield self._with_runs_cut(find_sentences(batch, self.usage, is_whole))
            else:
                yield batch

    def learn(self, pieces: Iterable[Piece]) -> Iterator[Sentences]:
        """The same, but learn from each batch first.

        Stops are judged as if nothing had been learned, so that the counts of shards add up to those of one training.
        """
        for batch, is_whole in _batches(pieces):
            runs = _runs(batch.forms)
            if isinstance(batch, Outline):
                self.usage.count(batch)
                if runs:
                    self.lexicon.add(discover_words(list(runs.values())))
                yield self._with_runs_cut(find_sentences(batch, usage.Usage(), is_whole))
            else:
                uses = np.bincount(batch.words)
                self.lexicon.add({word: int(uses[number]) for number, word in runs.items()})
                yield batch

    def _with_runs_cut(self, sentences: Sentences) -> Sentences:
        if not (runs := _runs(sentences.forms)):
            return sentences
        return sentences.divided(dict(zip(runs, self.lexicon.cut(list(runs.values())), strict=True)))

    def add(self, other: Splitter) -> None:
        self.lexicon.add(other.lexicon.uses)
        self.usage.add(other.usage.numbers, other.usage.table)

    def to_bytes(self) -> bytes:
        """The words are sorted, since in the order of learning they would spell out the start of the text."""
        unspaced, spaced = sorted(self.lexicon.uses), sorted(self.usage.numbers)
        table = self.usage.table[[self.usage.numbers[word] for word in spaced]]
        return join_sections(
            _pack_words(unspaced),
            pack_numbers(array("I", map(self.lexicon.uses.__getitem__, unspaced))),
            _pack_words(spaced),
            pack_numbers(array("I", table.T.tobytes())),
        )

    @classmethod
    def from_bytes(cls, data: bytes) -> Splitter:
        """Raise ValueError unless the data is whole and consistent."""
        splitter = cls()
        text, numbers, spaced_text, columns = split_sections(data, _SECTIONS)
        words, uses = _unpack_words(text, lexicon.MOST_WORDS, lexicon.LONGEST_WORD), unpack_numbers("I", numbers)
        if len(words) != len(uses) or not all(uses) or not all(map(is_run, words)):
            raise ValueError("its words of unspaced text are not valid")
        splitter.lexicon.uses = dict(zip(words, uses, strict=True))
        words, table = _unpack_words(spaced_text, usage.MOST_WORDS, usage.LONGEST_WORD), unpack_numbers("I", columns)
        if len(table) != len(words) * len(usage.Uses._fields):
            raise ValueError("its counts of stops do not match their words")
        splitter.usage.add(words, np.asarray(table, np.uint32).reshape(len(usage.Uses._fields), -1).T)
        return splitter

    @staticmethod
    def loading_memory(data: bytes) -> int:
        text, _, spaced_text, _ = split_sections(data, _SECTIONS)
        words = text.count(b"\n") + spaced_text.count(b"\n")
        return _COPIES * len(data) + _BYTE_MEMORY * len(text) + _WORD_MEMORY * words


def _batches(pieces: Iterable[Piece]) -> Iterator[tuple[Outline | Sentences, bool]]:
    """Yield each batch, and whether its sentences are known already."""
    origin = 0
    for (is_text, is_whole), group in groupby(pieces, lambda each: (isinstance(each, str), type(each) is OneSentence)):
        if is_text:
            for text in in_batches(cast(Iterator[str], group)):
                yield find_outline(text, origin), is_whole
                origin += len(text)
        else:
            yield from ((sentences, True) for sentences in already_split(cast(Iterator[list[str]], group)))


def _runs(forms: list[str]) -> dict[int, str]:
    return {number: form for number, form in enumerate(forms) if is_run(form)}


def _pack_words(words: Iterable[str]) -> bytes:
    return "\n".join([*words, ""]).encode()


def _unpack_words(data: bytes, most: int, longest: int) -> list[str]:
    *words, rest = data.decode().split("\n", most)
    if rest or len(set(words)) < len(words) or not all(0 < len(word) <= longest for word in words):
        raise ValueError("a list of words is not valid")
    return words
