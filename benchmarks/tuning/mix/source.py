"""Writes a recipe as a file for lexattr/methods/_mix/recipes."""

import re
import textwrap
from collections import UserString
from typing import Any

from lexattr._reference.ensemble.plan import Ensemble, Plan
from lexattr.methods._mix.design import Part, Recipe

_WIDTH = 120
_INDENT = "    "
_RELEASED_ENSEMBLE = "from lexattr.methods._mix.recipes.record import ENSEMBLE"


def source_of(recipe: Recipe | Ensemble, docstring: str) -> str:
    """A recipe's ensemble has a file of its own."""
    kind = type(recipe)
    imports = []
    if isinstance(recipe, Recipe) and recipe.ensemble:
        imports, recipe = [_RELEASED_ENSEMBLE], recipe._replace(ensemble=_Name("ENSEMBLE"))
    body = "\n".join(_lines(f"{kind.__name__.upper()} = ", recipe, "")).removesuffix(",")
    names = sorted(set(re.findall(r"(\w+)\(", body)))
    line = f"from {kind.__module__} import {', '.join(names)}"
    if len(line) > _WIDTH:
        line = f"from {kind.__module__} import (\n" + "".join(f"{_INDENT}{name},\n" for name in names) + ")"
    # The formatter would give each number a line.
    return "\n".join([f'"""{docstring}"""\n', line, *imports, f"\n# fmt: off\n{body}\n"])


class _Name(UserString):
    """It is written without quotes."""


def _arguments(group: Any) -> list[tuple[str, Any]]:
    """Contexts need no label, and defaults are left out."""
    if type(group) is tuple:
        return [("", item) for item in group]
    fields = group._asdict().items()
    stated = [(name, value) for name, value in fields if (name, value) not in group._field_defaults.items()]
    return [("" if name == "contexts" else f"{name}=", value) for name, value in stated]


def _maker(group: Any) -> str:
    return "" if type(group) is tuple else type(group).__name__


def _flat(value: Any) -> str:
    if isinstance(value, tuple):
        items = ", ".join(label + _flat(item) for label, item in _arguments(value))
        return f"({items},)" if type(value) is tuple and len(value) == 1 else f"{_maker(value)}({items})"
    return f'"{value}"' if isinstance(value, str) else str(value)


def _lines(label: str, value: Any, indent: str) -> list[str]:
    line = f"{indent}{label}{_flat(value)},"
    if len(line) <= _WIDTH and not isinstance(value, Part | Plan):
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
    return [f"{indent}{label}{_maker(value)}(", *lines, f"{indent}),"]
