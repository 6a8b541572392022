"""What kind each character is, and its case, the same in every Python version."""

from functools import cache

from lexattr._support.unicode_data import CASE_RUNS, KIND_RUNS

# MARK includes the zero-width joiners. IDEOGRAPH is a letter of Chinese or Japanese, kana included.
OTHER, LETTER, MARK, DIGIT, IDEOGRAPH, SPACE, PUNCTUATION, SYMBOL = range(8)

_KIND_LETTERS = "OLMDIWPS"


@cache
def kinds() -> bytes:
    """Return the kind of each of the 0x110000 code points."""
    fillers = {letter: bytes([kind]) for kind, letter in enumerate(_KIND_LETTERS)}
    return b"".join([fillers[run[0]] * int(run[1:]) for run in KIND_RUNS.split()])


@cache
def small_letters() -> dict[int, int]:
    """Map capitals to small letters: one to one, below U+10000, and of equal length in UTF-8."""
    pairs = {}
    for run in CASE_RUNS.split():
        first, count, stride, distance = map(int, run.split(":"))
        for capital in range(first, first + count * stride, stride):
            pairs[capital] = capital + distance
    return pairs
