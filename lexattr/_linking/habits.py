"""How each word behaves, and which way its language runs, judged from nothing but counts of neighbours."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

# Stands for punctuation and for both ends of a sentence.
BOUNDARY = 0

_FUNCTION_WORDS = 100
_WELL_ATTESTED = 5
# A rare word is taken to behave like the words seen this often or less, as firmly as if seen so this often.
_RARE = 2
# English measures about this, and Welsh about the opposite.
_FULL_HEAD_SIDE = 0.15
# The pairs and words that a small text is padded with, so that it yields no strong opinions.
_DOUBT = 100
_PADDING = 5000


class Habits(NamedTuple):
    """Each array has a value for each term, and one more for unknown words. Rates are centred on the usual word's."""

    function_word: NDArray[np.bool_]  # One of the most frequent.
    opener: NDArray[np.bool_]  # A function word that seldom comes before punctuation: an article, a preposition.
    common: NDArray[np.float64]  # From 0, at one word in 10,000, to 1.
    before_punctuation: NDArray[np.float64]
    before_function_words: NDArray[np.float64]
    after_openers: NDArray[np.float64]
    closing: NDArray[np.float64]  # Before either of those.
    # From -1, where a run of content words starts with its head, to 1, where it ends with it.
    head_side: float
    # Function words follow what they belong to, as in Japanese. All else here then describes the reversed text.
    mirrored: bool


def find_habits(neighbours: NDArray[np.uint32], terms: int) -> Habits:
    """`neighbours` has a row of left, right and count for each pair."""
    left, right = neighbours[:, 0].astype(np.intp), neighbours[:, 1].astype(np.intp)
    times = neighbours[:, 2].astype(float)
    counts = (np.bincount(left, times, terms + 1) + np.bincount(right, times, terms + 1)) / 2
    counts[BOUNDARY] = 0
    function_word = np.zeros(terms + 1, bool)
    function_word[np.argsort(-counts, kind="stable")[:_FUNCTION_WORDS]] = True
    function_word &= counts >= _WELL_ATTESTED
    rare = (counts > 0) & (counts <= _RARE)

    def rate(word: NDArray[np.intp], chosen: NDArray[np.bool_]) -> NDArray[np.float64]:
        seen = np.bincount(word, times * chosen, terms + 1)
        usual = (seen[rare].sum() + 0.1) / (counts[rare].sum() + 1)
        rates: NDArray[np.float64] = (seen + _RARE * usual) / (counts + _RARE)
        return rates

    def mean(values: NDArray[np.float64], weights: NDArray[np.float64]) -> float:
        return float((values * weights).sum() / max(weights.sum(), 1))

    def centred(rates: NDArray[np.float64]) -> NDArray[np.float64]:
        return rates - mean(rates, counts * ~function_word)

    ending, starting = rate(left, right == BOUNDARY), rate(right, left == BOUNDARY)
    lean = mean(np.log2((starting + 0.01) / (ending + 0.01)), counts * function_word)
    mirrored = bool(lean < 0 and counts.sum() > _PADDING)
    if mirrored:
        left, right, ending, starting = right, left, starting, ending
    opener = function_word & (ending < mean(ending, counts) / 4)
    before_function_words = rate(left, function_word[right])
    closing = ending + before_function_words

    # Of two content words side by side, the head is the one more often found without such a neighbour.
    alone = closing * (starting + rate(right, function_word[left]))
    content = (counts >= _WELL_ATTESTED) & ~function_word
    votes = times * (content[left] & content[right])
    head_side = (votes * np.sign(alone[right] - alone[left])).sum() / (votes.sum() + _DOUBT) / _FULL_HEAD_SIDE

    log_ending = np.log2(ending + 0.01)
    return Habits(
        function_word,
        opener,
        np.log2(np.clip(counts / (counts.sum() + _PADDING) * 1e4, 1, 64)) / 6,
        log_ending - mean(log_ending, counts),
        centred(before_function_words),
        centred(rate(right, opener[left])),
        centred(closing),
        float(np.clip(head_side, -1, 1)),
        mirrored,
    )
