"""Reads a CoNLL-U treebank."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from lexattr._linking.words import is_punctuation

_COLUMNS = 10
_TEXT = re.compile(r"#\s*text\s*=(.*)")
# Multiword tokens and empty nodes take no part in the basic tree.
_NOT_A_WORD = re.compile(r"[0-9]+[-.][0-9]+")


class Tree(NamedTuple):
    words: list[str]
    tags: list[str]
    heads: list[int]  # Counted from 0, with -1 for a root.


def read_treebank(lines: Iterable[str], name: str) -> Iterator[Tree]:
    """Raise ValueError, with the line, for anything that is not a tree in CoNLL-U."""
    tree = Tree([], [], [])
    for number, line in enumerate(chain(lines, [""]), 1):
        fields = line.strip().split("\t")
        if line.startswith("#") or (len(fields) == _COLUMNS and _NOT_A_WORD.fullmatch(fields[0])):
            continue
        if line.strip():
            if problem := _problem(fields, len(tree.words) + 1):
                raise ValueError(f"{name}: line {number}: {problem}")
            tree.words.append(fields[1])
            tree.tags.append(fields[3])
            tree.heads.append(int(fields[6]) - 1)
        elif tree.words:
            if not _is_forest(tree.heads):
                raise ValueError(f"{name}: line {number - 1}: the heads of the sentence that ends here form no tree")
            yield tree
            tree = Tree([], [], [])


def read_sentences(lines: Iterable[str]) -> Iterator[tuple[str, list[str]]]:
    """Yield each sentence's raw text, made of its words if it has no `# text`, and its words. No label is read."""
    text, words = "", []
    for line in chain(lines, [""]):
        number, _, rest = line.strip().partition("\t")
        if comment := _TEXT.match(line):
            text = comment[1].strip()
        elif number.isdecimal():
            words.append(rest.partition("\t")[0])
        elif not number and words:
            yield text or " ".join(words), words
            text, words = "", []


def _problem(fields: list[str], word: int) -> str | None:
    if len(fields) != _COLUMNS:
        return f"CoNLL-U has {_COLUMNS} columns with tabs between them, but this line has {len(fields)}"
    if fields[0] != str(word):
        return f"expected word {word}, not {fields[0]!r}"
    if not re.fullmatch("[0-9]{1,9}", fields[6]):
        return f"the head must be a number, not {fields[6]!r}"
    return None


def _is_forest(heads: list[int]) -> bool:
    rooted = {-1}
    for word in range(len(heads)):
        path = set()
        while word not in rooted:
            if word in path or word >= len(heads):
                return False
            path.add(word)
            word = heads[word]
        rooted |= path
    return True


def heads_without_punctuation(words: Sequence[str], heads: Sequence[int]) -> dict[int, int]:
    """Give each word the nearest word above it that is not punctuation, or -1."""
    marks = [is_punctuation(word) for word in words]
    kept = {}
    for word, head in enumerate(heads):
        while head >= 0 and marks[head] and not marks[word]:
            head = heads[head]
        if not marks[word]:
            kept[word] = head
    return kept
