"""Copies objects while a block is coded. The `copy` module imports, which an interpreter that is exiting cannot."""

from typing import TypeVar

Plain = TypeVar("Plain")


def shallow_copy(original: Plain) -> Plain:
    """For an object whose whole state is in its `__dict__`."""
    twin = object.__new__(type(original))
    twin.__dict__.update(original.__dict__)
    return twin
