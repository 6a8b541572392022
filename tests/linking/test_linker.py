"""Training, merging and linking."""

import math
import random
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations

import pytest
from helpers import on_both_backends, prose, texts
from hypothesis import given
from hypothesis import strategies as st

from lexattr import Linker
from lexattr._linking import counts, sentences
from lexattr._linking.evaluation import evaluate
from lexattr._linking.treebank import read_treebank

PRESETS = ("syntax", "paper")
FIRST, SECOND = (prose(4000, seed).decode(errors="ignore") for seed in (1, 2))
SENTENCE = ["The", "ferryman", "carried", "a", "wooden", "box", ",", "and", "then", "slept", "."]


def assert_is_planar_tree(linkage):
    size = len(linkage.words)
    spans = [(left, right) for left, right, _ in linkage.links]
    assert len(linkage.heads) == size
    assert linkage.heads.count(-1) == min(size, 1)
    assert spans == sorted((min(word, head), max(word, head)) for word, head in enumerate(linkage.heads) if head >= 0)
    assert not any(a < c < b < d for (a, b), (c, d) in combinations(spans, 2))
    reached = {-1}
    while more := {word for word, head in enumerate(linkage.heads) if head in reached} - reached:
        reached |= more
    assert len(reached) == size + 1


def test_attraction_is_the_mutual_information_of_words_up_to_four_apart(backend):
    linker = Linker.train(["Red, one two three fox four."] * 3 + ["Red hen"] * 2)
    # A sentence of six words has 14 such pairs: "red" starts 4 of them, and "fox" ends 4.
    assert linker.attraction("RED", "fox") == pytest.approx(math.log2(3 * (3 * 14 + 2) / (14 * 12)), abs=0.001)
    for left, right in ("fox", "red"), ("red", "four"), ("red", "hen"), ("red", "unknown"), ("red", ","), ("", ""):
        assert linker.attraction(left, right) == 0


def test_the_paper_keeps_case_and_punctuation(backend):
    linker = Linker.train(["Red fox, run."] * 5, preset="paper")
    assert linker.attraction("Red", "fox") > 0 == linker.attraction("red", "fox")
    assert linker.attraction("fox", ",") > 0


def test_the_paper_links_words_that_attract_across_others(backend):
    words = random.Random(0).sample(range(1000), 400)
    linker = Linker.train(
        [f"either w{a} or w{b}" for a, b in zip(words[::2], words[1::2], strict=True)], preset="paper"
    )
    assert (0, 3) in [link[:2] for link in linker.link_words(["either", "this", "one", "or", "that"]).links]


@pytest.mark.parametrize("preset", PRESETS)
def test_each_link_carries_its_words_attraction(preset):
    linker = Linker.train([FIRST], preset=preset)
    links = linker.link_words(SENTENCE).links
    assert [bits for _, _, bits in links] == [linker.attraction(SENTENCE[i], SENTENCE[j]) for i, j, _ in links]
    assert max(bits for _, _, bits in links) > 2


@given(texts, st.sampled_from(PRESETS), st.sampled_from([16, 1000]))
@pytest.mark.filterwarnings("ignore:the linker reached max_pairs")
def test_both_back_ends_learn_the_same_and_link_any_text_into_trees(data, preset, max_pairs):
    text = data.decode(errors="surrogateescape")

    def learn_and_link():
        linker = Linker.train([text], preset=preset, max_pairs=max_pairs)
        return linker._body(), linker.collocations(), linker.link(text[:150])

    for linkage in on_both_backends(learn_and_link)[2]:
        assert_is_planar_tree(linkage)


@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("training", [[], [""], ["?!"], [FIRST]], ids=["nothing", "empty", "marks", "prose"])
def test_edge_cases_give_trees(preset, training):
    linker = Linker.train(training, preset=preset)
    assert linker.link("") == []
    for words in (
        [],
        ["one"],
        ["."],
        [",", "!", ""],
        ["never", "seen", "x" * 999],
        SENTENCE * 40,
        ["a", *"*" * 200, "b"],
    ):
        linkage = linker.link_words(iter(words))
        assert linkage.words == words
        assert_is_planar_tree(linkage)


