"""Turns each dev file into examples, as several linkers see it. No linker has read a sentence that it describes.

Ten languages are few to generalise from, so each is also made into others: see `variants`.
"""

import random
from collections.abc import Callable, Iterator
from functools import cache
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from benchmarks.treebanks import dev_trees, raw_texts
from lexattr import Linker
from lexattr._linking.census import Census
from lexattr._linking.counts import Counts
from lexattr._linking.endings import Endings
from lexattr._linking.language import Language
from lexattr._linking.sample import Sample
from lexattr._linking.splitter import Splitter
from lexattr._linking.treebank import Tree, heads_without_punctuation
from lexattr._linking.words import is_punctuation, normal_form

LONGEST = 40
# The network is also taught these tags, as a help in fitting. Any other counts as the last.
TAGS = ("NOUN", "PROPN", "VERB", "ADJ", "ADV", "NUM", "ADP", "AUX", "DET", "PRON", "CCONJ", "SCONJ", "PART", "X")
UNSPACED = ("Chinese", "Japanese")
AGGLUTINATIVE = ("Finnish", "Korean", "Turkish")
# The variants are made from this many characters of each text at most.
EXCERPT = 2_500_000


class Example(NamedTuple):
    words: np.ndarray
    pairs: np.ndarray
    heads: np.ndarray  # A root is its own head, as on the diagonal of the scores.
    tags: np.ndarray


class Variant(NamedTuple):
    share: float  # How much it counts for, where a language as it is counts for 1.
    word_traits: list[str]
    pair_traits: list[str]
    examples: list[Example]


class View(NamedTuple):
    """What one linker knows, and the trees that it is to describe."""

    share: float
    language: Language
    sample: Sample
    trees: list[Tree]


def view(share: float, counts: Counts, trees: list[Tree]) -> View:
    return View(share, Language(counts), counts.sample, trees)


def variants(name: str) -> Iterator[View]:
    """The first is the language as it is."""
    dev, texts = dev_trees(name), list(raw_texts(name))
    linker = Linker.train(texts)
    if name in UNSPACED:
        # A user may give some text that is split as the treebank is.
        halves = dev[::2], dev[1::2]
        for read, described in halves, halves[::-1]:
            yield view(0.5, linker.learn(tree.words for tree in read)._counts, described)
    else:
        yield view(1, linker._counts, dev)

    sentences = split(linker._counts.splitter, "\n\n".join(text[:EXCERPT] for text in texts))
    random.Random(0).shuffle(sentences)

    def counted(words: int, rewrite: Callable[[str], list[str]] = lambda word: [word]) -> Counts:
        taken = (each for each, total in zip(sentences, accumulate(map(len, sentences)), strict=True) if total <= words)
        return Linker.train([part for word in each for part in rewrite(word)] for each in taken)._counts

    # Less text, and a linker of 1.0, which did not count the ends of sentences or keep any.
    for first, (share, words) in enumerate([(0.15, 30_000), (0.04, 3000), (0.02, 0)]):
        yield view(share, counted(words), dev[first::3])
    old = counted(150_000)
    old.ends, old.sample = Counts("syntax", old.max_pairs).ends, Sample(0)
    yield view(0.2, old, dev[::2])

    grammar = Grammar(Census(linker._counts).words)
    for rewrite in [grammar.stripped] + [grammar.detached] * (name in AGGLUTINATIVE):
        yield view(0.5, counted(300_000, rewrite), [rewritten(tree, rewrite) for tree in dev])


def split(splitter: Splitter, text: str) -> list[list[str]]:
    found = []
    for batch in splitter.split([text]):
        words = [batch.forms[word] for word in batch.words.tolist()]
        found += [words[start:end] for start, end in pairwise([0, *batch.ends.tolist()])]
    return found


class Grammar:
    """Rewrites words so that a language marks its grammar in another way."""

    def __init__(self, ranked: list[str]) -> None:
        self._commonest = {word: rank for rank, word in enumerate(ranked[1:60])}
        self._endings = Endings(ranked[1:10_000])
        self.stripped, self.detached = cache(self._stripped), cache(self._detached)

    def _stripped(self, word: str) -> list[str]:
        """With no endings or capitals, and without half of the commonest words."""
        rank = self._commonest.get(normal_form(word, fold_case=True), 60)
        return [] if rank < 2 or (rank < 40 and rank % 2 == 0) else [self._parts(word)[0].lower()]

    def _detached(self, word: str) -> list[str]:
        """With each ending as a word of its own."""
        stem, ending = self._parts(word)
        return [stem, "x" + ending] if ending else [word]

    def _parts(self, word: str) -> tuple[str, str]:
        form = normal_form(word, fold_case=True)
        stem, ending = self._endings.split(form)
        return (word, "") if form in self._commonest or form[0].isdigit() or is_punctuation(stem) else (stem, ending)


def rewritten(tree: Tree, rewrite: Callable[[str], list[str]]) -> Tree:
    """The dependents of a word that is dropped pass to its head. An ending depends on its stem."""
    parts = [rewrite(word) for word in tree.words]
    starts, result = [0, *accumulate(map(len, parts))], Tree([], [], [])
    for place, (words, head) in enumerate(zip(parts, tree.heads, strict=True)):
        while head >= 0 and not parts[head]:
            head = tree.heads[head]
        result.words.extend(words)
        result.tags.extend([tree.tags[place], "ADP"][: len(words)])
        result.heads.extend([starts[head] if head >= 0 else -1, starts[place]][: len(words)])
    return result


def describe(share: float, language: Language, trees: list[Tree]) -> Variant:
    examples = []
    for tree in trees:
        heads = heads_without_punctuation(tree.words, tree.heads)
        places = list(heads)
        if 2 <= len(places) <= LONGEST and list(heads.values()).count(-1) == 1:
            words, pairs = (np.array(rows, np.int16) for rows in language.describe(tree.words, places))
            examples.append(
                Example(
                    words.reshape(len(places), -1),
                    pairs.reshape(-1, len(language.pair_traits)),
                    np.array([places.index(word if head < 0 else head) for word, head in heads.items()]),
                    np.array([TAGS.index(tree.tags[place] if tree.tags[place] in TAGS else "X") for place in places]),
                )
            )
    return Variant(share, language.word_traits, language.pair_traits, examples)
