import math

from helpers import on_both_backends
from hypothesis import given
from hypothesis import strategies as st

from lexattr import _backend


@given(st.lists(st.integers(1, 2**64 - 1), min_size=20))
def test_log2_is_close_and_the_same_on_both_back_ends(values):
    logs = on_both_backends(lambda: [_backend.common.fixedpoint.log2_fixed(value) for value in values])
    for value, log in zip(values, logs, strict=True):
        assert abs(log - math.log2(value) * 2**_backend.common.fixedpoint.LOG_BITS) <= 5


def test_log2_is_exact_at_powers_of_two(backend):
    assert [_backend.common.fixedpoint.log2_fixed(1 << power) for power in range(64)] == [
        power << 24 for power in range(64)
    ]