@given(st.lists(st.sampled_from([*SENTENCE, *"(),,,,,,"]), max_size=40), st.integers(0, 20))
def test_punctuation_hangs_without_crossing_a_link(words, marks):
    words[3:3] = "!" * marks
    assert_is_planar_tree(Linker.train([FIRST[:500]]).link_words(words))


def test_a_very_long_line_is_one_sentence():
    [linkage] = Linker.train([FIRST]).link("the old miller " * 3000)
    assert (len(linkage.words), len(linkage.links), linkage.heads.count(-1)) == (9000, 8999, 1)


def test_shards_and_later_text_add_up_to_one_training(backend):
    first, whole = Linker.train([FIRST]), Linker.train([FIRST, SECOND])
    before = first._body()
    assert first.merge(Linker.train([SECOND]))._body() == first.learn([SECOND])._body() == whole._body()
    assert first._body() == before
    backward = Linker.train([SECOND]).merge(Linker.train([]), first)
    assert (backward.link(FIRST[:300]), backward.collocations(50)) == (whole.link(FIRST[:300]), whole.collocations(50))


def test_the_paper_linker_carries_on_where_it_stopped():
    taught = Linker.train([FIRST], preset="paper").learn([SECOND])
    assert taught._body() == Linker.train([FIRST, SECOND], preset="paper")._body()


def test_texts_are_read_as_a_stream(monkeypatch):
    whole = Linker.train([FIRST] * 3)
    monkeypatch.setattr(sentences, "BATCH_SIZE", 1000)
    streamed = Linker.train(FIRST for _ in range(3))
    # A batch ends like a paragraph, which the counts around stops notice.
    assert streamed._counts.splitter.usage.of("the").seen == whole._counts.splitter.usage.of("the").seen > 0
    streamed._counts.splitter.usage = whole._counts.splitter.usage
    assert streamed._body() == whole._body()


@pytest.mark.parametrize("preset", PRESETS)
def test_sentences_may_be_given_as_words(preset, monkeypatch):
    whole = Linker.train([FIRST, SECOND], preset=preset)
    split = [linkage.words for linkage in whole.link(FIRST)]
    monkeypatch.setattr(sentences, "BATCH_SIZE", 1000)
    given = Linker.train([[], *split, (), SECOND], preset=preset)
    # Only running text teaches where sentences end.
    given._counts.splitter.usage = whole._counts.splitter.usage
    assert given._body() == whole._body()


@pytest.mark.parametrize("preset", PRESETS)
def test_given_words_are_not_split_again(preset):
    linker = Linker.train([["电子", "游戏", "New York", "two\nlines", ""]] * 5, preset=preset)
    linker = Linker._from_body(linker._body())
    assert min(linker.attraction("电子", "游戏"), linker.attraction("游戏", "New York")) > 0
    assert linker.attraction("电", "子") == linker.attraction("New York", "two\nlines") == 0


def test_no_pair_runs_from_one_text_into_the_next():
    linker = Linker.train(["left over", "right here"] * 5)
    assert linker.attraction("left", "over") > 0 == linker.attraction("over", "right")


def test_a_full_linker_keeps_its_commonest_pairs():
    noise = [f"a{n} b{n}" for n in range(500)]
    with pytest.warns(UserWarning, match="reached max_pairs, 64, so it forgot .* of the 2,080 that it counted"):
        linker = Linker.train(["salt water"] * 20 + noise, max_pairs=64)
    assert len(linker._counts.pairs) <= 64
    assert linker.attraction("salt", "water") == Linker.train(["salt water"] * 20 + noise).attraction("salt", "water")


@pytest.mark.filterwarnings("error")
def test_only_a_linker_that_forgets_warns():
    shards = [Linker.train([f"a{shard} b{n}" for n in range(12)] * 50, max_pairs=64) for shard in range(9)]
    with pytest.warns(UserWarning, match="reached max_pairs"):
        shards[0].merge(*shards[1:])


