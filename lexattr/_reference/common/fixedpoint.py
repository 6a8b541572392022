"""Logarithms in integers. A platform's own may differ in the last bit, and one bit can change a file."""

LOG_BITS = 24

_TABLE_BITS = 10
_MANTISSA_BITS = 31


def _log2_by_squaring(mantissa: int) -> int:
    """Return log2 of a number in [1, 2) that has 31 fractional bits. Each squaring yields one bit."""
    result = 0
    for _ in range(LOG_BITS):
        mantissa = mantissa * mantissa >> _MANTISSA_BITS
        overflow = mantissa >> (_MANTISSA_BITS + 1)
        mantissa >>= overflow
        result = result << 1 | overflow
    return result


_STEP_BITS = _MANTISSA_BITS - _TABLE_BITS
_TABLE = [_log2_by_squaring((1 << _MANTISSA_BITS) + (step << _STEP_BITS)) for step in range(1 << _TABLE_BITS)]
_TABLE.append(1 << LOG_BITS)


def log2_fixed(value: int) -> int:
    """Return log2 of a value below 2**64, in units of 2**-24, to within 5 units. It never falls; 0 gives 0."""
    if value == 0:
        return 0
    exponent = value.bit_length() - 1
    fraction = (value << _MANTISSA_BITS >> exponent) - (1 << _MANTISSA_BITS)
    step, rest = divmod(fraction, 1 << _STEP_BITS)
    return (exponent << LOG_BITS) + _TABLE[step] + ((_TABLE[step + 1] - _TABLE[step]) * rest >> _STEP_BITS)
