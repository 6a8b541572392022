"""Bytes in, bytes out."""

from collections.abc import Iterator

from lexattr._errors import BytesLike, LexattrError, as_bytes
from lexattr._frame import CHECKSUM_SIZE, BlockHeader, FrameHeader, unwrap_block, wrap_block
from lexattr.methods._codec import BLOCK_HEAD_SIZE, BlockCoder, Method
from lexattr.methods._registry import NUMBERS, choose_codec, stored_codec


def split_blocks(data: bytes, coder: BlockCoder) -> Iterator[tuple[bytes, bool]]:
    """Yield each block, and whether it is the last."""
    start, last = 0, False
    while not last:
        end = start + coder.block_size(data[start : start + BLOCK_HEAD_SIZE])
        last = end >= len(data)
        yield data[start:end], last
        start = end


def compress(data: BytesLike, level: int = 6, *, method: str | Method = "mix") -> bytes:
    """Return one frame that holds the data."""
    codec = choose_codec(method, level)
    frame = FrameHeader(NUMBERS[codec.name], codec.setting())
    parts = [frame.to_bytes()]
    for index, (block, last) in enumerate(split_blocks(as_bytes(data), codec)):
        parts.append(wrap_block(frame, index, block, block and codec.encode(block), last))
    return b"".join(parts)


def decompress(data: BytesLike) -> bytes:
    """Return the content of one frame."""
    data = as_bytes(data)
    frame = FrameHeader.parse(data)
    if frame is None:
        raise LexattrError("the data ends inside a frame header")
    codec = stored_codec(frame.method, frame.setting)
    position = len(frame.to_bytes())
    blocks: list[bytes] = []
    while header := BlockHeader.parse(data[position : position + 7]):
        start = position + len(header.to_bytes())
        position = start + header.payload_size + CHECKSUM_SIZE
        if position > len(data):
            break
        blocks.append(unwrap_block(frame, len(blocks), header, data[start:position], codec))
        if header.last:
            return b"".join(blocks)
    raise LexattrError(f"the data ends inside block {len(blocks)}")
