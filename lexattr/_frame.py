"""The bytes of a frame: its header, and blocks that each carry their sizes and a checksum."""

import zlib
from typing import NamedTuple

from lexattr._errors import LexattrError
from lexattr.methods._codec import BlockCoder

MAGIC = b"\xabLX"
VERSION = 1
MODEL_ID_SIZE = 8
CHECKSUM_SIZE = 4

_HAS_MODEL = 0x10
_METHOD_MASK = 0x0F
_FIXED_HEADER_SIZE = len(MAGIC) + 2

_WIDTH_MASK = 0x03
_LAST = 0x04
_CHECK_SHIFT = 3
_CRC5_POLYNOMIAL = 0x14


class FrameHeader(NamedTuple):
    method: int
    setting: int
    model_id: bytes = b""

    def to_bytes(self) -> bytes:
        descriptor = VERSION << 5 | (_HAS_MODEL if self.model_id else 0) | self.method
        return MAGIC + bytes([descriptor, self.setting]) + self.model_id

    @classmethod
    def parse(cls, data: bytes) -> "FrameHeader | None":
        """Read the header that `data` starts with, or return None if more bytes are needed."""
        if not MAGIC.startswith(data[: len(MAGIC)]):
            raise LexattrError("not lexattr data: the magic number is wrong")
        if len(data) < _FIXED_HEADER_SIZE:
            return None
        descriptor, setting = data[len(MAGIC) : _FIXED_HEADER_SIZE]
        if descriptor >> 5 != VERSION:
            raise LexattrError(f"unknown format version {descriptor >> 5}: damaged, or needs a newer lexattr")
        end = _FIXED_HEADER_SIZE + (MODEL_ID_SIZE if descriptor & _HAS_MODEL else 0)
        return cls(descriptor & _METHOD_MASK, setting, data[_FIXED_HEADER_SIZE:end]) if len(data) >= end else None


class BlockHeader(NamedTuple):
    """A block whose payload is as long as its content is stored. Only a frame's last block may be empty."""

    size: int
    payload_size: int
    last: bool

    def to_bytes(self) -> bytes:
        width = max(1, ((self.size - 1).bit_length() + 7) // 8) if self.size else 0
        flags = width | (_LAST if self.last else 0)
        sizes = b"".join((size - 1).to_bytes(width, "little") for size in (self.size, self.payload_size) if width)
        # A seek trusts these sizes without reading the block, so they have a check of their own.
        return bytes([_crc5(bytes([flags]) + sizes) << _CHECK_SHIFT | flags]) + sizes

    @classmethod
    def parse(cls, data: bytes) -> "BlockHeader | None":
        """Read the header that `data` starts with, or return None if more bytes are needed."""
        if not data or len(data) < 1 + 2 * (width := data[0] & _WIDTH_MASK):
            return None
        size, payload_size = (int.from_bytes(data[at : at + width], "little") + (width > 0) for at in (1, 1 + width))
        header = cls(size, payload_size, bool(data[0] & _LAST))
        if payload_size > size or not (size or header.last) or not data.startswith(header.to_bytes()):
            raise LexattrError("its header is damaged")
        return header


def _crc5(data: bytes) -> int:
    remainder = 0x1F
    for byte in data:
        remainder ^= byte
        for _ in range(8):
            remainder = remainder >> 1 ^ (_CRC5_POLYNOMIAL if remainder & 1 else 0)
    return remainder


def _checksum(frame: FrameHeader, header: BlockHeader, index: int, block: bytes) -> bytes:
    # The index makes a block that was dropped, repeated or moved an error.
    checksum = zlib.crc32(block, zlib.crc32(frame.to_bytes() + header.to_bytes())) + index
    return (checksum & 0xFFFFFFFF).to_bytes(CHECKSUM_SIZE, "little")


def wrap_block(frame: FrameHeader, index: int, block: bytes, payload: bytes, last: bool) -> bytes:
    """Return a block as the frame holds it: header, payload, checksum."""
    if not 0 < len(payload) < len(block):
        payload = block
    header = BlockHeader(len(block), len(payload), last)
    return header.to_bytes() + payload + _checksum(frame, header, index, block)


def unwrap_block(frame: FrameHeader, index: int, header: BlockHeader, body: bytes, coder: BlockCoder) -> bytes:
    """Return the content of a block, given the payload and checksum that follow its header."""
    payload, checksum = body[:-CHECKSUM_SIZE], body[-CHECKSUM_SIZE:]
    block = payload if header.payload_size == header.size else coder.decode(payload, header.size)
    if len(block) != header.size or checksum != _checksum(frame, header, index, block):
        raise LexattrError("its checksum does not match")
    return block
