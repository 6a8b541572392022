"""Looks up what is known of each word of a sentence, and of each pair of its words."""

from array import array
from collections.abc import Sequence
from itertools import combinations
from math import isqrt
from typing import TypeAlias

from lexattr._reference.attraction.pairs import PairCounts
from lexattr._reference.attraction.terms import LONGEST_SENTENCE, Numbers
from lexattr._reference.common.fixedpoint import LOG_BITS, log2_fixed

# Values are in units of 2**-8.
VALUE_BITS = 8
# Words that are further apart are not looked up in counts of pairs.
REACH = 8

# The key that chooses a row, the width of a row, and an array("h") of the rows.
Table: TypeAlias = tuple[int, int, Numbers]
# The same, with a key for the left word and one for the right.
Grid: TypeAlias = tuple[int, int, int, Numbers]
# The keys of the left word and of the right word, and the counts of their pairs.
Counted: TypeAlias = tuple[int, int, PairCounts]


class Evidence:
    """A word is given as `keys` numbers, such as its term, its class and its place.

    Each of `lists` has a row for each value of a key, and each of `grids` a square of rows, for the values of two.
    """

    def __init__(self, keys: int, lists: Sequence[Table], grids: Sequence[Grid], counted: Sequence[Counted]) -> None:
        self._keys, self._lists, self._counted = keys, list(lists), list(counted)
        used = [table[0] for table in lists] + [key for grid in grids for key in grid[:2]]
        used += [key for table in counted for key in table[:2]]
        if keys < 1 or not all(0 <= key < keys for key in used):
            raise ValueError("a table's key is out of range")
        if any(values.typecode != "h" or width < 1 for _, width, values in (*lists, *(grid[1:] for grid in grids))):
            raise ValueError('a table must be rows in an array("h")')
        self._grids = [(*grid, isqrt(len(grid[3]) // grid[2])) for grid in grids]

    def look_up(self, sentence: Numbers) -> tuple[Numbers, Numbers]:
        """Return a row for each word, and one for each pair: the first word with each later one, then the second."""
        words = [sentence[start : start + self._keys] for start in range(0, len(sentence), self._keys)]
        if len(sentence) % self._keys or not 0 < len(words) <= LONGEST_SENTENCE:
            raise ValueError(f"a sentence must have the keys of 1 to {LONGEST_SENTENCE} words")
        limits = [(key, len(values) // width) for key, width, values in self._lists]
        limits += [(key, size) for *both, _, _, size in self._grids for key in both]
        if any(word[key] >= limit for word in words for key, limit in limits):
            raise ValueError("a number is out of range")

        of_words, of_pairs = array("h"), array("h")
        for word in words:
            for key, width, values in self._lists:
                of_words += values[word[key] * width : (word[key] + 1) * width]
        for (i, left), (j, right) in combinations(enumerate(words), 2):
            for left_key, right_key, width, values, size in self._grids:
                row = left[left_key] * size + right[right_key]
                of_pairs += values[row * width : (row + 1) * width]
            for left_key, right_key, counts in self._counted:
                of_pairs.append(_attraction(counts, left[left_key], right[right_key]) if j - i <= REACH else 0)
        return of_words, of_pairs


def _attraction(counts: PairCounts, left: int, right: int) -> int:
    """Half of log2((count + 1/2) / (count expected + 1/2)), so that a pair seen once, or never, says a little too."""
    if max(left, right) >= len(counts._as_left) or not counts.total:
        return 0
    expected = min(counts._as_left[left] * (512.0 / counts.total) * counts._as_right[right], 2.0**62)
    bits = log2_fixed(512 * counts.count(left, right) + 256) - log2_fixed(int(expected) + 256)
    return bits >> (LOG_BITS - VALUE_BITS + 1)
