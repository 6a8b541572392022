"""Runs a model over many messages: a batch of rows at a time, on threads, from and to lists or Arrow arrays."""

import operator
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Sized
from functools import partial, reduce
from itertools import islice
from typing import TYPE_CHECKING, Any, Protocol, TypeVar

from lexattr import _backend
from lexattr._models.missing import is_missing
from lexattr._reference.common.columns import Column
from lexattr._support.threads import count_threads, run_all

if TYPE_CHECKING:
    from lexattr._reference.common.columns import RowCoder

Result = TypeVar("Result")
# The bits of each row, and which rows are present.
Measures = tuple[bytes, bytes]

# Few enough that a batch of short rows stays in the cache.
_MOST_ROWS = 1 << 12
# Enough to repay the start of a thread.
_MOST_THREADED_ROWS = 1 << 14
_BATCHES_A_THREAD = 4
# A stream may be of long documents that do not all fit in memory.
_STREAMED_ROWS = 1 << 8


class Source(Protocol):
    """Rows in one kind of container, which also makes the results' container."""

    count: int | None  # None for a stream.

    def batches(self, rows: int) -> Iterator[Column]: ...
    def of_bytes(self, batches: Iterable[Column]) -> Any: ...
    def of_floats(self, batches: Iterable[Measures]) -> Any: ...


def pack(coder: "RowCoder", source: Source, threads: int) -> Any:
    return source.of_bytes(_run(lambda column, _: coder.pack_rows(column), source, threads))


def unpack(coder: "RowCoder", source: Source, threads: int, most: int) -> Any:
    return source.of_bytes(_run(lambda column, first: coder.unpack_rows(column, most, first), source, threads))


def measure(coder: "RowCoder", source: Source, threads: int) -> Any:
    return source.of_floats(_run(lambda column, _: (coder.measure_rows(column), column.present), source, threads))


def label(best: Callable[[Column], list[int]], labels: Sequence[str], source: Source, threads: int) -> list[str | None]:
    """`best` gives each row its place among the labels."""
    return [
        labels[place] if present else None
        for places, presence in _run(lambda column, _: (best(column), column.present), source, threads)
        for place, present in zip(places, presence, strict=True)
    ]


def source_of(items: object, name: str, convert: Callable[[Any, str], bytes], takes_str: bool) -> Source:
    """`convert` makes bytes of an item, or raises an error that has the name that it is given."""
    if type(items) is list:
        return _ItemSource(items, name, convert, takes_str)
    # Whoever has an Arrow array has imported pyarrow.
    if (pyarrow := sys.modules.get("pyarrow")) and isinstance(items, pyarrow.Array | pyarrow.ChunkedArray):
        from lexattr._models.arrow import ArrowSource

        return ArrowSource(items, name, takes_str)
    if isinstance(items, Mapping) or hasattr(items, "columns"):
        raise TypeError(f"{name} must be one column, not a {type(items).__name__}")
    if isinstance(items, str | bytes | bytearray | memoryview) or not isinstance(items, Iterable):
        raise TypeError(f"{name} must be an iterable, such as a list, or an Arrow array, not {type(items).__name__}")
    return _ItemSource(items, name, convert, takes_str)


class _ItemSource:
    """Any iterable, which is read a batch at a time."""

    def __init__(self, items: Iterable[object], name: str, convert: Callable[[Any, str], bytes], takes_str: bool):
        self._items, self._name, self._convert, self._takes_str = items, name, convert, takes_str
        self.count = len(items) if isinstance(items, Sized) else None

    def batches(self, rows: int) -> Iterator[Column]:
        items, first = iter(self._items), 0
        while batch := tuple(islice(items, rows)):
            yield _backend.common.columns.gather(batch, self._takes_str, self._row_of, first)
            first += rows

    def _row_of(self, item: object, index: int) -> bytes | None:
        try:
            return self._convert(item, f"{self._name}[{index}]")
        except TypeError:
            if is_missing(item):
                return None
            raise

    def of_bytes(self, batches: Iterable[Column]) -> list[bytes | None]:
        lists = map(_backend.common.columns.scatter, batches)
        return reduce(operator.iadd, lists, next(lists, []))

    def of_floats(self, batches: Iterable[Measures]) -> list[float | None]:
        return [
            bits if present else None
            for measures, presence in batches
            for bits, present in zip(memoryview(measures).cast("d"), presence, strict=True)
        ]


def _run(work: Callable[[Column, int], Result], source: Source, threads: int) -> Iterator[Result]:
    """Yield each batch's result, in order. `work` is also given the index of its first row."""
    threads = count_threads(threads)
    if source.count is None:
        rows = _STREAMED_ROWS
    elif threads == 1:
        rows = _MOST_ROWS
    else:
        rows = min(source.count // (_BATCHES_A_THREAD * threads) + 1, _MOST_THREADED_ROWS)

    def calls() -> Iterator[Callable[[], Result]]:
        first = 0
        for column in source.batches(rows):
            yield partial(work, column, first)
            first += len(column.present)

    yield from run_all(calls(), threads)
