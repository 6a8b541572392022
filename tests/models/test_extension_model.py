"""Trained extension models, held to the equations and the figures of Ristad and Thomas."""

import math
import pickle
from collections import Counter, defaultdict

import pytest
from helpers import extension_options, on_both_backends, prose, texts
from hypothesis import given
from hypothesis import strategies as st
from stream_helpers import THOROUGH

import lexattr
from lexattr import LexattrError, _backend
from lexattr._models.extension_lengths import description_length
from lexattr.methods import Extension

samples = st.lists(texts.map(lambda text: text[:200]), min_size=1, max_size=3)
slow = pytest.mark.skipif(not THOROUGH, reason="needs HYPOTHESIS_PROFILE=thorough")
histories = texts.map(lambda text: text[:60])


def example_1():
    """The alphabet {0, 1}; the empty context gives each a half, and the context "0" gives 0 three quarters."""
    tree = _backend.extension.tree.ContextTree([0, 1], False)
    tree.add(0, 0, 8, 2, {0: 4, 1: 4})
    tree.add(1, 0, 4, 2, {0: 3})
    tree.finish()
    return tree


def test_example_1(backend):
    tree, kernel = example_1(), _backend.extension.tree

    def probability(symbol, history):
        return tree.locate(tree.find(history, len(history), False), symbol, kernel.TOTAL)[2] / kernel.TOTAL

    assert tree.describe(1)[4] / kernel.ONE == pytest.approx(1 / 2)
    assert probability(1, b"\1\0") == pytest.approx(1 / 4)
    assert probability(0, b"\1\0") == pytest.approx(3 / 4)
    assert probability(1, b"\0\1") == pytest.approx(1 / 2)


def test_the_code_lengths_of_example_1(backend):
    log2 = math.log2
    assert description_length(example_1()) == pytest.approx(
        {
            # One inner node; its degree; the only such tree; a label; that the root is a context.
            "dictionary": 3 + log2(2) + 0 + log2(2) + log2(2),
            # How many contexts have each size; which has which; the one symbol of "0".
            "extensions": log2(3) + log2(2) + log2(2),
            # The text's length; the share of "0" in it; the root's counts; those of "0".
            "counts": 7 + log2(9) + log2(45) + log2(5),
            "text": 4 + 3 * log2(4 / 3) + log2(4),
        }
    )


class PaperModel:
    """The paper, to the letter and in floating point: breadth first, with every symbol tried at every step."""

    def __init__(self, text, options):
        self.options = options
        self.alphabet = [*(bytes([byte]) for byte in sorted(set(text))), b"", "novel"]
        self.counts = defaultdict(Counter)
        for end in range(len(text) + 1):
            for start in range(max(0, end - options.max_order), end + 1):
                self.counts[text[start:end]][text[end : end + 1]] += 1
        self.extensions = {b"": self.alphabet}
        for context in sorted(self.counts, key=len)[1:]:
            if self.counts[context].total() > options.min_count and (chosen := self.extend(context)):
                self.extensions[context] = chosen

    def shorter(self, context):
        return self.distribution(context[1:]) if context else dict.fromkeys(self.alphabet, 1 / len(self.alphabet))

    def estimates(self, context):
        counts, shorter = self.counts[context], self.shorter(context)
        total, seen, unseen = counts.total(), len(counts), len(self.alphabet) - len(counts)
        if self.options.estimator == "mixture":
            return {s: (counts[s] + 4 * seen * shorter[s]) / (total + 4 * seen) for s in self.alphabet}
        novel = min(seen, unseen)
        return {s: (counts[s] or novel / unseen) / (total + novel) for s in self.alphabet}

    def extended(self, own, shorter, chosen):
        others = [symbol for symbol in self.alphabet if symbol not in chosen]
        expansion = sum(own[s] for s in others) / sum(shorter[s] for s in others) if others else 0
        return {s: own[s] if s in chosen else expansion * shorter[s] for s in self.alphabet}

    def distribution(self, history):
        if history not in self.extensions:
            return self.shorter(history)
        return self.extended(self.estimates(history), self.shorter(history), self.extensions[history])

    def extend(self, context):
        counts, own, shorter = self.counts[context], self.estimates(context), self.shorter(context)

        def profit(chosen):
            after, size = self.extended(own, shorter, chosen), len(chosen)
            benefit = sum(count * math.log2(after[symbol] / shorter[symbol]) for symbol, count in counts.items())
            if self.options.cost == "mdl":
                return benefit - math.log2(math.comb(len(own), size) * math.comb(counts.total() + size, size))
            return benefit - self.options.cost * size

        chosen = []
        while True:
            best = max(([*chosen, symbol] for symbol in self.alphabet if symbol not in chosen), key=profit)
            if profit(best) <= profit(chosen):
                return chosen
            chosen = best


