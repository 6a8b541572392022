"""Takes out of a line the differences that a reader cannot see, and that a model would charge many bits for."""

import re
import unicodedata

from lexattr._support.escapes import without_colour

# Soft hyphens, zero-width spaces, marks of direction, word joiners, byte-order marks, and DOS's final Ctrl-Z.
_INVISIBLE = re.compile("[\u00ad\u034f\u061c\u180e\u200b\u200e\u200f\u202a-\u202e\u2060-\u2064\u2066-\u2069\ufeff\x1a]")
# Joiners spell words in Persian and the Indic scripts, and make emoji. After Latin, Greek, Cyrillic, white space or
# punctuation they do neither.
_IDLE_JOINERS = re.compile("(?<![^\\s\0-\u052f\u1e00-\u1fff\u2010-\u205f])[\u200c\u200d]+")
# A tab is left, since it parts columns.
_SPACE = re.compile(r"[^\S\t]")
_SPACES = re.compile(r"[^\S\t]+")


def clean(line: str, keep_layout: bool = False) -> str:
    """Return the line in NFC, with single plain spaces between its words and nothing around them.

    Among the other lines of a document, indentation and runs of spaces can be seen. `keep_layout` leaves them.
    """
    if not (line.isascii() and line.isprintable()) or "  " in line:
        line = _IDLE_JOINERS.sub("", _INVISIBLE.sub("", without_colour(line)))
        line = (_SPACE if keep_layout else _SPACES).sub(" ", unicodedata.normalize("NFC", line))
    return line.rstrip() if keep_layout else line.strip()
