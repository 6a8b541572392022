"""Helpers for the tests of frames, streams, files and lxa."""

import io
import os
import subprocess
import sys
import time
from pathlib import Path

import lexattr
from lexattr._frames import writer
from lexattr._frames.scanner import Scanner
from lexattr.methods._registry import choose_codec

# The same switch that gives Hypothesis more examples runs these tests at full size.
THOROUGH = os.environ.get("HYPOTHESIS_PROFILE") == "thorough"
# Only a test that has already failed waits this long. No result depends on it.
HANG_SECONDS = 1800
ROOT = Path(__file__).parents[1]
LXA = [sys.executable, "-m", "lexattr._commands.lxa.main"]
ENVIRONMENT = {**os.environ, "PYTHONPATH": str(Path(lexattr.__file__).parents[1])}


def chant(size):
    """Text so repetitive that every method codes it, rather than stores it, from a few dozen bytes up."""
    return (b"la " * size)[:size]


def use_small_blocks(monkeypatch, method, size):
    monkeypatch.setattr(writer, "BLOCK_HEAD_SIZE", min(size, writer.BLOCK_HEAD_SIZE))
    monkeypatch.setattr(type(choose_codec(method)), "block_size", lambda self, head: size)


def frame_of(blocks, **options):
    compressor = lexattr.Compressor(**options)
    parts = [compressor.compress(block, compressor.FLUSH_BLOCK) for block in blocks[:-1]]
    return [*parts, compressor.compress(blocks[-1], compressor.FLUSH_FRAME)]


def headers(data):
    scanner, found = Scanner(io.BytesIO(data)), []
    while header := scanner.header():
        found.append(header)
        scanner.advance(header)
    return found


def flipped(data, bit):
    changed = bytearray(data)
    changed[bit // 8] ^= 1 << bit % 8
    return bytes(changed)


def read_as_file(data, **options):
    with lexattr.open(io.BytesIO(data), **options) as file:
        return file.read()


def read_in_pieces(data, size=1, **options):
    """Decode every frame with Decompressors, as their users do."""
    decompressor, output = lexattr.Decompressor(**options), b""
    for start in range(0, len(data), size):
        piece = data[start : start + size]
        while piece:
            if decompressor.eof:
                decompressor = lexattr.Decompressor(**options)
            output += decompressor.decompress(piece)
            piece = decompressor.unused_data
    if not decompressor.eof:
        raise lexattr.LexattrError("the data is cut short")
    return output


READERS = (lexattr.decompress, read_as_file, read_in_pieces)


def wait_until(condition):
    """Return False if it has still not come true when a test counts as hung."""
    deadline = time.monotonic() + HANG_SECONDS
    while not condition():
        if time.monotonic() > deadline:
            return False
        time.sleep(0.001)
    return True


def run(command, data=b"", **options):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "env": ENVIRONMENT, **options}
    options.setdefault("timeout", HANG_SECONDS)
    result = (
        subprocess.run(command, **options) if "stdin" in options else subprocess.run(command, input=data, **options)
    )
    assert b"Traceback" not in (result.stderr or b""), result.stderr.decode()
    return result


class Pipe:
    """A source that cannot seek, and gives a few bytes a call."""

    def __init__(self, data):
        self.file = io.BytesIO(data)

    def read(self, size):
        return self.file.read(min(size, 7))
