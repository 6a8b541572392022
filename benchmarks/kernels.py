"""The kernels of `ppm`, `grammar`, `extension` and `attraction`: their gain over the reference, and the GIL."""

import sys
import threading
import time
import zlib
from array import array
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import lexattr
from benchmarks.common import corpus, print_table, timed
from lexattr import _backend
from lexattr.methods._attraction.links import MAX_PAIRS
from lexattr.methods._attraction.terms import roles
from lexattr.methods._grammar.rules import Rules

Jobs = dict[str, Callable[[], object]]

TEXT = "calgary/book1"
# The reference gets no more than it can do in seconds. The GIL is watched on the whole text.
REFERENCE_BYTES = 40_000
WATCHED_SECONDS = 0.2
TICK_SECONDS = 0.0002
NO_FORCED_SWITCH = 1000.0


def method_jobs(text: bytes) -> Jobs:
    jobs: Jobs = {}
    for method in ("ppm", "grammar", "extension", "attraction"):
        jobs[f"{method}: compress"] = partial(lexattr.compress, text, method=method)
        packed = compiled(jobs[f"{method}: compress"])
        if compiled(partial(lexattr.decompress, packed)) != text:
            sys.exit(f"{method} did not restore the text")
        jobs[f"{method}: decompress"] = partial(lexattr.decompress, packed)
    return jobs


def grammar_jobs(text: bytes) -> Jobs:
    kernel, symbols = _backend.grammar.rules, array("I", iter(text))
    rules, rewritten = Rules.learn(symbols, "byte", 2, 100, 1)
    return {
        "Count bigraphs": partial(kernel.most_frequent, symbols, 2, 100, b""),
        "Substitute rules": partial(kernel.Substitution(rules.bodies, 2, 256).apply, symbols),
        "Expand rules": partial(kernel.Expansion(rules.bodies, 2, 256).apply, rewritten, len(text)),
    }


def extension_jobs(text: bytes) -> Jobs:
    def select() -> object:
        kernel = _backend.extension.selection
        selector = kernel.Selector(10, 8, kernel.MDL, kernel.ANY)
        selector.add(text)
        return selector.select(False, _backend.extension.tree.MAX_SIZE)

    return {"Select extensions": select}


def attraction_jobs(text: bytes) -> Jobs:
    def split() -> tuple[array, array, array]:
        return _backend.attraction.terms.split(
            text, roles(), _backend.attraction.terms.Vocabulary(), _backend.attraction.terms.Vocabulary()
        )

    def acquire() -> object:
        counts = _backend.attraction.pairs.PairCounts(MAX_PAIRS)
        _backend.attraction.planar.Resolver(False).acquire(counts, counts, terms, ends)
        return counts

    terms, _, ends = split()
    known = acquire()
    return {
        "Split terms": split,
        "Acquire pairs": acquire,
        "Link greedily": partial(_backend.attraction.planar.Resolver(False).link, known, terms, ends),
        "Link exactly": partial(_backend.attraction.planar.Resolver(True).link, known, terms, ends),
    }


def all_jobs(text: bytes) -> Jobs:
    """Kernel objects do not cross back ends, so the jobs are made anew for each."""
    return method_jobs(text) | grammar_jobs(text) | extension_jobs(text) | attraction_jobs(text)


def compiled(job: Callable[[], bytes]) -> bytes:
    before = _backend.backend
    _backend.switch("compiled")
    result = job()
    _backend.switch(before)
    return result


def best_seconds(backend: str, text: bytes, repeats: int) -> dict[str, float]:
    _backend.switch(backend)
    return {name: timed(job, repeats)[1] for name, job in all_jobs(text).items()}


def tick_rate(job: Callable[[], object]) -> float:
    """Return how often a second another thread runs during the job, if it gets the GIL only when that is given up."""
    ticks, done = 0, threading.Event()

    def tick() -> None:
        nonlocal ticks
        while not done.wait(TICK_SECONDS):
            ticks += 1

    interval, ticker = sys.getswitchinterval(), threading.Thread(target=tick)
    sys.setswitchinterval(NO_FORCED_SWITCH)
    ticker.start()
    start = time.perf_counter()
    while (elapsed := time.perf_counter() - start) < WATCHED_SECONDS:
        job()
    done.set()
    ticker.join()
    sys.setswitchinterval(interval)
    return ticks / elapsed


def gain_from_two_threads(job: Callable[[], object]) -> float:
    with ThreadPoolExecutor(2) as pool:
        alone = timed(job, 3)[1]
        together = timed(lambda: [future.result() for future in (pool.submit(job), pool.submit(job))], 3)[1]
    return 2 * alone / together


def main() -> None:
    if lexattr.backend != "compiled":
        sys.exit("This needs the compiled kernels.")
    text = corpus(TEXT).read_bytes()
    slow = best_seconds("reference", text[:REFERENCE_BYTES], 1)
    fast = best_seconds("compiled", text[:REFERENCE_BYTES], 9)
    # The controls: zlib is known to give the GIL up, and Python code holds it.
    free = tick_rate(partial(zlib.compress, text))
    jobs = all_jobs(text) | {"Control: a Python loop": lambda: sum(byte * byte for byte in text)}
    rows = [
        [
            name,
            f"{slow[name] / fast[name]:.0f}" if name in fast else "",
            f"{tick_rate(job) / free:.2f}",
            f"{gain_from_two_threads(job):.1f}",
        ]
        for name, job in jobs.items()
    ]
    print(f"The gain over the reference is on {REFERENCE_BYTES // 1000} KB of book1, and the rest on all of it.")
    print("GIL free is how often another thread gets to run, over how often it does during zlib.compress.\n")
    print_table(["Work", "Gain over the reference", "GIL free", "Gain from 2 threads"], rows)


if __name__ == "__main__":
    main()
