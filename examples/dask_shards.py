"""Packs the messages in .lxa shards with one shared model, and trains a linker on them, across a Dask cluster.

A shard is UTF-8 text with one message a line. The output folder gets model.lxm, linker.lxm, and for each shard a
MessagePack file that holds the shard's path, the model's id and the packed messages.

With --filter, it gets instead a shard of the lines that are most like that model's samples, for each that was read.
"""

import argparse
import json
import logging
import math
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import accumulate, chain, islice

import dask
import dask.bag
import fsspec
import msgpack
from dask.distributed import Client, LocalCluster
from fsspec.core import OpenFile

import lexattr

TRAINING_MESSAGES = 100_000
# Scores are counted in steps this fine, so that no machine needs those of the whole corpus.
STEPS_A_BIT = 1000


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
    # With their samples of sentences, the shards' linkers merge into what one training would give.
    return lexattr.Linker.train(read_messages(shard), keep_sentences=True)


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
    save(linker.without_sentences(), f"{output}/linker.lxm")
    return sum(counts)


def score_shard(shard: OpenFile, model: lexattr.Model, field: str | None) -> list[int | None]:
    """Return each line's bits a character, in steps, or None if it has no text."""
    scores = []
    with shard as binary, lexattr.open(binary) as lines:
        for number, line in enumerate(lines, 1):
            try:
                text = line.decode("utf-8-sig").strip()
                text = ((json.loads(text)[field] or "") if field and text else text).strip()
            except (ValueError, KeyError, TypeError, AttributeError) as error:
                raise ValueError(f"{shard.path}: line {number} has no text that can be read: {error!r}") from None
            scores.append(math.ceil(STEPS_A_BIT * model.bits(text) / len(text)) if text else None)
    return scores


def find_limit(tallies: list[Counter[int | None]], percentile: float) -> int:
    """Return the lowest score that lets that share of the texts pass."""
    tally = sum(tallies, Counter())
    del tally[None]
    wanted, scores = tally.total() * percentile / 100, sorted(tally)
    passing = accumulate(tally[score] for score in scores)
    return next((score for score, count in zip(scores, passing, strict=True) if count >= wanted), 0)


def filter_shard(shard: OpenFile, scores: list[int | None], limit: int, target: str) -> tuple[int, int]:
    """Return how many lines were kept, and how many there were."""
    passes = [score is not None and score <= limit for score in scores]
    with (
        shard as source,
        lexattr.open(source) as lines,
        fsspec.open(target, "wb") as file,
        lexattr.open(file, "wb") as kept,
    ):
        kept.writelines(line for line, keep in zip(lines, passes, strict=True) if keep)
    return sum(passes), len(passes)


def run_filter(shards: list[OpenFile], output: str, arguments: argparse.Namespace, model: lexattr.Model) -> str:
    """Each shard is scored once. Its scores wait on its worker until the limit for them all is known."""
    shared = dask.delayed(model)
    scores = [dask.delayed(score_shard)(shard, shared, arguments.field) for shard in shards]
    limit = dask.delayed(find_limit)([dask.delayed(Counter)(each) for each in scores], arguments.percentile)
    counts = [
        dask.delayed(filter_shard)(shard, scores[number], limit, f"{output}/{number:05}.lxa")
        for number, shard in enumerate(shards)
    ]
    counts, limit = dask.compute(counts, limit)
    kept, read = map(sum, zip(*counts, strict=True))
    return f"Kept {kept} of {read} lines, of up to {limit / STEPS_A_BIT} bits a character."


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shards", help="a quoted pattern of paths or fsspec URLs, such as 'shards/*.lxa'")
    parser.add_argument("output", help="a new folder, which every worker can write to")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="default: start a cluster on this machine")
    parser.add_argument("--workers", type=int, help="for the cluster on this machine (default: chosen by Dask)")
    parser.add_argument("--filter", metavar="MODEL", help="filter the shards by this model, and do nothing else")
    parser.add_argument("--percentile", type=float, default=50, help="how much the filter keeps (default: 50)")
    parser.add_argument(
        "--field", metavar="NAME", help="the shards to filter are JSON Lines, with the text in this key"
    )
    arguments = parser.parse_args()
    if not 0 < arguments.percentile <= 100 or (arguments.field and not arguments.filter):
        parser.error("--percentile must be above 0 and at most 100, and --field needs --filter")
    model = lexattr.load(arguments.filter) if arguments.filter else None
    shards = list(fsspec.open_files(arguments.shards, "rb"))
    if not shards or not shards[0].fs.isfile(shards[0].path):
        parser.error(f"no file matches {arguments.shards}")
    files, folder = fsspec.url_to_fs(arguments.output)
    if files.exists(folder):
        parser.error(f"{arguments.output} already exists, and may hold a model that packed messages need")
    files.makedirs(folder)
    with ExitStack() as stack:
        # A worker logs a traceback if it closes during a heartbeat. A task's own error is raised here in any case.
        cluster = arguments.scheduler or stack.enter_context(
            LocalCluster(
                n_workers=arguments.workers, host="127.0.0.1", dashboard_address=None, silence_logs=logging.CRITICAL
            )
        )
        stack.enter_context(Client(cluster))
        output = files.unstrip_protocol(folder)
        if model:
            print(run_filter(shards, output, arguments, model))
        else:
            print(f"Packed {run(shards, output)} messages from {len(shards)} shards.")


if __name__ == "__main__":
    main()
