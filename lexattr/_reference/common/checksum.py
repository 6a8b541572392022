"""CRC-32, as in zlib and gzip."""

import zlib


def crc32(data: bytes, earlier: int = 0) -> int:
    """`earlier` is the CRC of what came before."""
    return zlib.crc32(data, earlier)
