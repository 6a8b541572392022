"""Writes lexattr/_support/unicode_data.py from this Python's Unicode database.

The table is part of the format. Run this, on Python 3.13, only to check it: other data would change the bitstream.
"""

import itertools
import sys
import textwrap
import unicodedata
from pathlib import Path

VERSION = "15.1.0"
# Chinese and Japanese put no spaces between words, so each of their characters stands alone.
UNSPACED_NAMES = ("CJK ", "HIRAGANA", "KATAKANA", "HALFWIDTH KATAKANA", "IDEOGRAPHIC", "BOPOMOFO", "YI SYLLABLE")
JOINERS = "\u200c\u200d"


def kind_of(character: str) -> str:
    category = unicodedata.category(character)
    if category[0] == "L":
        return "I" if unicodedata.name(character, "").startswith(UNSPACED_NAMES) else "L"
    if category[0] == "M" or character in JOINERS:
        return "M"
    if category == "Nd":
        return "D"
    if category[0] == "Z" or character in "\t\n\v\f\r\x85":
        return "W"
    return category[0] if category[0] in "PS" else "O"


def kind_runs() -> list[str]:
    kinds = map(kind_of, map(chr, range(sys.maxunicode + 1)))
    return [f"{kind}{len(list(run))}" for kind, run in itertools.groupby(kinds)]


def case_runs() -> list[str]:
    """Return "first capital:count:stride:distance to the small letter", for the pairs that map both ways."""
    runs: list[list[int]] = []
    for code in range(0x10000):
        capital, small = chr(code), chr(code).lower()
        if small == capital or small.upper() != capital or kind_of(capital) != "L":
            continue
        if len(small.encode()) != len(capital.encode()):
            continue
        distance = ord(small) - code
        if runs:
            first, count, stride, last_distance = runs[-1]
            stride = code - first if count == 1 else stride
            if distance == last_distance and code == first + count * stride:
                runs[-1] = [first, count + 1, stride, distance]
                continue
        runs.append([code, 1, 1, distance])
    return [":".join(map(str, run)) for run in runs]


def literal(items: list[str]) -> str:
    return '"""\n' + textwrap.fill(" ".join(items), 118, break_on_hyphens=False) + '\n"""'


if __name__ == "__main__":
    if unicodedata.unidata_version != VERSION:
        sys.exit(f"the format has Unicode {VERSION}, as in Python 3.13, but this has {unicodedata.unidata_version}")
    Path(__file__).parents[1].joinpath("lexattr/_support/unicode_data.py").write_text(
        f'"""Unicode {VERSION}, frozen by tools/freeze_unicode.py. Part of the format."""\n\n'
        f"KIND_RUNS = {literal(kind_runs())}\n\nCASE_RUNS = {literal(case_runs())}\n"
    )
