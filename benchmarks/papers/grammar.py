"""The tables of Teahan and Aljehane (2017), with our figures beside theirs."""

import bz2
import gzip
from array import array
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from statistics import fmean

import lexattr
from benchmarks.common import corpus, print_table
from lexattr import _backend
from lexattr.grammar import Rule, TextGrammar
from lexattr.methods import PPM, Grammar
from lexattr.methods._grammar.rules import Rules
from lexattr.methods._ppm.text import Spelling, TextCoder

METHODS = {
    "PPMC 3": PPM(3, "C"),
    "PPMC 4": PPM(4, "C"),
    "PPMD 4": PPM(4),
    "GRT": Grammar(n=3),
    "GRTT": Grammar(n=3, passes=2),
    "GRB": Grammar(),
    "GRBB": Grammar(passes=2),
    "PPMD 4, characters": PPM(4, unit="char"),
    "GRB, characters": Grammar(unit="char"),
}
PEERS = {"gzip": gzip, "bzip2": bz2}

# The paper's bits a byte, with None where it gives none. Only Brown is the corpus that it used.
LANGUAGE_COLUMNS = ("gzip", "bzip2", "PPMD 4", "GRT", "GRTT", "GRB", "GRBB")
LANGUAGES = {
    "brown.txt": (3.05, 2.33, 2.14, 2.03, 2.00, 1.99, 1.97),
    "languages/chinese.txt": (2.58, 1.64, 1.61, 1.61, 1.61, 1.59, 1.59),
    "languages/arabic.txt": (2.14, 1.41, 1.68, 1.29, 1.29, 1.21, 1.20),
    "languages/persian.txt": (2.58, 1.64, 1.68, 1.31, 1.31, 1.22, 1.22),
    "languages/welsh.txt": (2.91, 1.95, 1.69, 1.57, 1.54, 1.51, 1.49),
}
CALGARY_COLUMNS = ("gzip", "PPMC 3", "PPMC 4", "PPMD 4", "GRB", "GRBB")
CALGARY = {
    "calgary/bib": (2.53, 2.12, None, None, 1.87, 1.85),
    "calgary/book1": (3.26, 2.52, None, None, 2.25, 2.25),
    "calgary/book2": (2.70, 2.28, None, None, 1.91, 1.91),
    "calgary/news": (3.07, 2.77, None, None, 2.32, 2.32),
    "calgary/paper1": (2.79, 2.48, None, None, 2.34, 2.32),
    "calgary/paper2": (2.89, 2.46, None, None, 2.29, 2.26),
    "calgary/pic": (0.82, 0.98, None, None, 0.81, 0.81),
    "calgary/progc": (2.69, 2.49, None, None, 2.36, 2.33),
    "calgary/progl": (1.81, 1.87, None, None, 1.66, 1.61),
    "calgary/progp": (1.82, 1.82, None, None, 1.70, 1.64),
    "calgary/trans": (1.62, 1.75, None, None, 1.48, 1.45),
}
CALGARY_MEAN = (2.29, 2.14, None, None, 1.91, 1.88)
# What the paper gives for programs that we do not run, row by row.
LANGUAGE_QUOTES = {"BS-PPM": (2.11, 2.49, 1.32, 1.25, 2.20), "Sequitur": (2.55, 1.45, 1.47, 1.42, 2.04)}
CALGARY_QUOTES = {"Sequitur": (2.48, 2.82, 2.46, 2.85, 2.89, 2.87, 0.90, 2.83, 1.95, 1.87, 1.69, 2.32)}
WORKED_EXAMPLE = {"d": "", "c": "1/2", "a": "1/40", "n": "1/2560"}


@cache
def rate(name: str, method: str | PPM | Grammar) -> float:
    """Return the bits a byte of a whole compressed file, which is decoded again."""
    if method in METHODS:
        return rate(name, METHODS[method])
    data = corpus(name).read_bytes()
    if method in PEERS:
        return 8 * len(PEERS[method].compress(data)) / len(data)
    packed = lexattr.compress(data, method=method)
    assert lexattr.decompress(packed) == data
    return 8 * len(packed) / len(data)


def beside(ours: Sequence[float], theirs: Sequence[float | None]) -> list[str]:
    return [f"{our:.3f}" + (f" ({their:.2f})" if their else "") for our, their in zip(ours, theirs, strict=True)]


def rate_rows(table: dict[str, tuple[float | None, ...]], columns: Sequence[str]) -> list[list[str]]:
    return [[Path(name).stem, *beside([rate(name, column) for column in columns], table[name])] for name in table]


def print_with_quotes(header: list[str], rows: list[list[str]], quotes: dict[str, tuple[float, ...]]) -> None:
    quoted = [
        [*row, *(f"({figure:.2f})" for figure in rest)] for row, *rest in zip(rows, *quotes.values(), strict=True)
    ]
    print_table([*header, *quotes], quoted)


def probability(symbol: str, exclusions: bool) -> str:
    options = {} if exclusions else {"max_excluded": 0, "update_exclusion": False}
    model, encoder = _backend.ppm.model.ContextModel(256, 2, "C", **options), _backend.common.rangecoder.RangeCoder()
    model.learn(array("I", map(ord, "abcdbc")))
    model.code(encoder, ord(symbol))
    return f"1/{2 ** encoder.tell():.0f}"


