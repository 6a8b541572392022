"""What a linker works out from its counts: endings, kin, attractions and word order."""

import io
import random
import re
from itertools import combinations, product

import numpy as np
import pytest
from helpers import prose

from lexattr import Linker
from lexattr._linking import attractions, counts
from lexattr._linking.endings import Endings, spelled_out
from lexattr._linking.language import Language
from lexattr._linking.syntax import Judge, Networks, shipped_networks

TEXT = prose(20_000).decode(errors="ignore")
STEMS = ["".join(random.Random(seed).choices("abcdefghijklmnopqrstuvwxyz", k=6)) for seed in range(300)]
ENDINGS = ["", "lar", "larda", "nin", "yi"]


def language_of(texts):
    return Language(Linker.train(texts)._counts)


def traits(language, words):
    """Return each trait's values: for every word, or for every pair."""
    rows = language.describe(words, [place for place, word in enumerate(words) if word.isalnum()])
    return {
        name: (np.array(values[column :: len(names)]) / 256).tolist()
        for values, names in zip(rows, (language.word_traits, language.pair_traits), strict=True)
        for column, name in enumerate(names)
    }


def test_endings_of_any_length_are_found():
    generator = random.Random(0)
    endings = Endings([stem + ending for stem in STEMS for ending in generator.sample(ENDINGS, 3)])
    for stem, ending in product(STEMS[:20], ENDINGS):
        assert endings.split(stem + ending) == (stem, ending)
    assert endings.split("whollynewlarda") == ("whollynew", "larda")
    assert (endings.split("yi"), endings.split("")) == (("yi", ""), ("", ""))


def test_an_ending_may_start_inside_a_syllable():
    generator = random.Random(0)
    stems = ["".join(chr(0xAC00 + 28 * generator.randrange(399)) for _ in range(2)) for _ in range(200)]
    # The fourth form of a syllable ends in n.
    endings = Endings([word for stem in stems for word in (stem, stem + "고", stem[0] + chr(ord(stem[1]) + 4))])
    assert endings.split(stems[0][0] + chr(ord(stems[0][1]) + 4)) == (spelled_out(stems[0]), "\u11ab")


def test_words_that_never_met_attract_by_their_stems_and_by_their_endings():
    generator = random.Random(0)
    partner = dict(zip(STEMS[:150], STEMS[150:], strict=True))
    agreeing = [("lar", "nin"), ("yi", "larda"), ("", "")]
    sentences = [[one + a, partner[one] + b] for one in partner for a, b in agreeing]
    language = language_of([*sentences, *([f"w{generator.randrange(200)}"] for _ in range(5000))])
    partners = traits(language, [STEMS[0] + "lar", STEMS[150] + "larda"])
    agreed = traits(language, [STEMS[0] + "lar", STEMS[151] + "nin"])
    assert partners["attraction of words"] == agreed["attraction of words"] == pytest.approx([0], abs=0.01)
    assert partners["attraction of stems"][0] > 1 > 0 > agreed["attraction of stems"][0]
    assert agreed["marker: attraction when adjacent"][0] > 0.3 > -0.3 > partners["marker: attraction when adjacent"][0]


def test_words_with_like_neighbours_share_a_class_and_its_attraction():
    generator = random.Random(0)
    roles = [[f"{role}{n}" for n in range(100)] for role in "abc"]
    language = language_of(" ".join(map(generator.choice, roles)) for _ in range(3000))
    for one, other in combinations(roles, 2):
        assert not any(traits(language, pair)["class: the same"][0] for pair in zip(one, other, strict=True))
    forward, backward = (
        traits(language, words) for words in (roles[0][:9] + roles[1][:9], roles[1][:9] + roles[0][:9])
    )
    assert sum(forward["class: attraction when adjacent"]) > sum(backward["class: attraction when adjacent"])


def test_an_unknown_word_takes_the_habits_of_its_ending():
    language = language_of([f"{stem}nin {stem}larda" for stem in STEMS])
    first, last = traits(language, ["newnin", "newlarda"])["word: sentence's end on the right"]
    assert first < -0.5 < 0.5 < last


def test_the_end_of_a_sentence_is_told_from_other_punctuation():
    found = traits(language_of(["Well, go."] * 50), ["well", "go"])
    assert found["word: punctuation on the right"][0] == found["word: punctuation on the right"][1]
    assert found["word: sentence's end on the right"][0] < 0 < found["word: sentence's end on the right"][1]


def test_punctuation_and_capitals_are_noted_beside_their_words():
    found = traits(language_of([]), ["(", "Red", "-", "Fox", ")", ",", "4"])
    present = {name: [int(value > 0) for value in values] for name, values in found.items()}
    assert (present["shape: capital"], present["shape: number"]) == ([0, 1, 0], [0, 0, 1])
    assert (present["left: enclosing"], present["right: enclosing"]) == ([1, 0, 0], [0, 1, 0])
    assert (present["left: excluding"], present["right: comma"]) == ([0, 0, 1], [0, 1, 0])
    assert (present["left: end"], present["right: end"], present["clause: another"]) == (
        [1, 0, 0],
        [0, 0, 1],
        [0, 1, 1],
    )


