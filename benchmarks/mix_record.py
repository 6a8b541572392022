"""Level 9 beside paq8px -8 for size, and beside zpaq 5, run in turn with it, for processor time."""

import argparse
import importlib
import time
from collections.abc import Callable
from functools import partial

import lexattr
from benchmarks.common import corpus, print_table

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


def timed(code: Callable[[bytes], bytes], data: bytes) -> tuple[bytes, float]:
    start = time.process_time()
    return code(data), time.process_time() - start


def row_of(name: str) -> list[str]:
    zpaq = importlib.import_module("zpaq")
    length, record = PAQ8PX[name]
    text = corpus(name).read_bytes()[:length]
    packed, packing = timed(partial(lexattr.compress, level=9), text)
    _, peer = timed(partial(zpaq.compress, level=5, threads=1), text)
    unpacked, unpacking = timed(lexattr.decompress, packed)
    assert unpacked == text, name
    sizes = f"{len(packed):,}", f"{record:,}", f"{len(packed) / record:.3f}"
    return [name.rpartition("/")[2], *sizes, f"{peer / packing:.2f}", f"{peer / unpacking:.2f}"]


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    heads = ["File", "lexattr 9", "paq8px -8", "Ratio", "Compressing / zpaq 5", "Decompressing / zpaq 5"]
    print_table(heads, map(row_of, PAQ8PX))


if __name__ == "__main__":
    main()
