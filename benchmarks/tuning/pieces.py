"""Tries other sizes for the pieces into which `mix` cuts a long sample, and prints bits a byte.

The stretches of novels mix wrapped lines with whole paragraphs. Each is one sample, and another novel is scored.
"""

import argparse
import json
from unittest import mock

import lexattr
from benchmarks.common import corpus, print_table
from lexattr.methods._mix import stock

STRETCHES = [(8_000_000, 10_000_000), (10_000_000, 12_000_000), (10_300_000, 11_900_000)]
SIZES = [256, 512, 1024, stock.LONGEST_PIECE]


def rate(samples: list[bytes], texts: list[bytes], size: int) -> str:
    with mock.patch.object(stock, "SHORTEST_PIECE", size):
        return f"{sum(lexattr.train(samples).bits_many(texts)) / sum(map(len, texts)):.3f}"


def main() -> None:
    argparse.ArgumentParser(description=__doc__).parse_args()
    novels = corpus("english/novels.txt").read_bytes()
    pages = [json.loads(line)["text"].encode() for line in corpus("formats/docs-c4.jsonl").read_bytes().splitlines()]
    cases = {f"Novels from {start:,}": ([novels[start:end]], [novels[-200_000:]]) for start, end in STRETCHES}
    cases["Web pages"] = [page for number, page in enumerate(pages) if number % 10], pages[::10]
    print_table(["Least size", *cases], ([size, *(rate(*case, size) for case in cases.values())] for size in SIZES))


if __name__ == "__main__":
    main()
