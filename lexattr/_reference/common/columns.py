"""Packs, unpacks and measures messages, one at a time or as a column. A method supplies only the code of one."""

from array import array
from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from lexattr._errors import LexattrError
from lexattr._support.cancel import checkpoint

# No code starts with this byte, so it is free to mark a stored message.
STORED = 0xFF
# Part of the format: n packed bytes hold a message of at most max(ALWAYS_ALLOWED, MOST_EXPANSION * n) bytes.
ALWAYS_ALLOWED = 1 << 16
MOST_EXPANSION = 1 << 10


class Column(NamedTuple):
    """Rows of bytes, much as Arrow holds them."""

    data: bytes
    offsets: bytes  # Native 64-bit integers, one more than the rows. The first stands for the start of the data.
    present: bytes  # For each row, 0 if it is None.


def gather(
    items: Sequence[object], takes_str: bool, convert: Callable[[object, int], bytes | None], first_index: int
) -> Column:
    """Make a column. `convert` is given each item that is not None, bytes or an allowed str, and its index."""

    def row_of(index: int, item: object) -> bytes | None:
        if item is None or type(item) is bytes:
            return item
        return item.encode(errors="surrogatepass") if takes_str and type(item) is str else convert(item, index)

    return _column_of([row_of(index, item) for index, item in enumerate(items, first_index)])


def scatter(column: Column) -> list[bytes | None]:
    data, offsets = column.data, array("q", column.offsets)
    spans = list(pairwise(offset - offsets[0] for offset in offsets))
    if len(offsets) != len(column.present) + 1 or not all(start <= end <= len(data) for start, end in spans):
        raise ValueError("the column's offsets do not fit its data")
    return [data[start:end] if present else None for (start, end), present in zip(spans, column.present, strict=True)]


def _column_of(rows: list[bytes | None]) -> Column:
    offsets = array("q", accumulate((len(row or b"") for row in rows), initial=0))
    return Column(b"".join(filter(None, rows)), offsets.tobytes(), bytes(row is not None for row in rows))


def _rows_of(column: Column) -> Iterator[bytes | None]:
    for row in scatter(column):
        checkpoint()
        yield row


class RowCoder:
    """It never changes, so threads may share it. A subclass defines the first three methods."""

    def _write(self, message: bytes) -> bytes:
        """Return the code, which does not start with STORED."""
        raise NotImplementedError

    def _read(self, code: bytes, limit: int) -> bytes:
        """Raise LexattrError as soon as the message passes `limit` bytes."""
        raise NotImplementedError

    def bits(self, text: bytes) -> float:
        raise NotImplementedError

    def pack(self, message: bytes) -> bytes:
        code = self._write(message)
        if len(code) > len(message):
            return bytes([STORED]) + message
        # Only a range code can be so short. Its decoder reads zeros past the end anyway.
        return code.ljust(-(-len(message) // MOST_EXPANSION), b"\0") if len(message) > ALWAYS_ALLOWED else code

    def unpack(self, packed: bytes, most: int) -> bytes:
        limit = min(max(len(packed) * MOST_EXPANSION, ALWAYS_ALLOWED), most)
        if not packed or packed[0] != STORED:
            return self._read(packed, limit)
        if len(packed) - 1 > limit:
            raise LexattrError(f"it is longer than the limit of {limit} bytes")
        return packed[1:]

    def pack_rows(self, column: Column) -> Column:
        return _column_of([None if row is None else self.pack(row) for row in _rows_of(column)])

    def unpack_rows(self, column: Column, most: int, first_index: int) -> Column:
        """An error names its row, counted from `first_index`."""
        rows = []
        for index, row in enumerate(_rows_of(column), first_index):
            try:
                rows.append(None if row is None else self.unpack(row, most))
            except LexattrError as error:
                raise LexattrError(f"cannot unpack the message at index {index}: {error}") from None
        return _column_of(rows)

    def measure_rows(self, column: Column) -> bytes:
        """Return the bits of each row as a native double, which is 0 for None."""
        return array("d", [0 if row is None else self.bits(row) for row in _rows_of(column)]).tobytes()
