"""Short messages, each packed alone with a trained model, beside zstd with a dictionary and unishox2.

Times are the processor's, and the best of several rounds in which the packers take turns.
"""

import argparse
import importlib.util
import io
import sqlite3
import sys
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import pyarrow as pa
import zstandard

import lexattr
from benchmarks.common import corpus, print_table
from lexattr.integrations import sqlite

SETS = ("headlines", "sms")
# Other records and scripts. Every tenth line is held out.
OTHER_SETS = (
    "labelled/banking77.train.csv",
    "formats/app-loghub.log",
    *(f"treebanks/raw/{language}.txt" for language in ("ru", "hi", "zh")),
)
# The size that zstd's own trainer makes by default.
USUAL_DICTIONARY = 112_640
LARGE_DICTIONARY = 1 << 20


class Packer(NamedTuple):
    name: str
    model_size: int
    pack: Callable[[bytes], bytes]
    unpack: Callable[[bytes], bytes]


class Batcher(NamedTuple):
    name: str
    messages: Any  # In the container that it takes.
    pack: Callable[[Any], Any]
    unpack: Callable[[Any], Any]
    as_list: Callable[[Any], list[bytes]]


def processor_time(function: Callable[[], Any]) -> tuple[Any, float]:
    start = time.process_time()
    return function(), time.process_time() - start


def zstd_packer(samples: list[bytes], level: int, size: int) -> Packer:
    """As small as zstd goes: no magic number, size, checksum or dictionary id."""
    dictionary = zstandard.train_dictionary(size, samples, level=level)
    dictionary.precompute_compress(level=level)
    bare = zstandard.FORMAT_ZSTD1_MAGICLESS
    parameters = zstandard.ZstdCompressionParameters.from_level(
        level, format=bare, write_content_size=False, write_checksum=False, write_dict_id=False
    )
    compressor = zstandard.ZstdCompressor(dict_data=dictionary, compression_params=parameters)
    decompressor = zstandard.ZstdDecompressor(dict_data=dictionary, format=bare)
    return Packer(
        f"zstd {level}",
        len(dictionary),
        compressor.compress,
        lambda code: decompressor.decompressobj().decompress(code),
    )


def zstd_batcher(samples: list[bytes], messages: list[bytes]) -> Batcher:
    """As fast as zstd goes from Python: it loops in C, and writes into one buffer."""
    dictionary = zstandard.train_dictionary(USUAL_DICTIONARY, samples, level=3)
    dictionary.precompute_compress(level=3)
    pack = zstandard.ZstdCompressor(level=3, dict_data=dictionary).multi_compress_to_buffer
    unpack = zstandard.ZstdDecompressor(dict_data=dictionary).multi_decompress_to_buffer
    return Batcher("zstd 3", messages, pack, unpack, lambda rows: [rows[row].tobytes() for row in range(len(rows))])


def unishox_packer(longest: int) -> Packer:
    import unishox2

    return Packer(
        "unishox2",
        0,
        lambda message: unishox2.compress(message.decode())[0],
        lambda packed: unishox2.decompress(packed, longest).encode(),
    )


def race(batchers: Sequence[Batcher], messages: list[bytes], repeats: int) -> list[tuple[float, float]]:
    """Return the microseconds that each takes to pack a message, and to unpack one."""

    def run(batcher: Batcher) -> tuple[float, float]:
        packed, packing = processor_time(partial(batcher.pack, batcher.messages))
        unpacked, unpacking = processor_time(partial(batcher.unpack, packed))
        if batcher.as_list(unpacked) != messages:
            sys.exit(f"{batcher.name} did not give the messages back")
        return 1e6 * packing / len(messages), 1e6 * unpacking / len(messages)

    rounds = [list(map(run, batchers)) for _ in range(repeats)]
    return [(min(each[0] for each in times), min(each[1] for each in times)) for times in zip(*rounds, strict=True)]


def one_by_one(packer: Packer, messages: list[bytes]) -> Batcher:
    return Batcher(
        packer.name,
        messages,
        lambda rows: list(map(packer.pack, rows)),
        lambda rows: list(map(packer.unpack, rows)),
        list,
    )


def bits_a_byte(packer: Packer, messages: list[bytes]) -> str:
    return f"{8 * sum(len(packer.pack(message)) for message in messages) / sum(map(len, messages)):.3f}"


def train_and_reload(samples: list[bytes], method: str, level: int) -> tuple[lexattr.Model, Packer, list[str]]:
    trained, training = processor_time(partial(lexattr.train, samples, method=method, level=level))
    trained.save(file := io.BytesIO())
    model, loading = processor_time(partial(lexattr.load, io.BytesIO(file.getvalue())))
    packer = Packer(f"{method} {level}", file.tell(), model.pack, model.unpack)
    return model, packer, [f"{training:.2f}", f"{loading:.2f}"]