@pytest.mark.parametrize(
    "options",
    [Extension(3), Extension(3, cost=2), Extension(3, min_count=3, cost=4, estimator="mixture")],
    ids=["mdl", "constant", "mixture"],
)
def test_training_does_what_the_paper_says(options):
    text = prose(2500)
    paper, model = PaperModel(text, options), lexattr.train([text], method=options)
    assert model.parameters == sum(map(len, paper.extensions.values())) - 1 > 200
    for context in paper.extensions:
        assert model.extensions(context).context == context
        expected, actual = paper.distribution(context), model.distribution(b"\0" + context)
        del expected["novel"]
        assert {symbol: actual[symbol] for symbol in expected} == pytest.approx(expected, rel=1e-4, abs=2e-7)


@given(samples, extension_options, histories)
def test_every_distribution_sums_to_one(samples, options, history):
    model = lexattr.train(samples, method=options)
    tree, total = model._predictor.tree, _backend.extension.tree.TOTAL
    # The coder's own counts, which nothing normalises but the expansion factors.
    for index in range(len(tree)):
        if tree.describe(index)[5]:
            used = sum(tree.locate(index, symbol, total)[2] for symbol in tree.alphabet)
            assert total * (1 - 1e-4) < used <= total
    distribution = model.distribution(history)
    assert len(distribution) == 257
    assert min(distribution.values()) > 0
    assert sum(distribution.values()) == pytest.approx(1)


@given(samples, extension_options, histories)
def test_back_ends_train_the_same_model(samples, options, message):
    def use():
        trained = lexattr.train(samples, method=options)
        model = pickle.loads(pickle.dumps(trained))
        assert model.unpack(trained.pack(message)) == message
        assert model._predictor.decode(trained._predictor.encode(message), len(message)) == message
        return model.id, model.parameters, model.pack(message), model.surprisal(message), model.extensions(message)

    on_both_backends(use)


@given(samples, extension_options)
def test_the_text_part_is_the_cost_of_the_training_text(samples, options):
    model = lexattr.train(samples, method=options)
    assert model.description_length()["text"] == pytest.approx(sum(map(model.bits, samples)), rel=1e-3, abs=0.02)


def test_the_distribution_is_what_the_coder_uses(backend):
    model = lexattr.train(prose(3000).splitlines(), method=Extension(4))
    text = "The old miller sold 漢.".encode()
    position = 0
    for piece, bits in model.surprisal(text):
        assert -math.log2(model.distribution(text[:position])[piece]) == pytest.approx(bits, abs=1e-4)
        assert bits < 32
        position += len(piece)


def test_extensions_have_signs(backend):
    # After "xa", "b" is all but ruled out, while the other letters keep their proportions.
    words = [b"ab "] * 300 + [prefix + bytes([letter, 32]) for prefix in (b"a", b"xa") for letter in b"cdefgh"] * 20
    model = lexattr.train([b"".join(words)], method=Extension(2))
    found = model.extensions("the fixa")
    assert (found.context, found.positive, list(found.negative), found.at_start) == (b"xa", {}, [b"b"], False)
    assert next(iter(model.extensions("a").positive)) == b"b"


