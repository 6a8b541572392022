import random
import zlib
from array import array

import pytest
from helpers import on_both_backends, prose, texts
from hypothesis import given, settings
from hypothesis import strategies as st

from lexattr import LexattrError, _backend
from lexattr._reference.labelling import features

ODD = "Ǆ ǅ İß €5 a€ x²\u00ad 👩\u200d👧 हिन्दी ภาษาไทย ＡＢ 𐐀 ٣".encode() + b"\xc0\xe0 \xf0\x9f"


def census(samples, room=1 << 20):
    return _backend.labelling.features.census(samples, room)


@given(st.lists(texts, max_size=3), st.sampled_from([0, 50, 1 << 20]))
def test_census(samples, room):
    samples = [sample[:200] for sample in samples]
    assert len(on_both_backends(lambda: census([*samples, ODD], room))) <= 6 * room


def test_the_features_of_a_text():
    def key(family, text):
        return features._key(family, map(ord, text))

    found = features.tally(b" To  to!")
    pieces = {"t": 2, " t": 2, "o": 2, "to": 2, " to": 2, "o ": 1, "to ": 1, " to ": 1}
    pieces |= dict.fromkeys(["!", "o!", "to!", " to!", "! ", "o! ", "to! ", " to! "], 1)
    word = key(features.WORD, "to")
    shapes = [0, 0, 0x110002, 0x110001, ord("!")]
    assert {key: feature.count for key, feature in found.items()} == {
        word: 2,
        key(features.CASED, "To"): 1,
        **{features._key(features.PAIR, [left, word]): 1 for left in (0, word)},
        **{features._key(features.SHAPES, shapes[start : start + 3]): 1 for start in range(3)},
        **{key(features.PIECE, piece): count for piece, count in pieces.items()},
    }
    assert [found[key(features.PIECE, piece)].lettered for piece in ("o! ", "! ")] == [True, False]


def test_the_keys_are_part_of_the_format(backend):
    entries = census([ODD + b" Mr. O'Neil\t$5 \xed\xa0\xbd"])
    found = list(zip(entries[::6], entries[1::6], entries[4::6], strict=True))
    assert (len(found), zlib.crc32(repr(found).encode())) == (279, 0xCEC940EC)


def test_a_full_census_forgets_the_rarest(backend):
    common = set(census([b"cat"])[::6])
    assert set(census([b"cat", b"cat", b"xyz 12 uvw"], 2 * len(common))[::6]) == common


@given(texts, texts, st.integers(1, 19), st.randoms(use_true_random=True))
def test_scores(known, text, width, generator):
    keys = census([known, text[: len(text) // 2]])[::6]
    scales, biases = generator.randbytes(len(keys) + 5), [generator.randint(-32768, 32767) for _ in range(width)]
    cells = bytes(
        byte for _ in range(len(keys) * width // 2) for byte in (generator.getrandbits(1), generator.getrandbits(8))
    )

    def score():
        scorer = _backend.labelling.scoring.Scorer(keys, scales, cells, biases)
        column = _backend.common.columns.gather([text, b"", known], False, None, 0)
        return scorer.score(text), scorer.best_labels(column)

    (scores, *_), best = on_both_backends(score)
    assert best[:2] == [scores.index(max(scores)), biases.index(max(biases))]


def test_the_largest_values_and_a_tally_that_grows():
    often = bytes(range(33, 63)) * 256
    for text in often, " ".join(str(number**3) for number in range(1200)).encode():
        keys = census([text])[::6]
        parts = keys, b"\xff" * (len(keys) + 5), b"\0\x7f\0\xff" * len(keys), [0, 0]
        scores, *_ = on_both_backends(lambda: _backend.labelling.scoring.Scorer(*parts).score(text))  # noqa: B023
        assert scores[0] == -scores[1] > 1 << 31
    assert len(keys) > 1 << 13


def test_a_text_of_too_many_features_keeps_the_first():
    assert len(census([random.Random(0).randbytes(1_500_000)], 1 << 23)) == 6 * features.MOST_FEATURES


@pytest.mark.parametrize(
    ("keys", "scales", "cells", "biases", "message"),
    [
        ([1], 5, b"", [0], "do not match"),
        ([1], 6, b"\0", [0], "do not match"),
        ([1], 6, b"", [], "do not match"),
        ([1, 1], 7, b"", [0], "comes twice"),
        ([1], 6, b"\0\1\1\1", [0, 0], "no feature"),
    ],
)
def test_a_bad_vocabulary_is_refused(keys, scales, cells, biases, message, backend):
    with pytest.raises(LexattrError, match=message):
        _backend.labelling.scoring.Scorer(array("I", keys), bytes(scales), cells, biases)


@settings(max_examples=settings().max_examples // 2)
@given(
    st.lists(texts, max_size=4), st.integers(1, 9), st.sampled_from([1, 64, 65535]), st.randoms(use_true_random=True)
)
def test_fitting(samples, width, stiffness, generator):
    samples = [sample[:40] for sample in [*samples, prose(40), *samples[:1]]]
    labels = array("I", [generator.randrange(width) for _ in samples])
    keys = array("I", [key for key in census(samples)[::6] if key % 4])
    members = array("I", generator.sample(range(len(samples)), max(1, len(samples) - 1)))
    scales = generator.randbytes(len(keys) + 5)

    def fit():
        examples = _backend.labelling.fitting.Examples(samples, labels, width, keys)
        return examples.spread(members), examples.fit(members, scales, stiffness, 3)

    assert len(on_both_backends(fit)[1]) == (len(keys) + 1) * width


def test_fitting_reaches_the_optimum(backend):
    """One text with one feature: (1 - m)**2 + w**2 + b**2 is least where m = w + 0.2 b is 1.04 / 2.04."""
    keys = census([b"a"])[::6]
    examples = _backend.labelling.fitting.Examples([b"a"], array("I", [1]), 2, keys)
    weights = examples.fit(array("I", [0]), b"\xff" + bytes(len(keys) + 4), 256, 9)
    expected = [-1 / 2.04, 1 / 2.04, *[0] * (len(weights) - 4), -0.2 / 2.04, 0.2 / 2.04]
    assert [weight / 512 for weight in weights] == pytest.approx(expected, abs=0.003)


def test_fitting_checks_what_it_indexes_by(backend):
    make, none = _backend.labelling.fitting.Examples, array("I")
    for labels in [], [2]:
        with pytest.raises(ValueError, match="do not fit"):
            make([b"a"], array("I", labels), 2, none)
    examples = make([b"a"], array("I", [1]), 2, none)
    for members, scales in ([1], 5), ([0], 4):
        with pytest.raises(ValueError, match="out of range"):
            examples.fit(array("I", members), bytes(scales), 64, 1)
