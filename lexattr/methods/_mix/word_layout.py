"""A text coded word by word, after a header that says how many there are of each kind of symbol."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from lexattr import _backend
from lexattr._errors import LexattrError
from lexattr._reference.ensemble.plan import Ensemble
from lexattr._reference.mix.limits import BUCKETS, CASES, MAX_CLASSES, MAX_LEAVES
from lexattr._text import sampling
from lexattr.methods._mix import ensemble_tables, parts, survey
from lexattr.methods._mix.design import Recipe

if TYPE_CHECKING:
    from lexattr._core.common.rangecoder import RangeCoder
    from lexattr._core.ensemble import kernel
    from lexattr._core.mix.symbols import SymbolModel
    from lexattr._core.mix.words import WordModel

# A word of fewer than three occurrences has no class.
LEAST_BUCKET = 2
_CLUSTER_SCALE = 36
_SINGLE_SCALE = 14
MOST_SINGLES = 100


class Census(NamedTuple):
    """What a block's header says. A decoder starts from the defaults."""

    tokens: int = 0
    spelled: int = 0
    clusters: int = 0
    group_sizes: Sequence[int] = ()
    letters: Mapping[int, int] = {}
    separators: Sequence[bytes] = ()
    separator_counts: Sequence[int] = ()
    case_counts: Sequence[int] = ()


def encode(coder: "RangeCoder", data: bytes, recipe: Recipe, bits: dict[str, float], metered: bool) -> int | None:
    """Return the number of tokens, or None if the text has too many different characters."""
    sample = sampling.sample_of(data)
    separators = survey.choose_separators(sample)
    text = _backend.mix.tokens.TokenizedText([data], separators)
    clusters, singles = class_counts(text.token_count, recipe)
    groups, sizes = _backend.mix.classes.group_words(
        text, 2, MAX_LEAVES - 1, LEAST_BUCKET, clusters, singles, recipe.rounds
    )
    spelled, letters = text.count_letters(groups)
    if len(letters) > MAX_LEAVES - 2:
        return None
    census = Census(
        text.token_count, spelled, clusters, sizes, letters, separators, text.separator_counts, text.case_counts
    )
    census = code_census(coder, census, len(data))
    if recipe.ensemble:
        model = _build_ensemble(coder, census, recipe.ensemble, survey.is_ideographic(sample))
        costs = model.encode(coder, text, groups, metered)
    else:
        meter = _backend.mix.words.Meter() if metered else None
        _build(census, recipe).encode(coder, text, groups, True, meter)
        costs = meter.parts if meter else []
    if metered:
        bits.update(zip(_backend.mix.words.PARTS, costs, strict=True))
    return text.token_count


def decode(coder: "RangeCoder", limit: int, recipe: Recipe) -> bytes:
    census = code_census(coder, Census(), limit)
    if recipe.ensemble:
        return _build_ensemble(coder, census, recipe.ensemble, False).decode(coder, limit)
    return _build(census, recipe).decode(coder, limit, True)


def memory(limit: int, recipe: Recipe) -> int:
    if recipe.ensemble:
        return ensemble_tables.memory(limit, recipe.ensemble)
    leaves = min(limit + 2, MAX_LEAVES)
    large = parts.table_bytes(recipe.words, limit + 1, leaves) + parts.table_bytes(recipe.spelling, 3 * limit, leaves)
    small = (recipe.separators, recipe.case, recipe.counts, recipe.classes)
    return large + sum(parts.table_bytes(part, 2 * limit + 2, MAX_CLASSES) for part in small) + 8 * limit


def class_counts(tokens: int, recipe: Recipe) -> tuple[int, int]:
    """Return how many classes to find, and how many words get one each. A short text cannot pay for many."""
    size = max(tokens.bit_length() - 11, 1)
    clusters, singles = size * size * _CLUSTER_SCALE // 64 + 1, _SINGLE_SCALE * size // 4
    return min(clusters, recipe.most_clusters), min(singles, MOST_SINGLES)


