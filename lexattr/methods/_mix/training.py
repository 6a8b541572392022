"""Trains a word model: a survey of the samples settles its vocabulary and its tables, and it then reads them all."""

from array import array
from collections import Counter
from collections.abc import Iterable
from contextlib import closing

from lexattr import _backend
from lexattr._reference.mix.limits import BUCKETS, MAX_LEAVES
from lexattr._support.piles import Piles
from lexattr.methods._mix import parts, survey, trained, word_layout
from lexattr.methods._mix.design import ModelRecipe, Part, Recipe
from lexattr.methods._mix.stock import LONGEST_PIECE, Stock
from lexattr.methods._mix.word_layout import Census

# The most bytes of samples that are learned from. More could take a sum of masses past 2**30.
TRAINING_BUDGET = 1 << 29
# Memory follows these two, and not the budget.
_SURVEY_SIZE = 1 << 26
_BATCH_SIZE = 1 << 23

_PIECES_FOR_SEPARATORS = 2000
_MOST_LETTERS = 1 << 14
# Words of up to four occurrences share one group: a group of words seen once would teach that they never recur.
_LEAST_BUCKET = 3
_LARGEST_COUNT = 1 << parts.LONGEST_BUCKET


def train(samples: Iterable[bytes], recipe: ModelRecipe) -> bytes:
    """Return the state of a model that has read the samples."""
    with closing(Piles()) as piles:
        stock = Stock(piles, samples, TRAINING_BUDGET)
        census, group_of = _survey(stock, recipe.parts)
        header = _backend.common.rangecoder.RangeCoder()
        census = word_layout.code_census(header, census, recipe.longest_survey)
        model = trained.build(census, _without_recency(recipe.parts))
        for part, counts in zip(model.models, trained.alphabet_counts(census), strict=True):
            part.tree.fill([1] * len(counts))
        for batch in stock.batches(_BATCH_SIZE):
            text = _backend.mix.tokens.TokenizedText(batch, census.separators)
            groups = array("I", [group_of.get(text.spelling(word), 0) for word in range(text.count_words())])
            model.index_vocabulary()
            model.encode(_backend.common.rangecoder.RangeCoder(), text, groups, True)
    return trained.dump(header.finish(), census, model)


def _survey(stock: Stock, recipe: Recipe) -> tuple[Census, dict[bytes, int]]:
    """Return the counts of a fair share of the samples, and the group of each word that is to have a leaf."""
    start = list(stock.pieces(2 * LONGEST_PIECE))
    separators = survey.choose_separators(b"\0".join(start[:: len(start) // _PIECES_FOR_SEPARATORS + 1]))
    text = _backend.mix.tokens.TokenizedText(stock.pieces(_SURVEY_SIZE), separators)
    clusters, singles = word_layout.class_counts(text.token_count, recipe)
    groups, sizes = _backend.mix.classes.group_words(
        text, 1, MAX_LEAVES - 1 - trained.MOST_SPARE_LEAVES, _LEAST_BUCKET, clusters, singles, recipe.rounds
    )
    group_of = {text.spelling(word): _stored_group(group) for word, group in enumerate(groups) if group}
    members = Counter(group_of.values())
    spelled, letters = text.count_letters(groups)
    # Characters seen once are left out, and so teach the model how often to expect one that it has never seen.
    usual = sorted((item for item in letters.items() if item[1] > 1), key=_by_count)[:_MOST_LETTERS]
    census = Census(
        text.token_count,
        spelled,
        clusters,
        [members[group] for group in range(len(sizes))],
        {letter: min(count, _LARGEST_COUNT) for letter, count in usual},
        separators,
        [min(count, _LARGEST_COUNT) for count in text.separator_counts],
        [min(count, _LARGEST_COUNT) for count in text.case_counts],
    )
    return census, group_of


def _stored_group(group: int) -> int:
    """Rare words share a group. A word that is over half of a survey is in a higher bucket than a header can name."""
    word_class, bucket = divmod(group, BUCKETS)
    return word_class * BUCKETS + min(bucket, parts.LONGEST_BUCKET) if bucket >= _LEAST_BUCKET else 1


def _without_recency(recipe: Recipe) -> Recipe:
    """What followed the last few samples says nothing of a message. A block, which goes on learning, gains by it."""

    def steady(part: Part) -> Part:
        return part._replace(recent=part.recent._replace(gain=0)) if part.recent else part

    words, spelling, separators, case = map(steady, (recipe.words, recipe.spelling, recipe.separators, recipe.case))
    return recipe._replace(words=words, spelling=spelling, separators=separators, case=case)


def _by_count(item: tuple[int, int]) -> tuple[int, int]:
    return -item[1], item[0]
