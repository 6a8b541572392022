import math

import pytest
from helpers import METHODS

import lexattr

SAMPLES = ["the cat sat on the mat", "the dog sat by the door"] * 3


@pytest.mark.parametrize("method", METHODS)
def test_words_are_counted_between_ascii_white_space_and_the_end_is_one(method):
    model = lexattr.train(SAMPLES, method=method, level=1)
    for text, words in {"the cat sat": 4, " the\tcat,\n\nsat. ": 4, "the\u00a0cat": 2, "": 1}.items():
        assert model.perplexity(text) == model.perplexity(text.encode()) == 2 ** (model.bits(text) / words)
    assert 1 < model.perplexity("the dog sat on the mat") < model.perplexity("mat the on sat dog the")


def test_a_long_text_with_no_spaces_is_infinite():
    assert lexattr.train(SAMPLES, level=1).perplexity("猫が戸口に座った" * 50) == math.inf
