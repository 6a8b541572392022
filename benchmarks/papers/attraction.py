"""The tables and figures of Bach and Witten (1999), with our results beside theirs."""

import math
import sys
from collections import Counter
from functools import cache
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

import lexattr
from benchmarks.common import corpus, print_table
from lexattr import _backend
from lexattr.methods import PPM, Attraction
from lexattr.methods._attraction import AttractionCodec
from lexattr.methods._attraction.terms import roles

GREEDY, EXACT, CHAIN = Attraction("greedy"), Attraction("exact"), Attraction(penalty=math.inf)
BOOK, LONG_BOOK = "calgary/book1", "english/gibbon.txt"
# Compression cuts a longer text into blocks, each of which starts afresh. This is the most that a block can hold.
LARGEST_BLOCK = 1 << 24

# Each of our texts, the paper's nearest, and its row of Tables 1 and 2. Only book1 is the same text.
TEXTS = {
    "english/novels.txt": ("Gutenberg", 26_636_000, 264_000, 9.97, 8.15, 18.2, 15.3, 2.38),
    BOOK: ("Hardy", 168_000, 14_000, 9.22, 7.51, 18.5, 13.8, 2.31),
    LONG_BOOK: ("Jefferson", 1_239_000, 29_000, 9.47, 7.24, 23.6, 24.4, 2.35),
    "english/children.txt": ("children's language", 184_000, 4_700, 7.87, 5.84, 25.8, 6.2, 1.61),
}
PREFIX_TERMS = [1 << power for power in range(11, 21)]
PENALTIES = (0, 1, 2, 4, 6, 8, 12, math.inf)
VARIANTS = {
    '`linker="greedy"`': GREEDY,
    "The defaults": EXACT,
    '`counting="all"`': Attraction(counting="all"),
    "`passes=2`": Attraction(passes=2),
    "`max_links=3`": Attraction(max_links=3),
    '`unigrams="adaptive"`': Attraction(unigrams="adaptive"),
    "`penalty=math.inf`": CHAIN,
    '`penalty=math.inf, unigrams="adaptive"`': Attraction(penalty=math.inf, unigrams="adaptive"),
}
PARTS = ("words", "graph", "spelling", "unigrams", "space")


class Census(NamedTuple):
    terms: int
    vocabulary: int
    sentences: int
    zero_order: float


@cache
def read(name: str) -> bytes:
    return corpus(name).read_bytes()[:LARGEST_BLOCK]


def split(text: bytes) -> tuple[list[bytes], list[bytes], int]:
    """Return the terms, the gap before each, and the number of sentences."""
    words, spaces = _backend.attraction.terms.Vocabulary(), _backend.attraction.terms.Vocabulary()
    terms, gaps, ends = _backend.attraction.terms.split(text, roles(), words, spaces)
    return list(map(words.spelling, terms)), list(map(spaces.spelling, gaps)), len(ends)


@cache
def census(text: bytes) -> Census:
    terms, _, sentences = split(text)
    counts = Counter(terms).values()
    entropy = sum(count * math.log2(len(terms) / count) for count in counts) / len(terms)
    return Census(len(terms), len(counts), sentences, entropy)


@cache
def rates(text: bytes, options: Attraction) -> dict[str, float]:
    """Return the bits a term of each part of one block's payload, which is decoded again."""
    codec = AttractionCodec(options)
    payload, terms, bits = codec.analyze(text)
    if codec.decode(payload, len(text)) != text:
        sys.exit(f"a text did not decode to itself with {options}")
    return {part: cost / terms for part, cost in bits.items()}


def total(text: bytes, options: Attraction) -> float:
    """The paper's measure, which leaves out spellings, white space and the terms' frequencies."""
    return rates(text, options)["words"] + rates(text, options)["graph"]


def saving(text: bytes, options: Attraction) -> float:
    return 1 - rates(text, options)["words"] / census(text).zero_order


def file_rate(name: str, options: Attraction | PPM) -> str:
    packed = lexattr.compress(read(name), method=options)
    if lexattr.decompress(packed) != read(name):
        sys.exit(f"{name} did not decode to itself with {options}")
    return f"{8 * len(packed) / len(read(name)):.3f}"


def print_corpora() -> None:
    first, second = [], []
    for name, (nearest, terms, vocabulary, zero_order, words, saved, sentence, graph) in TEXTS.items():
        text = read(name)
        found, greedy, exact = census(text), rates(text, GREEDY), rates(text, EXACT)
        label = f"{Path(name).stem} ({nearest})"
        first.append(
            [
                label,
                f"{found.terms:,} ({terms:,})",
                f"{found.vocabulary:,} ({vocabulary:,})",
                f"{found.zero_order:.2f} ({zero_order:.2f})",
                f"{greedy['words']:.2f} ({words:.2f})",
                f"{saving(text, GREEDY):.1%} ({saved}%)",
                f"{exact['words']:.2f}",
            ]
        )
        second.append(
            [
                label,
                f"{found.terms / found.sentences:.1f} ({sentence})",
                f"{greedy['graph']:.2f} ({graph:.2f})",
                f"{total(text, GREEDY):.2f} ({words + graph:.2f})",
                f"{exact['graph']:.2f}",
                f"{total(text, EXACT):.2f}",
                f"{total(text, CHAIN):.2f}",
            ]
        )
    print(f"Table 1: bits a term for the words alone. Of novels, the first {LARGEST_BLOCK >> 20} MiB.\n")
    print_table(("Text", "Terms", "Vocabulary", "Zero order", "Greedy", "Saving", "Exact"), first)
    print("Table 2: bits a term for the graph, and for words and graph together.\n")
    header = ("Text", "Terms a sentence", "Greedy: graph", "both", "Exact: graph", "both", "First-order PPM")
    print_table(header, second)


