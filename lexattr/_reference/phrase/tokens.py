"""Cuts a text into tokens: runs of characters of one kind. One space between two runs of letters is implied."""

from collections.abc import Iterator
from itertools import groupby

from lexattr._reference.phrase.kinds import DIGIT, LETTER, OTHER, SINGLE, token_kinds
from lexattr._reference.phrase.limits import MOST_WORDS

LONGEST_WORD = 48
# The empty word, which joins two runs of letters without a space.
GLUE = b""

# In bytes. A single character never shares a token.
_LONGEST_OF_KIND = {OTHER: 12, LETTER: LONGEST_WORD, DIGIT: 3, SINGLE: 0}


def characters_of(text: bytes) -> str:
    return text.decode("utf-8", "surrogateescape")


def bytes_of(characters: str) -> bytes:
    return characters.encode("utf-8", "surrogateescape")


class Tokens:
    """`overflowed` says that the text has too many different words to be parsed."""

    def __init__(self, text: bytes) -> None:
        self.size = len(text)
        self.words = list(_scan(text))
        self.overflowed = len({GLUE, *self.words}) >= MOST_WORDS


def _scan(text: bytes) -> Iterator[bytes]:
    kinds = token_kinds()
    runs = [(kind, "".join(run)) for kind, run in groupby(characters_of(text), lambda each: kinds[ord(each)])]
    for index, (kind, run) in enumerate(runs):
        if run == " " and 0 < index < len(runs) - 1 and runs[index - 1][0] == runs[index + 1][0] == LETTER:
            continue
        piece = b""
        for character in map(bytes_of, run):
            if piece and len(piece + character) > _LONGEST_OF_KIND[kind]:
                yield from [piece, GLUE] if kind == LETTER else [piece]
                piece = b""
            piece += character
        yield piece
