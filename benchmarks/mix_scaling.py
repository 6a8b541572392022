"""How mix scales: with threads, with the length of a text, and on inputs made to be slow."""

import argparse
import itertools
import random
import string
import sys
import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from shutil import copyfileobj

import lexattr
from benchmarks.common import corpus, in_fresh_process, ppmd_compress, print_table, round_trip, timed

MEGABYTE = 1_000_000


def distinct_words(size: int) -> bytes:
    words = [
        "".join(word) for word in itertools.islice(itertools.product(string.ascii_lowercase, repeat=9), size // 10)
    ]
    random.Random(0).shuffle(words)
    return " ".join(words).encode()


EXTREMES: dict[str, Callable[[int], bytes]] = {
    "One word": lambda size: bytes(random.Random(0).choices(string.ascii_lowercase.encode(), k=size)),
    "One byte, repeated": lambda size: b"a" * size,
    "Distinct words of 9 letters": distinct_words,
    "Random bytes": lambda size: random.Random(0).randbytes(size),
}


def trip_at_level(data: bytes, level: int, threads: int = 1) -> tuple[bytes, float, float]:
    compress = partial(lexattr.compress, level=level, method="mix", threads=threads)
    return round_trip(data, compress, partial(lexattr.decompress, threads=threads))


def stream(path: Path, level: int) -> None:
    with tempfile.TemporaryFile() as packed, path.open("rb") as source:
        with lexattr.open(packed, "wb", level=level, method="mix") as target:
            copyfileobj(source, target)
        packed.seek(0)
        with lexattr.open(packed) as restored:
            while restored.read(MEGABYTE):
                pass


def long_text_row(short: bytes, path: Path, level: int) -> list[object]:
    long = path.read_bytes()
    _, *short_times = trip_at_level(short, level)
    packed, *times = trip_at_level(long, level)
    threaded, *threaded_times = trip_at_level(long, level, threads=2)
    if threaded != packed:
        sys.exit("two threads wrote other bytes than one")
    return [
        level,
        f"{8 * len(packed) / len(long):.3f}",
        ", ".join(f"{one / two:.2f}" for one, two in zip(times, threaded_times, strict=True)),
        ", ".join(f"{a / len(long) / (b / len(short)):.2f}" for a, b in zip(times, short_times, strict=True)),
        f"{in_fresh_process(stream, path, level)[1]:.0f}",
    ]


def extreme_row(name: str, level: int, pace: float) -> list[str]:
    inputs = [EXTREMES[name](size) for size in (MEGABYTE, 10 * MEGABYTE)]
    (_, small, _), (packed, large, _) = (trip_at_level(data, level) for data in inputs)
    return [name, f"{len(packed):,}", f"{large / small:.1f}", f"{len(inputs[1]) / large / pace:.2f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--levels", type=int, nargs="+", default=[1, 6, 9], help="for the long text")
    parser.add_argument("--extreme-level", type=int, default=6)
    arguments = parser.parse_args()
    gibbon = corpus("english/gibbon.txt").read_bytes()

    print_table(
        ["Level", "novels.txt, bits a byte", "Speed-up with 2 threads", "Time a byte / gibbon's", "Peak streaming, MB"],
        [long_text_row(gibbon, corpus("english/novels.txt"), level) for level in arguments.levels],
    )
    pace = len(gibbon) / timed(partial(ppmd_compress, gibbon, 16))[1]
    print_table(
        ["10 MB of", "Bytes", "Time / time of 1 MB", "Speed / pyppmd 16 on gibbon"],
        [extreme_row(name, arguments.extreme_level, pace) for name in EXTREMES],
    )


if __name__ == "__main__":
    main()
