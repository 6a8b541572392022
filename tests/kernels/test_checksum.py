import random
import zlib

import pytest

from lexattr import _backend


@pytest.mark.parametrize("earlier", [0, 1, 0xFFFFFFFF, 0x9E3779B9])
def test_the_checksum_is_zlibs_at_every_length(backend, earlier):
    data = random.Random(earlier).randbytes(100_000)
    for size in [0, 1, 64, *range(8190, 8330), len(data)]:
        assert _backend.common.checksum.crc32(data[:size], earlier) == zlib.crc32(data[:size], earlier)
