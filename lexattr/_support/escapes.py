"""Shows the user's text so that it stays text: nothing in it moves a cursor, ends a row or reorders a line."""

import json
import re

# Control characters, line and paragraph separators, bidirectional overrides and isolates, and what UTF-8 or XML
# cannot hold: lone surrogates and two noncharacters.
_UNSAFE = re.compile("[\0-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
COLOUR_CODE = re.compile(r"\x1b\[[0-9;]*m")


def without_colour(text: str) -> str:
    """Return the text of a log that was written for a terminal."""
    return COLOUR_CODE.sub("", text)


def visible(text: str) -> str:
    """Return the text with each unsafe character written as its backslash escape."""
    return _UNSAFE.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def json_line(record: object) -> str:
    return _UNSAFE.sub(lambda match: f"\\u{ord(match[0]):04x}", json.dumps(record, ensure_ascii=False))
