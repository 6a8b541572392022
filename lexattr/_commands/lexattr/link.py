"""`lexattr link`."""

from __future__ import annotations

import argparse
import os
import sys
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from itertools import chain
from typing import IO, TYPE_CHECKING

from lexattr._commands.lexattr.compressed import without_suffixes
from lexattr._commands.lexattr.named_files import check_output, load_as
from lexattr._commands.lexattr.records.reader import RecordFile, add_field_arguments, watch_for_records
from lexattr._commands.lexattr.samples import list_files
from lexattr._commands.lexattr.text_input import (
    STANDARD_INPUT,
    Progress,
    add_encoding_argument,
    display_name,
    read_chunks,
    read_lines,
    reading_progress,
)
from lexattr._commands.windows import is_terminal
from lexattr._support.atomic import atomic_write
from lexattr._support.escapes import json_line, visible, without_colour

# The linker is imported late, so that `lexattr --help` does not wait for numpy.
if TYPE_CHECKING:
    from lexattr._linking.linkage import Linkage
    from lexattr._linking.linker import Linker
    from lexattr._linking.sentences import Piece
    from lexattr._linking.treebank import Tree

HELP = "Learn from raw text which words attract which, and link each sentence into a tree."

_READ_SIZE = 1 << 16
_SCORE_ROW = "{:22}{:>12}{:>12}{:>12}{:>12}"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "The files are linked, after being learned from unless -m is given. With --text, --collocations, --score or "
        "--save they are only learned from."
    )
    parser.add_argument("files", nargs="*", default=[], metavar="FILE", help="text files, or folders of them, or -")
    parser.add_argument(
        "-m",
        "--model",
        action="append",
        default=[],
        metavar="LINKER",
        help="start from a saved linker; repeat to merge",
    )
    parser.add_argument("--preset", choices=("syntax", "paper"), help="default: syntax")
    task = parser.add_mutually_exclusive_group()
    task.add_argument("--text", help="link this text")
    task.add_argument("--collocations", type=int, metavar="N", help="list the N strongest pairs")
    task.add_argument("--score", metavar="TREEBANK", help="score the linker against a CoNLL-U file")
    parser.add_argument("--save", metavar="LINKER", help="save the linker, such as to english.lxm")
    parser.add_argument(
        "--format", choices=("arcs", "svg", "conllu", "table", "jsonl"), help="default: arcs, or a table for a report"
    )
    parser.add_argument("--max-pairs", type=int, metavar="N", help="forget the rarest pairs, to keep N at most")
    parser.add_argument("--lines", action="store_true", help="end a sentence at the end of every line")
    parser.add_argument("--words", action="store_true", help="take a line as a sentence, split at its spaces only")
    add_encoding_argument(parser)
    add_field_arguments(parser)
    parser.add_argument("-f", "--force", action="store_true", help="let --save replace a file")
    parser.add_argument("-q", "--quiet", action="store_true", help="show no progress")


def run(arguments: argparse.Namespace) -> int:
    reporting = arguments.collocations is not None or arguments.score is not None
    form = _choose_format(arguments.format, reporting)
    linking_files = not reporting and arguments.text is None and arguments.save is None
    paths = list_files(arguments.files) if arguments.files or linking_files or not arguments.model else []
    # Mistakes are found before the training, which may be long.
    _check(arguments, paths)
    trees = _read_trees(arguments.score, arguments.encoding) if arguments.score is not None else []

    with ExitStack() as cleanup:
        source = _Source(paths, arguments, cleanup)
        linker = _make_linker(arguments, source, linking_files)
        if arguments.save is not None:
            with atomic_write(arguments.save, overwrite=arguments.force) as file:
                linker.save(file)
        if arguments.collocations is not None:
            _print_collocations(linker, arguments.collocations, form)
        elif trees:
            _print_scores(linker, trees, form)
        elif arguments.text is not None:
            _print_linkages(linker._link_stream(_divided([arguments.text], arguments)), form)
        elif linking_files:
            _print_linkages(linker._link_stream(source.pieces()), form)
    return 0


def _check(arguments: argparse.Namespace, paths: list[str]) -> None:
    if arguments.collocations is not None and arguments.collocations < 0:
        raise ValueError(f"--collocations must be 0 or more, not {arguments.collocations}")
    if arguments.max_pairs is not None and arguments.model:
        raise ValueError("--max-pairs is for a new linker; a saved one keeps its own")
    if arguments.save is not None:
        check_output(arguments.save, arguments.force, [*paths, arguments.score or ""])
    if arguments.score == STANDARD_INPUT and STANDARD_INPUT in paths:
        raise ValueError("standard input cannot be both the treebank and the text to learn from; name a FILE or use -m")
    if not (arguments.files or arguments.model) and is_terminal(sys.stdin):
        raise ValueError("there is no text to learn from; name a FILE, or a saved linker with -m")


