"""The options, recipes and layouts that take each method down its different paths."""

from contextlib import AbstractContextManager
from functools import cache
from unittest import mock

import lexattr
from lexattr._text import encodings
from lexattr.methods._codec import Codec, Method
from lexattr.methods._mix import blocks as mix_blocks
from lexattr.methods._mix.recipes import MODEL_RECIPE_OF_LEVEL
from lexattr.methods._mix.recipes import RECIPES as MIX_RECIPES
from lexattr.methods._phrase import blocks as phrase_blocks
from lexattr.methods._phrase.payload import BYTES, PHRASES, RECORDS
from lexattr.methods._phrase.recipes import RECIPES as PHRASE_RECIPES
from lexattr.methods._registry import NUMBERS, choose_codec, stored_codec

from .texts import TEXTS

_VARIANTS = {
    "ppm": [{"order": 0}, {"order": 16, "escape": "C", "unit": "char"}],
    "grammar": [{"n": 3, "passes": 3, "rules": 5, "unit": "char"}],
    "extension": [
        {"max_order": 3, "min_count": 1, "cost": 1, "estimator": "mixture"},
        {"min_count": 1, "symbols": "all"},
    ],
    "attraction": [{"linker": "greedy", "max_links": 2}, {"penalty": 3.0, "unigrams": "adaptive", "counting": "all"}],
}


@cache
def variants(method: str) -> list[tuple[Method, int]]:
    """Return the options and levels that take a method down its different paths."""
    default = choose_codec(method).options
    if method == "mix":
        return [(default, level) for level in (1, 6, 8, 9)]
    if method == "phrase":
        return [(default, level) for level in (1, 2)]
    return [(type(default)(**fields), 6) for fields in [{}, *_VARIANTS[method]]]


@cache
def models(method: str) -> list["lexattr.Model"]:
    def train() -> list["lexattr.Model"]:
        return [lexattr.train(TEXTS[:3], method=options, level=level) for options, level in variants(method)]

    if method != "mix":
        return train()
    with first_recipes():
        former = train()
    return train() + former


def first_recipes() -> AbstractContextManager[object]:
    """Let the levels of mix train what they did in release 1.0, whose models are still read."""
    return mock.patch.dict(MODEL_RECIPE_OF_LEVEL, {level: (level + 2) // 3 for level in MODEL_RECIPE_OF_LEVEL})


def layouts(method: str) -> list[int | None]:
    """None leaves the choice to the method."""
    if method == "phrase":
        return [None, PHRASES, RECORDS, BYTES]
    return [mix_blocks.CHARACTERS, mix_blocks.WORDS] if method == "mix" else [None]


def encode_as(layout: int | None, codec: Codec, text: bytes) -> bytes:
    """Left to themselves, mix codes by words, and phrase by its own layouts, only texts too long to fuzz quickly."""
    if layout is None:
        return codec.encode(text)
    if codec.name == "phrase":
        plain, saving, _ = encodings.prepare(text, all_forms=True)
        return phrase_blocks.encode_in_layout(plain, saving, len(text), layout, PHRASE_RECIPES[codec.setting()]).payload
    with mock.patch.object(mix_blocks, "_layouts", return_value=[layout]):
        return codec.encode(text)


@cache
def encoders(method: str) -> list[tuple[int | None, Codec]]:
    codecs = [choose_codec(*variant) for variant in variants(method)]
    if method == "mix":
        codecs = [stored_codec(NUMBERS[method], number) for number in MIX_RECIPES]
    return [(layout, codec) for codec in codecs for layout in layouts(method)]
