"""The tables and figures of Ristad and Thomas (1995), with our results beside theirs."""

import math
import sys
from functools import cache
from pathlib import Path

import lexattr
from benchmarks.common import corpus, print_table
from benchmarks.papers import brown
from benchmarks.papers.brown import Score
from lexattr.methods import Extension

HISTORY = 10
ORDERS = (*range(8), 10)
HIGHEST_NGRAM = 7
FIGURE_ORDER = 9
EXTENSION_COSTS = (5, 10, 15, 25)
CONTEXT_COSTS = (25, 50, 100, 150)

# Each model's options, then the paper's parameters and entropy.
MODELS = {
    "Extension model, order 7": (Extension(7), "89,325", "1.97"),
    "Extension model, order 10": (Extension(), "", ""),
    "2 bits an extension": (Extension(cost=2), "4 times as many", "1.91"),
    "2 bits, seen symbols only": (Extension(cost=2, symbols="seen"), "", ""),
    "2 bits, mixture": (Extension(cost=2, estimator="mixture"), "", ""),
    "2 bits, mixture, `min_count=2`": (Extension(min_count=2, cost=2, estimator="mixture"), "", ""),
    "Context model, order 7": (Extension(7, symbols="all"), "687,276", "2.19"),
    "Context model, order 7, 15 bits a context": (Extension(7, cost=15, symbols="all"), "4 times as many", "1.99"),
}
NGRAMS = {3: ("250 times as many", "2.47"), 4: ("", "2.38"), 7: ("506,352,021,176,052", "3.74")}
NOT_BUILT = {"Rissanen's 1983 model": ("88,945,904", "2.43"), "Rissanen's 1986 model": ("88,945,904", "3.12")}
ANECDOTES = {"blish": ("e i m", ""), "o establish": ("␣", ""), "e establish": ("m", "e")}
TWO_PART_FILES = ("canterbury/alice29.txt", "calgary/book1", "languages/russian.txt", "brown.txt")


@cache
def score(options: Extension, with_length: bool = False) -> Score:
    """Measure as the paper does: with 69 symbols, and each test piece following the rest of its file."""
    heads, tails = brown.split()
    training = b"".join(heads)
    # Our alphabet is the bytes seen and two more symbols, so show the model enough of those that Brown lacks.
    padding = bytes(sorted(set(brown.ALPHABET) - set(training)))[2:]
    model = lexattr.train([training + padding], method=options)
    bits = sum(
        cost
        for head, tail in zip(heads, tails, strict=True)
        for _, cost in model.surprisal(head[-HISTORY:] + tail)[HISTORY:-1]
    )
    length = sum(model.description_length().values()) if with_length else math.nan
    return Score(model.parameters, bits / sum(map(len, tails)), length)


def plain_score(options: Extension) -> tuple[str, str]:
    training, test = map(b"".join, brown.split())
    model = lexattr.train([training], method=options)
    return cells(Score(model.parameters, model.bits(test) / len(test), math.nan))


def cells(result: Score) -> tuple[str, str]:
    return f"{result.parameters:,}", f"{result.entropy:.3f}"


def print_entropies(ngrams: list[Score]) -> None:
    print("Table 1: parameters, and bits a character of the test text. Plain has only Brown's own symbols.\n")
    rows = [(name, *paper, *cells(score(options)), *plain_score(options)) for name, (options, *paper) in MODELS.items()]
    rows += [(f"n-gram, order {order}", *paper, *cells(ngrams[order]), "", "") for order, paper in NGRAMS.items()]
    rows += [(name, *paper, "", "", "", "") for name, paper in NOT_BUILT.items()]
    print_table(("Model", "Paper: parameters", "bits", "Ours: parameters", "bits", "Plain: parameters", "bits"), rows)


def print_anecdotes() -> None:
    print("Section 3.2: the positive and negative extensions of three contexts, at order 11.\n")
    model = lexattr.train([b"".join(brown.split()[0])], method=Extension(11))
    rows = []
    for context, paper in ANECDOTES.items():
        found = model.extensions(context)
        ours = [
            " ".join(s.decode().replace(" ", "␣") for s in sorted(side)) for side in (found.positive, found.negative)
        ]
        rows.append((f"`{found.context.decode()}`", *paper, *ours))
    print_table(("Context", "Paper: +", "-", "Ours: +", "-"), rows)


def print_two_part_codes() -> None:
    print("Section 2.3: bytes of the real two-part code, with the paper's formula in parentheses.\n")
    rows = []
    for name in TWO_PART_FILES:
        data = corpus(name).read_bytes()
        packed = lexattr.compress(data, method="extension")
        if lexattr.decompress(packed) != data:
            sys.exit(f"{name} did not decode to itself")
        real = lexattr.analyze(data, "extension").bits
        formula = lexattr.train([data], method="extension").description_length()
        parts = [f"{real[part] / 8:,.0f} ({bits / 8:,.0f})" for part, bits in formula.items()]
        whole = f"{len(packed):,} ({sum(formula.values()) / 8:,.0f})"
        rows.append((Path(name).stem, *parts, whole, f"{8 * len(packed) / len(data):.3f}"))
    print_table(("File", "Dictionary", "Extensions", "Counts", "Text", "Whole file", "Bits a byte"), rows)


def draw(ngrams: list[Score], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(12, 3.8), layout="constrained")
    by_length, by_entropy, by_order = figure.subplots(1, 3)
    classes = {
        "extension model": (
            [score(Extension(FIGURE_ORDER, cost=cost), with_length=True) for cost in EXTENSION_COSTS],
            [score(Extension(order)) for order in ORDERS],
        ),
        "context model": (
            [score(Extension(FIGURE_ORDER, cost=cost, symbols="all"), with_length=True) for cost in CONTEXT_COSTS],
            [score(Extension(order, symbols="all")) for order in ORDERS],
        ),
        "n-gram": (ngrams[1:5], ngrams),
    }
    for (name, (sized, ordered)), style in zip(classes.items(), ("o-", "s-", "^-"), strict=True):
        parameters = [result.parameters for result in sized]
        by_length.semilogx(parameters, [result.total_length / 1e6 for result in sized], style, label=name)
        by_entropy.semilogx(parameters, [result.entropy for result in sized], style)
        by_order.plot(ORDERS[: len(ordered)], [result.entropy for result in ordered], style)
    by_entropy.plot([89_325, 687_276], [1.97, 2.19], "kx", label="the paper's Table 1")
    by_length.set(xlabel="parameters", ylabel="model and training text, millions of bits")
    by_entropy.set(xlabel="parameters", ylabel="test text, bits a character")
    by_order.set(xlabel="order", ylabel="test text, bits a character")
    by_length.legend()
    by_entropy.legend()
    for axes in figure.axes:
        axes.grid(alpha=0.3)
    figure.savefig(path, dpi=100)


def report(figures: Path) -> None:
    """Print the tables as Markdown, and draw the figures into the folder."""
    print("## Ristad and Thomas (1995)\n")
    ngrams = list(brown.ngram_scores(HIGHEST_NGRAM))
    print_entropies(ngrams)
    print_anecdotes()
    print_two_part_codes()
    draw(ngrams, figures / "extension-efficiency.png")
