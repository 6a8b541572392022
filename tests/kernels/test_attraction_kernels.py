import itertools
import math
import random
from array import array

import pytest
from helpers import on_both_backends, prose, texts
from hypothesis import given
from hypothesis import strategies as st

from lexattr import LexattrError, _backend
from lexattr.methods._attraction.terms import roles

BIT = 4096


def numbers(values):
    return array("I", values)


def split(data):
    words, spaces = _backend.attraction.terms.Vocabulary(), _backend.attraction.terms.Vocabulary()
    terms, gaps, ends = _backend.attraction.terms.split(data, roles(), words, spaces)
    assert _backend.attraction.terms.join(terms, gaps, words, spaces) == data
    return [words.spelling(term) for term in terms], terms, ends


def matrices(largest):
    # Few values, so that ties are common.
    def of_size(size):
        return st.lists(st.integers(-4, 6), min_size=size * size, max_size=size * size).map(lambda m: array("i", m))

    return st.integers(1, largest).flatmap(of_size)


def random_matrix(size, seed):
    choose = random.Random(seed).choice
    return array("i", [choose([0, 0, 0, *range(-5, 12)]) for _ in range(size * size)])


def links_of(parents):
    return [tuple(sorted(link)) for link in enumerate(parents) if link[1] >= 0]


def is_planar_tree(parents):
    for word in range(len(parents)):
        for _ in parents:
            word = parents[word] if word >= 0 else word
        if word >= 0:
            return False
    crossing = any(a < c < b < d for (a, b), (c, d) in itertools.permutations(links_of(parents), 2))
    return parents.count(-1) == 1 and not crossing


def all_planar_trees(size, cache={}):  # noqa: B006
    if size not in cache:
        cache[size] = list(filter(is_planar_tree, itertools.product(range(-1, size), repeat=size)))
    return cache[size]


@given(texts)
def test_terms_join_to_the_text_on_both_back_ends(data):
    on_both_backends(lambda: split(data))


def test_terms_are_the_papers(backend):
    spelled, _, ends = split('He said, "it\'s well-known (3.50)." Then 漢字。漢'.encode() + b" a\xffb")
    assert b"|".join(spelled[:-1]).decode() == 'He|said|,|"|it|\'|s|well-known|(|3|.|50|)|.|"|Then|漢|字|。|漢'
    assert spelled[-1] == b"a\xffb"
    assert list(ends) == [15, 19, 21]


def test_a_long_run_is_cut_into_sentences_of_160(backend):
    assert list(split(b"a " * 321)[2]) == [160, 320, 321]


def test_a_vocabulary_extends_its_base_without_changing_it(backend):
    base = _backend.attraction.terms.Vocabulary()
    assert [base.number(b"%d" % index) for index in range(100)] == list(range(100))
    extended = _backend.attraction.terms.Vocabulary(base)
    assert [extended.number(word) for word in (b"new", b"7", b"", b"new")] == [100, 7, 101, 100]
    assert (len(base), extended.spelling(7), extended.spelling(100)) == (100, b"7", b"new")


def test_attraction_is_mutual_information_of_pairs_seen_three_times(backend):
    counts = _backend.attraction.pairs.PairCounts(100)
    for pair, times in {(0, 1): 3, (0, 2): 2, (3, 1): 5, (3, 4): 30}.items():
        for _ in range(times):
            counts.add(*pair)
    assert counts.attraction(0, 1) / BIT == pytest.approx(math.log2(3 * 40 / (5 * 8)), abs=1e-3)
    assert counts.attraction(3, 1) / BIT == pytest.approx(math.log2(5 * 40 / (35 * 8)), abs=1e-3)
    assert counts.attraction(0, 2) == counts.attraction(1, 0) == counts.attraction(99, 0) == 0


def test_a_full_table_forgets_its_rarest_pairs(backend):
    counts = _backend.attraction.pairs.PairCounts(4)
    for pair in [(0, 0)] * 3 + [(1, right) for right in range(4)]:
        counts.add(*pair)
    assert (list(counts.tables()[0]), counts.total) == ([0, 0, 3], 7)


