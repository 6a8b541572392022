"""Codes the words: in order, each by what it does not share with the last, and then its bucket, case and class."""

from collections import Counter, defaultdict
from functools import cache
from itertools import pairwise

from lexattr._errors import LexattrError
from lexattr._reference.common.characters import CHARACTER_ALPHABET
from lexattr._reference.phrase.book import BUCKETS, CLASS_SALT, LETTER_SALT, SALTS, Book, bucket_of, code_class
from lexattr._reference.phrase.nibbles import ESCAPE, NibbleCoder, Tables
from lexattr._reference.phrase.parse import (
    CAPITAL,
    CASES,
    HEIGHTS,
    SMALL,
    Parse,
    Piece,
    ending_of,
    shared_length,
    starts_with_letter,
)
from lexattr._reference.phrase.tokens import LONGEST_WORD
from lexattr._support.cancel import checkpoint
from lexattr._support.unicode_tables import small_letters

_END_OF_WORD = CHARACTER_ALPHABET
_MOST_LETTERS = 0x20000
_PAGES = 8
_NEAR_LETTERS = 63
# A word's flags are its case, plus these.
_USUAL_CLASS = CASES
_HAS_FAMILY = 2 * CASES


def code_words(coder: NibbleCoder, book: Book) -> None:
    """Code the alphabet, the words that are spelled in it, and then the single characters."""
    parse = book.parse
    singles = coder.code_number(parse.single_count if parse else 0, book.word_count)
    given = _rank_letters(parse) if parse else []
    count = coder.code_number(len(given), min(LONGEST_WORD * book.word_count + 1, _MOST_LETTERS))
    alphabet = [coder.code_number(given[rank] if parse else 0, _END_OF_WORD) for rank in range(count)]
    lexicon = _Lexicon(coder, book, alphabet)
    for number in range(book.word_count):
        checkpoint()
        given_letters = parse.words[number].letters if parse else ""
        if number < book.word_count - singles:
            lexicon.describe(number, *lexicon.spell(given_letters), single=False)
        else:
            lexicon.describe(number, lexicon.next_single(given_letters), same=False, single=True)


def _rank_letters(parse: Parse) -> list[int]:
    """Return the letters that will be spelled, the most frequent first."""
    spelled = [word for word in parse.words if not word.single]
    counts = Counter({_END_OF_WORD: len(spelled)})
    for last, word in pairwise(spelled):
        counts.update(map(ord, word.letters[shared_length(word, last) :]))
    return sorted(counts, key=lambda letter: -counts[letter])


@cache
def _capitals() -> dict[int, int]:
    return {small: capital for capital, small in small_letters().items()}


def _bytes_of(letters: str) -> bytes:
    """A damaged lexicon may hold any surrogate, and not only those that stand for stray bytes."""
    return b"".join(
        each.encode("utf-8", "surrogateescape" if "\udc80" <= each <= "\udcff" else "surrogatepass") for each in letters
    )


class _Lexicon:
    def __init__(self, coder: NibbleCoder, book: Book, alphabet: list[int]) -> None:
        self._coder, self._book, self._alphabet = coder, book, alphabet
        # Contexts count letters from 1, and 0 is for none.
        self._numbers = {letter: number for number, letter in enumerate(alphabet, 1)}
        self._tables = Tables()
        self._last: list[int] = []  # The numbers of the last word's letters.
        self._shared = 0  # How many of them the word before it had too.
        self._character = 0  # The last single one.
        self._case = SMALL  # Of the last word.
        self._usual: defaultdict[int, int] = defaultdict(int)  # The class of the last word with each ending.

    def spell(self, given: str) -> tuple[str, bool]:
        """Return a word's letters, and whether they are the last word's."""
        last, wanted = self._last, [self._numbers.get(letter, 0) for letter in [*map(ord, given), _END_OF_WORD]]
        shared = next((place for place, letter in enumerate(last) if letter != wanted[place]), len(last))
        key = "dropped", min(len(last), 15), min(len(last) - self._shared, 15)
        shared = len(last) - self._coder.code_small(self._tables, key, len(last) - shared, len(last))
        word = last[:shared]
        # The first new letter comes after the one that it replaces.
        above = last[shared] if shared < len(last) else 0
        near, context = (True, min(above, _NEAR_LETTERS)), (above << 18 | (word[-1] if word else 0)) << 1 | 1
        while True:
            letter = 1 + self._code_letter(near, context, 0 if self._coder.decoding else wanted[len(word)] - 1)
            if letter > len(self._alphabet):
                raise LexattrError("a word has a letter that is not in the alphabet")
            if self._alphabet[letter - 1] == _END_OF_WORD:
                break
            near, context = (False, min(letter, _NEAR_LETTERS)), ((word[-1] if word else 0) << 18 | letter) << 1
            word.append(letter)
            if len(_bytes_of(self._letters_of(word))) > LONGEST_WORD:
                raise LexattrError("a word is too long")
        self._last, self._shared = word, shared
        return self._letters_of(word), len(word) == len(last) == shared

    def _letters_of(self, word: list[int]) -> str:
        return "".join(chr(self._alphabet[letter - 1]) for letter in word)

    def _code_letter(self, near: tuple[bool, int], context: int, rank: int) -> int:
        """Code a letter's rank in pages of 15."""
        for page in range(_PAGES):
            table, salted = self._tables["letter", near, page], (context * _PAGES + page) * SALTS + LETTER_SALT
            symbol = self._coder.code_hashed(table, self._book.hashed, salted, min(rank - page * ESCAPE, ESCAPE))
            if symbol != ESCAPE:
                return page * ESCAPE + symbol
        return _PAGES * ESCAPE + self._coder.code_large(self._tables, "rare letter", rank - _PAGES * ESCAPE)

    def next_single(self, given: str) -> str:
        self._character += self._coder.code_large(self._tables, "gap", ord(given) - self._character if given else 0)
        if self._character >= _END_OF_WORD:
            raise LexattrError("a symbol stands for no text")
        return chr(self._character)

    def describe(self, number: int, letters: str, same: bool, single: bool) -> None:
        """Code all else about a word, and enrol it."""
        coder, book, tables, parse = self._coder, self._book, self._tables, self._book.parse
        bucket = flags = left = height = 0
        if parse:
            bucket, left, height = bucket_of(parse.counts[number]), parse.left[number], book.next_height(number)
            usual = left == self._usual[parse.ending(number)]
            flags = parse.words[number].case + _USUAL_CLASS * usual + _HAS_FAMILY * (height != 0)
        bucket = coder.code_small(tables, ("bucket", 0 if single else min(len(letters), 12), same), bucket, BUCKETS - 1)
        flags = coder.code_nibble(tables["flags", min(bucket, 12), same, self._case], flags)
        self._case = flags % CASES
        ending = ending_of(letters, self._case, single, book.word_count)
        if flags % _HAS_FAMILY < _USUAL_CLASS:
            self._usual[ending] = code_class(coder, tables, book.hashed, ending * SALTS + CLASS_SALT, left)
        left = self._usual[ending]
        if left >= book.class_count:
            raise LexattrError("a word's class is out of range")
        if flags >= _HAS_FAMILY:
            book.waiting[1 + coder.code_small(tables, ("height", bucket), height - 1, HEIGHTS - 2)].append(number)

        capitals = 0 if single or self._case == SMALL else 1 if self._case == CAPITAL else len(letters)
        text = _bytes_of(letters[:capitals].translate(_capitals()) + letters[capitals:])
        is_word = not single and starts_with_letter(letters)
        book.enrol(number, Piece(text, is_word, is_word), left, left, bucket)
