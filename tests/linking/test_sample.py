"""The sentences that a linker relearns from, and what is saved of them."""

import io
import pickle
import random
import re
from itertools import pairwise
from zlib import crc32

import numpy as np
import pytest
from helpers import prose
from hypothesis import given
from hypothesis import strategies as st
from stream_helpers import ROOT

from lexattr import Linker, load
from lexattr._linking import kin, link_counts

TEXT, OTHER = (prose(6000, seed).decode(errors="ignore") for seed in (0, 1))
sentences = st.lists(
    st.lists(st.sampled_from(["a", "B", ".", "", "é\ud800", "a\tb", "x" * 65]), max_size=5), max_size=12
)


def kept(linker):
    return list(linker._counts.sample)


def reloaded(linker):
    return Linker._from_body(linker._body())


def evidence(linker, text=TEXT[:300] + OTHER[:300]):
    """All that the last network is told of some words, which shows more than the trees do."""
    return linker._syntax._last.language.describe(words := re.findall(r"\w+", text), range(len(words)))


def documented_hash(words):
    golden = 0x9E3779B97F4A7C15
    checksums = (crc32(word.encode(errors="surrogatepass")) for word in words)
    mixed = ((place << 32 | checksum) * golden % 2**64 for place, checksum in enumerate(checksums, 1))
    return sum((x ^ x >> 32) * golden for x in mixed) % 2**64


@given(sentences, sentences, st.integers(0, 20), st.integers(0, 20))
def test_the_lowest_hashes_are_kept_however_the_text_came(first, second, limit, other_limit):
    fit = {tuple(words) for words in first + second if len(words) > 1 and not {"a\tb", "x" * 65} & set(words)}
    wanted = []
    for words in sorted(fit, key=documented_hash):
        if sum(map(len, wanted)) < min(limit, other_limit):
            wanted.append(list(words))
    one = Linker.train(first, sample_words=min(limit, other_limit))
    shards = (
        Linker.train(text, sample_words=n, keep_sentences=True) for text, n in ((second, limit), (first, other_limit))
    )
    merged = Linker.merge(*shards)
    assert kept(one.learn(second)) == kept(merged) == kept(reloaded(merged)) == wanted


def test_a_long_sentence_is_not_kept():
    assert kept(Linker.train([["a"] * 61, ["b"] * 60])) == [["b"] * 60]


def test_a_linker_may_keep_nothing():
    for linker in Linker.train([TEXT], sample_words=0), Linker.train([TEXT], preset="paper"):
        assert kept(reloaded(linker).learn([TEXT])) == []


def test_the_sample_changes_the_trees_but_not_the_baseline():
    linkers = Linker.train([TEXT]), Linker.train([TEXT], sample_words=0)
    lines = kept(linkers[0])
    trees, baselines = ([[each._heads(words, on) for words in lines] for each in linkers] for on in (True, False))
    assert trees[0] != trees[1]
    assert baselines[0] == baselines[1]


@pytest.mark.parametrize("preset", ["syntax", "paper"])
@pytest.mark.parametrize("letters", ["abcdefgh", "老師學生朋友醫喜"], ids=["spaced", "unspaced"])
def test_nothing_that_is_saved_follows_the_order_of_the_text(preset, letters):
    """Not the sample, and not a list of words in the order in which they were learned."""
    words = [first + second + third for first in letters for second in letters for third in letters]
    random.Random(0).shuffle(words)
    lines = [words[start : start + 8] for start in range(0, len(words), 8)]
    texts = [" ".join(line) for line in lines] if letters.isascii() else lines
    linker = Linker.train(texts, preset=preset)
    assert linker._body() == Linker.train(texts[::-1], preset=preset)._body() or preset == "paper"
    spelled = set(zip(words, words[1:], words[2:], strict=False))
    found = re.findall(f"[{letters}]{{3}}", pickle.dumps(linker).decode(errors="replace"))
    assert set(found) >= set(words)
    assert len(spelled.intersection(zip(found, found[1:], found[2:], strict=False))) == 0


def test_sentences_are_saved_only_while_every_part_asks_for_that():
    def holds_a_sentence(linker):
        linker.save(file := io.BytesIO())
        both = load(io.BytesIO(file.getvalue())), pickle.loads(pickle.dumps(linker))
        [(keeps, holds)] = {(each.keeps_sentences, b"Red\tfox\t." in each._body()) for each in (linker, *both)}
        assert keeps == holds
        return holds

    plain, keeping = Linker.train(["Red fox."]), Linker.train(["Red fox."], keep_sentences=True)
    old = load(ROOT / "tests/golden/linker-syntax.lxm")
    assert all(map(holds_a_sentence, [keeping, keeping.learn(["Go on."]), keeping.merge(keeping)]))
    others = plain, plain.learn(["Go on."]), keeping.merge(plain), plain.merge(keeping), old.learn(["Red fox."])
    assert not any(map(holds_a_sentence, [*others, keeping.without_sentences()]))
    assert keeping.without_sentences()._body() == plain._body()


