"""The package's exception, and the checks that give every argument the same errors."""

import operator
from collections.abc import Collection
from typing import TYPE_CHECKING, TypeAlias

if TYPE_CHECKING:
    from _typeshed import ReadableBuffer

BytesLike: TypeAlias = "ReadableBuffer"


class LexattrError(Exception):
    """Compressed data or a model is damaged, unsupported, missing, or over a limit that the caller set.

    If the data needs a model that was not given, `model_id` is that model's `id`. Otherwise it is None.
    """

    __module__ = "lexattr"

    model_id: str | None = None


def in_context(context: str, error: LexattrError) -> LexattrError:
    """Return the error with words before its message, and with the same attributes."""
    wrapped = LexattrError(f"{context}: {error}")
    vars(wrapped).update(vars(error))
    return wrapped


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


def check_integer(name: str, value: object, lowest: int, highest: int | None = None) -> int:
    """Return any integer, numpy's too, as a plain one, which cannot overflow.

    Raise TypeError unless the option is an integer, and ValueError unless it is in range.
    """
    if type(value) is not int:
        try:
            if isinstance(value, bool):
                raise TypeError
            value = operator.index(value)  # type: ignore[arg-type]
        except TypeError:
            raise TypeError(f"{name} must be an integer {_span(lowest, highest)}, not {value!r}") from None
    if value < lowest or (highest is not None and value > highest):
        raise ValueError(f"{name} must be {_span(lowest, highest)}, not {value}")
    return value


def _span(lowest: int, highest: int | None) -> str:
    return f"{lowest} or more" if highest is None else f"from {lowest} to {highest}"


def check_choice(name: str, value: object, choices: Collection[object]) -> None:
    """Raise ValueError unless the option is one of the choices."""
    if value not in tuple(choices):
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}")