def batch_rows(
    name: str, models: Sequence[lexattr.Model], samples: list[bytes], messages: list[bytes], repeats: int
) -> Iterator[list[str]]:
    """Each model races zstd alone, since the tables of mix would empty the cache for all."""
    peer = zstd_batcher(samples, messages)
    for model in models:
        calls = model.pack_many, model.unpack_many
        for batcher in (
            Batcher("list", messages, *calls, list),
            Batcher("Arrow", pa.array(messages), *calls, pa.Array.to_pylist),
        ):
            theirs, ours = race([peer, batcher], messages, repeats)
            figures = [*ours, ours[0] / theirs[0], ours[1] / theirs[1]]
            yield [f"{name}: {model.method}, {batcher.name}", *(f"{figure:.2f}" for figure in figures)]


def database_size(texts: list[bytes], model: lexattr.Model | None) -> int:
    with tempfile.TemporaryDirectory() as folder:
        with closing(sqlite3.connect(path := Path(folder, "texts.db"))) as connection, connection:
            if model:
                sqlite.register(connection, model)
            connection.execute("CREATE TABLE texts (id INTEGER PRIMARY KEY, body)")
            value = "lexattr_pack(?)" if model else "?"
            connection.executemany(f"INSERT INTO texts (body) VALUES ({value})", zip(texts))
        return path.stat().st_size


def print_short_sets(names: Sequence[str], methods: Sequence[str], level: int, repeats: int) -> None:
    singles, batches, trainings, databases = [], [], [], []
    for name in names:
        samples, messages = (corpus(f"short/{name}.{part}.txt").read_bytes().splitlines() for part in ("train", "test"))
        models, ours, timings = zip(*(train_and_reload(samples, method, level) for method in methods), strict=True)
        trainings += [[f"{name}: {packer.name}", *times] for packer, times in zip(ours, timings, strict=True)]
        packers = [*ours, zstd_packer(samples, 3, USUAL_DICTIONARY), zstd_packer(samples, 19, LARGE_DICTIONARY)]
        if importlib.util.find_spec("unishox2"):
            packers.append(unishox_packer(max(map(len, messages))))
        else:
            print("unishox2 is left out: pip install unishox2-py3", file=sys.stderr)
        speeds = race([one_by_one(packer, messages) for packer in packers], messages, repeats)
        for packer, times in zip(packers, speeds, strict=True):
            sizes = bits_a_byte(packer, messages), f"{packer.model_size / 1e3:,.0f}"
            singles.append([f"{name}: {packer.name}", *sizes, *(f"{each:.1f}" for each in times)])
        batches += batch_rows(name, models, samples, messages, repeats)
        databases.append([name, *(f"{database_size(samples + messages, each) / 1e6:.2f}" for each in [None, *models])])
    print_table(["One at a time", "Bits a byte", "Model, KB", "Pack, µs", "Unpack, µs"], singles)
    print_table(["Many at once", "Pack, µs", "Unpack, µs", "Pack / zstd's", "Unpack / zstd's"], batches)
    print_table(["Model", "Training, s", "Loading, s"], trainings)
    print_table(["SQLite file, MB", "Plain", *methods], databases)


def print_other_sets(repeats: int) -> None:
    rows = []
    for name in OTHER_SETS:
        lines = corpus(name).read_bytes().splitlines()
        samples, messages = [line for number, line in enumerate(lines) if number % 10], list(filter(None, lines[::10]))
        model, ours, _ = train_and_reload(samples, "phrase", 6)
        *_, (*_, packing, unpacking) = batch_rows(name, [model], samples, messages, repeats)
        sizes = [bits_a_byte(packer, messages) for packer in (ours, zstd_packer(samples, 3, USUAL_DICTIONARY))]
        rows.append([name, *sizes, f"{ours.model_size / 1e3:.0f}", packing, unpacking])
    print_table(["Lines of", "`phrase`, bits a byte", "zstd 3", "Model, KB", "Pack / zstd's", "Unpack / zstd's"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--method", nargs="+", default=["phrase", "mix"])
    parser.add_argument("--level", type=int, default=6)
    parser.add_argument("--sets", nargs="+", choices=SETS, default=SETS)
    parser.add_argument("--others", action="store_true", help="measure phrase on other records and scripts instead")
    parser.add_argument("--repeats", type=int, choices=range(1, 100), default=5, metavar="N", help="keep the best time")
    arguments = parser.parse_args()
    if arguments.others:
        print_other_sets(arguments.repeats)
    else:
        print_short_sets(arguments.sets, arguments.method, arguments.level, arguments.repeats)


if __name__ == "__main__":
    main()
