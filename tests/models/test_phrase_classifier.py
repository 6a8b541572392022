"""The classifier with one vocabulary, and what both kinds of classifier answer."""

import io
import math
import pickle
import random
import struct
import tracemalloc

import pytest
from helpers import on_both_backends

import lexattr
from lexattr import Classifier, LexattrError
from lexattr._models import modelfile
from lexattr._models.judges import confidence, learning, lessons
from lexattr._reference.labelling import features
from lexattr._support.sections import join_sections, split_sections

FEW = {
    "English": ["the cat sat on the mat", "where is the other house", "it is the end of the road"],
    "Deutsch": ["die Katze sitzt auf der Matte", "wo ist das andere Haus", "das ist das Ende der Straße"],
    "русский\ud83d": ["кошка сидит на ковре", "где другой дом", "это конец дороги"],
}
NO_EVIDENCE = ["", " \n", "2024-03-01 12:00:05", "2024-03-01T12:00:05Z", "17", "!!!", "ᚠᚢᚦ ᚨᚱᚲ"]


def topics(count, seed, letters="abcdefghijklmnop", gap=" ", noise=0.0):
    """Returns texts on three topics that share most of their words. A share of them has a label by lot."""
    spell, generator = random.Random(0), random.Random(seed)
    words = ["".join(spell.choices(letters, k=4)) for _ in range(90)]
    samples = {label: [] for label in "abc"}
    for number in range(count):
        own = words[30 * (number % 3) :][:30]
        text = gap.join(generator.choice(own if generator.random() < 0.6 else words) for _ in range(6))
        label = generator.choice("abc") if generator.random() < noise else "abc"[number % 3]
        samples[label].append(f"{text} {generator.randrange(30)}")
    return samples


def phrase(samples):
    return Classifier.train(samples, method="phrase")


def accuracy(classifier, samples):
    right = sum(classifier.predict_many(texts).count(label) for label, texts in samples.items())
    return right / sum(map(len, samples.values()))


def answers(classifier, samples):
    """Returns each text's highest probability, and whether that label is right."""
    chances = [(classifier.probabilities(text), label) for label, texts in samples.items() for text in texts]
    return [(max(each.values()), each[label] == max(each.values())) for each, label in chances]


@pytest.fixture(scope="module")
def classifier():
    return phrase(topics(1500, 1))


@pytest.fixture(scope="module", params=["phrase", "ppm"])
def either(request, classifier):
    return classifier if request.param == "phrase" else Classifier.train(topics(1500, 1), method="ppm")


def test_both_back_ends_learn_the_same():
    samples = {label: texts[:2] for label, texts in FEW.items()}
    on_both_backends(lambda: phrase(samples)._body())


def test_a_few_samples_are_enough_for_a_label_but_not_for_certainty():
    classifier = Classifier.train({label: iter(texts) for label, texts in FEW.items()}, method=lexattr.methods.Phrase())
    texts = ["where is the cat", "wo ist die Katze", "где кошка".encode()]
    assert classifier.predict_many(texts) == list(FEW) == list(classifier.labels)
    assert all(0.5 < max(classifier.probabilities(text).values()) < 0.97 for text in texts)


@pytest.mark.parametrize("letters", ["猫犬山川水火木金土日月人口手足目", "กขคงจฉชซญดตถทนบป", "😀😁😂🐐🐈🌲🚗🎲🍎🍞"])
def test_scripts_without_spaces(letters):
    classifier, test = phrase(topics(600, 1, letters, "")), topics(300, 2, letters, "")
    assert accuracy(classifier, test) > 0.88
    assert sum(chance for chance, _ in answers(classifier, test)) > 0.85 * 300


def test_bytes_in_another_encoding():
    def saved(seed):
        samples = topics(600, seed, "абвгдежзиклмноп")
        return {label: [text.encode("cp1251") for text in texts] for label, texts in samples.items()}

    assert accuracy(phrase(saved(1)), saved(2)) > 0.88


@pytest.mark.parametrize("noise", [0, 0.15])
def test_probabilities_are_calibrated(noise):
    found = answers(phrase(topics(1500, 1, noise=noise)), topics(3000, 2, noise=noise))
    assert sum(chance - right for chance, right in found) / len(found) == pytest.approx(0, abs=0.03)
    sure = [right for chance, right in found if chance > 0.99]
    assert (not sure) if noise else (len(sure) > 500 and sum(sure) >= 0.98 * len(sure))


