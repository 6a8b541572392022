"""Reads a CoNLL-U treebank."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, chain, pairwise
from typing import NamedTuple

from lexattr._linking.words import is_punctuation
from lexattr._support.losses import warn_of_loss

_COLUMNS = 10
_COMMENT = re.compile(r"#\s*(text|sent_id)\s*=(.*)")
# Only the start of a sentence has such a line.
_OPENING = re.compile(r"1(?:-[0-9]+)?\t|#\s*(?:text|sent_id)\s*=")
_RANGE = re.compile("([0-9]{1,9})-([0-9]{1,9})")
# How much of a text may lie between two of its tokens.
_LONGEST_SKIP = 200
# Multiword tokens and empty nodes take no part in the basic tree.
_NOT_A_WORD = re.compile(r"[0-9]+[-.][0-9]+")


class Tree(NamedTuple):
    words: list[str]
    tags: list[str]
    heads: list[int]  # Counted from 0, with -1 for a root.


class Token(NamedTuple):
    """What the text has for one word, or for several, as "zum" is for "zu dem"."""

    form: str
    size: int  # In words.
    spaced: bool


class RawSentence(NamedTuple):
    line: int  # Its first.
    name: str | None  # Its `sent_id`.
    text: str  # Its `# text`, or else made of its tokens.
    words: list[str]
    tokens: list[Token]

    def offsets(self) -> list[tuple[int, int]]:
        """Words that do not spell their token each get all of it. A token that is not in the text gets nothing."""
        offsets: list[tuple[int, int]] = []
        end = 0
        for form, size, _ in self.tokens:
            start = self.text.find(form, end, end + len(form) + _LONGEST_SKIP)
            start, end = (end, end) if start < 0 else (start, start + len(form))
            words = self.words[len(offsets) : len(offsets) + size]
            if "".join(words) == self.text[start:end]:
                offsets += pairwise(accumulate(map(len, words), initial=start))
            else:
                offsets += [(start, end)] * size
        return offsets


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


def read_sentences(lines: Iterable[str], name: str) -> Iterator[RawSentence]:
    """No label is read, and a line that is not CoNLL-U is left out with a warning."""
    strays, first_stray, has_words = 0, 0, False
    for first_line, block in _blocks(lines):
        comments: dict[str, str] = {}
        # By the number of words before each: the multiword tokens, and the words as tokens.
        wide: dict[int, Token] = {}
        narrow: list[Token] = []
        for line_number, line in enumerate(block, first_line):
            number, form, *rest = [*line.strip().split("\t"), ""]
            spaced = not any("SpaceAfter=No" in notes.split("|") for notes in rest[_COLUMNS - 3 :])
            if comment := _COMMENT.match(line):
                comments[comment[1]] = comment[2].strip().replace("\t", " ")
            elif span := _RANGE.fullmatch(number):
                wide[len(narrow)] = Token(form, int(span[2]) - int(span[1]) + 1, spaced)
            elif number.isdecimal():
                narrow.append(Token(form, 1, spaced))
            elif not (number.startswith("#") or _NOT_A_WORD.fullmatch(number)):
                strays, first_stray = strays + 1, first_stray or line_number
        if narrow:
            tokens, has_words = [*_tokens(wide, narrow)], True
            text = comments.get("text") or "".join(form + " " * spaced for form, _, spaced in tokens).strip()
            yield RawSentence(first_line, comments.get("sent_id"), text, [word.form for word in narrow], tokens)
    if strays and has_words:
        warn_of_loss(
            f"{name}: line {first_stray}: left out, since it does not start with a word's number and a tab"
            + (f"; so are {strays - 1:,} more" if strays > 1 else "")
        )


def _blocks(lines: Iterable[str]) -> Iterator[tuple[int, list[str]]]:
    """Yield each sentence's lines, and the number of its first. Files that were joined may lack a blank line."""
    block: list[str] = []
    has_words = False
    for number, line in enumerate(chain(lines, [""]), 1):
        if (has_words and _OPENING.match(line)) or not line.strip():
            yield number - len(block), block
            block, has_words = [], False
        if line.strip():
            block.append(line)
            has_words |= line.lstrip().partition("\t")[0].isdecimal()


def _tokens(wide: dict[int, Token], narrow: list[Token]) -> Iterator[Token]:
    place = 0
    while place < len(narrow):
        is_wide = place in wide and 1 < wide[place].size <= len(narrow) - place
        yield (token := wide[place] if is_wide else narrow[place])
        place += token.size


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
