"""Reprint the papers' tables with our figures beside theirs, and draw their figures."""

import argparse
import importlib
import importlib.util
from pathlib import Path

from benchmarks.common import corpus

PAPERS = ("attraction", "extension", "grammar")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("papers", nargs="*", metavar="PAPER", help=f"any of {', '.join(PAPERS)} (default: all)")
    parser.add_argument(
        "--figures", type=Path, default=Path("build/figures"), metavar="FOLDER", help="default: %(default)s"
    )
    arguments = parser.parse_args()
    # Find every mistake now, not after minutes of work.
    for paper in arguments.papers:
        if paper not in PAPERS:
            parser.error(f"unknown paper {paper!r}: choose from {', '.join(PAPERS)}")
    if importlib.util.find_spec("matplotlib") is None:
        parser.error("the figures need matplotlib: pip install 'lexattr[bench]'")
    if not corpus("").is_dir():
        parser.error(f"LEXATTR_CORPORA is not a folder: {corpus('')}")
    try:
        arguments.figures.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        parser.error(f"cannot make the folder {arguments.figures}: {error.strerror}")
    for paper in arguments.papers or PAPERS:
        importlib.import_module(f"benchmarks.papers.{paper}").report(arguments.figures)
    print(f"Any figures are in {arguments.figures}.")


if __name__ == "__main__":
    main()
