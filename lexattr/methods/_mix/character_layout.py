"""A text coded character by character, or byte by byte."""

from array import array
from typing import TYPE_CHECKING

from lexattr import _backend
from lexattr._errors import LexattrError
from lexattr._reference.mix.limits import MAX_LEAVES
from lexattr.methods._mix import parts
from lexattr.methods._mix.design import Recipe

if TYPE_CHECKING:
    from lexattr._core.common.rangecoder import RangeCoder


def encode(coder: "RangeCoder", text: bytes, utf8: bool, recipe: Recipe, bits: dict[str, float]) -> int:
    """Return the number of symbols."""
    symbols = _backend.common.characters.to_symbols(text, utf8)
    counts = _backend.mix.characters.count_symbols(symbols)
    if len(counts) > MAX_LEAVES:
        return encode(coder, text, False, recipe, bits)
    coder.code_uniform(utf8, 2)
    coder.code_number(len(symbols))
    alphabet, masses = parts.code_alphabet(coder, counts, len(symbols))
    start = coder.tell()
    _code(coder, symbols, alphabet, masses, recipe)
    bits["characters"] = coder.tell() - start
    return len(symbols)


def decode(coder: "RangeCoder", limit: int, recipe: Recipe) -> bytes:
    utf8 = bool(coder.code_uniform(0, 2))
    count = parts.code_bounded(coder, 0, limit)
    alphabet, masses = parts.code_alphabet(coder, {}, count)
    if not count <= sum(masses) <= 2 * count:
        raise LexattrError("the counts in its header disagree")
    symbols = array("I", [0]) * count
    _code(coder, symbols, alphabet, masses, recipe)
    text = _backend.common.characters.to_bytes(symbols, utf8)
    if len(text) > limit:
        raise LexattrError(f"it is longer than the limit of {limit} bytes")
    return text


def memory(limit: int, recipe: Recipe) -> int:
    return parts.table_bytes(recipe.characters, 2 * limit, min(limit, MAX_LEAVES)) + 8 * limit


def _code(coder: "RangeCoder", symbols: "array[int]", alphabet: list[int], masses: list[int], recipe: Recipe) -> None:
    kernel = _backend.mix.characters
    if symbols:
        model = parts.alphabet_model(recipe.characters, kernel.FEATURES, masses)
        kernel.code_characters(coder, model, alphabet, symbols)
