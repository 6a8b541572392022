"""`lexattr link`."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Iterable
from contextlib import ExitStack
from typing import TYPE_CHECKING

from lexattr._commands.lexattr.named_files import check_output, load_as
from lexattr._commands.lexattr.passages import Linked, Passage, Source, link, pieces
from lexattr._commands.lexattr.records.reader import add_field_arguments
from lexattr._commands.lexattr.samples import list_files
from lexattr._commands.lexattr.text_input import (
    STANDARD_INPUT,
    add_encoding_argument,
    display_name,
    read_lines,
    reading_progress,
)
from lexattr._commands.lexattr.threads import add_threads_argument
from lexattr._commands.windows import is_terminal
from lexattr._support.atomic import atomic_write
from lexattr._support.escapes import json_line, visible, without_colour

# The linker is imported late, so that `lexattr --help` does not wait for numpy.
if TYPE_CHECKING:
    from lexattr._linking.linker import Linker
    from lexattr._linking.treebank import Tree

HELP = "Learn from raw text which words attract which, and link each sentence into a tree."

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
    parser.add_argument(
        "--sample-words", type=int, metavar="N", help="learn again from its links in N words; default: 150000"
    )
    parser.add_argument(
        "--keep-sentences", action="store_true", help="let --save write those sentences, so that merging is exact"
    )
    parser.add_argument("--lines", action="store_true", help="end a sentence at the end of every line")
    parser.add_argument("--words", action="store_true", help="take a line as a sentence, split at its spaces only")
    add_encoding_argument(parser)
    add_threads_argument(parser)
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
        source = Source(paths, arguments, cleanup)
        linker = _make_linker(arguments, source, linking_files)
        if arguments.save is not None:
            with atomic_write(arguments.save, overwrite=arguments.force) as file:
                linker._keeping_sentences(arguments.keep_sentences).save(file)
        if arguments.collocations is not None:
            _print_collocations(linker, arguments.collocations, form)
        elif trees:
            _print_scores(linker, trees, form)
        elif linking_files or arguments.text is not None:
            passages = source.passages() if linking_files else [Passage(None, 1, arguments.text)]
            _print_linkages(link(linker, passages, arguments), form, arguments.words)
    return 0


def _check(arguments: argparse.Namespace, paths: list[str]) -> None:
    if arguments.collocations is not None and arguments.collocations < 0:
        raise ValueError(f"--collocations must be 0 or more, not {arguments.collocations}")
    for option, value in ("--max-pairs", arguments.max_pairs), ("--sample-words", arguments.sample_words):
        if value is not None and arguments.model:
            raise ValueError(f"{option} is for a new linker; a saved one keeps its own")
    if arguments.keep_sentences and arguments.save is None:
        raise ValueError("--keep-sentences is for a linker that is saved; add --save LINKER")
    if arguments.save is not None:
        check_output(arguments.save, arguments.force, [*paths, arguments.score or ""])
    if arguments.score == STANDARD_INPUT and STANDARD_INPUT in paths:
        raise ValueError("standard input cannot be both the treebank and the text to learn from; name a FILE or use -m")
    if not (arguments.files or arguments.model) and is_terminal(sys.stdin):
        raise ValueError("there is no text to learn from; name a FILE, or a saved linker with -m")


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


def _make_linker(arguments: argparse.Namespace, source: Source, linking_files: bool) -> Linker:
    from lexattr._linking.linker import Linker

    if arguments.model:
        first, *others = (load_as(Linker, path) for path in arguments.model)
        linker = first.merge(*others) if others else first
    else:
        options = {name: getattr(arguments, name) for name in ("preset", "max_pairs", "sample_words")}
        linker = Linker.train([], **{name: value for name, value in options.items() if value is not None})
    if arguments.preset not in (None, linker.preset):
        raise ValueError(f"{arguments.model[0]} was trained with --preset {linker.preset}, not {arguments.preset}")
    with reading_progress(source.paths, "training", arguments.quiet) as progress:
        if source.paths and not (linking_files and arguments.model):
            return linker._learn_stream(pieces(source.passages(progress, keep=linking_files), arguments))
    return linker


def _print_linkages(linked: Iterable[Linked], form: str, given_words: bool) -> None:
    from lexattr._linking.conllu import to_conllu
    from lexattr._linking.drawing import to_svg

    if form == "svg":
        sys.stdout.write(to_svg(each.linkage for each in linked))
        return
    for number, (linkage, passage, line) in enumerate(linked, 1):
        sentence = passage.sentence
        if form == "jsonl":
            place = {"file": passage.file, "line": line, **({"sent_id": sentence.name} if sentence else {})}
            text = {"text": sentence.text if sentence else linkage.text, "words": linkage.words}
            links = [[left, right, round(bits, 3)] for left, right, bits in linkage.links]
            print(json_line({**place, **text, "offsets": linkage.offsets, "heads": linkage.heads, "links": links}))
        elif form == "conllu" and sentence:
            lines = to_conllu(linkage, sentence.text, sentence.tokens if given_words else None)
            sys.stdout.write(f"# sent_id = {visible(sentence.name or str(number))}\n{lines}")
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
