"""The container that models, classifiers and linkers are saved in: a checked header, and a deflated body."""

import enum
import io
import os
import struct
import zlib
from collections.abc import Iterable, Iterator
from functools import reduce

from lexattr._errors import LexattrError
from lexattr._frames.frame import MAGIC as FRAME_MAGIC
from lexattr._support.atomic import atomic_write
from lexattr._support.binary import FileName, Readable, Writable, open_binary, read_some, write_all

MAGIC = b"\xabLMF"
VERSION = 1

# Magic, version, kind, the body's size, its deflated size, and the CRC-32 of the deflated bytes.
_FIELDS = struct.Struct("<4sBBQQI")
_CRC_SIZE = 4
HEADER_SIZE = _FIELDS.size + _CRC_SIZE

_RAW_DEFLATE = -15
_PIECE_SIZE = 1 << 18


class Kind(enum.IntEnum):
    MODEL = 1
    CLASSIFIER = 2
    LINKER = 3
    PHRASE_CLASSIFIER = 4


def wrap(kind: Kind, body: bytes, level: int = 6) -> bytes:
    """Return a whole file. Builds of zlib may deflate differently, so identify a model by its body alone."""
    return b"".join(wrap_parts(kind, [body], level))


def wrap_parts(kind: Kind, body: Iterable[bytes], level: int = 6) -> list[bytes]:
    """The same in parts. The header comes first, so the deflated bytes are all held; the body is not."""
    deflater, size = zlib.compressobj(level, wbits=_RAW_DEFLATE), 0
    deflated: list[bytes] = []
    for part in body:
        deflated += filter(None, map(deflater.compress, _in_pieces(part)))
        size += len(part)
    deflated.append(deflater.flush())
    checksum = reduce(lambda so_far, piece: zlib.crc32(piece, so_far), deflated, 0)
    fields = _FIELDS.pack(MAGIC, VERSION, kind, size, sum(map(len, deflated)), checksum)
    return [fields + _crc(fields), *deflated]


def save(target: FileName | Writable, kind: Kind, body: Iterable[bytes]) -> None:
    """Write to a binary file, or to a path, which shows the old file or the whole new one whatever happens."""
    if isinstance(target, str | bytes | os.PathLike):
        with atomic_write(os.fsdecode(target)) as file:
            file.writelines(wrap_parts(kind, body))
    else:
        opened = open_binary(target, "wb")[0]
        for part in wrap_parts(kind, body):
            write_all(opened, part)


def read(file: Readable, memlimit: int | None = None) -> tuple[Kind, bytes]:
    """Return the kind and body of a file, which must end where its header says."""
    kind, size, deflated_size, checksum = _parse_header(_read_up_to(file, HEADER_SIZE))
    # Each is gathered in pieces, which are then joined.
    check_memory(2 * (size + deflated_size), memlimit)
    deflated = _read_up_to(file, deflated_size)
    if len(deflated) < deflated_size:
        raise damaged(f"it ends {deflated_size - len(deflated)} bytes too soon")
    if zlib.crc32(deflated) != checksum:
        raise damaged("its checksum does not match")
    if read_some(file, 1):
        raise damaged("other data follows its end")
    return kind, _inflate(deflated, size)


def check_memory(needed: int, memlimit: int | None) -> None:
    if memlimit is not None and needed > memlimit:
        raise LexattrError(f"loading the model may take {needed} bytes or more, but memlimit is {memlimit}")


def damaged(reason: str) -> LexattrError:
    return LexattrError(f"the model file is damaged: {reason}")


def _crc(data: bytes) -> bytes:
    return zlib.crc32(data).to_bytes(_CRC_SIZE, "little")


def _in_pieces(data: bytes) -> Iterator[memoryview]:
    """zlib does not answer Ctrl-C within a call."""
    for start in range(0, len(data), _PIECE_SIZE):
        yield memoryview(data)[start : start + _PIECE_SIZE]


def _read_up_to(file: Readable, size: int) -> bytes:
    # In pieces, because `read` allocates all that it is asked for.
    pieces = []
    while size and (piece := read_some(file, min(size, _PIECE_SIZE))):
        pieces.append(piece)
        size -= len(piece)
    return b"".join(pieces)


def _parse_header(header: bytes) -> tuple[Kind, int, int, int]:
    if not header:
        raise LexattrError("not a lexattr model: the file is empty")
    if header.startswith(FRAME_MAGIC):
        raise LexattrError("not a lexattr model: this is compressed data")
    if not MAGIC.startswith(header[: len(MAGIC)]):
        raise LexattrError("not a lexattr model: the magic number is wrong")
    if len(header) < HEADER_SIZE:
        raise damaged("it ends inside its header")
    fields = header[: _FIELDS.size]
    _, version, kind, size, deflated_size, checksum = _FIELDS.unpack(fields)
    if version != VERSION:
        raise LexattrError(f"unknown model file version {version}: the file is damaged, or needs a newer lexattr")
    if header != fields + _crc(fields) or size >> 62:
        raise damaged("its header fails its check")
    if kind not in list(Kind):
        raise LexattrError(f"unknown kind of model {kind}: the file needs a newer lexattr")
    return Kind(kind), size, deflated_size, checksum


def _inflate(deflated: bytes, size: int) -> bytes:
    inflater = zlib.decompressobj(_RAW_DEFLATE)
    body = io.BytesIO()
    try:
        for piece in _in_pieces(deflated):
            body.write(inflater.decompress(piece, size + 1 - body.tell()))
            if body.tell() > size or inflater.unused_data:
                break
    except zlib.error:
        raise damaged("its body does not inflate") from None
    if body.tell() != size or not inflater.eof or inflater.unused_data:
        raise damaged("its body is not of the size that its header gives")
    return body.getvalue()
