"""The kernels that look up a sentence's evidence, score its links, and weigh its trees."""

import itertools
import math
import random
from array import array
from functools import cache

import pytest
from helpers import on_both_backends
from hypothesis import given
from hypothesis import strategies as st

from lexattr import _backend
from lexattr._core.common.runtime import VECTOR_PATHS
from lexattr._core.linking import scoring

BIT, ONE, CERTAIN, MAX_SCORE = 4096, 256, 1 << 16, 1 << 22


def values(numbers):
    return array("h", numbers)


@cache
def projective_trees(size):
    """A root is its own head, as on the diagonal of a matrix."""

    def is_under(word, head, heads):
        for _ in heads:
            word = word if word == head else heads[word]
        return word == head

    return [
        heads
        for heads in itertools.product(range(size), repeat=size)
        if len(roots := [word for word, head in enumerate(heads) if word == head]) == 1
        and all(is_under(word, roots[0], heads) for word in range(size))
        and all(is_under(k, h, heads) for d, h in enumerate(heads) for k in range(min(d, h), max(d, h)))
    ]


def random_scores(size, seed, spread):
    generator = random.Random(seed)
    return array("i", [generator.randint(-spread, spread) for _ in range(size * size)])


@given(st.integers(1, 5), st.integers())
def test_a_links_chance_is_the_share_of_the_trees_that_have_it(size, seed):
    scores, expected = random_scores(size, seed, 4 * BIT), [0.0] * size**2
    for heads in projective_trees(size):
        cells = [head * size + word for word, head in enumerate(heads)]
        for cell in cells:
            expected[cell] += 2 ** (sum(scores[each] for each in cells) / BIT)
    total = sum(expected[::size])
    found = on_both_backends(lambda: _backend.linking.chances.link_chances(scores))
    assert list(found) == pytest.approx([CERTAIN * weight / total for weight in expected], abs=0.51)


@given(st.integers(1, 24), st.integers(), st.sampled_from([0, BIT, 40 * BIT, MAX_SCORE]))
def test_each_word_has_one_head_for_certain(size, seed, spread):
    found = on_both_backends(lambda: _backend.linking.chances.link_chances(random_scores(size, seed, spread)))
    assert [sum(found[word::size]) for word in range(size)] == pytest.approx([CERTAIN] * size, abs=size)


@pytest.mark.parametrize("spread", [0, MAX_SCORE])
def test_the_longest_sentence_neither_overflows_nor_underflows(spread):
    found = _backend.linking.chances.link_chances(random_scores(160, 0, spread))
    assert [sum(found[word::160]) for word in range(160)] == pytest.approx([CERTAIN] * 160, abs=160)


