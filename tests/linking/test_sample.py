"""The sentences that a linker keeps."""

from zlib import crc32

from helpers import prose
from hypothesis import given
from hypothesis import strategies as st
from stream_helpers import ROOT

from lexattr import Linker, load

TEXT = prose(6000).decode(errors="ignore")
sentences = st.lists(
    st.lists(st.sampled_from(["a", "B", ".", "", "é\ud800", "a\tb", "x" * 65]), max_size=5), max_size=12
)


def kept(linker):
    return list(linker._counts.sample)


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
    merged = Linker.train(second, sample_words=limit).merge(Linker.train(first, sample_words=other_limit))
    assert kept(one.learn(second)) == kept(merged) == kept(Linker._from_body(merged._body())) == wanted


def test_a_long_sentence_is_not_kept():
    assert kept(Linker.train([["a"] * 61, ["b"] * 60])) == [["b"] * 60]


def test_a_linker_may_keep_nothing():
    for linker in Linker.train([TEXT], sample_words=0), Linker.train([TEXT], preset="paper"):
        assert kept(Linker._from_body(linker._body()).learn([TEXT])) == []


def test_the_sample_changes_the_trees_but_not_the_baseline():
    linkers = Linker.train([TEXT]), Linker.train([TEXT], sample_words=0)
    lines = kept(linkers[0])
    trees, baselines = ([[each._heads(words, on) for words in lines] for each in linkers] for on in (True, False))
    assert trees[0] != trees[1]
    assert baselines[0] == baselines[1]


def test_a_golden_linker_has_its_sample_and_one_of_1_0_starts_one():
    new, old = (load(ROOT / f"tests/golden/linker-{name}.lxm") for name in ("sample", "syntax"))
    assert sum(map(len, kept(new)[:-1])) < new._counts.sample.limit == 100 <= sum(map(len, kept(new)))
    assert (kept(old), kept(old.learn(["Red fox."]))) == ([], [["Red", "fox", "."]])
