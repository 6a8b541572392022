"""How each word behaves, and each group of words, judged from nothing but counts of neighbours."""

from collections.abc import Iterator

import numpy as np

from lexattr._linking.attractions import Attractions
from lexattr._linking.census import SIDES, Census, Floats, Traits, sum_by
from lexattr._linking.counts import BOUNDARY, LONGEST_WORD
from lexattr._linking.endings import spelled_out
from lexattr._linking.kin import SPELLINGS, Kin

# A word is credited with this many more sightings, in which it behaved like the others with its ending.
_WORD_DOUBT = 2
# And a group with this much more weight of words that behaved like any.
_GROUP_DOUBT = 3
# Words after this many count as rare.
_FAMILIAR = 1000
# Keeps the logarithm of a rate finite.
_FLOOR = 0.01


def find_habits(census: Census, kin: Kin, attractions: Attractions) -> Iterator[tuple[str, str, Floats]]:
    """Yield each trait: the key that chooses its value, its name, and its values.

    The key "word" is a word's rank. After the last rank comes an unknown word with each ending.
    """
    endings, root_seen = kin.groups["ending"], np.sqrt(census.seen)
    of_content = root_seen * ~census.function_word
    # Function words would swamp the groups that share no more than a few letters.
    weights = dict.fromkeys(SPELLINGS, of_content) | {"stem": root_seen, "class": root_seen}
    for name, sums, is_share in _surroundings(census, kin, attractions):
        rates = sums / np.maximum(census.seen, 1)
        usual = census.mean(rates, of_content)
        by_key = {key: _pooled(kin, key, rates, weight, usual) for key, weight in weights.items()}
        own = (sums + _WORD_DOUBT * by_key["ending"][endings.of_word]) / (census.seen + _WORD_DOUBT)
        by_key["word"] = np.append(own, by_key["ending"])
        if is_share:
            by_key = {key: np.log2(values + _FLOOR) for key, values in by_key.items()}
        mean, spread = census.scale(by_key["word"][: len(own)])
        yield from ((key, name, (values - mean) / spread) for key, values in by_key.items())

    # The last of these values is for unknown words.
    for name, values in _frequencies(census).items():
        yield "word", name, np.pad(values, (0, endings.size - 1), "edge")
    yield from _forms(census, kin)


def shunning(census: Census, side: str) -> Floats:
    """How surely each word is a function word that needs another word on this side, as an article does on its right."""
    stops = stop_rates(census, side)
    return census.common * np.clip(1 - stops / (census.mean(stops) + 1e-9), 0, 1)


def stop_rates(census: Census, side: str) -> Floats:
    """How often each word has punctuation, or nothing, on this side."""
    rare = census.seen <= _WORD_DOUBT
    usual = (census.stops[side][rare][1:].sum() + 0.1) / (census.seen[rare].sum() + 1)
    rates: Floats = (census.stops[side] + _WORD_DOUBT * usual) / (census.seen + _WORD_DOUBT)
    return rates


def _surroundings(census: Census, kin: Kin, attractions: Attractions) -> Iterator[tuple[str, Floats, bool]]:
    """Yield a name, a sum over the sightings of each word, and whether it is a small share of them."""
    ranks, classes = np.arange(len(census.words)), kin.groups["class"].of_word
    words_only = (census.left != BOUNDARY) & (census.right != BOUNDARY)
    of_classes = attractions.grids["class"]["attraction when adjacent"][classes[census.left], classes[census.right]]
    expected = census.seen[census.left] * census.seen[census.right] / max(census.total, 1)
    of_words = np.log2((census.times - 0.5) / (expected + 0.5))
    for side, other in SIDES, SIDES[::-1]:
        ahead, behind = (np.log2(stop_rates(census, each) + _FLOOR) for each in (side, other))
        yield f"punctuation on the {side}", census.stops[side], True
        yield f"sentence's end on the {side}", census.ends[side], True
        for name, of_neighbours in {
            "common word": census.common,
            "rare word": ranks > _FAMILIAR,
            "word that leans this way": shunning(census, other),
            "word that leans away": shunning(census, side),
            "word that ends a phrase": (ahead - behind) * (ranks != BOUNDARY),
        }.items():
            yield f"{name} on the {side}", census.sum_beside(side, of_neighbours), False
        yield f"attraction to the class on the {side}", census.sum_pairs(side, of_classes * words_only), False
        yield f"attraction to the word on the {side}", census.sum_pairs(side, of_words * words_only), False


def _frequencies(census: Census) -> Traits:
    seen = np.append(census.seen, 0)
    ranks = np.append(np.arange(len(census.words)), np.inf)
    shares = np.log2(seen / (census.total + 1) + 2e-6)
    mean, spread = census.scale(shares[:-1])
    traits = {
        "common": 2 * np.append(census.common, 0),
        "sightings": np.log2(1 + np.minimum(seen, 64)) / 3,
        "frequency": (shares - mean) / spread,
        "rank": np.log2(np.clip(ranks, 1, 4000)) / 4 - 2,
    }
    variety = {side: np.log2(np.bincount(census.facing(side)[0], minlength=len(seen)) + 1) for side in SIDES}
    for side, other in SIDES, SIDES[::-1]:
        traits[f"leans {side}"] = 3 * np.append(shunning(census, side), 0)
        traits[f"more varied on the {side}"] = np.maximum(variety[side] - variety[other], 0)
    return traits


def _forms(census: Census, kin: Kin) -> Iterator[tuple[str, str, Floats]]:
    """The lengths of words, and how freely stems and endings combine."""
    endings, stems, is_seen = kin.groups["ending"], kin.groups["stem"], census.seen > 0
    by_length = np.log2(np.arange(LONGEST_WORD + 1) + 1)
    lengths = by_length[np.fromiter(map(length_of, census.words), np.intp)]
    mean, spread = census.scale(lengths)
    yield "length", "length", (by_length - mean) / spread
    yield "class", "length", _pooled(kin, "class", census.standard(lengths), census.seen, 0)
    yield "class", "common", _pooled(kin, "class", 3 * census.common, census.seen, 0)

    yield "ending", "length", kin.ending_lengths / 2
    yield "ending", "words", np.log2(sum_by(endings.of_word, is_seen, endings.size) / len(is_seen) + 1e-4) / 3 + 2.5
    forms = np.log2(1 + sum_by(stems.of_word, is_seen, stems.size)) / 1.5
    yield "stem", "words", forms
    for key in "class", "ending":
        yield key, "words of a stem", _pooled(kin, key, census.standard(forms[stems.of_word]), np.sqrt(census.seen), 0)
    shares = np.log2(sum_by(stems.of_word, census.seen, stems.size) / (census.total + 1) + 2e-6)
    mean, spread = census.scale(shares[stems.of_word])
    yield "stem", "frequency", (shares - mean) / spread


def length_of(word: str) -> int:
    return min(len(spelled_out(word)), LONGEST_WORD)


def _pooled(kin: Kin, key: str, values: Floats, weights: Floats, usual: float) -> Floats:
    """Return the mean over each group."""
    of_word, size = kin.groups[key]
    sums = sum_by(of_word, values * weights, size)
    return (sums + _GROUP_DOUBT * usual) / (sum_by(of_word, weights, size) + _GROUP_DOUBT)
