"""Bytes in, bytes out."""

import io
from typing import TYPE_CHECKING

from lexattr import _backend
from lexattr._errors import BytesLike, as_bytes
from lexattr._frames.coders import Decoding, Encoding, choose_encoding
from lexattr._frames.reader import Reader
from lexattr._frames.writer import Writer
from lexattr._support.binary import Joined
from lexattr._support.public import public
from lexattr.methods._codec import Method

if TYPE_CHECKING:
    from lexattr._models.model import Model, Models


@public
def compress(
    data: BytesLike,
    level: int = 6,
    *,
    method: str | Method | None = None,
    model: "Model | None" = None,
    threads: int = 1,
    long: bool | int = False,
) -> bytes:
    """Return one frame that holds the data.

    `level` runs from 1, the fastest, to 9, the smallest. `method` is a name, or options from `lexattr.methods`;
    without one, levels 1 and 2 are phrase and the others mix. With a `model`, the model's method and level apply.
    `threads` blocks are coded at once, 0 meaning one a core; the result does not depend on it.

    With `long`, a block may copy from the 128 MiB before it, or, given a number, from 2 to that power. A reader then
    holds that window, and a seek or damage affects the blocks that depend on one another.
    """
    return write_frame(as_bytes(data), choose_encoding(method, level, model, long), threads)


@public
def decompress(
    data: BytesLike,
    *,
    model: "Models | None" = None,
    max_output: int | None = None,
    memlimit: int | None = None,
    threads: int = 1,
) -> bytes:
    """Return the content of one or more frames.

    `model` is a model or several, of which each frame uses the one that it names.

    Raises LexattrError if the data is damaged, cut short or followed by anything but zeros, if it needs another model,
    if the content is longer than `max_output`, or if a block needs more than `memlimit` bytes (4 GiB by default).
    """
    reader = Reader(io.BytesIO(as_bytes(data)), Decoding(model, memlimit), threads, max_output)
    output = _backend.common.joining.Joiner()
    try:
        while (block := reader.read_block()) is not None:
            output.add(block)
            del block  # It must not lie beside the next block's tables.
    finally:
        reader.stop()
    return output.finish()


def write_frame(data: bytes, encoding: Encoding, threads: int = 1) -> bytes:
    output = Joined()
    writer = Writer(encoding, threads, output.add)
    try:
        writer.write(data)
        writer.end_frame()
    finally:
        writer.stop()
    return output.getvalue()