def print_examples() -> None:
    print("Table 1: the probability of the symbol after `abcdbc`, by PPMC of order 2.\n")
    rows = [
        [symbol, paper, probability(symbol, False), probability(symbol, True)]
        for symbol, paper in WORKED_EXAMPLE.items()
    ]
    print_table(["Symbol", "Paper", "No exclusions", "Both exclusions"], rows)

    print("Table 2: its rules applied to its sentence.\n")
    first = [Rule(tuple(body)) for body in ("in", "do", "di", "dd")]
    second = [Rule((first[0], "g")), Rule((first[2], first[3]))]
    names = dict(zip(first + second, "ABCDEF", strict=True))
    rows = []
    for count, length in enumerate((31, 23, 20)):
        symbols = TextGrammar([first, second][:count]).rewrite("singing do wah diddy diddy dum diddy do")
        rows.append(["".join(names.get(symbol, symbol) for symbol in symbols), count, f"{len(symbols)} ({length})"])
    print_table(["Sequence", "Passes", "Symbols"], rows)

    sentence = "the cat that sat on the mat sat on the mat"
    print(f"Figure 2: `{TextGrammar.learn(sentence, passes=2).hierarchy(sentence)}`\n")


def print_sizes() -> None:
    print("Tables 3 and 4: bits a byte. Only Brown is the paper's corpus.\n")
    print_with_quotes(["Text", *LANGUAGE_COLUMNS], rate_rows(LANGUAGES, LANGUAGE_COLUMNS), LANGUAGE_QUOTES)

    print("Table 5: bits a byte on the Calgary corpus.\n")
    means = [fmean(rate(name, column) for name in CALGARY) for column in CALGARY_COLUMNS]
    rows = [*rate_rows(CALGARY, CALGARY_COLUMNS), ["Mean", *beside(means, CALGARY_MEAN)]]
    print_with_quotes(["File", *CALGARY_COLUMNS], rows, CALGARY_QUOTES)


def print_ppm_options() -> None:
    print("PPM by itself, with escape D over bytes unless stated. Bits a byte.\n")
    columns = {f"Order {order}": PPM(order) for order in (2, 3, 4, 5, 6, 8)}
    columns |= {"4, escape C": PPM(4, "C"), "2, characters": PPM(2, unit="char"), "4, characters": PPM(4, unit="char")}
    names = ("canterbury/alice29.txt", "english/wikitext2_test.txt", "languages/russian.txt", "languages/japanese.txt")
    rows = [[Path(name).stem, *(f"{rate(name, method):.3f}" for method in columns.values())] for name in names]
    print_table(["Text", *columns], rows)


def print_fair_comparisons() -> None:
    print("GRB beside PPMD at its best order from 4 to 7, the same for all the Calgary files.\n")
    rows = []
    for label, names in (("Brown", ["brown.txt"]), ("Calgary, mean", list(CALGARY))):
        plain, order = min((fmean(rate(name, PPM(order)) for name in names), order) for order in range(4, 8))
        ours = fmean(rate(name, "GRB") for name in names)
        rows.append([label, order, f"{plain:.3f}", f"{1 - ours / plain:.1%}"])
    print_table(["Text", "Best order", "PPMD", "GRB saves"], rows)

    print("Bits a byte when the symbols are characters.\n")
    columns = ("PPMD 4, characters", "GRB, characters")
    names = [f"languages/{language}.txt" for language in ("arabic", "persian", "chinese")]
    print_table(["Text", *columns], rate_rows(dict.fromkeys(names, (None,) * len(columns)), columns))


def print_reference_grammar() -> None:
    print("GRB's payload with Brown's grammar, which is not sent, against that with the text's own.\n")
    brown, _ = Rules.learn(Spelling("byte").to_symbols(corpus("brown.txt").read_bytes()), "byte", 2, 100, 1)
    coder = TextCoder(brown, 4, "D")
    rows = []
    for name in ("calgary/paper1", "calgary/book1", "calgary/progl", "languages/welsh.txt"):
        data = corpus(name).read_bytes()
        payload = coder.finish_block(_backend.common.rangecoder.RangeCoder(), brown.to_symbols(data), len(data)).payload
        assert coder.read_block(_backend.common.rangecoder.RangeCoder(payload), len(data)) == data
        own = lexattr.analyze(data, "grammar").bits
        rows.append([Path(name).stem, f"{8 * len(payload) / (own['rules'] + own['text']) - 1:+.1%}"])
    print_table(["Text", "Change in size"], rows)


def draw_rule_sweep(path: Path) -> None:
    from matplotlib.figure import Figure

    counts = (3, 10, 30, 100, 300, 1000)
    figure = Figure(figsize=(6.4, 4), layout="constrained")
    axes = figure.subplots()
    for name in ("calgary/paper2", "calgary/book1", "calgary/book2", "languages/welsh.txt"):
        savings = [100 * (1 - rate(name, Grammar(rules=count)) / rate(name, "PPMD 4")) for count in counts]
        axes.plot(counts, savings, marker="o", label=Path(name).stem)
    axes.axhline(0, color="grey", linewidth=0.8)
    axes.set(xscale="log", xlabel="Bigraph rules", ylabel="Saving over PPMD of order 4 (%)")
    axes.legend(frameon=False)
    figure.savefig(path, dpi=110)


def report(figures: Path) -> None:
    """Print the tables as Markdown, and draw the saving against the number of rules in the folder."""
    print("## Teahan and Aljehane: grammar pre-processing\n\nThe paper's figures are in parentheses.\n")
    print_examples()
    print_sizes()
    print_ppm_options()
    print_fair_comparisons()
    print_reference_grammar()
    draw_rule_sweep(figures / "grammar-rules.png")
