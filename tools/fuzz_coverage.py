"""Reports which lines of the kernels the fuzz targets reach, with their seeds and what run_fuzzers.py has kept.

Needs gcc. It counts the lines inside functions, headers' included. One is reached if it has started to run, in any
build of its kernel.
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
# Cython names the source of each statement in a comment before it.
SOURCE_MARK = re.compile(r'\s*/\* "(lexattr/_core/[^"]+)":(\d+)$')
# From here to the next mark, the C is Cython's own.
END_OF_SOURCE = re.compile(r"}|\s*/\* function exit code \*/")
LABEL = re.compile(r"\s*(__pyx_L\w+:;|})$")
# These run on import, where they make every function and constant, and so touch lines that never run.
SETTING_UP = ("__pyx_pymod_exec", "__Pyx_")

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
    subprocess.run([sys.executable, "replay.py", CORPORA], cwd=WORK / "fuzz", env=environment, check=True)
    reached: defaultdict[Line, bool] = defaultdict(bool)
    # An earlier build may have left the notes of a kernel that is gone.
    for kernel in (WORK / "lexattr" / "_core").rglob("*.pyx"):
        [notes] = WORK.glob(f"build/temp*/**/{kernel.parent.name}/{kernel.stem}.gcno")
        for line, count in counts_of(notes):
            reached[line] |= count > 0
    if arguments.missed:
        for path, number in sorted(line for line in reached if not reached[line]):
            print(f"{path}:{number}: {(WORK / path).read_text('utf-8').splitlines()[number - 1].strip()}")
    print_summary(reached)


def counts_of(notes: Path) -> Iterator[tuple[Line, int]]:
    """Yield the source line and the count of each statement in one extension."""
    command = ["gcov", "--json-format", "--stdout", notes]
    report = json.loads(subprocess.run(command, cwd=WORK, capture_output=True, check=True).stdout)
    for file in report["files"]:
        path = file["file"]
        lines = [line for line in file["lines"] if not line.get("function_name", "").startswith(SETTING_UP)]
        counts = {line["line_number"]: line["count"] for line in lines}
        if path.endswith(".c"):
            yield from statements(WORK / path, counts)
        elif path.startswith("lexattr/"):
            yield from (((path, number), count) for number, count in counts.items())


def statements(generated: Path, counts: dict[int, int]) -> Iterator[tuple[Line, int]]:
    """Only a statement's first line of C is surely its own. The last may be a label that other branches jump to."""
    source = None
    for number, line in enumerate(generated.read_text("utf-8").split("\n"), 1):
        if mark := SOURCE_MARK.match(line):
            source = mark[1], int(mark[2])
        elif END_OF_SOURCE.match(line):
            source = None
        elif source and number in counts and not LABEL.match(line):
            yield source, counts[number]
            source = None


def print_summary(reached: dict[Line, bool]) -> None:
    folders: defaultdict[str, list[bool]] = defaultdict(list)
    for (path, _), was_reached in sorted(reached.items()):
        folders[f"`{Path(path).parent.name}`"].append(was_reached)
    print("| Kernels | Lines | Reached |\n| --- | --: | --: |")
    for name, lines in [*folders.items(), ("All", list(reached.values()))]:
        print(f"| {name} | {len(lines):,} | {sum(lines) / len(lines):.1%} |")


if __name__ == "__main__":
    main()
