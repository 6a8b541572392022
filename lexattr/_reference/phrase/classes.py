"""Sorts the words into classes, by rounds of moving each to where its neighbours and its ending fit best."""

from collections import Counter, defaultdict

from lexattr._reference.common.fixedpoint import LOG_BITS, log2_fixed
from lexattr._reference.phrase.parse import Parse
from lexattr._support.cancel import checkpoint

_MOST_SAMPLES = 64
_SCORE_BITS = 4
_HIGHEST_SCORE = 240
# How many words of an ending it takes to outweigh the classes' sizes.
_ENDING_DOUBT = 6


def _score_of(value: int) -> int:
    return log2_fixed(value) >> (LOG_BITS - _SCORE_BITS)


def find_classes(parse: Parse, classes: int, loners: int, rounds: int) -> None:
    """The `loners` most frequent words each keep one of the classes to themselves."""
    parse.class_count = classes
    endings = [parse.ending(number) for number in range(parse.word_count)]
    _seed_classes(parse, endings, loners)
    neighbours = _sample_neighbours(parse, loners)
    for _ in range(rounds):
        _move_words(parse, endings, neighbours, _score_neighbours(parse), loners)
        _follow_endings(parse, endings)


def _seed_classes(parse: Parse, endings: list[int], loners: int) -> None:
    parse.left = [loners + ending % (parse.class_count - loners) for ending in endings]
    frequent = sorted((-count, number) for number, count in parse.counts.items() if count > 2)
    for rank, (_, number) in enumerate(frequent[: parse.class_count]):
        parse.left[number] = rank
    parse.right = list(parse.left)


def _sample_neighbours(parse: Parse, loners: int) -> dict[int, list[tuple[int, int]]]:
    """Return the words on both sides of evenly spread uses of each word that may move. The text's ends are glue."""
    uses = defaultdict(list)
    for before, number, after in zip([0, *parse.text], parse.text, [*parse.text[1:], 0], strict=False):
        if parse.counts[number] > 1 and parse.left[number] >= loners:
            uses[number].append((before, after))
    return {number: uses[number][:: (len(uses[number]) - 1) // _MOST_SAMPLES + 1] for number in sorted(uses)}


def _score_neighbours(parse: Parse) -> list[list[int]]:
    """Return the attraction of each class to each that may follow it."""
    pairs, classes = parse.count_neighbours(), range(parse.class_count)
    rarity = [-_score_of(1 + sum(pairs[first, second] for second in classes)) for first in classes]
    scale = _score_of(parse.length + 1) - _score_of(3)

    def score(first: int, second: int) -> int:
        exact = _score_of(3 * pairs[first, second] + 1) + scale + rarity[first] + rarity[second]
        return max(-_HIGHEST_SCORE, min(exact, _HIGHEST_SCORE))

    return [[score(first, second) for second in classes] for first in classes]


def _move_words(
    parse: Parse, endings: list[int], neighbours: dict[int, list[tuple[int, int]]], scores: list[list[int]], loners: int
) -> None:
    classes = parse.left
    tallies = Counter((endings[number], classes[number]) for number in neighbours)
    sizes = Counter(classes[number] for number in neighbours)
    unit = 2 * (len(neighbours) + 1)

    def fit(number: int, candidate: int) -> int:
        # A word is no evidence for its own class.
        others = tallies[endings[number], candidate] - (candidate == classes[number])
        prior = _score_of(others * unit + _ENDING_DOUBT * (2 * sizes[candidate] + 1))
        return prior + sum(
            scores[classes[before]][candidate] + scores[candidate][classes[after]]
            for before, after in neighbours[number]
        )

    for number in neighbours:
        checkpoint()
        fits = [fit(number, candidate) for candidate in range(loners, parse.class_count)]
        classes[number] = loners + fits.index(max(fits))


def _follow_endings(parse: Parse, endings: list[int]) -> None:
    """A word that is used once takes the class that costs the lexicon least: that of the last with its ending."""
    usual: dict[int, int] = {}
    for number, ending in enumerate(endings):
        if parse.counts[number] > 1 or ending not in usual:
            usual[ending] = parse.left[number]
        parse.left[number] = parse.right[number] = usual[ending]