def test_acquisition_counts_adjacent_linked_and_outer_pairs(backend):
    known, learned = _backend.attraction.pairs.PairCounts(100), _backend.attraction.pairs.PairCounts(100)
    for pair in [(1, 3)] * 3 + [(5, 5)] * 9:
        known.add(*pair)
    _backend.attraction.planar.Resolver(False).acquire(known, learned, numbers(range(5)), numbers([5]))
    # The links are 0-1, 1-2, 1-3 and 3-4.
    adjacent, linked = [(0, 1), (1, 2), (2, 3), (3, 4)], [(0, 1), (1, 2), (1, 3), (3, 4)]
    expected = adjacent + linked + [(0, 2), (0, 2), (1, 3), (0, 3), (1, 4), (2, 4)]
    for pair in itertools.product(range(5), repeat=2):
        assert learned.count(*pair) == expected.count(pair)


@given(texts, st.sampled_from([3, 40, 1000]), st.booleans(), st.integers(1, 4))
def test_counting_is_the_same_on_both_back_ends(data, capacity, exact, reach):
    def count():
        _, terms, ends = split(data[:400])
        counts, twin = _backend.attraction.pairs.PairCounts(capacity), _backend.attraction.pairs.PairCounts(capacity)
        _backend.attraction.planar.Resolver(exact).acquire(counts, counts, terms, ends)
        counts.add_within(terms, ends, reach)
        twin.absorb(*counts.tables())
        assert twin.tables() == counts.tables()
        return counts.tables(), _backend.attraction.planar.Resolver(exact).link(twin, terms, ends)

    on_both_backends(count)


@given(matrices(6))
def test_the_exact_linker_finds_the_best_of_all_planar_trees(scores):
    size = math.isqrt(len(scores))

    def worth(parents):
        return sum(scores[left * size + right] for left, right in links_of(parents))

    found = on_both_backends(lambda: _backend.attraction.planar.Resolver(True).resolve(scores))
    assert worth(found) == max(map(worth, all_planar_trees(size)))


@given(matrices(6))
def test_eisner_finds_the_best_of_all_projective_trees(scores):
    size = math.isqrt(len(scores))

    def worth(heads):
        return sum(scores[(word if head < 0 else head) * size + word] for word, head in enumerate(heads))

    def root_is_clear(heads):
        return not any(left < heads.index(-1) < right for left, right in links_of(heads))

    found = on_both_backends(lambda: _backend.linking.projective.best_heads(scores))
    assert is_planar_tree(found)
    assert root_is_clear(found)
    assert worth(found) == max(map(worth, filter(root_is_clear, all_planar_trees(size))))


@pytest.mark.parametrize("exact", [False, True])
@given(size=st.integers(1, 40), seed=st.integers(), penalty=st.integers(0, 3), cap=st.sampled_from([2, 3, 4, 161]))
def test_every_linkage_is_a_planar_spanning_tree_within_the_cap(exact, size, seed, penalty, cap):
    scores = random_matrix(size, seed)
    parents = on_both_backends(lambda: _backend.attraction.planar.Resolver(exact, penalty, cap).resolve(scores))
    assert is_planar_tree(parents)
    assert parents[0] == -1
    assert max(1 + parents.count(word) + (word == size - 1) for word in range(size)) <= cap


@pytest.mark.parametrize("exact", [False, True])
def test_the_longest_sentence_with_the_largest_scores_does_not_overflow(exact):
    def link(score, penalty):
        return _backend.attraction.planar.Resolver(exact, penalty).resolve(array("i", [score]) * 160**2)

    assert link(-_backend.attraction.planar.MAX_SCORE, _backend.attraction.planar.MAX_PENALTY) == list(range(-1, 159))
    assert link(_backend.attraction.planar.MAX_SCORE, 0) == list(range(-1, 159))


