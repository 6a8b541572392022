"""Blocks that depend on earlier ones: `long` beside zstd's, flushes beside zlib's, and tar members beside lzma.

Times are the processor's, on one thread.
"""

import argparse
import io
import lzma
import random
import sys
import tarfile
import time
import zlib
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import lexattr
from benchmarks.common import Result, corpus, print_table

ORIGINAL_SIZE = 3_000_000
MEMBER_SIZE = 6_000_000
FLUSHED_SIZE = 600_000
_WORDS = (b"very ", b"the ", b"X", b"1984")


def clocked(function: Callable[[], Result]) -> tuple[Result, float]:
    start = time.process_time()
    return function(), time.process_time() - start


def check(restored: bytes, data: bytes) -> None:
    if restored != data:
        sys.exit("the round trip gave other bytes")


def edited(text: bytes, spacing: int, generator: random.Random) -> bytes:
    """Delete up to 7 bytes, insert a word, or both, every `spacing` bytes on average."""
    parts, at = [], 0
    while at < len(text):
        end, kind = at + generator.randrange(1, 2 * spacing), generator.randrange(3)
        parts += [text[at:end], generator.choice(_WORDS) if kind else b""]
        at = end + (generator.randrange(1, 8) if kind < 2 else 0)
    return b"".join(parts)


def repeated_texts() -> Iterator[tuple[str, bytes]]:
    text, generator = corpus("english/gibbon.txt").read_bytes()[:ORIGINAL_SIZE], random.Random(0)
    yield "Once", text
    yield "Six times", text * 6
    for spacing in (5000, 1000):
        copies = [edited(text, spacing, generator) for _ in range(5)]
        yield f"Each copy edited every {spacing:,} bytes", b"".join([text, *copies])
    versions = [text]
    for _ in range(5):
        versions.append(edited(versions[-1], 5000, generator))
    yield "Each the one before, edited every 5,000 bytes", b"".join(versions)


def zstd_long(data: bytes, level: int) -> int:
    import zstandard

    options = zstandard.ZstdCompressionParameters.from_level(level, window_log=27, enable_ldm=True)
    packed = zstandard.ZstdCompressor(compression_params=options).compress(data)
    check(zstandard.decompress(packed), data)
    return len(packed)


def show_long(levels: Sequence[int]) -> None:
    """The first row is without `long`."""
    rows: list[list[str]] = []
    once: list[int] = []
    for name, data in repeated_texts():
        sizes = []
        for level in levels:
            packed = lexattr.compress(data, level, long=bool(once))
            check(lexattr.decompress(packed), data)
            sizes.append(len(packed))
        sizes += [zstd_long(data, 3), zstd_long(data, 19)]
        cells = [f"{size:,} ({size / first - 1:+.1%})" for size, first in zip(sizes, once, strict=False)]
        rows.append([name, *(cells or (f"{size:,}" for size in sizes))])
        once = once or sizes
    print_table(["Bytes", *(f"Level {level}" for level in levels), "`zstd -3 --long`", "`zstd -19 --long`"], rows)


def flushed_texts() -> Iterator[tuple[str, list[bytes]]]:
    def lines_of(name: str) -> list[bytes]:
        return corpus(name).read_bytes()[:FLUSHED_SIZE].splitlines(keepends=True)

    log, generator = corpus("formats/app-loghub.log").read_bytes(), random.Random(0)
    yield "app-loghub.log", log.splitlines(keepends=True)
    yield "Its lines' last 20 bytes", [line[-20:] for line in log.splitlines(keepends=True)[::4]]
    yield "A counter and a status", [b"%d %s\n" % (n, generator.choice([b"ok", b"ok", b"busy"])) for n in range(5000)]
    yield "One line again and again", [b"ok\n"] * 5000
    yield "Random hex", [generator.randbytes(16).hex().encode() + b"\n" for _ in range(5000)]
    yield "alice29.txt", lines_of("canterbury/alice29.txt")
    yield "docs-c4.jsonl", lines_of("formats/docs-c4.jsonl")
    for size in (30_000, 70_000):
        yield f"The log, by {size // 1000} KB", [log[at : at + size] for at in range(0, FLUSHED_SIZE, size)]


