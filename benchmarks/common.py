"""What the benchmarks share: finding the corpora, timing, peak memory, and printing tables."""

import multiprocessing
import os
import sys
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import median
from typing import TypeVar

Key = TypeVar("Key")
Result = TypeVar("Result")

PROSE_SUITE = (
    "canterbury/alice29.txt",
    "calgary/book1",
    "calgary/book2",
    "brown.txt",
    "english/gibbon.txt",
    "english/wikitext2_test.txt",
    *(f"languages/{name}.txt" for name in ("arabic", "chinese", "german", "japanese", "persian", "russian", "welsh")),
)


def corpus(name: str) -> Path:
    if "LEXATTR_CORPORA" not in os.environ:
        sys.exit("Set LEXATTR_CORPORA to the folder of corpora that docs/benchmarks.md describes.")
    return Path(os.environ["LEXATTR_CORPORA"], name)


def timed(function: Callable[[], Result], repeats: int = 1) -> tuple[Result, float]:
    """Return the function's result and its shortest time in seconds."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = function()
        times.append(time.perf_counter() - start)
    return result, min(times)


def in_turns(
    calls: Mapping[Key, Callable[[], object]], repeats: int, clock: Callable[[], float] = time.perf_counter
) -> dict[Key, list[float]]:
    """Return each call's time in each turn. They take turns so that a change in the machine's load falls on all."""
    times: dict[Key, list[float]] = {key: [] for key in calls}
    for _ in range(repeats):
        for key, call in calls.items():
            start = clock()
            result = call()
            times[key].append(clock() - start)
            del result
    return times


def ratio(above: Sequence[float], below: Sequence[float]) -> float:
    """The median over the turns. The two best times may come from moments when the machine ran at different speeds."""
    return median(one / other for one, other in zip(above, below, strict=True))


def round_trip(
    data: bytes, compress: Callable[[bytes], bytes], decompress: Callable[[bytes], bytes]
) -> tuple[bytes, float, float]:
    """Return the compressed data, and the seconds taken each way. Exit unless it comes back."""
    packed, compress_seconds = timed(lambda: compress(data))
    restored, decompress_seconds = timed(lambda: decompress(packed))
    if restored != data:
        sys.exit("the round trip gave other bytes")
    return packed, compress_seconds, decompress_seconds


def ppmd_compress(data: bytes, order: int) -> bytes:
    import pyppmd

    return pyppmd.compress(data, max_order=order, mem_size=256 << 20)


def ppmd_decompress(packed: bytes, order: int) -> bytes:
    import pyppmd

    return pyppmd.decompress(packed, max_order=order, mem_size=256 << 20)


def _run_and_measure(function: Callable[..., Result], arguments: Sequence[object]) -> tuple[Result, float]:
    result = function(*arguments)
    # getrusage would include the peak of the process that this one was started from.
    peak_kib = Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]
    return result, int(peak_kib) * 1024 / 1e6


def in_fresh_process(function: Callable[..., Result], *arguments: object) -> tuple[Result, float]:
    """Return the result of a module-level function, and the whole process's peak memory in MB. Linux only."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_run_and_measure, function, arguments).result()


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print Markdown, with the first column aligned left and the others right."""
    for row in (header, ["---"] + ["--:"] * (len(header) - 1), *rows):
        print("| " + " | ".join(str(cell).replace("|", "\\|") for cell in row) + " |")
    print(flush=True)