def test_a_greedy_link_must_strictly_beat_what_it_displaces(backend):
    def link(strengths):
        scores = array("i", [strengths.get(pair, 0) for pair in itertools.product(range(4), repeat=2)])
        return sorted(links_of(_backend.attraction.planar.Resolver(False).resolve(scores)))

    assert link({(0, 1): 1, (1, 2): 5, (0, 2): 1}) == [(0, 1), (1, 2), (2, 3)]
    assert link({(0, 1): 1, (1, 2): 5, (0, 2): 2, (1, 3): 2}) == [(0, 2), (1, 2), (2, 3)]
    # 1-3 removes 0-2, which it crosses, and 2-3, the weakest on its cycle. Nothing then stands against 0-3.
    assert link({(0, 1): 1, (1, 2): 5, (0, 2): 2, (1, 3): 3}) == [(0, 3), (1, 2), (1, 3)]


def test_figure_2(backend):
    words = ["This", "would", "serve", "as", "an", "avenue", "of", "escape", ".", "Next"]
    parents = numbers([0, 2, 0, 2, 3, 6, 7, 0, 7, 8])
    order, link_counts = _backend.attraction.wordtree.transmission_order(parents)
    assert " ".join(words[position] for position in order) == "This serve would as an escape of avenue . Next"
    in_text_order = [divmod(counts, 256) for _, counts in sorted(zip(order, link_counts, strict=True))]
    assert in_text_order == [(0, 2), (0, 0), (1, 1), (0, 1), (0, 0), (0, 0), (1, 0), (1, 1), (0, 1), (0, 0)]
    assert _backend.attraction.wordtree.rebuild(link_counts) == (order, parents)


def test_link_counts_tell_every_planar_tree_apart(backend):
    trees = [numbers([0, *tree[1:]]) for tree in all_planar_trees(6) if tree[0] == -1]
    assert len(trees) == 273
    for parents in trees:
        assert (
            _backend.attraction.wordtree.rebuild(_backend.attraction.wordtree.transmission_order(parents)[1])[1]
            == parents
        )


@pytest.mark.parametrize("link_counts", [[1], [0, 0], [1, 0, 0], [0x100, 1], [0xFFFFFFFF]])
def test_link_counts_that_are_no_tree_are_refused(backend, link_counts):
    with pytest.raises(LexattrError, match="do not form a tree"):
        _backend.attraction.wordtree.rebuild(numbers(link_counts))


def test_a_deep_tree_needs_no_recursion(backend):
    parents = _backend.attraction.planar.neighbours(20_000)
    assert (
        _backend.attraction.wordtree.rebuild(_backend.attraction.wordtree.transmission_order(parents)[1])[1] == parents
    )


def test_successors_use_method_c(backend):
    model = _backend.attraction.successors.Successors(10)
    for symbol in (7, 7, 7, 9):
        model.add(1, symbol)
    assert (model.distinct(0), model.distinct(1)) == (0, 2)
    for symbol, closed, probability in (7, False, 3 / 6), (8, False, 2 / 6), (9, True, 1 / 4):
        encoder = _backend.common.rangecoder.RangeCoder()
        assert model.code(encoder, 1, symbol, closed) == (None if symbol == 8 else symbol)
        assert encoder.tell() == pytest.approx(-math.log2(probability))


@given(st.integers(0, 99), st.sampled_from([5, 60, 1000]), st.sampled_from([1, 1 << 27]))
def test_successors_are_the_same_on_both_back_ends_even_when_full(seed, capacity, count):
    events = [(byte % 2, byte) for byte in prose(300, seed)]

    def walk(coder):
        model, coded = _backend.attraction.successors.Successors(capacity), []
        for context, symbol in events:
            coded.append(model.code(coder, context, 0 if coder.decoding else symbol))
            model.add(context, symbol, count)
        assert len(model) <= capacity
        return coded, model.copy().entries()

    def round_trip():
        encoder = _backend.common.rangecoder.RangeCoder()
        sent = walk(encoder)
        payload = encoder.finish()
        assert walk(_backend.common.rangecoder.RangeCoder(payload)) == sent
        return payload, sent

    on_both_backends(round_trip)


@pytest.mark.parametrize("ends", [[], [2], [4], [0, 3], [2, 1, 3]])
def test_sentences_must_cover_the_terms(backend, ends):
    with pytest.raises(ValueError, match="sentences must cover"):
        _backend.attraction.planar.Resolver(True).link(
            _backend.attraction.pairs.PairCounts(9), numbers([0, 1, 2]), numbers(ends)
        )
