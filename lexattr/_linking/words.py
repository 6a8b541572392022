"""Finds the words in a stretch of text that has no white space, much as Universal Dependencies would."""

import re
import unicodedata
from functools import cache

from lexattr import _unicode

# Titles and the like, whose full stop does not end a sentence.
_ABBREVIATIONS = (
    "Mr|Mrs|Ms|Messrs|Mme|Mlle|Dr|Prof|Rev|Hon|St|Mt|Jr|Sr|Gen|Col|Capt|Lt|Sgt|Gov|Sen|Rep|Inc|Ltd|Corp|Co|"
    "Jan|Feb|Aug|Sept|Oct|Nov|Dec|Fig|Vol|Nr|Hr|Mio|Mrd|etc|vs|cf|viz|pp|approx|ca|bzw|usw|vgl"
)

# The pattern reads a text's shape, in which each character outside ASCII has become one that acts like it.
_MARK, _JOINER, _IDEOGRAPH, _OTHER = "\1", "\2", "\3", "\4"
_PART = f"[A-Za-z0-9{_MARK}{_JOINER}]"
_CLITIC = f"'(?i:[a-z]|ll|re|ve)(?!{_PART})"
_WORD = re.compile(
    rf"""
      (?:https?://|www\.) [!-~]* [\w/]
    | \w [\w.+-]{{0,63}} @ [\w-]{{1,63}} (?:\.[\w-]+)+
    | (?:[A-Za-z]\.){{2,}} | (?:{_ABBREVIATIONS}|[A-HJ-Z]) \. (?!\.)
    | [0-9]+ (?:[.,:][0-9]+)+ {_PART}*
    | {_PART}+? (?=(?i:n't)(?!{_PART})) | (?i:n't)(?!{_PART}) | (?<={_PART}) {_CLITIC}
    | (?i:[cdjlmnst]|qu)' (?={_PART}{{3}})
    | {_PART}+ (?:(?!{_CLITIC}) '{_PART}+)*
    | \.+ | -+ | [!?]+
    | . (?:{_JOINER}{_OTHER}|[{_MARK}{_JOINER}])*
    """,
    re.VERBOSE | re.DOTALL,
)
# Soft hyphens, zero-width spaces, marks of direction and byte-order marks are layout, and no part of a word.
_INVISIBLE = re.compile("[\u00ad\u061c\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]")
_SKIN_TONES = range(0x1F3FB, 0x1F400)
_OVERRIDES_AND_NONCHARACTERS = "\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069\ufffe\uffff"


@cache
def _shapes() -> str:
    by_kind = bytearray(_OTHER.encode() * 256)
    for kind, shape in (_unicode.LETTER, "z"), (_unicode.DIGIT, "0"), (_unicode.MARK, _MARK):
        by_kind[kind] = ord(shape)
    by_kind[_unicode.IDEOGRAPH] = ord(_IDEOGRAPH)
    shapes = bytearray(_unicode.kinds().translate(by_kind))
    for capital in _unicode.small_letters():
        shapes[capital] = ord("Z")
    shapes[0x20:0x7F] = range(0x20, 0x7F)
    # The curly apostrophe, the zero-width joiner, and Arabic's decimal and thousands separators.
    for code, shape in (0x2019, "'"), (0x200D, _JOINER), (0x066B, ","), (0x066C, ","):
        shapes[code] = ord(shape)
    for code in _SKIN_TONES:
        shapes[code] = ord(_MARK)
    return shapes.decode()


def find_words(chunk: str) -> list[str]:
    """Return words and marks of punctuation. In Chinese and Japanese, each character counts as a word."""
    if chunk.isascii() and chunk.isalnum():
        return [chunk]
    chunk = _INVISIBLE.sub("", chunk)
    return [chunk[match.start() : match.end()] for match in _WORD.finditer(chunk.translate(_shapes()))]


def is_punctuation(word: str) -> bool:
    """Whether the word has no letter and no digit."""
    return not any(map(str.isalnum, word))


def normal_form(word: str, fold_case: bool) -> str:
    """Return the form in which a word is counted, whichever way its accents and apostrophes were typed."""
    word = word.lower() if fold_case else word
    return word if word.isascii() else unicodedata.normalize("NFC", word).replace("’", "'")


def printable(word: str) -> str:
    """Write as backslash escapes the characters that a terminal would obey, or that XML or UTF-8 cannot hold."""
    return word if word.isprintable() else "".join(ascii(each)[1:-1] if _is_unsafe(each) else each for each in word)


def _is_unsafe(character: str) -> bool:
    return unicodedata.category(character) in ("Cc", "Cs", "Zl", "Zp") or character in _OVERRIDES_AND_NONCHARACTERS
