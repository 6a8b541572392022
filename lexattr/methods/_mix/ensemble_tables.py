"""How large the ensemble's tables are."""

from lexattr._reference.ensemble.plan import MAX_UNITS, Ensemble, Plan, contexts_of, first_weights, table_bits
from lexattr._reference.mix.limits import MAX_CLASSES, MAX_LEAVES, SETS

_MOST_TEXT_BITS = 22
# A leaf's share of the tree, of the drafts that it is built from, of the nodes' states and of the list of words.
_LEAF_BYTES = 768
# A byte of text may be a token and a new word: 12 bytes in the list of tokens, 4 in the lexicon and 1 of output. Each
# of those grows by half at a time, and the output is copied.
_BYTES_A_BYTE = 27
_TARGET_BYTES = 24
_POOL_BYTES = 1 << 17
_HUGE_PAGE = 2 << 20
_FIXED_BYTES = 1 << 18


def text_bits(symbols: int) -> int:
    """Return log2 of the size of the lexicon and of the tables of matches, given the tokens and spelled letters."""
    return min((symbols | 8).bit_length(), _MOST_TEXT_BITS)


def memory(limit: int, ensemble: Ensemble) -> int:
    """Return the most that decoding a text of `limit` bytes allocates. A header's counts are at most doubled."""
    leaves, few = min(limit + 2, MAX_LEAVES), min(limit + 2, MAX_CLASSES)
    words = max(_plan_bytes(plan, limit + 1, leaves) for plan in (ensemble.words, ensemble.ideographs))
    small = (ensemble.separators, ensemble.case, ensemble.counts, ensemble.classes)
    others = _plan_bytes(ensemble.spelling, 3 * limit, leaves) + sum(_plan_bytes(p, 2 * limit + 2, few) for p in small)
    slots = 1 << text_bits(3 * limit + 1)
    return words + others + _allocated(16 * slots, 8 * slots, 8 * min(slots, 1 << 16)) + _BYTES_A_BYTE * limit


def _plan_bytes(plan: Plan, symbols: int, leaves: int) -> int:
    bits, vector = table_bits(plan, symbols), 2 * plan.attractors.dimensions
    weights = len(first_weights(plan)) + MAX_UNITS
    tables: tuple[int, ...] = (
        32 << bits.rows,
        4 << bits.logits,
        vector << bits.vectors,
        4 << bits.vectors,
        vector * leaves,
        vector << bits.facets,
        4 << bits.facets,
        vector * weights,
        4 * SETS * (2 + len(contexts_of(plan.mixer.selectors))) * weights,
    )
    if plan.attractors.targets.span:
        tables += ((vector + 4) * ((1 << bits.traits) + leaves), vector * leaves, _TARGET_BYTES * leaves, _POOL_BYTES)
    return _allocated(*tables, 4 << bits.shortcuts, leaves * _LEAF_BYTES) + _FIXED_BYTES


def _allocated(*sizes: int) -> int:
    """A large table is padded to start on a huge page."""
    return sum(size + min(size, _HUGE_PAGE) for size in sizes)
