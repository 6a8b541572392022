"""Reads through compression, told by its magic number and never by a file's name.

The standard library's file classes are not used: they take a damaged second member for the end of the file.
"""

import importlib
import re
import zlib
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from lexattr._errors import LexattrError
from lexattr._frames.frame import CONTINUATION, MAGIC, other_format

SUFFIXES = (".lxa", ".gz", ".bgz", ".bz2", ".xz", ".zst", ".zstd")

_READABLE = {
    "lxa": re.escape(MAGIC) + b"|" + re.escape(CONTINUATION),
    "gzip": rb"\x1f\x8b",
    "bzip2": rb"BZh[1-9](?:1AY&SY|\x17rE8P\x90|\Z)",
    "xz": rb"\xfd7zXZ\0",
    # pzstd starts with a skippable frame.
    "zstd": rb"\x28\xb5\x2f\xfd|[\x50-\x5f]\x2a\x4d\x18",
}
# Beside those that `other_format` knows.
_UNREADABLE = {
    "a tar": rb".{257}ustar(?:\0|  \0)",
    "a compress (.Z)": rb"\x1f\x9d",
    "an lzma": rb"\x5d\0\0[\0-\x80][\0-\x40].{7}[\0\xff]\0",
    "an lzip": rb"LZIP[\0\1]",
    "an lzop": rb"\x89LZO\0",
    "a zlib": rb"x\x9c|x\xda[^\x80-\xbf]",
    "a bzip3": rb"BZ3v1...[\0-\x1f]",
    "a zpaq": rb"7kSt\xa0|zPQ[\1\2]",
    "a rar": rb"Rar!\x1a\x07",
    "a Snappy": rb"\xff\x06\0\0sNaPpY",
    "a Parquet": rb"PAR1\x15",
    "a PDF": rb"%PDF-[12]\.",
}
_LONGEST_MAGIC = 16
_OUTPUT_SIZE = 1 << 16
_MOST_LAYERS = 4
# The first three share the interface of `lzma`.
ZSTD_MODULES = ("compression.zstd", "backports.zstd", "pyzstd", "zstandard")
# Large dumps are made with `zstd --long=31`, which the library refuses unless told otherwise.
_ZSTD_WINDOW_BITS = 31
_ZSTD_WINDOW_OPTION = 100  # ZSTD_d_windowLogMax, for which each module has its own name.


class FormatError(ValueError):
    """The bytes are damaged, or in a format that cannot be read."""


def without_suffixes(path: str) -> str:
    """Return the name that a compressed file had before."""
    while path.lower().endswith(SUFFIXES) and (stem := path.rpartition(".")[0]).rpartition("/")[2]:
        path = stem
    return path


class Unpacked:
    """Iterates over a file's content. Plain bytes pass through, each piece as soon as it has arrived."""

    def __init__(self, pieces: Iterator[bytes]) -> None:
        self.layers = 0
        self._source = _Source(pieces)
        while _readable_format(self._source.head()):
            if self.layers == _MOST_LAYERS:
                raise FormatError(f"it is compressed more than {_MOST_LAYERS} times over")
            self._source, self.layers = _Source(_members(self._source)), self.layers + 1
        if name := _unreadable_format(self._source.head()):
            verb = "holds" if self.layers else "is"
            raise FormatError(f"this {verb} {name} file, not text; only {', '.join(_READABLE)} are decompressed")

    def __iter__(self) -> Iterator[bytes]:
        return self

    def __next__(self) -> bytes:
        if piece := self._source.read():
            return piece
        raise StopIteration


class _Source:
    """Pieces of bytes, none empty, whose start can be looked at."""

    def __init__(self, pieces: Iterator[bytes]) -> None:
        self._pieces = pieces
        self.held = b""

    def read(self) -> bytes:
        piece, self.held = self.held or next(self._pieces, b""), b""
        return piece

    def head(self) -> bytes:
        """No magic number holds a line end, so a short line in a pipe is not kept waiting."""
        while len(self.held) < _LONGEST_MAGIC and b"\n" not in self.held and (piece := next(self._pieces, b"")):
            self.held += piece
        return self.held

    def skip_zeros(self) -> None:
        while (piece := self.read()) and not (piece := piece.lstrip(b"\0")):
            pass
        self.held = piece


def _readable_format(head: bytes) -> str | None:
    return next((name for name, magic in _READABLE.items() if re.match(magic, head)), None)


def _unreadable_format(head: bytes) -> str | None:
    # "BZh" alone may start a text.
    known = None if head.startswith(b"BZh") else other_format(head)
    return known or next((name for name, magic in _UNREADABLE.items() if re.match(magic, head, re.DOTALL)), None)


def _members(source: _Source) -> Iterator[bytes]:
    """Files may have been joined, in any mixture of formats, and padded with zeros."""
    name = None
    while head := source.head():
        previous, name = name, _readable_format(head)
        if name is None:
            raise FormatError(f"its {previous} data is followed by bytes that are damaged, or not compressed")
        yield from _member(name, source)
        source.skip_zeros()


def _member(name: str, source: _Source) -> Iterator[bytes]:
    try:
        decompressor, damage = _decompressor(name)
    except ImportError as error:
        raise FormatError(f"this is {name} data, which this Python cannot read: {error}") from None
    data = b""
    while not decompressor.eof:
        try:
            output = decompressor.decompress(data, _OUTPUT_SIZE)
        except damage as error:
            hint = "; pipe it in from lxa -dc -D MODEL" if getattr(error, "model_id", None) else ""
            raise FormatError(f"its {name} data cannot be decompressed: {error}{hint}") from None
        # zlib hands back the input that it had no room for.
        data = getattr(decompressor, "unconsumed_tail", b"")
        if output:
            yield output
        elif not (decompressor.eof or data or (data := source.read())):
            raise FormatError(f"its {name} data is cut short")
    source.held = decompressor.unused_data


def _decompressor(name: str) -> tuple[Any, type[Exception]]:
    """Return an object like `lzma.LZMADecompressor`, and what it raises for bad data."""
    match name:
        case "lxa":
            from lexattr._io.streams import Decompressor

            return Decompressor(), LexattrError
        case "gzip":
            return zlib.decompressobj(16 + zlib.MAX_WBITS), zlib.error
        case "bzip2":
            import bz2

            return bz2.BZ2Decompressor(), OSError
        case "xz":
            import lzma

            return lzma.LZMADecompressor(), lzma.LZMAError
    for module_name in ZSTD_MODULES:
        with suppress(ImportError):
            module = importlib.import_module(module_name)
            if module_name == "zstandard":
                return _Zstandard(module.ZstdDecompressor(max_window_size=1 << _ZSTD_WINDOW_BITS)), module.ZstdError
            return module.ZstdDecompressor(None, {_ZSTD_WINDOW_OPTION: _ZSTD_WINDOW_BITS}), module.ZstdError
    raise ImportError("pip install zstandard, or pipe it in from zstd -dc")


class _Zstandard:
    """The zstandard package cannot limit its output, so it is given little input at a time."""

    _STEP = 1 << 10

    def __init__(self, decompressor: Any) -> None:
        self._stream = decompressor.decompressobj()
        self.unconsumed_tail = self.unused_data = b""
        self.eof = False

    def decompress(self, data: bytes, max_length: int) -> bytes:
        output: bytes = self._stream.decompress(data[: self._STEP])
        self.unconsumed_tail, self.eof = data[self._STEP :], self._stream.eof
        if self.eof:
            self.unused_data = self._stream.unused_data + self.unconsumed_tail
        return output
