"""A chain: a short block, and the flushed blocks after it, each coded by what all those before it taught."""

from array import array
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

from lexattr import _backend
from lexattr._errors import LexattrError

if TYPE_CHECKING:
    from lexattr._core.dependent.chain import ChainModel

# What a context may add to its last bytes: the word so far, how much of the block is left, and the byte at the same
# place in the block before.
WORD, LEFT, ABOVE = 1, 2, 4


class Recipe(NamedTuple):
    """The arguments of the kernel's model. `benchmarks.tuning.dependent` weighs them."""

    contexts: tuple[tuple[int, int], ...]
    table_bits: int
    sure_length: int
    first_length: int
    rate: int


RECIPES = {
    1: Recipe(((1, 0), (2, 0), (4, 0)), table_bits=19, sure_length=4, first_length=12, rate=6),
    2: Recipe(
        ((0, ABOVE), (1, LEFT), (1, 0), (2, 0), (4, 0), (0, WORD)),
        table_bits=20,
        sure_length=8,
        first_length=12,
        rate=6,
    ),
}
# The other methods are asked for by name, to be measured, so they code every block themselves.
RECIPE_OF_METHOD = {"phrase": 1, "mix": 2}

# The weights, and the padding that puts the table on huge pages.
_FIXED_MEMORY = 3 << 20
# Two copies of the text and four bytes a block, in arrays that grow.
_MEMORY_PER_BYTE = 8


def memory(recipe: int, size: int) -> int:
    """Return the most that a chain of this size takes."""
    if recipe not in RECIPES:
        raise LexattrError(f"unknown chain recipe {recipe}: the data is damaged, or needs a newer lexattr")
    return (5 << RECIPES[recipe].table_bits) + _FIXED_MEMORY + _MEMORY_PER_BYTE * size


class Chain:
    """It keeps its blocks, so that a model which an error or a signal has spoiled can be taught again."""

    def __init__(self, start: int, first_block: bytes) -> None:
        self.start = start
        self._text = bytearray(first_block)
        self._ends = array("I", [0, len(first_block)])
        self._model: ChainModel | None = None

    @property
    def size(self) -> int:
        return self._ends[-1]

    @property
    def blocks(self) -> int:
        return len(self._ends) - 1

    def part(self, start: int, size: int) -> bytes:
        return bytes(self._text[start : start + size])

    def take_model(self, recipe: int) -> "ChainModel":
        """Return a model that has learned the chain. Give it back to `add`, once it has learned one block more."""
        model, self._model = self._model, None
        if model is None:
            model = _backend.dependent.chain.ChainModel(*RECIPES[recipe])
            for start, end in pairwise(self._ends):
                model.encode(self.part(start, end - start))
        return model

    def add(self, block: bytes, model: "ChainModel") -> None:
        self._text[self.size :] = block
        self._ends.append(len(self._text))
        self._model = model
