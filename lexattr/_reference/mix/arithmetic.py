"""The integer arithmetic of the mix model. Logits are in bits, with 8 fractional bits."""

from lexattr._reference.common.fixedpoint import LOG_BITS, log2_fixed

LOGIT_LIMIT = 4095

_MASK_32 = (1 << 32) - 1
_MASK_64 = (1 << 64) - 1
_MULTIPLIERS = (0x9E3779B97F4A7C15, 0xC2B2AE3D27D4EB4F, 0xD6E8FEB86659FD93)
_STRIDE = 0x2F0B4C47
_POWER_STEP = 4271771996  # 2 ** (-1 / 128), with 32 fractional bits.

_LOGS = [log2_fixed(value) >> (LOG_BITS - 12) for value in range(1 << 12)]
POWERS = [1 << 30]
while len(POWERS) <= 2048:
    POWERS.append(POWERS[-1] * _POWER_STEP >> 32)
_LIKELY = [min((1 << 46) // ((1 << 30) + power), 65535) for power in POWERS]


def wrap(value: int) -> int:
    """Keep 32 bits, signed."""
    return (value + (1 << 31) & _MASK_32) - (1 << 31)


def narrow(value: int) -> int:
    """Keep 16 bits, signed."""
    return (value + (1 << 15) & 0xFFFF) - (1 << 15)


def clamp(value: int, limit: int) -> int:
    return max(-limit, min(value, limit))


def log2(value: int) -> int:
    """Return log2 of the leading 12 bits of a count, with 12 fractional bits. 0 gives 0."""
    dropped = max(value.bit_length() - 12, 0)
    return _LOGS[value >> dropped] + (dropped << 12)


def rough_log2(value: int) -> int:
    """Return log2 of a positive count, with 8 fractional bits, as a straight line between powers of two."""
    exponent = value.bit_length() - 1
    return (exponent << 8) + (value << 8 >> exponent) - 256


def dot(weights: list[int], inputs: list[int]) -> int:
    """A weight's low 16 bits only gather small steps."""
    return wrap(sum((weight >> 16) * value for weight, value in zip(weights, inputs, strict=True))) >> 12


def add_scaled(table: list[int], start: int, values: list[int], factor: int) -> None:
    for at, value in enumerate(values, start):
        table[at] = wrap(table[at] + value * factor)


def squash(logit: int) -> int:
    """Return the probability, from 1 to 65535 out of 65536, that has this logit."""
    step = clamp(logit, LOGIT_LIMIT) >> 1
    return _LIKELY[step] if step >= 0 else 65536 - _LIKELY[-step]


def miss(logit: int) -> int:
    """Return about 1 - squash(logit), out of 32768, in a form that vector instructions compute quickly."""
    tail = max(65535 - 14 * abs(logit), 0)
    for _ in range(3):
        tail = tail * tail >> 16
    return tail >> 2 if logit >= 0 else 32767 - (tail >> 2)


def annealed(rate: int, energy: int) -> int:
    """Return about rate / energy ** 0.25, below 32768."""
    return min(rate * POWERS[16 * (energy * energy).bit_length()] >> 30, 32767)


def combine(first: int, second: int) -> int:
    """Hash two features of 32 bits into one."""
    value = (first * _STRIDE + second + 1) * 0x9E3779B1 & _MASK_32
    return value ^ value >> 15


def roll(window: int, item: int, shift: int) -> int:
    """Add an item to a hash of the last 32 / shift items."""
    return (window * (_STRIDE << shift) + item) & _MASK_32


def context_hash(salt: int, first: int = 0, second: int = 0, third: int = 0) -> int:
    """Hash up to three features into 64 bits, of which the high ones are the best."""
    value = ((salt << 32 | first) * _MULTIPLIERS[0] + second * _MULTIPLIERS[1] + third * _MULTIPLIERS[2]) & _MASK_64
    return (value ^ value >> 32) * _MULTIPLIERS[2] & _MASK_64
