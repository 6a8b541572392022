"""Writes a recipe as a file for lexattr/methods/_mix/recipes."""

import re
import textwrap
from typing import Any

from lexattr.methods._mix.design import Part, Recipe

_WIDTH = 120
_INDENT = "    "


def source_of(recipe: Recipe, docstring: str) -> str:
    body = "\n".join(_lines("RECIPE = ", recipe, "")).removesuffix(",")
    names = sorted(set(re.findall(r"(\w+)\(", body)))
    imports = f"from lexattr.methods._mix.design import {', '.join(names)}"
    if len(imports) > _WIDTH:
        imports = "from lexattr.methods._mix.design import (\n" + "".join(f"{_INDENT}{name},\n" for name in names) + ")"
    # The formatter would give each number a line.
    return f'"""{docstring}"""\n\n{imports}\n\n# fmt: off\n{body}\n'


def _arguments(group: Any) -> list[tuple[str, Any]]:
    """Contexts need no label, and defaults are left out."""
    fields = group._asdict().items()
    stated = [(name, value) for name, value in fields if (name, value) not in group._field_defaults.items()]
    return [("" if name == "contexts" else f"{name}=", value) for name, value in stated]


def _flat(value: Any) -> str:
    if isinstance(value, tuple):
        return f"{type(value).__name__}({', '.join(label + _flat(item) for label, item in _arguments(value))})"
    return f'"{value}"' if isinstance(value, str) else str(value)


def _lines(label: str, value: Any, indent: str) -> list[str]:
    line = f"{indent}{label}{_flat(value)},"
    if len(line) <= _WIDTH and not isinstance(value, Part):
        return [line]
    if isinstance(value, str):
        first, *others = textwrap.wrap(value, _WIDTH - len(f'{indent}{label}" ",'))
        lines = [f'{indent}{label}"{first}"', *(f'{indent}" {other}"' for other in others)]
        return [*lines[:-1], lines[-1] + ","]
    lines, after_number = [], False
    for argument in _arguments(value):
        more, is_number = _lines(*argument, indent + _INDENT), isinstance(argument[1], int)
        if after_number and is_number and len(joined := f"{lines[-1]} {more[0].lstrip()}") <= _WIDTH:
            lines[-1] = joined
        else:
            lines += more
        after_number = is_number
    return [f"{indent}{label}{type(value).__name__}(", *lines, f"{indent}),"]
