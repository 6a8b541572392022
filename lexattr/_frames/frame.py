"""The bytes of a frame: a run of blocks, each a header, a payload and a checksum.

Every header names the method and the block's place in the frame, so any block decodes though all others are lost.
"""

from typing import NamedTuple

from lexattr import _backend
from lexattr._errors import LexattrError, in_context
from lexattr.methods._codec import BlockCoder

MARKER = b"\xabL"
MAGIC = MARKER + b"X"
CONTINUATION = MARKER + b"C"
# Any number of these may follow a frame.
PADDING = b"\0"
VERSION = 1
MODEL_ID_SIZE = 8
OFFSET_SIZE = 6
CHECKSUM_SIZE = 4
MIN_HEADER_SIZE = len(MAGIC) + 3
MAX_HEADER_SIZE = MIN_HEADER_SIZE + MODEL_ID_SIZE + OFFSET_SIZE + 6

_DESCRIPTOR = len(MAGIC)
_VERSION_SHIFT = 5
_HAS_MODEL = 0x10
_METHOD_MASK = 0x0F

_CHECK_SHIFT = 3
_LAST = 0x04
_WIDTH_MASK = 0x03
_CRC5_POLYNOMIAL = 0x14

WRONG_MAGIC = "this is not lexattr data (the magic number is wrong)"
_OTHER_FORMATS = {
    b"\x1f\x8b": "a gzip",
    b"\xfd7zXZ\0": "an xz",
    b"\x28\xb5\x2f\xfd": "a zstd",
    b"BZh": "a bzip2",
    b"\x04\x22\x4d\x18": "an lz4",
    b"PK\x03\x04": "a zip",
    b"7z\xbc\xaf\x27\x1c": "a 7z",
    MARKER + b"MF": "a model",
}


class FrameHeader(NamedTuple):
    """What all the blocks of a frame share."""

    method: int
    setting: int
    model_id: bytes = b""

    def header_start(self, offset: int) -> bytes:
        """Return what comes before the flags in the header of the block at this offset."""
        descriptor = VERSION << _VERSION_SHIFT | (_HAS_MODEL if self.model_id else 0) | self.method
        shared = bytes([descriptor, self.setting]) + self.model_id
        return CONTINUATION + shared + offset.to_bytes(OFFSET_SIZE, "little") if offset else MAGIC + shared


class BlockHeader(NamedTuple):
    """`offset` counts the content before this block in its frame. Only a frame's last block may be empty."""

    frame: FrameHeader
    offset: int
    size: int
    payload_size: int
    last: bool

    @property
    def stored(self) -> bool:
        return self.payload_size == self.size

    @property
    def body_size(self) -> int:
        return self.payload_size + CHECKSUM_SIZE

    def start_of_successor(self) -> bytes:
        """Return the header of the frame's next block, as far as this one decides it."""
        return self.frame.header_start((self.offset + self.size) % (1 << 8 * OFFSET_SIZE))

    def to_bytes(self) -> bytes:
        start = self.frame.header_start(self.offset)
        width = max(1, ((self.size - 1).bit_length() + 7) // 8) if self.size else 0
        flags = width | (_LAST if self.last else 0)
        sizes = b"".join((size - 1).to_bytes(width, "little") for size in (self.size, self.payload_size) if width)
        # A seek trusts the sizes without decoding the block, so the header has a check of its own.
        return start + bytes([_crc5(start + bytes([flags]) + sizes) << _CHECK_SHIFT | flags]) + sizes


def other_format(data: bytes) -> str | None:
    """Return the name, with its article, of the format that the first MIN_HEADER_SIZE bytes announce."""
    return next((name for magic, name in _OTHER_FORMATS.items() if data.startswith(magic)), None)


def header_size(data: bytes) -> int:
    """Return the size of the header that `data` starts with, or, if that is more than it has, a lower bound."""
    if not any(magic.startswith(data[: len(magic)]) for magic in (MAGIC, CONTINUATION)):
        if name := other_format(data):
            raise LexattrError(f"this is {name} file, not data that lexattr compressed")
        if any(magic.startswith(data) for magic in _OTHER_FORMATS):
            return MIN_HEADER_SIZE
        raise LexattrError(WRONG_MAGIC)
    if len(data) <= _DESCRIPTOR:
        return MIN_HEADER_SIZE
    if (version := data[_DESCRIPTOR] >> _VERSION_SHIFT) != VERSION:
        raise LexattrError(f"unknown format version {version}: the data is damaged, or needs a newer lexattr")
    flags_at = _field_starts(data)[1]
    return flags_at + 1 + (2 * (data[flags_at] & _WIDTH_MASK) if len(data) > flags_at else 0)


def parse_header(data: bytes) -> BlockHeader:
    """Read a header, given exactly its `header_size` bytes."""
    offset_at, flags_at = _field_starts(data)
    frame = FrameHeader(data[_DESCRIPTOR] & _METHOD_MASK, data[_DESCRIPTOR + 1], data[_DESCRIPTOR + 2 : offset_at])
    width = data[flags_at] & _WIDTH_MASK
    size, payload_size = (
        int.from_bytes(data[at : at + width], "little") + (width > 0) for at in (flags_at + 1, flags_at + 1 + width)
    )
    offset = int.from_bytes(data[offset_at:flags_at], "little")
    header = BlockHeader(frame, offset, size, payload_size, bool(data[flags_at] & _LAST))
    if payload_size > size or not (size or header.last) or data != header.to_bytes():
        raise LexattrError("its header is damaged")
    return header


def is_worth_coding(block: bytes, payload: bytes) -> bool:
    return 0 < len(payload) < len(block)


def wrap_block(frame: FrameHeader, offset: int, block: bytes, payload: bytes, last: bool) -> bytes:
    """Return a block as the frame holds it: stored, if the payload is no gain."""
    if not is_worth_coding(block, payload):
        payload = block
    header = BlockHeader(frame, offset, len(block), len(payload), last)
    return b"".join([header.to_bytes(), payload, checksum_of(header, block)])


def unwrap_block(header: BlockHeader, payload: bytes, checksum: bytes, coder: BlockCoder) -> bytes:
    """Return the content of a block, given what follows its header."""
    try:
        block = payload if header.stored else coder.decode(payload, header.size)
    except LexattrError as error:
        raise in_context("it is damaged", error) from None
    if len(block) != header.size or checksum != checksum_of(header, block):
        raise LexattrError("it is damaged: the checksum does not match")
    return block


def checksum_of(header: BlockHeader, block: bytes) -> bytes:
    # Over the content, not the payload, so that it also catches a decoder that strays from its encoder.
    crc32 = _backend.common.checksum.crc32
    return crc32(block, crc32(header.to_bytes())).to_bytes(CHECKSUM_SIZE, "little")


def _field_starts(data: bytes) -> tuple[int, int]:
    """Return where a header's offset and its flags are."""
    offset_at = _DESCRIPTOR + 2 + (MODEL_ID_SIZE if data[_DESCRIPTOR] & _HAS_MODEL else 0)
    return offset_at, offset_at + (OFFSET_SIZE if data.startswith(CONTINUATION) else 0)


def _crc5_of_byte(remainder: int) -> int:
    for _ in range(8):
        remainder = remainder >> 1 ^ (_CRC5_POLYNOMIAL if remainder & 1 else 0)
    return remainder


_CRC5_TABLE = bytes(map(_crc5_of_byte, range(256)))


def _crc5(data: bytes) -> int:
    remainder = 0x1F
    for byte in data:
        remainder = _CRC5_TABLE[remainder ^ byte]
    return remainder
