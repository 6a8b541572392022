"""Models of much text: how well and how fast they score, what training takes, and what a short frame costs.

Times are of the processor. Each model is trained in a process of its own, whose peak memory includes saving it.
"""

import argparse
import itertools
import random
import string
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

import lexattr
from benchmarks.common import corpus, in_fresh_process, in_turns, print_table

NOVELS = "english/novels.txt"
MIXED = ("languages/*", "formats/*", "treebanks/raw/*", "english/gibbon.txt", "brown.txt")
TRAINING_SIZE = 51_000_000
TEST_SIZE = 1_000_000


def samples(size: int) -> Iterator[bytes]:
    """Yield the lines of the first 51 MB. For more they come again, each time in another cipher, so with new words."""
    letters, cipher = string.ascii_lowercase, bytes.maketrans(b"", b"")
    for seed in itertools.count():
        with corpus(NOVELS).open("rb") as file:
            for line in file:
                if (size := size - len(line)) < 0:
                    return
                yield line.rstrip(b"\n").translate(cipher)
                if file.tell() >= TRAINING_SIZE:
                    break
        others = "".join(random.Random(seed).sample(letters, len(letters)))
        cipher = bytes.maketrans((letters + letters.upper()).encode(), (others + others.upper()).encode())


def mixed_samples(size: int) -> Iterator[bytes]:
    """Yield the lines of other scripts, markup, logs and prose, as a crawl has them, again and again."""
    paths = [path for pattern in MIXED for path in sorted(corpus("").glob(pattern))]
    for path in itertools.cycle(paths):
        for line in path.read_bytes().splitlines():
            if (size := size - len(line) - 1) < 0:
                return
            yield line


def train(level: int, size: int, path: Path, mixed: bool) -> float:
    start = time.process_time()
    model = lexattr.train((mixed_samples if mixed else samples)(size), level=level)
    seconds = time.process_time() - start
    model.save(path)
    return seconds


def each(function: Callable[[bytes], object], texts: Sequence[bytes]) -> Callable[[], object]:
    return lambda: list(map(function, texts))


def print_scores(paths: dict[str, Path], repeats: int) -> None:
    texts = corpus(NOVELS).read_bytes()[-TEST_SIZE:].splitlines()[1:]
    size, words = sum(map(len, texts)), sum(len(text.split()) + 1 for text in texts)
    models = {name: lexattr.load(path) for name, path in paths.items()}
    times = in_turns({name: each(model.bits, texts) for name, model in models.items()}, repeats, time.process_time)
    rows = []
    for name, model in models.items():
        bits, stored = sum(map(model.bits, texts)), paths[name].stat().st_size
        figures = (
            f"{bits / size:.3f}",
            f"{2 ** (bits / words):.0f}",
            f"{stored / 1e6:.0f}",
            f"{size / min(times[name]) / 1e6:.2f}",
        )
        rows.append([name, *figures])
    print_table(["Model", "Bits a byte", "Perplexity", "File, MB", "Scoring, MB/s"], rows)


def print_frames(levels: Sequence[int], repeats: int) -> None:
    known, texts = (corpus(f"short/headlines.{part}.txt").read_bytes().splitlines() for part in ("train", "test"))
    texts, rows = texts[:500], []
    for level in levels:
        model = lexattr.train(known, level=level)
        compress, decompress = partial(lexattr.compress, model=model), partial(lexattr.decompress, model=model)
        frames = list(map(compress, texts))
        if list(map(decompress, frames)) != texts:
            sys.exit("the round trip gave other bytes")
        alone = partial(lexattr.compress, level=level, method="mix")
        calls = each(compress, texts), each(decompress, frames), each(alone, texts)
        times = list(map(min, in_turns(dict(enumerate(calls)), repeats, time.process_time).values()))
        rows.append([level, *(f"{1e6 * taken / len(texts):.0f}" for taken in times), f"{times[0] / times[2]:.2f}"])
    print_table(["Level", "Compress, µs", "Decompress, µs", "With no model, µs", "Compress / that"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--levels", nargs="+", type=int, choices=range(1, 10), default=[1, 6, 9], metavar="1..9")
    parser.add_argument("--megabytes", type=int, default=TRAINING_SIZE // 10**6, help="to train on")
    parser.add_argument("--mixed", action="store_true", help="train on many scripts and formats, and not on novels")
    parser.add_argument("--beside", nargs="+", type=Path, default=[], metavar="MODEL", help="score these files too")
    parser.add_argument("--frames", action="store_true", help="time `compress` of one headline with a model instead")
    parser.add_argument("--repeats", type=int, choices=range(1, 100), default=5, metavar="N", help="keep the best time")
    arguments = parser.parse_args()
    if arguments.frames:
        print_frames(arguments.levels, arguments.repeats)
        return
    with tempfile.TemporaryDirectory() as folder:
        paths, rows = {f"level {level}": Path(folder, f"{level}.lxm") for level in arguments.levels}, []
        for level, (name, path) in zip(arguments.levels, paths.items(), strict=True):
            seconds, peak = in_fresh_process(train, level, arguments.megabytes * 10**6, path, arguments.mixed)
            rows.append([name, arguments.megabytes, f"{seconds:.0f}", f"{peak:.0f}"])
        print_table(["Model", "Samples, MB", "Training, s", "Peak memory, MB"], rows)
        print_scores(paths | {path.name: path for path in arguments.beside}, arguments.repeats)


if __name__ == "__main__":
    main()
