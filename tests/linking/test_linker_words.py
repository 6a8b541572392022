"""How the linker finds words and sentences."""

import pytest
from helpers import on_both_backends, prose, texts
from hypothesis import given
from hypothesis import strategies as st

from lexattr import Linker
from lexattr._linking import sentences
from lexattr._linking.words import normal_form


def found(text):
    return " / ".join(" ".join(linkage.words) for linkage in Linker.train([]).link(text))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Mr. Smith paid 3.50.", "Mr. Smith paid 3.50 ."),
        ("He paid 1,200.50. She did not.", "He paid 1,200.50 . / She did not ."),
        (
            "J. R. Hale left the U.S. on p. 12. So did I. Good.",
            "J. R. Hale left the U.S. on p. 12 . / So did I . / Good .",
        ),
        ("“Don’t go,” she said. ‘Why?’ he asked.", "“ Do n’t go , ” she said . / ‘ Why ? ’ he asked ."),
        ('He said "go." Then left... (Really?!) Yes', 'He said " go . " / Then left ... / ( Really ?! ) / Yes'),
        ("O'Brien's well-known o'clock", "O'Brien 's well - known o'clock"),
        ("see http://example.org/a?b=1. Or me@example.org.", "see http://example.org/a?b=1 . / Or me@example.org ."),
        ("all small here. and here too", "all small here . / and here too"),
        ("L'été qu'il dit « oui. » Puis non.", "L' été qu' il dit « oui . » / Puis non ."),
        ("Mae'r dŵr yn oer.", "Mae 'r dŵr yn oer ."),
        ("Das ist z. B. gut. „Ja.“ Nein.", "Das ist z. B. gut . / „ Ja . “ / Nein ."),
        ("Это А. С. Пушкин. Да.", "Это А. С. Пушкин . / Да ."),
        ("cafe\u0301s नमस्ते दुनिया। यह घर है।", "cafe\u0301s नमस्ते दुनिया । / यह घर है ।"),
        ("كَتَبَ ٣٫٥، ثم عاد؟ نعم.", "كَتَبَ ٣٫٥ ، ثم عاد ؟ / نعم ."),
        ("می\u200cخواهم بروم", "می\u200cخواهم بروم"),
        ('צה"ל ו"שלום"', 'צה"ל ו " שלום "'),
        ("他说：“你好。”走吧！好", "他 说 ： “ 你 好 。 ” / 走 吧 ！ / 好"),
        ("私はコーヒーを飲む。「はい」", "私 は コーヒー を 飲 む 。 / 「 は い 」"),
        ("안녕하세요. 반갑습니다.", "안녕하세요 . / 반갑습니다 ."),
        ("ภาษา\u200bไทย", "ภาษา ไทย"),
        ("👩\u200d👩\u200d👧👍🏽🇬🇧🇫🇷", "👩\u200d👩\u200d👧 👍🏽 🇬🇧 🇫🇷"),
        ("\ufeffhy\u00adphen\u00a0here\x1a", "hyphen here"),
        ("A title\r\n \r\nOne line\r\nwrapped\n\nLast", "A title / One line wrapped / Last"),
        ("\x1b[1;31mRed\x1b[0m fox", "Red fox"),
        (" \n\ufeff\t", ""),
    ],
)
def test_words_and_sentences(text, expected):
    assert found(text) == expected


@given(st.one_of(texts.map(lambda data: data.decode(errors="surrogateescape")), st.text(".!?。”)\n aA字", max_size=30)))
def test_no_letter_is_lost_and_no_sentence_is_empty(text):
    linked = on_both_backends(lambda: [linkage.words for linkage in Linker.train([]).link(text)])
    assert all(words and all(words) for words in linked)
    assert [*filter(str.isalnum, "".join(map("".join, linked)))] == [*filter(str.isalnum, text)]


def test_a_word_is_the_same_however_it_was_typed():
    assert normal_form("CAFE\u0301’S", fold_case=True) == "café's"
    assert normal_form("Cafe\u0301", fold_case=False) == "Café"


@pytest.mark.parametrize("piece", [1, 37, 10_000])
def test_batches_end_between_sentences_wherever_the_pieces_were_cut(piece, monkeypatch):
    text = prose(5000).decode(errors="ignore")
    whole = found(text)
    monkeypatch.setattr(sentences, "BATCH_SIZE", 1000)
    batches = list(sentences.in_batches(text[start : start + piece] for start in range(0, len(text), piece)))
    assert "".join(batches) == text
    assert max(map(len, batches)) <= 1500
    assert " / ".join(map(found, batches)) == whole
