"""Reads the text that `lexattr link` is given, and traces each linked sentence back to its place in it."""

from __future__ import annotations

import argparse
import os
import pickle
import re
import tempfile
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, suppress
from dataclasses import replace
from typing import IO, TYPE_CHECKING, NamedTuple

from lexattr._commands.lexattr.compressed import without_suffixes
from lexattr._commands.lexattr.records.findings import Record
from lexattr._commands.lexattr.records.reader import RecordFile, watch_for_records
from lexattr._commands.lexattr.text_input import STANDARD_INPUT, Progress, read_chunks, read_lines
from lexattr._commands.lexattr.threads import in_order
from lexattr._support.escapes import COLOUR_CODE, without_colour

# The linker is imported late, so that `lexattr --help` does not wait for numpy.
if TYPE_CHECKING:
    from lexattr._linking.linkage import Linkage
    from lexattr._linking.linker import Linker
    from lexattr._linking.sentences import Piece
    from lexattr._linking.treebank import RawSentence

# One character, so that it can stand for a line end and move no offset.
_PARAGRAPH_END = "\u2029"
_CHUNK = re.compile(r"\S+")
# Files that were joined keep their byte-order marks.
_NO_WORD = re.compile(f"(?:\ufeff|{COLOUR_CODE.pattern})*")


class Passage(NamedTuple):
    """A stretch of a text: of a file, of a record's field, or of a treebank's sentence. Offsets count in that text."""

    file: str | None  # None for --text.
    line: int  # At which it starts.
    text: str
    offset: int = 0
    is_last: bool = True  # Of its text.
    is_record: bool = False  # If so, all of it counts as on its first line.
    sentence: RawSentence | None = None


class Linked(NamedTuple):
    linkage: Linkage
    passage: Passage
    line: int


class _Sentence(NamedTuple):
    words: list[str]
    spaced: list[bool]
    offsets: list[tuple[int, int]]

    @property
    def text(self) -> str:
        return "".join(self.words)


class Source:
    """The passages of the files. It can keep what it reads from a pipe, to read it again."""

    def __init__(self, paths: list[str], arguments: argparse.Namespace, cleanup: ExitStack) -> None:
        self.paths, self._arguments, self._cleanup = paths, arguments, cleanup
        self._kept: dict[int, IO[bytes]] = {}

    def passages(self, progress: Progress = None, keep: bool = False) -> Iterator[Passage]:
        for index, path in enumerate(self.paths):
            if index in self._kept:
                self._kept[index].seek(0)
                with suppress(EOFError):
                    while True:
                        yield pickle.load(self._kept[index])
                continue
            if keep and (path == STANDARD_INPUT or not os.path.isfile(path)):
                self._kept[index] = self._cleanup.enter_context(tempfile.TemporaryFile())  # noqa: SIM115
            for passage in _read(path, self._arguments, progress):
                if index in self._kept:
                    pickle.dump(passage, self._kept[index])
                yield passage


def _read(path: str, arguments: argparse.Namespace, progress: Progress) -> Iterator[Passage]:
    if without_suffixes(path).lower().endswith(".conllu"):
        yield from _read_treebank(path, arguments, progress)
    elif arguments.field is not None:
        for record in RecordFile(path, arguments, progress):
            yield Passage(path, record.line, _as_saved(record), is_record=True)
    else:
        line, offset = 1, 0
        for chunk in watch_for_records(path, read_chunks(path, arguments.encoding, progress)):
            yield Passage(path, line, chunk, offset, is_last=False)
            line, offset = line + chunk.count("\n"), offset + len(chunk)
        yield Passage(path, line, "", offset)


def _as_saved(record: Record) -> str:
    """A table's cell comes with LF for each line end, but other readers keep CRLF, and offsets must suit them."""
    text = record.values[0]
    with_returns = text.replace("\n", "\r\n")
    return with_returns if "\n" in text and with_returns.replace('"', '""') in record.saved else text


def _read_treebank(path: str, arguments: argparse.Namespace, progress: Progress) -> Iterator[Passage]:
    from lexattr._linking.treebank import read_sentences

    sentence = None
    for sentence in read_sentences(map(without_colour, read_lines(path, arguments.encoding, progress)), path):
        yield Passage(path, sentence.line, sentence.text, is_record=True, sentence=sentence)
    if sentence is None:
        raise ValueError(f"{path}: the treebank holds no sentences")


