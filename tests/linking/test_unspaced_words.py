"""Finding words in Chinese, Japanese and Thai."""

import pickle
import random
import unicodedata
from array import array

import pytest
from helpers import on_both_backends
from hypothesis import given
from hypothesis import strategies as st

from lexattr import Linker, _backend
from lexattr._linking import lexicon
from lexattr._linking.trie import find_units

LANGUAGES = {
    "chinese": "老師 學生 朋友 醫生 喜歡 討厭 尋找 發現 電腦 音樂 咖啡 蘋果 今天 昨晚 的 了 在 和",
    "japanese": "先生 学校 友達 医者 電車 音楽 時間 料理 今日 昨夜 は が を に から まで",
    "thai": "ภาษา รัฐบาล ประเทศ เวลา อาหาร โรงเรียน หนังสือ เพื่อน ดนตรี กาแฟ และ ใน ที่ ของ",
}


def made_up(language, count, seed=0):
    generator = random.Random(seed)
    return [generator.sample(LANGUAGES[language].split(), 6) for _ in range(count)]


def trained(language, seed=0, **options):
    return Linker.train(map("".join, made_up(language, 300, seed)), **options)


def words(linker, text):
    return [word for linkage in linker.link(text) for word in linkage.words]


@pytest.mark.parametrize("language", LANGUAGES)
def test_words_are_found_in_text_that_never_shows_them_apart(language):
    linker = pickle.loads(pickle.dumps(trained(language)))
    sentences = made_up(language, 30, seed=1)
    found = [word for sentence in sentences for word in words(linker, "".join(sentence))]
    assert set(found) >= set(LANGUAGES[language].split())
    # Two short words that met often by chance may be taken for one.
    assert sum(word in LANGUAGES[language].split() for word in found) > 0.9 * len(found)


@pytest.mark.parametrize("preset", ["syntax", "paper"])
def test_it_is_the_words_that_are_counted(preset):
    linker = trained("chinese", preset=preset)
    assert linker.attraction("老師", "音樂") != 0 == linker.attraction("老", "師")


def test_merging_and_learning_more_keep_the_words_of_both():
    chinese = trained("chinese")
    for both in chinese.merge(trained("thai")), chinese.learn(map("".join, made_up("thai", 300))):
        assert words(both, "老師喜歡ภาษาและเวลา") == ["老師", "喜歡", "ภาษา", "และ", "เวลา"]
    assert words(chinese, "ภาษาและเวลา") == ["ภาษาและเวลา"]


def test_words_given_as_lists_are_found_again_in_text():
    linker = Linker.train([["中华人民共和国", "成立", "了"], ["ありがとう", "ござい", "ます"]])
    assert words(linker, "中华人民共和国成立了") == ["中华人民共和国", "成立", "了"]
    decomposed = unicodedata.normalize("NFD", "ありがとう ござい ます").split()
    assert words(linker, "".join(decomposed)) == decomposed


def test_a_pair_that_was_never_seen_is_a_word_if_its_characters_only_ever_start_and_end_words():
    known = [[start + end] for start in "甲乙丙丁" for end in "子丑寅卯" if start + end != "甲子"]
    linker = Linker.train([*known, ["的"] * 1500])
    assert words(linker, "的甲子的子甲") == ["的", "甲子", "的", "子", "甲"]


@pytest.mark.parametrize("units", ["四百五十萬 人", "เพื่อ น รัฐ สิ ทธิ์ น้ำ", "ເມື ອ ງ ລາ ວ", "ខ្មែ រ", "မြန် မာ"])
def test_no_word_ends_inside_a_cluster_or_a_number(units):
    assert find_units([units.replace(" ", "")]) == [*units.split(), "\n"]


def test_a_full_lexicon_counts_only_the_words_that_it_has(monkeypatch):
    monkeypatch.setattr(lexicon, "MOST_WORDS", 1)
    assert Linker.train([["字" * 33, "老師", "學生"]]).learn([["老師"]])._counts.splitter.lexicon.uses == {"老師": 2}


@given(st.text("老師一十はが\u3099カเกา\u0e31\u0e4c\u17d2ខ\u200d\u200b\xad a。", max_size=60))
def test_both_back_ends_find_the_same_words_and_lose_nothing(text):
    found = on_both_backends(lambda: words(Linker.train([text, text[::-1], text[3:]]), text))
    assert all(found)
    assert "".join(found) == text.translate(dict.fromkeys(map(ord, "\u200b\xad ")))


def test_the_cheapest_path_is_not_the_greedy_one(backend):
    # The nodes are "", a, b, c, ab and bc, and the text is abc.
    deepest, parents = array("I", [4, 5, 3]), array("I", [0, 0, 0, 0, 1, 2])
    assert list(_backend.linking.lattice.cheapest_path(deepest, parents, array("I", [0, 5, 5, 5, 4, 3]))) == [1, 5]
    assert list(_backend.linking.lattice.cheapest_path(deepest, parents, array("I", [0, 1, 1, 1, 2, 2]))) == [1, 2, 3]


@pytest.mark.parametrize(
    ("arrays", "message"),
    [
        (([2], [0, 0], [0, 0]), "out of range"),
        (([1], [0, 0], [0]), "out of range"),
        (([1], [0, 1], [0, 0]), "before its parent"),
        (([0], [0, 0], [0, 0]), "is empty"),
        (([2], [0, 0, 1], [0, 0, 0]), "past the end"),
    ],
)
def test_a_bad_trie_is_refused(backend, arrays, message):
    with pytest.raises(ValueError, match=message):
        _backend.linking.lattice.cheapest_path(*(array("I", numbers) for numbers in arrays))
