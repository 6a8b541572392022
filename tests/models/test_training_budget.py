"""More samples than a method has room for."""

import re
import warnings
from collections import Counter

import pytest
from helpers import on_both_backends, prose

import lexattr
from lexattr.methods import PPM, Grammar
from lexattr.methods._grammar import spool
from lexattr.methods._mix import training
from lexattr.methods._ppm import text as ppm_text
from lexattr.methods._reservoir import Reservoir

CYRILLIC = str.maketrans("abcdefghijklmnopqrstuvwxyz", "абцдефгхийклмнопярстувшжыз")
ENGLISH = [prose(200, seed).decode(errors="ignore") for seed in range(400)]
RUSSIAN = [text.lower().translate(CYRILLIC) for text in ENGLISH]
ORDERS = {
    "alternating": [text for pair in zip(ENGLISH, RUSSIAN, strict=True) for text in pair],
    "sorted": ENGLISH + RUSSIAN,
}
UNSEEN = prose(1000, 999).decode(errors="ignore")


def costs(model):
    return [model.bits(UNSEEN), model.bits(UNSEEN.lower().translate(CYRILLIC))]


def test_samples_that_fit_are_all_kept_as_they_are():
    samples = [b"one", b"", prose(100_000), b"two"]
    reservoir = Reservoir(102_000, samples)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        reservoir.warn_if_full("it")
    assert reservoir.in_order() == samples


@pytest.mark.parametrize("count", [10_001, 40_000])
def test_no_period_biases_what_is_kept(count):
    kept = [int(sample) for sample in Reservoir(130_000, (b"%05d" % n for n in range(count)), overhead=8).in_order()]
    assert (len(kept), kept) == (10_000, sorted(set(kept)))
    for period in range(2, 150):
        for classes in Counter(n % period for n in kept), Counter(n * period // count for n in kept):
            expected = len(kept) / period
            assert all(abs(classes[phase] - expected) < 5 * expected**0.5 for phase in range(period))


def test_short_samples_are_not_favoured():
    sizes = Counter(map(len, Reservoir(200_000, [b"x", b"x" * 100] * 20_000, overhead=8).in_order()))
    assert sizes[1] == pytest.approx(sizes[100], rel=0.1)


def test_long_samples_are_shortened_rather_than_dropped():
    reservoir = Reservoir(1 << 22, (bytes([n]) * (1 << 20) for n in range(10)))
    kept = reservoir.in_order()
    assert [set(sample) for sample in kept] == [{n} for n in range(10)]
    with pytest.warns(UserWarning, match=f"dropped 0 of 10 samples and {(10 << 20) - sum(map(len, kept)):,} of"):
        reservoir.warn_if_full("it")


@pytest.mark.parametrize("order", ORDERS)
def test_mix_learns_both_languages_and_says_what_it_dropped(order, monkeypatch):
    whole = costs(lexattr.train(ORDERS[order]))
    monkeypatch.setattr(training, "TRAINING_BUDGET", 100_000)
    with pytest.warns(UserWarning, match="dropped .* of 800 samples") as caught:
        model = lexattr.train(iter(ORDERS[order]))
    assert costs(model) == pytest.approx(whole, rel=0.15)
    (warning,) = caught
    assert warning.filename == __file__
    dropped = int(re.search(r"dropped (\d+)", str(warning.message))[1])
    ends = {word: mass for word, _, mass in model._predictor._model.vocabulary()}[b""]
    assert dropped == 800 - ends > 400


@pytest.mark.parametrize("method", [PPM(order=8), Grammar(rules=10, order=8)], ids=repr)
def test_full_tables_hold_both_languages_in_any_order(method, monkeypatch):
    monkeypatch.setattr(ppm_text, "TRAINING_MEMORY", 200_000)
    monkeypatch.setattr(ppm_text, "RESERVE", 100_000)
    results = []
    for samples in ORDERS.values():
        with pytest.warns(UserWarning, match="dropped .* of 800 samples"), pytest.warns(match="full after"):
            results.append(costs(lexattr.train(samples, method=method)))
    assert results[1] == pytest.approx(results[0], rel=0.4)


def test_a_grammar_has_rules_for_late_samples_and_drops_none(monkeypatch):
    whole = costs(lexattr.train(ORDERS["sorted"], method=Grammar(order=1)))
    monkeypatch.setattr(spool, "BLOCK_SIZE", 40_000)
    monkeypatch.setattr(spool, "_MEMORY", 1000)
    assert costs(lexattr.train(ORDERS["sorted"], method=Grammar(order=1))) == pytest.approx(whole, rel=0.15)
    with spool.spooled(iter([b"one", b"", b"two" * 999])) as (_, again):
        assert list(again) == [b"one", b"", b"two" * 999]


def test_a_classifier_names_the_label_that_lost_samples(monkeypatch):
    monkeypatch.setattr(training, "TRAINING_BUDGET", 1000)
    with pytest.warns(UserWarning, match="^label 'ru': the mix method .* of 8 samples") as caught:
        on_both_backends(lambda: lexattr.Classifier.train({"en": ENGLISH[:2], "ru": RUSSIAN[:8]}, level=1))
    assert [warning.filename for warning in caught] == [__file__] * 2