def test_text_that_runs_the_other_way_has_its_traits_swapped():
    """The network is fitted to mirrored sentences on that understanding."""
    lines = [linkage.words for linkage in Linker.train([]).link(TEXT.lower())]
    words = [word for word in lines[3] if word.isalnum()][:2]
    forward, backward = (traits(language_of(line[::step] for line in lines), words[::step]) for step in (1, -1))
    assert abs(forward["language: function words lean right"][0]) > 0.1
    for name, values in forward.items():
        twin = re.sub("left|right", lambda side: "left" if side[0] == "right" else "right", name)
        assert values == pytest.approx(backward[twin][::-1], abs=0.01), name


def test_a_table_too_large_to_recount_gives_its_commonest_pairs_in_any_slices(monkeypatch):
    learned = Linker.train([TEXT])._counts
    words = TEXT.split()[:20]
    whole = traits(Language(learned), words)
    monkeypatch.setattr(attractions, "MOST_RECOUNTED", 200)
    limited = traits(Language(learned), words)
    monkeypatch.setattr(counts, "SLICE", 30)
    assert traits(Language(learned), words) == limited
    assert {name for name in whole if whole[name] != limited[name]} == {
        name for name in whole if "f stem" in name or "a stem to" in name
    }


def test_weights_are_read_as_written_and_only_for_their_traits():
    networks, file = shipped_networks(), io.BytesIO()
    networks.write(file)
    for again, weights in zip(Networks.read(io.BytesIO(file.getvalue())), networks, strict=True):
        assert again[:2] == weights[:2]
        assert [layer.tolist() for layer in again.layers] == [layer.tolist() for layer in weights.layers]
    with pytest.raises(ValueError, match="fitted to other traits"):
        Judge(language_of([]), networks.second)


def test_a_learned_abbreviation_is_known_with_its_stop():
    language = language_of(["Ryby itp. jemy."] * 9)
    with_stop, without = (language.describe(["Ryby", word], [0, 1])[1] for word in ("itp.", "itp"))
    column = language.pair_traits.index("attraction of words")
    assert with_stop[column] == without[column] > 0


def relearned(chance):
    """In "a b c", the links are taken to run from b to a and to c. In "d e", d is the head."""
    sentences = [["a", ",", "b", "c"]] * 8 + [["d", "e"]] * 16
    matrices = iter([[0, 0, 0, 1, 1, 1, 0, 0, 0]] * 8 + [[1, 1, 0, 0]] * 16)
    language = language_of(sentences)
    return language.relearned(
        language.count_links(sentences, lambda *_: np.array(next(matrices)) * int(chance * 65536))
    )


def test_attraction_is_relearned_from_links_and_not_from_nearness():
    found = traits(relearned(1.0), ["a", "b", "c"])
    # Of 32 links, 8 join a to b, and none a to c, where 2 are expected of each.
    linked, unlinked = np.log2(8.5 / 2.5) / 2, np.log2(0.5 / 2.5) / 2
    assert found["attraction of linked words"] == pytest.approx([linked, unlinked, linked], abs=0.01)
    assert min(found["attraction of words"]) > 0
    # Of 56 words, 8 have a head on their right.
    usual = 8 / 56
    always, never = (np.log2(((times + 2 * usual) / 10 + 0.03) / (usual + 0.03)) for times in (8, 0))
    assert found["word: attraction to a head on the right"] == pytest.approx([always, never, never], abs=0.01)
    assert np.sign(found["word: attraction to a common dependent on the right"]).tolist() == [-1, 1, -1]
    assert np.sign(found["attraction of a left head's marker to its dependent's marker"]).tolist() == [0, 0, 1]


def test_a_head_attracts_a_dependent_by_what_stands_beside_that():
    """In training, c had b on its left, and e had d."""
    name = "attraction of a left head's class to its dependent's class on the left"
    language = relearned(1.0)
    after_b, after_d, after_mark = (traits(language, ["b", word, "new"])[name] for word in "bd,")
    assert after_b[1] > after_mark[0] == 0 > after_d[1]


def test_a_link_counts_by_its_chance():
    sure, unsure, faint = (traits(relearned(chance), ["a", "b"]) for chance in (1.0, 0.25, 0.05))
    name = "word: attraction to the root"
    assert sure[name][1] > unsure[name][1] > faint[name][1] == 0
    assert unsure["attraction of linked words"] == [0]


def test_all_that_is_relearned_has_a_twin_and_counts_as_attraction():
    first, second = shipped_networks()
    added = set(second.traits) - set(first.traits)
    assert {
        re.sub("left|right", lambda side: "left" if side[0] == "right" else "right", name) for name in added
    } == added
    assert len(added) == sum("attraction" in name for name in added) == 51


def test_the_side_of_the_head_is_learned_from_raw_text(corpora):
    english, welsh = (
        language_of([(corpora / name).read_text(encoding="utf-8")]).order
        for name in ("calgary/book1", "languages/welsh.txt")
    )
    assert english["heads on the right"] > 0.5 > -0.5 > welsh["heads on the right"]
