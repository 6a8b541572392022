"""Finds a method by its name, its options, or the number that frames and model files give it."""

import importlib
from functools import cache
from typing import Any

from lexattr._errors import LexattrError, check_choice, check_integer
from lexattr.methods._codec import Codec, Method

# The module lexattr.methods._<name> holds each one's class, as CODEC. Numbers run to 15 and are never reused.
NUMBERS = {
    "mix": 1,
    "ppm": 2,
    "grammar": 3,
    "extension": 4,
    "attraction": 5,
    "phrase": 6,
}
NAMES = {number: name for name, number in NUMBERS.items()}


# Remembered, since an interpreter that is exiting cannot import even what it has imported before.
@cache
def _codec_type(name: str) -> type[Codec[Any]]:
    codec_type: type[Codec[Any]] = importlib.import_module(f"lexattr.methods._{name}").CODEC
    return codec_type


def default_method(level: int) -> str:
    """Return the method that compresses when the caller names none."""
    return "phrase" if check_integer("level", level, 1, 9) <= 2 else "mix"


def choose_codec(method: str | Method, level: int = 6) -> Codec[Any]:
    """Return the codec for a caller's `method` and `level` arguments."""
    level = check_integer("level", level, 1, 9)
    if isinstance(method, str):
        check_choice("method", method, NUMBERS)
        codec_type = _codec_type(method)
        return codec_type(codec_type.options_type(), level)
    for base in type(method).__mro__:
        if issubclass(base, Method) and base.__name__.lower() in NUMBERS:
            return _codec_type(base.__name__.lower())(method, level)
    raise TypeError(f"method must be a name or options such as lexattr.methods.PPM(), not {method!r}")


def stored_codec(number: int, setting: int, of_model: bool = False) -> Codec[Any]:
    """Return the codec that a frame or a model file names."""
    if number not in NAMES:
        raise LexattrError(f"unknown method number {number}: the data is damaged, or needs a newer lexattr")
    codec_type = _codec_type(NAMES[number])
    return codec_type.from_model_setting(setting) if of_model else codec_type.from_setting(setting)
