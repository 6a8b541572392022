"""How each word behaves, and which way its language runs, judged from nothing but counts of neighbours."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from lexattr._linking.counts import BOUNDARY

_FUNCTION_WORDS = 100
_WELL_ATTESTED = 5
# Every word is credited with this many more sightings, in which it behaved like the words seen this often or less.
_RARE = 2
# In bits. English and German measure more than this, and Welsh less than its opposite.
_FULL_HEAD_SIDE = 0.2
# The pairs and words that a small text is padded with, so that it yields no strong opinions.
_DOUBT = 30
_PADDING = 5000


class Habits(NamedTuple):
    """Each array has a value for each term, and one more for unknown words. Rates are centred on the usual word's."""

    function_word: NDArray[np.bool_]  # One of the most frequent.
    opener: NDArray[np.bool_]  # A function word that seldom comes before punctuation: an article, a preposition.
    common: NDArray[np.float64]  # From 0, at one word in 10,000, to 1.
    before_punctuation: NDArray[np.float64]
    before_function_words: NDArray[np.float64]
    after_openers: NDArray[np.float64]
    closing: NDArray[np.float64]  # Before punctuation or a function word.
    # From -1, where a run of content words starts with its head, to 1, where it ends with it.
    head_side: float
    # Function words follow what they belong to, as in Japanese. All else here then describes the reversed text.
    mirrored: bool


def word_counts(neighbours: NDArray[np.uint32], terms: int) -> NDArray[np.float64]:
    """`neighbours` has a row of left, right and count for each pair."""
    left, right, times = neighbours.T
    counts = (np.bincount(left, times, terms + 1) + np.bincount(right, times, terms + 1)) / 2
    counts[BOUNDARY] = 0
    return counts


def rank_words(counts: NDArray[np.float64], words: list[str]) -> list[int]:
    """Return the terms seen twice or more, commonest first. Spelling breaks ties, so the order of shards does not."""
    repeated: list[int] = np.flatnonzero(counts >= 2).tolist()
    return sorted(repeated, key=lambda term: (-counts[term], words[term]))


def find_habits(neighbours: NDArray[np.uint32], counts: NDArray[np.float64], ranked: list[int]) -> Habits:
    left, right = neighbours[:, 0].astype(np.intp), neighbours[:, 1].astype(np.intp)
    times = neighbours[:, 2].astype(float)
    function_word = np.zeros(len(counts), bool)
    function_word[ranked[:_FUNCTION_WORDS]] = True
    function_word &= counts >= _WELL_ATTESTED
    rare = (counts > 0) & (counts <= _RARE)

    def rate(word: NDArray[np.intp], chosen: NDArray[np.bool_]) -> NDArray[np.float64]:
        seen = np.bincount(word, times * chosen, len(counts))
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

    log_ending = np.log2(ending + 0.01)
    return Habits(
        function_word,
        opener,
        np.log2(np.clip(counts / (counts.sum() + _PADDING) * 1e4, 1, 64)) / 6,
        log_ending - mean(log_ending, counts),
        centred(before_function_words),
        centred(rate(right, opener[left])),
        centred(ending + before_function_words),
        _head_side(left, right, times, counts * ~function_word),
        mirrored,
    )


def _head_side(
    left: NDArray[np.intp], right: NDArray[np.intp], times: NDArray[np.float64], content_counts: NDArray[np.float64]
) -> float:
    """Of two content words side by side, the head is the one more often found elsewhere with no such neighbour."""
    content = content_counts > 0
    opens = np.bincount(right, times * ~content[left], len(content))
    closes = np.bincount(left, times * ~content[right], len(content))
    usual = (closes[content].sum() + 1) / (content_counts.sum() + 1)
    side_by_side = content[left] & content[right]
    votes = times[side_by_side]

    def alone(word: NDArray[np.intp]) -> NDArray[np.float64]:
        # Leaving out the pair itself lets rare words vote, and a small text has few others.
        elsewhere = np.maximum(content_counts[word] - votes, 0) + 1
        bits: NDArray[np.float64] = np.log2((opens[word] + usual) * (closes[word] + usual) / elsewhere**2)
        return bits

    lean = (votes * (alone(right[side_by_side]) - alone(left[side_by_side]))).sum() / (votes.sum() + _DOUBT)
    return float(np.clip(lean / _FULL_HEAD_SIDE, -1, 1))
