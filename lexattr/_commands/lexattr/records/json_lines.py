"""JSON Lines: one object on each line."""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from lexattr._commands.lexattr.records.findings import MARK, BadRecord, Record, is_blank, listing

# JSON text sequences put a record separator before each object.
_PREFIXES = MARK + "\x1e"
_OBJECT_START = re.compile(rf'[\s{_PREFIXES}]*\{{\s*(?:["\'}}]|$)')
_FIRST_KEY = re.compile(rf'[\s{_PREFIXES}]*\{{\s*"((?:[^"\\]|\\.)*)"\s*:')
_ARRAY_START = re.compile(rf'[\s{_PREFIXES}]*\[\s*(?:[{{\["]|$)')
# A number keeps its spelling, and NaN, which Python writes for a missing value, is null.
_DECODER = json.JSONDecoder(parse_int=str, parse_float=str, parse_constant=lambda _: None, strict=False)
_INDEX = re.compile("-?[0-9]{1,9}")


def starts_an_object(line: str) -> bool:
    return bool(_OBJECT_START.match(line))


def starts_an_array(line: str) -> bool:
    return bool(_ARRAY_START.match(line))


def starts_an_array_of_objects(line: str) -> bool:
    return starts_an_array(line) and bool(_FIRST_KEY.match(line.partition("[")[2]))


def keys_of(line: str) -> list[str]:
    """Return none unless the line is an object. Of one that is cut short, return the first."""
    if not (start := _FIRST_KEY.match(line)):
        return []
    try:
        return list(_object_of(line))
    except ValueError:
        return [start[1]]


def parse(lines: Iterable[str], fields: Sequence[str]) -> Iterator[Record | BadRecord]:
    for number, line in enumerate(lines, 1):
        if is_blank(line):
            continue
        try:
            content = _object_of(line)
            values = tuple(_text_of(_look_up(content, field), field) for field in fields)
        except ValueError as error:
            yield BadRecord(number, str(error))
        else:
            yield Record(number, values, line)


def _object_of(line: str) -> dict[str, Any]:
    try:
        content = _DECODER.decode(line.lstrip(_PREFIXES).rstrip("\r\n\x1a"))
    except json.JSONDecodeError as error:
        if line.strip() == "{":
            raise ValueError("the object goes on over several lines; put each on one, as jq -c does") from None
        problem = error.msg.removesuffix(" at")
        raise ValueError(f"this is not JSON: {problem[0].lower()}{problem[1:]} at column {error.colno}") from None
    except RecursionError:
        raise ValueError("its JSON is nested too deeply") from None
    if not isinstance(content, dict):
        raise ValueError("this is JSON, but not an object with fields")
    return content


def _look_up(content: dict[str, Any], field: str) -> Any:
    """A field that is not a key is a path, such as "messages.0.content"."""
    if field in content:
        return content[field]
    value: Any = content
    steps = field.split(".")
    for depth, step in enumerate(steps):
        if isinstance(value, dict) and step in value:
            value = value[step]
        elif isinstance(value, list) and _INDEX.fullmatch(step) and -len(value) <= int(step) < len(value):
            value = value[int(step)]
        elif value is not None:
            owner = repr(".".join(steps[:depth])) if depth else "it"
            raise ValueError(f"the record has no field {field!r}; {owner} {_contents(value)}")
    return value


def _text_of(value: Any, field: str) -> str:
    if isinstance(value, dict | list):
        raise ValueError(f"the field {field!r} is not text: it {_contents(value)}; name a part, as in {field}.NAME")
    return json.dumps(value) if isinstance(value, bool) else value or ""


def _contents(value: Any) -> str:
    if isinstance(value, dict):
        return f"has the fields {listing(value)}"
    return f"is a list of {len(value)}, numbered from 0" if isinstance(value, list) else "has no parts"
