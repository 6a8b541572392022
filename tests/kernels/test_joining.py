import random

from helpers import on_both_backends
from hypothesis import given
from hypothesis import strategies as st

from lexattr import _backend


def joined(blocks):
    joiner = _backend.common.joining.Joiner()
    for block in blocks:
        joiner.add(block)
    assert joiner.tell() == sum(map(len, blocks))
    return joiner.finish(), joiner.finish()


@given(st.lists(st.binary(max_size=3) | st.binary(max_size=100)))
def test_blocks_are_joined_in_order(blocks):
    assert on_both_backends(lambda: joined(blocks)) == (b"".join(blocks), b"")


def test_the_result_outlives_being_moved_as_it_grows(backend):
    blocks = [random.Random(size).randbytes(size) for size in (100, 1, 600_000, 3 << 20, 100)]
    assert joined(blocks)[0] == b"".join(blocks)


def test_a_single_block_is_not_copied(backend):
    block = bytes(1000)
    assert joined([b"", block, b""])[0] is block