@pytest.mark.parametrize("keep", [False, True])
def test_a_loaded_linker_links_exactly_as_the_one_that_was_saved(keep):
    first, second = Linker.train([TEXT]), Linker.train([OTHER])
    both = reloaded(first).merge(reloaded(second))
    for linker in first, reloaded(first).learn([OTHER]), both, both.learn(["The miller sang."]):
        loaded = reloaded(linker._keeping_sentences(keep))
        assert evidence(loaded) == evidence(reloaded(loaded)) == evidence(linker)
        assert bool(kept(loaded)) == (keep and linker is not both)


def test_shards_that_keep_their_sentences_merge_into_one_training():
    first, second = (reloaded(Linker.train([text], keep_sentences=True)) for text in (TEXT, OTHER))
    whole = Linker.train([TEXT, OTHER])._body()
    assert first.merge(second).without_sentences()._body() == first.learn([OTHER]).without_sentences()._body() == whole


def test_the_links_of_loaded_linkers_add_up():
    def total(linker, table):
        return linker._syntax.link_counts.tables[table][:, 2].sum()

    first, second = Linker.train([TEXT]), Linker.train([OTHER])
    merged = reloaded(first).merge(reloaded(second))
    for table in first._syntax.link_counts.tables:
        # Classes and markers differ between linkers, and shares of them are rounded down.
        slack = 0.01 if table in link_counts.GRIDS else 0
        assert total(merged, table) == pytest.approx(total(first, table) + total(second, table), rel=slack, abs=0)
    assert reloaded(first).learn([OTHER])._syntax.link_counts.sightings == merged._syntax.link_counts.sightings


def test_what_was_counted_for_a_marker_follows_its_words():
    """The second text makes other words the commonest, so that every marker gets another number."""
    first = Linker.train([[f"w{n}", "of", "tea"] for n in range(40)])
    louder = Linker.train([list(pair) for pair in pairwise("abcdefg")] * 50, sample_words=0)

    def markers(linker):
        language = linker._syntax._last.language
        row = language.describe(["of", "tea"], [0, 1])[1]
        return [value for name, value in zip(language.pair_traits, row, strict=True) if "head's marker" in name]

    assert markers(reloaded(first).merge(louder)) == markers(first) != [0, 0]


def test_a_reader_that_finds_other_classes_takes_the_same_file(monkeypatch):
    """As another platform or a later release may."""
    body, find = (linker := Linker.train([TEXT]))._body(), kin.find_classes
    monkeypatch.setattr(kin, "find_classes", lambda *counts: 63 - find(*counts))
    assert evidence(Linker._from_body(body)) == evidence(linker)
    monkeypatch.setattr(kin, "find_classes", lambda *counts: np.zeros_like(find(*counts)))
    loaded, table = Linker._from_body(body), link_counts.Table("class", "class", "left")
    assert loaded._syntax.link_counts.tables[table].tolist() == [
        [0, 0, linker._syntax.link_counts.tables[table][:, 2].sum()]
    ]
    assert loaded._body() == body


def test_dropping_the_sentences_does_not_repeat_the_work_of_the_first_link():
    linker = Linker.train(["Red fox."], keep_sentences=True)
    assert linker._syntax is linker.without_sentences()._syntax


def test_links_are_counted_up_to_a_limit(monkeypatch):
    small, large = (reloaded(Linker.train([["a", "b"] * size])) for size in (2, 5))
    monkeypatch.setattr(link_counts, "MOST_SIGHTINGS", 13)
    assert reloaded(small.merge(large))._syntax.link_counts.sightings == 10
    assert [reloaded(large.learn([["c"] * size]))._syntax.link_counts.sightings for size in (3, 4)] == [13, 10]


def test_a_sentence_with_a_word_that_was_not_learned_is_not_counted(monkeypatch):
    monkeypatch.setattr("lexattr._linking.counts.MAX_WORDS", 3)
    with pytest.warns(UserWarning, match="left out later ones"):
        linker = Linker.train(["Red fox. Red hen."])
    assert reloaded(linker)._syntax.link_counts.words == ["red", "fox"]


def test_a_golden_linker_has_its_link_counts():
    [counted] = load(ROOT / "tests/golden/linker-splitter.lxm")._inherited
    assert "itp" in counted.words
    assert all(map(len, counted.tables.values()))


def test_a_golden_linker_has_its_sample_and_one_of_1_0_starts_one():
    new, old = (load(ROOT / f"tests/golden/linker-{name}.lxm") for name in ("sample", "syntax"))
    assert sum(map(len, kept(new)[:-1])) < new._counts.sample.limit == 100 <= sum(map(len, kept(new)))
    assert (kept(old), kept(old.learn(["Red fox."]))) == ([], [["Red", "fox", "."]])