def word_groups(sizes: Sequence[int], spelled: int) -> list[tuple[int, int, int]]:
    """Weigh each group's leaves by how often they will be coded, in quarters. A new word has a class to itself."""
    groups = [(group // BUCKETS, (3 << group % BUCKETS) - 2, size) for group, size in enumerate(sizes)]
    groups[0] = (-1, 4 * spelled, 1)
    return groups


def code_census(coder: "RangeCoder", census: Census, limit: int) -> Census:
    """Code the header of a text of at most `limit` bytes. Return it as a decoder sees it, with counts rounded up."""
    tokens = parts.code_bounded(coder, census.tokens, limit + 1)
    spelled = parts.code_bounded(coder, census.spelled, tokens)
    clusters, sizes = _code_group_sizes(coder, census)
    if sum(sizes) > spelled:
        raise LexattrError("the counts in its header disagree")
    letters = dict(zip(*parts.code_alphabet(coder, census.letters, limit), strict=True))
    separators = parts.code_separators(coder, census.separators)
    separator_counts = parts.code_counts(coder, census.separator_counts, len(separators))
    case_counts = parts.code_counts(coder, census.case_counts, CASES)
    # Rounding at most doubles a count.
    if sum(letters.values()) > 2 * limit or max(sum(separator_counts), sum(case_counts)) > 2 * tokens:
        raise LexattrError("the counts in its header disagree")
    return Census(tokens, spelled, clusters, sizes, letters, separators, separator_counts, case_counts)


def word_model(models: Sequence["SymbolModel"], census: Census) -> "WordModel":
    known_bits = min(census.spelled.bit_length() + 5, 24)
    return _backend.mix.words.WordModel(
        models, list(census.letters), census.separators, census.clusters, LEAST_BUCKET, known_bits
    )


def _alphabets(census: Census) -> list[Sequence[int]]:
    """Return how often each symbol occurs at most, for each part but the words."""
    spelled, sizes = census.spelled, census.group_sizes
    bucket_counts = [spelled - sum(sizes)] + [sum(sizes[bucket::BUCKETS]) for bucket in range(1, BUCKETS)]
    class_sizes = [sum(sizes[start + LEAST_BUCKET : start + BUCKETS]) for start in range(0, len(sizes), BUCKETS)]
    letters = [spelled, *census.letters.values(), 0]
    return [letters, census.separator_counts, census.case_counts, bucket_counts, class_sizes]


def _build(census: Census, recipe: Recipe) -> "WordModel":
    features, groups = _backend.mix.features.FEATURES, word_groups(census.group_sizes, census.spelled)
    models = [parts.symbol_model(recipe.words, features, groups, census.tokens, -1)]
    models[0].tree.fill([census.spelled])
    others = (recipe.spelling, recipe.separators, recipe.case, recipe.counts, recipe.classes)
    models += [parts.alphabet_model(part, features, n) for part, n in zip(others, _alphabets(census), strict=True)]
    return word_model(models, census)


def _build_ensemble(coder: "RangeCoder", census: Census, ensemble: Ensemble, ideographic: bool) -> "kernel.WordModel":
    """Code which of its two plans the words take. A decoder's `ideographic` is ignored."""
    build = _backend.ensemble.kernel
    words = _backend.mix.tree.SymbolTree(word_groups(census.group_sizes, census.spelled))
    words.fill([census.spelled])
    plan = ensemble.ideographs if coder.code_uniform(ideographic, 2) else ensemble.words
    others = (ensemble.spelling, ensemble.separators, ensemble.case, ensemble.counts, ensemble.classes)
    models = [build.SymbolModel(words, plan, census.tokens)] + [
        build.SymbolModel(parts.alphabet_tree(counts), plan, parts.expected_symbols(counts))
        for plan, counts in zip(others, _alphabets(census), strict=True)
    ]
    bits = ensemble_tables.text_bits(census.tokens + sum(census.letters.values()))
    return build.WordModel(models, list(census.letters), census.separators, census.clusters, LEAST_BUCKET, bits)


def _code_group_sizes(coder: "RangeCoder", census: Census) -> tuple[int, list[int]]:
    """Return the number of clusters, and each group's size. A word that has a class to itself needs only its bucket."""
    given = census.group_sizes
    clusters = parts.code_bounded(coder, census.clusters, MAX_CLASSES - 1)
    first_single = (1 + clusters) * BUCKETS
    single_buckets = [group % BUCKETS for group in range(first_single, len(given)) if given[group]]
    singles = parts.code_bounded(coder, len(single_buckets), MAX_CLASSES - 1 - clusters)
    sizes = [0] * (first_single + singles * BUCKETS)

    # The singles come in order of frequency, and no clustered word is more frequent than the last.
    bucket = parts.LONGEST_BUCKET
    drops = [before - after for before, after in zip([bucket, *single_buckets], single_buckets, strict=False)]
    for single, drop in enumerate(parts.code_list(coder, drops, singles, bucket)):
        bucket -= drop
        if bucket < LEAST_BUCKET:
            raise LexattrError("the counts in its header disagree")
        sizes[first_single + single * BUCKETS + bucket] = 1
    clustered = [
        group for low in range(LEAST_BUCKET, bucket + 1) for group in range(BUCKETS + low, first_single, BUCKETS)
    ]
    listed = [*range(1, LEAST_BUCKET), *clustered]
    coded = parts.code_list(coder, [given[group] for group in listed if given], len(listed), MAX_LEAVES)
    for group, size in zip(listed, coded, strict=True):
        sizes[group] = size
    return clusters, sizes
