"""The bytes of a frame: a run of blocks, each a header, a payload and a checksum.

A header names the method and the block's place in the frame, so a block decodes though all others are lost, unless it
says that it depends on them. One that continues a chain may leave out all that follows from the one before.
"""

from typing import NamedTuple

from lexattr import _backend
from lexattr._errors import LexattrError
from lexattr._frames import brief

MARKER = b"\xabL"
MAGIC = MARKER + b"X"
CONTINUATION = MARKER + b"C"
# Any number of these may follow a frame.
PADDING = b"\0"
# A header has the second version only if it has a window or a coding.
VERSION, DEPENDENT_VERSION = 1, 2
MODEL_ID_SIZE = 8
OFFSET_SIZE = 6
CHECKSUM_SIZE = 4
MIN_HEADER_SIZE = len(MAGIC) + 3
_REACH_SIZE = 4
_DEPENDENCE_SIZE = 2 + _REACH_SIZE
MAX_HEADER_SIZE = MIN_HEADER_SIZE + MODEL_ID_SIZE + OFFSET_SIZE + _DEPENDENCE_SIZE + 6

WINDOW_BITS = range(10, 32)
LONGEST_CHAINED_BLOCK = 1 << 16
LONGEST_CHAIN = 1 << 22
# The codings of a payload. The higher ones are those of `chained_coding`.
ALONE, COPIES = 0, 1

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

    def header_start(self, offset: int, version: int) -> bytes:
        """Return the header of the block at this offset, up to that field."""
        descriptor = version << _VERSION_SHIFT | (_HAS_MODEL if self.model_id else 0) | self.method
        shared = bytes([descriptor, self.setting]) + self.model_id
        return CONTINUATION + shared + offset.to_bytes(OFFSET_SIZE, "little") if offset else MAGIC + shared


