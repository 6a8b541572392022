"""Fuzzes the decoders, loaders and parsers under AddressSanitizer and UBSan. Needs Linux, clang and atheris."""

import argparse
import math
import os
import re
import resource
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path
from typing import NamedTuple

from scratch_build import ROOT, build, copy_sources

WORK = ROOT / "build" / "fuzz"
# Tracing comparisons is slow, and tells the fuzzer nothing about range-coded input.
FLAGS = (
    "-O1 -g1 -fno-omit-frame-pointer -fsanitize=address,undefined,fuzzer-no-link -fno-sanitize-recover=all "
    "-fno-sanitize-coverage=trace-cmp"
)
# The timeout is for an input that never returns. libfuzzer.py refuses one that is only slow.
LIMITS = ["-timeout=300", "-rss_limit_mb=3000", "-malloc_limit_mb=1024", "-print_final_stats=1"]
LIST_TARGETS = (
    "import targets\nfor group in targets.GROUPS:\n    for name in targets.targets_of(group): print(f'{group}.{name}')"
)


class Run(NamedTuple):
    passed: bool
    seconds: float  # Of processor time, from the first input on.
    inputs: int
    timed_out: Path | None  # The input that was running then.


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("targets", nargs="*", help="such as phrase or phrase.decode (default: all)")
    parser.add_argument("--jobs", type=int, default=1, help="how many targets to run at once")
    parser.add_argument("--seconds", type=int, default=30, help="of processor time for each target (default: 30)")
    parser.add_argument("--replay", type=Path, help="run one input that an earlier run saved, and show the report")
    arguments = parser.parse_args()
    copy_sources(WORK)
    build(WORK, "clang", FLAGS)
    if arguments.replay:
        target = ".".join(arguments.replay.name.split(".")[:2])
        sys.exit(run_sanitized(["libfuzzer.py", target, "inf", str(arguments.replay.resolve()), *LIMITS]).returncode)
    known = run_sanitized(["-c", LIST_TARGETS], stdout=subprocess.PIPE, text=True, check=True).stdout.split()
    chosen = [] if arguments.targets else known
    for wanted in arguments.targets:
        if not (matches := [target for target in known if wanted in (target, target.partition(".")[0])]):
            parser.error(f"{wanted} is none of these targets, nor a group of them: {', '.join(known)}")
        chosen += matches
    print("| Target | Processor seconds | Inputs | Result |\n| --- | --: | --: | --- |", flush=True)
    # Each in a process of its own, whose children's time is then its own too.
    with ProcessPoolExecutor(arguments.jobs) as pool:
        passed = list(pool.map(partial(fuzz, seconds=arguments.seconds), chosen))
    sys.exit(not all(passed))


def fuzz(target: str, seconds: int) -> bool:
    """What it finds is kept, and the next run starts from there."""
    corpus, log = WORK / f"{target}.corpus", WORK / f"{target}.log"
    corpus.mkdir(exist_ok=True)
    spent, inputs = 0.0, 0
    while True:
        run = run_target(target, seconds - spent, corpus, log)
        spent, inputs = spent + run.seconds, inputs + run.inputs
        # libFuzzer's timeout goes by the wall clock, so a busy machine can trip it with any input.
        passed = run.passed or bool(run.timed_out and run_target(target, math.inf, run.timed_out, log).passed)
        if passed and run.timed_out:
            run.timed_out.unlink()
        if run.passed or not passed or spent >= seconds:
            break
    result = "passed" if passed else f"FAILED: see {log.relative_to(ROOT)}"
    print(f"| {target} | {spent:.0f} | {inputs:,} | {result} |", flush=True)
    return passed


def run_target(target: str, seconds: float, corpus_or_input: Path, log: Path) -> Run:
    arguments = ["libfuzzer.py", target, str(seconds), str(corpus_or_input), f"-artifact_prefix={WORK / target}."]
    started = cpu_seconds()
    with log.open("wb") as output:
        status = run_sanitized([*arguments, *LIMITS], stdout=output, stderr=output).returncode
    report = log.read_text("utf-8", "replace")
    ready = re.search(r"^ready after (\S+) seconds", report, re.MULTILINE)
    inputs = re.search(r"number_of_executed_units: (\d+)", report)
    timed_out = re.search(r"Test unit written to (.+\.timeout-\w+)", report)
    return Run(
        passed=status == 0 and bool(inputs),
        seconds=cpu_seconds() - started - float(ready[1]) if ready else 0,
        inputs=int(inputs[1]) if inputs else 0,
        timed_out=Path(timed_out[1]) if timed_out else None,
    )


def cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def run_sanitized(arguments: list[str], **options: object) -> subprocess.CompletedProcess:
    import atheris

    environment = {
        **os.environ,
        "PYTHONPATH": os.pathsep.join(filter(None, [str(WORK), os.environ.get("PYTHONPATH")])),
        "LEXATTR_PURE_PYTHON": "0",
        # Python's own allocator would hide a read past the end of a short payload.
        "PYTHONMALLOC": "malloc",
        "LD_PRELOAD": str(Path(atheris.path(), "asan_with_fuzzer.so")),
        # The interpreter does not free everything at exit. A leak in a kernel still shows, as growth past the limit.
        "ASAN_OPTIONS": "detect_leaks=0:allocator_may_return_null=1:quarantine_size_mb=64",
        "UBSAN_OPTIONS": "print_stacktrace=1",
    }
    return subprocess.run([sys.executable, *arguments], cwd=WORK / "fuzz", env=environment, **options)


if __name__ == "__main__":
    main()