class _Source:
    """The files as one text, with a blank line after each. It can keep what it reads from a pipe, to read it again."""

    def __init__(self, paths: list[str], arguments: argparse.Namespace, cleanup: ExitStack) -> None:
        self.paths, self._arguments, self._cleanup = paths, arguments, cleanup
        self._kept: dict[int, IO[str]] = {}

    def pieces(self, progress: Progress = None, keep: bool = False) -> Iterator[Piece]:
        for index, path in enumerate(self.paths):
            if without_suffixes(path).lower().endswith(".conllu"):
                yield from _treebank_sentences(path, self._arguments, progress)
            else:
                yield from _divided(self._chunks(index, progress, keep), self._arguments)
            yield "\n\n"

    def _chunks(self, index: int, progress: Progress, keep: bool) -> Iterator[str]:
        if index in self._kept:
            self._kept[index].seek(0)
            yield from iter(lambda: self._kept[index].read(_READ_SIZE), "")
            return
        path = self.paths[index]
        if keep and (path == STANDARD_INPUT or not os.path.isfile(path)):
            spool = tempfile.TemporaryFile("w+", encoding="utf-8", errors="surrogatepass")  # noqa: SIM115
            self._kept[index] = self._cleanup.enter_context(spool)
        for chunk in _running_text(path, self._arguments, progress):
            if index in self._kept:
                self._kept[index].write(chunk)
            yield chunk


def _running_text(path: str, arguments: argparse.Namespace, progress: Progress) -> Iterator[str]:
    """With --field, each record is a paragraph."""
    if arguments.field is None:
        return watch_for_records(path, read_chunks(path, arguments.encoding, progress))
    return (record.values[0].replace("\r\n", "\n") + "\n\n" for record in RecordFile(path, arguments, progress))


def _divided(chunks: Iterable[str], arguments: argparse.Namespace) -> Iterator[Piece]:
    """Apply --lines or --words."""
    if not arguments.words:
        yield from (chunk.replace("\n", "\n\n") if arguments.lines else chunk for chunk in chunks)
        return
    unfinished: list[str] = []
    for chunk in chain(chunks, ["\n"]):
        *lines, rest = chunk.split("\n")
        for line in lines:
            # Files that were joined keep their byte-order marks.
            yield without_colour("".join([*unfinished, line])).lstrip("\ufeff").split()
            unfinished.clear()
        unfinished.append(rest)


def _treebank_sentences(path: str, arguments: argparse.Namespace, progress: Progress) -> Iterator[Piece]:
    from lexattr._linking.treebank import read_sentences

    text = None
    for text, words in read_sentences(map(without_colour, read_lines(path, arguments.encoding, progress))):
        yield words if arguments.words else f"{text}\n\n"
    if text is None:
        raise ValueError(f"{path}: the treebank holds no sentences")


def _choose_format(chosen: str | None, reporting: bool) -> str:
    choices = ("table", "jsonl") if reporting else ("arcs", "svg", "conllu", "jsonl")
    if chosen not in (None, *choices):
        subject = "--collocations and --score" if reporting else "linked sentences"
        raise ValueError(f"the --format for {subject} must be one of {', '.join(choices)}, not {chosen}")
    return chosen or choices[0]


def _read_trees(path: str, encoding: str | None) -> list[Tree]:
    from lexattr._linking.treebank import read_treebank

    if trees := list(read_treebank(map(without_colour, read_lines(path, encoding)), display_name(path))):
        return trees
    raise ValueError(f"{display_name(path)}: the treebank holds no sentences")


def _make_linker(arguments: argparse.Namespace, source: _Source, linking_files: bool) -> Linker:
    from lexattr._linking.linker import Linker

    if arguments.model:
        first, *others = (load_as(Linker, path) for path in arguments.model)
        linker = first.merge(*others) if others else first
    else:
        options = {"preset": arguments.preset, "max_pairs": arguments.max_pairs}
        linker = Linker.train([], **{name: value for name, value in options.items() if value is not None})
    if arguments.preset not in (None, linker.preset):
        raise ValueError(f"{arguments.model[0]} was trained with --preset {linker.preset}, not {arguments.preset}")
    with reading_progress(source.paths, "training", arguments.quiet) as progress:
        if source.paths and not (linking_files and arguments.model):
            return linker._learn_stream(source.pieces(progress, keep=linking_files))
    return linker


def _print_linkages(linkages: Iterable[Linkage], form: str) -> None:
    from lexattr._linking.drawing import to_svg

    if form == "svg":
        sys.stdout.write(to_svg(linkages))
        return
    for number, linkage in enumerate(linkages, 1):
        if form == "jsonl":
            links = [[left, right, round(bits, 3)] for left, right, bits in linkage.links]
            print(json_line({"text": linkage.text, "words": linkage.words, "heads": linkage.heads, "links": links}))
        elif form == "conllu":
            sys.stdout.write(f"# sent_id = {number}\n{linkage.to_conllu()}")
        else:
            sys.stdout.write(f"{linkage}\n\n")


def _print_collocations(linker: Linker, n: int, form: str) -> None:
    if form == "table":
        print(f"{'count':>9}  {'bits':>6}  pair")
    for pair in linker.collocations(n):
        if form == "table":
            print(f"{pair.count:9}  {pair.bits:6.2f}  {visible(pair.left)} {visible(pair.right)}")
        else:
            print(json_line({**pair._asdict(), "bits": round(pair.bits, 3)}))


def _print_scores(linker: Linker, trees: list[Tree], form: str) -> None:
    from lexattr._linking.evaluation import evaluate

    scores = evaluate(linker, trees)
    if form == "table":
        print(_SCORE_ROW.format(f"% of {scores['linker'].links:,} links", *scores["linker"].percentages()))
    for name, score in scores.items():
        shares = {measure: None if share is None else round(share, 2) for measure, share in score.percentages().items()}
        if form == "table":
            print(_SCORE_ROW.format(name, *("-" if share is None else f"{share:.2f}" for share in shares.values())))
        else:
            print(json_line({"name": name, "links": score.links, **shares}))
