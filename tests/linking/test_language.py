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
from lexattr._linking.syntax import Syntax, Weights, shipped_weights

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
    weights, file = shipped_weights(), io.BytesIO()
    weights.write(file)
    again = Weights.read(io.BytesIO(file.getvalue()))
    assert again[:2] == weights[:2]
    assert all(map(np.array_equal, again.layers, weights.layers))
    with pytest.raises(ValueError, match="fitted to other traits"):
        Syntax(language_of([]), weights._replace(traits=weights.traits[::-1]))


def test_the_side_of_the_head_is_learned_from_raw_text(corpora):
    english, welsh = (
        language_of([(corpora / name).read_text(encoding="utf-8")]).order
        for name in ("calgary/book1", "languages/welsh.txt")
    )
    assert english["heads on the right"] > 0.5 > -0.5 > welsh["heads on the right"]