def flush_each(lines: list[bytes], level: int) -> tuple[int, float, float]:
    """Return the size, and the seconds taken each way. Each line must be readable as soon as it is flushed."""
    compressor, decompressor = lexattr.Compressor(level), lexattr.Decompressor()
    parts, writing = clocked(lambda: [compressor.compress(line, compressor.FLUSH_BLOCK) for line in lines])
    same, reading = clocked(lambda: list(map(decompressor.decompress, parts)) == lines)
    if not same:
        sys.exit("a line was not readable once flushed")
    return sum(map(len, parts)) + len(compressor.flush()), writing, reading


def zlib_flush_each(lines: list[bytes]) -> tuple[int, float, float]:
    compressor, decompressor = zlib.compressobj(9), zlib.decompressobj()
    parts, writing = clocked(
        lambda: [compressor.compress(line) + compressor.flush(zlib.Z_SYNC_FLUSH) for line in lines]
    )
    restored, reading = clocked(lambda: b"".join(map(decompressor.decompress, parts)))
    check(restored, b"".join(lines))
    return sum(map(len, parts)) + len(compressor.flush()), writing, reading


def show_flushes(levels: Sequence[int]) -> None:
    sizes, times = [], []
    for name, lines in flushed_texts():
        peer, ours = zlib_flush_each(lines), [flush_each(lines, level) for level in levels]
        ratios = (f"{size / peer[0]:.2f}" for size, _, _ in ours)
        sizes.append([name, f"{sum(map(len, lines)) // len(lines):,}", f"{peer[0]:,}", *ratios])
        each = 1e6 / len(lines)
        times.append(
            [name, *(f"{each * writing:,.0f}, {each * reading:,.0f}" for _, writing, reading in (peer, *ours))]
        )
    names = [f"Level {level}" for level in levels]
    print_table(["Size over zlib's", "Bytes a flush", "zlib 9, in bytes", *names], sizes)
    print_table(["Microseconds a flush: writing, reading", "zlib 9", *names], times)


def show_history(levels: Sequence[int]) -> None:
    """The same lines are written after more and more others."""
    lines, rows = corpus("formats/app-loghub.log").read_bytes().splitlines(keepends=True)[::10], []
    for level in levels:
        compressor = lexattr.Compressor(level)

        def write(compressor: lexattr.Compressor = compressor) -> None:
            for line in lines:
                compressor.compress(line, compressor.FLUSH_BLOCK)

        seconds = [clocked(write)[1] for _ in range(8)]
        rows.append([f"Level {level}", *(f"{1e6 * seconds[turn] / len(lines):.0f}" for turn in (0, 1, 3, 7))])
    print_table(["Microseconds a flush", *(f"After {turn * len(lines):,}" for turn in (0, 1, 3, 7))], rows)


def show_members(levels: Sequence[int]) -> None:
    text, plain = corpus("english/novels.txt").read_bytes(), io.BytesIO()
    members = {str(number): text[number * MEMBER_SIZE :][:MEMBER_SIZE] for number in range(4)}
    with tarfile.open(fileobj=plain, mode="w") as archive:
        for name, content in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            archive.addfile(member, io.BytesIO(content))

    def read(opener: Callable[[io.BytesIO], Any], packed: bytes) -> None:
        with opener(io.BytesIO(packed)) as file, tarfile.open(fileobj=file, mode="r:") as archive:
            for name in "3021":
                check(archive.extractfile(name).read(), members[name])

    def row(name: str, packed: bytes, opener: Callable[..., Any], decompress: Callable[[bytes], bytes]) -> list[Any]:
        return [name, clocked(lambda: read(opener, packed))[1], clocked(lambda: decompress(packed))[1]]

    data = plain.getvalue()
    rows = [row("lzma 1", lzma.compress(data, preset=1), lzma.open, lzma.decompress)]
    rows += [row(f"Level {level}", lexattr.compress(data, level), lexattr.open, lexattr.decompress) for level in levels]
    print_table(
        ["Four members, out of order", "Seconds", "Over lzma", "Over decoding it once"],
        ([name, f"{taken:.2f}", f"{taken / rows[0][1]:.2f}", f"{taken / whole:.2f}"] for name, taken, whole in rows),
    )


PARTS = {"long": show_long, "flushes": show_flushes, "history": show_history, "members": show_members}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--levels", nargs="+", type=int, default=[2, 6, 9])
    arguments = parser.parse_args()
    for part in arguments.only:
        PARTS[part](arguments.levels)


if __name__ == "__main__":
    main()
