"""The bounds of the counts in a header, which both back ends and their callers go by."""

LANES = 32
CLASSES = 64
MOST_WORDS = 1 << 20
MOST_RULES = 1 << 20
# Of a wrapped line, in characters.
NARROWEST = 46
WIDEST = 130


def most_symbols(size: int) -> int:
    """Only the glue is empty: within a word that is split or very long, and after the last to fill the lanes."""
    return size + size // 32 + 2 * LANES
