"""Sorts more texts than fit in memory into piles."""

import threading
from array import array
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from itertools import accumulate, pairwise
from typing import IO, NamedTuple

# More than this waits in a temporary file.
_MEMORY = 1 << 26
# What Python takes to hold a text, beside its bytes.
_OVERHEAD = 48


class _Run(NamedTuple):
    """Some texts of one pile, in the file: their lengths, and then their bytes."""

    start: int
    texts: int
    size: int


class Piles:
    """Numbered piles of byte strings. Once all have been added, threads may read them, as often as they like."""

    def __init__(self) -> None:
        self._held: defaultdict[int, list[bytes]] = defaultdict(list)
        self._held_size = 0
        self._runs: defaultdict[int, list[_Run]] = defaultdict(list)
        self._file: IO[bytes] | None = None
        self._lock = threading.Lock()

    def add(self, pile: int, text: bytes) -> None:
        self._held[pile].append(text)
        self._held_size += len(text) + _OVERHEAD
        if self._held_size > _MEMORY:
            self._write_out()

    def read(self, pile: int) -> Iterator[bytes]:
        """Yield a pile's texts in the order that they were added."""
        for run in self._runs.get(pile, ()):
            assert self._file
            lengths = array("Q")
            with self._lock:
                self._file.seek(run.start)
                lengths.frombytes(self._file.read(run.texts * lengths.itemsize))
                content = self._file.read(run.size)
            yield from (content[start:end] for start, end in pairwise(accumulate(lengths, initial=0)))
        yield from self._held.get(pile, ())

    def close(self) -> None:
        self._held.clear()
        # Closing tries a failed write again.
        with suppress(OSError):
            if self._file:
                self._file.close()

    def _write_out(self) -> None:
        # Not at the top, where it would slow the start of every compression.
        import tempfile

        try:
            self._file = self._file or tempfile.TemporaryFile()  # noqa: SIM115
            for pile, texts in self._held.items():
                self._runs[pile].append(_Run(self._file.tell(), len(texts), sum(map(len, texts))))
                self._file.write(array("Q", map(len, texts)))
                self._file.writelines(texts)
            self._file.flush()
        except OSError as error:
            reason = f"{error.strerror}, while keeping samples there; set TMPDIR to use another folder"
            raise OSError(error.errno, reason, tempfile.gettempdir()) from None
        self._held.clear()
        self._held_size = 0
