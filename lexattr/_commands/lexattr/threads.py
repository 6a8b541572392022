"""`-T`: shares texts out among threads, and gives the results back in order."""

import argparse
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Protocol, TypeVar

from lexattr._support.cancel import checkpoint
from lexattr._support.threads import count_threads, run_all

# In characters: enough that starting a thread costs little beside the work.
_BATCH_SIZE = 1 << 17
# What a text costs beside its characters.
_OVERHEAD = 32


class _HasText(Protocol):
    @property
    def text(self) -> str: ...


Item = TypeVar("Item", bound=_HasText)
Result = TypeVar("Result")


def add_threads_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-T", "--threads", type=_thread_count, default=1, metavar="N", help="0 is one for each core (default: 1)"
    )


def in_order(work: Callable[[Item], Result], items: Iterable[Item], threads: int) -> Iterator[tuple[Item, Result]]:
    """Yield each item with its result. One thread yields it before reading the next."""
    if threads == 1:
        yield from ((item, work(item)) for item in items)
        return

    def do(batch: list[Item]) -> list[tuple[Item, Result]]:
        done = []
        for item in batch:
            checkpoint()
            done.append((item, work(item)))
        return done

    failures: list[Exception] = []
    for results in run_all((partial(do, batch) for batch in _batches(items, failures)), threads):
        yield from results
    # As with one thread, what came before a bad record is not lost.
    if failures:
        raise failures[0]


def _batches(items: Iterable[Item], failures: list[Exception]) -> Iterator[list[Item]]:
    batch, size = [], 0
    try:
        for item in items:
            batch.append(item)
            size += len(item.text) + _OVERHEAD
            if size >= _BATCH_SIZE:
                yield batch
                batch, size = [], 0
    except (OSError, ValueError) as error:
        failures.append(error)
    yield batch


def _thread_count(given: str) -> int:
    if not (given.isascii() and given.isdigit()):
        raise argparse.ArgumentTypeError(f"it must be a number of threads, or 0 for one a core, not {given!r}")
    return count_threads(int(given))
