"""Size, speed and memory of lexattr's levels beside other compressors, on any files.

Each file is compressed, decompressed and compared in a fresh process, on one thread.
"""

import argparse
import importlib
import sys
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

from benchmarks.common import PROSE_SUITE, corpus, in_fresh_process, ppmd_compress, ppmd_decompress, print_table, timed

Function = Callable[[bytes], bytes]

# The module that each one needs, and the levels or orders that it runs at.
PEERS = {
    "gzip": ("gzip", [6]),
    "bzip2": ("bz2", [9]),
    "xz": ("lzma", [9]),
    "zstd": ("zstandard", [3, 19]),
    "brotli": ("brotli", [11]),
    "bzip3": ("bz3", [None]),
    "pyppmd": ("pyppmd", [4, 6, 8, 12, 16]),
    "kanzi": ("kanzi", [9]),
    "zpaq": ("zpaq", [5]),
}
BEST_PPMD = "pyppmd best"
# Their labels would cover that of order 16.
TOO_CLOSE_TO_PLOT = ("pyppmd 8", "pyppmd 12")
# For the levels up to each: whose speed they are set against, and whose sizes.
RIVALS = {
    2: ("xz 9", ["xz 9", BEST_PPMD]),
    3: ("pyppmd 6", ["bzip3"]),
    6: ("pyppmd 16", [BEST_PPMD, "kanzi 9"]),
    9: ("zpaq 5", ["zpaq 5"]),
}
# A round trip that takes longer is timed well enough by one run.
REPEAT_BELOW_SECONDS = 10


class Codec(NamedTuple):
    family: str
    level: int | None
    method: str | None = None

    @property
    def name(self) -> str:
        family = f"{self.family} {self.method}" if self.method else self.family
        return family if self.level is None else f"{family} {self.level}"


class Run(NamedTuple):
    size: int
    compress_seconds: float
    decompress_seconds: float
    peak_mb: float = 0.0


class Summary(NamedTuple):
    """Over all files. Speeds are in MB of text a second."""

    bits: float
    compress: float
    decompress: float
    peak_mb: float


def functions(codec: Codec) -> tuple[Function, Function]:
    """Return (compress, decompress), with every import already paid for."""
    if codec.family == "lexattr":
        import lexattr

        compress = partial(lexattr.compress, level=6 if codec.level is None else codec.level, method=codec.method)
        # A short text and a long one take different kernels.
        for count in 40, 4000:
            lexattr.decompress(compress(" ".join(f"w{number % 997}" for number in range(count)).encode()))
        return compress, lexattr.decompress
    module = importlib.import_module(PEERS[codec.family][0])
    match codec.family:
        case "pyppmd":
            return partial(ppmd_compress, order=codec.level), partial(ppmd_decompress, order=codec.level)
        case "zpaq":
            return partial(module.compress, level=codec.level, threads=1), partial(module.decompress, threads=1)
        case "bzip3":
            # The default of the bzip3 command. The module's own is 1 MiB.
            return partial(module.compress, block_size=16 << 20), module.decompress
    keyword = {"gzip": "compresslevel", "bzip2": "compresslevel", "xz": "preset", "brotli": "quality"}
    return partial(module.compress, **{keyword.get(codec.family, "level"): codec.level}), module.decompress


def round_trip(codec: Codec, path: Path) -> Run:
    compress, decompress = functions(codec)
    data = path.read_bytes()
    packed, compress_seconds = timed(lambda: compress(data))
    restored, decompress_seconds = timed(lambda: decompress(packed))
    if restored != data:
        raise ValueError("the round trip gave other bytes")
    return Run(len(packed), compress_seconds, decompress_seconds)


def measure(codec: Codec, path: Path, repeats: int) -> Run:
    runs = []
    for _ in range(repeats):
        run, peak_mb = in_fresh_process(round_trip, codec, path)
        runs.append(run._replace(peak_mb=peak_mb))
        if run.compress_seconds + run.decompress_seconds > REPEAT_BELOW_SECONDS:
            break
    sizes, compress_times, decompress_times, peaks = zip(*runs, strict=True)
    return Run(max(sizes), min(compress_times), min(decompress_times), max(peaks))


def measure_all(codecs: Sequence[Codec], paths: Sequence[Path], repeats: int) -> dict[Codec, list[Run]]:
    """Codecs take turns on each file, so a change in the machine's load falls on all. One that fails is left out."""
    from tqdm import tqdm

    runs: dict[Codec, list[Run]] = {codec: [] for codec in codecs}
    for path in tqdm(paths, unit="file", leave=False, disable=None):
        for codec in list(runs):
            try:
                runs[codec].append(measure(codec, path, repeats))
            except Exception as error:
                tqdm.write(f"{codec.name} is left out: on {path}: {error}", sys.stderr)
                del runs[codec]
    return runs


def bits_by_file(runs: dict[Codec, list[Run]], sizes: Sequence[int]) -> dict[str, list[float]]:
    """Several orders of pyppmd are shown as one column: the best on each file."""
    several = sum(codec.family == "pyppmd" for codec in runs) > 1
    columns: dict[str, list[float]] = {}
    for codec, results in runs.items():
        name = BEST_PPMD if several and codec.family == "pyppmd" else codec.name
        bits = [8 * run.size / size for run, size in zip(results, sizes, strict=True)]
        columns[name] = list(map(min, bits, columns.get(name, bits)))
    return columns


def summarize(runs: Sequence[Run], sizes: Sequence[int]) -> Summary:
    megabytes = sum(sizes) / 1e6
    return Summary(
        geometric_mean(8 * run.size / size for run, size in zip(runs, sizes, strict=True)),
        megabytes / sum(run.compress_seconds for run in runs),
        megabytes / sum(run.decompress_seconds for run in runs),
        max(run.peak_mb for run in runs),
    )


