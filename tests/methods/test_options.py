"""Options that come from numpy, as they do in a grid search."""

import dataclasses

import numpy as np
import pytest
from helpers import prose

import lexattr
from lexattr.grammar import TextGrammar
from lexattr.methods import PPM, Attraction, Extension, Grammar, Mix, Phrase

TEXT = prose(600)
OPTIONS = [
    Mix(3),
    Phrase(1),
    PPM(order=3),
    Grammar(n=3, rules=100, passes=3, order=2),
    Extension(max_order=3, min_count=2, cost=2),
    Extension(cost=2.5),
    Attraction(penalty=2, max_links=3, passes=2),
    Attraction(penalty=0.5),
]


@pytest.mark.parametrize("integer", [np.int64, np.uint8])
@pytest.mark.parametrize("plain", OPTIONS, ids=repr)
def test_numpy_numbers_are_kept_as_plain_ones(plain, integer):
    convert = {int: integer, float: np.float32}
    fields = dataclasses.asdict(plain).items()
    options = type(plain)(**{name: convert[type(value)](value) for name, value in fields if type(value) in convert})
    assert [type(value) for value in dataclasses.astuple(options)] == [type(value) for _, value in fields]
    assert lexattr.compress(TEXT, method=options) == lexattr.compress(TEXT, method=plain)


@pytest.mark.parametrize("value", [True, np.True_, 3.0, np.float64(3), np.array([3, 4]), "3", None], ids=repr)
def test_what_is_no_integer_is_refused(value):
    with pytest.raises(TypeError, match="order must be an integer from 0 to 16"):
        PPM(order=value)


def test_linkers_and_grammars_take_numpy_integers():
    text = TEXT.decode(errors="ignore") * 5
    linker = lexattr.Linker.train([text], max_pairs=np.int32(5000))
    assert linker.collocations(np.uint8(3)) == lexattr.Linker.train([text], max_pairs=5000).collocations(3)
    assert TextGrammar.learn(text, n=np.uint8(3), rules=np.uint8(100)) == TextGrammar.learn(text, n=3, rules=100)