class BlockHeader(NamedTuple):
    """`offset` counts the content before this block in its frame. Only a frame's last block may be empty.

    A block depends on no content but the `reach` bytes before it.
    """

    frame: FrameHeader
    offset: int
    size: int
    payload_size: int
    last: bool
    window_bits: int = 0
    coding: int = ALONE
    reach: int = 0
    brief: bool = False

    @property
    def window(self) -> int:
        return 1 << self.window_bits if self.window_bits else 0

    @property
    def chained(self) -> bool:
        return self.coding > COPIES

    @property
    def recipe(self) -> int:
        """That of its chain, or 0."""
        return self.coding >> 1

    @property
    def packed(self) -> bool:
        """Whether it is in a chain, but its payload is a message of the frame's model."""
        return self.coding > COPIES and self.coding & 1 == 1

    @property
    def stored(self) -> bool:
        return self.payload_size == self.size

    @property
    def body_size(self) -> int:
        return self.payload_size + CHECKSUM_SIZE

    def starts_of_successor(self) -> list[bytes]:
        """Return how a full header of the frame's next block can start."""
        offset = (self.offset + self.size) % (1 << 8 * OFFSET_SIZE)
        return [self.frame.header_start(offset, version) for version in (VERSION, DEPENDENT_VERSION)]

    def to_bytes(self) -> bytes:
        if self.brief:
            return brief.pack(self.size, self.payload_size, self.packed)
        if self.window_bits or self.coding:
            start = self.frame.header_start(self.offset, DEPENDENT_VERSION)
            start += bytes([self.window_bits, self.coding]) + self.reach.to_bytes(_REACH_SIZE, "little")
        else:
            start = self.frame.header_start(self.offset, VERSION)
        width = max(1, ((self.size - 1).bit_length() + 7) // 8) if self.size else 0
        flags = width | (_LAST if self.last else 0)
        sizes = b"".join((size - 1).to_bytes(width, "little") for size in (self.size, self.payload_size) if width)
        # A seek trusts the sizes without decoding the block, so the header has a check of its own.
        return start + bytes([_crc5(start + bytes([flags]) + sizes) << _CHECK_SHIFT | flags]) + sizes


def chained_coding(recipe: int, packed: bool) -> int:
    return recipe << 1 | packed


def other_format(data: bytes) -> str | None:
    """Return the name, with its article, of the format that the first MIN_HEADER_SIZE bytes announce."""
    return next((name for magic, name in _OTHER_FORMATS.items() if data.startswith(magic)), None)


def header_size(data: bytes, previous: BlockHeader | None = None) -> int:
    """Return the size of the header that `data` starts with, or, if that is more than it has, a lower bound.

    `previous` is the header of the block before it in its frame.
    """
    if previous and previous.chained and (size := brief.size_of(data[0]) if data else brief.MIN_SIZE):
        return size
    if not any(magic.startswith(data[: len(magic)]) for magic in (MAGIC, CONTINUATION)):
        if name := other_format(data):
            raise LexattrError(f"this is {name} file, not data that lexattr compressed")
        if any(magic.startswith(data) for magic in _OTHER_FORMATS):
            return MIN_HEADER_SIZE
        raise LexattrError(WRONG_MAGIC)
    if len(data) <= _DESCRIPTOR:
        return MIN_HEADER_SIZE
    if (version := data[_DESCRIPTOR] >> _VERSION_SHIFT) not in (VERSION, DEPENDENT_VERSION):
        raise LexattrError(f"unknown format version {version}: the data is damaged, or needs a newer lexattr")
    flags_at = _field_starts(data)[-1]
    return flags_at + 1 + (2 * (data[flags_at] & _WIDTH_MASK) if len(data) > flags_at else 0)


def parse_header(data: bytes, previous: BlockHeader | None = None) -> BlockHeader:
    """Read a header, given exactly its `header_size` bytes."""
    header = _parse_brief(data, previous) if previous and data[0] != MARKER[0] else _parse_full(data)
    if header.payload_size > header.size or not (header.size or header.last) or data != header.to_bytes():
        raise LexattrError("its header is damaged")
    if header.window_bits and header.window_bits not in WINDOW_BITS:
        raise LexattrError(
            f"unknown window of {header.window_bits} bits: the data is damaged, or needs a newer lexattr"
        )
    if not _depends_soundly(header):
        raise LexattrError("its header is damaged")
    return header


def _parse_full(data: bytes) -> BlockHeader:
    offset_at, window_at, flags_at = _field_starts(data)
    frame = FrameHeader(data[_DESCRIPTOR] & _METHOD_MASK, data[_DESCRIPTOR + 1], data[_DESCRIPTOR + 2 : offset_at])
    width = data[flags_at] & _WIDTH_MASK
    size, payload_size = (
        int.from_bytes(data[at : at + width], "little") + (width > 0) for at in (flags_at + 1, flags_at + 1 + width)
    )
    offset, last = int.from_bytes(data[offset_at:window_at], "little"), bool(data[flags_at] & _LAST)
    window_bits, coding, *reach = data[window_at:flags_at] or bytes(_DEPENDENCE_SIZE)
    return BlockHeader(frame, offset, size, payload_size, last, window_bits, coding, int.from_bytes(reach, "little"))


def _parse_brief(data: bytes, previous: BlockHeader) -> BlockHeader:
    size, payload_size, packed = brief.unpack(data)
    offset, reach = previous.offset + previous.size, previous.reach + previous.size
    coding = chained_coding(previous.recipe, packed)
    return BlockHeader(previous.frame, offset, size, payload_size, False, previous.window_bits, coding, reach, True)


def _depends_soundly(header: BlockHeader) -> bool:
    if header.coding == ALONE:
        return not header.reach
    if header.coding == COPIES:
        return not header.stored and header.reach <= min(header.offset, header.window)
    if header.packed and (header.stored or not header.frame.model_id):
        return False
    fits = 0 < header.size <= LONGEST_CHAINED_BLOCK and header.reach + header.size <= LONGEST_CHAIN
    return fits and 0 < header.reach <= header.offset


def is_worth_coding(block: bytes, payload: bytes) -> bool:
    return 0 < len(payload) < len(block)


def wrap(header: BlockHeader, block: bytes, payload: bytes) -> bytes:
    """Return a block as the frame holds it."""
    return b"".join([header.to_bytes(), payload, checksum_of(header, block)])


def verified(header: BlockHeader, block: bytes, checksum: bytes) -> bytes:
    if len(block) != header.size or checksum != checksum_of(header, block):
        raise LexattrError("it is damaged: the checksum does not match")
    return block


def checksum_of(header: BlockHeader, block: bytes) -> bytes:
    # A brief header does not say where its block belongs, so the checksum does.
    place = header.offset.to_bytes(8, "little") if header.brief else b""
    # Over the content, not the payload, so that it also catches a decoder that strays from its encoder.
    crc32 = _backend.common.checksum.crc32
    return crc32(block, crc32(place + header.to_bytes())).to_bytes(CHECKSUM_SIZE, "little")


def _field_starts(data: bytes) -> tuple[int, int, int]:
    """Return where a full header's offset, its window and its flags are."""
    offset_at = _DESCRIPTOR + 2 + (MODEL_ID_SIZE if data[_DESCRIPTOR] & _HAS_MODEL else 0)
    window_at = offset_at + (OFFSET_SIZE if data.startswith(CONTINUATION) else 0)
    dependent = data[_DESCRIPTOR] >> _VERSION_SHIFT == DEPENDENT_VERSION
    return offset_at, window_at, window_at + (_DEPENDENCE_SIZE if dependent else 0)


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
