"""Writes a linkage as CoNLL-U, in a form that the validator of Universal Dependencies accepts."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from itertools import pairwise
from typing import Protocol

from lexattr._linking import drawing
from lexattr._linking.treebank import Token
from lexattr._linking.words import is_punctuation
from lexattr._support.escapes import visible

# Readers of CoNLL-U trim a field, and some take two spaces for a tab.
_FRAGILE_SPACE = re.compile(r"^\s|\s$|(?<=\s)\s")


class Writable(drawing.Drawable, Protocol):
    """What CoNLL-U holds of a linkage."""

    @property
    def spaces(self) -> Sequence[bool]: ...
    @property
    def offsets(self) -> list[tuple[int, int]]: ...


def to_conllu(linkage: Writable, text: str | None = None, tokens: list[Token] | None = None) -> str:
    """A treebank's `text` is kept if the tokens spell it. Unless given, they are cut from it by the offsets."""
    if not linkage.words:
        return ""
    if tokens is None:
        forms = zip(linkage.words, linkage.spaces, strict=True) if text is None else _cut(text, linkage.offsets)
        tokens = [Token(form, 1, spaced) for form, spaced in forms]
    tokens = [Token(_field(form), size, spaced) for form, size, spaced in tokens]
    if not unicodedata.is_normalized("NFC", _spelled(tokens)):
        # Without a space, a token's first character would combine with the one before.
        tokens = [
            token if unicodedata.is_normalized("NFC", token.form + after.form) else token._replace(spaced=True)
            for token, after in pairwise([*tokens, Token("", 1, True)])
        ]
    spelled, kept = _spelled(tokens), _composed(text or "")
    lines = [f"# text = {kept if kept.split() == spelled.split() and _has_forms(kept, tokens) else spelled}"]
    bits, place = drawing.bits_by_dependent(linkage), 0
    for form, size, spaced in tokens:
        spacing = [] if spaced else ["SpaceAfter=No"]
        if size > 1:
            lines.append("\t".join([f"{place + 1}-{place + size}", form, *"_" * 7, "".join(spacing) or "_"]))
        for word in range(place, place + size):
            head, is_mark = linkage.heads[word], is_punctuation(linkage.words[word])
            tag, relation = "PUNCT" if is_mark else "X", "root" if head < 0 else "punct" if is_mark else "dep"
            notes = "|".join(([] if head < 0 else [f"Bits={bits[word]:.2f}"]) + (spacing if size == 1 else [])) or "_"
            written = form if size == 1 else _field(linkage.words[word])
            lines.append(f"{word + 1}\t{written}\t_\t{tag}\t_\t_\t{head + 1}\t{relation}\t_\t{notes}")
        place += size
    return "\n".join(lines) + "\n\n"


def _cut(text: str, offsets: list[tuple[int, int]]) -> list[tuple[str, bool]]:
    """What belongs to no word, such as a mark of direction, goes with the word that it touches."""
    starts = [0]
    for (_, end), (start, _) in pairwise(offsets):
        touching = re.split(r"\s", text[end:start])
        starts.append(start - len(touching[-1]) if len(touching) > 1 else start)
    pieces = [text[start:end] for start, end in pairwise([*starts, len(text)])]
    pieces[-1] += " "
    return [(piece.strip(), piece[-1].isspace()) for piece in pieces]


def _spelled(tokens: list[Token]) -> str:
    return "".join(form + " " * spaced for form, _, spaced in tokens).rstrip(" ")


def _has_forms(text: str, tokens: list[Token]) -> bool:
    """White space inside a token must be the same in the text."""
    return all(form in text for form, _, _ in tokens if len(form.split()) > 1)


def _field(text: str) -> str:
    return _FRAGILE_SPACE.sub(lambda space: f"\\u{ord(space[0]):04x}", _composed(text)) or "_"


def _composed(text: str) -> str:
    return unicodedata.normalize("NFC", visible(text))