def print_real_files() -> None:
    print("Every part of book1 in bits a term, and whole files in bits a byte.\n")
    rows = [
        [
            label,
            *(f"{rates(read(BOOK), options)[part]:.2f}" for part in PARTS),
            *(file_rate(name, options) for name in (BOOK, LONG_BOOK)),
        ]
        for label, options in VARIANTS.items()
    ]
    rows.append(["`PPM()`", *[""] * len(PARTS), *(file_rate(name, PPM()) for name in (BOOK, LONG_BOOK))])
    print_table(("Options", *map(str.capitalize, PARTS), "book1", "gibbon"), rows)


def prefixes() -> list[bytes]:
    text = read(LONG_BOOK)
    terms, gaps, _ = split(text)
    ends = list(accumulate(len(gap) + len(term) for gap, term in zip(gaps, terms, strict=False)))
    return [*(text[: ends[count - 1]] for count in PREFIX_TERMS), text]


def report_sizes(path: Path) -> None:
    from matplotlib.figure import Figure

    texts = prefixes()
    terms = [census(text).terms for text in texts]
    savings = {
        label: [100 * saving(text, options) for text in texts]
        for label, options in (("exact links", EXACT), ("greedy links", GREEDY), ("first-order PPM", CHAIN))
    }
    print("Figure 3: the percentage that the words of gibbon's first terms save over order zero.\n")
    print_table(
        ("Terms", *savings),
        [(f"{count:,}", *(f"{line[row]:.1f}" for line in savings.values())) for row, count in enumerate(terms)],
    )

    figure = Figure(figsize=(11, 4.3), layout="constrained")
    by_saving, by_rate = figure.subplots(1, 2)
    for (label, line), options in zip(savings.items(), (EXACT, GREEDY, CHAIN), strict=True):
        by_saving.plot(terms, line, "o-", label=label)
        by_rate.plot(terms, [total(text, options) for text in texts], "o-", label=label)
    by_saving.plot([1 << 16, 1_239_000], [17, 24], "kx", label="the paper's links")
    by_saving.plot([1 << 16], [8], "k+", label="the paper's first-order PPM")
    by_rate.plot(terms, [rates(text, GREEDY)["words"] for text in texts], "C1:", label="greedy, without the graph")
    by_rate.plot(terms, [census(text).zero_order for text in texts], "k--", label="order zero")
    by_saving.set(ylabel="words alone: saving over order zero (%)")
    by_rate.set(ylabel="words and graph, bits a term")
    for axes in figure.axes:
        axes.set(xscale="log", xlabel="terms of gibbon")
        axes.grid(alpha=0.3)
        # Above the panel, since the right one has no corner free.
        axes.legend(fontsize="small", loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, frameon=False)
    figure.savefig(path, dpi=100)


def report_penalties(path: Path) -> None:
    from matplotlib.figure import Figure

    text = read(LONG_BOOK)
    sweeps = {linker: [Attraction(linker, penalty) for penalty in PENALTIES] for linker in ("exact", "greedy")}
    print("Figure 5: bits a term for the words and graph of gibbon, by penalty.\n")
    rows = [[linker, *(f"{total(text, options):.2f}" for options in sweep)] for linker, sweep in sweeps.items()]
    print_table(("Linker", *PENALTIES), rows)

    figure = Figure(figsize=(6.4, 3.8), layout="constrained")
    axes = figure.subplots()
    for (linker, sweep), colour in zip(sweeps.items(), ("C0", "C1"), strict=True):
        finite = sweep[:-1]
        axes.plot(
            PENALTIES[:-1], [total(text, one) for one in finite], f"{colour}o-", label=f"{linker}, with the graph"
        )
        words = [rates(text, one)["words"] for one in finite]
        axes.plot(PENALTIES[:-1], words, f"{colour}o:", label=f"{linker}, words alone")
    axes.axhline(total(text, CHAIN), color="C2", label="first-order PPM")
    axes.set(xlabel="penalty on links between terms that are not neighbours, bits", ylabel="gibbon, bits a term")
    axes.grid(alpha=0.3)
    axes.legend(fontsize="small")
    figure.savefig(path, dpi=100)


def report(figures: Path) -> None:
    """Print the tables as Markdown, and draw the figures into the folder."""
    print("## Bach and Witten (1999)\n\nThe paper's texts and figures are in parentheses.\n")
    print_corpora()
    print_real_files()
    report_sizes(figures / "attraction-size.png")
    report_penalties(figures / "attraction-penalty.png")