def test_a_full_vocabulary_takes_no_more_words(monkeypatch):
    monkeypatch.setattr(counts, "MAX_WORDS", 3)
    linker, other = Linker.train(["salt water"] * 5), Linker.train(["fresh bread"] * 5)
    for more in (lambda linker: linker.merge(other), lambda linker: linker.learn(["hot tea"] * 5)):
        with pytest.warns(UserWarning, match="first 2 distinct words, so it left out later ones 2 times"):
            linker = more(linker)
    assert list(linker._counts.numbers) == ["", "salt", "water"]
    assert linker.attraction("fresh", "bread") == 0


def test_collocations_are_frequent_as_well_as_exclusive():
    rare = [f"rare{n} pair{n}" for n in range(50)] * 3
    apart = [f"neither w{n} nor" for n in range(40)]
    frequent = [f"often{n} seen{n}" for n in range(9)] * 6
    linker = Linker.train([*rare, *apart, *frequent, *(f"a{n} b{n}" for n in range(5000))])
    assert linker.attraction("rare0", "pair0") > linker.attraction("neither", "nor")
    found = linker.collocations(5)
    assert found[0] == ("neither", "nor", 40, linker.attraction("neither", "nor"))
    assert len(found) == 5
    assert not any(pair.left.startswith("rare") for pair in found)
    assert linker.collocations(0) == Linker.train([]).collocations() == []


def test_threads_can_share_a_linker():
    linker = Linker.train([FIRST])
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(linker.link, [SECOND] * 4)) == [Linker.train([FIRST]).link(SECOND)] * 4


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda _: Linker.train("one text"), TypeError, "texts must be an iterable of str"),
        (lambda _: Linker.train([b"bytes"]), TypeError, "decode it first"),
        (lambda _: Linker.train([None]), TypeError, "each text must be a str or a list of words"),
        (lambda _: Linker.train([["a", 1]]), TypeError, "each word must be a str"),
        (lambda _: Linker.train([], preset="best"), ValueError, "preset must be one of 'syntax', 'paper'"),
        (lambda _: Linker.train([], max_pairs=1), ValueError, "max_pairs must be from 16"),
        (lambda _: Linker.train([], sample_words=-1), ValueError, "sample_words must be from 0"),
        (lambda _: Linker.train([], keep_sentences="no"), TypeError, "keep_sentences must be True or False"),
        (lambda _: Linker(["text"]), TypeError, "made by Linker.train"),
        (lambda linker: linker.link(["a"]), TypeError, "text must be a str"),
        (lambda linker: linker.link_words("a b"), TypeError, "`link` takes a whole text"),
        (lambda linker: linker.link_words(["a", 1]), TypeError, "each word must be a str"),
        (lambda linker: linker.attraction("a", None), TypeError, "right must be a str"),
        (lambda linker: linker.collocations(-1), ValueError, "n must be 0 or more"),
        (lambda linker: linker.merge([linker]), TypeError, "merges only with another"),
        (lambda linker: linker.merge(Linker.train([], preset="paper")), ValueError, "cannot merge with a 'paper'"),
        (lambda linker: setattr(linker, "preset", "paper"), AttributeError, "cannot be changed"),
    ],
)
def test_bad_arguments(call, error, message):
    with pytest.raises(error, match=message):
        call(Linker.train([]))


@pytest.mark.parametrize(
    ("text", "treebank", "margin"),
    [("calgary/book1", "en_ewt", 22), ("languages/german.txt", "de_gsd", 20), ("treebanks/raw/hi.txt", "hi_pud", 5)],
)
def test_links_beat_the_chain_of_neighbours(corpora, text, treebank, margin):
    linker = Linker.train([(corpora / text).read_text(encoding="utf-8")[:800_000]])
    lines = (corpora / f"treebanks/{treebank}-ud-test.conllu").read_text(encoding="utf-8").split("\n")
    scores = evaluate(linker, list(read_treebank(lines, treebank))[:400])
    full, plain, chain = (score.percentages()["undirected"] for score in scores.values())
    assert full > max(chain + margin, plain)
