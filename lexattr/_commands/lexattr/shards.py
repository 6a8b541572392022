"""Writes records again as they were saved, compressed as the name of the output says."""

import codecs
import importlib
import os
import sys
import zlib
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from lexattr._commands.lexattr.compressed import ZSTD_MODULES, without_suffixes
from lexattr._commands.lexattr.named_files import check_output, identity, without_standard_output
from lexattr._commands.lexattr.records.findings import MARK
from lexattr._commands.lexattr.records.reader import RecordFile
from lexattr._commands.lexattr.samples import list_files
from lexattr._commands.lexattr.text_input import STANDARD_INPUT, display_name
from lexattr._support.atomic import atomic_write

STANDARD_OUTPUT = "-"
COMPRESSIONS = ("lxa", "gz", "bz2", "xz", "zst", "none")

# Under these names, plain text would be taken for something else.
_UNWRITABLE = (".7z", ".arrow", ".br", ".lz", ".lz4", ".lzma", ".parquet", ".sz", ".tar", ".tgz", ".xlsx", ".z", ".zip")
# ZSTD_c_compressionLevel and ZSTD_c_checksumFlag, for which each module has its own name.
_ZSTD_LEVEL_OPTION, _ZSTD_CHECKSUM_OPTION = 100, 201


class Shard:
    """One output. It takes the encoding and the heading of its first file, and the others must agree with them."""

    def __init__(self, write: Callable[[bytes], object]) -> None:
        self._write = write
        self._first: RecordFile | None = None
        self._last: RecordFile | None = None
        self._encoder = codecs.getincrementalencoder("utf-8")()
        self._line_is_open = False

    def start(self, records: RecordFile) -> None:
        """Call it, as often as is convenient, once a file has given a record or a heading."""
        if records is self._last:
            return
        self._last = records
        if self._first:
            _check_alike(self._first, records)
            return
        self._first = records
        self._encoder = codecs.getincrementalencoder(records.form.encoding)()
        self._write(self._encoder.encode(MARK * records.form.byte_order_mark))
        if records.heading and records.heading.saved:
            self.add(records.heading.saved)

    def add(self, saved: str) -> None:
        # The last line of a file may have no end.
        self._write(self._encoder.encode("\n" + saved if self._line_is_open else saved, final=True))
        self._line_is_open = saved[-1] not in "\r\n"


def plan_outputs(
    given: Sequence[str], output: str, force: bool, model: str, compression: str | None
) -> dict[str, list[str]]:
    """Return the inputs of each output. In a folder, each has its own, under the name that it has in its folder."""
    plan: dict[str, list[str]] = {}
    in_folder = output.endswith((os.sep, "/")) or (os.path.isdir(output) and output != STANDARD_OUTPUT)
    if compression and not in_folder:
        raise ValueError("--compress is for -o FOLDER/; a single output is compressed as its name says")
    for name in given or [STANDARD_INPUT]:
        for path in list_files([name]):
            if in_folder and path == STANDARD_INPUT:
                raise ValueError(f"standard input has no name to take in {output}; give -o the name of a file")
            inner = os.path.basename(path) if path == name else os.path.relpath(path, name)
            if compression:
                inner = without_suffixes(inner) + ("" if compression == "none" else f".{compression}")
            target = os.path.join(output, inner) if in_folder else output
            if in_folder and target in plan:
                raise ValueError(f"{plan[target][0]} and {path} would both be written to {target}")
            plan.setdefault(target, []).append(path)
    paths = [*without_standard_output([model]), *(path for group in plan.values() for path in group)]
    inputs = {identity(path): path for path in paths}
    if output == STANDARD_OUTPUT:
        return plan
    for target in plan:
        _compressors(target, None, 1)
        if in_folder:
            os.makedirs(os.path.dirname(target), exist_ok=True)
        same = inputs.get(identity(target)) if os.path.exists(target) else None
        check_output(target, force, [same] if same else [])
    return plan


@contextmanager
def open_shard(path: str, force: bool, level: int | None, threads: int) -> Iterator[Shard]:
    """A file appears only when it is complete."""
    if path == STANDARD_OUTPUT:
        # A closed standard output has been replaced by one that takes only text.
        yield Shard(sys.stdout.buffer.write if hasattr(sys.stdout, "buffer") else len)
        return
    compressors = _compressors(path, level, threads)
    with atomic_write(path, overwrite=force) as file:

        def write(data: bytes, first: int = 0) -> None:
            for compressor in compressors[first:]:
                data = compressor.compress(data)
            file.write(data)

        yield Shard(write)
        for following, compressor in enumerate(compressors, 1):
            write(compressor.flush(), following)


def _check_alike(first: RecordFile, other: RecordFile) -> None:
    columns = [each.heading and (each.heading.columns, each.heading.delimiter) for each in (first, other)]
    if first.form.encoding != other.form.encoding or columns[0] != columns[1]:
        difference = "columns or delimiters" if columns[0] != columns[1] else "encodings"
        raise ValueError(
            f"{display_name(first.path)} and {display_name(other.path)} have different {difference}, so they cannot "
            "share an output; use -o FOLDER/"
        )


def _compressors(path: str, level: int | None, threads: int) -> list[Any]:
    """Return an object like `lzma.LZMACompressor` for each suffix, innermost first."""
    stem = without_suffixes(path)
    if stem.lower().endswith(_UNWRITABLE):
        raise ValueError(f"{path}: that format cannot be written; use .lxa, .gz, .bz2, .xz, .zst, or plain text")
    return [_compressor(path, suffix, level, threads) for suffix in path[len(stem) :].lower().split(".")[1:]]


def _compressor(path: str, suffix: str, level: int | None, threads: int) -> Any:
    """Without a level, each format takes the one that its own command does."""
    match suffix:
        case "lxa":
            from lexattr._io.streams import Compressor

            return Compressor(level or 6, threads=threads)
        case "gz" | "bgz":
            return zlib.compressobj(level or 6, wbits=16 + zlib.MAX_WBITS)
        case "bz2":
            import bz2

            return bz2.BZ2Compressor(level or 9)
        case "xz":
            import lzma

            return lzma.LZMACompressor(preset=level or 6)
    for module_name in ZSTD_MODULES:
        with suppress(ImportError):
            module = importlib.import_module(module_name)
            if module_name == "zstandard":
                return module.ZstdCompressor(level or 3, write_checksum=True).compressobj()
            options = {_ZSTD_LEVEL_OPTION: level or 3, _ZSTD_CHECKSUM_OPTION: 1}
            return module.ZstdCompressor(options) if module_name == "pyzstd" else module.ZstdCompressor(None, options)
    raise ValueError(f"{path}: this Python cannot write zstd; pip install zstandard, or pipe the output to zstd")