def pieces(passages: Iterable[Passage], arguments: argparse.Namespace) -> Iterator[Piece]:
    """Return what a linker reads."""
    if arguments.words:
        return (words for _, words, _ in _split_lines(passages))
    return (_running_text(passage, arguments.lines) for passage in passages)


def link(linker: Linker, passages: Iterable[Passage], arguments: argparse.Namespace) -> Iterator[Linked]:
    if arguments.words:
        return _link_lines(linker, passages, arguments.threads)
    return _link_text(linker, passages, arguments.lines, arguments.threads)


def _linkages(linker: Linker, pieces: Iterable[Piece], threads: int) -> Iterator[Linkage]:
    sentences = map(_Sentence._make, linker._sentences(pieces))
    return (linkage for _, linkage in in_order(lambda sentence: linker._linkage(*sentence), sentences, threads))


def _running_text(passage: Passage, by_line: bool) -> str:
    from lexattr._linking.sentences import OneSentence

    if passage.sentence:
        return OneSentence(re.sub(r"\s", " ", passage.text) + "\n\n")
    return (passage.text.replace("\n", _PARAGRAPH_END) if by_line else passage.text) + "\n\n" * passage.is_last


def _link_text(linker: Linker, passages: Iterable[Passage], by_line: bool, threads: int) -> Iterator[Linked]:
    # The passages that the linker has read ahead, each with its start and end in all that it has read.
    waiting: deque[tuple[Passage, int, int]] = deque()

    def noted() -> Iterator[str]:
        start = 0
        for passage in passages:
            text = _running_text(passage, by_line)
            if text.strip():
                waiting.append((passage, start, start + len(text)))
            start += len(text)
            yield text

    end = 0
    for linkage in _linkages(linker, noted(), threads):
        first = linkage.offsets[0][0]
        while first >= end:
            passage, start, end = waiting.popleft()
            line, counted = passage.line, 0
        if not passage.is_record:
            line, counted = line + passage.text.count("\n", counted, first - start), first - start
        if shift := passage.offset - start:
            linkage = replace(linkage, offsets=[(left + shift, right + shift) for left, right in linkage.offsets])
        yield Linked(linkage, passage, line)


def _link_lines(linker: Linker, passages: Iterable[Passage], threads: int) -> Iterator[Linked]:
    waiting: deque[tuple[Passage, list[tuple[int, int]]]] = deque()

    def noted() -> Iterator[list[str]]:
        for passage, words, offsets in _split_lines(passages):
            waiting.append((passage, offsets))
            yield words

    for linkage in _linkages(linker, noted(), threads):
        passage, offsets = waiting.popleft()
        yield Linked(replace(linkage, offsets=offsets), passage, passage.line)


def _split_lines(passages: Iterable[Passage]) -> Iterator[tuple[Passage, list[str], list[tuple[int, int]]]]:
    """Yield each line that has words, with them and their offsets."""
    for line in _lines(passages):
        if line.sentence:
            yield line, line.sentence.words, line.sentence.offsets()
            continue
        words, offsets = [], []
        for chunk in _CHUNK.finditer(line.text):
            if word := without_colour(chunk[0]).lstrip("\ufeff"):
                start, end = chunk.span() if word == chunk[0] else _without_layout(line.text, *chunk.span())
                words.append(word)
                offsets.append((line.offset + start, line.offset + end))
        if words:
            yield line, words, offsets


def _without_layout(text: str, start: int, end: int) -> tuple[int, int]:
    leading = _NO_WORD.match(text, start, end)
    for code in reversed([*COLOUR_CODE.finditer(text, start, end)]):
        end = code.start() if code.end() == end else end
    return leading.end() if leading else start, end


def _lines(passages: Iterable[Passage]) -> Iterator[Passage]:
    unfinished: list[str] = []
    held = 0
    for passage in passages:
        *lines, rest = (passage.text + "\n" * passage.is_last).split("\n")
        offset = passage.offset - held
        for number, line in enumerate(lines, passage.line):
            text = "".join([*unfinished, line])
            yield passage._replace(line=passage.line if passage.is_record else number, text=text, offset=offset)
            unfinished, held, offset = [], 0, offset + len(text) + 1
        unfinished.append(rest)
        held += len(rest)
