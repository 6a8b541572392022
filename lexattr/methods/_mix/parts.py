"""Builds the symbol model of each part of a block, and codes the alphabets and counts that they are built from."""

from collections.abc import Mapping, Sequence
from itertools import accumulate, pairwise
from typing import TYPE_CHECKING

from lexattr import _backend
from lexattr._errors import LexattrError
from lexattr._reference.mix.limits import BLANKS, LONGEST_WORD, MAX_LANES, MAX_LEAVES, MAX_SEPARATORS, SETS
from lexattr._reference.mix.plan import HASHED, HISTORY, TableBits
from lexattr.methods._mix.design import Part

if TYPE_CHECKING:
    from lexattr._core.common.rangecoder import RangeCoder
    from lexattr._core.mix.symbols import SymbolModel
    from lexattr._core.mix.tree import SymbolTree

LONGEST_BUCKET = 25
# Every block has these, so its header lists only the others.
FIRST_SEPARATORS = (b"", b" ", b"\n")

# A leaf's share of the tree, of the drafts that it is built from, of the local lanes and of the list of words.
_LEAF_BYTES = 512


def table_bits(part: Part, symbols: int) -> TableBits:
    """Size the tables to the number of symbols that they will see."""
    kinds = [lane.kind for lane in part.plan.lanes]
    return TableBits(
        min((symbols * kinds.count(HISTORY) * 2 // 3 | 1).bit_length(), part.most_bits.rows),
        min((symbols * kinds.count(HASHED) * 4 | 8).bit_length(), part.most_bits.logits),
        min((symbols * len(part.plan.attractors) // 16 | 1).bit_length(), part.most_bits.vectors),
        min((symbols | 2).bit_length(), part.most_bits.shortcuts),
    )


def table_bytes(part: Part, symbols: int, leaves: int) -> int:
    bits, vector = table_bits(part, symbols), 4 * (part.plan.dimensions + 1)
    sets = (3 + len(part.plan.selectors)) * SETS * MAX_LANES * 4
    tables = (16 << bits.rows) + (4 << bits.logits) + (4 << bits.shortcuts) + (vector << bits.vectors)
    # A large table is padded to start on a huge page, which at most doubles it.
    return tables + min(tables, 6 << 20) + sets + leaves * (_LEAF_BYTES + vector)


def symbol_model(
    part: Part, features: Sequence[str], groups: Sequence[tuple[int, int, int]], symbols: int, mass_step: int
) -> "SymbolModel":
    tree = _backend.mix.tree.SymbolTree(groups)
    return _backend.mix.symbols.SymbolModel(tree, part.plan, features, table_bits(part, symbols), mass_step)


def expected_symbols(counts: Sequence[int]) -> int:
    """Return about the sum of these counts before they were rounded up."""
    return sum(counts) * 3 // 4


def alphabet_model(part: Part, features: Sequence[str], counts: Sequence[int]) -> "SymbolModel":
    """Return a model of symbols that occur at most so many times each."""
    bits = table_bits(part, expected_symbols(counts))
    return _backend.mix.symbols.SymbolModel(alphabet_tree(counts), part.plan, features, bits, -1)


def alphabet_tree(counts: Sequence[int]) -> "SymbolTree":
    counts = counts if any(counts) else [1, *counts[1:]]
    tree = _backend.mix.tree.SymbolTree([(0, count, int(count > 0)) for count in counts])
    tree.fill(counts)
    return tree


def code_bounded(coder: "RangeCoder", value: int, most: int) -> int:
    value = coder.code_number(value)
    if value > most:
        raise LexattrError("a count in its header is out of range")
    return value


def code_list(coder: "RangeCoder", numbers: Sequence[int], length: int, most: int) -> list[int]:
    """Code so many numbers. A decoder's `numbers` are ignored."""
    coded = _backend.mix.numbers.code_numbers(coder, [0] * length if coder.decoding else numbers)
    if max(coded, default=0) > most:
        raise LexattrError("a count in its header is out of range")
    return coded


def code_counts(coder: "RangeCoder", counts: Sequence[int], length: int) -> list[int]:
    """Code counts, some of them zero, and return them rounded up to powers of two."""
    lengths = [(2 * count - 1).bit_length() if count else 0 for count in counts]
    return [1 << bits >> 1 for bits in code_list(coder, lengths, length, LONGEST_BUCKET + 1)]


def code_alphabet(coder: "RangeCoder", counts: Mapping[int, int], most_symbols: int) -> tuple[list[int], list[int]]:
    """Code which characters occur and about how often. Return them in order, and their counts rounded up."""
    size = code_bounded(coder, len(counts), min(most_symbols, MAX_LEAVES))
    alphabet, characters = sorted(counts), _backend.common.characters.CHARACTER_ALPHABET
    gaps = code_list(coder, [after - before - 1 for before, after in pairwise([-1, *alphabet])], size, characters)
    buckets = code_list(coder, [(counts[symbol] - 1).bit_length() for symbol in alphabet], size, LONGEST_BUCKET)
    if sum(gaps) + size > characters:
        raise LexattrError("a symbol stands for no text")
    return [end - 1 for end in accumulate(gap + 1 for gap in gaps)], [1 << bucket for bucket in buckets]


def code_separators(coder: "RangeCoder", separators: Sequence[bytes]) -> list[bytes]:
    blanks, coded = BLANKS.encode(), list(FIRST_SEPARATORS)
    others = code_bounded(coder, max(len(separators) - len(coded), 0), MAX_SEPARATORS - len(coded))
    for index in range(len(coded), len(coded) + others):
        run = b"" if coder.decoding else separators[index]
        length = code_bounded(coder, len(run), LONGEST_WORD)
        picks = code_list(coder, [blanks.index(blank) for blank in run], length, len(blanks) - 1)
        coded.append(bytes(blanks[pick] for pick in picks))
    return coded
