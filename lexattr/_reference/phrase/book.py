"""The phrasebook that a header holds: every symbol's text, its classes, and about how often it is used.

An encoder's book uses its parse's numbers for the symbols, and a decoder's numbers them as they come. Both put them
into groups in the same order, and a symbol is only ever named by its place in its group.
"""

from collections import defaultdict

from lexattr._errors import LexattrError
from lexattr._reference.phrase.nibbles import Hashed, NibbleCoder, Tables, least_of, slot_of
from lexattr._reference.phrase.parse import Parse, Piece

BUCKETS = 48
ONCE = 1

# What keeps the hashed contexts of each kind apart.
LETTER_SALT, CLASS_SALT, SECOND_CLASS_SALT, SECOND_BUCKET_SALT, BUCKET_SALT, SALTS = range(6)

_FIRST_BUCKET_WEIGHTS = [0, 128, 256, 384, 563, 826, 1370, 2790, 5630]


def bucket_of(count: int) -> int:
    """Counts to 3 are exact. Then come 4 and 6, the powers of two to 64, and after that their halves too."""
    if count < 8:
        return count if count < 4 else 2 + count // 2
    return count.bit_length() + 2 if count < 64 else slot_of(count) - 3


def bucket_weight(bucket: int) -> int:
    """Return the mean count of a bucket's symbols, in 128ths."""
    if bucket < len(_FIRST_BUCKET_WEIGHTS):
        return _FIRST_BUCKET_WEIGHTS[bucket]
    return least_of(bucket + 3) * (155 if bucket % 2 else 147)


class Book:
    """An encoder's has a parse. A decoder's is filled by `code_words` and `code_rules`, with texts of `size` bytes."""

    def __init__(
        self, class_count: int, word_count: int, rule_count: int, size: int, parse: Parse | None = None
    ) -> None:
        self.parse = parse
        self.class_count, self.word_count, self.symbol_count = class_count, word_count, word_count + rule_count
        # Of the symbols that have been coded.
        self.left: dict[int, int] = {}
        self.right: dict[int, int] = {}
        self.buckets: dict[int, int] = {}
        self.pieces: dict[int, Piece] = {}
        self.places: dict[int, int] = {}  # In their groups.
        self.groups: defaultdict[tuple[int, int], list[int]] = defaultdict(list)  # By class and bucket.
        self.waiting: defaultdict[int, list[int]] = defaultdict(list)  # The symbols whose next family has each height.
        self.hashed = Hashed(min((self.symbol_count | 0x7FF).bit_length() - 1, 13))
        self._pool_room = size
        # An encoder's rules that are yet to be coded, by first part and height, with falling buckets.
        self.families: defaultdict[int, dict[int, list[int]]] = defaultdict(dict)
        if parse:
            for rule in sorted(parse.parts, key=lambda rule: -bucket_of(parse.counts[rule])):
                self.families[parse.parts[rule][0]].setdefault(parse.heights[rule], []).append(rule)

    def enrol(self, number: int, piece: Piece, left: int, right: int, bucket: int) -> None:
        self._pool_room -= len(piece.text)
        if self._pool_room < 0:
            raise LexattrError("its phrases are longer than it says")
        self.pieces[number], self.left[number], self.right[number], self.buckets[number] = piece, left, right, bucket
        self.places[number] = len(self.groups[left, bucket])
        self.groups[left, bucket].append(number)

    def next_height(self, number: int) -> int:
        """Return the height of the next rules that start with an encoder's symbol, or 0."""
        return min(self.families[number], default=0)


def code_class(coder: NibbleCoder, tables: Tables, hashed: Hashed, context: int, value: int) -> int:
    high = coder.code_hashed(tables["class"], hashed, 17 * context, value >> 4)
    return high << 4 | coder.code_hashed(tables["class", high], hashed, 17 * context + 1 + high, value & 15)