def print_sizes(names: Sequence[str], columns: dict[str, list[float]]) -> None:
    rows = [[name, *(f"{bits[index]:.3f}" for bits in columns.values())] for index, name in enumerate(names)]
    means = ["**geometric mean**", *(f"{geometric_mean(bits):.3f}" for bits in columns.values())]
    print_table(["Bits a byte", *columns], [*rows, means])


def print_summaries(summaries: dict[Codec, Summary]) -> None:
    print_table(
        ["Codec", "Bits a byte", "Compress, MB/s", "Decompress, MB/s", "Peak of the process, MB"],
        (
            [codec.name, f"{row.bits:.3f}", f"{row.compress:.2f}", f"{row.decompress:.2f}", f"{row.peak_mb:.0f}"]
            for codec, row in summaries.items()
        ),
    )


def print_ratios(summaries: dict[Codec, Summary], columns: dict[str, list[float]], names: Sequence[str]) -> None:
    by_name = {codec.name: summary for codec, summary in summaries.items()}
    speeds, sizes = [], []
    for codec, ours in summaries.items():
        if codec.family != "lexattr":
            continue
        pace_setter, size_rivals = RIVALS[min(level for level in RIVALS if level >= (codec.level or 6))]
        if theirs := by_name.get(pace_setter):
            ratios = [mine / other for mine, other in zip(ours[1:], theirs[1:], strict=True)]
            speeds.append([f"{codec.name} / {pace_setter}", *(f"{ratio:.2f}" for ratio in ratios)])
        for rival in filter(columns.__contains__, size_rivals):
            ratios = [mine / other for mine, other in zip(columns[codec.name], columns[rival], strict=True)]
            worst, name = max(zip(ratios, names, strict=True))
            sizes.append([f"{codec.name} / {rival}", f"{geometric_mean(ratios):.3f}", f"{worst:.3f}", name])
    if speeds:
        print_table(["Ratio", "Compress speed", "Decompress speed", "Peak memory"], speeds)
    if sizes:
        print_table(["Ratio of sizes", "Geometric mean", "Worst", "Worst file"], sizes)


def choose_codecs(families: Sequence[str], levels: Sequence[int], method: str | None) -> list[Codec]:
    codecs = []
    for choice in families:
        family, _, level = choice.partition(":")
        if (family != "lexattr" and family not in PEERS) or (level and (family == "bzip3" or not level.isdecimal())):
            raise ValueError(f"unknown codec {choice!r}: give lexattr, {', '.join(PEERS)}, or NAME:LEVEL")
        if family == "lexattr":
            # The papers' methods have no levels.
            chosen = ([int(level)] if level else levels) if method in (None, "mix", "phrase") else [None]
            codecs += [Codec(family, each, method) for each in chosen]
        else:
            codecs += [Codec(family, each) for each in ([int(level)] if level else PEERS[family][1])]
    return list(dict.fromkeys(codecs))


def parse_arguments() -> argparse.Namespace:
    def integers(text: str) -> list[int]:
        return [int(number) for number in text.split(",")]

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path, metavar="FILE", help="default: the prose suite")
    parser.add_argument("--levels", type=integers, default=[1, 2, 3, 6, 8, 9], help="default: 1,2,3,6,8,9")
    parser.add_argument("--method", help="of lexattr (default: that of the level)")
    parser.add_argument(
        "--codecs",
        default=",".join(["lexattr", *PEERS]),
        help="each may have a level, as in zstd:3 or pyppmd:6 (default: %(default)s)",
    )
    parser.add_argument(
        "--repeats", type=int, default=1, help=f"keep the best of this many runs, if under {REPEAT_BELOW_SECONDS} s"
    )
    parser.add_argument("--plot", type=Path, metavar="PICTURE", help="draw size against speed, in a .svg or .png")
    arguments = parser.parse_intermixed_args()
    arguments.files = arguments.files or [corpus(name) for name in PROSE_SUITE]
    try:
        arguments.codecs = choose_codecs(arguments.codecs.split(","), arguments.levels, arguments.method)
    except ValueError as error:
        parser.error(str(error))
    for path in arguments.files:
        if not path.is_file() or not path.stat().st_size:
            parser.error(f"{path} is missing, empty or not a file")
    if arguments.repeats < 1:
        parser.error("--repeats must be 1 or more")
    if arguments.plot and not (arguments.plot.suffix in (".svg", ".png") and arguments.plot.parent.is_dir()):
        parser.error("--plot needs a name that ends in .svg or .png, in a folder that exists")
    return arguments


def main() -> int:
    arguments = parse_arguments()
    if arguments.plot:
        # Before the long run, in case matplotlib is missing.
        from benchmarks.size_speed_plot import Point, draw

    runs = measure_all(arguments.codecs, arguments.files, arguments.repeats)
    if not runs:
        return 1
    sizes = [path.stat().st_size for path in arguments.files]
    names = [path.name for path in arguments.files]
    if len(set(names)) < len(names):
        names = list(map(str, arguments.files))
    columns = bits_by_file(runs, sizes)
    summaries = {codec: summarize(results, sizes) for codec, results in runs.items()}
    print_sizes(names, columns)
    print_summaries(summaries)
    print_ratios(summaries, columns, names)
    if arguments.plot:
        points = [Point(codec.family, codec.name, *summary[:3]) for codec, summary in summaries.items()]
        points = [point for point in points if point.name not in TOO_CLOSE_TO_PLOT]
        subject = names[0] if len(names) == 1 else f"{len(names)} files"
        draw(points, f"{subject}, {sum(sizes) / 1e6:.1f} MB, one thread", arguments.plot)
    return int(len(runs) < len(arguments.codecs))


if __name__ == "__main__":
    sys.exit(main())
