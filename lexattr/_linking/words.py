"""Finds the words in a stretch of text that has no white space, much as Universal Dependencies would."""

import re
import unicodedata
from functools import cache

from lexattr._support import unicode_tables

# The pattern reads a text's shape, in which each character outside ASCII has become one that acts like it.
_MARK, _JOINER, _LETTER, _CAPITAL, _HEBREW, _KATAKANA, _HALF_FLAG, _OTHER = map(chr, range(1, 9))
# Letters of the scripts that put no space between words: Chinese and hiragana; and Thai, Lao, Khmer and Burmese.
_IDEOGRAPH, _CLUSTERED = "\x0e", "\x0f"
_RUN = re.compile(f"{_IDEOGRAPH}[{_IDEOGRAPH}{_MARK}]*|{_CLUSTERED}[{_CLUSTERED}{_MARK}{_JOINER}]*")
_CLUSTERED_SCRIPTS = (0x0E00, 0x0EFF), (0x1000, 0x109F), (0x1780, 0x17FF)
# Korean joins its particles to any word, even to a domain.
_HANGUL = "\x10"
_PART = f"[A-Za-z0-9{_MARK}{_JOINER}{_LETTER}{_CAPITAL}{_HEBREW}{_HANGUL}]"
_CLITIC = f"'(?i:[a-z]|ll|re|ve)(?!{_PART})"
_NAME = f"[_{_PART[1:]}"
_LABEL = f"{_NAME}[-{_NAME[1:]}{{0,62}}"
_PATH = rf"(?::[0-9]+)?(?:[/?\x23](?:[!-~{_PART[1:]}*[/{_NAME[1:]})?(?<![?\x23]))?"
_ABBREVIATED = (
    f"(?:[A-Za-z{_CAPITAL}{_LETTER}]{{1,2}}{_MARK}?|(?:{_CLUSTERED}{_MARK}?){{1,2}}"
    r"|(?<=\.)(?:Phil|Litt|Tech|Eng|Res|Com))"
)
_WORD = re.compile(
    rf"""
      (?:(?i:https?|ftp)://|www\.) [\w.:@-]* \w {_PATH}
    | {_NAME} (?:{_NAME}|[.+'-]){{0,63}} @ (?:{_LABEL}\.){{1,8}} (?:[A-Za-z]+|{_PART}+)
    | (?:{_ABBREVIATED}\.){{2,8}} (?:(?<=[A-Z]\.)[A-Z](?!{_PART}))? (?![a-z]{{2}})  # U.S.  Ph.D.  т.е.
    | (?:{_LABEL}\.){{1,8}} (?:[a-z][a-z0-9]+|COM|ORG|NET|EDU|GOV) (?!(?!{_HANGUL}){_PART}) {_PATH}  # example.org
    | [A-Z][a-z]? \.[A-Z] (?!{_PART})                                      # Ph.D
    | [0-9]+ (?:[.,:][0-9]+)+ {_PART}*                                     # 3.50
    | {_PART}+? (?=(?i:n't)(?!{_PART})) | (?i:n't)(?!{_PART})              # do|n't
    | (?<={_PART}) {_CLITIC}                                               # it|'s
    | (?i:[cdjlmnst]|qu)' (?=(?i:[aeiouyh{_LETTER}{_CAPITAL}]))            # l'|homme
    | {_PART}+ (?: (?!{_CLITIC}) '{_PART}+ | (?<={_HEBREW}) "{_HEBREW}(?!{_PART}) )*
    | {_RUN.pattern} | {_KATAKANA} [{_KATAKANA}{_MARK}]* | {_HALF_FLAG}{{2}}
    | \.+ | -+ | [!?]+
    | [^ ] (?:{_JOINER}{_OTHER}|[{_MARK}{_JOINER}])*
    """,
    re.VERBOSE,
)
_SPECIAL_SHAPES = (
    (0x05D0, 0x05F4, _HEBREW),
    (0x066B, 0x066C, ","),  # Arabic's decimal and thousands separators.
    (0x200B, 0x200B, " "),  # The zero-width space parts the words of Thai and Khmer, where it is used at all.
    (0x200D, 0x200D, _JOINER),
    (0x2019, 0x2019, "'"),
    (0x3007, 0x3007, _IDEOGRAPH),
    (0x30A1, 0x30FA, _KATAKANA),
    (0x30FC, 0x30FE, _KATAKANA),
    (0xAC00, 0xD7A3, _HANGUL),
    (0xFF0E, 0xFF0E, "."),
    (0xFF66, 0xFF9F, _KATAKANA),
    (0x1F1E6, 0x1F1FF, _HALF_FLAG),
    (0x1F3FB, 0x1F3FF, _MARK),  # Skin tones.
    (0xE0020, 0xE007F, _MARK),  # The tags that spell a region's flag.
)


@cache
def _shapes() -> str:
    by_kind = bytearray(_OTHER.encode() * 256)
    for kind, shape in (unicode_tables.LETTER, _LETTER), (unicode_tables.DIGIT, "0"), (unicode_tables.MARK, _MARK):
        by_kind[kind] = ord(shape)
    by_kind[unicode_tables.IDEOGRAPH] = ord(_IDEOGRAPH)
    shapes = bytearray(unicode_tables.kinds().translate(by_kind))
    for first, last in _CLUSTERED_SCRIPTS:
        shapes[first : last + 1] = shapes[first : last + 1].replace(_LETTER.encode(), _CLUSTERED.encode())
    for capital in unicode_tables.small_letters():
        shapes[capital] = ord(_CAPITAL)
    shapes[0x20:0x7F] = range(0x20, 0x7F)
    for first, last, shape in _SPECIAL_SHAPES:
        shapes[first : last + 1] = shape.encode() * (last + 1 - first)
    return shapes.decode()


def find_words(chunk: str) -> list[tuple[int, str]]:
    """Return each word or mark of punctuation, and its start. A run of unspaced text is left whole."""
    if chunk.isascii() and chunk.isalnum():
        return [(0, chunk)]
    return [(match.start(), chunk[match.start() : match.end()]) for match in _WORD.finditer(chunk.translate(_shapes()))]


def is_run(word: str) -> bool:
    """Whether it is all in a script that puts no space between words. Katakana is not: its runs are words."""
    return word >= "\u0e00" and bool(_RUN.fullmatch(word.translate(_shapes())))


def is_ideographic(word: str) -> bool:
    """Whether it starts with a Han character or hiragana."""
    return _shapes()[ord(word[0])] == _IDEOGRAPH


def is_hiragana(word: str) -> bool:
    return "ぁ" <= word[0] <= "ゟ"


def is_punctuation(word: str) -> bool:
    """Whether the word has no letter and no digit."""
    return not any(map(str.isalnum, word))


def normal_form(word: str, fold_case: bool) -> str:
    """Return the form in which a word is counted, whichever way its accents and apostrophes were typed."""
    word = word.lower() if fold_case else word
    return word if word.isascii() else unicodedata.normalize("NFC", word).replace("’", "'")
