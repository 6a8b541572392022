"""Reports which lines of the kernels the fuzz targets reach, with their seeds and what run_fuzzers.py has kept.

Needs gcc. A line counts as reached if any of the C that Cython made of it has run, in any build of its kernel.
"""

import argparse
import json
import os
import re
import subprocess
import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from run_fuzzers import WORK as CORPORA
from scratch_build import ROOT, build, copy_sources

WORK = ROOT / "build" / "coverage"
REPLAY = """
import contextlib, pathlib, sys, lexattr, targets
for group in targets.GROUPS:
    for name, target in targets.targets_of(group).items():
        kept = pathlib.Path(sys.argv[1], f"{group}.{name}.corpus").glob("*")
        for data in [*target.seeds(), *map(pathlib.Path.read_bytes, kept)]:
            with contextlib.suppress(lexattr.LexattrError):
                target.run(data)
"""
# Cython names the source of each statement in a comment before it.
SOURCE_MARK = re.compile(r'\s*/\* "(lexattr/_core/[^"]+)":(\d+)$')
# From here to the next mark, the C is Cython's own.
END_OF_SOURCE = re.compile(r"}|\s*/\* function exit code \*/")

Line = tuple[str, int]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--missed", action="store_true", help="print each line that was never reached")
    arguments = parser.parse_args()
    copy_sources(WORK)
    build(WORK, "gcc", "-O0 -g0 --coverage")
    for counts in WORK.rglob("*.gcda"):
        counts.unlink()
    environment = {**os.environ, "PYTHONPATH": str(WORK), "LEXATTR_PURE_PYTHON": "0"}
    subprocess.run([sys.executable, "-c", REPLAY, CORPORA], cwd=WORK / "fuzz", env=environment, check=True)
    reached: defaultdict[Line, bool] = defaultdict(bool)
    for notes in WORK.rglob("*.gcno"):
        for line, count in counts_of(notes):
            reached[line] |= count > 0
    if arguments.missed:
        for path, number in sorted(line for line in reached if not reached[line]):
            print(f"{path}:{number}: {(WORK / path).read_text('utf-8').splitlines()[number - 1].strip()}")
    print_summary(reached)


def counts_of(notes: Path) -> Iterator[tuple[Line, int]]:
    """Yield the source line and the count of each line of one extension's C that can run."""
    command = ["gcov", "--json-format", "--stdout", notes]
    report = json.loads(subprocess.run(command, cwd=WORK, capture_output=True, check=True).stdout)
    for file in report["files"]:
        if file["file"].endswith(".c"):
            sources = list(source_lines(WORK / file["file"]))
            for line in file["lines"]:
                if source := sources[line["line_number"] - 1]:
                    yield source, line["count"]


def source_lines(generated: Path) -> Iterator[Line | None]:
    source = None
    for line in generated.read_text("utf-8").split("\n"):
        if mark := SOURCE_MARK.match(line):
            source = mark[1], int(mark[2])
        elif END_OF_SOURCE.match(line):
            source = None
        yield source


def print_summary(reached: dict[Line, bool]) -> None:
    folders: defaultdict[str, list[bool]] = defaultdict(list)
    for (path, _), was_reached in sorted(reached.items()):
        folders[f"`{Path(path).parent.name}`"].append(was_reached)
    print("| Kernels | Lines | Reached |\n| --- | --: | --: |")
    for name, lines in [*folders.items(), ("All", list(reached.values()))]:
        print(f"| {name} | {len(lines):,} | {sum(lines) / len(lines):.1%} |")


if __name__ == "__main__":
    main()
