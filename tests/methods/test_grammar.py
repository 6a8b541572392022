import doctest
import pickle
from array import array
from collections import Counter

import pytest
from helpers import on_both_backends, prose, texts
from hypothesis import given
from hypothesis import strategies as st
from stream_helpers import THOROUGH

import lexattr
import lexattr.grammar
from lexattr import LexattrError, _backend
from lexattr.grammar import Rule, TextGrammar
from lexattr.methods import PPM, Grammar
from lexattr.methods._grammar.rules import Rules
from lexattr.methods._registry import choose_codec

any_text = st.one_of(texts, texts.map(lambda text: text.decode(errors="surrogateescape")), st.text("abc ", max_size=60))
grammar_options = st.fixed_dictionaries(
    {"n": st.integers(2, 3), "rules": st.sampled_from([100, 1, 3, 12]), "passes": st.integers(1, 5)}
)


def bodies(grammar):
    return [rule.text for rule in grammar.rules]


def test_the_example_in_the_docstring():
    assert doctest.testmod(lexattr.grammar) == (0, 2)


def test_the_song_of_the_papers_table_2(backend):
    song = "singing do wah diddy diddy dum diddy do"
    a, b, c, d = (Rule(tuple(body)) for body in ("in", "do", "di", "dd"))
    e, f = Rule((a, "g")), Rule((c, d))
    names = dict(zip((a, b, c, d, e, f), "ABCDEF", strict=True))
    once, twice = (
        "".join(names.get(symbol, symbol) for symbol in TextGrammar(passes).rewrite(song))
        for passes in ([[a, b, c, d]], [[a, b, c, d], [e, f]])
    )
    assert once == "sAgAg B wah CDy CDy dum CDy B"
    assert twice == "sEE B wah Fy Fy dum Fy B"
    assert (len(song), len(once), len(twice)) == (39, 29, 24)


def test_the_hierarchy_of_the_papers_figure_2(backend):
    grammar = TextGrammar.learn("the cat that sat on the mat sat on the mat", rules=3, passes=2)
    assert bodies(grammar) == ["at", "th", "the", "mat", "on"]
    assert grammar.hierarchy("the cat that mat") == "[[th]e] c[at] [th][at] [m[at]]"
    assert grammar.rewrite("the") == [Rule((Rule(("t", "h")), "e"))]


def test_bytes_join_into_characters(backend):
    grammar = TextGrammar.learn("é é".encode())
    assert bodies(grammar) == ["é".encode()]
    assert grammar.hierarchy("né".encode()) == r"n[\xc3\xa9]"


def test_rules_are_the_most_frequent_and_ties_go_to_the_lowest(backend):
    assert bodies(TextGrammar.learn("zz zz zz ba ba ab ab qr", rules=2)) == ["zz", "ab"]
    assert bodies(TextGrammar.learn("zz zz zz ba ba ab ab qr")) == ["zz", "ab", "ba"]


def test_rules_hold_no_space_or_punctuation(backend):
    assert bodies(TextGrammar.learn("a, b+c\n«d» 字。x1 " * 9)) == ["x1"]
    assert bodies(TextGrammar.learn(b"a, b+c\n(d)\tx1 " * 9)) == [b"x1"]


def test_dropping_a_rule_can_make_another_useless(backend):
    # At first "ab" is used once and "cd" twice. Without "ab", "bc" takes one of those.
    assert bodies(TextGrammar.learn("xab xa abcd cd bc bc")) == ["bc", "xa"]


@given(any_text, grammar_options)
def test_rules_are_unique_and_useful(text, options):
    grammar = on_both_backends(lambda: TextGrammar.learn(text, **options))
    assert len({rule.parts for rule in grammar.rules}) == len(grammar.rules)
    assert len(grammar.passes) <= options["passes"]
    for count, rules in enumerate(grammar.passes, 1):
        symbols = TextGrammar(grammar.passes[:count], grammar.unit).rewrite(text)
        uses = Counter(symbols)
        assert 0 < len(rules) <= options["rules"]
        assert all(uses[rule] >= 2 for rule in rules)
        left = {tuple(symbols[start : start + options["n"]]) for start in range(len(symbols))}
        assert not left & {rule.parts for earlier in grammar.passes[:count] for rule in earlier}


@given(texts, texts, grammar_options)
def test_a_grammar_applies_to_any_other_text(reference, text, options):
    symbols = on_both_backends(lambda: TextGrammar.learn(reference, **options).rewrite(text))
    assert TextGrammar.learn(reference, **options).expand(symbols) == text


def test_compression_uses_the_grammar_that_is_shown():
    text = prose(5000)
    shown = TextGrammar.learn(text, n=3, passes=2).rewrite(text)
    assert lexattr.analyze(text, Grammar(n=3, passes=2)).terms == len(shown) < len(text)


def test_all_256_byte_values_and_more_rules_than_that():
    text = bytes(range(256)) * 3 + bytes(range(255, -1, -1)) * 3
    assert len(TextGrammar.learn(text, rules=500, passes=3).rules) > 256
    codec = choose_codec(Grammar(rules=500, passes=3))
    payload = on_both_backends(lambda: codec.encode(text))
    assert on_both_backends(lambda: codec.decode(payload, len(text))) == text


def test_many_distinct_graphs_are_ranked_alike():
    symbols = array("I", (index * index % 1009 * 2000 for index in range(6000)))
    assert len(on_both_backends(lambda: _backend.grammar.rules.most_frequent(symbols, 3, 7, b"\1"))) == 21


