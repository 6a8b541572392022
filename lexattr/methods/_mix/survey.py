"""Quick looks at a block, to tell how to code it."""

import re
from collections import Counter

from lexattr import _backend
from lexattr._reference.mix.limits import LONGEST_WORD, MAX_SEPARATORS
from lexattr._text.sampling import PROSE, count_of, sample_of
from lexattr.methods._mix.parts import FIRST_SEPARATORS

_LEAST_SEPARATOR_COUNT = 4
# The first bytes of Hangul, and of the ideographs that a double-byte encoding becomes.
_SYLLABLE_LEADS = bytes(range(0xE3, 0xEE))
_LONGEST_SPACED_WORD = 6
_IDEOGRAPH_LEADS = bytes(range(0xE3, 0xEA))
# Any run of blanks but a lone space. Starting with a set makes the search quick.
_BLANK_RUN = re.compile(rb"[ \t\r\n](?:[ \t\r\n]+|(?<! ))")


def is_prose(sample: bytes) -> bool:
    """Mostly letters, in words that are neither very long nor laid out in columns."""
    if 10 * (count_of(sample, PROSE) - sample.count(b"    ")) < 9 * len(sample):
        return False
    return 20 * _backend.mix.tokens.TokenizedText([sample], [b"", b" "]).token_count > len(sample)


def is_spaced_syllables(sample: bytes) -> bool:
    """Korean, in any encoding. Its words have so many forms, in so large an alphabet, that characters do better."""
    if sample.isascii():
        return False
    syllables = count_of(sample, _SYLLABLE_LEADS)
    return len(sample) < 6 * syllables < 6 * _LONGEST_SPACED_WORD * sample.count(b" ")


def is_ideographic(sample: bytes) -> bool:
    """Kana and the common ideographs, whose three bytes start with one of these, are over half of it."""
    return 6 * count_of(sample, _IDEOGRAPH_LEADS) > len(sample)


def is_random(block: bytes) -> bool:
    """Bytes are evenly spread, so are those that follow the commonest, and what lies between those does not repeat."""
    if len(block) < 1024 or not _is_even(_count_bytes(sample_of(block))) or not _is_even(counts := _count_bytes(block)):
        return False
    commonest = bytes([max(sorted(counts), key=counts.__getitem__)])
    pieces = block.split(commonest)
    followers = _count_bytes(b"".join(piece[:1] or commonest for piece in pieces))
    return _is_even(followers) and 100 * sum(map(len, set(pieces))) > 98 * len(block)


def _count_bytes(data: bytes) -> dict[int, int]:
    return _backend.mix.characters.count_symbols(_backend.common.characters.to_symbols(data, False))


def _is_even(counts: dict[int, int]) -> bool:
    size, matches = sum(counts.values()), sum(count * (count - 1) for count in counts.values())
    # Within 2% of what chance gives, and several standard deviations.
    return 256 * matches <= size * (size + size // 50 + 150)


def choose_separators(sample: bytes) -> list[bytes]:
    """Return the runs of blanks that are coded as a word's form. A blank line says too much to be one."""
    runs = Counter(_BLANK_RUN.findall(sample)).most_common()
    usual = [
        run
        for run, count in runs
        if count >= _LEAST_SEPARATOR_COUNT and run.count(b"\n") < 2 and len(run) <= LONGEST_WORD and run != b"\n"
    ]
    return [*FIRST_SEPARATORS, *usual][:MAX_SEPARATORS]
