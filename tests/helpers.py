"""Helpers that several test files share."""

import json
import random
from contextlib import contextmanager

from hypothesis import strategies as st

from lexattr import LexattrError, _backend
from lexattr.methods import Extension

BACKENDS = ("compiled", "reference")
METHODS = ("mix", "ppm", "grammar", "extension", "attraction", "phrase")


@contextmanager
def using(backend):
    before = _backend.backend
    _backend.switch(backend)
    try:
        yield
    finally:
        _backend.switch(before)


def on_both_backends(function):
    """Calls the function on each back end, asserts that the results are equal, and returns one."""
    with using("compiled"):
        compiled = function()
    with using("reference"):
        reference = function()
    assert compiled == reference
    return compiled


def outcome(function, *arguments):
    """Returns the call's result, or the message with which it refuses its data."""
    try:
        return function(*arguments)
    except LexattrError as error:
        return str(error)


def records(output):
    return [json.loads(line) for line in output.splitlines()]


def prose(size, seed=0):
    """Returns `size` bytes of sentences from a small grammar."""
    choose = random.Random(seed).choice
    subjects = ["The ferryman", "A tired clerk", "Her brother", "Nobody", "The old miller", "Every child", "Zoë"]
    verbs = ["carried", "forgot", "painted", "counted", "mended", "wanted", "described", "sold"]
    objects = ["the lantern", "a wooden box", "12 letters", "the harbour wall", "his boots", "an empty café"]
    endings = [". ", ". ", " before dawn. ", ", and then slept. ", " in the rain.\n", "? ", " again!\n\n"]
    text = bytearray()
    while len(text) < size:
        text += f"{choose(subjects)} {choose(verbs)} {choose(objects)}{choose(endings)}".encode()
    return bytes(text[:size])


_PIECES = [
    *(word.encode() for word in ["the", "The", "THE", "cat", "sat", "McCoy", "it's", "Ёж", "ёж", "كتاب", "漢字", "😀"]),
    *(mark.encode() for mark in [" ", " ", " ", "  ", "\n", "\r\n", "\t", ".", ". ", ",", '"', "7", "1984", "\ufeff"]),
    *[b"\0", b"\xff", b"\xc3", b"\xe2\x82", b"\xed\xa0\x80", b"\xc0\xaf"],
]

# Repetitive enough to reach a model's deeper paths, with every kind of awkward byte.
texts = st.one_of(
    st.lists(st.sampled_from(_PIECES), max_size=150).map(b"".join),
    st.builds(prose, st.integers(0, 1200), st.integers(0, 99)),
    st.text(max_size=60).map(str.encode),
    st.binary(max_size=120),
)

extension_options = st.builds(
    Extension,
    max_order=st.integers(0, 5),
    min_count=st.sampled_from([0, 1, 3, 8]),
    cost=st.sampled_from(["mdl", "mdl", 0.5, 2, 30]),
    estimator=st.sampled_from(["C", "mixture"]),
    symbols=st.sampled_from(["any", "any", "seen", "all"]),
)
