"""A batch of sentences, and how one is made from text or from lists of words."""

from collections.abc import Iterable, Iterator
from itertools import accumulate
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from lexattr._linking.outline import NO_GAP, Outline, among, expand, indices
from lexattr._linking.outline import Indices as Indices
from lexattr._linking.stops import find_ends
from lexattr._linking.usage import Usage

# Running text, cut anywhere; or the words of one sentence.
Piece: TypeAlias = str | list[str]

BATCH_SIZE = 1 << 22


class OneSentence(str):
    """A piece of text that is known to be one sentence, and the blank line after it."""

    __slots__ = ()


class Sentences(NamedTuple):
    forms: list[str]  # Each distinct word, as written.
    words: Indices  # Into `forms`.
    spaced: NDArray[np.bool_]  # Whether white space follows each word.
    ends: Indices
    starts: Indices  # As in an `Outline`.
    hidden: Indices

    def offsets(self) -> list[tuple[int, int]]:
        """Return each word's start and end in the text. Words that were given count from their sentence's start."""
        ends = self.starts + indices(map(len, self.forms))[self.words]
        places, shifts = self.hidden
        starts = self.starts + shifts[np.searchsorted(places[1:], self.starts, "right")]
        ends += shifts[np.searchsorted(places[1:], ends, "left")]
        return list(zip(starts.tolist(), ends.tolist(), strict=True))

    def divided(self, parts: dict[int, list[str]]) -> "Sentences":
        """Return the sentences with some of the forms, given by number, cut into parts."""
        each = (parts.get(number, [form]) for number, form in enumerate(self.forms))
        placed = (list(zip(accumulate(map(len, words), initial=0), words, strict=False)) for words in each)
        forms, words, starts, words_before = expand(self.words, self.starts, placed)
        spaced = np.zeros(len(words), bool)
        spaced[words_before[1:] - 1] = self.spaced
        return Sentences(forms, words, spaced, words_before[self.ends], starts, self.hidden)


def already_split(sentences: Iterator[list[str]]) -> Iterator[Sentences]:
    while True:
        numbers: dict[str, int] = {}
        words: list[int] = []
        starts: list[int] = []
        ends, size = [], 0
        for sentence in filter(None, sentences):
            words += [numbers.setdefault(word, len(numbers)) for word in sentence]
            starts += accumulate([len(word) + 1 for word in sentence], initial=0)
            size += starts.pop()
            ends.append(len(words))
            if size >= BATCH_SIZE:
                break
        if not ends:
            return
        spaced, nothing_hidden = np.ones(len(words), bool), np.zeros((2, 1), np.intp)
        yield Sentences(list(numbers), indices(words), spaced, indices(ends), indices(starts), nothing_hidden)


def find_sentences(outline: Outline, usage: Usage, paragraphs_only: bool = False) -> Sentences:
    ends, joined = map(indices, find_ends(outline, usage, paragraphs_only))
    forms, words, spaced = outline.forms, outline.words, ~among(outline.gaps[1:], NO_GAP)
    if not len(joined):
        return Sentences(forms, words, spaced, ends, outline.starts, outline.hidden)
    # A word with its stop is a form of its own. Forms are numbered again, in the order of their first use.
    words = words.copy()
    words[joined - 1] += len(forms)
    words = np.delete(words, joined)
    first_use = np.full(2 * len(forms), len(words))
    np.minimum.at(first_use, words, np.arange(len(words)))
    used, numbers = words[np.sort(first_use[first_use < len(words)])], np.zeros_like(first_use)
    numbers[used] = np.arange(len(used))
    forms = [forms[form] if form < len(forms) else f"{forms[form - len(forms)]}." for form in used.tolist()]
    spaced, starts = np.delete(spaced, joined - 1), np.delete(outline.starts, joined)
    return Sentences(forms, numbers[words], spaced, ends - np.searchsorted(joined, ends), starts, outline.hidden)


def in_batches(pieces: Iterable[str]) -> Iterator[str]:
    """Regroup the pieces of one text into batches of bounded size, cut where a sentence is likeliest to end."""
    held: list[str] = []
    size = 0
    for piece in pieces:
        for start in range(0, len(piece), BATCH_SIZE // 2):
            held.append(piece[start : start + BATCH_SIZE // 2])
            size += len(held[-1])
            if size >= BATCH_SIZE:
                text = "".join(held)
                cut = _last_break(text)
                yield text[:cut]
                held, size = [text[cut:]], len(text) - cut
    if size:
        yield "".join(held)


def _last_break(text: str) -> int:
    for mark in "\n\n", "\n\r\n", ".\n", "。", ". ", "\n", " ":
        if (found := text.rfind(mark, len(text) // 2)) >= 0:
            return found + len(mark)
    return len(text)
