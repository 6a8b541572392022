"""One linked sentence, and the forms that it is written in."""

import re
from dataclasses import dataclass, field
from itertools import accumulate
from typing import NamedTuple

from lexattr._linking import drawing
from lexattr._linking.words import is_punctuation
from lexattr._support.escapes import visible
from lexattr._support.public import public

# Readers of CoNLL-U trim a field, and some take two spaces for a tab.
_FRAGILE_SPACE = re.compile(r"^\s|\s$|(?<=\s)\s")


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

        Control characters, which the format cannot hold, are written as backslash escapes.
        """
        if not self.words:
            return ""
        bits = drawing.bits_by_dependent(self)
        lines = [f"# text = {_field(self.text)}"]
        for place, (word, head, space) in enumerate(zip(self.words, self.heads, self.spaces, strict=True)):
            relation = "root" if head < 0 else "punct" if is_punctuation(word) else "dep"
            notes = ([] if head < 0 else [f"Bits={bits[place]:.2f}"]) + ([] if space else ["SpaceAfter=No"])
            lines.append(
                f"{place + 1}\t{_field(word)}\t_\t_\t_\t_\t{head + 1}\t{relation}\t_\t{'|'.join(notes) or '_'}"
            )
        return "\n".join(lines) + "\n\n"

    def to_svg(self) -> str:
        """Return an arc diagram, with the bits on each arc."""
        return drawing.to_svg([self])

    def _repr_svg_(self) -> str:
        return self.to_svg()

    def __str__(self) -> str:
        return drawing.to_text(self)


def _field(text: str) -> str:
    return _FRAGILE_SPACE.sub(lambda space: f"\\u{ord(space[0]):04x}", visible(text)) or "_"
