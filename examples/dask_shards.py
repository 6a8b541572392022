"""Packs the messages in .lxa shards with one shared model, and trains a linker on them, across a Dask cluster.

A shard is UTF-8 text with one message a line. The output folder gets model.lxm, linker.lxm, and for each shard a
MessagePack file that holds the shard's path, the model's id and the packed messages.
"""

import argparse
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import chain, islice

import dask
import dask.bag
import fsspec
import msgpack
from dask.distributed import Client, LocalCluster
from fsspec.core import OpenFile

import lexattr

TRAINING_MESSAGES = 100_000


def read_messages(shard: OpenFile) -> Iterator[str]:
    with shard as binary, lexattr.open(binary, "rt", encoding="utf-8-sig") as text:
        yield from (line.removesuffix("\n") for line in text)


def first_messages(shard: OpenFile, count: int) -> list[str]:
    return list(islice(read_messages(shard), count))


def train_model(samples: list[list[str]]) -> lexattr.Model:
    return lexattr.train(chain.from_iterable(samples))


def pack_shard(shard: OpenFile, model: lexattr.Model, target: str) -> int:
    """Return how many messages were packed."""
    messages = [model.pack(message) for message in read_messages(shard)]
    with fsspec.open(target, "wb") as file:
        msgpack.pack({"shard": shard.path, "model": model.id, "messages": messages}, file)
    return len(messages)


def train_linker(shard: OpenFile) -> lexattr.Linker:
    return lexattr.Linker.train(read_messages(shard))


def save(trained: lexattr.Model | lexattr.Linker, target: str) -> None:
    with fsspec.open(target, "wb") as file:
        trained.save(file)


def run(shards: list[OpenFile], output: str) -> int:
    """Do every job on the current Dask client, and return how many messages were packed."""
    share = max(1, TRAINING_MESSAGES // len(shards))
    # One task trains the model. Dask then sends it once to each worker, whose threads share it.
    model = dask.delayed(train_model)([dask.delayed(first_messages)(shard, share) for shard in shards]).persist()
    # Packed messages are useless without the model, so it is saved before any of them.
    save(model.compute(), f"{output}/model.lxm")
    counts = [
        dask.delayed(pack_shard)(shard, model, f"{output}/{number:05}.msgpack") for number, shard in enumerate(shards)
    ]
    # Linkers merge in a tree, so that no worker holds them all.
    merged = dask.bag.from_sequence(shards, partition_size=1).map(train_linker).fold(lexattr.Linker.merge)
    counts, linker = dask.compute(counts, merged.to_delayed())
    save(linker, f"{output}/linker.lxm")
    return sum(counts)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shards", help="a quoted pattern of paths or fsspec URLs, such as 'shards/*.lxa'")
    parser.add_argument("output", help="a new folder, which every worker can write to")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="default: start a cluster on this machine")
    parser.add_argument("--workers", type=int, help="for the cluster on this machine (default: chosen by Dask)")
    arguments = parser.parse_args()
    shards = list(fsspec.open_files(arguments.shards, "rb"))
    if not shards or not shards[0].fs.isfile(shards[0].path):
        parser.error(f"no file matches {arguments.shards}")
    files, folder = fsspec.url_to_fs(arguments.output)
    if files.exists(folder):
        parser.error(f"{arguments.output} already exists, and may hold a model that packed messages need")
    files.makedirs(folder)
    with ExitStack() as stack:
        cluster = arguments.scheduler or stack.enter_context(
            LocalCluster(n_workers=arguments.workers, host="127.0.0.1", dashboard_address=None)
        )
        stack.enter_context(Client(cluster))
        count = run(shards, files.unstrip_protocol(folder))
    print(f"Packed {count} messages from {len(shards)} shards.")


if __name__ == "__main__":
    main()
