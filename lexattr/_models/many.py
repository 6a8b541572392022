"""Runs a model over many messages: a batch of rows at a time, on threads, from and to lists or Arrow arrays."""

import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any, Protocol, TypeVar

from lexattr import _backend
from lexattr._reference.common.columns import Column
from lexattr._support.threads import count_threads, run_all

if TYPE_CHECKING:
    from lexattr._reference.common.columns import RowCoder

Result = TypeVar("Result")
# The bits of each row, and which rows are present.
Measures = tuple[bytes, bytes]

# Few enough that a batch of short rows stays in the cache.
_MOST_ROWS = 1 << 11
# Enough to repay the start of a thread.
_MOST_THREADED_ROWS = 1 << 14
_BATCHES_A_THREAD = 4


class Source(Protocol):
    """Rows in one kind of container, which also makes the results' container."""

    def __len__(self) -> int: ...
    def batches(self, rows: int) -> Iterator[Column]: ...
    def of_bytes(self, batches: Iterable[Column]) -> Any: ...
    def of_floats(self, batches: Iterable[Measures]) -> Any: ...


def pack(coder: "RowCoder", source: Source, threads: int) -> Any:
    return source.of_bytes(_run(lambda column, _: coder.pack_rows(column), source, threads))


def unpack(coder: "RowCoder", source: Source, threads: int, most: int) -> Any:
    return source.of_bytes(_run(lambda column, first: coder.unpack_rows(column, most, first), source, threads))


def measure(coder: "RowCoder", source: Source, threads: int) -> Any:
    return source.of_floats(_run(lambda column, _: (coder.measure_rows(column), column.present), source, threads))


def source_of(items: object, name: str, convert: Callable[[Any, str], bytes], takes_str: bool) -> Source:
    """`convert` makes bytes of an item, or raises an error that has the name that it is given."""
    if type(items) is not list:
        return _other_source(items, name, convert, takes_str)
    return _ListSource(items, lambda item, index: convert(item, f"{name}[{index}]"), takes_str)


def _other_source(items: object, name: str, convert: Callable[[Any, str], bytes], takes_str: bool) -> Source:
    # Whoever has an Arrow array has imported pyarrow.
    if (pyarrow := sys.modules.get("pyarrow")) and isinstance(items, pyarrow.Array | pyarrow.ChunkedArray):
        from lexattr._models.arrow import ArrowSource

        return ArrowSource(items, name, takes_str)
    if isinstance(items, Mapping) or hasattr(items, "columns"):
        raise TypeError(f"{name} must be one column, not a {type(items).__name__}")
    if isinstance(items, str | bytes | bytearray | memoryview) or not isinstance(items, Iterable):
        raise TypeError(f"{name} must be an iterable, such as a list, or an Arrow array, not {type(items).__name__}")
    # pandas marks what is missing in several ways.
    if hasattr(items, "isna") and hasattr(items, "to_numpy"):
        items = [None if missing else item for item, missing in zip(list(items), items.isna().tolist(), strict=True)]
    return source_of(list(items), name, convert, takes_str)


class _ListSource:
    def __init__(self, items: list[object], convert: Callable[[object, int], bytes], takes_str: bool) -> None:
        self._items, self._convert, self._takes_str = items, convert, takes_str

    def __len__(self) -> int:
        return len(self._items)

    def batches(self, rows: int) -> Iterator[Column]:
        for first in range(0, len(self._items), rows):
            yield _backend.common.columns.gather(
                self._items[first : first + rows], self._takes_str, self._convert, first
            )

    def of_bytes(self, batches: Iterable[Column]) -> list[bytes | None]:
        rows: list[bytes | None] = []
        for column in batches:
            rows += _backend.common.columns.scatter(column)
        return rows

    def of_floats(self, batches: Iterable[Measures]) -> list[float | None]:
        return [
            bits if present else None
            for measures, presence in batches
            for bits, present in zip(memoryview(measures).cast("d"), presence, strict=True)
        ]


def _run(work: Callable[[Column, int], Result], source: Source, threads: int) -> Iterator[Result]:
    """Yield each batch's result, in order. `work` is also given the index of its first row."""
    threads = count_threads(threads)
    rows = _MOST_ROWS if threads == 1 else min(len(source) // (_BATCHES_A_THREAD * threads) + 1, _MOST_THREADED_ROWS)

    def calls() -> Iterator[Callable[[], Result]]:
        first = 0
        for column in source.batches(rows):
            yield partial(work, column, first)
            first += len(column.present)

    yield from run_all(calls(), threads)
