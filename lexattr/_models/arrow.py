"""Arrow arrays as columns and back, by their buffers, with no Python object for a row. Needs pyarrow."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pyarrow as pa

from lexattr._reference.common.columns import Column

# These are read as they lie. Any other type is cast first.
_OFFSET_TYPES = {pa.string(): "i4", pa.binary(): "i4", pa.large_string(): "i8", pa.large_binary(): "i8"}
# What an array with offsets of 32 bits can hold.
_MOST_NARROW_BYTES = (1 << 31) - 2
# By name, since older releases of pyarrow lack the views.
_BINARY_TYPES = ("binary", "large_binary", "binary_view", "fixed_size_binary", "null")
_STRING_TYPES = ("string", "large_string", "string_view")


class ArrowSource:
    """A result is chunked if the array is, and is `large_binary` if the array's type is large, or if it must be."""

    def __init__(self, array: Any, name: str, takes_str: bool) -> None:
        self._array, self._chunked = array, isinstance(array, pa.ChunkedArray)
        # An extension type, such as JSON, is read as it is stored.
        stored = getattr(array.type, "storage_type", array.type)
        self._encoded = pa.types.is_dictionary(stored)
        kind = str(stored.value_type if self._encoded else stored).partition("[")[0]
        if kind not in _BINARY_TYPES and not (takes_str and kind in _STRING_TYPES):
            raise TypeError(f"{name} must be an array of {'strings or ' * takes_str}binary, not of {array.type}")
        self._large = kind.startswith("large")
        self.count: int | None = len(array)

    def batches(self, rows: int) -> Iterator[Column]:
        for chunk in filter(len, self._array.chunks if self._chunked else [self._array]):
            chunk = getattr(chunk, "storage", chunk)
            if self._encoded:
                chunk = chunk.dictionary.cast(pa.large_binary()).take(chunk.indices)
            if chunk.type not in _OFFSET_TYPES:
                chunk = chunk.cast(pa.large_binary())
            for first in range(0, len(chunk), rows):
                yield _column_of(chunk.slice(first, rows))

    def of_bytes(self, batches: Iterable[Column]) -> Any:
        columns = list(batches)
        sizes = [len(column.data) for column in columns]
        large = self._large or (max(sizes, default=0) if self._chunked else sum(sizes)) > _MOST_NARROW_BYTES
        kind = pa.large_binary() if large else pa.binary()
        arrays = [
            _array_of(kind, present, np.frombuffer(offsets, "i8").astype(_OFFSET_TYPES[kind]).tobytes(), data)
            for data, offsets, present in columns
        ]
        return self._joined(arrays, kind)

    def of_floats(self, batches: Iterable[tuple[bytes, bytes]]) -> Any:
        return self._joined([_array_of(pa.float64(), present, bits) for bits, present in batches], pa.float64())

    def _joined(self, arrays: list[Any], kind: Any) -> Any:
        if self._chunked:
            return pa.chunked_array(arrays, kind)
        return arrays[0] if len(arrays) == 1 else pa.concat_arrays(arrays or [pa.array([], kind)])


def _column_of(array: Any) -> Column:
    _, offsets, data = array.buffers()
    ends = np.frombuffer(offsets, _OFFSET_TYPES[array.type], array.offset + len(array) + 1)[array.offset :]
    start, size = int(ends[0]), int(ends[-1] - ends[0])
    # Arrow checks only the first and last offsets of what it reads from a file. The kernel checks those within a batch.
    if not 0 <= start <= start + size <= len(data or b""):
        raise ValueError("the column's offsets do not fit its data")
    present = b"\1" * len(array)
    if array.null_count:
        flags = array.is_valid().cast(pa.uint8())
        present = flags.buffers()[1].slice(flags.offset, len(flags)).to_pybytes()
    return Column(data.slice(start, size).to_pybytes() if size else b"", ends.astype("i8").tobytes(), present)


def _array_of(kind: Any, present: bytes, *buffers: bytes) -> Any:
    validity = None
    if 0 in present:
        flags = pa.Array.from_buffers(pa.uint8(), len(present), [None, pa.py_buffer(present)])
        validity = flags.cast(pa.bool_()).buffers()[1]
    return pa.Array.from_buffers(kind, len(present), [validity, *map(pa.py_buffer, buffers)])
