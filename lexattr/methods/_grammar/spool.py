"""Lets training read its samples twice: once for the rules, and once to rewrite them."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from lexattr._support.limits import BLOCK_SIZE
from lexattr.methods._reservoir import Reservoir

# More than this waits in a temporary file.
_MEMORY = 1 << 26
_LENGTH_BYTES = 8


@contextmanager
def spooled(samples: Iterable[bytes]) -> Iterator[tuple[list[bytes], Iterator[bytes]]]:
    """Yield a block's worth drawn from all the samples, and then the samples again."""
    # Not at the top, where it would slow the start of every compression.
    from tempfile import SpooledTemporaryFile

    reservoir = Reservoir(BLOCK_SIZE)
    with SpooledTemporaryFile(_MEMORY) as spool:
        for sample in samples:
            reservoir.add(sample)
            spool.write(len(sample).to_bytes(_LENGTH_BYTES, "little"))
            spool.write(sample)
        spool.seek(0)
        lengths = iter(lambda: spool.read(_LENGTH_BYTES), b"")
        yield reservoir.in_order(), (spool.read(int.from_bytes(length, "little")) for length in lengths)
