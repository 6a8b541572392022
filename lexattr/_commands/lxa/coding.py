"""What `lxa` does to the bytes of one open file."""

import os
import stat
from collections.abc import Callable
from typing import TYPE_CHECKING, BinaryIO, NamedTuple

from lexattr._commands.lxa.console import Console, blaming
from lexattr._commands.lxa.options import Options
from lexattr._errors import LexattrError
from lexattr._frames.coders import Decoding, choose_encoding
from lexattr._frames.frame import MAGIC, MIN_HEADER_SIZE, other_format
from lexattr._frames.reader import Reader
from lexattr._frames.writer import Writer
from lexattr._io.recovery import recover
from lexattr._support.binary import CHUNK_SIZE, read_some

if TYPE_CHECKING:
    from lexattr._models.model import Model

Emit = Callable[[bytes], object]


class Coding(NamedTuple):
    options: Options
    models: "list[Model]"
    console: Console

    def compress(self, source: "Source", emit: Emit) -> None:
        model = self.models[-1] if self.models else None
        encoding = choose_encoding(self.options.method, self.options.level, model, self.options.long)
        writer = Writer(encoding, self.options.threads, emit)
        try:
            with self.console.progress(source.name, source.size, lambda: writer.finished):
                while chunk := source.read(CHUNK_SIZE):
                    writer.write(chunk)
                writer.end_frame()
        finally:
            writer.stop()

    def decompress(self, source: "Source", emit: Emit) -> None:
        reader = Reader(source, Decoding(self.models, self.options.memlimit), self.options.threads)
        done = 0
        try:
            with self.console.progress(source.name, source.size, lambda: done):
                while (block := reader.read_block()) is not None:
                    emit(block)
                    # Or it would be held while the next is decoded.
                    del block
                    done = reader.place.position
        finally:
            reader.stop()

    def recover(self, source: "Source", emit: Emit) -> None:
        losses, done, saved = [], 0, False
        with self.console.progress(source.name, source.size, lambda: done):
            for piece in recover(source, model=self.models, memlimit=self.options.memlimit):
                emit(piece.data)
                done, saved = piece.end, saved or not piece.error
                if piece.error:
                    losses.append(piece)
        if not saved:
            raise LexattrError(f"nothing could be recovered: {losses[0].error}")
        for loss in losses:
            self.console.warn(f"{source.name}: lost from byte {loss.start} to byte {loss.end}: {loss.error}")

    def copy(self, source: "Source", emit: Emit) -> None:
        while chunk := source.read(CHUNK_SIZE):
            emit(chunk)


class Source:
    """An input that counts what is read, and whose start can be looked at first, even in a pipe."""

    def __init__(self, file: BinaryIO, name: str) -> None:
        self.name = name
        status = os.fstat(file.fileno())
        self.size = status.st_size if stat.S_ISREG(status.st_mode) else None
        self.count = 0
        self._file = file
        self._start = b""

    def is_plain(self) -> bool:
        """Whether it is neither compressed nor close enough to a frame to be a damaged one."""
        self._start = self._read(MIN_HEADER_SIZE)
        matches = sum(ours == theirs for ours, theirs in zip(MAGIC, self._start, strict=False))
        return matches < len(MAGIC) - 1 and self._start != MAGIC[:1] and not other_format(self._start)

    def read(self, size: int) -> bytes:
        chunk, self._start = self._start[:size] or self._read(size), self._start[size:]
        self.count += len(chunk)
        return chunk

    def _read(self, size: int) -> bytes:
        with blaming(self.name):
            return read_some(self._file, size)
