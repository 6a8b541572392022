"""What the ensemble adds to the arithmetic of mix. Logits are in bits, with 8 fractional bits."""

from lexattr._reference.mix.arithmetic import LOGIT_LIMIT, POWERS, clamp, log2, miss, squash

SHORT_LIMIT = 32767  # Vector instructions multiply numbers of 16 bits.
MOST_ENERGY = 1 << 30

# An entry is a logit with 15 fractional bits, above 12 bits of evidence.
EVIDENCE_BITS = 12
INPUT_SHIFT = EVIDENCE_BITS + 7
_ENTRY_LIMIT = 15 << 15
_MOST_EVIDENCE = 3071


def error_of(bit: int, logit: int) -> int:
    """Return the bit less its probability, out of 32768."""
    return ((bit << 16) - squash(logit)) >> 1


def halved(value: int, steps: int) -> int:
    """Return value / 2 ** (steps / 128), or 0 past 16 halvings."""
    return value * POWERS[steps] >> 30 if steps < len(POWERS) else 0


def scaled(error: int, rate: int) -> int:
    return (error * rate + (1 << 14)) >> 15


def trained(entry: int, base: int, bit: int, gain: int, inertia: int) -> int:
    """Return an entry after it has learned from its own error, as a correction to the logit `base`."""
    logit = base + (entry >> INPUT_SHIFT)
    return stepped(entry, miss(logit if bit else -logit), bit, gain, inertia)


def stepped(entry: int, error: int, bit: int, gain: int, inertia: int) -> int:
    """Return an entry after a step towards the bit, given the size of the error."""
    sign = 1 if bit else -1
    learned, evidence = divmod(entry, 1 << EVIDENCE_BITS)
    evidence = min(evidence + ((error + 512) >> 10), _MOST_EVIDENCE)
    learned += sign * (error * gain // (inertia + evidence))
    return clamp(learned, _ENTRY_LIMIT) << EVIDENCE_BITS | evidence


def tally_logit(left: int, right: int, smoothing: int, rarity: int, prior: int) -> int:
    """Return how far two counts, with 16 fractional bits, move the prior. It counts for less at a rare node."""
    if not left + right:
        return 0
    share, probability = halved(smoothing << 12, 64 * rarity), squash(prior)
    right += (share * probability >> 16) + 1
    left += (share * (65536 - probability) >> 16) + 1
    return clamp(((log2(right) - log2(left)) >> 4) - prior, LOGIT_LIMIT)