def test_the_start_of_a_sample_is_a_context(backend):
    model = lexattr.train(["ab ac ac ac"] * 40, method=Extension(2))
    found = model.extensions("a", at_start=True)
    assert (found.context, list(found.positive), found.at_start) == (b"a", [b"b"], True)
    assert not model.extensions("a").at_start
    assert next(iter(model.distribution("a"))) == b"b"
    assert next(iter(model.distribution(" a"))) == b"c"


def test_a_message_stops_at_its_limit(backend):
    model = lexattr.train([b"a" * 500], method=Extension(1))
    assert model.unpack(model.pack(b"a" * 50), max_output=50) == b"a" * 50
    with pytest.raises(LexattrError, match="limit of 49 bytes"):
        model.unpack(model.pack(b"a" * 50), max_output=49)


def test_too_much_text_is_refused(backend):
    with pytest.raises(ValueError, match="less than 64 MiB"):
        lexattr.train([bytes(1 << 26)], method="extension")


def test_too_large_a_model_is_refused(backend, monkeypatch):
    monkeypatch.setattr(_backend.extension.tree, "MAX_SIZE", 100)
    with pytest.raises(ValueError, match="over 100 nodes and extensions: raise cost"):
        lexattr.train([prose(2000)], method="extension")


@pytest.fixture(scope="module")
def brown(corpora):
    """The first 90% and the last 10% of each file, in the paper's alphabet."""
    files = [path.read_bytes().lower().replace(b"\n", b" ") for path in sorted((corpora / "brown").iterdir())]
    return [text[: len(text) * 9 // 10] for text in files], [text[len(text) * 9 // 10 :] for text in files]


@pytest.mark.parametrize(
    ("options", "most_parameters", "most_bits"),
    [(Extension(7), 90_000, 1.96), (Extension(min_count=2, cost=2, estimator="mixture"), 540_000, 1.86)],
    ids=["order 7", "best"],
)
def test_brown_through_the_public_interface(brown, options, most_parameters, most_bits):
    training, test = map(b"".join, brown)
    model = lexattr.train([training], method=options)
    assert model.parameters <= most_parameters
    assert model.bits(test) / len(test) <= most_bits


@pytest.mark.parametrize(
    ("options", "parameters", "bits"),
    [
        pytest.param(Extension(7), 86_338, 1.949, marks=slow),
        (Extension(10), 91_835, 1.938),
        pytest.param(Extension(cost=2), 384_683, 1.923, marks=slow),
        (Extension(cost=2, symbols="seen"), 345_782, 1.898),
        pytest.param(Extension(cost=2, estimator="mixture"), None, 1.880, marks=slow),
        (Extension(7, symbols="all"), 473_484, 2.173),
    ],
    ids=["order 7", "order 10", "constant", "seen", "mixture", "context model"],
)
def test_brown_matches_an_independent_implementation(brown, options, parameters, bits):
    # Its alphabet had 69 symbols. Brown uses 58, and the end and the novel byte make two more.
    model = lexattr.train([b"".join(brown[0]) + bytes(range(9))], method=options)
    costs = [
        cost
        for head, tail in zip(*brown, strict=True)
        for _, cost in model._predictor.message_costs(head[-10:] + tail)[10:-1]
    ]
    assert sum(costs) / len(costs) == pytest.approx(bits, abs=0.003)
    assert parameters is None or model.parameters == pytest.approx(parameters, rel=0.01)


def test_the_establish_anecdote(brown):
    model = lexattr.train([b"".join(brown[0])], method=Extension(11))
    for context, positive, negative in [
        ("blish", b"e,i,m", b""),
        ("o establish", b" ", b""),
        ("e establish", b"m", b"e"),
    ]:
        found = model.extensions(context)
        assert found.context == context.encode()
        assert (b",".join(sorted(found.positive)), b",".join(found.negative)) == (positive, negative)
