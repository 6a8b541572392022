"""Short messages, each packed alone with a trained model, beside zstd with a dictionary and unishox2."""

import argparse
import importlib.util
import sys
import tempfile
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import zstandard

import lexattr
from benchmarks.common import corpus, print_table, timed

SETS = ("headlines", "sms")
DICTIONARY_SIZE = 1 << 20
ZSTD = "zstd 19, 1 MB dictionary"


class Packer(NamedTuple):
    name: str
    pack: Callable[[bytes], bytes]
    unpack: Callable[[bytes], bytes]


class Result(NamedTuple):
    size: int
    pack_seconds: float
    unpack_seconds: float


def zstd_packer(samples: list[bytes]) -> Packer:
    """As small as zstd goes: no magic number, size, checksum or dictionary id."""
    dictionary = zstandard.train_dictionary(DICTIONARY_SIZE, samples, level=19)
    dictionary.precompute_compress(level=19)
    bare = zstandard.FORMAT_ZSTD1_MAGICLESS
    parameters = zstandard.ZstdCompressionParameters.from_level(
        19, format=bare, write_content_size=False, write_checksum=False, write_dict_id=False
    )
    compressor = zstandard.ZstdCompressor(dict_data=dictionary, compression_params=parameters)
    decompressor = zstandard.ZstdDecompressor(dict_data=dictionary, format=bare)
    return Packer(ZSTD, compressor.compress, lambda packed: decompressor.decompressobj().decompress(packed))


def unishox_packer(longest: int) -> Packer:
    import unishox2

    return Packer(
        "unishox2",
        lambda message: unishox2.compress(message.decode())[0],
        lambda packed: unishox2.decompress(packed, longest).encode(),
    )


def measure(packer: Packer, messages: Sequence[bytes]) -> Result:
    packed, pack_seconds = timed(lambda: list(map(packer.pack, messages)))
    unpacked, unpack_seconds = timed(lambda: list(map(packer.unpack, packed)))
    if unpacked != messages:
        sys.exit(f"{packer.name} did not give the messages back")
    return Result(sum(map(len, packed)), pack_seconds, unpack_seconds)


def message_rows(name: str, packers: Sequence[Packer], messages: Sequence[bytes], repeats: int) -> list[list[str]]:
    # They take turns, so that a change in the machine's load falls on all.
    rounds = [[measure(packer, messages) for packer in packers] for _ in range(repeats)]
    best = {
        packer.name: Result(*map(min, zip(*results, strict=True)))
        for packer, results in zip(packers, zip(*rounds, strict=True), strict=True)
    }
    return [
        [
            f"{name}: {packer}",
            f"{8 * result.size / sum(map(len, messages)):.3f}",
            *(f"{1e6 * seconds / len(messages):.1f}" for seconds in result[1:]),
            *(f"{seconds / best[ZSTD].pack_seconds:.2f}" for seconds in result[1:]),
        ]
        for packer, result in best.items()
    ]


def train_and_reload(samples: list[bytes], method: str, level: int, repeats: int) -> tuple[lexattr.Model, list[str]]:
    trained, train_seconds = timed(partial(lexattr.train, samples, method=method, level=level), repeats)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.lxm")
        trained.save(path)
        model, load_seconds = timed(partial(lexattr.load, path), repeats)
        figures = [path.stat().st_size / 1e6, train_seconds, load_seconds, load_seconds / train_seconds]
    return model, [f"{figure:.3f}" for figure in figures]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--method", default="mix")
    parser.add_argument("--level", type=int, default=6)
    parser.add_argument("--sets", nargs="+", choices=SETS, default=SETS)
    parser.add_argument("--repeats", type=int, choices=range(1, 100), default=3, metavar="N", help="keep the best time")
    arguments = parser.parse_args()

    messages_table, models_table = [], []
    for name in arguments.sets:
        samples, messages = (corpus(f"short/{name}.{part}.txt").read_bytes().splitlines() for part in ("train", "test"))
        model, figures = train_and_reload(samples, arguments.method, arguments.level, arguments.repeats)
        models_table.append([name, *figures])
        ours = f"lexattr {arguments.level if arguments.method == 'mix' else arguments.method}"
        packers = [Packer(ours, model.pack, model.unpack), zstd_packer(samples)]
        if importlib.util.find_spec("unishox2"):
            packers.append(unishox_packer(max(map(len, messages))))
        else:
            print("unishox2 is left out: pip install unishox2-py3", file=sys.stderr)
        messages_table += message_rows(name, packers, messages, arguments.repeats)
    print_table(
        ["Messages", "Bits a byte", "Pack, µs", "Unpack, µs", "Pack / zstd's pack", "Unpack / zstd's pack"],
        messages_table,
    )
    print_table(["Model", "File, MB", "Training, s", "Loading, s", "Loading / training"], models_table)


if __name__ == "__main__":
    main()
