"""Level 9 beside paq8px -8 for size, and beside zpaq 5, run in turn with it, for processor time."""

import argparse
import importlib
import time
from collections.abc import Callable, Iterator
from functools import partial
from statistics import geometric_mean
from typing import NamedTuple

import lexattr
from benchmarks.common import PROSE_SUITE, corpus, print_table

# How much of each file is read, and the bytes that paq8px -8 wrote for it. It runs at about 4 KB/s.
PAQ8PX = {
    "canterbury/alice29.txt": (None, 33_070),
    "calgary/book1": (None, 183_306),
    "calgary/book2": (None, 113_966),
    "languages/japanese.txt": (None, 205_422),
    "languages/russian.txt": (None, 184_216),
    "languages/german.txt": (500_000, 121_742),
    "languages/chinese.txt": (500_000, 150_481),
    "formats/docs-c4.jsonl": (500_000, 119_900),
}


def timed(code: Callable[[bytes], bytes], data: bytes, runs: int) -> tuple[bytes, float]:
    """The runs follow each other, since a virtual machine is slow to hand out memory that was not just freed."""
    times = []
    for _ in range(runs):
        start = time.process_time()
        output = code(data)
        times.append(time.process_time() - start)
    return output, min(times)


class Result(NamedTuple):
    """The size in bytes, and the least seconds that each job took."""

    size: int
    packing: float
    unpacking: float
    peer: float


def measure(text: bytes, runs: int) -> Result:
    """zpaq runs the same model both ways, so it only compresses."""
    zpaq = importlib.import_module("zpaq")
    packed, packing = timed(partial(lexattr.compress, level=9), text, runs)
    _, peer = timed(partial(zpaq.compress, level=5, threads=1), text, runs)
    unpacked, unpacking = timed(lexattr.decompress, packed, runs)
    assert unpacked == text
    return Result(len(packed), packing, unpacking, peer)


def speeds(result: Result) -> list[str]:
    return [f"{result.peer / seconds:.2f}" for seconds in (result.packing, result.unpacking)]


def record_rows(runs: int) -> Iterator[list[str]]:
    for name, (length, record) in PAQ8PX.items():
        result = measure(corpus(name).read_bytes()[:length], runs)
        sizes = f"{result.size:,}", f"{record:,}", f"{result.size / record:.3f}"
        yield [name.rpartition("/")[2], *sizes, *speeds(result)]


def suite_rows(runs: int) -> Iterator[list[str]]:
    results, rates = [], []
    for name in PROSE_SUITE:
        text = corpus(name).read_bytes()
        results.append(measure(text, runs))
        rates.append(8 * results[-1].size / len(text))
        yield [name.rpartition("/")[2], f"{rates[-1]:.3f}", *speeds(results[-1])]
    yield ["The suite", f"{geometric_mean(rates):.3f}", *speeds(Result(*map(sum, zip(*results, strict=True))))]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--suite", action="store_true", help="the prose suite, in place of the files of paq8px")
    parser.add_argument("--runs", type=int, choices=range(1, 10), default=2, metavar="N", help="the best counts (2)")
    arguments = parser.parse_args()
    heads = ["Compressing / zpaq 5", "Decompressing / zpaq 5"]
    if arguments.suite:
        print_table(["File", "Bits a byte", *heads], suite_rows(arguments.runs))
    else:
        print_table(["File", "lexattr 9", "paq8px -8", "Ratio", *heads], record_rows(arguments.runs))


if __name__ == "__main__":
    main()