def test_a_narrow_lead_is_never_sure_however_sharp_the_held_out_scores_were():
    sharp = confidence.Confidence(32 * confidence.ONE // 128, 1, 1, 1, 0)
    # A lead of a quarter is worth 8 bits at that sharpness, and 2.5 at the cautious one.
    narrow, wide = (sharp.probabilities(confidence.Reading([lead, 0], 1, 1, 1))[0] for lead in (32, 64))
    assert narrow == pytest.approx(7 / 8 / (1 + 2**-8) + 1 / 8 / (1 + 2**-2.5))
    assert narrow < 0.99 < wide


def test_repeated_samples_earn_no_confidence():
    by_lot = topics(150, 1, noise=1)
    classifier = phrase({label: texts * 5 for label, texts in by_lot.items()})
    assert max(chance for chance, _ in answers(classifier, topics(300, 2))) < 0.9


def test_the_answers_agree(either):
    for text in [*topics(30, 2)["b"], *NO_EVIDENCE]:
        chances, ranking = either.probabilities(text), either.rank(text)
        assert (tuple(chances), sum(chances.values())) == (either.labels, pytest.approx(1))
        assert either.predict(text) == ranking[0][0] == max(chances, key=chances.get)
    found = answers(either, topics(600, 2))
    sure = [right for chance, right in found if chance > 0.99]
    assert sum(sure) >= 0.98 * len(sure)
    assert sum(chance for chance, _ in found) > 0.6 * len(found)


def test_margins_are_the_bits_of_the_probabilities(classifier):
    text = topics(3, 2)["c"][0]
    chances = classifier.probabilities(text)
    expected = {label: math.log2(max(chances.values()) / chance) for label, chance in chances.items()}
    assert dict(classifier.rank(text)) == pytest.approx(expected)


def test_no_evidence_gives_no_confidence(either):
    for text in NO_EVIDENCE if not hasattr(either, "models") else NO_EVIDENCE[:-1]:
        assert max(either.probabilities(text).values()) < 0.4, text


def test_nor_does_a_label_that_nearly_all_samples_have():
    samples = topics(1500, 1)
    classifier = phrase({"usual": samples["a"], "rare": samples["b"][:4]})
    assert all(max(classifier.probabilities(text).values()) < 0.6 for text in NO_EVIDENCE)


def test_numbers_are_evidence_where_the_samples_are_numbers():
    dates = [f"20{year:02}-{year % 12 + 1:02}-{year % 28 + 1:02}" for year in range(99)]
    classifier = phrase({"date": dates, "price": [f"${cents / 7:.2f}" for cents in range(99)]})
    assert classifier.probabilities("2024-03-01")["date"] > 0.9


def test_a_label_may_be_one_long_text():
    classifier = phrase({label: [" ".join(texts)] for label, texts in topics(1500, 1).items()})
    test = {label: [" ".join(texts[:20]), " ".join(texts[20:40])] for label, texts in topics(120, 2).items()}
    assert all(chance > 0.9 and right for chance, right in answers(classifier, test))


@pytest.mark.parametrize("text", ["漢字é" * 5000, "one two three " * 5000])
def test_cutting_loses_nothing(text):
    parts = [part.decode() for part in lessons.gather({"a": [text]}).texts]
    assert ("".join(parts), 15 <= len(parts) <= 17) == (text, True)


@pytest.mark.parametrize("samples", [{"a": [""], "b": [" "]}, {"a": ["same"] * 9, "b": ["same"] * 9}, {"a": ["one"]}])
def test_samples_with_nothing_to_tell(samples):
    chances = phrase(samples).probabilities("same")
    assert chances == pytest.approx(dict.fromkeys(samples, 1 / len(samples)), abs=0.1)


def test_only_pairs_that_attract_are_kept():
    def pair(*words):
        return features._key(features.PAIR, [features._key(features.WORD, word.encode()) for word in words])

    keys, _ = learning._choose_features([b"a a a a a a b b b b b b", b"new york"], 1000)
    assert (pair("new", "york") in keys, pair("a", "b") in keys) == (True, False)
    commonest, _ = learning._choose_features([b"ab", b"a", b"c"], 2)
    assert set(commonest) < set(features.tally(b"ab")) & set(features.tally(b"a"))


def test_a_bounded_size_keeps_the_weights_that_matter(classifier):
    small = Classifier._of(learning.learn(topics(1500, 1), learning.RECIPE._replace(most_bytes=5000)))
    assert 4000 < len(small._body()) < 5200 < len(classifier._body()) / 5
    assert accuracy(small, topics(600, 2)) > 0.85


def test_many_labels_leave_long_gaps_between_weights():
    names = [chr(0x4E00 + number) * 2 for number in range(600)]
    assert phrase({name: [name] for name in names}).predict_many(names) == names


def test_past_the_budget_it_draws_from_all_labels_and_warns(monkeypatch):
    monkeypatch.setattr(lessons, "BUDGET", 20_000)
    with pytest.warns(UserWarning, match=r"the phrase classifier .* dropped 2,\d\d\d of 3,001 samples"):
        classifier = phrase({**topics(3000, 1), "rare": ["zzz yyy"]})
    assert accuracy(classifier, topics(300, 2)) > 0.8
    assert classifier.predict("zzz yyy") == "rare"


@pytest.mark.parametrize("threads", [1, 3, 0])
def test_predict_many(either, threads):
    texts = [text for texts in topics(1800, 2).values() for text in texts]
    expected = [None, *map(either.predict, texts)]
    assert either.predict_many(iter([None, *texts]), threads=threads) == expected
    assert either.predict_many([], threads=threads) == []
    with pytest.raises(TypeError, match=r"texts\[1800\] must be str .* not float"):
        either.predict_many([*texts, 1.5], threads=threads)


def test_predict_many_takes_columns(classifier):
    pandas, pyarrow = pytest.importorskip("pandas"), pytest.importorskip("pyarrow")
    texts = [texts[0] for texts in topics(3, 2).values()]
    expected = [*map(classifier.predict, texts), None]
    for column in (
        pyarrow.chunked_array([texts, [None]], pyarrow.string()),
        pandas.Series([*texts, None]),
        [*texts, math.nan],
    ):
        assert classifier.predict_many(column) == expected
    for wrong in "one text", pandas.DataFrame({"text": texts}):
        with pytest.raises(TypeError, match=r"texts must be (an iterable|one column)"):
            classifier.predict_many(wrong)


def test_saving_and_pickling(classifier, tmp_path):
    classifier.save(tmp_path / "topics.lxm")
    for revived in lexattr.load(tmp_path / "topics.lxm"), pickle.loads(pickle.dumps(classifier)):
        assert (type(revived), revived, hash(revived)) == (Classifier, classifier, hash(classifier))
        assert revived.rank("abc def") == classifier.rank("abc def")
    assert b"_models" not in pickle.dumps(classifier)
    assert classifier not in (phrase(FEW), Classifier.train(FEW, method="ppm"))
    with pytest.raises(AttributeError, match="no model for each label"):
        classifier.models  # noqa: B018


def load(body, **options):
    return lexattr.load(io.BytesIO(modelfile.wrap(modelfile.Kind.PHRASE_CLASSIFIER, body)), **options)


def with_sections(changes):
    sections = split_sections(phrase({"a": ["x"], "b": ["y"]})._body()[1:], 8)
    return b"\1" + join_sections(*(changes.get(number, section) for number, section in enumerate(sections)))


@pytest.mark.parametrize(
    "changes",
    [
        {0: b""},
        *({0: struct.pack("<IIIIB", *[1] * place, 0, *[1] * (4 - place))} for place in range(4)),
        {0: struct.pack("<IIIIB", 1, 1 << 24, 1, 1, 0)},
        {0: struct.pack("<IIIIB", 1, 1, 1, 1, 2)},
        {1: b"", 2: b"", 3: b""},
        {1: b"\1"},
        {2: b"aa"},
        {2: b"a\xff"},
        {2: b"abc"},
        {3: bytes(6)},
        {4: b"\xff" * 8, 5: bytes(7), 6: b"", 7: b""},
        {4: bytes(8), 5: bytes(7), 6: b"", 7: b""},
        {5: b""},
        {6: b""},
        {6: b"\xff", 7: b"\1"},
    ],
)
def test_a_malformed_body_is_refused(changes, backend):
    with pytest.raises(LexattrError, match="damaged"):
        load(with_sections(changes))


def test_a_cut_or_later_body_is_refused():
    body = with_sections({})
    assert load(body).labels == ("a", "b")
    for size in range(len(body)):
        with pytest.raises(LexattrError, match="damaged"):
            load(body[:size])
    with pytest.raises(LexattrError, match=r"version 2.*newer lexattr"):
        load(b"\2" + body[1:])


def test_memlimit_covers_the_weights_that_a_small_file_claims():
    count = 20_000
    body = with_sections({1: bytes(4 * count), 3: bytes(2 * count), 4: b"\1" * count + bytes(3 * count)})
    with pytest.raises(LexattrError, match="memlimit"):
        load(body, memlimit=2 * count * count)


def test_memlimit_covers_what_loading_takes(classifier, backend):
    body = classifier._body()
    load(body)
    tracemalloc.start()
    try:
        load(body)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    with pytest.raises(LexattrError, match="memlimit"):
        load(body, memlimit=peak + (4 << 20))


@pytest.mark.parametrize(
    ("samples", "error", "message"),
    [
        ({"a": ["text"], "b": []}, ValueError, "label 'b': there are no samples"),
        ({"a": ["text", None]}, TypeError, "a sample of label 'a' must be str"),
        ({"a": "text"}, TypeError, "the samples of label 'a' must be an iterable"),
        ({str(number): ["text"] for number in range(4097)}, ValueError, "at most 4,096 labels, not 4,097"),
    ],
)
def test_bad_samples(samples, error, message):
    with pytest.raises(error, match=message):
        phrase(samples)