@given(st.integers(1, 5), st.integers(), st.sampled_from([0, 128, 256]))
def test_the_likeliest_tree_has_most_links_right(size, seed, share):
    chances = array("i", [2 * abs(score) for score in random_scores(size, seed, CERTAIN // 2)])

    def worth(heads):
        return sum(chances[h * size + d] + (h != d) * chances[d * size + h] * share / 256 for d, h in enumerate(heads))

    found = on_both_backends(lambda: _backend.linking.chances.likeliest_heads(chances, share))
    assert worth([d if h < 0 else h for d, h in enumerate(found)]) == max(map(worth, projective_trees(size)))


def evidence():
    counts = _backend.attraction.pairs.PairCounts(100)
    for pair in [(0, 1)] * 3 + [(1, 0)] * 5:
        counts.add(*pair)
    lists = [(1, 2, values([10, 11, 20, 21, 30, 31])), (0, 1, values([5, 6, 7]))]
    return _backend.linking.evidence.Evidence(2, lists, [(1, 1, 1, values(range(9)))], [(0, 0, counts)])


def test_evidence_is_looked_up_by_each_words_keys(backend):
    of_words, of_pairs = evidence().look_up(array("I", [0, 2, 1, 0, 1, 1, 2, 1]))
    assert list(of_words) == [30, 31, 5, 10, 11, 6, 20, 21, 6, 20, 21, 7]
    assert list(of_pairs[::2]) == [6, 7, 7, 1, 1, 4]
    met, never_met = (math.floor(ONE / 2 * math.log2(odds)) for odds in (3.5 / (9 / 8 + 0.5), 0.5 / (15 / 8 + 0.5)))
    assert list(of_pairs[1::2]) == [met, met, 0, never_met, 0, 0]


def test_one_word_has_no_evidence_of_pairs(backend):
    assert [list(part) for part in evidence().look_up(array("I", [0, 2]))] == [[30, 31, 5], []]


def test_a_grid_takes_one_key_of_the_left_word_and_another_of_the_right(backend):
    crossed = _backend.linking.evidence.Evidence(2, [], [(0, 1, 1, values(range(9)))], [])
    assert list(crossed.look_up(array("I", [1, 0, 2, 2, 0, 1]))[1]) == [5, 4, 7]
    for keys in [3, 0, 0, 0], [0, 0, 0, 3]:
        with pytest.raises(ValueError, match="out of range"):
            crossed.look_up(array("I", keys))


@given(st.lists(st.tuples(st.integers(0, 2), st.integers(0, 2)), min_size=1, max_size=14))
def test_evidence_is_the_same_on_both_back_ends(words):
    of_pairs = on_both_backends(lambda: evidence().look_up(array("I", itertools.chain(*words))))[1]
    pairs = itertools.combinations(range(len(words)), 2)
    assert not any(bits for (i, j), bits in zip(pairs, of_pairs[1::2], strict=True) if j - i > 8)


@pytest.mark.parametrize("keys", [[], [0], [3, 0], [0, 3], [0, 0] * 161])
def test_keys_that_no_table_has_are_refused(backend, keys):
    with pytest.raises(ValueError, match=r"out of range|1 to 160 words"):
        evidence().look_up(array("I", keys))


def layers(word, pair, state, link, depth, draw):
    shapes = [(state, word + 2 * pair), *[(state, 3 * state)] * depth, (3 * link, state), (1, state), (link, pair)]
    return [(rows, values(draw() for _ in range(rows * (columns + 1)))) for rows, columns in [*shapes, (2, link)]]


def test_a_network_worked_by_hand(backend):
    read, look = values([ONE, 2 * ONE, 0, 0]), values([ONE, 0, 0, 0])
    offer, root = values([ONE, 0, -ONE, 0, 2 * ONE, 0]), values([ONE, 1])
    meet, judge = values([ONE, 100]), values([ONE, 0, -ONE, 0])
    made = [(1, read), (1, look), (3, offer), (1, root), (1, meet), (2, judge)]
    scores = _backend.linking.scoring.Network(made, [1]).scores(values([1, -20, 3]), values([4, 5, 6]))
    # The states are 1, 0 and 15, and then each takes in the one before it: 1, 1 and 15.
    first, far, second = 104 + 1 - 1, 105 + 1 - 15 + 2 * 1, 106 + 1 - 15
    assert [score // 16 for score in scores] == [2, first, far, -first, 2, second, -far, -second, 16]


@given(st.lists(st.integers(1, 11), min_size=5, max_size=5), st.lists(st.integers(1, 4), max_size=3), st.integers())
def test_a_network_is_the_same_on_both_back_ends_and_every_vector_path(sizes, steps, seed):
    size, word, pair, state, link = sizes
    generator = random.Random(seed)
    weight, value = generator.choice([(100, 500), (1023, 32767)])
    made = layers(word, pair, state, link, len(steps), lambda: generator.randint(-weight, weight))
    rows = [
        values(generator.randint(-value, value) for _ in range(n)) for n in (size * word, math.comb(size, 2) * pair)
    ]
    scores = on_both_backends(lambda: _backend.linking.scoring.Network(made, steps).scores(*rows))
    try:
        for path in VECTOR_PATHS:
            scoring.use_vector_path(path)
            assert scoring.Network(made, steps).scores(*rows) == scores, path
    finally:
        scoring.use_vector_path(VECTOR_PATHS[0])


@pytest.mark.parametrize("weight", [1023, -1023])
def test_the_widest_network_does_not_overflow(weight):
    made = layers(252, 2, 85, 256, 1, lambda: weight)
    rows = values([32767] * 252 * 5), values([32767] * 2 * 10)
    scores = on_both_backends(lambda: _backend.linking.scoring.Network(made, [1]).scores(*rows))
    assert set(scores) == {MAX_SCORE if weight > 0 else -1023 * BIT // ONE}


@pytest.mark.parametrize(
    ("made", "steps", "message"),
    [
        (layers(3, 2, 4, 5, 1, lambda: 1), [], "do not fit"),
        (layers(3, 2, 4, 5, 1, lambda: 1), [0], "do not fit"),
        (layers(0, 2, 4, 5, 1, lambda: 1), [1], "do not fit"),
        (layers(3, 2, 4, 5, 1, lambda: 1)[::-1], [1], "do not fit"),
        (layers(3, 2, 4, 5, 1, lambda: 1024), [1], "too large"),
        (layers(253, 2, 4, 5, 1, lambda: 1), [1], "too wide"),
    ],
)
def test_layers_that_do_not_fit_are_refused(backend, made, steps, message):
    with pytest.raises(ValueError, match=message):
        _backend.linking.scoring.Network(made, steps)


@pytest.mark.parametrize(("words", "pairs"), [(0, 0), (4, 0), (6, 0), (6, 4), (3 * 161, 160 * 161)])
def test_evidence_that_does_not_fit_is_refused(backend, words, pairs):
    network = _backend.linking.scoring.Network(layers(3, 2, 4, 5, 0, lambda: 1), [])
    with pytest.raises(ValueError, match="does not fit"):
        network.scores(values([0] * words), values([0] * pairs))


@given(
    st.lists(st.tuples(st.integers(0, 9), st.integers(0, 9)), max_size=60),
    st.integers(1, 12),
    st.none() | st.permutations(range(12)),
)
def test_slices_are_the_table_in_parts(counted, size, numbers):
    def sliced():
        counts = _backend.attraction.pairs.PairCounts(1000)
        for pair in counted:
            counts.add(*pair)
        return list(counts.slices(size, numbers and array("I", numbers)))

    parts = on_both_backends(sliced)
    pairs = [(numbers[left], numbers[right]) for left, right in counted] if numbers else counted
    assert list(itertools.chain(*parts)) == [n for pair in sorted(set(pairs)) for n in (*pair, pairs.count(pair))]
    assert all(size <= len(part) // 3 < size + 10 for part in parts[:-1])


@pytest.mark.parametrize(("numbers", "message"), [([], "no number"), ([1, 0], "no number"), ([0, 1, 3], "range")])
def test_slices_refuse_numbers_that_do_not_fit(backend, numbers, message):
    counts = _backend.attraction.pairs.PairCounts(1000)
    counts.add(0, 2)
    with pytest.raises(ValueError, match=message):
        next(counts.slices(1, array("I", numbers)))


def test_a_mark_hangs_from_the_innermost_link_over_it(backend):
    with_marks = _backend.linking.tree.with_marks
    assert with_marks([-2, 5, -2, 1, -2, -1, -2]) == [5, 5, 3, 1, 1, -1, 5]
    assert with_marks([-2] * 7) == [-1, 0, 0, 0, 3, 4, 5]


@given(st.integers(0, 12).flatmap(lambda size: st.lists(st.integers(-2, size - 1), min_size=size, max_size=size)))
def test_any_heads_give_the_same_links_on_both_back_ends(heads):
    def linked():
        counts = _backend.attraction.pairs.PairCounts(100)
        for pair in [(0, 1)] * 3 + [(1, 0)] * 9:
            counts.add(*pair)
        whole = _backend.linking.tree.with_marks(heads)
        return _backend.linking.tree.links(whole, [place % 3 for place in range(len(heads))], counts, tuple)

    for left, right, bits in on_both_backends(linked):
        assert bits == pytest.approx({(0, 1): 2, (1, 0): math.log2(4 / 3)}.get((left % 3, right % 3), 0), abs=0.001)


@pytest.mark.parametrize("heads", [[1], [-3]])
def test_a_head_outside_the_sentence_is_refused(backend, heads):
    with pytest.raises(ValueError, match="out of range"):
        _backend.linking.tree.with_marks(heads)
