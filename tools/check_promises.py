"""Builds release 1.0 from its commit, and checks the installed lexattr against it. Needs the clone's history.

What 1.0 stores from the given texts must open, and give the same answers. 1.0's own tests must pass, or be accounted
for in release_1_0.py. And 1.0 must refuse what it cannot read by saying that it needs a newer lexattr.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from xml.etree import ElementTree

from release_1_0 import COMMIT, FAILURES, MOVES, PRIVATE_TESTS, TIMED_TESTS
from scratch_build import ROOT, build

RELEASE = ROOT / "build" / f"release-{COMMIT}"
EXCHANGE = ROOT / "tools" / "exchange.py"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("texts", nargs="+", type=Path, help="two or more files of prose in UTF-8")
    parser.add_argument("--parts", nargs="+", choices=["files", "tests"], default=["files", "tests"])
    parser.add_argument("-k", default="", help="run only the tests that match, as pytest does")
    arguments = parser.parse_args()
    if len(arguments.texts) < 2:
        parser.error("a classifier needs two texts")
    build_release()
    with tempfile.TemporaryDirectory() as scratch:
        if "files" in arguments.parts:
            exchange_files(Path(scratch), [path.resolve(strict=True) for path in arguments.texts])
        if "tests" in arguments.parts:
            account_for(run_former_tests(Path(scratch), arguments.k))


def build_release() -> None:
    if not RELEASE.exists():
        archive = subprocess.check_output(["git", "archive", COMMIT], cwd=ROOT)
        RELEASE.mkdir(parents=True)
        subprocess.run(["tar", "x"], input=archive, cwd=RELEASE, check=True)
    build(RELEASE, os.environ.get("CC", "cc"), "-O2 -g0")


def exchange_files(folder: Path, texts: list[Path]) -> None:
    steps = [("write-1.0", RELEASE), ("read-1.0", ROOT), ("write-later", ROOT), ("read-later", RELEASE)]
    for step, package in steps:
        environment = {**os.environ, "PYTHONPATH": str(package)}
        if subprocess.run([sys.executable, EXCHANGE, step, *texts], cwd=folder, env=environment).returncode:
            sys.exit(f"The step {step} failed.")


def run_former_tests(folder: Path, selection: str) -> dict[str, bool]:
    """Return whether each test passed with all of its parameters."""
    copy, report = folder / "release", folder / "report.xml"
    shutil.copytree(RELEASE, copy, ignore=shutil.ignore_patterns("lexattr", "build"))
    for name in PRIVATE_TESTS.split():
        (copy / "tests" / f"test_{name}.py").unlink()
    for path in copy.glob("tests/*.py"):
        source = path.read_text("utf-8")
        for pattern, replacement in MOVES.items():
            source = re.sub(pattern, replacement, source)
        path.write_text(source, "utf-8")
    untimed = " and ".join(f"not {name}" for name in TIMED_TESTS.split())
    selection = f"({selection}) and {untimed}" if selection else untimed
    options = ["-q", "-n", "auto", "--tb=short", "--continue-on-collection-errors", f"--junitxml={report}"]
    environment = {**os.environ, "PYTHONPATH": str(ROOT)}
    with (RELEASE.parent / "former-tests.log").open("wb") as log:
        subprocess.run(
            [sys.executable, "-m", "pytest", *options, "-k", selection], cwd=copy, env=environment, stdout=log
        )
    passed: dict[str, bool] = {}
    for case in ElementTree.parse(report).iter("testcase"):
        name = case.attrib["name"].partition("[")[0]
        if case.find("skipped") is None:
            passed[name] = passed.get(name, True) and case.find("failure") is None and case.find("error") is None
    return passed


def account_for(passed: dict[str, bool]) -> None:
    failed = {name for name in passed if not passed[name]}
    expected = {name for names in FAILURES.values() for name in names.split()}
    if not passed:
        sys.exit("No test of 1.0 ran. See build/former-tests.log.")
    print(f"{len(passed) - len(failed)} of {len(passed)} tests of 1.0 pass. See build/former-tests.log for the others.")
    for reason, names in FAILURES.items():
        print(f"{len(failed & set(names.split())):4} {reason}")
    complaints = [f"Fails, and is not accounted for: {name}" for name in sorted(failed - expected)]
    complaints += [f"Is accounted for, but passes: {name}" for name in sorted(expected) if passed.get(name)]
    if complaints:
        sys.exit("\n".join(complaints))


if __name__ == "__main__":
    main()
