"""Gives public objects a public address, so that no pickle depends on the layout of the package."""

from collections.abc import Callable
from types import FunctionType
from typing import TypeVar

Named = TypeVar("Named", bound=Callable[..., object])


def public(named: Named) -> Named:
    """Mark a function, or a class with its methods, inherited ones too, as found in `lexattr`."""
    named.__module__ = "lexattr"
    for base in getattr(named, "__mro__", ()):
        for name, member in vars(base).items():
            function = getattr(member, "__func__", member)
            if isinstance(function, FunctionType) and function.__module__.startswith("lexattr._"):
                function.__module__, function.__qualname__ = "lexattr", f"{named.__name__}.{name}"
    return named