def test_a_grammar_pickles():
    grammar = TextGrammar.learn(prose(500), passes=2)
    twin = pickle.loads(pickle.dumps(grammar))
    assert {twin} == {grammar}
    assert twin != TextGrammar.learn(prose(500))


def test_a_rule_nested_by_every_pass_can_be_shown_and_compared():
    word = "".join(chr(0x4E00 - index + 255) for index in range(256))
    grammar, twin = (TextGrammar.learn(f"{word} {word}", rules=1, passes=255) for _ in range(2))
    (rule,) = grammar.rewrite(word)
    assert rule.text == word
    assert grammar.hierarchy(word).count("[") == repr(rule).count("Rule(") == 255
    assert grammar == twin
    assert {pickle.loads(pickle.dumps(rule))} == {rule}


def test_rules_are_equal_only_if_built_alike():
    left, right = Rule((Rule(("a", "b")), "c")), Rule(("a", Rule(("b", "c"))))
    rules = [left, right, Rule(("a", "b", "c")), Rule(("a", "b")), Rule(("a",)), Rule((Rule(("a", "x")), "c"))]
    for rule in rules:
        assert [other == eval(repr(rule)) for other in rules] == [other is rule for other in rules]
    assert left != "abc"


@pytest.mark.parametrize(
    ("passes", "message"),
    [
        ([[Rule(("a",))]], "two parts, or all three"),
        ([[Rule(("a", "b")), Rule(("a", "b", "c"))]], "two parts, or all three"),
        ([[Rule(("a", "b"))], [Rule(("a", "b"))]], "no two rules"),
        ([[Rule(("ab", "c"))]], "one character or a rule of an earlier pass, not 'ab'"),
        ([[Rule((b"a", "c"))]], "one character"),
        ([[Rule(("a", "b")), Rule((Rule(("a", "b")), "c"))]], "earlier pass"),
    ],
)
def test_bad_rules_are_named(passes, message):
    with pytest.raises(ValueError, match=message):
        TextGrammar(passes)


def test_wrong_types_are_named():
    with pytest.raises(TypeError, match="decode it first"):
        TextGrammar.learn("abab").rewrite(b"ab")
    with pytest.raises(TypeError, match="encode it first"):
        TextGrammar.learn(b"abab").rewrite("ab")
    with pytest.raises(TypeError, match="sequences of Rule"):
        TextGrammar([["ab"]])


def test_a_rule_that_holds_itself_is_refused(backend):
    with pytest.raises(LexattrError, match="refers to itself"):
        Rules("byte", 2, [array("I", [97, 98, 97, 257])])


def test_a_grammar_that_doubles_200_times_stops_at_the_limit(backend):
    rules = Rules("byte", 2, [array("I", [symbol, symbol]) for symbol in range(255, 455)])
    assert rules.to_bytes(array("I", [258]), 8) == b"\xff" * 8
    with pytest.raises(LexattrError, match="longer than the limit"):
        rules.to_bytes(array("I", [455]), 1000)


@pytest.mark.parametrize("counts", [[65537], [1] * 256])
def test_too_many_rules_are_refused(counts):
    encoder = _backend.common.rangecoder.RangeCoder()
    for count in counts:
        encoder.code_number(count)
    with pytest.raises(LexattrError, match="too many rules"):
        choose_codec("grammar").decode(encoder.finish(), 100)


def variants(unit):
    return [PPM(4, "C", unit), PPM(4, "D", unit), *(Grammar(n, 100, p, 4, unit) for p in (1, 2) for n in (2, 3))]


# Bits a byte from an independent implementation, for PPMC, PPMD, GRB, GRT, GRBB and GRTT.
@pytest.mark.parametrize(
    ("name", "unit", "expected"),
    [
        ("calgary/bib", "byte", [1.940, 1.903, 1.879, 1.882, 1.892, 1.893]),
        ("calgary/book1", "byte", [2.330, 2.296, 2.251, 2.259, 2.258, 2.261]),
        ("calgary/book2", "byte", [2.042, 2.013, 1.919, 1.944, 1.919, 1.933]),
        ("calgary/news", "byte", [2.428, 2.401, 2.331, 2.361, 2.332, 2.353]),
        ("brown.txt", "byte", [2.143, 2.124, 1.973, 2.013, 1.967, 1.987]),
        ("languages/arabic.txt", "byte", [1.778, 1.769, 1.393, 1.403, 1.341, 1.387]),
        ("languages/arabic.txt", "char", [1.405, 1.389, 1.336, 1.356, 1.322, 1.344]),
        ("languages/chinese.txt", "char", [2.548, 2.550, 2.563, 2.564, 2.567, 2.571]),
        ("languages/welsh.txt", "byte", [2.291, 2.265, 2.131, 2.168, 2.132, 2.149]),
    ],
)
def test_sizes_are_within_one_percent_of_an_independent_implementation(corpora, name, unit, expected):
    data = (corpora / name).read_bytes()
    cases = list(zip(variants(unit), expected, strict=True))
    # A long file takes seconds a variant, so a quick run gives it PPMD and GRBB alone.
    for method, rate in cases if THOROUGH or len(data) < 1 << 20 else cases[1::3]:
        analysis = lexattr.analyze(data, method)
        bits = 8 * analysis.bytes
        assert bits / len(data) < 1.01 * rate
        if isinstance(method, Grammar):
            # The paper spends a byte on each symbol of a rule, and we spend less.
            bits += 8 * method.n * method.rules * method.passes - analysis.bits["rules"]
        assert bits / len(data) == pytest.approx(rate, rel=0.01)
