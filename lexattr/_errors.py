"""The package's exception, and the checks that give every argument the same errors."""

import operator
from collections.abc import Collection
from typing import TYPE_CHECKING, SupportsIndex, TypeAlias

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

BytesLike: TypeAlias = "ReadableBuffer"


class LexattrError(Exception):
    """Compressed data or a model is damaged, unsupported, missing, or over a limit that the caller set."""

    __module__ = "lexattr"


def as_bytes(data: BytesLike, name: str = "data") -> bytes:
    """Return the bytes of any buffer, whatever its item size or layout, safe from later changes to it."""
    if type(data) is bytes:
        return data
    try:
        view = memoryview(data)
    except TypeError:
        hint = "; encode it first" if isinstance(data, str) else ""
        raise TypeError(f"{name} must be a bytes-like object, not {type(data).__name__}{hint}") from None
    with view:
        # The buffer of an array of objects holds their addresses. In a format, the names of fields are between colons.
        if "O" in "".join(view.format.split(":")[::2]):
            raise TypeError(f"{name} is an array of Python objects, not of bytes; pass its items one at a time")
        return view.tobytes()


def as_integer(name: str, value: int, lowest: int, highest: int | None = None) -> int:
    """Like `check_integer`, but take numpy's integers too, and return a plain one, which cannot overflow."""
    if type(value) is not int and not isinstance(value, bool) and isinstance(value, SupportsIndex):
        value = operator.index(value)
    check_integer(name, value, lowest, highest)
    return value


def check_integer(name: str, value: object, lowest: int, highest: int | None = None) -> None:
    """Raise TypeError unless the option is an integer, and ValueError unless it is in range."""
    span = f"{lowest} or more" if highest is None else f"from {lowest} to {highest}"
    if isinstance(value, bool) or not isinstance(value, int):
        raise TypeError(f"{name} must be an integer {span}, not {value!r}")
    if value < lowest or (highest is not None and value > highest):
        raise ValueError(f"{name} must be {span}, not {value}")


def check_choice(name: str, value: object, choices: Collection[object]) -> None:
    """Raise ValueError unless the option is one of the choices."""
    if value not in tuple(choices):
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}")
