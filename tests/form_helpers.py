"""Texts in each of the forms that people save them in."""

import html
import json
import re

from phrase_helpers import text_for

from lexattr._reference.text.escapes import written
from lexattr._support.escape_styles import SHORT


def in_script(letters, space=" ", stops=".,"):
    """Some prose, with other letters in place of its twelve."""
    table = str.maketrans("etaoinshrdlu.,", letters + stops) | {ord(" "): space}
    return text_for("phrases", 40_000).decode().lower().translate(table)


def in_every_style(text):
    """The text some times over in each style, so that each is met, and then expected."""
    lines = (
        b"".join(written(ord(each), style) if each != " " else b" " for each in text) for style in range(SHORT + 1)
    )
    return b"\n".join(line * 3 for line in lines)


def escaped(text, form):
    return re.sub(r"[^\0-\x7f]", lambda found: form % ord(found[0]), text).encode()


def upper_escapes(text):
    return re.sub(rb"(?<=\\u)[0-9a-f]{4}", lambda digits: digits[0].upper(), json.dumps(text).encode())


def from_three_sources(text):
    third = len(text) // 3
    return escaped(text[:third], r"\u%04x") + text[third:-third].encode() + escaped(text[-third:], "&#x%X;")


def with_names(text):
    return html.escape(text).replace("é", "&eacute;").replace("ö", "&ouml;").replace("ü", "&uuml;").encode()


LATIN, RUSSIAN = in_script("étaöinshrdlü"), in_script("еотаинсврдлу")
QUOTED = in_script("étaöinshrdlü", stops="\"'")
ODD_ESCAPES = (
    rb" \\u0416 \u0041 \u04Af \ud83d \udc10 \ud83d\udc10 \u12 \/ &#01078; &x; " + "\\é ж 🐐\n".encode() + b"\xff\\"
)
# Each text, how it is saved, and what must be undone.
FORMS = {
    "utf-8-sig": (RUSSIAN, lambda text: text.encode("utf-8-sig"), {"byte_order_mark"}),
    "utf-16-le": (RUSSIAN, lambda text: f"\ufeff{text}".encode("utf-16-le"), {"encoding 1", "byte_order_mark"}),
    "utf-16-be": (LATIN, lambda text: text.encode("utf-16-be") + b"\xd8\0!", {"encoding 2", "odd_byte"}),
    "cp1252": (LATIN, lambda text: text.encode("cp1252") + b"\x81", {"encoding 3"}),
    "cp1251": (RUSSIAN, lambda text: text.encode("cp1251") + b"\x98", {"encoding 4"}),
    **{
        name: (in_script(*script), lambda text, name=name: b"\xff" + text.encode(name) + b"\x80\x81", {undone})
        for name, undone, *script in [
            ("shift_jis", "encoding 5", "のにはを船頭客ｶ手紙表十", "", "。、"),
            ("euc_jp", "encoding 6", "のにはを船頭客港手紙表十", "", "。、"),
            ("gbk", "encoding 6", "的一是不了人我在有他这们", "", "。，"),
            ("euc_kr", "encoding 6", "이다는에을가의고지하로한"),
            ("big5", "encoding 7", "的一是不來人我說有中大許", "", "。，"),
        ]
    },
    "crlf": (LATIN, lambda text: text.replace("\n", "\r\n").encode(), {"mostly_crlf"}),
    "mixed-crlf": (LATIN, lambda text: b"\n\r\r\n" + text.replace("\n", "\r\n", 500).encode() + b"\r", {"mostly_crlf"}),
    "json": (RUSSIAN, lambda text: json.dumps(text).encode() + ODD_ESCAPES, {"marks", "first_style"}),
    "json-upper": (RUSSIAN, lambda text: ODD_ESCAPES + b" " + upper_escapes(text), {"marks", "first_style"}),
    "json-raw": (QUOTED, lambda text: json.dumps(text, ensure_ascii=False).encode(), {"marks"}),
    "json-pairs": (in_script("𐌰𐌱𐌲𐌳𐌴𐌵𐌶𐌷𐌸𐌹𐌺𐌻"), lambda text: json.dumps(text).encode(), {"marks", "first_style"}),
    "json-crlf": (
        LATIN,
        lambda text: json.dumps(text.replace("\n", "\r\n")).encode(),
        {"marks", "first_style", "mostly_crlf"},
    ),
    "decimal": (RUSSIAN, lambda text: text.encode("ascii", "xmlcharrefreplace") + ODD_ESCAPES, {"first_style"}),
    "padded-hex": (RUSSIAN, lambda text: escaped(text, "&#x%04X;"), {"first_style"}),
    "html": (QUOTED, with_names, {"marks", "first_style"}),
    "three-sources": (RUSSIAN, from_three_sources, {"first_style"}),
    "turkish": (in_script("aeiınrlkdmşü").title(), str.encode, set()),
    "stray-bytes": (RUSSIAN, lambda text: b"\xd0 \xed\xa0\x80\0" + text.encode() + b"\xff\xe2\x82", set()),
}
