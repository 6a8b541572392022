"""The phrase method beside zlib and xz, through the public interface: prose, a long text, stored files, binaries."""

import argparse
import io
import lzma
import sys
import tempfile
import zlib
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from shutil import copyfileobj
from statistics import geometric_mean, median
from typing import IO, Any, NamedTuple

import lexattr
from benchmarks.common import PROSE_SUITE, corpus, in_fresh_process, in_turns, print_table, ratio

LEVELS = (1, 2)
BINARIES = [f"calgary/{name}" for name in ("geo", "obj1", "obj2", "pic")]
MEGABYTE = 1_000_000
LONG_TEXT = "english/novels.txt"


class Run(NamedTuple):
    size: int
    compress: list[float]  # In seconds, for each turn.
    decompress: list[float]


def measure(data: bytes, repeats: int) -> dict[object, Run]:
    """Return a run for each level, for "zlib" and for "xz", both at their default of 6. xz is timed only reading."""
    writers: dict[object, Callable[[], bytes]] = {level: partial(lexattr.compress, data, level) for level in LEVELS}
    writers["zlib"] = partial(zlib.compress, data)
    packed = {name: write() for name, write in writers.items()} | {"xz": lzma.compress(data)}
    undo = {"zlib": zlib.decompress, "xz": lzma.decompress}
    readers = {name: partial(undo.get(name, lexattr.decompress), each) for name, each in packed.items()}
    if any(read() != data for read in readers.values()):
        sys.exit("a round trip gave other bytes")
    writing, reading = in_turns(writers, repeats), in_turns(readers, repeats)
    return {name: Run(len(each), writing.get(name, []), reading[name]) for name, each in packed.items()}


def added(runs: Sequence[Run]) -> Run:
    sizes, *ways = zip(*runs, strict=True)
    return Run(sum(sizes), *([sum(turn) for turn in zip(*way, strict=True)] for way in ways))


def prose(repeats: int) -> None:
    texts = [corpus(name).read_bytes() for name in PROSE_SUITE]
    runs, megabytes = [measure(text, repeats) for text in texts], sum(map(len, texts)) / MEGABYTE
    totals = {name: added([run[name] for run in runs]) for name in runs[0]}
    rows = []
    for name, total in totals.items():
        bits = geometric_mean(8 * run[name].size / len(text) for run, text in zip(runs, texts, strict=True))
        writing = ["", ""]
        if total.compress:
            writing = [
                f"{megabytes / median(total.compress):.0f}",
                f"{ratio(totals['zlib'].compress, total.compress):.2f}",
            ]
        reading = [f"{ratio(totals[peer].decompress, total.decompress):.2f}" for peer in ("xz", "zlib")]
        label = f"lexattr {name}" if name in LEVELS else f"{name} 6"
        rows.append([label, f"{bits:.3f}", *writing, f"{megabytes / median(total.decompress):.0f}", *reading])
    print_table(["Prose suite", "Bits a byte", "MB/s in", "Over zlib", "MB/s out", "Over xz", "Over zlib"], rows)


def files(title: str, paths: Sequence[Path], peer: str, repeats: int) -> None:
    rows = []
    for path in paths:
        data = path.read_bytes()
        runs = measure(data, repeats)
        cells = [
            [f"{runs[level].size / runs[peer].size:.3f}" for level in LEVELS],
            [f"{ratio(runs['zlib'].compress, runs[level].compress):.2f}" for level in LEVELS],
            [f"{ratio(runs['xz'].decompress, runs[level].decompress):.1f}" for level in LEVELS],
            [f"{len(data) / MEGABYTE / median(seconds):.0f}" for seconds in runs[LEVELS[-1]][1:]],
        ]
        rows.append([path.name, *map(", ".join, cells)])
    header = [f"Size / {peer}'s", "Compress speed / zlib's", "Decompress speed / xz's", "Level 2, MB/s in and out"]
    print_table([title, *header], rows)


def stream_in(source: Path, target: Path, level: int, copies: int) -> None:
    with lexattr.open(target, "wb", level=level) as packed:
        for _ in range(copies):
            with source.open("rb") as text:
                copyfileobj(text, packed)


def stream_out(path: Path) -> None:
    with lexattr.open(path) as restored:
        while restored.read(MEGABYTE):
            pass


def count_lines(opener: Callable[..., IO[Any]], packed: bytes) -> int:
    with opener(io.BytesIO(packed), "rt", encoding="utf-8") as lines:
        return sum(1 for _ in lines)


def long_text_row(text: bytes, xz: bytes, level: int, repeats: int) -> list[object]:
    packed = lexattr.compress(text, level)
    if lexattr.decompress(packed) != text or lexattr.compress(text, level, threads=2) != packed:
        sys.exit("a round trip, or a second thread, gave other bytes")
    calls = {
        "in": partial(lexattr.compress, text, level),
        "in, 2": partial(lexattr.compress, text, level, threads=2),
        "out": partial(lexattr.decompress, packed),
        "out, 2": partial(lexattr.decompress, packed, threads=2),
        "xz": partial(lzma.decompress, xz),
        "lines": partial(count_lines, lexattr.open, packed),
        "xz lines": partial(count_lines, lzma.open, xz),
    }
    times, peaks = in_turns(calls, repeats), []
    with tempfile.TemporaryDirectory() as folder:
        for copies in 1, 10:
            path = Path(folder, "text.lxa")
            writing = in_fresh_process(stream_in, corpus(LONG_TEXT), path, level, copies)[1]
            peaks.append(f"{writing:.0f}, {in_fresh_process(stream_out, path)[1]:.0f}")
    threads = ", ".join(f"{ratio(times[way], times[f'{way}, 2']):.2f}" for way in ("in", "out"))
    reading = f"{ratio(times['xz'], times['out']):.2f}", f"{ratio(times['xz lines'], times['lines']):.2f}"
    return [level, f"{8 * len(packed) / len(text):.3f}", *reading, threads, *peaks]


def long_text(repeats: int) -> None:
    text = corpus(LONG_TEXT).read_bytes()
    xz = lzma.compress(text)
    header = [
        "Decompress / xz",
        "Lines / `lzma.open`",
        "Speed-up with 2 threads",
        "Peak streaming, MB",
        "At 10 times the length",
    ]
    print_table(["Level", "Bits a byte", *header], [long_text_row(text, xz, level, repeats) for level in LEVELS])


def main() -> None:
    parts = {
        "prose": prose,
        "long": long_text,
        "formats": lambda repeats: files("Stored as", sorted(corpus("formats").iterdir()), "xz", repeats),
        "binaries": lambda repeats: files("Binary", [*map(corpus, BINARIES), *arguments.files], "zlib", repeats),
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--parts", nargs="+", choices=parts, default=list(parts))
    parser.add_argument("--files", nargs="+", type=Path, default=[], help="more binaries")
    parser.add_argument("--repeats", type=int, default=7, help="take the median of this many turns")
    arguments = parser.parse_args()
    for part in arguments.parts:
        parts[part](arguments.repeats)


if __name__ == "__main__":
    main()
