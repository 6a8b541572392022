"""Codes characters or bytes one by one, for data that is too short or too odd to gain from a model of words."""

from __future__ import annotations

from array import array
from collections import Counter
from collections.abc import Sequence

from lexattr._reference.common.rangecoder import RangeCoder
from lexattr._reference.mix.arithmetic import combine, roll
from lexattr._reference.mix.symbols import SymbolModel
from lexattr._support import unicode_tables
from lexattr._support.cancel import checkpoint

FEATURES = (
    # The last 4 characters; hashes of the last 2 to 6, 8, 16 and 32; the kinds of the last 4.
    *("letter1", "letter2", "letter3", "letter4"),
    *("letters2", "letters3", "letters4", "letters5", "letters6", "letters8", "letters16", "letters32", "kinds"),
    # The current word so far, the two before it, and the last mark.
    *("prefix", "word1", "word2", "punctuation"),
    # The position modulo 4; the column; the character above in the last line; the line's first that is no space.
    *("phase", "column", "above", "line_opener"),
)

_LINE = 256


def count_symbols(symbols: array[int]) -> dict[int, int]:
    return dict(Counter(symbols))


def code_characters(coder: RangeCoder, model: SymbolModel, alphabet: Sequence[int], symbols: array[int]) -> None:
    """Encode the symbols, or decode into them. The tree has a group of one leaf for each of the alphabet."""
    ranks = dict(zip(alphabet, model.tree.first_ranks, strict=True))
    features = dict.fromkeys(FEATURES, 0)
    line = [0] * _LINE
    for position, symbol in enumerate(symbols):
        checkpoint()
        rank = model.code_symbol(coder, features, ranks.get(symbol, 0), True)
        symbols[position] = alphabet[model.tree.groups[rank]]
        _add(features, line, symbols[position])


def _add(features: dict[str, int], line: list[int], symbol: int) -> None:
    for length in range(6, 2, -1):
        features[f"letters{length}"] = combine(features[f"letters{length - 1}"], symbol)
    features["letters2"] = combine(features["letter1"], symbol)
    for length in (8, 16, 32):
        features[f"letters{length}"] = roll(features[f"letters{length}"], combine(0, symbol), 32 // length)
    for back in range(4, 1, -1):
        features[f"letter{back}"] = features[f"letter{back - 1}"]
    features["letter1"] = symbol

    kind = unicode_tables.kinds()[symbol]
    features["kinds"] = (features["kinds"] << 3 | kind) & 0xFFF
    if kind in (unicode_tables.LETTER, unicode_tables.MARK, unicode_tables.DIGIT):
        features["prefix"] = combine(features["prefix"], unicode_tables.small_letters().get(symbol, symbol))
    else:
        if features["prefix"]:
            features.update(word2=features["word1"], word1=features["prefix"], prefix=0)
        if kind != unicode_tables.SPACE:
            features["punctuation"] = symbol

    features["phase"] = (features["phase"] + 1) % 4
    line[features["column"]] = symbol
    if symbol == ord("\n"):
        features.update(column=0, line_opener=0)
    else:
        features["column"] = min(features["column"] + 1, _LINE - 1)
        if not features["line_opener"] and kind != unicode_tables.SPACE:
            features["line_opener"] = symbol
    features["above"] = line[features["column"]]
