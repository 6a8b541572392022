"""One linked sentence, and the forms that it is written in."""

from dataclasses import dataclass, field
from itertools import accumulate
from typing import NamedTuple

from lexattr._linking import conllu, drawing
from lexattr._support.public import public


@public
class Link(NamedTuple):
    """The places of two linked words, and their attraction."""

    left: int
    right: int
    bits: float


@public
@dataclass(frozen=True)
class Linkage:
    """A tree over a sentence's words, whose links do not cross. `str` draws it for a terminal.

    heads: each word's head, counted from 0, and -1 for the root.
    spaces: whether white space follows each word.
    offsets: each word's start and end in the text that was linked, or else in `text`. They take no part in `==`.
    """

    words: list[str]
    links: list[Link]
    heads: list[int]
    spaces: list[bool] = field(repr=False)
    offsets: list[tuple[int, int]] = field(default_factory=list, repr=False, compare=False)

    def __post_init__(self) -> None:
        if not self.offsets:
            steps = (len(word) + space for word, space in zip(self.words, self.spaces, strict=False))
            starts = zip(accumulate(steps, initial=0), self.words, strict=False)
            object.__setattr__(self, "offsets", [(start, start + len(word)) for start, word in starts])

    def __setstate__(self, state: dict[str, object]) -> None:
        """A pickle of 1.0 has no offsets."""
        vars(self).update({"offsets": []} | state)
        self.__post_init__()

    @property
    def text(self) -> str:
        """The sentence, with each stretch of white space as one space."""
        pieces = [word + " " * space for word, space in zip(self.words[:-1], self.spaces, strict=False)]
        return "".join(pieces + self.words[-1:])

    def to_conllu(self) -> str:
        """Return the sentence and the blank line that ends it, or nothing if it has no words.

        The text is in NFC. Control characters, which the format cannot hold, are written as backslash escapes.
        """
        return conllu.to_conllu(self)

    def to_svg(self) -> str:
        """Return an arc diagram, with the bits on each arc."""
        return drawing.to_svg([self])

    def _repr_svg_(self) -> str:
        return self.to_svg()

    def __str__(self) -> str:
        return drawing.to_text(self)
