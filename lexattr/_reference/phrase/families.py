"""Codes the rules, lowest first. Those of one height that start with one symbol are a family, and go together."""

from collections.abc import Hashable

from lexattr._errors import LexattrError
from lexattr._reference.phrase.book import (
    BUCKET_SALT,
    BUCKETS,
    SALTS,
    SECOND_BUCKET_SALT,
    SECOND_CLASS_SALT,
    Book,
    bucket_of,
    code_class,
)
from lexattr._reference.phrase.limits import CLASSES
from lexattr._reference.phrase.nibbles import ESCAPE, NibbleCoder, Tables
from lexattr._reference.phrase.parse import HEIGHTS
from lexattr._reference.phrase.rules import LONGEST_PHRASE
from lexattr._support.cancel import checkpoint


def code_rules(coder: NibbleCoder, book: Book) -> None:
    families = _Families(coder, book)
    for height in range(1, HEIGHTS):
        for first in book.waiting[height]:
            checkpoint()
            families.code_family(first, height)
    if len(book.pieces) != book.symbol_count:
        raise LexattrError("it has fewer rules than it says")


class _Families:
    def __init__(self, coder: NibbleCoder, book: Book) -> None:
        self._coder, self._book, self._tables = coder, book, Tables()

    def code_family(self, first: int, height: int) -> None:
        book, parse, own = self._book, self._book.parse, self._book.buckets[first]
        given = book.families[first].pop(height) if parse else [0]
        size = 1 + self._coder.code_large(self._tables, ("size", own, min(height, 4)), len(given) - 1)
        if len(book.pieces) + size > book.symbol_count:
            raise LexattrError("it has more rules than it says")
        bucket = own
        for index in range(size):
            rule = given[index] if parse else len(book.pieces)
            # A family's buckets fall, so after the first, each is predicted by the last.
            context = (((size - index).bit_length() * BUCKETS + bucket) * 2 + (index > 0)) * SALTS + BUCKET_SALT
            wanted = bucket_of(parse.counts[rule]) if parse else 0
            bucket = self._code_bucket(("bucket", index > 0, bucket), context, wanted)
            second = self._code_second(first, bucket, parse.parts[rule][1] if parse else None)
            piece = book.pieces[first].join(book.pieces[second])
            if len(piece.text) > LONGEST_PHRASE:
                raise LexattrError("a phrase is too long")
            book.enrol(rule, piece, book.left[first], book.right[second], bucket)
            self._code_next_height((bucket, 0), rule, height)
        self._code_next_height((own, min(size.bit_length(), 6)), first, height)

    def _code_second(self, first: int, rule_bucket: int, given: int | None) -> int:
        """Code a rule's second part by its class, its bucket, and its place in that group."""
        book = self._book
        left, bucket, place = (
            (0, 0, 0) if given is None else (book.left[given], book.buckets[given], book.places[given])
        )
        context = book.right[first] * SALTS + SECOND_CLASS_SALT
        left = code_class(self._coder, self._tables, book.hashed, context, left) % CLASSES
        context = (left * 8 + min(rule_bucket, 7)) * SALTS + SECOND_BUCKET_SALT
        group = book.groups[left, self._code_bucket(("second bucket", left), context, bucket)]
        if not group:
            raise LexattrError("a rule names a symbol that is not there")
        return group[self._coder.code_below(place, len(group))]

    def _code_bucket(self, key: Hashable, context: int, bucket: int) -> int:
        """Code a bucket in steps of 15. Only the first has a hashed context."""
        total = symbol = self._coder.code_hashed(self._tables[key, 0], self._book.hashed, context, min(bucket, ESCAPE))
        while symbol == ESCAPE and total < BUCKETS:
            symbol = self._coder.code_nibble(self._tables[key, 1], min(bucket - total, ESCAPE))
            total += symbol
        return min(total, BUCKETS - 1)

    def _code_next_height(self, key: Hashable, number: int, now: int) -> None:
        """Code how much higher the symbol's next family is, or 0 if it has no more."""
        rise = max(self._book.next_height(number) - now, 0)
        if rise := self._coder.code_small(self._tables, ("height", key), rise, HEIGHTS - 1 - now):
            self._book.waiting[now + rise].append(number)
